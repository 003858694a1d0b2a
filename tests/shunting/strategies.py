"""Tiny scenarios that use every rule, and are often just about solvable."""

import random
from contextlib import suppress
from datetime import timedelta
from functools import lru_cache

from attrs import evolve
from hypothesis import settings
from hypothesis import strategies as st

import sidings
from sidings import (
    Closure,
    Quiet,
    Route,
    ShuntingScenario,
    Standing,
    Track,
    Train,
    Unit,
    UnitType,
    Via,
)
from tests.shunting.oracle import Oracle

TYPES = (UnitType("S", 50, "X"), UnitType("M", 70.5, "X"), UnitType("L", 100, "Y"))


def minutes(number):
    return timedelta(minutes=number)


def rarely(chance, *values, otherwise=None):
    return chance.choice(values) if chance.random() < 0.3 else otherwise


def make_tracks(chance, ends):
    with_costs = chance.random() < 0.2
    return [
        Track(
            f"t{number}",
            chance.choice([100, 120.5, 150, 171, 220, 300]),
            open=chance.choice(ends),
            reverses=chance.choice([False, False, True, "A", "B"]),
            max_train_length=rarely(chance, 100, 141, 171, None),
            costs={kind.name: chance.randint(0, 3) for kind in TYPES if with_costs},
        )
        for number in range(chance.choice([1, 2, 2, 2, 3, 3, 3]))
    ]


def make_routes(chance, tracks):
    routes = []
    for _ in range(rarely(chance, 1, 2, 3, otherwise=0) if len(tracks) > 1 else 0):
        one, other, *rest = chance.sample([track.name for track in tracks], len(tracks))
        via = [Via(name, chance.choice([0, 30])) for name in rest if chance.random() < 0.7]
        routes.append(Route([one, other], chance.choice([None, None, 50, 70.5, 130]), via))
    return routes


def make_standing(chance, tracks, new_unit):
    standing = []
    if chance.random() < 0.3:
        track = chance.choice(tracks)
        units = [new_unit() for _ in range(2 if track.length >= 200 else 1)]
        standing.append(Standing(track=track.name, units=units))
    if chance.random() < 0.25:
        standing.append(Standing(units=[new_unit() for _ in range(chance.randint(1, 2))]))
    return standing


def make_scenario(chance, most_units=5, **fixed):
    """Few random scenarios need a move, so more than half are picked for that."""
    must_move = chance.random() < 0.6
    while True:
        scenario = any_scenario(chance, most_units, **fixed)
        if not must_move or needs_a_move(scenario):
            return scenario


def needs_a_move(scenario):
    if len(scenario.tracks) == 1 or scenario.max_moves_per_unit == 0:
        return False
    return bool(sidings.solve(scenario, workers=1, fallback=False).objective.get("moves"))


def any_scenario(chance, most_units=5, closed=False, **fixed):
    """A closed scenario begins and ends empty, and reads the same backwards."""
    ends = chance.choice([["A"], ["A"], ["B"], ["A", "AB"], ["A", "B", "AB", "AB"]])
    tracks = make_tracks(chance, ends)
    sides = [side for track in tracks for side in track.open] * 2 + ["any"]
    kinds, made = chance.sample(TYPES, chance.choice([1, 2, 2, 3, 3])), []

    def new_unit():
        made.append(Unit(chance.choice(kinds).name, f"u{len(made)}"))
        return made[-1]

    def wish_for(unit, named):
        if chance.random() < named:
            return unit
        alike = [other.id for other in made if other.type == unit.type]
        return Unit(unit.type, prefer=None if closed else rarely(chance, *alike))

    standing = [] if closed else make_standing(chance, tracks, new_unit)
    present, arrivals, departures = list(made), [], []
    total, now, named = chance.randint(2, most_units), 10, chance.choice([0, 0.3, 1])
    while len(made) < total or (present and (closed or chance.random() < 0.92)):
        now += chance.choice([0, 1, 2, 4, 4, 5, 6, 8])
        side = chance.choice(sides)
        if len(made) < total and (not present or chance.random() < 0.8):
            size = min(chance.choice([1, 1, 2, 2, 3]), total - len(made))
            units = [new_unit() for _ in range(size)]
            present += units
            arrivals.append(Train(f"a{len(arrivals)}", minutes(now), units, side))
        else:
            units = chance.sample(present, min(chance.choice([1, 1, 2]), len(present)))
            present = [unit for unit in present if unit not in units]
            wishes = [wish_for(unit, named) for unit in units]
            departures.append(Train(f"d{len(departures)}", minutes(now), wishes, side))
    rules = {
        "move_time": minutes(2),
        "routes": make_routes(chance, tracks),
        "max_moves_per_unit": rarely(chance, 0, 1, 2),
        "max_units_per_move": chance.choice([1, 1, 2, 3]),
        "max_move_length": rarely(chance, 50, 70.5, 121),
        "split_time": minutes(rarely(chance, 3, 5, 9, otherwise=0)),
        "couple_time": minutes(rarely(chance, 1, 3, 7, otherwise=0)),
        "min_dwell": minutes(rarely(chance, 1, 4, 7, otherwise=0)),
        "allow_unparked": chance.random() < 0.35,
        "start": rarely(chance, minutes(4), minutes(7), minutes(19)),
    }
    if closed:
        rules |= {"split_time": minutes(0), "couple_time": minutes(0)}
    return ShuntingScenario(
        unit_types=TYPES,
        tracks=tracks,
        standing=standing,
        arrivals=chance.sample(arrivals, len(arrivals)),
        departures=chance.sample(departures, len(departures)),
        **rules | fixed,
    )


def band(chance, scenario):
    """A stretch of time that often begins or ends just as a train or a move could."""
    trains = (*scenario.arrivals, *scenario.departures)
    near = chance.choice([train.time for train in trains] or [minutes(10)])
    since = max(minutes(0), near + minutes(chance.choice([-9, -4, -2, -1, 0, 0, 1, 2, 3, 4, 7])))
    return since, since + minutes(chance.choice([1, 2, 2, 4, 6, 12]))


def with_bars(chance, scenario):
    tracks = list(scenario.tracks)
    for f in chance.choices(range(len(tracks)), k=chance.randint(1, 2)):
        kinds = {unit.type.name for unit in scenario.fleet.values()}
        kinds -= {u.type.name for u in scenario.fleet.values() if u.track == tracks[f].name}
        tracks[f] = evolve(tracks[f], barred=chance.sample(sorted(kinds), min(1, len(kinds))))
    return evolve(scenario, tracks=tracks)


def with_closures(chance, scenario):
    closures = []
    for track in chance.choices(scenario.tracks, k=chance.choice([1, 1, 2, 3])):
        ends = [None if chance.random() < 0.1 else end for end in band(chance, scenario)]
        closures.append(Closure(track.name, *ends))
    return evolve(scenario, closures=closures)


def with_fixed_tracks(chance, scenario):
    def fixed(train):
        return evolve(train, track=rarely(chance, *scenario.track_named))

    arrivals, departures = map(fixed, scenario.arrivals), map(fixed, scenario.departures)
    return evolve(scenario, arrivals=arrivals, departures=departures)


def with_quiet(chance, scenario):
    times = range(chance.choice([1, 1, 2, 3]))
    return evolve(scenario, quiet=[Quiet(*band(chance, scenario)) for _ in times])


def with_returns(chance, scenario):
    """A unit that a departure could take comes back after it, and mostly leaves again."""
    for number in range(chance.choice([1, 1, 2]) if scenario.departures else 0):
        gone = chance.choice(scenario.departures)
        place = chance.choice(gone.units)
        alike = [unit.name for unit in scenario.fleet.values() if unit.type.name == place.type]
        unit = Unit(place.type, place.id or chance.choice(alike))
        back = gone.time + minutes(chance.choice([0, 1, 2, 4, 6, 9]))
        wish = chance.choice([unit, Unit(unit.type), Unit(unit.type, prefer=unit.id)])
        again = Train(f"e{number}", back + minutes(chance.choice([0, 2, 5, 9])), [wish], gone.side)
        with suppress(sidings.InputError):  # Two trains cannot bring the unit at one moment.
            scenario = evolve(
                scenario,
                arrivals=[Train(f"b{number}", back, [unit], gone.side), *scenario.arrivals],
                departures=[*scenario.departures, *[again] * (chance.random() < 0.8)],
            )
    return scenario


DEPOT_RULES = {
    "returns": with_returns,
    "barred": with_bars,
    "closures": with_closures,
    "track": with_fixed_tracks,
    "quiet": with_quiet,
}


def with_depot_rules(chance, scenario, rules=tuple(DEPOT_RULES), main=None):
    """A scenario with one of the named rules added, and each of the others now and then."""
    main = main or chance.choice(rules)
    for name, add in DEPOT_RULES.items():
        if name == main or (name in rules and chance.random() < 0.25):
            scenario = add(chance, scenario)
    return scenario


def make_depot(chance, rules=tuple(DEPOT_RULES), most_units=4, **fixed):
    """A scenario with a depot's own rules. Most are picked for a plan that the rules make worse."""
    must_bind, main = chance.random() < 0.6, chance.choice(rules)
    while True:
        plain = any_scenario(chance, most_units, **fixed)
        if not must_bind:
            return with_depot_rules(chance, plain, rules, main)
        before, _ = Oracle(plain).best()
        if before is None or (main == "quiet" and not before["moves"]):
            must_bind = chance.random() < 0.97  # With `fixed`, no scenario may need a move.
            continue
        for _ in range(6):
            scenario = with_depot_rules(chance, plain, rules, main)
            if Oracle(scenario).best()[0] not in (None, before):
                return scenario


def make_parking(chance, units=7):
    """Single units with a fixed matching, on dead-end tracks, without moves."""
    tracks = make_tracks(chance, chance.choice([["A"], ["A"], ["B"], ["A", "B"]]))
    sides = [track.open for track in tracks] + ["any"]
    made = []

    def new_unit():
        made.append(Unit(chance.choice(TYPES).name, f"u{len(made)}"))
        return made[-1]

    standing = make_standing(chance, tracks, new_unit)
    came = dict.fromkeys(made, 0)
    while len(made) < units:
        came[new_unit()] = chance.randint(1, 20)
    return ShuntingScenario(
        unit_types=TYPES,
        tracks=tracks,
        standing=standing,
        arrivals=[
            Train(f"a{unit.id}", minutes(time), [unit], chance.choice(sides))
            for unit, time in came.items()
            if time
        ],
        departures=[
            Train(
                f"d{unit.id}", minutes(time + chance.randint(0, 15)), [unit], chance.choice(sides)
            )
            for unit, time in came.items()
            if chance.random() < 0.9
        ],
        max_moves_per_unit=0,
        allow_unparked=chance.random() < 0.85,
    )


# True randomness spreads over the rules far more evenly than Hypothesis's own draws, which
# favour first choices. A failing case is tiny already, so little is lost in shrinking.
chances = st.randoms(use_true_random=True)


@lru_cache(maxsize=2_000)
def numbered_scenario(number, **options):
    return make_scenario(random.Random(number), **options)


def scenarios(**options):
    """To pick a scenario takes longer than most tests of it, so the tests share a stock.

    The stock is twice what one test draws. A profile with fresh seeds draws without a limit.
    """
    stock = 2 * settings().max_examples if settings().derandomize else 2**64
    return st.integers(0, stock - 1).map(lambda number: numbered_scenario(number, **options))


def depots(**options):
    return chances.map(lambda chance: make_depot(chance, **options))


def parkings():
    return chances.map(make_parking)


def make_deep_yard(chance, units=6):
    """Short dead-end tracks, nearly full, and units that leave in any order: many moves are due."""
    kinds = chance.choice([TYPES[:1], TYPES[:2], TYPES])
    tracks = [
        Track(f"t{number}", chance.choice([150, 171, 220]), reverses=chance.random() < 0.2)
        for number in range(3)
    ]
    standing, coming = [Standing(track=track.name, units=[]) for track in tracks], []
    made = [Unit(chance.choice(kinds).name, f"u{number}") for number in range(units)]
    lengths, late = {kind.name: kind.length for kind in kinds}, chance.choice([0, 0, 0.3])
    for unit in made:
        f = chance.randrange(len(tracks))
        line = [*standing[f].units, unit]
        if chance.random() < late or sum(lengths[u.type] for u in line) > tracks[f].length:
            coming.append(unit)
        else:
            standing[f] = Standing(track=tracks[f].name, units=line)
    present = [unit for unit in made if unit not in coming]
    arrivals, departures, now, named = [], [], 0, chance.choice([0.5, 1, 1])
    while coming or (present and chance.random() < 0.95):
        now += chance.choice([3, 20, 20, 20])
        if coming and (not present or chance.random() < 0.5):
            train = [coming.pop() for _ in range(min(chance.choice([1, 1, 2]), len(coming)))]
            arrivals.append(Train(f"a{len(arrivals)}", minutes(now), train))
            present += train
        else:
            unit = present.pop(chance.randrange(len(present)))
            wish = unit if chance.random() < named else Unit(unit.type)
            departures.append(Train(f"d{len(departures)}", minutes(now), [wish]))
    return ShuntingScenario(
        unit_types=TYPES,
        tracks=tracks,
        standing=[group for group in standing if group.units],
        arrivals=arrivals,
        departures=departures,
        move_time=minutes(2),
        allow_unparked=chance.random() < 0.15,
        start=minutes(0),
    )


def deep_yards(**options):
    return chances.map(lambda chance: make_deep_yard(chance, **options))
