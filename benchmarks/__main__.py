"""Run sidings and the published methods on the same cases, one after another."""

import argparse
import json
import sys
from pathlib import Path

from attrs import asdict

from benchmarks import reporting
from benchmarks.rivals.mip import BACKENDS
from benchmarks.running import Run, measure
from benchmarks.suites import SUITES


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--suite", action="append", choices=SUITES, help="by default all")
    parser.add_argument("--limit", type=float, help="seconds a run, in place of the suite's")
    parser.add_argument("--backend", choices=BACKENDS, help="by default each rival's best")
    parser.add_argument("--output", type=Path, default=Path("build/benchmark"), help="a folder")
    options = parser.parse_args()
    options.output.mkdir(parents=True, exist_ok=True)

    results: dict[str, list[Run]] = {}
    with open(options.output / "runs.jsonl", "w", encoding="utf-8") as log:
        for name in options.suite or SUITES:
            suite = SUITES[name]
            for case, scenario in suite.cases():
                for method in suite.methods:
                    limit = options.limit or suite.limit
                    run = measure(case, scenario, method, limit, options.backend)
                    results.setdefault(name, []).append(run)
                    print(json.dumps({"suite": name, **asdict(run)}), file=log, flush=True)
                    print(
                        f"{case:24} {method:14} {run.status:10} value {run.value} "
                        f"bound {run.bound} valid {run.valid} {run.seconds:.2f} s",
                        file=sys.stderr,
                    )
    reporting.plot(results, options.output / "benchmark.png")
    missed = [f"Missed: {miss}" for miss in reporting.missed_targets(results)]
    print(*reporting.table(results), *reporting.depot_table(results), sep="\n")
    print(*reporting.diagrams_table(results), sep="\n")
    print("", *reporting.ratios(results), *missed, sep="\n")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
