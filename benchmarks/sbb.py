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

import sidings
from sidings.diagrams import (
    Connection,
    Costs,
    Depot,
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


def figures(scenario: DiagramsScenario, plan: DiagramsPlan) -> tuple[float, float]:
    """The units in service, and the kilometres that units run empty."""
    verdict = sidings.validate(scenario, plan)
    assert verdict.valid, verdict
    links = verdict.trace.links
    km = sum(run.km * len(link.units) for link in links for run in link.empty_runs)
    return verdict.objective["units"], round(km, 3)


def main() -> int:
    """Print each instance's figures, and return 1 if any is worse than SBB's."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.sbb", description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder old_test_instances")
    parser.add_argument("--limit", type=float, default=60, help="seconds for each solve")
    options, is_missed = parser.parse_args(), False
    for name, (most_units, most_km) in BEST.items():
        scenario = scenario_of(options.folder / name)
        plan = sidings.solve(scenario, time_limit=options.limit).plan
        units, km = figures(scenario, plan) if plan else (math.inf, math.inf)
        print(f"{name}: {units} units, {km} empty km; SBB has {most_units} and {most_km}")
        is_missed |= units > most_units or km > most_km
    return int(is_missed)


if __name__ == "__main__":
    sys.exit(main())
