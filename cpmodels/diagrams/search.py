"""Runs the compiled search as a task, in rounds that get ever longer.

Each round first tries to do with fewer units, and then lowers the cost by simulated annealing. The
moves are in native/: they take blocks off some trips, and put them back along shortest paths. Only
the trips' choices are taken from the result, and routing.py connects them afresh. So the search can
neither break a rule of turning nor prove anything. The method is our own.

*Work* is the search's own count of its steps. Unlike time, it is the same in every run.
"""

import math
import random
from collections.abc import Sequence
from contextlib import suppress
from itertools import count

from sidings.cpmodels.diagrams import _native
from sidings.cpmodels.diagrams.domains import Domain
from sidings.cpmodels.diagrams.fleet_bounds import longest_trains
from sidings.cpmodels.diagrams.graph import TooLarge
from sidings.cpmodels.diagrams.job import DiagramsJob
from sidings.cpmodels.diagrams.neighbourhoods import Neighbourhoods
from sidings.cpmodels.diagrams.packing import Packed
from sidings.cpmodels.diagrams.regions import plan_regions
from sidings.cpmodels.diagrams.roster import Roster
from sidings.cpmodels.runtime.portfolio import Steps, stage

_WORK_A_SECOND = 3e7
"""The work that counts as a second of effort. More gives the search more turns than the models."""

_LONGEST_SLICE = 1_500_000
"""The most work in one call. More has less overhead, and notices a stop later."""

_FIRST_ROUND = 2_000
"""The first round's work for each trip. More gives a better first result, but later."""

_LONGEST_ROUND = 600_000
"""The most work for each trip in a round. More cools more slowly, with fewer restarts."""

_PATIENCE = 20_000
"""The work for each trip on removing one unit. More succeeds more often, but tries fewer units."""

_ROUNDS_ALONE, _ROUNDS_WITHOUT_A_GUIDE = 3, 12
"""The rounds before neighbourhoods join in, with a guide and without one.

They are slow for as long as the best roster has many units to spare.
"""

_DIVES = 6
"""The dives in each round. More leaves less time for the compiled search and the neighbourhoods."""

_PROMISING = 10
"""How much likelier a dive is where it may save a unit. More neglects the cost of other regions."""

_AFTER_A_DIVE = 60_000
"""The most work for each trip on polishing a dive's roster. More leaves time for fewer dives."""

_HOT, _WARM, _MILD, _COLD = 0.2, 0.05, 0.03, 0.01
"""Temperatures, in costs of a typical trip. Annealing goes from one of the others down to cold.

Higher ones escape from deeper local optima, and undo more of a good roster.
"""


class Search:
    """One search, with a seed that depends on its `number`. The job must have a roster."""

    def __init__(self, job: DiagramsJob, number: int) -> None:
        self._job = job
        self._trips = len(job.problem.trips)
        self._base = self._best
        pairs = zip(job.problem.trains, self._base.choices, strict=True)
        self._packed = Packed(
            job.problem, [(*trains, own.train) for trains, own in pairs], job.control
        )
        seed = (job.control.seed << 16) + number
        self._native = _native.Search(_native.Problem(self._packed), seed)
        self._random = random.Random(seed)
        self._has_unrouted_solution = False
        self._since_routing = 0.0
        self._domains: Sequence[Domain] = ()
        self._neighbourhoods: Neighbourhoods | None = None
        # Each task that solves models needs a process for them, so only the first search does.
        if number == 0:
            self._domains, _ = job.problem.domains(longest_trains(job), job.control)
            self._neighbourhoods = Neighbourhoods(job, self._domains)

    def run(self) -> Steps:
        """Search until the solve ends.

        The more often removing a unit fails, the less it is tried.
        """
        with suppress(TooLarge):
            yield from stage("kernel search", plan_regions(self._job, self._domains))
        length, failures = _FIRST_ROUND, 0
        for number in count():
            before = self._best.rank[:2]
            work = length * self._trips
            yield from self._shrink(work if self._best.excess else work // (1 + failures))
            failures = failures + 1 if self._best.rank[:2] == before else 0
            if not self._best.excess:
                heat = _WARM if number % 2 and failures else _HOT
                yield from self._polish(work, _MILD if self._job.guides else heat)
            yield from self._dive(work)
            yield from stage("neighbourhood search", self._solve_models(number))
            length = min(_LONGEST_ROUND, length * 3 // 2)

    def _dive(self, work: int) -> Steps:
        """Dive from the job's guides, and polish each roster that has as few units as the best."""
        for _ in range(_DIVES if self._job.guides else 0):
            guides = list(self._job.guides)
            weights = [_PROMISING if guide.may_save_a_unit else 1 for guide in guides]
            (guide,) = self._random.choices(guides, weights)
            roster = yield from stage("kernel search", guide.dive_again(self._random))
            if roster and roster.rank[:2] == (0, self._best.units):
                yield from self._polish(min(work, _AFTER_A_DIVE * self._trips), _MILD, roster)

    def _solve_models(self, rounds: int) -> Steps:
        """Mend the best roster's order, and after the first rounds search its neighbourhoods."""
        try:
            if self._neighbourhoods:
                yield from self._neighbourhoods.mend()
                if rounds >= (_ROUNDS_ALONE if self._job.guides else _ROUNDS_WITHOUT_A_GUIDE):
                    yield from self._neighbourhoods.descend()
        except TooLarge:
            self._neighbourhoods = None

    @property
    def _best(self) -> Roster:
        assert self._job.roster is not None
        return self._job.roster

    @property
    def _is_overtaken(self) -> bool:
        """Whether another task has found a roster with fewer units, or fewer beyond the fleet."""
        return self._best.rank[:2] < self._base.rank[:2]

    def _adopt(self, roster: Roster | None = None) -> None:
        """Go on from a roster, or else from the job's best."""
        self._base, self._has_unrouted_solution = roster or self._best, False
        self._native.adopt(self._packed.days(self._base.days))

    def _shrink(self, work: int) -> Steps:
        """Try to remove units for so much work. Each success earns as much again."""
        self._adopt()
        step, left = min(work, _LONGEST_SLICE), work
        while left > 0 and self._job.are_units_open:
            if self._is_overtaken:
                self._adopt()
            has_shrunk = self._native.shrink(step, _PATIENCE * self._trips)
            left = work if has_shrunk else left - step
            yield self._account(step, has_shrunk)
        self._route()

    def _polish(self, work: int, heat: float, roster: Roster | None = None) -> Steps:
        """Anneal the cost of a roster, or of the best, for so much work. It cools from `heat`."""
        steps, done = max(8, math.ceil(work / _LONGEST_SLICE)), 0
        self._adopt(roster)
        while done < steps:
            if self._is_overtaken:
                self._adopt()
                heat, done = _WARM, 0
            done += 1
            is_better = self._native.polish(work // steps, heat * (_COLD / heat) ** (done / steps))
            yield self._account(work // steps, is_better)
        self._route()

    def _account(self, work: int, is_better: bool) -> float:
        """Note a slice of work, and return its effort. Routing gets at most a tenth as much."""
        self._has_unrouted_solution |= is_better
        effort = 1e-3 + work / _WORK_A_SECOND
        self._since_routing += effort
        if self._since_routing > 10 * self._job.routing_effort:
            self._route()
        return effort

    def _route(self) -> None:
        """Connect and offer the search's best solution, if it is new."""
        if self._has_unrouted_solution:
            found = self._job.route_and_offer(self._packed.choices(self._native.best(self._trips)))
            self._base = min(self._base, found or self._base, key=lambda roster: roster.rank)
            self._has_unrouted_solution, self._since_routing = False, 0
