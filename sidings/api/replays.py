"""Replay plans within a time limit. At the size limits, one replay takes a second or two."""

import gc
import logging
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from sidings.kinds import kind_of
from sidings.scenarios.core.kinds import Plan, Scenario
from sidings.validators.core.verdict import Verdict

_logger = logging.getLogger("sidings.replay")

_MOST_REMEMBERED = 2
"""The plan to start from and the latest one. More would hold large traces for little gain."""

_ALLOWED_OVERRUN = 0.7
"""Seconds by which the last replay may end after the limit.

With this much, ordinary scenarios keep all their time for the search. Less would keep the limit
more exactly.
"""

_SHORTEST_SEARCH = 0.5
"""Seconds that the search keeps however slow the replay is.

They allow a quick proof. More might find a plan, whose replay would then end far beyond the limit.
"""

_remembered: ContextVar[deque[tuple[Scenario, Plan, Verdict]]] = ContextVar("remembered")


def verdict_on(scenario: Scenario, plan: Plan) -> Verdict:
    """Replay a plan of the scenario's kind, unless `remembering` has its verdict already."""
    known = _remembered.get(deque())
    for own_scenario, own_plan, verdict in known:
        if own_scenario is scenario and own_plan == plan:
            return verdict
    began = time.perf_counter()
    with without_collecting_garbage():
        verdict = kind_of(scenario).validate(scenario, plan)
    outcome = "valid" if verdict.valid else "invalid"
    _logger.debug("replayed a plan in %.3f s: %s", time.perf_counter() - began, outcome)
    known.append((scenario, plan, verdict))
    return verdict


def remember(scenario: Scenario, plan: Plan, verdict: Verdict) -> None:
    """Tell `remembering` of a verdict that the validator has given elsewhere."""
    _remembered.get(deque()).append((scenario, plan, verdict))


@contextmanager
def remembering() -> Iterator[None]:
    """While this lasts, the same plan is not replayed twice in a row in this thread."""
    token = _remembered.set(_remembered.get(deque(maxlen=_MOST_REMEMBERED)))
    try:
        yield
    finally:
        _remembered.reset(token)


def seconds_to_reserve(scenario: Scenario, time_limit: float) -> float:
    """How long before the limit a search must end, for its plan to be replayed in time."""
    needed = kind_of(scenario).replay_seconds(scenario) - _ALLOWED_OVERRUN
    return max(0, min(needed, time_limit - _SHORTEST_SEARCH))


@contextmanager
def without_collecting_garbage() -> Iterator[None]:
    """For work that keeps nearly all that it makes, such as a replay. Collecting only slows it."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
