"""Changes to a scenario that must not change, or must not worsen, its optimum."""

import json
import math

from attrs import evolve
from hypothesis import given

import sidings
from sidings.scenarios.formats.documents import from_json, to_json
from tests.shunting.strategies import chances, minutes, scenarios


def optimum(scenario):
    result = sidings.solve(scenario)
    assert result.status in ("optimal", "infeasible")
    return tuple(result.objective.values()) or (math.inf,)


@given(scenarios(most_units=6), chances)
def test_renaming_changes_nothing(scenario, chance):
    trains = (*scenario.arrivals, *scenario.departures)
    names = [
        *scenario.track_named,
        *scenario.type_named,
        *scenario.fleet,
        *(t.name for t in trains),
    ]
    text = to_json(scenario)
    for name, number in zip(names, chance.sample(range(100), len(names)), strict=True):
        text = text.replace(json.dumps(name), json.dumps(f"é {number}"))
    assert optimum(from_json(text.encode())) == optimum(scenario)


@given(scenarios(most_units=6), chances)
def test_reordering_tracks_and_types_changes_nothing(scenario, chance):
    tracks = chance.sample(scenario.tracks, len(scenario.tracks))
    reordered = evolve(scenario, tracks=tracks, unit_types=scenario.unit_types[::-1])
    assert optimum(reordered) == optimum(scenario)


@given(scenarios(most_units=6), chances)
def test_shifting_all_times_changes_nothing(scenario, chance):
    shift = minutes(chance.choice([-4, 0.25, 1430, 590_000]))
    shifted = evolve(
        scenario,
        arrivals=[evolve(train, time=train.time + shift) for train in scenario.arrivals],
        departures=[evolve(train, time=train.time + shift) for train in scenario.departures],
        start=None if scenario.start is None else scenario.start + shift,
    )
    assert optimum(shifted) == optimum(scenario)


@given(scenarios(most_units=6), chances)
def test_a_longer_track_never_makes_it_worse(scenario, chance):
    tracks = list(scenario.tracks)
    at = chance.randrange(len(tracks))
    tracks[at] = evolve(tracks[at], length=tracks[at].length + chance.choice([0.01, 20, 100]))
    assert optimum(evolve(scenario, tracks=tracks)) <= optimum(scenario)
