"""Prove that a site has no plan, from a few trains that are close in time.

Take any plan. Keep only the units of the trains in a window of time, and their moves that are under
way in it. Drop all tasks. What is left is a solution of the exact model for a small problem, the
excerpt, in which the units that were there before the window may stand anywhere. So few moves fit
into the window that the model can try every number of them. If none has a solution, the whole site
has no plan with all trains on time. This needs all routes to be listed. The method is our own.
"""

import copy
import math
from collections.abc import Generator, Iterator, Sequence

from attrs import evolve, frozen

from sidings.cpmodels.backends import cpsat
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.portfolio import Steps
from sidings.cpmodels.runtime.results import Answer
from sidings.cpmodels.site.job import SiteJob, Survey
from sidings.cpmodels.site.model import Sequencing
from sidings.cpmodels.site.problem import NONE, Allowance, Problem, Terminal
from sidings.scenarios.core.words import listed

# The largest window: its different train times, its units, and the moves that fit into it. Larger
# windows refute more sites, but each takes much longer to decide.
_MOST_TIMES = 5
_MOST_UNITS = 14
_MOST_MOVES = 20
# CP-SAT's deterministic seconds for each question in the first round. Less gets to the easy windows
# sooner, and repeats more work on the hard ones.
_FIRST_EFFORT = 0.5


@frozen
class Window:
    """The small problem of one window of time.

    Attributes:
        problem: The excerpt.
        may_fill: By its units and slots, whether the unit may fill the slot.
        most_moves: No more moves fit into the window.
    """

    problem: Problem
    may_fill: Sequence[Sequence[bool]]
    most_moves: int


def refute(job: SiteJob) -> Steps:
    """A task that tries all windows, with ever more effort, until one is impossible.

    It ends as soon as it is known whether all trains can be on time.
    """
    if (survey := job.survey()) is None or not survey.problem.network.is_complete:
        return
    undecided, effort = [(span, 0) for span in spans(survey.problem, job.control)], _FIRST_EFFORT
    while undecided:
        tried, undecided = undecided, []
        for span, moves in tried:
            score = job.state.score
            if job.allowance.trains or (score and not Allowance(*score[:-1]).trains):
                return
            window = excerpt(survey, *span)
            answer, moves = yield from ask(job, window, moves, effort)
            if answer is Answer.IMPOSSIBLE:
                job.require_lateness([_in_words(window.problem)])
                return
            if answer is Answer.OPEN:
                undecided.append((span, moves))
        effort *= 4


def ask(
    job: SiteJob, window: Window, least: int, effort: float
) -> Generator[float, None, tuple[Answer, int]]:
    """Try each number of moves from `least` up, until one is not impossible. Yields the effort
    spent.

    Returns:
        The last answer, which is IMPOSSIBLE only if all were, and the number of moves that it is
            for.
    """
    for moves in range(least, window.most_moves + 1):
        model = Sequencing(window.problem, window.may_fill, moves, job.control).model
        outcome = cpsat.run(model, job.control, effort, **cpsat.CLAUSE_LEARNING)
        yield outcome.effort
        if outcome.answer is not Answer.IMPOSSIBLE:
            return outcome.answer, moves
    return Answer.IMPOSSIBLE, window.most_moves


def spans(problem: Problem, control: Control) -> list[tuple[int, int]]:
    """The first and last second of each window that is small enough, the smallest first."""
    trains = [train for train in (*problem.sources, *problem.sinks) if train.side != NONE]
    times = sorted({train.time for train in trains})
    found = []
    for index, first in enumerate(times):
        control.check()
        for last in times[index : index + _MOST_TIMES]:
            own = list(_within(trains, first, last))
            most, units = _most_moves(problem, first, last), sum(train.size for train in own)
            if len(own) > 1 and units <= _MOST_UNITS and most <= _MOST_MOVES:
                found.append((most, first, last))
    return [(first, last) for _, first, last in sorted(found)]


def _within(trains: Sequence[Terminal], first: int, last: int) -> Iterator[Terminal]:
    """Those of the trains that arrive or depart in a window."""
    return (train for train in trains if train.side != NONE and first <= train.time <= last)


def _most_moves(problem: Problem, first: int, last: int) -> int:
    """How many moves fit into a window, if each unit makes the shortest ones alone."""
    spans = [(train.size, last - train.time) for train in _within(problem.sources, first, last)]
    spans += [(train.size, train.time - first) for train in _within(problem.sinks, first, last)]
    return sum(size * math.ceil(span / problem.shortest_leg) for size, span in spans)


def excerpt(survey: Survey, first: int, last: int) -> Window:
    """The small problem for the trains from the second `first` to the second `last`."""
    whole, may_fill = survey.problem, survey.reach.may_fill
    part = copy.copy(whole)
    part.window, part.sources, part.sinks, part.units = (first, last), [], [], []
    slots: list[int] = []
    for sink in _within(whole.sinks, first, last):
        part.sinks.append(evolve(sink, first=len(slots)))
        slots += sink.members
    part.slots, rows = [whole.slots[s] for s in slots], []

    def add(source: Terminal, units: Sequence[int]) -> None:
        part.sources.append(evolve(source, first=len(part.units)))
        part.units += [
            whole.units[u]._replace(source=len(part.sources) - 1, tasks=()) for u in units
        ]

    for source in _within(whole.sources, first, last):
        add(source, source.members)
        rows += [[may_fill[u][s] for s in slots] for u in source.members]
    # A slot may also be filled by a unit that was there before. Without their tasks, all units of
    # the slot's type are alike, so one stand-in for each slot is enough.
    there_before = [u for s in whole.sources if s.time < first or s.side == NONE for u in s.members]
    for slot in slots:
        earlier = (u for u in there_before if may_fill[u][slot])
        if (u := next(earlier, None)) is not None:
            kind = whole.scenario.fleet[whole.ids[u]].type
            add(Terminal("", NONE, NONE, whole.start, 0, (kind,)), [u])
            rows.append([s == slot for s in slots])
    return Window(part, rows, _most_moves(whole, first, last))


def _in_words(problem: Problem) -> str:
    """The reason for an excerpt that has no solution."""
    when = problem.scenario.when
    trains = [(t.time, f"{t.name} arrives at {when(t.time)}") for t in problem.sources if t.name]
    trains += [(t.time, f"{t.name} departs at {when(t.time)}") for t in problem.sinks]
    return (
        f"train {listed(words for _, words in sorted(trains))}; no moves get these in and out in "
        "time, even with the rest of the site empty"
    )
