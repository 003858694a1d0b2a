"""Seeded timetables for any yard."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import product

from attrs import evolve

from sidings.scenarios.core import limits
from sidings.scenarios.shunting.parts import Train
from sidings.scenarios.shunting.scenario import ShuntingScenario
from sidings.scenarios.shunting.traffic import Yard, generated_name, traffic

_HEADWAY = 4
"""The least minutes between two trains, where the period has room. Less leaves fewer gaps."""

_DEFAULT_FILL = 0.75
"""The share of the track length that is taken. More gives harder nights, some without a plan."""


def generate(
    yard: ShuntingScenario,
    *,
    units: int | None = None,
    mix: Mapping[str, float] | None = None,
    fill: float | None = None,
    days: int = 1,
    seed: int = 0,
) -> ShuntingScenario:
    """A scenario's yard and rules with a random timetable. `sidings.generate` has the details."""
    lost = {each.track for each in yard.closures if each.since is None and each.until is None}
    tracks = [track for track in yard.tracks if track.name not in lost]
    longest: dict[str, dict[str, float]] = defaultdict(lambda: dict.fromkeys(yard.type_named, 0))
    for track in tracks:
        room = min(track.length, track.max_train_length or track.length)
        for side, name in product(track.open, yard.type_named.keys() - track.barred):
            longest[side][name] = max(longest[side][name], room)
    described = Yard(
        types=yard.type_named,
        entrances=[side for track in tracks for side in track.open],
        longest=longest,
        length=sum(track.length for track in tracks),
        usual_fill=_DEFAULT_FILL,
        headway=_HEADWAY,
        most_units=limits.UNITS,
    )
    arrivals, departures = traffic(described, units, mix, fill, days, seed)
    return evolve(
        yard,
        name=generated_name(yard.name, seed),
        arrivals=[Train(*run) for run in arrivals],
        departures=[Train(*run) for run in departures],
        standing=(),
        start=None,
        pins=(),
        recovery=None,
    )


def night_in(night: ShuntingScenario, yard: ShuntingScenario) -> ShuntingScenario:
    """A night's trains on the tracks and under the rules of a yard. All must be parked."""
    return evolve(
        yard,
        name=night.name,
        unit_types=(dict(night.type_named) | dict(yard.type_named)).values(),
        allow_unparked=False,
        start=None,
        pins=(),
        recovery=None,
        standing=(),
        arrivals=night.arrivals,
        departures=night.departures,
    )
