"""Which method is at work in a thread, so that each plan and bound is credited to its finder.

The portfolio names the method while it runs a task, and the incumbent reads that name. A task that
goes through several methods names each stage itself. docs/guides/searching.md lists all names.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Argument = TypeVar("Argument")

START_PLAN = "start plan"
"""The method of a plan that is offered before any task runs."""

PRECHECKS = "prechecks"
"""The method of a bound or a refutation that is found before any task runs."""

_current: ContextVar[str | None] = ContextVar("method", default=None)
_seconds: ContextVar[defaultdict[str | None, float] | None] = ContextVar("seconds", default=None)


def current() -> str | None:
    """The name of the method that this thread works for; None outside all tasks."""
    return _current.get()


@contextmanager
def credited_to(name: str | None) -> Iterator[None]:
    """Credit what this thread finds within the block to a method.

    The block must not yield, since a task's next slice may run in another thread. For work in
    slices there is `portfolio.stage`.
    """
    outer, seconds = _current.get(), _seconds.get()
    began = 0.0 if seconds is None else time.perf_counter()
    token = _current.set(name)
    try:
        yield
    finally:
        _current.reset(token)
        if seconds is not None:
            took = time.perf_counter() - began
            seconds[name] += took
            seconds[outer] -= took  # The outer method will count this time as well.


def count_seconds() -> defaultdict[str | None, float]:
    """From now on, add up how long this thread works for each method, in the table returned."""
    seconds = defaultdict[str | None, float](float)
    _seconds.set(seconds)
    return seconds


def carried(callback: Callable[[Argument], object]) -> Callable[[Argument], None]:
    """Make a callback work for the present method, whichever thread a solver calls it from."""
    name = current()

    def call(argument: Argument) -> None:
        with credited_to(name):
            callback(argument)

    return call
