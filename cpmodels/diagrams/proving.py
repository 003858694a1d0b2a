"""The task that solves models, for the lower bounds and in the end for the proof.

A small model is solved outright: first for the fewest units, then for the least cost with that
many. A large one is first approached in cheaper steps.

1. Models of the hours around the two peaks bound the units (see fleet_bounds.py).
2. The relaxation of the whole day bounds the cost, and dives from it find plans (see guides.py). A
   very large day is first planned by regions. The morning in whole numbers raises that bound.
3. HiGHS looks for plans in ever larger *kernels*: the options that this relaxation uses, and some
   more with low reduced costs.

A kernel never proves anything. Nor does any model over domains that were cut short, which is why
each proof here asks for `_is_complete`. The last model leaves out only the options that reduced
costs rule out (see relaxation.py). The scheme is our own.
"""

import math
from collections.abc import Generator, Sequence
from contextlib import suppress

from sidings.cpmodels.backends import mip
from sidings.cpmodels.diagrams import fleet_bounds
from sidings.cpmodels.diagrams.domains import Domain, including, size_of
from sidings.cpmodels.diagrams.graph import TooLarge
from sidings.cpmodels.diagrams.guides import Guide
from sidings.cpmodels.diagrams.job import DiagramsJob
from sidings.cpmodels.diagrams.model import Model, Objective
from sidings.cpmodels.diagrams.morning import bound_with_whole_trains, morning_trips
from sidings.cpmodels.diagrams.neighbourhoods import Neighbourhoods
from sidings.cpmodels.diagrams.regions import LARGE, plan_regions
from sidings.cpmodels.diagrams.relaxation import Relaxation, relax
from sidings.cpmodels.diagrams.roster import Roster
from sidings.cpmodels.diagrams.starts import TOO_MANY_TRAINS
from sidings.cpmodels.runtime.methods import credited_to
from sidings.cpmodels.runtime.portfolio import Steps, stage
from sidings.cpmodels.runtime.results import Answer

_SMALL = 600
"""The most options that are solved outright. More saves the first steps, but risks a long wait."""

_PEAK_SHARE, _WIDER_SHARE = 0.2, 0.4
"""The shares of the trips in the first bounds on the units. More is tighter, and slower."""

_BRANCHING_SHARES = 0.12, 0.18
"""The shares that are tried in whole numbers. More can prove more, and takes far longer."""

_WIDE_GAP = 0.01
"""The gap in the cost from which the morning is solved. Less delays proofs by the exact model."""

_KERNEL_NODES = 30
"""The search nodes for one kernel. More finds better plans, and delays the next step."""

_KERNEL_GAP = 1e-4
"""The relative gap at which a kernel is left. Less finds better plans, and takes longer."""

_MIP_EFFORT = 10
"""The effort of a MIP, in times that of its relaxation. More gives the search more turns."""

_TOO_LARGE = (
    "the scenario is too large for the exact model, so the bound may be weak; lower max_units, "
    "list fewer empty runs, or solve the routes apart"
)


class Proving:
    """The steps of the task. The job need not have a roster yet."""

    def __init__(self, job: DiagramsJob) -> None:
        self._job = job
        self._domains: Sequence[Domain] = ()
        self._is_complete = False
        """Whether the domains hold every optimal plan. Otherwise the models can only find plans."""
        self._relaxation: Relaxation | None = None
        self._relaxed: tuple[Model, Objective, mip.Outcome] | None = None
        """What the latest relaxation was made from, until the morning has been solved."""
        self._peaks: list[int] = []
        """The times of a large day's peaks. The one that needs the most units comes first."""
        self._one_day = fleet_bounds.as_one_day(job.problem)

    def run(self) -> Steps:
        """Work until the last model is solved, or turns out to be too large."""
        job = self._job
        yield 3 * job.routing_effort + 0.01  # a better plan makes for shorter domains
        self._renew_domains()
        if not self._is_complete:
            yield from stage("fleet bound", self._bound_loosely())
            self._renew_domains()
        try:
            if sum(map(size_of, self._domains)) > _SMALL and all(self._domains):
                yield from stage("kernel search", self._search_kernels())
            yield from self._solve_exactly()
        except TooLarge:
            job.warn(_TOO_LARGE)
            if self._is_complete:
                yield from stage("fleet bound", self._bound_loosely())

    def _renew_domains(self) -> None:
        """List the domains again, without the trains that the incumbent shows to be too long."""
        job = self._job
        self._domains, self._is_complete = job.problem.domains(
            fleet_bounds.longest_trains(job), job.control
        )
        job.warn(TOO_MANY_TRAINS, holds=not self._is_complete)

    def _bound_loosely(self) -> Steps:
        """Bound the units with free coupling, which needs no list of partitions."""
        problem = self._job.problem
        if self._job.are_units_open and all(problem.has_all_trains) and not problem.required:
            with suppress(TooLarge):
                yield fleet_bounds.with_free_coupling(self._job)

    def _compare_peaks(self) -> Steps:
        """Find the peaks, and bound the units by the trips around each."""
        bounds = {}
        for time in fleet_bounds.peaks(self._job.problem, _WIDER_SHARE):
            bounds[time] = yield from self._bound_units(time, _PEAK_SHARE)
        self._peaks = sorted(bounds, key=lambda time: -round(bounds[time], 3))

    def _bound_units(self, time: int, share: float) -> Generator[float, None, float]:
        """Bound the units by a share of the trips, those around a time. Return that bound, or 0."""
        job = self._job
        problem = job.problem if share == 1 else self._one_day
        if not (self._is_complete and job.are_units_open and problem):
            return 0
        domains = fleet_bounds.around(job.problem, self._domains, time, share)
        outcome = fleet_bounds.by_relaxation(job, problem, domains)
        yield outcome.effort
        return outcome.bound

    def _branch_on_units(self, share: float) -> Steps:
        """Raise the bound on the units by the trips around each peak, in whole numbers."""
        job = self._job
        if not (self._is_complete and self._one_day):
            return
        for time in self._peaks:
            domains, before = fleet_bounds.around(job.problem, self._domains, time, share), -1
            while job.are_units_open and before < job.least_units:
                before = job.least_units
                yield _MIP_EFFORT * fleet_bounds.by_branching(job, self._one_day, domains)

    def _search_kernels(self) -> Steps:
        """Take steps 1 to 3. Kernels grow for as long as the units are open."""
        job, (few, more) = self._job, _BRANCHING_SHARES
        yield from stage("fleet bound", self._compare_peaks())
        highest, shares = self._peaks[0], [_WIDER_SHARE, 1]
        if sum(map(size_of, self._domains)) > LARGE:
            yield from stage("kernel search", plan_regions(job, self._domains))
            yield from stage("fleet bound", self._bound_units(highest, shares.pop(0)))
        yield from stage("fleet bound", self._branch_on_units(few))
        objective = job.weighted()
        yield from stage("linear relaxation", self._relax(objective))
        first = self._relaxation
        if first is None:
            return
        yield from Guide(job, self._widened(self._domains, job.roster), first, objective).begin()
        for share in shares:
            # No relaxation can show that more units are needed than the first one uses.
            if job.least_units < first.units - 1e-3:
                yield from stage("fleet bound", self._bound_units(highest, share))
        yield from stage("fleet bound", self._branch_on_units(more))
        # Where the plan's units differ from the relaxation's, one for just those is tighter.
        if self._is_complete and job.state.score and abs(job.most_units - first.units) > 0.01:
            yield from stage(
                "linear relaxation", self._relax(Objective(cost=1, most_units=job.most_units))
            )
        yield from stage("linear relaxation", self._bound_by_the_morning())
        yield from self._try_kernel(first.kernel(0), objective)
        beyond = first.support // 2
        yield from self._try_kernel(first.kernel(beyond), objective)
        while job.are_units_open:
            beyond = 2 * beyond + 1
            if beyond >= first.size // 2:
                break
            yield from self._try_kernel(first.kernel(beyond), objective)

    def _relax(self, objective: Objective) -> Steps:
        """Solve the relaxation of the whole day, round it to a roster, and bound the cost."""
        job = self._job
        model = Model(job.problem, self._widened(self._domains, job.roster), objective, job.control)
        outcome = relax(model, job.control)
        if outcome.answer is Answer.SOLVED and outcome.values:
            self._relaxation = Relaxation(model, objective, outcome, len(self._domains))
            self._relaxed = model, objective, outcome
            job.route_and_offer(model.choices(outcome.values))
            self._bound_cost()
        yield outcome.effort

    def _bound_by_the_morning(self) -> Steps:
        """Where the relaxation leaves a wide gap in the cost, narrow it as morning.py says."""
        job, relaxed, self._relaxed = self._job, self._relaxed, None
        if not (self._is_complete and relaxed and job.state.score):
            return
        (model, objective, outcome), (units, cost) = relaxed, job.state.score
        trips = morning_trips(job.problem, min(self._peaks))
        if trips and job.state.lower_bound[1] < (1 - _WIDE_GAP) * cost:
            bound, effort = bound_with_whole_trains(model, outcome, trips, job.control)
            if math.isfinite(bound):
                job.incumbent.prove(bound - objective.unit * units)
            yield _MIP_EFFORT * effort

    @credited_to("linear relaxation")
    def _bound_cost(self) -> None:
        """Bound the cost by the latest relaxation. The bound rises as the incumbent loses units."""
        if self._is_complete and self._relaxation and self._job.most_units < math.inf:
            self._job.incumbent.prove(self._relaxation.least_cost(self._job.most_units))

    def _widened(self, domains: Sequence[Domain], roster: Roster | None) -> Sequence[Domain]:
        """Some domains with a roster's choices, so that no trip is left without one."""
        if roster is None:
            return domains
        return list(map(including, self._job.control.each(domains), roster.choices))

    def _solve(
        self,
        domains: Sequence[Domain],
        objective: Objective,
        grain: float = 1e-6,
        gap: float = 0,
        nodes: int | None = None,
    ) -> mip.Outcome:
        """Solve a model from the best roster on, and offer its plan. The limits are `mip.run`'s."""
        best = self._job.state.solution or self._job.roster
        domains = self._widened(domains, best)
        if not all(domains):
            return mip.Outcome(Answer.IMPOSSIBLE, math.inf, None, 0)
        outcome, _ = self._job.solve(domains, objective, best, grain, gap, nodes)
        self._bound_cost()
        return outcome

    def _try_kernel(self, domains: Sequence[Domain], objective: Objective) -> Steps:
        """Look briefly for a better plan in a kernel."""
        if self._job.state.score:
            objective = objective._replace(excess=None, most_units=self._job.most_units)
        yield (
            _MIP_EFFORT
            * self._solve(domains, objective, nodes=_KERNEL_NODES, gap=_KERNEL_GAP).effort
        )

    def _solve_exactly(self) -> Steps:
        """Find the fewest units, and then the least cost with that many."""
        job = self._job
        if not self._is_complete:
            self._relaxation = None  # it is of the old domains
            self._renew_domains()
        if job.are_units_open:
            # With a plan in hand, only one with fewer units is of interest.
            most = job.most_units if job.state.score is None else job.most_units - 1
            outcome = self._solve(self._domains, Objective(unit=1, most_units=most), grain=0.5)
            if self._is_complete:
                job.prove_units(outcome.bound, most)
            yield _MIP_EFFORT * outcome.effort
        yield from stage("neighbourhood search", Neighbourhoods(job, self._domains).mend())
        if job.state.score is None:
            return
        (units, cost), domains = job.state.score, self._domains
        if self._is_complete and self._relaxation:
            domains = self._relaxation.up_to(units, cost / job.problem.scale)
        outcome = self._solve(
            domains, Objective(cost=1, most_units=units, is_exact=True), grain=job.incumbent.grain
        )
        if self._is_complete and outcome.answer is not Answer.IMPOSSIBLE:
            job.incumbent.prove(outcome.bound)
        yield _MIP_EFFORT * outcome.effort
