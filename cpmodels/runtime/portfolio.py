"""Share the cores among the tasks of a solve, until it is decided, out of time or interrupted.

No one method is best for every scenario, so a solver runs a portfolio of them: heuristics, bounds
and exact models. Each is a generator that does a slice of work and yields the effort that it took.
A free thread always resumes the task that has had least effort for its share. Effort is counted,
not timed, so with one thread the order of the slices is the same in every run.

The schedule cannot make an answer wrong. Tasks only add solutions and proofs to the incumbent, and
the status is read from that alone. The scheme is our own.
"""

import logging
import threading
from collections import defaultdict
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing, suppress
from typing import Generic, TypeVar

from attrs import define, field

from sidings.cpmodels.runtime import interrupts, methods
from sidings.cpmodels.runtime.control import Control, Stopped
from sidings.cpmodels.runtime.incumbent import Incumbent, Solution, State
from sidings.cpmodels.runtime.results import Stop

_logger = logging.getLogger("sidings.search")

Returned = TypeVar("Returned")

Steps = Generator[float, None, None]
"""Work in slices. Each yields its effort: roughly seconds, but the same in every run."""

IDLE = 0.05
"""The effort that a task yields when it has nothing to do just now.

With less it looks for work again sooner, at the cost of more empty turns.
"""

_TICK = 0.05
"""The most seconds between looks for Ctrl-C. Fewer respond sooner, but take time from the tasks."""


@define(eq=False)
class Task:
    """One method of a portfolio. The task whose `spent` is least goes next.

    Attributes:
        steps: Its work.
        share: Its weight. A task with twice the share of another gets twice the effort.
        spent: Its effort so far, divided by its share. A task that begins above 0 begins late.
        name: What results and logs call the method. docs/guides/searching.md must list it.
    """

    steps: Steps
    share: float = 1
    spent: float = 0
    name: str = field(kw_only=True)

    def advance(self) -> float | None:
        """Do one slice of the work, and return its effort; None if the task is finished."""
        with methods.credited_to(self.name):
            return next(self.steps, None)


def stage(name: str, steps: Generator[float, None, Returned]) -> Generator[float, None, Returned]:
    """Pass on a part of a task's work, and credit what it finds to a method of its own."""
    with closing(steps):
        while True:
            with methods.credited_to(name):
                try:
                    effort = next(steps)
                except StopIteration as end:
                    returned: Returned = end.value
                    return returned
            yield effort


def run(
    tasks: Sequence[Task],
    incumbent: Incumbent[Solution],
    control: Control,
    threads: int,
    watch: Callable[[State[Solution]], object],
    reason_to_stop: Callable[[], Stop | None] = lambda: None,
) -> Stop:
    """Run the tasks in threads, and return why they ended. No thread outlives the call.

    The calling thread does no search, so it is free to call `watch` and to notice Ctrl-C. An error
    in a task or in `watch` ends all tasks, and is raised here.

    Args:
        tasks: The portfolio.
        incumbent: Where the tasks put their solutions and bounds.
        control: The time limit and the stop signal that the tasks obey.
        threads: How many tasks may run at once.
        watch: Is called with the state when that has changed, until the solve is decided.
        reason_to_stop: Is asked again and again, and ends the tasks by returning a reason.
    """
    pool = _Pool(tasks, incumbent, control)
    workers = [threading.Thread(target=pool.work) for _ in range(min(threads, len(tasks)))]
    stop, watched, reason = Stop.TIME_LIMIT, None, None
    try:
        for worker in workers:
            worker.start()
        while control.remaining and not pool.is_over:
            if interrupts.requested():
                raise KeyboardInterrupt
            incumbent.changed.wait(min(_TICK, control.remaining))
            incumbent.changed.clear()
            if reason := reason_to_stop():
                break
            if incumbent.state is not watched and not incumbent.is_decided:
                watched = incumbent.state
                watch(watched)
        if reason:
            stop = reason
        elif control.remaining:
            stop = Stop.DONE
    except KeyboardInterrupt:
        stop = Stop.INTERRUPT
    finally:
        # A solver may miss a stop that comes just as it starts, so the stop is repeated.
        while running := [worker for worker in workers if worker.is_alive()]:
            with suppress(KeyboardInterrupt):
                control.stop()
                running[0].join(0.002)
        for task in tasks:
            task.steps.close()
    if pool.failure is not None:
        raise pool.failure
    _log_seconds(pool.seconds)
    return Stop.DONE if incumbent.is_decided else stop


def _log_seconds(of_threads: Sequence[Mapping[str | None, float]]) -> None:
    """Log how long each method has worked in all threads together, the longest first."""
    totals = defaultdict[str, float](float)
    for seconds in of_threads:
        for name in filter(None, seconds):
            totals[name] += seconds[name]
    if totals:
        ranked = sorted(totals, key=totals.__getitem__, reverse=True)
        _logger.debug("time by method: %s", ", ".join(f"{n} {totals[n]:.2f} s" for n in ranked))


def run_within(
    tasks: Sequence[Task], control: Control, effort: float, is_enough: Callable[[], bool]
) -> float:
    """Run tasks in the calling thread, as one step of a larger solve, and return the effort spent.

    The work ends when the tasks are finished, `effort` is used up, or `is_enough` returns true.
    """
    open_tasks, spent = list(tasks), 0.0
    while open_tasks and spent < effort and not is_enough():
        control.check()
        task = min(open_tasks, key=lambda task: task.spent)
        step = task.advance()
        if step is None:
            open_tasks.remove(task)
        else:
            task.spent += step / task.share
            spent += step
    return spent


class _Pool(Generic[Solution]):
    """Hands tasks to threads, so that no task is ever run by two at once."""

    def __init__(
        self, tasks: Sequence[Task], incumbent: Incumbent[Solution], control: Control
    ) -> None:
        self.failure: BaseException | None = None
        self.seconds: list[Mapping[str | None, float]] = []
        """For each thread, its seconds by method. They are counted only for the DEBUG log."""
        self._incumbent = incumbent
        self._control = control
        self._idle = list(tasks)
        self._unfinished = len(tasks)
        self._lock = threading.Lock()

    @property
    def is_over(self) -> bool:
        """Whether the solve is decided, a task has failed, or all tasks are finished."""
        return self._incumbent.is_decided or self.failure is not None or not self._unfinished

    def work(self) -> None:
        """Run one slice after another, until the solve is over or no task is free."""
        if _logger.isEnabledFor(logging.DEBUG):
            self.seconds.append(methods.count_seconds())
        try:
            while not self.is_over and (task := self._take()):
                self._control.check()
                effort = task.advance()
                with self._lock:
                    if effort is None:
                        self._unfinished -= 1
                    else:
                        task.spent += effort / task.share
                        self._idle.append(task)
        except Stopped:
            pass
        except BaseException as failure:
            self.failure = failure
        self._incumbent.changed.set()

    def _take(self) -> Task | None:
        """Claim the waiting task that has spent least; None if none waits."""
        with self._lock:
            if not self._idle:
                return None
            task = min(self._idle, key=lambda task: task.spent)
            self._idle.remove(task)
            return task
