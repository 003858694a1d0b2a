"""Which methods run on which cases, and the targets that sidings is held to."""

from collections.abc import Callable, Iterator
from datetime import timedelta
from itertools import product
from pathlib import Path
from random import Random
from typing import Any

from attrs import evolve, frozen

import sidings
from benchmarks import depot_rules, sites
from benchmarks.running import BRANCH_AND_PRICE, DIRECT, FIXED_CHARGE, NETWORK_RIVALS, SIDINGS
from benchmarks.timetables import regional, week
from sidings import ShuntingScenario
from sidings.circulation import CirculationChanges, CloseLine

CASES = Path(__file__).parent / "cases"
THESIS_METHODS = (SIDINGS, "NR-MIP", "RG", "TS-RG")
BINCKHORST_MIX = {"SLT-4": 26, "SLT-6": 18, "VIRM-4": 39, "VIRM-6": 12, "DDZ-6": 5}
_LINES = {
    "A": ("North", "Central", "Bay"),
    "B": ("Lakes", "Central", "West"),
    "C": ("Coast", "Fjord"),
    "E": ("North", "West"),
    "F": ("Coast", "Bay"),
    "H": ("Lakes", "Fjord"),
}

Cases = Iterator[tuple[str, Any]]


@frozen
class Suite:
    cases: Callable[[], Cases]
    methods: tuple[str, ...]
    limit: float
    proof_within: float | None = None
    first_plan_within: float | None = None
    megabytes: int = 1000
    gap: float | None = None
    """The most by which each key may exceed its bound, as a share."""
    lead: float | None = None
    """How many times as long each rival must take."""


def _files(*patterns: str) -> Callable[[], Cases]:
    paths = [path for pattern in patterns for path in sorted(CASES.glob(f"{pattern}.json"))]
    return lambda: ((path.stem, sidings.load(path)) for path in paths)


def _night(units: int, seed: int, fill: float = 0.9, days: int = 1) -> ShuntingScenario:
    yard: ShuntingScenario = sidings.load("kleine-binckhorst")
    return sidings.generate(yard, units=units, mix=BINCKHORST_MIX, fill=fill, days=days, seed=seed)


def _thesis_sizes() -> Cases:
    yield from _files("utrecht-18-*", "binckhorst-20-*")()
    for units in (22, 24):
        for seed in (1, 2):
            yield f"generated-{units}-{seed}", _night(units, seed)


def _horizons() -> Cases:
    for days in (2, 4, 8, 16, 32):
        yield f"days-{days}", _night(28, seed=1, fill=0.65, days=days)


def _pinned_nights() -> Cases:
    for name, night in _files("binckhorst-[234][0-9]-?")():
        plan = sidings.solve(night, workers=1).plan
        yield name, depot_rules.with_depot_rules(night, seed=1, plan=plan)


def _nights_with_any_tracks() -> Cases:
    for name, night in _files("binckhorst-[234][0-9]-?")():
        yield name, depot_rules.with_depot_rules(night, seed=1)


def _days_with_rules() -> Cases:
    for days in (1, 4, 16):
        traffic = _night(28, seed=1, fill=0.65, days=days)
        yield f"quiet-{days}", depot_rules.with_quiet_nights(traffic)
        yield f"returns-{days}", depot_rules.with_returns(traffic, Random(1))


def _closed_lines() -> Cases:
    scenario = sidings.load(CASES / "suburban-1-depots.json")
    plan = sidings.solve(scenario, workers=1).plan
    assert plan is not None
    for line, hour in product(_LINES, (7, 12, 17)):
        closure = CloseLine(_LINES[line], timedelta(hours=hour + 2))
        changes = CirculationChanges((closure,))
        begun = sidings.replan(scenario, plan, at=f"{hour}:00", changes=changes, time_limit=0)
        yield f"line-{line}-{hour}", begun.scenario


def _regional_days() -> Cases:
    for seed in (1, 2, 3):
        yield (
            f"regional-500-{seed}",
            evolve(regional(500, seed), stations=(), empty_runs=(), fleet={}),
        )


def _harder_days() -> Cases:
    yield "bans-500", evolve(regional(500, 2), empty_runs=(), fleet={})
    yield "empty-runs-500", evolve(regional(500, 1), fleet={})
    yield "small-fleet-500", regional(500, 1)
    yield "empty-runs-1500", evolve(regional(1500, 1), fleet={})


def _weeks() -> Cases:
    yield "week-4000", week(572, 1, max_units=1)
    yield "week-4000-riding", week(572, 1, max_units=2)


def _fortnights() -> Cases:
    yard = sidings.load(CASES / "hallsberg-14d-1.json")
    yield "hallsberg-14d-1", yard
    yield "14d-longer-mixing", evolve(yard, mixing_length=1260)
    *others, longest = yard.tracks
    tracks = [*(evolve(track, length=round(0.7 * track.length)) for track in others), longest]
    yield "14d-short-tracks", evolve(yard, mixing_length=None, tracks=tracks)
    for seed in (1, 2, 3):
        yield f"14d-generated-{seed}", sidings.hump.generate(yard, days=14, seed=seed)


def _sites() -> Cases:
    for units, seed in product((8, 20, 30), (1, 2)):
        yield f"ladder-{units}-{seed}", sites.night(units, seed)
    yield "ladder-40-1", sites.night(40, 1, tracks=12)
    yield "ladder-20-week", sites.night(20, 1, days=7)


SUITES = {
    "18-24 units": Suite(_thesis_sizes, THESIS_METHODS, 20, 5, 1),
    "26-40 units": Suite(
        _files("binckhorst-26-1", "binckhorst-32-1", "binckhorst-40-1"), THESIS_METHODS, 20, 5, 1
    ),
    "parking": Suite(_files("parking-*"), (SIDINGS, "compact"), 20, 30),
    "binckhorst": Suite(_files("binckhorst-[234][0-9]-?"), (SIDINGS,), 30, 5, 1),
    "depot rules": Suite(_pinned_nights, (SIDINGS,), 30, 5),
    "any tracks": Suite(_nights_with_any_tracks, (SIDINGS,), 30),
    "quiet and returns": Suite(_days_with_rules, (SIDINGS,), 30),
    "utrecht": Suite(_files("utrecht-*"), (SIDINGS,), 30, 5, 1),
    "matching": Suite(_files("matching-*"), (SIDINGS,), 30, 10),
    "deep": Suite(_files("deep-*"), (SIDINGS,), 30, first_plan_within=1),
    "tight": Suite(_files("tight-*"), (SIDINGS,), 30),
    "free": Suite(_files("free-*"), (SIDINGS,), 30),
    "large": Suite(_files("wide-*", "binckhorst-*d-*"), (SIDINGS,), 60),
    "days": Suite(_horizons, (SIDINGS,), 60),
    "circulation": Suite(_files("suburban-?", "suburban-small-1"), (SIDINGS,), 15, 15, None, 2000),
    "depots": Suite(_files("*-depots"), (SIDINGS, *NETWORK_RIVALS), 60, 60, None, 2000),
    "recovery": Suite(_closed_lines, (SIDINGS,), 9, None, 9, 2000),
    "diagrams": Suite(_regional_days, (SIDINGS, FIXED_CHARGE), 60, None, 60, 2000, gap=0.01),
    "harder diagrams": Suite(_harder_days, (SIDINGS,), 60, None, 60, 2000),
    "repeating diagrams": Suite(_weeks, (SIDINGS,), 30, 30, None, 2000),
    "hump 2-4 days": Suite(_files("hallsberg-[234]d-*"), (SIDINGS,), 10, 10),
    "hump 5 days": Suite(
        _files("hallsberg-5d-*"), (SIDINGS, DIRECT, BRANCH_AND_PRICE), 60, 10, lead=10
    ),
    "hump 14 days": Suite(_fortnights, (SIDINGS,), 120, 120, None, 2000),
    "sites": Suite(_sites, (SIDINGS,), 30, None, 10, 2000),
}
