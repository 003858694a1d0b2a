"""Solves the model of a recovery for one key of the objective after another.

By duality, a solution that moves a variable by 1 from its value in the relaxation costs at least
the relaxation's optimum plus that variable's reduced cost. So a variable whose reduced cost exceeds
the gap to a known plan can be fixed, for this stage and for all later ones. If the
relaxation has fractions, a *kernel* is solved first, which has only the choices that it uses. That
is quick and usually as good, but proves nothing.
"""

import copy
import math
from collections.abc import Generator, Sequence

from sidings.cpmodels.backends import mip
from sidings.cpmodels.diagrams.domains import Domain
from sidings.cpmodels.diagrams.order import arrange
from sidings.cpmodels.diagrams.problem import Link
from sidings.cpmodels.diagrams.replanning.model import RecoveryModel
from sidings.cpmodels.diagrams.replanning.problem import KEYS, RecoveryProblem
from sidings.cpmodels.diagrams.roster import Roster
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.incumbent import Score
from sidings.cpmodels.runtime.job import Job
from sidings.cpmodels.runtime.portfolio import Steps
from sidings.cpmodels.runtime.priced import PricedIncumbent
from sidings.cpmodels.runtime.results import Answer

_CHANGES, _UNITS, _COST = 1, 2, 3
"""The stages, by the last key that each minimises."""

_MARGIN = 1e-3
"""The error allowed for in a solver's figures. More is safer, and fixes fewer variables."""

_KERNEL_NODES = 20
"""The search nodes for a kernel. More finds better plans, and delays the whole model."""

_MIP_EFFORT = 5
"""The effort of a stage, in times that of its relaxation."""


class RecoveryJob(Job[Roster]):
    """One solve. Its score has the `KEYS`.

    Attributes:
        problem: The recovery in numbers.
        unordered: The best roster so far whose units have no right order, with its score.
    """

    incumbent: PricedIncumbent[Roster]

    def __init__(self, problem: RecoveryProblem, control: Control) -> None:
        super().__init__(control, PricedIncumbent(KEYS, problem.scale))
        self.problem = problem
        self.unordered: tuple[Score, Roster] | None = None

    def offer(self, roster: Roster, control: Control | None = None) -> None:
        """Keep a roster if it is the best so far. Looking for its order heeds `control`."""
        problem, score, best = self.problem, self.problem.score(roster), self.state.score
        if best is not None and best <= score:
            return
        if problem.scenario.reorder_time is not None:
            roster.conflicts = arrange(roster, control or self.control, problem)
        if not roster.conflicts:
            self.incumbent.offer(roster, score)
            # If this is the old plan, any other without changes has all its units and some more.
            made = sum(len(link.block) for link in roster.links)
            if not any(score[:_UNITS]) and made == problem.wanted.total():
                self.incumbent.raise_key(_UNITS, roster.units)
                self.incumbent.raise_key(_COST, roster.cost)
        elif self.unordered is None or score < self.unordered[0]:
            self.unordered = score, roster


class Stages:
    """One model on its way through the stages. Making it raises TooLarge if it is too large.

    Attributes:
        roster: The last one that it has found.
        is_solved: Whether its first stage ended within the limit on nodes.
    """

    def __init__(
        self,
        job: RecoveryJob,
        problem: RecoveryProblem,
        domains: Sequence[Domain],
        proves: bool = False,
        nodes: int | None = None,
        settled: Sequence[Link] = (),
    ) -> None:
        """`problem` may be stricter than the job's. If it `proves`, no plan may be left out."""
        self.roster: Roster | None = None
        self.is_solved = True
        self._job, self._proves, self._nodes = job, proves, nodes
        self._model = (
            RecoveryModel(problem, domains, job.control, settled) if all(domains) else None
        )
        self._weight = problem.wanted.total() + 1
        """What an extra unit counts for in the first stage: more than all changes together."""
        self._values: Sequence[float] | None = None

    def run(self, is_thorough: bool = True) -> Steps:
        """Go through the stages, for as long as each leaves a plan to go on from.

        Unless it `is_thorough`, it goes beyond the first stage only if that has brought a gain.
        """
        before = self._best(_CHANGES)
        for stage in (_CHANGES, _UNITS, _COST):
            if not (yield from self._minimise(stage)):
                return
            if not is_thorough and self._best(_CHANGES) == before:
                return

    def first(self) -> Steps:
        """Solve only the first stage."""
        yield from self._minimise(_CHANGES)

    def _minimise(self, stage: int) -> Generator[float, None, bool]:
        """Solve one stage and hold the model to its result. Return whether the next can follow."""
        if (model := self._model) is None:
            self._prove(stage, math.inf)
            return False
        job, program = self._job, model.program
        terms = model.keys[stage]
        if stage == _CHANGES:
            terms = [*terms, *((variable, self._weight) for variable, _ in model.keys[0])]
        program.clear_costs()
        for variable, coefficient in terms:
            program.costs[variable] += coefficient
        relaxed = mip.run(program, job.control, relaxed=True)
        if relaxed.answer is not Answer.SOLVED or relaxed.values is None:
            if relaxed.answer is Answer.IMPOSSIBLE and stage == _CHANGES:
                self._prove(stage, math.inf)
            return False
        if is_whole := program.is_integral(relaxed.values):
            self._offer(model, relaxed.values)
        self._prove(stage, relaxed.bound)
        yield relaxed.effort
        grain = job.incumbent.grain if stage == _COST else 0.5
        if relaxed.bound > self._best(stage) + _MARGIN:
            return False
        self._fix(program, relaxed, stage)
        for is_kernel in () if is_whole else (True, False):
            if relaxed.bound >= self._best(stage) - 1.9 * grain:
                break
            own = _kernel(model, relaxed.values) if is_kernel else program
            nodes = _KERNEL_NODES if is_kernel else self._nodes
            outcome = mip.run(
                own, job.control, grain=grain, nodes=nodes, hint=self._hint(model, own)
            )
            if outcome.values:
                self._offer(model, outcome.values)
            if not is_kernel:
                self.is_solved &= outcome.answer is not Answer.OPEN or stage != _CHANGES
                self._prove(stage, min(outcome.bound, self._best(stage)))
            self._fix(program, relaxed, stage)
            yield _MIP_EFFORT * outcome.effort
        self._prove(stage, relaxed.bound)  # another task may have saved an extra unit meanwhile
        if self._best(stage) == math.inf or (self._proves and job.state.open_key <= stage):
            return False
        program.row(-mip.INFINITY, terms, self._best(stage))
        return True

    def _hint(self, model: RecoveryModel, program: mip.Program) -> list[float] | None:
        """The last solution, or else the incumbent's choices. HiGHS needs it within the bounds."""
        best = self._job.state.solution
        values = self._values or (model.hint(best.choices) if best else None)
        return list(map(min, map(max, values, program.lower), program.upper)) if values else None

    def _best(self, stage: int) -> float:
        """The incumbent's value in a stage, or infinity without one."""
        if (score := self._job.state.score) is None:
            return math.inf
        if stage == _CHANGES:
            return self._weight * score[0] + score[1]
        return score[stage] / (self._job.problem.scale if stage == _COST else 1)

    def _fix(self, program: mip.Program, relaxed: mip.Outcome, stage: int) -> None:
        """Fix the variables that cannot move in any solution that is as good as the incumbent."""
        best = self._best(stage)
        gap = best - relaxed.bound + _MARGIN + 1e-9 * best
        for variable, price in enumerate(relaxed.reduced_costs):
            if price > gap:
                program.upper[variable] = program.lower[variable]
            elif price < -gap:
                program.lower[variable] = program.upper[variable]

    def _offer(self, model: RecoveryModel, values: Sequence[float]) -> None:
        job, roster = self._job, model.roster(values)
        assert roster is not None
        if roster.problem is not job.problem:
            roster = Roster(job.problem, roster.links, job.control)
        self.roster, self._values = roster, values
        job.offer(roster)

    def _prove(self, stage: int, bound: float) -> None:
        """Record a lower bound on a stage. The earlier stages are proven."""
        incumbent, score = self._job.incumbent, self._job.state.score
        if not self._proves or bound <= 0:
            return
        if bound == math.inf:
            incumbent.refute([self._job.problem.why_not()])
        elif stage == _COST:
            incumbent.prove(bound)
        elif stage == _UNITS:
            incumbent.raise_key(stage, math.ceil(bound - _MARGIN))
        else:
            least = math.ceil(bound - _MARGIN)
            incumbent.raise_key(0, least // self._weight)
            if score is not None:
                incumbent.raise_key(1, least - self._weight * score[0])


def _kernel(model: RecoveryModel, values: Sequence[float]) -> mip.Program:
    """A model's programme with only the gatherings and partings that its relaxation uses."""
    kernel = copy.copy(model.program)
    kernel.upper = copy.copy(kernel.upper)
    for _, variable in model.options:
        if values[variable] < _MARGIN:
            kernel.upper[variable] = kernel.lower[variable]
    return kernel
