"""A depot's own rules, drawn at random for a shunting scenario that has none."""

import math
from collections import defaultdict
from datetime import timedelta
from random import Random

from attrs import evolve

from sidings import Closure, Move, Quiet, ShuntingPlan, ShuntingScenario, Track, Train, Unit
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.shunting.bounds.packing import pack_peaks
from sidings.cpmodels.shunting.job import ShuntingJob
from sidings.cpmodels.shunting.prechecks import precheck
from sidings.cpmodels.shunting.problem import trains_in_order

_SHORTEST_CLOSURE, _LONGEST_CLOSURE = 60, 240  # minutes


def with_depot_rules(
    scenario: ShuntingScenario, seed: int, plan: ShuntingPlan | None = None
) -> ShuntingScenario:
    """The scenario with two closures, two barred tracks, and a track for a fifth of the trains.

    The nights are nearly full, so most closures leave too little room, which counting shows at
    once. Closures and bars are therefore drawn again until the units fit the open tracks at every
    moment. The scenario may still have no plan.

    Args:
        scenario: It has none of these rules.
        seed: Chooses the draw.
        plan: The trains get the tracks that they have in it. Without one, they get any.
    """
    chance = Random(f"{scenario.name}/{seed}")
    while not _has_room(restricted := with_bars(with_closures(scenario, chance), chance)):
        continue
    return with_fixed_tracks(restricted, chance, plan)


def _has_room(scenario: ShuntingScenario) -> bool:
    """Whether neither counting nor packing shows that a scenario has no plan."""
    job = ShuntingJob(scenario, Control(math.inf))
    return not precheck(job) and not any(job.state.reasons for _ in pack_peaks(job))


def with_closures(scenario: ShuntingScenario, chance: Random) -> ShuntingScenario:
    """The scenario in which two tracks close for one to four hours, at any time of its traffic."""
    times = [train.time for train in (*scenario.arrivals, *scenario.departures)]
    minutes = (max(times) - min(times)) // timedelta(minutes=1)
    closures = []
    for track in chance.sample(scenario.tracks, 2):
        since = min(times) + timedelta(minutes=chance.randrange(minutes))
        length = timedelta(minutes=chance.randint(_SHORTEST_CLOSURE, _LONGEST_CLOSURE))
        closures.append(Closure(track.name, since, since + length))
    return evolve(scenario, closures=closures)


def with_bars(scenario: ShuntingScenario, chance: Random) -> ShuntingScenario:
    """The scenario in which two tracks without standing units each bar one family."""
    taken = {group.track for group in scenario.standing}
    tracks = list(scenario.tracks)
    for f in chance.sample([f for f, track in enumerate(tracks) if track.name not in taken], 2):
        family = chance.choice(scenario.unit_types).family
        barred = [each.name for each in scenario.unit_types if each.family == family]
        tracks[f] = evolve(tracks[f], barred=barred)
    return evolve(scenario, tracks=tracks)


def with_fixed_tracks(
    scenario: ShuntingScenario, chance: Random, plan: ShuntingPlan | None = None
) -> ShuntingScenario:
    """The scenario in which a fifth of the trains are given a track that they could use alone.

    With a plan, that is the track that the train has there.
    """
    trains = [*scenario.arrivals, *scenario.departures]
    planned = {a.train: a.track for a in plan.actions if not isinstance(a, Move)} if plan else {}
    choices = {
        n: [
            track.name
            for track in scenario.tracks
            if planned.get(train.name, track.name) == track.name and _suits(scenario, track, train)
        ]
        for n, train in enumerate(trains)
    }
    for n in chance.sample([n for n, names in choices.items() if names], len(trains) // 5):
        trains[n] = evolve(trains[n], track=chance.choice(choices[n]))
    arriving = len(scenario.arrivals)
    return evolve(scenario, arrivals=trains[:arriving], departures=trains[arriving:])


def _suits(scenario: ShuntingScenario, track: Track, train: Train) -> bool:
    """Whether a train could use a track in an empty yard."""
    length = sum(scenario.type_named[unit.type].length for unit in train.units)
    return (
        length <= min(track.length, track.max_train_length or track.length)
        and (train.side == "any" or train.side in track.open)
        and not any(unit.type in track.barred for unit in train.units)
        and not any(
            closure.track == track.name
            and (closure.since or timedelta.min) <= train.time < (closure.until or timedelta.max)
            for closure in scenario.closures
        )
    )


def with_quiet_nights(scenario: ShuntingScenario) -> ShuntingScenario:
    """The scenario in which no unit is moved from 23:00 to 5:00."""
    days = max(train.time for train in scenario.departures).days + 1
    nights = (timedelta(days=day, hours=23) for day in range(days))
    return evolve(scenario, quiet=[Quiet(night, night + timedelta(hours=6)) for night in nights])


def with_returns(scenario: ShuntingScenario, chance: Random) -> ShuntingScenario:
    """The scenario in which the arrivals bring back the units that have left, as far as there are.

    Who has left is decided by one matching that is drawn at random. The departures name no unit,
    so a plan may use any other matching that has each unit out in time.
    """
    present: defaultdict[str, list[str]] = defaultdict(list)
    away: defaultdict[str, list[str]] = defaultdict(list)
    for standing in scenario.fleet.values():
        if standing.arrival is None:
            present[standing.type.name].append(standing.id)
    arrivals = []
    for train in trains_in_order(scenario):
        comes = train.name in scenario.cargo
        before, after = (away, present) if comes else (present, away)
        units = []
        for position, unit in enumerate(train.units, 1):
            names = before[unit.type] or [f"{train.name}.{position}"]
            name = names.pop(chance.randrange(len(names)))
            after[unit.type].append(name)
            units.append(Unit(unit.type, name))
        arrivals += [evolve(train, units=units)] if comes else []
    return evolve(scenario, arrivals=arrivals)
