"""What the tasks of one solve with maintenance share: the problem, the best rota and the bounds."""

from collections.abc import Sequence

from sidings.cpmodels.diagrams.maintenance.problem import RotaProblem
from sidings.cpmodels.diagrams.maintenance.rota import Rota
from sidings.cpmodels.diagrams.maintenance.workload import Workload
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.job import Job
from sidings.cpmodels.runtime.priced import PricedIncumbent
from sidings.scenarios.core.words import listed
from sidings.scenarios.diagrams import DiagramsScenario


class RotaJob(Job[Rota]):
    """One solve. Its score is the units, and then the cost in points.

    Attributes:
        problem: The scenario in numbers.
        workload: The visits that are needed. It is None until the problem's trains are listed.
    """

    incumbent: PricedIncumbent[Rota]

    def __init__(self, scenario: DiagramsScenario, control: Control) -> None:
        self.problem = RotaProblem(scenario)
        super().__init__(control, PricedIncumbent(("units", "cost"), self.problem.scale))
        self.workload: Workload | None = None
        self._troubles = ""

    def offer(self, rota: Rota) -> None:
        """Keep a rota if it is the best so far. It must keep every rule."""
        self.incumbent.offer(rota, rota.score())
        self.tell_troubles((), ())

    def refute(self, reasons: Sequence[str]) -> None:
        """Record that the scenario is proven to have no plan."""
        self.incumbent.refute(reasons)
        self.tell_troubles((), ())

    def tell_troubles(self, overdue: Sequence[int], crowded: Sequence[str]) -> None:
        """Warn of the types and stations at which a search has failed, while nothing is known."""
        types = listed(self.problem.scenario.unit_types[each].name for each in overdue)
        troubles = [f"units of type {types} overdue for maintenance"] * bool(overdue)
        troubles += [f"too many units overnight at {listed(crowded)}"] * bool(crowded)
        with self._lock:
            self.warn(self._troubles, holds=False)
            if troubles and self.state.score is None and not self.state.reasons:
                self._troubles = (
                    f"the last attempt at a plan left {' and '.join(troubles)}; "
                    "ease those limits, or allow more time"
                )
                self.warn(self._troubles)
