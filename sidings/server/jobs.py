"""One long piece of work, such as a solve, that runs beside the server and can be stopped."""

import time
from collections.abc import Callable

from attrs import define, field

from sidings.api.results import Progress
from sidings.cpmodels.runtime.interrupts import Interrupt
from sidings.server.state import State

Work = Callable[[State, Callable[[Progress], None]], State]
"""Makes the next state from the present one. It passes its second argument on as `progress`."""


@define(eq=False)
class Job:
    """Work that is under way.

    Attributes:
        label: What it is called on the page, such as "Solving".
        shown: The state to show meanwhile. It has the best plan so far, if that fits the scenario.
        steps: What the search has reported, the latest last.
        interrupt: Asks `solve` and `replan` to end, as Ctrl-C does.
    """

    label: str
    shown: State
    steps: list[Progress] = field(factory=list)
    interrupt: Interrupt = field(factory=Interrupt)
    _began: float = field(factory=time.monotonic)

    @property
    def seconds(self) -> float:
        """How long it has run."""
        return time.monotonic() - self._began

    def hear(self, step: Progress) -> None:
        """Take note of a better plan or bound."""
        self.steps.append(step)
        if step.plan is not None and step.plan is not self.shown.plan:
            better = self.shown.with_plan(self.label, step.plan, notes=self.shown.notes)
            # A replan reports plans for its changed scenario, which is not known here yet.
            if better.verdict:
                self.shown = better
