"""What the tasks of one solve share: the best plan, the lower bound, and a survey of the site.

Where lateness is allowed, the objective has three keys before the moves. Their values in the lower
bound are the job's `allowance`. No plan does better than that, so a bound on the moves need hold
only for the plans that use exactly this allowance. If there is no such plan, the allowance grows.
Without lateness the allowance is always nothing, and a site that has no plan within it has none.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import closing

from attrs import evolve

from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.incumbent import NO_CEILING, Incumbent, Score
from sidings.cpmodels.runtime.job import Job
from sidings.cpmodels.runtime.methods import PRECHECKS, credited_to
from sidings.cpmodels.runtime.portfolio import IDLE, Steps
from sidings.cpmodels.site.passages import Passages
from sidings.cpmodels.site.prechecks import impossible_tasks, reasons_to_be_late
from sidings.cpmodels.site.problem import PUNCTUAL, Allowance, Problem
from sidings.cpmodels.site.survey import (
    MOST_REASONS,
    Survey,
    most_moves,
    on_time_without_tasks,
    surveyed,
    widest_allowance,
)
from sidings.scenarios.site import Arrive, Depart, Move, Service, SitePlan, SiteScenario

__all__ = ["MOST_REASONS", "NOT_EVEN_LATE", "SiteJob", "Survey"]

_SEARCHED_IN_VAIN = "no choice of matching, moves and work lets every train come and go in time"
NOT_EVEN_LATE = "no choice of matching and moves lets every train come and go, however late"
_TOO_MANY_ROUTES = "the layout has too many routes to list, so only the quickest are tried"


class SiteJob(Job[SitePlan]):
    """One solve for a site.

    Attributes:
        scenario: The site.
        most_moves: No plan has more moves than this. It is set by the survey.
        moves_by_kin: By allowance and kinship, a lower bound on the moves of those units alone.
    """

    def __init__(self, scenario: SiteScenario, control: Control) -> None:
        self.scenario = scenario
        self._required = {
            (unit.id, task.name)
            for unit in scenario.fleet.values()
            for task in unit.tasks
            if not task.optional
        }
        ceilings = {"moves": NO_CEILING}
        if scenario.allow_late:
            ceilings = {
                "late_trains": len(scenario.arrivals) + len(scenario.departures),
                "late_minutes": NO_CEILING,
                "tasks_undone": len(self._required),
            } | ceilings
        super().__init__(control, Incumbent(tuple(ceilings), tuple(ceilings.values())))
        self.most_moves = NO_CEILING
        self.moves_by_kin: dict[Allowance, dict[int, int]] = {}
        # Empty until the survey is made, and then its one result.
        self._surveys: list[Survey | None] = []
        # No plan leaves fewer tasks undone, however late it is.
        self._least_undone = 0
        # No train can be more minutes late.
        self._longest_delay = NO_CEILING

    @property
    def allowance(self) -> Allowance:
        """The late trains, late minutes and undone tasks in the lower bound."""
        return Allowance(*self.state.lower_bound[:-1])

    def open_moves(self, allowance: Allowance) -> range:
        """The numbers of moves that a better plan with just this allowance might have."""
        state = self.state
        if Allowance(*state.lower_bound[:-1]) != allowance or state.reasons:
            return range(0)
        is_met = state.score is not None and Allowance(*state.score[:-1]) == allowance
        stop = state.score[-1] if state.score and is_met else self._most_moves(allowance) + 1
        return range(state.lower_bound[-1], stop)

    def score(self, plan: SitePlan) -> Score:
        """The objective of a valid plan."""
        moves = sum(isinstance(action, Move) for action in plan.actions)
        if not self.scenario.allow_late:
            return (moves,)
        due = {t.name: t.time for t in (*self.scenario.arrivals, *self.scenario.departures)}
        minutes = [
            math.ceil((action.time - due[action.train]).total_seconds() / 60)
            for action in plan.actions
            if isinstance(action, Arrive | Depart) and action.time is not None
        ]
        services = (action for action in plan.actions if isinstance(action, Service))
        undone = self._required - {(unit, each.task) for each in services for unit in each.units}
        return sum(map(bool, minutes)), sum(minutes), len(undone), moves

    def offer(self, plan: SitePlan) -> None:
        """Keep a valid plan if it is better than the best so far."""
        self.incumbent.offer(plan, self.score(plan))

    def raise_bound(self, moves: int, allowance: Allowance = PUNCTUAL) -> None:
        """Record that every plan with just this allowance has at least so many moves.

        No plan may be better than the allowance. That is so if the job has had it as its own.
        """
        if moves > self._most_moves(allowance):
            self.rule_out(allowance, [_SEARCHED_IN_VAIN])
        elif self.scenario.allow_late:
            self.incumbent.raise_bound([*allowance, moves], NOT_EVEN_LATE)
        else:
            self.incumbent.raise_bound([moves], _SEARCHED_IN_VAIN)

    def rule_out(self, allowance: Allowance, reasons: Sequence[str]) -> None:
        """Record that no plan has this allowance or a better one."""
        if self.scenario.allow_late:
            self.raise_allowance(allowance._replace(tasks=allowance.tasks + 1))
        else:
            self.incumbent.refute(reasons)

    def require_lateness(self, reasons: Sequence[str]) -> None:
        """Record that in no plan all trains are on time, even if tasks are left undone."""
        if self.scenario.allow_late:
            self.raise_allowance(Allowance(trains=1))
        else:
            self.incumbent.refute(reasons)

    def raise_allowance(self, least: Allowance) -> None:
        """Record that no plan is better than this in the three keys before the moves."""
        trains, minutes, tasks = least
        if tasks > len(self._required):
            minutes, tasks = minutes + 1, 0
        if minutes > trains * self._longest_delay:
            trains, minutes, tasks = trains + 1, 0, 0
        # Each late train counts for at least a minute.
        if minutes < trains:
            minutes, tasks = trains, 0
        allowance = Allowance(trains, minutes, max(tasks, self._least_undone))
        if allowance > self.allowance:
            self.incumbent.raise_bound(allowance, NOT_EVEN_LATE)
            if self._surveys and (survey := self._surveys[0]):
                self._count_passages(survey)

    def survey(self) -> Survey | None:
        """The survey, which the first task that asks makes. None if there is nothing to search."""
        with self._lock:
            if not self._surveys:
                self._surveys.append(self._survey())
        return self._surveys[0]

    def survey_for(self, allowance: Allowance) -> Survey | None:
        """The survey that says most about the plans with just this allowance.

        Its problem has the end that holds for those plans.
        """
        survey = self.survey()
        return survey and _narrowed(survey, allowance)

    def for_each_allowance(self, work: Callable[[Survey, Allowance], Steps]) -> Steps:
        """A task that does some work on the moves, and begins it anew when the allowance grows."""
        while survey := self.survey_for(allowance := self.allowance):
            with closing(work(survey, allowance)) as steps:
                for effort in steps:
                    yield effort
                    if self.allowance != allowance:
                        break
            while self.allowance == allowance:
                score = self.state.score
                if not self.scenario.allow_late or (score and score[:-1] == allowance):
                    return
                yield IDLE

    def _most_moves(self, allowance: Allowance) -> int:
        """No plan within this allowance has more moves."""
        survey = self._surveys[0] if self._surveys else None
        return most_moves(survey.problem, allowance) if survey else self.most_moves

    @credited_to(PRECHECKS)
    def _survey(self) -> Survey | None:
        problem = Problem(self.scenario, self.control)
        if not problem.network.is_complete:
            self.warnings.append(_TOO_MANY_ROUTES)
        survey = surveyed(problem, self.control)
        if not isinstance(survey, Survey):
            if survey:
                self.incumbent.refute(survey)
            return None
        self.most_moves = most_moves(problem, widest_allowance(problem))
        if self.scenario.allow_late:
            if survey.least_moves > self.most_moves:
                self.incumbent.refute([NOT_EVEN_LATE])
                return None
            survey = evolve(survey, punctual=self._survey_on_time(problem))
            self._count_passages(survey)
        else:
            self.raise_bound(survey.least_moves)
        return survey

    def _survey_on_time(self, late: Problem) -> Survey | None:
        """The survey of the site without lateness. What rules that out raises the allowance."""
        scenario, control = self.scenario, self.control
        self._longest_delay = math.ceil((late.late_end - late.start) / 60)
        self._least_undone = len(impossible_tasks(scenario))
        self.raise_allowance(PUNCTUAL)
        if reasons := reasons_to_be_late(scenario, control):
            self.require_lateness(reasons)
            return None
        if not self._least_undone:
            punctual = evolve(scenario, allow_late=False)
            found = surveyed(Problem(punctual, control, late.network), control)
            if isinstance(found, Survey):
                return found
            if found:
                self.rule_out(PUNCTUAL, found)
        found = surveyed(Problem(on_time_without_tasks(scenario), control, late.network), control)
        if found and not isinstance(found, Survey):
            self.require_lateness(found)
        return None

    def _count_passages(self, survey: Survey) -> None:
        """Bound the moves of the plans with the present allowance."""
        allowance = self.allowance
        problem = _narrowed(survey, allowance).problem
        moves = Passages(problem, allowance, self.control).least_moves
        # Ruling the allowance out is left to the tasks, or this might go through all of them.
        moves = min(moves, most_moves(problem, allowance))
        self.incumbent.raise_bound([*allowance, moves], NOT_EVEN_LATE)


def _narrowed(survey: Survey, allowance: Allowance) -> Survey:
    """See `SiteJob.survey_for`."""
    if allowance.trains:
        return evolve(survey, problem=survey.problem.in_overtime())
    return (allowance == PUNCTUAL and survey.punctual) or survey
