"""Solve SBB's instances with maintenance, and compare the plans with SBB's own best.

The instances are in the history of the repository rssched/rssched-solver, at commit 841225f, in
`resources/old_test_instances`. Give that folder as the argument. docs/methods/benchmarks.md says
how their rules are modelled.
"""

import argparse
import csv
import math
import re
import sys
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import product
from pathlib import Path

from attrs import evolve

import sidings
from sidings.diagrams import (
    Connection,
    Costs,
    Depot,
    Diagram,
    DiagramsPlan,
    DiagramsScenario,
    EmptyRun,
    Handover,
    Maintenance,
    Opening,
    Station,
    Trip,
    UnitType,
)

BEST = {"21-10-tage-2": (13, 108.044), "21-10-tage-7": (15, 530.599)}
"""The units in service and the empty kilometres of SBB's best plans."""

# The values of SBB's config.yaml.
_REVERSAL = _COUPLING = _AROUND_RUN = timedelta(minutes=2)
_MAX_KM, _MAX_TIME = 12_500, timedelta(days=30)

Row = dict[str, str]


def _rows(folder: Path, name: str) -> list[Row]:
    with open(folder / f"{name}.csv", encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter=";"))


def _duration(text: str) -> timedelta:
    days, hours, minutes, seconds = map(int, re.findall(r"\d+", text))
    return timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)


def _km(text: str) -> float:
    return round(float(text), 3)


def _bans(trips: list[Row], runs: list[Row]) -> Iterator[Connection]:
    """The connections that lack the time to reverse or to couple."""
    run_between = {(run["bpAb"], run["bpAn"]): run for run in runs}
    for one, other in product(trips, trips):
        gap = datetime.fromisoformat(other["zeitAb"]) - datetime.fromisoformat(one["zeitAn"])
        least, sides = timedelta(0), [(one["richtungscodeAn"], other["richtungscodeAb"])]
        if one["bpAn"] != other["bpAb"]:
            if not (run := run_between.get((one["bpAn"], other["bpAb"]))):
                continue
            least = _duration(run["fahrtdauer"]) + 2 * _AROUND_RUN
            sides = [(sides[0][0], run["richtungscodeAb"]), (run["richtungscodeAn"], sides[0][1])]
        more = _REVERSAL * sum(arrives == departs for arrives, departs in sides)
        if least <= gap < least + more + _COUPLING * (one["bedarf"] != other["bedarf"]):
            yield Connection(one["id"], other["id"], "banned")


def scenario_of(folder: Path) -> DiagramsScenario:
    """One instance. Its cost is the kilometres that units run, so only the empty ones can vary."""
    trips, runs = _rows(folder, "kundenfahrten"), _rows(folder, "relationen")
    starts = _rows(folder, "fahrzeuggruppen")
    stations = sorted({run[end] for run in runs for end in ("bpAb", "bpAn")})
    first = min(datetime.fromisoformat(row["startZeit"]) for row in starts)
    midnight = first.replace(hour=0, minute=0, second=0)

    def time(text: str) -> timedelta:
        return datetime.fromisoformat(text) - midnight

    def handover(row: Row, side: str, wear: str) -> Handover:
        km, elapsed = _km(row[f"km{wear}Wartung"]), _duration(row[f"dauer{wear}Wartung"])
        return Handover(
            row["id"], row[f"{side}Bp"], time(row[f"{side}Zeit"]), km=km, elapsed=elapsed
        )

    def window(row: Row) -> Depot:
        since, until = time(row["startZeit"]), time(row["endZeit"])
        return Depot(row["id"], row["bp"], until - since, capacity=1, hours=[Opening(since, until)])

    return DiagramsScenario(
        name=folder.name,
        unit_types=[UnitType("unit", cars=1, seats=1)],
        stations=[Station(name) for name in stations],
        turnaround=_AROUND_RUN,
        costs=Costs(coupling=0),
        trips=[
            Trip(
                row["id"],
                row["bpAb"],
                row["bpAn"],
                time(row["zeitAb"]),
                time(row["zeitAn"]),
                km=_km(row["distanzInKm"]),
                demand=int(row["bedarf"]),
                max_units=int(row["bedarf"]),
            )
            for row in trips
        ],
        empty_runs=[
            EmptyRun(
                row["bpAb"],
                row["bpAn"],
                _duration(row["fahrtdauer"]),
                km=_km(row["distanzInKm"]),
            )
            for row in runs
        ],
        connections=list(_bans(trips, runs)),
        maintenance=[Maintenance(max_km=_MAX_KM, max_time=_MAX_TIME)],
        depots=[window(row) for row in _rows(folder, "wartungsfenster")],
        starts=[handover(row, "start", "Seit") for row in starts],
        ends=[handover(row, "end", "Bis") for row in _rows(folder, "endpunkte")],
    )


def figures(scenario: DiagramsScenario, plan: DiagramsPlan) -> tuple[int, float]:
    """The units that move or are maintained, and the kilometres that units run empty."""
    verdict = sidings.validate(scenario, plan)
    assert verdict.valid, verdict
    links = verdict.trace.links
    km = sum(run.km * len(link.units) for link in links for run in link.empty_runs)
    busy = {unit for link in links if link.empty_runs or link.visit for unit in link.units}
    return len(busy | {diagram.unit for diagram in plan.diagrams if diagram.trips}), round(km, 3)


def _parkings(scenario: DiagramsScenario) -> Iterator[tuple[DiagramsScenario, Diagram]]:
    """For each station, the scenario without a unit that only stands there, and its diagram.

    It is the unit that starts last, and it takes the first end that it can without maintenance.
    """
    for station in scenario.station_named:
        pairs = [
            (start, end)
            for start, end in product(scenario.starts, scenario.ends)
            if start.station == station == end.station
            and start.km + end.km <= _MAX_KM
            and start.elapsed + end.time - start.time + end.elapsed <= _MAX_TIME
        ]
        if pairs:
            start, end = min(pairs, key=lambda pair: (pair[1].time - pair[0].time, -pair[0].km))
            starts = [each for each in scenario.starts if each != start]
            ends = [each for each in scenario.ends if each != end]
            yield evolve(scenario, starts=starts, ends=ends), Diagram(start.name, (), next=end.name)


def plan_with(scenario: DiagramsScenario, units: int, limit: float) -> DiagramsPlan | None:
    """A plan with at most so many units in service, from solves of `limit` seconds each.

    SBB does not count a unit that only stands from its start to its end, and `solve` does. So units
    are parked one by one, each at the station where that costs least.
    """
    plan, parked = sidings.solve(scenario, time_limit=limit).plan, list[Diagram]()
    while len(scenario.starts) > units:
        tried = [(sidings.solve(s, time_limit=limit), s, idle) for s, idle in _parkings(scenario)]
        if not (solved := [each for each in tried if each[0].plan]):
            return None
        result, scenario, idle = min(solved, key=lambda each: each[0].objective["cost"])
        plan, parked = result.plan, [*parked, idle]
    return plan and DiagramsPlan(diagrams=[*plan.diagrams, *parked])


def main() -> int:
    """Print each instance's figures, and return 1 if any is worse than SBB's."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.sbb", description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder old_test_instances")
    parser.add_argument("--limit", type=float, default=8, help="seconds for each solve")
    options, is_missed = parser.parse_args(), False
    for name, (most_units, most_km) in BEST.items():
        scenario = scenario_of(options.folder / name)
        plan = plan_with(scenario, most_units, options.limit)
        units, km = figures(scenario, plan) if plan else (math.inf, math.inf)
        print(f"{name}: {units} units, {km} empty km; SBB has {most_units} and {most_km}")
        is_missed |= units > most_units or km > most_km
    return int(is_missed)


if __name__ == "__main__":
    sys.exit(main())
