"""Runs the searches for yards that need many moves. They are compiled; see native/stacks.hpp.

They see each track as a stack, and relax the rules about time. Three of them work side by side:

- Iterative deepening proves how many moves the relaxation needs. If each track has one open end and
  each move one unit, every real plan that parks all units is a plan of the relaxation, so that
  number is a lower bound.
- A beam search with greedy rollouts builds plans for a given matching.
- Rerouting takes moves out of a plan, whichever task has found it.

A plan is offered only after the real rules have passed it. Which task suits a yard is not known in
advance, so each claims a large share of the cores only while it is ahead of the others.
"""

from collections import defaultdict, deque
from collections.abc import Generator, Sequence
from itertools import count

from sidings.cpmodels.runtime.portfolio import IDLE, Steps, Task
from sidings.cpmodels.shunting import _native, known
from sidings.cpmodels.shunting.job import ShuntingJob
from sidings.cpmodels.shunting.problem import MOVES, NONE, UNPARKED, Problem
from sidings.cpmodels.shunting.schedule import Schedule, from_plain

KNOWN = known.RULES_1_TO_8 | known.RULES_9_TO_13
"""The rules of which the stacks are a relaxation: each of them only takes plans away."""

MANY_MOVES = 5
"""From about so many moves on, these searches are ahead of the annealer and the exact model."""

# A task's share while it is ahead, and by how much that is divided while it is not. A greater
# difference wastes less on the wrong task, but is slower to find out that it has become right.
_SHARE = 20
_HANDICAP = 150

_MOST_MOVES = 20_000
"""Deepening ends at this bound, beyond which its counters could overflow."""

_PROVABLE_GAP = 4
"""Each move more takes many times as long to prove, so beyond this gap plans deserve the time."""

# Rough speeds, which turn counted work into effort, and the effort of one slice.
_YARDS_A_SECOND = 4e6
_ROLLOUT_STEPS_A_SECOND = 1.5e7
_HANDLINGS_A_SECOND = 1e8
_SLICE = 0.01

_REROUTING_TO_BEAM = 1.5
"""How long a beam's plan is rerouted, as a multiple of the beam's time. More means fewer beams."""

_MOST_PLACES = 4_000_000
"""Places on all tracks, times the trains or a beam's width. This keeps within about 100 MB."""

_MOST_LOOKS_AT_A_PLAN = 100_000_000
"""Trains times tracks times places: the work of trying one plan, which cannot be interrupted."""


def tasks(job: ShuntingJob, threads: int) -> list[Task]:
    """Those of the searches that apply to a job. This also gives the job a first bound."""
    problem = job.problem
    size = _places(problem) * len(problem.events)
    if not (problem.rules <= KNOWN and problem.most_moves and problem.units) or size > _MOST_PLACES:
        return []
    found = []
    if problem.units_per_move == 1 and not any(all(track.open) for track in problem.tracks):
        signal = _native.Signal()
        search = _native.Deepening(job.compiled(problem), signal)
        job.raise_bound((0, search.bound()))
        found.append(Task(deepen(job, search, signal), share=_SHARE, name="iterative deepening"))
    has_start = all(problem.units[u].start_track != NONE for u in problem.standing)
    if has_start and size * len(problem.tracks) <= _MOST_LOOKS_AT_A_PLAN:
        found.append(Task(reroute(job), share=_SHARE / 3, name="rerouting"))
        # The greedy rules cannot put a train of several units together.
        if all(len(event.members) == 1 for event in problem.events if event.departs):
            found += (
                Task(roll_out(job, n), share=_SHARE, name="rollout beam")
                for n in range(max(2, threads - 1))
            )
    return found


def deepen(job: ShuntingJob, search: _native.Deepening, signal: _native.Signal) -> Steps:
    """Raise the bound until the relaxation is solved, and offer its plan if that is a real one."""
    # If the stacks have no plan at all, the bound rises until it shows that a unit must stay out.
    while not search.finished() and search.bound() <= min(job.problem.most_moves, _MOST_MOVES):
        with job.control.on_stop(signal.set):
            work = search.advance(round(_SLICE * _YARDS_A_SECOND))
        job.raise_bound((0, search.bound()))
        if found := search.schedule():
            job.offer(from_plain(found))
        state = job.state
        if state.lower_bound[UNPARKED]:
            return
        is_ahead = search.bound() >= max(1, state.lower_bound[MOVES])
        is_close = state.score is None or state.score[MOVES] - search.bound() <= _PROVABLE_GAP
        yield _claimed(1e-4 + work / _YARDS_A_SECOND, is_ahead and is_close)


def roll_out(job: ShuntingJob, number: int) -> Steps:
    """Run ever wider beams, and reroute the plan of each. `number` varies the search."""
    compiled, signal = job.compiled(job.problem), _native.Signal()
    widest = max(1, _MOST_PLACES // 4 // _places(job.problem))
    is_ahead = job.state.lower_bound[MOVES] >= MANY_MOVES
    for run in count():
        if job.state.open_key > MOVES:
            return
        best = job.state.solution
        matching = best.served_by if best else _first_come_first_served(job.problem)
        if matching is None:
            return
        width = min(round(1.7 ** min(run, 30)), widest)
        seed = (job.control.seed << 24) + (number << 16) + run
        # Every second task also tries moves that do not dig out the next unit to leave.
        beam = _native.RolloutBeam(compiled, matching, width, bool(number % 2), seed, signal)
        plan, spent = None, 0.0
        while not beam.finished():
            with job.control.on_stop(signal.set):
                work = beam.advance(round(_SLICE * _ROLLOUT_STEPS_A_SECOND))
            if found := beam.take_schedule():
                job.offer(plan := from_plain(found))
            effort = 1e-4 + work / _ROLLOUT_STEPS_A_SECOND
            spent += effort
            yield _claimed(effort, is_ahead)
        if plan is not None:
            rerouter = _native.Rerouter(compiled, seed, signal)
            plan = yield from _rerouted(job, rerouter, signal, plan, spent, is_ahead)
        is_ahead = plan is not None and _rivals_the_best(job, plan)


def _rerouted(
    job: ShuntingJob,
    rerouter: _native.Rerouter,
    signal: _native.Signal,
    plan: Schedule,
    beam_effort: float,
    is_ahead: bool,
) -> Generator[float, None, Schedule]:
    """Reroute a beam's plan for a time that grows with the beam's. Returns the best plan found."""
    left = _REROUTING_TO_BEAM * beam_effort if rerouter.adopt(plan) else 0
    while left > 0:
        effort = min(left, _SLICE)
        plan = _reroute_a_slice(job, rerouter, signal, effort) or plan
        left -= effort
        yield _claimed(effort, is_ahead)
    return plan


def reroute(job: ShuntingJob) -> Steps:
    """Reroute the best plan, for as long as its moves are not proven fewest."""
    signal = _native.Signal()
    rerouter = _native.Rerouter(job.compiled(job.problem), job.control.seed, signal)
    own: Schedule | None = None
    is_usable, slices_in_vain = False, 0
    while (state := job.state).open_key <= MOVES:
        if state.solution is not None and state.solution is not own:
            own = state.solution
            is_usable = len(own.moves) >= MANY_MOVES and rerouter.adopt(own)
        if not is_usable:
            yield _claimed(IDLE / 10, False)
            continue
        found = _reroute_a_slice(job, rerouter, signal, _SLICE)
        own, slices_in_vain = found or own, 0 if found else slices_in_vain + 1
        # It stays ahead for a slice for each move, since a longer plan takes longer to go through.
        yield _claimed(_SLICE, own is not None and slices_in_vain < len(own.moves))


def _reroute_a_slice(
    job: ShuntingJob, rerouter: _native.Rerouter, signal: _native.Signal, effort: float
) -> Schedule | None:
    with job.control.on_stop(signal.set):
        found = rerouter.advance(round(effort * _HANDLINGS_A_SECOND))
    if found is None:
        return None
    job.offer(plan := from_plain(found))
    return plan


def _claimed(effort: float, is_ahead: bool) -> float:
    """The effort to book. A task that books more than it has spent waits longer for its turn."""
    return effort if is_ahead else _HANDICAP * effort


def _rivals_the_best(job: ShuntingJob, plan: Schedule) -> bool:
    """Whether a plan has many moves, and at most a tenth more than the best."""
    score = job.state.score
    return score is not None and MANY_MOVES <= len(plan.moves) <= 1.1 * score[MOVES] + 1


def _places(problem: Problem) -> int:
    """The places for units in the stacks, each of which is as deep as the deepest."""
    shortest = min((unit.length for unit in problem.units), default=1)
    deepest = min(len(problem.units), max(track.length for track in problem.tracks) // shortest)
    return len(problem.tracks) * (1 + deepest)


def _first_come_first_served(problem: Problem) -> Sequence[int] | None:
    """A matching in which each slot gets the unit of its type that has waited longest, if any."""
    waiting: defaultdict[int, deque[int]] = defaultdict(deque)
    for u in sorted(range(len(problem.units)), key=lambda u: problem.units[u].arrival):
        if not problem.units[u].demanded:
            waiting[problem.units[u].type].append(u)
    served_by = []
    for slot in problem.slots:
        if slot.demands == NONE and not waiting[slot.type]:
            return None
        served_by.append(waiting[slot.type].popleft() if slot.demands == NONE else slot.demands)
    return served_by
