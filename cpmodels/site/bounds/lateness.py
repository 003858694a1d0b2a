"""The task that asks the model of `timetable` how late a night must be.

Where lateness is allowed, it minimises one key of the objective after the other, with the earlier
keys held at their bounds. Elsewhere it asks only whether the times can be kept, and if not, why.
It needs all routes to be listed.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress

from attrs import evolve

from sidings.cpmodels.backends import cpsat
from sidings.cpmodels.runtime.control import Stopped
from sidings.cpmodels.runtime.portfolio import IDLE, Steps
from sidings.cpmodels.runtime.results import Answer
from sidings.cpmodels.site.bounds.timetable import Scope, TimetableModel
from sidings.cpmodels.site.job import NOT_EVEN_LATE, SiteJob, Survey
from sidings.cpmodels.site.passages import Passage, Passages
from sidings.cpmodels.site.problem import PUNCTUAL, Allowance
from sidings.cpmodels.site.survey import widest_allowance
from sidings.scenarios.core.words import listed

# The model grows with the square of the units. More are slow to build, and seldom give a bound.
_MOST_UNITS = 150
# CP-SAT's deterministic seconds for the first question, and for each that only shortens a reason.
_FIRST_EFFORT = 0.5
_EFFORT_FOR_A_REASON = 0.2

_TRAINS, _MINUTES, _TASKS, _MOVES = range(4)


def by_timetable(job: SiteJob) -> Steps:
    """A task that bounds lateness and undone tasks, or proves that there must be some."""
    if (survey := job.survey()) is None or not survey.problem.network.is_complete:
        return
    if max(len(survey.problem.units), len(survey.problem.slots)) <= _MOST_UNITS:
        yield from _bound(job) if job.scenario.allow_late else _refute(job, survey)


def _bound(job: SiteJob) -> Steps:
    """Work on the first key that neither a plan nor this model has settled."""
    # A question is known by the bounds on the keys before the one that it is about.
    efforts, answered = defaultdict[tuple[int, ...], float](lambda: _FIRST_EFFORT), set()
    while not job.incumbent.is_decided:
        state = job.state
        bound, allowance = state.lower_bound, Allowance(*state.lower_bound[:-1])
        is_met = state.score is not None and state.score[:-1] == allowance
        keys = range(state.open_key if state.score else _TRAINS, _MOVES + 1)
        keys = keys if allowance.trains else range(_TASKS, _TASKS + (not is_met))
        if (key := next((k for k in keys if bound[:k] not in answered), None)) is None:
            if is_met:
                return
            yield IDLE
            continue
        outcome = _minimise(job, allowance, key, efforts[bound[:key]])
        efforts[bound[:key]] *= 3
        if outcome.answer is not Answer.OPEN:
            answered.add(bound[:key])
        yield outcome.effort


def _minimise(job: SiteJob, allowance: Allowance, key: int, effort: float) -> cpsat.Outcome:
    """Bound one key for the plans that have the allowance's values in the keys before it."""
    survey = job.survey_for(allowance._replace(tasks=1))
    assert survey
    widest = widest_allowance(survey.problem)
    if not allowance.trains:
        widest = Allowance(tasks=widest.tasks)
    passages = Passages(survey.problem, widest, job.control)
    timetable = TimetableModel(survey, passages, Scope(has_tasks=key >= _TASKS), job.control)
    for value, most in zip(timetable.keys[:key], allowance, strict=False):
        timetable.model.add(value <= most)
    timetable.model.minimize(timetable.keys[key])

    def record(least: int) -> None:
        if key == _MOVES:
            job.raise_bound(least, allowance)
        else:
            job.raise_allowance(_ending_in(allowance[:key], least))

    outcome = cpsat.run(timetable.model, job.control, effort, on_bound=record, **cpsat.BY_CORES)
    if outcome.answer is not Answer.IMPOSSIBLE:
        record(outcome.bound)
    elif key == _TRAINS:
        job.incumbent.refute([NOT_EVEN_LATE])
    else:
        job.raise_allowance(_ending_in(allowance[: key - 1], allowance[key - 1] + 1))
    return outcome


def _ending_in(first: Sequence[int], last: int) -> Allowance:
    """The allowance with these values in its first keys, and nothing in the rest."""
    values = [*first, last]
    return Allowance(*values)


def _refute(job: SiteJob, survey: Survey) -> Steps:
    """Ask whether the times can be kept, until that or a plan is known."""
    passages, effort = Passages(survey.problem, PUNCTUAL, job.control), _FIRST_EFFORT

    def ask(scope: Scope, effort: float = _EFFORT_FOR_A_REASON) -> cpsat.Outcome:
        model = TimetableModel(survey, passages, scope, job.control).model
        return cpsat.run(model, job.control, effort, **cpsat.CLAUSE_LEARNING)

    while job.state.score is None:
        outcome = ask(Scope(), effort)
        if outcome.answer is Answer.IMPOSSIBLE:
            scope = _narrowest(passages, lambda scope: ask(scope).answer is Answer.IMPOSSIBLE)
            job.incumbent.refute([_in_words(survey, scope)])
        if outcome.answer is not Answer.OPEN:
            return
        yield outcome.effort
        effort *= 4


def _narrowest(passages: Passages, is_impossible: Callable[[Scope], bool]) -> Scope:
    """Leave out of an impossible model what it does not need, as far as there is time."""
    line = sorted(passages.all, key=lambda each: each.train.time)
    scope = Scope(line)
    with suppress(Stopped):
        if is_impossible(narrower := evolve(scope, has_staff=False)):
            scope = narrower
        if is_impossible(narrower := evolve(scope, has_tasks=False)):
            scope = narrower
        for from_the_front in (False, True):
            step = len(line)
            while step := min(step, len(line)):
                shorter = line[step:] if from_the_front else line[:-step]
                if is_impossible(narrower := evolve(scope, passages=shorter)):
                    line, scope = shorter, narrower
                else:
                    step //= 2
    return scope


def _in_words(survey: Survey, scope: Scope) -> str:
    """The reason for a model that has no solution."""
    problem, when = survey.problem, survey.problem.scenario.when
    line: list[Passage] = list(scope.passages or ())
    needs, lacks = [], []
    if line:
        first, last = (when(each.train.time) for each in (line[0], line[-1]))
        gateways = listed(dict.fromkeys(problem.tracks[each.train.track].name for each in line))
        names = listed(each.train.name for each in line)
        trains = f"the trains {names}" if len(line) > 1 else f"train {names}"
        due = f"at {first}" if first == last else f"from {first} to {last}"
        needs.append(f"get {trains}, due {due}, through {gateways}")
        lacks.append("the way in and out takes one train at a time")
        if problem.network.closed:
            lacks[-1] += " while it is open"
    tasks = {task for unit in problem.units for task, _ in unit.tasks} if scope.has_tasks else set()
    if tasks:
        facilities = zip(problem.scenario.facilities, problem.facilities, strict=True)
        names = listed(given.name for given, own in facilities if not tasks.isdisjoint(own.tasks))
        needs.append("do all tasks")
        lacks.append(f"there is only so much capacity at {names}")
    if scope.has_staff and problem.scenario.staff:
        lacks.append("too few of the staff are on shift")
    words = f"there is no time to {listed(needs or ['get the units to their trains'])}"
    words += ", even by the quickest routes and with no train in another's way inside"
    return f"{words}: {listed(lacks)}" if lacks else words
