"""Proofs about a stretch of the timetable, which carry over to the whole.

A *window* keeps some consecutive trains. The units in the yard when it opens may stand wherever
they like, and have no waiting left to do. So a plan for the whole that parks every unit gives a
plan for each window. It follows that a window without a plan forces a unit to be unparked, which
may be forbidden, and that the moves which disjoint windows need add up. The method is our own.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Generator, Iterator
from itertools import accumulate, groupby, pairwise

from attrs import define, evolve

from sidings.cpmodels.backends.compiled import is_compiled
from sidings.cpmodels.runtime.portfolio import IDLE, Steps
from sidings.cpmodels.runtime.results import Answer
from sidings.cpmodels.shunting import known
from sidings.cpmodels.shunting.bounds.needs import Need, Needs, count_within, gaps_of_moves
from sidings.cpmodels.shunting.exact import has_plan, is_manageable
from sidings.cpmodels.shunting.job import ShuntingJob
from sidings.cpmodels.shunting.problem import LONG_AGO, MOVES, NONE, UNPARKED, Problem, Slot, Unit

KNOWN = known.RULES_1_TO_8 | known.RULES_9_TO_13
"""The rules that `window` keeps for its own trains, and forgets for those before and after."""

# The number of trains in a part. Longer parts forget less at their start, and so can prove more,
# but their models are much harder.
_SHORTEST_WINDOW = 30
_LONGEST_WINDOW = 100

_REACHES = (15, 24, 30, 40, 50, 70)
"""How many trains on either side of a move are in the parts around it, one after the other."""

_NEIGHBOURHOOD = 8
"""Moves within a block of so many trains share the parts around them."""

_HANDICAP_WITHOUT_A_PLAN = 4
"""So many times the effort is booked, which leaves the searches more time for a first plan."""

# How many rigid stretches are tried, and the effort of a first question about any window. More
# refutes more scenarios, but takes time from the other tasks.
_MOST_RIGID_STRETCHES = 30
_FIRST_EFFORT = 0.5

_MOST_MOVES_AT_A_DEAD_END = 6
"""More lets the windows reach further back, but their models are then rarely refuted."""


def window(problem: Problem, first: int, stop: int) -> Problem:
    """The problem of events `first` to `stop - 1` and the gap before each. All must be parked."""
    carried = _carried_into(problem, first) if first else problem.standing
    events = problem.events[first:stop]
    arriving = [u for event in events if not event.departs for u in event.members]
    unit_of = {u: index for index, u in enumerate([*carried, *arriving])}
    slot_of = {
        s: index
        for index, s in enumerate(s for event in events if event.departs for s in event.members)
    }

    def cut_unit(u: int) -> Unit:
        unit = problem.units[u]
        if unit.arrival >= first:
            return evolve(unit, arrival=unit.arrival - first)
        if not first:
            return unit
        return Unit(
            unit.type, unit.length, unit.family, NONE, NONE, LONG_AGO, LONG_AGO, unit.demanded
        )

    def cut_slot(slot: Slot) -> Slot:
        return Slot(slot.type, slot.departure - first, unit_of.get(slot.demands, NONE), NONE)

    # The units may stand anywhere when the first train comes, and need not leave after the last.
    opens = events[0].time if first else LONG_AGO
    return evolve(
        problem,
        tracks=[track.since(opens, until=events[-1].time) for track in problem.tracks],
        units=[cut_unit(u) for u in unit_of],
        slots=[cut_slot(problem.slots[s]) for s in slot_of],
        events=[
            evolve(e, members=tuple((slot_of if e.departs else unit_of)[m] for m in e.members))
            for e in events
        ],
        gaps=problem.gaps[first:stop],
        allow_unparked=False,
    )


def _carried_into(problem: Problem, first: int) -> list[int]:
    """The units that are in the yard just before an event.

    Which of the units that nobody demands have left depends on the plan, but their number by type
    does not. Once their waiting is forgotten they are all alike, so any of them will do.
    """
    gone = [slot for slot in problem.slots if slot.departure < first]
    named = {slot.demands for slot in gone}
    unnamed = Counter(slot.type for slot in gone if slot.demands == NONE)
    carried = []
    for u, unit in enumerate(problem.units):
        if unit.arrival >= first or u in named:
            continue
        if not unit.demanded and unnamed[unit.type]:
            unnamed[unit.type] -= 1
        else:
            carried.append(u)
    return carried


def refute_rigid_stretches(job: ShuntingJob) -> Steps:
    """Look for a run of trains, too close for any move between them, that no layout can serve."""
    problem = job.problem
    runs = list(_rigid_stretches(problem)) if problem.rules <= KNOWN else []
    runs.sort(key=lambda run: -sum(event.length for event in problem.events[run[0] : run[1]]))
    for first, stop in job.control.each(runs[:_MOST_RIGID_STRETCHES]):
        if job.state.score is not None:
            return
        part = window(problem, first, stop)
        if not is_manageable(part, 0):
            continue
        # The layout is free when the window opens, so moves in the gap before it add nothing.
        outcome = has_plan(part, 0, job.control, _FIRST_EFFORT)
        if outcome.answer is Answer.IMPOSSIBLE:
            job.incumbent.raise_bound(
                [1],
                f"{job.time(first)} the {stop - first} trains from {job.train(first)} to "
                f"{job.train(stop - 1)} ({job.time(stop - 1)}) leave no time for a move between "
                "them, and there is no way to stand the units that lets them all arrive and leave",
            )
        yield outcome.effort


def refute_dead_ends(job: ShuntingJob) -> Steps:
    """While there is no plan, ask whether the few trains before the beams' dead end have any.

    Only windows with time for few moves are asked, since the model must allow them all.
    """
    problem = job.problem
    efforts: defaultdict[tuple[int, int], float] = defaultdict(lambda: _FIRST_EFFORT)
    while (
        problem.rules <= KNOWN and job.state.score is None and not job.state.lower_bound[UNPARKED]
    ):
        stop = job.dead_end + 1
        moves_from = _short_runs_before(problem, stop)
        first = min(moves_from, key=lambda first: efforts[first, stop], default=None)
        if first is None or efforts[first, stop] == math.inf:
            yield IDLE
            continue
        part, moves = window(problem, first, stop), moves_from[first]
        if not is_manageable(part, moves):
            efforts[first, stop] = math.inf
            continue
        outcome = has_plan(part, moves, job.control, efforts[first, stop])
        efforts[first, stop] *= 4 if outcome.answer is Answer.OPEN else math.inf
        if outcome.answer is Answer.IMPOSSIBLE:
            _refute(job, first, stop)
        yield outcome.effort


def _short_runs_before(problem: Problem, stop: int) -> dict[int, int]:
    """By their first event, the moves that fit between some trains that end at `stop - 1`.

    Of the runs with as many moves, only the longest is listed. The layout is free when a window
    opens, so moves in the gap before it add nothing.
    """
    moves_from, moves = {}, 0
    for first in range(stop - 1, max(0, stop - _SHORTEST_WINDOW), -1):
        if moves > _MOST_MOVES_AT_A_DEAD_END:
            break
        if problem.gaps[first].room:
            moves_from[first] = moves
        moves += problem.gaps[first].room
    return moves_from


def _refute(job: ShuntingJob, first: int, stop: int) -> None:
    """Record that a window has no plan, so that a unit would have to be unparked."""
    trains = f"the trains from {job.train(first)} to {job.train(stop - 1)} have"
    if stop - first == 1:
        trains = f"{job.train(first)} has"
    reason = f"{job.time(first)} {trains} no plan, however the yard stands before then"
    job.incumbent.raise_bound([1], reason)


def _rigid_stretches(problem: Problem) -> Iterator[tuple[int, int]]:
    """The `first` and `stop` of each longest run of trains with no room for a move between them."""
    for roomy, gaps in groupby(range(2, len(problem.events)), lambda g: problem.gaps[g].room > 0):
        if not roomy:
            run = list(gaps)
            yield run[0] - 1, run[-1] + 1


@define
class _Part:
    """A window of a long timetable, and what is known of it.

    Attributes:
        first: Its first event.
        stop: The event after its last.
        turn: Of parts whose next questions take the same effort, the lowest turn goes first.
        moves: How many moves it is proven to need.
        is_priced: Whether the bound from prices has been tried on it.
        settled: Whether nothing more can be proven of it.
        effort: For the next question about it.
    """

    first: int
    stop: int
    turn: int = 2
    moves: int = 0
    is_priced: bool = False
    settled: bool = False
    effort: float = _FIRST_EFFORT


def sum_over_days(job: ShuntingJob, needs: Needs) -> Steps:
    """Prove how many moves the parts of a long timetable need, and add them up.

    Some parts are fixed, and cover the timetable. The others lie around the moves of the best plan,
    where a proof is most likely to be found. Their questions take turns, the cheapest first.
    """
    if not job.problem.rules <= KNOWN:
        return
    fixed = [_Part(first, stop) for first, stop in pairwise(_boundaries(job.problem))]
    around: dict[int, _Part] = {}
    while len(fixed) > 1 and not job.state.lower_bound[UNPARKED] and job.state.open_key <= MOVES:
        parts = _open_parts(job, needs, fixed, around)
        if not parts:
            yield IDLE
            continue
        part = min(parts, key=lambda part: (part.effort, part.turn, part.moves))
        part.moves = max(part.moves, needs.within(part.first, part.stop))
        proven = part.moves
        effort = yield from _ask_about(job, part)
        if part.moves > proven:
            needs.add(Need(part.first, part.stop, part.moves))
            job.raise_bound((0, needs.total))
        # Until there is a plan, most questions are about parts that need no move.
        yield effort * (_HANDICAP_WITHOUT_A_PLAN if job.state.score is None else 1)


def _open_parts(
    job: ShuntingJob, needs: Needs, fixed: list[_Part], around: dict[int, _Part]
) -> list[_Part]:
    """The parts whose bound could rise. It cannot if the best plan makes no more moves there."""
    best = job.state.solution
    if best is None or best.unparked:
        return [part for part in fixed if not part.settled]
    gaps = gaps_of_moves(job.problem, best)
    doubted, parts = needs.unexplained(gaps), list(fixed)
    # Where moves are close together, the fixed parts serve as well, and never overlap.
    if len(doubted) <= len(fixed):
        for gap in job.control.each(doubted):
            part = around.get(gap // _NEIGHBOURHOOD)
            turn = part.turn + part.settled if part else 0
            if (part is None or part.settled) and turn < len(_REACHES):
                part = around[gap // _NEIGHBOURHOOD] = _around(job.problem, needs, gap, turn)
            parts += [part] if part else []
    return [
        part
        for part in parts
        if not part.settled
        and count_within(gaps, part.first, part.stop) > part.moves
        and count_within(doubted, part.first, part.stop)
    ]


def _around(problem: Problem, needs: Needs, gap: int, turn: int) -> _Part:
    """A part around a gap. By turns it keeps clear of the needs that count, or takes them in."""
    first, stop = max(0, gap - _REACHES[turn]), min(len(problem.events), gap + _REACHES[turn])
    for need in needs.counted:
        if need.stop <= first or stop <= need.first:
            continue
        if turn % 2 or need.first <= gap < need.stop:
            first, stop = min(first, need.first), max(stop, need.stop)
        elif need.stop <= gap:
            first = need.stop
        else:
            stop = need.first
    return _Part(first, stop, turn=turn)


def _ask_about(job: ShuntingJob, part: _Part) -> Generator[float, None, float]:
    """Try once to prove that a part needs a move more, and return the effort not yet yielded."""
    problem = window(job.problem, part.first, part.stop)
    # The model settles an easy part sooner than prices do, so it has the first try.
    if not part.is_priced and part.effort > _FIRST_EFFORT:
        part.is_priced = True
        part.moves = max(part.moves, (yield from _priced_bound(job, problem)))
        return 0
    if not is_manageable(problem, part.moves):
        part.settled = True
        return 0
    outcome = has_plan(problem, part.moves, job.control, part.effort)
    if outcome.answer is Answer.OPEN:
        part.effort *= 4
    elif outcome.answer is Answer.SOLVED:
        part.settled = True
    elif part.moves < problem.most_moves:
        part.moves += 1
    else:
        _refute(job, part.first, part.stop)
    return outcome.effort


def _priced_bound(job: ShuntingJob, problem: Problem) -> Generator[float, None, int]:
    """The moves that prices show a part to need. They often see what the model is slow to."""
    if not is_compiled("shunting"):
        return 0
    from sidings.cpmodels.shunting import _native, prices

    compiled = _native.Problem(problem)
    if not prices.can_be_priced(problem, compiled):
        return 0
    pricing = prices.Pricing(compiled, job.control)
    while not pricing.is_cold:
        yield from pricing.improve()
    return pricing.bound


def _boundaries(problem: Problem) -> list[int]:
    """The events at which the parts begin, and the end. They lie where the yard is emptiest."""
    changes = (-event.length if event.departs else event.length for event in problem.events)
    filled, cuts, end = list(accumulate(changes, initial=0)), [0], len(problem.events)
    while end - cuts[-1] > _LONGEST_WINDOW:
        reach = range(cuts[-1] + _SHORTEST_WINDOW, cuts[-1] + _LONGEST_WINDOW)
        # The first valley that is as deep as any within a shortest window of it.
        valleys = (
            e
            for e in reach
            if filled[e] == min(filled[e - _SHORTEST_WINDOW : e + _SHORTEST_WINDOW])
        )
        cuts.append(next(valleys, min(reach, key=filled.__getitem__)))
    return [*cuts, end]
