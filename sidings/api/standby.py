"""When, and for how long, a solve works on a fallback.

A solve that finds a plan early never does. One that has none after a share of its time goes on
searching, but gives the fallback a part of each core. Once the search has ended without a plan, the
fallback is made if there is none yet, improved briefly if time is left, and replayed. The scheme is
our own.
"""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from typing import Generic

from attrs import evolve

from sidings.api import replays
from sidings.api.running import attempt
from sidings.cpmodels.runtime.control import Control, Stopped
from sidings.cpmodels.runtime.incumbent import Incumbent
from sidings.cpmodels.runtime.job import Solve
from sidings.cpmodels.runtime.methods import credited_to
from sidings.cpmodels.runtime.portfolio import Steps
from sidings.cpmodels.runtime.results import Status, Stop
from sidings.explanations.explanation import Explanation, of_cures
from sidings.explanations.fallback import Fallback
from sidings.kinds import kind_of
from sidings.scenarios.core.kinds import PlanT, Scenario, ScenarioT

# Work on the fallback begins once this share of the time has passed without a plan, or these
# seconds if that is sooner. Later delays fewer plans and proofs, but gives poorer fallbacks.
_SHARE_ALONE = 0.4
_MOST_SECONDS_ALONE = 30.0

_SHARE_OF_CORES = 1 / 3
"""The fallback's part of the cores from then on. More improves it faster, and slows the search."""

# After a proof, the fallback may take as long again as the proof, or these seconds, or so many
# replays, whichever is most. More gives up less, but keeps the user waiting.
_LEAST_SECONDS_AFTER = 1.0
_REPLAYS_AFTER = 30

_REPLAYS_FOR_FIRST = 2
"""The time to make and replay a first fallback, in replays as `Kind.replay_seconds` has them."""

_ALLOWED_OVERRUN = 0.9
"""Seconds after the limit by which a first fallback must be expected to be ready.

More gives one to larger yards under a short limit, but breaks the promise of one second.
"""

_has_other_resort: ContextVar[Callable[[], bool]] = ContextVar("has_other_resort")


@contextmanager
def unless_infeasible_and(has_other_resort: Callable[[], bool]) -> Iterator[None]:
    """Within the block, an infeasible solve makes no fallback if its caller will try otherwise."""
    token = _has_other_resort.set(has_other_resort)
    try:
        yield
    finally:
        _has_other_resort.reset(token)


class Standby(Generic[ScenarioT, PlanT]):
    """The work on one solve's fallback. `solve` calls the public methods in their order here.

    Args:
        scenario: What is being solved.
        control: The clock of the solve.
        time_limit: The limit that the user gave, with nothing reserved.
        is_wanted: If not, or if the kind has no fallbacks, the methods do nothing.
        seeks_cures: Whether the user has asked for an explanation.

    Attributes:
        warnings: Why there is no fallback, if one was due.
    """

    def __init__(
        self,
        scenario: Scenario[ScenarioT, PlanT],
        control: Control,
        time_limit: float,
        is_wanted: bool,
        seeks_cures: bool,
    ) -> None:
        kind = kind_of(scenario)
        self.warnings: tuple[str, ...] = ()
        self._fallbacks = kind.fallbacks(scenario) if is_wanted else None
        self._control, self._seeks_cures = control, seeks_cures
        self._time_limit = time_limit
        self._replay_seconds = kind.replay_seconds(scenario) if self._fallbacks else 0
        self._first_seconds = _REPLAYS_FOR_FIRST * self._replay_seconds
        self._begins = min(
            _SHARE_ALONE * time_limit, _MOST_SECONDS_ALONE, time_limit - self._first_seconds
        )
        self._incumbent: Incumbent[object] | None = None
        self._turn = threading.RLock()
        self._seconds_had = 0.0
        self._has_draft = False
        self._search_seconds = 0.0
        self._own_seconds = 0.0

    def beside(self, solve: Solve[PlanT], control: Control) -> Solve[PlanT]:
        """The same search, whose threads also work on the fallback between their slices.

        The order of the slices stays as it is, so a run that ends by itself still repeats exactly.
        """
        if self._fallbacks is None:
            return solve
        self._incumbent, turns = solve.incumbent, self._fallbacks.turns(control, self._seeks_cures)

        def with_turns(steps: Steps) -> Steps:
            with closing(steps):
                for effort in steps:
                    if solve.incumbent.state.status is Status.UNKNOWN:
                        self._take_turns(turns, solve)
                    yield effort

        return evolve(solve, tasks=[evolve(t, steps=with_turns(t.steps)) for t in solve.tasks])

    @credited_to("fallback search")
    def _take_turns(self, turns: Iterator[None], solve: Solve[PlanT]) -> None:
        """Work on the fallback until it has had its share, unless another thread is at it."""
        control = self._control
        if control.elapsed < self._begins or not self._turn.acquire(blocking=False):
            return
        try:
            self._draft_if_due()
            due = _SHARE_OF_CORES * min(solve.threads, 3) * (control.elapsed - self._begins)
            # A turn may set up a search, which cannot be broken off.
            while (
                self._has_draft
                and self._seconds_had < due
                and control.remaining > self._replay_seconds
                and solve.incumbent.state.status is Status.UNKNOWN
            ):
                began = control.elapsed
                is_finished = next(turns, True)
                self._seconds_had += math.inf if is_finished else control.elapsed - began
        finally:
            self._turn.release()

    @contextmanager
    def during_search(self) -> Iterator[None]:
        """Have the first draft made on time, where it is too slow to be left until the end.

        A large yard's slices can take seconds, so a turn between them might come too late.
        """
        if self._first_seconds <= _ALLOWED_OVERRUN:
            yield
            return
        timer = threading.Timer(self._begins - self._control.elapsed, self._draft_if_due)
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            timer.join()

    def _draft_if_due(self) -> None:
        with self._turn:
            is_open = self._incumbent and self._incumbent.state.status is Status.UNKNOWN
            if is_open and not self._has_draft and self._has_time_for_draft():
                self._make_draft()

    def _has_time_for_draft(self) -> bool:
        return self._control.elapsed + self._first_seconds <= self._time_limit + _ALLOWED_OVERRUN

    def _make_draft(self) -> None:
        assert self._fallbacks is not None
        with replays.without_collecting_garbage():
            self._fallbacks.begin()
        self._has_draft = True

    @credited_to("fallback search")
    def after_search(self, stop: Stop) -> None:
        """Hand the search any plan that gives up nothing, or else make sure of a fallback."""
        if self._fallbacks is None or self._incumbent is None:
            return
        self._search_seconds = self._control.elapsed
        found = self._fallbacks.gather(is_needed=self._incumbent.state.solution is None)
        if found is not None and found.score is not None:
            self._incumbent.offer(found.solution, found.score)
        state, has_other_resort = self._incumbent.state, _has_other_resort.get(bool)
        if state.solution is not None or (state.reasons and has_other_resort()):
            self._fallbacks = None
            return
        if not self._has_draft and stop is not Stop.INTERRUPT and not self._has_time_for_draft():
            enough = math.ceil(2 * self._first_seconds)
            self.warnings = (f"no time was left for a fallback; allow {enough} s or more",)
            self._fallbacks = None
            return
        self._make_draft()
        # Whatever is solved from now on ends in a replay of its own, before that of the fallback.
        self._control.reserve(self._replay_seconds)
        if stop is not Stop.INTERRUPT and self._control.remaining:
            with suppress(KeyboardInterrupt, Stopped):
                seconds = Control(self._control.remaining)
                self._fallbacks.secure(partial(attempt, self._control), seconds)
        self._own_seconds = self._control.elapsed - self._search_seconds

    def fallback(
        self, status: Status, stop: Stop, explanation: Explanation | None
    ) -> Fallback[Scenario[ScenarioT, PlanT], PlanT] | None:
        """Improve the fallback, unless the explanation has done so, and replay it."""
        if self._fallbacks is None:
            return None
        control, began = self._control, self._control.elapsed
        is_searched = explanation is not None and self._fallbacks.adopt(explanation.cures)
        usual = max(
            _LEAST_SECONDS_AFTER, self._search_seconds, _REPLAYS_AFTER * self._replay_seconds
        )
        seconds = min(usual, control.remaining)
        if not is_searched and stop is not Stop.INTERRUPT and seconds > self._replay_seconds:
            with suppress(KeyboardInterrupt, Stopped):
                self._fallbacks.improve(partial(attempt, control), Control(seconds))
        found = self._fallbacks.finish(status is Status.INFEASIBLE, replays.verdict_on)
        if not isinstance(found, Fallback):
            self.warnings = (found,) if found else ()
            return None
        return evolve(found, seconds=self._own_seconds + control.elapsed - began)

    def with_cures(
        self, status: Status, explanation: Explanation | None, fallback: Fallback | None
    ) -> Explanation | None:
        """An explanation, or the lack of one, with the cures added that this work has found."""
        if self._fallbacks is None or not self._seeks_cures:
            return explanation
        found = tuple(self._fallbacks.cures(fallback, status is Status.INFEASIBLE))
        if explanation is None:
            return of_cures(found, 0) if found else None
        return evolve(explanation, cures=(*found, *explanation.cures))
