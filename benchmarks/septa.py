"""Solve a cyclic week of SEPTA's regional trains with made-up maintenance.

The argument is the scenario that this command makes from SEPTA's feed:

sidings import gtfs FEED --date MONDAY --days 7 --cyclic --turnaround 0:05 --empty-runs timetable
"""

import argparse
import sys

from attrs import evolve

import sidings
from sidings.diagrams import Depot, DiagramsScenario, Maintenance

_DEPOTS = ("Gray 30th Street", "Temple University", "Malvern")


def with_maintenance(scenario: DiagramsScenario) -> DiagramsScenario:
    """Four hours every 1,200 km or three days, at three depots that take two units each."""
    return evolve(
        scenario,
        maintenance=[Maintenance(max_km=1200, max_time="72:00")],
        depots=[Depot(station, station, "4:00", capacity=2) for station in _DEPOTS],
    )


def with_nights_and_order(scenario: DiagramsScenario) -> DiagramsScenario:
    """Room overnight for three units at each station and twelve at a depot, and ordered trains."""
    return evolve(
        scenario,
        unit_types=[evolve(each, length=50) for each in scenario.unit_types],
        stations=[
            evolve(station, stabling=600 if station.name in _DEPOTS else 150)
            for station in scenario.station_named.values()
        ],
        reorder_time="0:20",
    )


def main() -> int:
    """Print the result, and return 1 if it is more than one unit above the bound."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.septa", description=__doc__)
    parser.add_argument("scenario", help="the cyclic week")
    parser.add_argument("--limit", type=float, default=120, help="seconds")
    parser.add_argument(
        "--all-rules", action="store_true", help="limit stabling, and plan the order"
    )
    options = parser.parse_args()
    scenario = with_maintenance(sidings.load(options.scenario))
    if options.all_rules:
        scenario = with_nights_and_order(scenario)
    result = sidings.solve(scenario, time_limit=options.limit)
    print(f"{result.status}: {result.objective}, bound {result.bound}")
    return int(result.plan is None or result.objective["units"] > result.bound["units"] + 1)


if __name__ == "__main__":
    sys.exit(main())
