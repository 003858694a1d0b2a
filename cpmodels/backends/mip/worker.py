"""A script that solves programmes one after another, for highs.py. It imports nothing of ours.

Requests and replies are pickled on its standard input and output. It ends when its parent does.
"""

import os
import pickle
import queue
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import TYPE_CHECKING, Any, BinaryIO, NotRequired, Required, TypedDict

if TYPE_CHECKING:
    from ortools.math_opt.model_pb2 import ModelProto
    from ortools.math_opt.python.mathopt import Model

# The CPU seconds that presolve may take. With more, an endless loop is noticed later; with less,
# a slow presolve is taken for one, and the programme is solved without it.
_PRESOLVE_SECONDS = 0.5
_PRESOLVE_SECONDS_A_COEFFICIENT = 2e-4

# Seconds between the watching threads' looks. Less notices trouble sooner, but wakes more often.
_WATCH_INTERVAL = 0.1


class Options(TypedDict):
    """How to run HiGHS: the arguments of `highs.run`, and the time limit in `seconds`."""

    relaxed: bool
    grain: float
    gap: float
    nodes: int | None
    hint: Sequence[float] | None
    seed: int
    settings: dict[str, str]
    seconds: NotRequired[float]


class Reply(TypedDict, total=False):
    """What came of a run. The keys that are not listed here are as in `highs.Outcome`.

    Attributes:
        reason: MathOpt's name for why the run ended, or ERROR.
        error: With ERROR, what went wrong.
        skipped_search: Whether an integer programme was settled without any branch-and-bound node.
    """

    reason: Required[str]
    error: str
    skipped_search: bool
    bound: float
    values: list[float]
    reduced_costs: list[float]
    duals: list[float]


@contextmanager
def presolve_guard(presolve_only: Callable[[], object], allowance: float) -> Iterator[None]:
    """End the process if HiGHS's presolve loops for ever, which no time limit of its own stops.

    HiGHS does not say through MathOpt which stage it has reached. So when the solve in the `with`
    block has used `allowance` CPU seconds, `presolve_only` repeats its presolve in another thread.
    Presolve is deterministic: if the repeat ends, the solve is merely a long one.
    """
    is_safe = threading.Event()

    def outlasts(seconds: float) -> bool:
        deadline = time.process_time() + seconds
        while not is_safe.wait(_WATCH_INTERVAL):
            if time.process_time() > deadline:
                return True
        return False

    def repeat() -> None:
        with suppress(Exception):  # Even an error shows that presolve ends.
            presolve_only()
        is_safe.set()

    def watch() -> None:
        if outlasts(allowance):
            threading.Thread(target=repeat, daemon=True).start()
            if outlasts(2 * allowance):  # Two threads are using the CPU now.
                os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        is_safe.set()


def model_proto(program: dict[str, Any], relaxed: bool) -> "ModelProto":
    """The attributes of a `Program` in MathOpt's form; if `relaxed`, without whole numbers."""
    from ortools.math_opt import model_pb2

    proto = model_pb2.ModelProto()
    columns, rows = range(len(program["costs"])), range(len(program["row_lower"]))
    proto.variables.ids.extend(columns)
    proto.variables.lower_bounds.extend(program["lower"])
    proto.variables.upper_bounds.extend(program["upper"])
    proto.variables.integers.extend(bool(flag) and not relaxed for flag in program["integer"])
    proto.objective.linear_coefficients.ids.extend(columns)
    proto.objective.linear_coefficients.values.extend(program["costs"])
    proto.linear_constraints.ids.extend(rows)
    proto.linear_constraints.lower_bounds.extend(program["row_lower"])
    proto.linear_constraints.upper_bounds.extend(program["row_upper"])
    proto.linear_constraint_matrix.row_ids.extend(program["rows"])
    proto.linear_constraint_matrix.column_ids.extend(program["columns"])
    proto.linear_constraint_matrix.coefficients.extend(program["coefficients"])
    return proto


def as_model(program: dict[str, Any], relaxed: bool) -> "Model":
    """The attributes of a `Program` as a `mathopt.Model`; if `relaxed`, without whole numbers."""
    from ortools.math_opt.python import mathopt

    return mathopt.Model.from_model_proto(model_proto(program, relaxed))


def solve(program: dict[str, Any], options: Options) -> Reply:
    """Run HiGHS once, and return what `highs.run` needs of its result."""
    from ortools.math_opt.python import mathopt

    deadline = time.monotonic() + options["seconds"]  # Loading the model counts too.
    relaxed = options["relaxed"]
    model = as_model(program, relaxed)
    variables = list(model.variables())
    has_integers = not relaxed and any(program["integer"])
    start = mathopt.ModelSolveParameters()
    if options["hint"] is not None:
        start.solution_hints = [
            mathopt.SolutionHint(dict(zip(variables, options["hint"], strict=True)))
        ]

    def run_highs(nodes: int | None, iterations: int | None = None) -> mathopt.SolveResult:
        parameters = mathopt.SolveParameters(
            time_limit=timedelta(seconds=max(0, deadline - time.monotonic())),
            relative_gap_tolerance=options["gap"],
            absolute_gap_tolerance=options["grain"],
            node_limit=nodes,
            iteration_limit=iterations,
            random_seed=options["seed"],
        )
        parameters.highs.int_options["threads"] = 1
        parameters.highs.string_options.update(options["settings"])
        return mathopt.solve(model, mathopt.SolverType.HIGHS, params=parameters, model_params=start)

    def presolve_only() -> object:
        return run_highs(nodes=0) if has_integers else run_highs(nodes=None, iterations=0)

    if options["settings"].get("presolve") == "off":
        result = run_highs(options["nodes"])
    else:
        size = len(program["coefficients"])
        allowance = _PRESOLVE_SECONDS + _PRESOLVE_SECONDS_A_COEFFICIENT * size
        with presolve_guard(presolve_only, allowance):
            result = run_highs(options["nodes"])
    reply: Reply = {
        "reason": result.termination.reason.name,
        "bound": result.termination.objective_bounds.dual_bound,
        "skipped_search": has_integers and result.solve_stats.node_count == 0,
    }
    if result.has_primal_feasible_solution():
        reply["values"] = result.variable_values(variables)
    if relaxed and result.has_dual_feasible_solution():
        reply["reduced_costs"] = result.reduced_costs(variables)
        reply["duals"] = result.dual_values(list(model.linear_constraints()))
    return reply


def _listen(pipe: BinaryIO, requests: queue.SimpleQueue[Any]) -> None:
    """Pass requests on, and end the process, even in mid-solve, when the parent's pipe closes."""
    try:
        while True:
            requests.put(pickle.load(pipe))
    finally:
        os._exit(0)


def _end_when_orphaned(parent: int) -> None:
    """The pipe outlives a dead parent if a fork of that parent still holds it open."""
    while os.getppid() == parent:
        time.sleep(_WATCH_INTERVAL)
    os._exit(0)


def main() -> None:
    """Read the parent's module search path, and then answer its requests until it has gone."""
    # A scheduler signals every process of a job. This one ends when its parent does.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    if hasattr(os, "fork"):  # Windows has no forks, and is slow to say who the parent is.
        threading.Thread(target=_end_when_orphaned, args=[os.getppid()], daemon=True).start()
    pipe, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # On Windows, importing NumPy hangs while another thread waits for standard input.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # HiGHS prints even when told not to
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[pipe, requests], daemon=True).start()
    sys.path[:] = requests.get()
    while True:
        try:
            # This slow import comes before the wait, so it overlaps with building the first model.
            __import__("ortools.math_opt.python.mathopt")
            reply = solve(*requests.get())
        except Exception as error:
            reply = {"reason": "ERROR", "error": repr(error)}
        try:
            pickle.dump(reply, replies)
            replies.flush()
        except OSError:
            os._exit(0)  # The parent has gone, and nobody is left to read a traceback.


if __name__ == "__main__":
    main()
