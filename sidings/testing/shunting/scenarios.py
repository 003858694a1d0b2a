"""Small yards and timetables. Each shrinks towards the plainest of its kind."""

from collections.abc import Collection
from datetime import timedelta
from itertools import accumulate, combinations
from typing import Any

from attrs import evolve
from hypothesis import strategies as st

from sidings.scenarios.core.errors import InputError
from sidings.scenarios.shunting import (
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
from sidings.testing.cases import checked_features, checked_size

FEATURES = (
    "coupled",
    "two-ended",
    "reversing",
    "moves",
    "blocks",
    "limits",
    "timing",
    "ids",
    "standing",
    "unparked",
    "barred",
    "closures",
    "fixed-tracks",
    "quiet",
    "returns",
)
"""What a drawn scenario may use beyond the plainest rules."""
EVENING = timedelta(hours=18)

_TYPES = (
    UnitType("S", 50, "X"),
    UnitType("M", 70, "X"),
    UnitType("L", 100, "Y"),
    UnitType("XL", 160, "Y"),
)


def yards(
    *, features: Collection[str] = (), max_tracks: int = 4
) -> st.SearchStrategy[ShuntingScenario]:
    """A strategy for yards: scenarios with unit types, tracks and rules, but no trains.

    Args:
        features: What the yards may use, from `FEATURES`.
        max_tracks: The most tracks, 1 to 200.

    Returns:
        A strategy for scenarios.

    Raises:
        InputError: A feature is unknown, or the size is not allowed.
    """
    return _yards(checked_features(features, FEATURES), checked_size(max_tracks, "max_tracks"))


def yard_or_any(
    yard: ShuntingScenario | None, features: Collection[str]
) -> st.SearchStrategy[ShuntingScenario]:
    """A strategy for the user's yard without its units, or for any yard if none is given.

    Its closures and quiet times belong to its own night, so they are left out too.
    """
    if yard is None:
        return yards(features=features)
    if not isinstance(yard, ShuntingScenario) or not yard.unit_types:
        raise InputError("is not a scenario with unit types; give one, or leave it out", "yard")
    empty = evolve(yard, standing=(), arrivals=(), departures=(), start=None, pins=())
    return st.just(evolve(empty, closures=(), quiet=()))


def timetables(
    yard: ShuntingScenario | None = None, *, features: Collection[str] = (), max_arrivals: int = 8
) -> st.SearchStrategy[ShuntingScenario]:
    """A strategy for shunting scenarios in which the units that come also go.

    Args:
        yard: A scenario whose types, tracks and rules to use; by default they are drawn.
        features: What the scenarios may use, from `FEATURES`.
        max_arrivals: The most arriving trains, 1 to 200.

    Returns:
        A strategy for scenarios, which may or may not have a plan.

    Raises:
        InputError: A feature is unknown, the size is not allowed, or `yard` has no unit types.
    """
    used, size = checked_features(features, FEATURES), checked_size(max_arrivals, "max_arrivals")
    return yard_or_any(yard, used).flatmap(lambda drawn: _timetables(drawn, used, size))


def _metres(least: int, most: int) -> st.SearchStrategy[int]:
    return st.integers(least // 10, most // 10).map(lambda tens: 10 * tens)


def _minutes(*choices: int) -> st.SearchStrategy[timedelta]:
    return st.sampled_from([timedelta(minutes=each) for each in choices])


@st.composite
def _yards(draw: st.DrawFn, features: frozenset[str], max_tracks: int) -> ShuntingScenario:
    def if_used(feature: str, **fields: st.SearchStrategy[Any]) -> dict[str, Any]:
        return fields if feature in features else {}

    track_fields = {
        "length": _metres(100, 400),
        **if_used("two-ended", open=st.sampled_from(["A", "AB", "B"])),
        **if_used("reversing", reverses=st.sampled_from([False, True, "A", "B"])),
        **if_used("limits", max_train_length=st.none() | _metres(100, 300)),
    }
    drawn = draw(st.lists(st.fixed_dictionaries(track_fields), min_size=1, max_size=max_tracks))
    tracks = [Track(f"t{number}", **fields) for number, fields in enumerate(drawn, 1)]
    waits = _minutes(0, 2, 5, 20)
    rules = {
        **if_used("blocks", max_units_per_move=st.integers(1, 3)),
        **if_used("unparked", allow_unparked=st.booleans()),
        **if_used("timing", split_time=waits, couple_time=waits, min_dwell=waits),
        **if_used("timing", move_time=_minutes(4, 1, 10)),
        **if_used(
            "limits",
            max_moves_per_unit=st.none() | st.integers(0, 2),
            max_move_length=st.none() | _metres(50, 200),
            routes=_routes([track.name for track in tracks]),
        ),
    }
    unit_types = _TYPES[: len(_TYPES) - draw(st.integers(0, len(_TYPES) - 1))]
    if "barred" in features:
        bars = st.lists(
            st.sampled_from([kind.name for kind in unit_types]), max_size=2, unique=True
        )
        tracks = [evolve(track, barred=draw(bars)) for track in tracks]
    return ShuntingScenario(
        unit_types=unit_types, tracks=tracks, **draw(st.fixed_dictionaries(rules))
    )


def _routes(tracks: list[str]) -> st.SearchStrategy[list[Route]]:
    def between(pair: tuple[str, str]) -> st.SearchStrategy[Route]:
        others = [track for track in tracks if track not in pair]
        via = st.lists(st.builds(Via, st.sampled_from(others or [""]), _metres(0, 50)), max_size=1)
        longest = st.none() | _metres(50, 200)
        return st.builds(Route, st.just(pair), longest, via if others else st.just(()))

    if len(tracks) < 2:
        return st.just([])
    return st.lists(st.sampled_from(list(combinations(tracks, 2))).flatmap(between), max_size=3)


@st.composite
def _timetables(
    draw: st.DrawFn, yard: ShuntingScenario, features: frozenset[str], max_arrivals: int
) -> ShuntingScenario:
    ends = sorted({end for track in yard.tracks for end in track.open})
    sides = st.sampled_from([*ends, "any"] if len(ends) > 1 else ends)
    flag = {name: st.booleans() if name in features else st.just(False) for name in FEATURES}
    # A unit: its type, its stay, its departure's side, and whether it is demanded or joins another.
    unit = st.tuples(
        st.sampled_from(list(yard.type_named)),
        st.integers(1, 120),
        sides,
        flag["ids"],
        flag["coupled"],
    )
    units = st.lists(unit, min_size=1, max_size=3 if "coupled" in features else 1)
    train = st.tuples(st.integers(1, 12), units, sides, flag["standing"])
    drawn = draw(st.lists(train, min_size=1, max_size=max_arrivals))
    tick = timedelta(minutes=5)
    arrivals: list[Train] = []
    standing: list[str] = []
    leaving = []
    for ticks, (_, members, side, stands) in zip(
        accumulate(t[0] for t in drawn), drawn, strict=True
    ):
        name, types = f"a{len(arrivals) + 1}", [member[0] for member in members]
        for position, (kind, stay, out, demanded, joins) in enumerate(members, 1):
            unit_id = f"standing.{len(standing) + position}" if stands else f"{name}.{position}"
            leaving.append((ticks + stay, out, Unit(kind, unit_id if demanded else None), joins))
        if stands:
            standing += types
        else:
            arrivals.append(Train(name, EVENING + ticks * tick, types, side))
    departures: list[Train] = []
    for ticks, side, wanted, joins in sorted(leaving, key=lambda entry: entry[0]):
        ahead = (
            departures.pop().units if joins and departures and len(departures[-1].units) < 3 else ()
        )
        time = EVENING + ticks * tick
        departures.append(Train(f"d{len(departures) + 1}", time, [*ahead, wanted], side))
    groups = [Standing(units=standing)] if standing else []
    scenario = evolve(yard, standing=groups, arrivals=arrivals, departures=departures)
    if "returns" in features:
        scenario = _with_return(draw, scenario)
    return _with_restrictions(draw, scenario, features)


def _with_return(draw: st.DrawFn, scenario: ShuntingScenario) -> ShuntingScenario:
    """Perhaps let the unit that a departure takes come back after it, and leave again."""
    gone = draw(st.none() | st.sampled_from(scenario.departures))
    if gone is None:
        return scenario
    wanted = gone.units[0]
    alike = (unit for unit in scenario.fleet.values() if unit.type.name == wanted.type)
    unit = Unit(wanted.type, wanted.id or next(alike).id)
    back = gone.time + draw(_minutes(6, 31, 91))  # No other train runs at such a minute.
    leaving = Train("again", back + draw(_minutes(30, 5, 120)), [unit], gone.side)
    return evolve(
        scenario,
        arrivals=[*scenario.arrivals, Train("back", back, [unit], gone.side)],
        departures=[*scenario.departures, leaving],
    )


def _with_restrictions(
    draw: st.DrawFn, scenario: ShuntingScenario, features: frozenset[str]
) -> ShuntingScenario:
    """Add closures, quiet times and fixed tracks, as far as the features allow."""
    tracks = st.sampled_from(list(scenario.track_named))
    since = st.integers(0, 130).map(lambda ticks: EVENING + timedelta(minutes=5 * ticks))
    bands = st.builds(lambda begin, length: (begin, begin + length), since, _minutes(30, 5, 240))
    fields: dict[str, Any] = {}
    if "closures" in features:
        closure = st.builds(lambda track, band: Closure(track, *band), tracks, bands)
        fields["closures"] = draw(st.lists(closure, max_size=2))
    if "quiet" in features:
        fields["quiet"] = [Quiet(*band) for band in draw(st.lists(bands, max_size=2))]
    for name in ("arrivals", "departures") if "fixed-tracks" in features else ():
        trains = getattr(scenario, name)
        fields[name] = [evolve(train, track=draw(st.none() | tracks)) for train in trains]
    return evolve(scenario, **fields)
