"""Solve SBB's instances with maintenance, and compare the plans with SBB's own best.

The instances are in the history of the repository rssched/rssched-solver, at commit 841225f, in
`resources/old_test_instances`. Give that folder as the argument. docs/methods/benchmarks.md says
how their rules are modelled.
"""

import argparse
import csv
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
    DiagramsScenario,
    EmptyRun,
    Handover,
    Maintenance,
    Opening,
    Station,
    Trip,
    UnitType,
)
from sidings.sim.diagrams import Trace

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


def _works(station: str) -> str:
    """The station at which we put the windows of one of SBB's."""
    return f"{station} works"


def _empty_runs(runs: list[Row], with_works: set[str]) -> Iterator[EmptyRun]:
    """SBB's runs, and those to and from the works at some stations.

    A window has no stand here. So a run to or from one is longer by SBB's time around a run, and by
    its time to reverse in case that is needed.
    """
    for station in sorted(with_works):
        yield EmptyRun(station, _works(station), timedelta(0))
        yield EmptyRun(_works(station), station, timedelta(0))
    for row in runs:
        origin, destination, km = row["bpAb"], row["bpAn"], _km(row["distanzInKm"])
        duration = _duration(row["fahrtdauer"])
        yield EmptyRun(origin, destination, duration, km=km)
        if destination in with_works - {origin}:
            yield EmptyRun(origin, _works(destination), duration + _AROUND_RUN + _REVERSAL, km=km)
        if origin in with_works - {destination}:
            yield EmptyRun(_works(origin), destination, duration + _AROUND_RUN + _REVERSAL, km=km)


def scenario_of(folder: Path) -> DiagramsScenario:
    """One instance. Its cost is the kilometres that units run, so only the empty ones can vary."""
    trips, runs = _rows(folder, "kundenfahrten"), _rows(folder, "relationen")
    starts, windows = _rows(folder, "fahrzeuggruppen"), _rows(folder, "wartungsfenster")
    with_works = {row["bp"] for row in windows}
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
        return Depot(
            row["id"], _works(row["bp"]), until - since, capacity=1, hours=[Opening(since, until)]
        )

    return DiagramsScenario(
        name=folder.name,
        unit_types=[UnitType("unit", cars=1, seats=1)],
        stations=[Station(name) for name in (*stations, *map(_works, sorted(with_works)))],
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
        empty_runs=list(_empty_runs(runs, with_works)),
        connections=list(_bans(trips, runs)),
        maintenance=[Maintenance(max_km=_MAX_KM, max_time=_MAX_TIME)],
        depots=[window(row) for row in windows],
        starts=[handover(row, "start", "Seit") for row in starts],
        ends=[handover(row, "end", "Bis") for row in _rows(folder, "endpunkte")],
    )


def _hasty_reversals(folder: Path, trace: Trace) -> int:
    """How many runs from a start or to an end lack the time to reverse. No ban can say that."""
    trips = {row["id"]: row for row in _rows(folder, "kundenfahrten")}
    runs = {(row["bpAb"], row["bpAn"]): row for row in _rows(folder, "relationen")}
    count = 0
    for link in trace.links:
        if link.visit or not link.runs_out or link.departs is None:
            continue
        rows = [runs[link.runs_out.origin, link.runs_out.destination]]
        if isinstance(link.before, Trip) and isinstance(link.after, Handover):
            rows.insert(0, trips[link.before.name])
        elif isinstance(link.before, Handover) and isinstance(link.after, Trip):
            rows.append(trips[link.after.name])
        reverses = len(rows) > 1 and rows[0]["richtungscodeAn"] == rows[1]["richtungscodeAb"]
        count += reverses and link.departs - link.ready < _REVERSAL
    return count


def main() -> int:
    """Print each instance's figures, and return 1 if any is worse than SBB's."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.sbb", description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder old_test_instances")
    parser.add_argument("--limit", type=float, default=60, help="seconds for each solve")
    options, is_missed = parser.parse_args(), False
    for name, (most_units, most_km) in BEST.items():
        scenario = scenario_of(options.folder / name)
        plan = sidings.solve(scenario, time_limit=options.limit).plan
        if plan is None:
            print(f"{name}: no plan")
            return 1
        trace = sidings.validate(scenario, plan).trace
        units, hasty = len(trace.in_service), _hasty_reversals(options.folder / name, trace)
        km = sum(run.km * len(link.units) for link in trace.links for run in link.empty_runs)
        print(
            f"{name}: {units} units, {km:.3f} empty km, {hasty} reversals without their time; "
            f"SBB has {most_units} units and {most_km} km"
        )
        is_missed |= units > most_units or round(km, 3) > most_km or hasty > 0
    return int(is_missed)


if __name__ == "__main__":
    sys.exit(main())
