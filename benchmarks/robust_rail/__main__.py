"""Measure sidings on the public data of Robust-Rail, and beside its programs if they are given."""

import argparse
import json
import sys
import warnings
from fnmatch import fnmatch
from pathlib import Path

import sidings
from benchmarks.robust_rail import summary
from benchmarks.robust_rail.cases import cases
from benchmarks.robust_rail.programs import Evaluator
from benchmarks.robust_rail.trials import TRIALS, Setup


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.robust_rail", description=__doc__)
    parser.add_argument("data", type=Path, help="the folder, laid out as cases.py says")
    parser.add_argument(
        "--trial", action="append", choices=TRIALS, help="by default all that can run"
    )
    parser.add_argument(
        "--case", action="append", help="a pattern for the names of cases or groups"
    )
    parser.add_argument("--limit", type=int, help="seconds a run, in place of the trial's")
    parser.add_argument(
        "--evaluator",
        nargs=2,
        type=_file,
        metavar=("PROGRAM", "CONFIG"),
        help="theirs, with its config.json",
    )
    parser.add_argument("--solver", type=_file, metavar="PROGRAM", help="theirs")
    parser.add_argument("--output", type=Path, default=Path("build/benchmark"), help="a folder")
    return parser


def _file(name: str) -> Path:
    if not Path(name).is_file():
        raise argparse.ArgumentTypeError(f"there is no file {name}")
    return Path(name).resolve()


def main() -> int:
    parser = _parser()
    options = parser.parse_args()
    warnings.simplefilter("ignore", sidings.InputWarning)
    setup = Setup(
        options.evaluator and Evaluator(*options.evaluator), options.solver, options.limit
    )
    possible = [name for name, t in TRIALS.items() if t.needs is None or getattr(setup, t.needs)]
    for name in set(options.trial or ()).difference(possible):
        parser.error(f"the trial {name} needs --{TRIALS[name].needs}")
    patterns = options.case or ["*"]
    chosen = [
        case
        for case in cases(options.data)
        if any(fnmatch(name, pattern) for pattern in patterns for name in (case.name, case.group))
    ]
    if not chosen:
        parser.error(f"{options.data} holds no such case; cases.py says where they are looked for")
    options.output.mkdir(parents=True, exist_ok=True)

    missed = []
    for name in options.trial or possible:
        trial, rows = TRIALS[name], []
        with open(options.output / f"robust-rail-{name}.jsonl", "w", encoding="utf-8") as log:
            for case in (case for case in chosen if case.group in trial.groups):
                rows.append({"case": case.name, "group": case.group, **trial.measure(case, setup)})
                for stream in (log, sys.stderr):
                    print(json.dumps(rows[-1]), file=stream, flush=True)
        print(f"{name}: {trial.measure.__doc__}", "", *summary.table(rows), "", sep="\n")
        missed += [f"Missed: {name} on {row['case']}" for row in rows if row.get("met") is False]
    print(*missed, sep="\n")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
