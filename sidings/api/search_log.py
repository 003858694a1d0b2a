"""Tell the standard `logging` module how a solve goes.

docs/guides/searching.md lists the messages.
"""

import logging
import math
from collections.abc import Sized
from typing import cast

from attrs import AttrsInstance, asdict

from sidings.api.results import Result
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.incumbent import State
from sidings.cpmodels.runtime.results import Stop
from sidings.cpmodels.runtime.stopping import gap_between
from sidings.reports.summary import figures
from sidings.scenarios.core.kinds import Scenario
from sidings.scenarios.core.words import counted

logger = logging.getLogger("sidings.search")

_CAUSES = {
    Stop.DONE: "nothing is left to try",
    Stop.TIME_LIMIT: "the time is up",
    Stop.INTERRUPT: "it was interrupted",
    Stop.FIRST_PLAN: "there is a first plan",
    Stop.GAP_LIMIT: "the gap is small enough",
    Stop.STALL_LIMIT: "the plan has stopped improving",
}


class SearchLog:
    """The INFO messages of one solve. Each begins with the seconds on the clock of `control`."""

    def __init__(self, control: Control) -> None:
        self._control = control
        self._is_on = logger.isEnabledFor(logging.INFO)
        self._last: State[object] | None = None

    def note(self, message: str) -> None:
        """Log a message as it is."""
        if self._is_on:
            logger.info("%6.2f s  %s", self._control.elapsed, message)

    def began(self, scenario: Scenario, time_limit: float) -> None:
        """Log the size of the scenario, and the settings of the solve."""
        if not self._is_on:
            return
        members = asdict(cast(AttrsInstance, scenario), recurse=False)
        sizes = {
            name: len(member)
            for name, member in members.items()
            if member and isinstance(member, Sized) and not isinstance(member, str)
        }
        limit = "no time limit" if time_limit == math.inf else f"time limit {time_limit:.4g} s"
        self.note(f"solving {scenario.kind}: {figures(sizes)}")
        self.note(f"{limit}, {counted(self._control.workers, 'worker')}, seed {self._control.seed}")

    def changed(self, state: State[object]) -> None:
        """Log how a state is better than the one before. Calls must come one at a time."""
        if not self._is_on:
            return
        last, self._last = self._last, state
        if state.reasons:
            if last is None or not last.reasons:
                self.note(f"no plan exists, by {state.bound_by}: {state.reasons[0]}")
            return
        gap = gap_between(state.objective, state.bound)
        with_gap = "" if gap is None else f" (gap {100 * gap:.3g} %)"
        if state.score is not None and (last is None or state.score != last.score):
            self.note(f"plan by {state.found_by}: {figures(state.objective)}{with_gap}")
        if state.bound_by and (last is None or state.lower_bound != last.lower_bound):
            self.note(f"bound by {state.bound_by}: {figures(state.bound)}{with_gap}")

    def search_ended(self, stop: Stop) -> None:
        """Log why the search has ended."""
        self.note(f"the search ends: {_CAUSES[stop]}")

    def ended(self, result: Result) -> None:
        """Log the result, whose plan has passed the replay."""
        if result.plan is not None:
            self.note(f"the replay confirms the plan: {figures(result.objective)}")
        if result.fallback is not None:
            self.note("a fallback is offered")
        self.note(f"status {result.status}, stop {result.stop}")
