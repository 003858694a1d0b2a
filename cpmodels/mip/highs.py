"""Run HiGHS under a Control. It cannot be interrupted, so it runs in a process of its own."""

import atexit
import math
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from attrs import frozen

from sidings.cpmodels.control import Control
from sidings.cpmodels.mip.program import Program
from sidings.cpmodels.results import Answer, SolverBug

_SECONDS_A_COEFFICIENT = 1e-5
_LONGEST_RUN = 1e7
_MOST_IDLE = 2
_NO_SOLUTION = ("INFEASIBLE", "INFEASIBLE_OR_UNBOUNDED")  # our programmes are all bounded


@frozen
class Outcome:
    answer: Answer
    """SOLVED means optimal to within the gap asked for."""
    bound: float
    """Infinite if the answer is IMPOSSIBLE."""
    values: Sequence[float] | None
    effort: float
    reduced_costs: Sequence[float] = ()
    duals: Sequence[float] = ()


def run(
    program: Program,
    control: Control,
    *,
    relaxed: bool = False,
    grain: float = 1e-6,
    gap: float = 0,
    nodes: int | None = None,
    hint: Sequence[float] | None = None,
    settings: Mapping[str, str] | None = None,
) -> Outcome:
    """`grain` is a difference in cost too small to matter, and `gap` a share of it."""
    # What is found must still be checked and written down.
    seconds = control.remaining - min(2.0, 0.1 + 0.08 * control.remaining)
    options = {
        "relaxed": relaxed,
        "seconds": min(_LONGEST_RUN, max(seconds, control.remaining / 2)),
        "grain": grain,
        "gap": gap,
        "nodes": nodes,
        "hint": hint,
        "seed": control.seed % 2**31,
        "settings": dict(settings or {}),
    }
    reply = _ask((vars(program), options), control)
    if reply["reason"] in (*_NO_SOLUTION, "ERROR"):
        # Presolve is the least trustworthy part of HiGHS, so it does not get the last word.
        reply = _ask((vars(program), options | {"settings": {"presolve": "off"}}), control)
    if reply["reason"] == "ERROR":
        control.check()
        raise SolverBug(f"HiGHS failed ({reply['error']})")
    effort = _SECONDS_A_COEFFICIENT * len(program.coefficients)
    if reply["reason"] in _NO_SOLUTION:
        return Outcome(Answer.IMPOSSIBLE, math.inf, None, effort)
    is_sound = reply["reason"] in ("OPTIMAL", "FEASIBLE", "NO_SOLUTION_FOUND")
    return Outcome(
        Answer.SOLVED if reply["reason"] == "OPTIMAL" else Answer.OPEN,
        reply["bound"] if is_sound and reply["bound"] < math.inf else -math.inf,
        reply.get("values"),
        effort,
        reply.get("reduced_costs", ()),
        reply.get("duals", ()),
    )


class _Worker:
    def __init__(self) -> None:
        self.owner = os.getpid()
        self.process = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("worker.py"))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # Ctrl-C is for the parent alone.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self.send(sys.path)

    def send(self, message: object) -> None:
        assert self.process.stdin
        pickle.dump(message, self.process.stdin)
        self.process.stdin.flush()

    def receive(self) -> Any:
        assert self.process.stdout
        return pickle.load(self.process.stdout)

    def end(self) -> None:
        self.process.kill()
        with suppress(OSError), self.process:
            pass


_idle: list[_Worker] = []
_lock = threading.Lock()


def warm_up(count: int) -> None:
    """Start processes now, so that they are ready when the first models are."""
    for worker in [_take() for _ in range(min(count, _MOST_IDLE))]:
        _give_back(worker)


def _take() -> _Worker:
    with _lock:
        while _idle:
            worker = _idle.pop(0)
            if worker.owner == os.getpid() and worker.process.poll() is None:
                return worker
    return _Worker()


def _give_back(worker: _Worker) -> None:
    with _lock:
        if len(_idle) < _MOST_IDLE:
            _idle.append(worker)
            return
    worker.end()


def _ask(request: object, control: Control) -> Any:
    control.check()
    worker = _take()
    try:
        with control.on_stop(worker.process.kill):
            worker.send(request)
            reply = worker.receive()
        control.check()  # or it may have been killed just after replying
    except BaseException as failure:
        worker.end()
        if isinstance(failure, OSError | EOFError | pickle.UnpicklingError):
            return {
                "reason": "ERROR",
                "error": f"its process ended with {worker.process.returncode}",
            }
        raise
    _give_back(worker)
    return reply


@atexit.register
def shut_down() -> None:
    with _lock:
        while _idle:
            if (worker := _idle.pop()).owner == os.getpid():
                worker.end()
