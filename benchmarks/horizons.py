"""Measures how the time for a good plan grows with the days: `python -m benchmarks.horizons`.

A solve stops once its moves are at most 1.5 times its bound. The run fails if 90 days take over a
minute, if a year takes over 1 GB, or if the seconds for a day more than double on the way there.
"""

import argparse
import multiprocessing
import sys
import time
from pathlib import Path

import sidings
from benchmarks.running import peak_megabytes
from benchmarks.suites import BINCKHORST_MIX

_DAYS = (45, 90, 180, 365)
_GAP = 1 - 1 / 1.5 + 1e-9
_SECONDS_A_DAY = 60 / 90
_MOST_MEGABYTES = 1000


def _solve(scenario: sidings.ShuntingScenario, days: int) -> tuple[float, int, str]:
    """Return the seconds, the megabytes, and the row of the table."""
    began = time.perf_counter()
    result = sidings.solve(scenario, time_limit=1.5 * days * _SECONDS_A_DAY, gap_limit=_GAP)
    seconds, megabytes = time.perf_counter() - began, peak_megabytes()
    cells = (
        scenario.name,
        days,
        len(scenario.arrivals) + len(scenario.departures),
        result.objective.get("moves", "no plan"),
        result.bound["moves"],
        f"{seconds:.1f}",
        f"{seconds / days:.2f}",
        megabytes,
    )
    return seconds, megabytes, f"| {' | '.join(map(str, cells))} |"


def main() -> int:
    """Print the table, and return the exit code."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="Scenarios, in place of generated ones")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    yard = sidings.load("kleine-binckhorst")
    scenarios = [sidings.load(path) for path in options.files] or [
        sidings.generate(yard, mix=BINCKHORST_MIX, fill=0.75, days=days, seed=options.seed)
        for days in _DAYS
    ]
    print("| Timetable | Days | Trains | Moves | Bound | Seconds | Seconds a day | MB |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    rates, is_missed = [], False
    for scenario in scenarios:
        days = max(1, max(train.time for train in scenario.departures).days)
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            seconds, megabytes, row = pool.apply(_solve, (scenario, days))
        print(row, flush=True)
        rates.append(seconds / days)
        is_missed |= rates[-1] > _SECONDS_A_DAY or megabytes > _MOST_MEGABYTES
    return int(is_missed or rates[-1] > 2 * max(rates[:-1], default=rates[-1]))


if __name__ == "__main__":
    sys.exit(main())
