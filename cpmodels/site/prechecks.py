"""Quick proofs that a site has no plan, which need no routes.

Each checks something that every plan needs: trains fit their gateways and tracks, tasks have a
facility that is open long enough, and there are enough units and enough room at all times. The last
two are counted by the shunting solver's prechecks, on a shunting yard with the same timetable and
the same total length. Whatever the site can hold, that yard can too. The checks are our own.

Where lateness is allowed, only the faults that it cannot mend are reasons. The others then bound
the late trains and the undone tasks.

The exact model relies on two of them: that gateways are electrified where needed, and that the
standing trains fit.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import timedelta

from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.shunting.job import ShuntingJob
from sidings.cpmodels.shunting.prechecks import precheck
from sidings.scenarios import shunting
from sidings.scenarios.core import limits
from sidings.scenarios.core.values import centimetres, in_metres
from sidings.scenarios.core.words import counted, in_minutes, listed
from sidings.scenarios.site import (
    Closure,
    Hours,
    Passing,
    Remaining,
    SiteScenario,
    Task,
    Train,
    Unit,
)


def plain_reasons(scenario: SiteScenario, control: Control) -> list[str]:
    """Why the site has no plan, in words. An empty list proves nothing."""
    reasons = [*_unfit_gateways(scenario), *_overfull_tracks(scenario)]
    if not scenario.allow_late:
        reasons += impossible_tasks(scenario).values()
        reasons = reasons or reasons_to_be_late(scenario, control)
    return reasons or [
        *_missing_units(scenario),
        *_impossible_joins(scenario),
        *_too_much_left(scenario),
    ]


def reasons_to_be_late(scenario: SiteScenario, control: Control) -> list[str]:
    """Why the trains cannot all be on time, whatever becomes of their tasks."""
    return [*_closed_gateways(scenario)] or precheck(
        ShuntingJob(_as_shunting_yard(scenario), control)
    )


def _length(scenario: SiteScenario, units: tuple[Unit, ...]) -> int:
    """The length of some units together, in centimetres."""
    return sum(centimetres(scenario.type_named[unit.type].length) for unit in units)


def _unfit_gateways(scenario: SiteScenario) -> Iterator[str]:
    """A reason for each train that is too long for its gateway, or gets no current there."""
    trains = [(t, "arrives") for t in scenario.arrivals]
    trains += [(t, "departs") for t in scenario.departures]
    for train, verb in sorted(trains, key=lambda each: each[0].time):
        track = scenario.part_named[scenario.gateway_of(train).track]
        words = f"{scenario.when(train.time)} train {train.name} {verb} on the gateway {track.name}"
        if (length := _length(scenario, train.units)) > (room := centimetres(track.length)):
            yield f"{words}, but is longer than it: {in_metres(length)} against {in_metres(room)}"
        elif not track.electrified and any(
            scenario.type_named[u.type].electric for u in train.units
        ):
            yield f"{words}, which is not electrified"


def _overfull_tracks(scenario: SiteScenario) -> Iterator[str]:
    """A reason for each track that cannot hold its trains at the start, or at the end."""
    for when, trains in (("start", scenario.standing), ("end", scenario.remaining)):
        loads = Counter[str]()
        for train in trains:
            loads[train.track or ""] += _length(scenario, train.units)
        for name, load in loads.items():
            if name and load > (room := centimetres(scenario.part_named[name].length)):
                yield f"at the {when}, {in_metres(load)} stand on the {in_metres(room)} of {name}"


def _closed_gateways(scenario: SiteScenario) -> Iterator[str]:
    """A reason for each train whose gateway is closed at its time."""
    tracks = {gateway.track for gateway in scenario.gateways}
    bans: list[tuple[str, Closure | Passing, str]]
    bans = [(each.part, each, "closed") for each in scenario.closures if each.part in tracks]
    for each in scenario.passing:
        bans += [(part, each, f"held by {each.name}") for part in tracks.intersection(each.parts)]
    trains = sorted((*scenario.arrivals, *scenario.departures), key=lambda train: train.time)
    times, when, found = [train.time for train in trains], scenario.when, {}
    for track, ban, state in bans:
        for index in range(bisect_right(times, ban.since), bisect_left(times, ban.until)):
            if index not in found and scenario.gateway_of(trains[index]).track == track:
                words = f"{when(times[index])} train {trains[index].name} needs the gateway {track}"
                found[index] = (
                    f"{words}, which is {state} from {when(ban.since)} to {when(ban.until)}"
                )
    return (found[index] for index in sorted(found))


def impossible_tasks(scenario: SiteScenario) -> dict[tuple[str, str], str]:
    """By unit and task, why no plan can do a required task, however late its trains are."""
    found = {}
    for unit in scenario.fleet.values():
        since = unit.origin.time if isinstance(unit.origin, Train) else scenario.start
        for task in (task for task in unit.tasks if not task.optional):
            if obstacle := _obstacle_to(scenario, task, since):
                found[unit.id, task.name] = f"unit {unit.id} needs {task.name}, {obstacle}"
    return found


def _obstacle_to(scenario: SiteScenario, task: Task, since: timedelta) -> str:
    """Why a task can never be done from some time on; empty if we see no reason."""

    def is_too_short(hours: Sequence[Hours]) -> bool:
        return bool(hours) and all(max(since, h.since) + task.time > h.until for h in hours)

    offers = [f for f in scenario.facilities if task.name in f.tasks and f.tracks]
    after, time = f"but after {scenario.when(since)}", in_minutes(task.time)
    if not offers:
        return "which no facility offers"
    if all(is_too_short(each.hours) for each in offers):
        return f"{after} {listed(each.name for each in offers)} is never open for {time}"
    for skill, wanted in Counter(task.skills if scenario.staff else ()).items():
        able = [person for person in scenario.staff if skill in person.skills]
        takes = f"which takes {wanted} of the staff with the skill {skill}"
        if len(able) < wanted:
            return f"{takes}, but there {'is' if len(able) == 1 else 'are'} {len(able)}"
        if sum(not is_too_short(person.shifts) for person in able) < wanted:
            return f"{takes}, {after} too few of them are on shift for {time}"
    return ""


def _as_shunting_yard(scenario: SiteScenario) -> shunting.ShuntingScenario:
    """The same units and timetable, on tracks that are as few and as long as the limits allow."""
    room = sum(centimetres(track.length) for track in scenario.tracks)
    full_tracks, rest = divmod(room, 100 * limits.METRES)
    lengths: list[float] = [limits.METRES] * full_tracks
    if rest:
        lengths.append(rest / 100)
    lengths = lengths[: limits.TRACKS]
    units = [
        [shunting.Unit(scenario.fleet[unit].type.name, unit) for unit in ids]
        for _, ids in scenario.lineups
    ]
    first = len(scenario.standing)
    return shunting.ShuntingScenario(
        date=scenario.date,
        unit_types=scenario.unit_types,
        tracks=[shunting.Track(str(n), length, "AB") for n, length in enumerate(lengths)],
        move_time=timedelta(seconds=1),
        standing=[shunting.Standing(units=units[number]) for number in range(first)],
        arrivals=[
            shunting.Train(train.name, train.time, units[number])
            for number, train in enumerate(scenario.arrivals, first)
        ],
        departures=[
            shunting.Train(t.name, t.time, [shunting.Unit(unit.type, unit.id) for unit in t.units])
            for t in scenario.departures
        ],
    )


def _left_by_type(scenario: SiteScenario) -> Counter[str]:
    """How many units of each type no departure takes; negative if there are too few."""
    left = Counter(unit.type.name for unit in scenario.fleet.values())
    left.subtract(unit.type for train in scenario.departures for unit in train.units)
    return left


def _missing_units(scenario: SiteScenario) -> Iterator[str]:
    """A reason for each type of which more units must depart and remain than there are."""
    stock = Counter(unit.type.name for unit in scenario.fleet.values())
    must_remain = Counter(unit.type for train in scenario.remaining for unit in train.units)
    left = _left_by_type(scenario)
    for name in scenario.type_named:
        if left[name] < 0:
            needed = f"{counted(stock[name] - left[name], 'unit')} of type {name}"
            yield f"the departures need {needed}, but the site gets only {stock[name]}"
        elif (wanted := must_remain[name]) > left[name]:
            yield f"of type {name}, {wanted} must remain at the end, but {left[name]} will be left"


def _impossible_joins(scenario: SiteScenario) -> Iterator[str]:
    """A reason for each train that is not part of any that comes, and cannot be joined either."""
    sources = [tuple(scenario.fleet[u].type.name for u in ids) for _, ids in scenario.lineups]
    sources += [types[::-1] for types in sources]
    room = max((centimetres(track.length) for track in scenario.tracks if track.parking), default=0)
    sinks: list[Train | Remaining] = [*scenario.departures, *scenario.remaining]
    for train in sinks:
        wanted, length = tuple(unit.type for unit in train.units), _length(scenario, train.units)
        families = sorted({scenario.type_named[name].family for name in wanted})
        if len(wanted) == 1 or (len(families) == 1 and length <= room):
            continue
        if not any(
            own[at : at + len(wanted)] == wanted for own in sources for at in range(len(own))
        ):
            name = "a train that must remain"
            if isinstance(train, Train):
                name = f"{scenario.when(train.time)} train {train.name}"
            obstacle = f"no parking track is {in_metres(length)} long"
            if len(families) > 1:
                obstacle = f"the families {listed(families)} cannot be coupled"
            yield f"{name} must be joined from several trains, but {obstacle}"


def _too_much_left(scenario: SiteScenario) -> Iterator[str]:
    """A reason, if the units that no departure takes are longer than all tracks together."""
    left = _left_by_type(scenario).items()
    load = sum(max(0, n) * centimetres(scenario.type_named[name].length) for name, n in left)
    if load > (room := sum(centimetres(track.length) for track in scenario.tracks)):
        words = f"{in_metres(load)} of units never depart"
        yield f"{words}, and the site has only {in_metres(room)} of track"
