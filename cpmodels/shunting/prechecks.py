"""Quick proofs that a scenario has no plan, by counting, each with its reason in words.

Each checks something that every plan needs, whatever its tracks and moves: a unit for every slot, a
track for every train, and enough metres of track at the fullest moment. So a failed check is a
proof, while passing them all proves nothing. They follow no paper.
"""

from collections import deque
from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import chain, islice

from sidings.cpmodels.shunting import known
from sidings.cpmodels.shunting.bounds.peaks import peaks
from sidings.cpmodels.shunting.job import ShuntingJob
from sidings.cpmodels.shunting.problem import ENDS, LONG_AGO, NONE, UNLIMITED, Event, Slot
from sidings.scenarios.core.values import in_metres

KNOWN = known.RULES_1_TO_8 | known.RULES_9_TO_13
"""The rules that are checked here, or that only take plans away."""

_MOST_REASONS = 10
"""More would show more faults at once, but bury the first, from which the others often follow."""


def precheck(job: ShuntingJob) -> list[str]:
    """The reasons why a job's scenario has no plan; none if counting finds none."""
    if not job.problem.rules <= KNOWN | known.RECOVERY:
        return []
    reasons = chain(_unserved_departures(job), _units_still_here(job), _units_shut_in(job))
    if not job.problem.allow_unparked:
        reasons = chain(
            reasons, _trains_without_track(job), _units_without_track(job), _too_many_metres(job)
        )
    return list(islice(reasons, _MOST_REASONS))


def _unserved_departures(job: ShuntingJob) -> Iterator[str]:
    """A reason for each slot that no unit is left for.

    Units of one type become free to leave in their order of arrival. So if serving the slots first
    come, first served leaves one empty, every other matching does too.
    """
    problem = job.problem
    waiting: list[deque[int]] = [deque() for _ in problem.type_lengths]

    def admit(units: tuple[int, ...] | list[int]) -> None:
        for u in units:
            if not problem.units[u].demanded:
                waiting[problem.units[u].type].append(u)

    admit(sorted(problem.standing, key=lambda u: problem.units[u].free_to_leave))
    for e, event in enumerate(problem.events):
        if not event.departs:
            admit(event.members)
            continue
        for slot in (problem.slots[s] for s in event.members):
            line = waiting[slot.type]
            if slot.demands != NONE:
                lack = _why_not_demanded(job, slot)
            else:
                lack = _why_none(job, slot, line)
                if not lack:
                    line.popleft()
            if lack:
                yield f"{job.time(e)} {job.train(e)} needs {lack}"


def _why_not_demanded(job: ShuntingJob, slot: Slot) -> str:
    """What keeps a slot from the unit that it demands; empty if nothing does."""
    if job.problem.may_serve(slot.demands, slot):
        return ""
    unit, name = job.problem.units[slot.demands], list(job.scenario.fleet)[slot.demands]
    if unit.arrival > slot.departure:
        return f"unit {name}, which arrives only at {job.time(unit.arrival)}"
    if unit.returns <= job.problem.events[slot.departure].time:
        return (
            f"unit {name}, which must have left by {job.scenario.when(unit.returns)} to come back"
        )
    if unit.free_to_leave > job.problem.events[slot.departure].time:
        return f"unit {name}, which min_dwell holds until {job.scenario.when(unit.free_to_leave)}"
    return f"unit {name}, which arrives at {job.time(unit.arrival)}, too late to split and couple"


def _why_none(job: ShuntingJob, slot: Slot, line: deque[int]) -> str:
    """What keeps a slot from the units of its type that wait in `line`; empty if nothing does."""
    problem = job.problem
    wanted = f"a unit of type {job.scenario.unit_types[slot.type].name}"
    if not line:
        return f"{wanted}, but none is left in the yard for it"
    free = problem.units[line[0]].free_to_leave
    if free > problem.events[slot.departure].time:
        return f"{wanted}, but min_dwell holds the next one until {job.scenario.when(free)}"
    if not any(problem.may_serve(u, slot) for u in chain(line, problem.of_type[slot.type])):
        if known.RETURNS in problem.rules:
            return f"{wanted}, but each is not yet split and coupled, or has had to leave before"
        return f"{wanted}, but none arrives in time to be split and coupled"
    return ""


def _units_still_here(job: ShuntingJob) -> Iterator[str]:
    """A reason for each unit that comes back, but that no slot is left for before (rule 13).

    Each slot gets, of the units that are free to leave, the one that comes back first. If that
    leaves a unit behind, every other matching leaves one too.
    """
    problem = job.problem
    named = {slot.demands for slot in problem.slots}
    leaving = [u for u in range(len(problem.units)) if problem.must_leave(u) and u not in named]
    # A unit that is demanded, but by no slot, has failed and cannot leave.
    left_behind = [u for u in leaving if problem.units[u].demanded]
    coming = [u for u in leaving if not problem.units[u].demanded]
    coming.sort(key=lambda u: -problem.units[u].free_to_leave)
    waiting: list[list[tuple[int, int]]] = [[] for _ in problem.type_lengths]
    for slot in problem.slots if coming else ():
        time, line = problem.events[slot.departure].time, waiting[slot.type]
        while coming and (unit := problem.units[coming[-1]]).free_to_leave <= time:
            heappush(waiting[unit.type], (unit.returns, coming.pop()))
        while line and line[0][0] <= time:
            left_behind.append(heappop(line)[1])
        if line and slot.demands == NONE:
            heappop(line)
    left_behind += [*coming, *(u for line in waiting for _, u in line)]
    fleet = list(job.scenario.fleet.values())
    for u in sorted(left_behind, key=lambda u: problem.units[u].returns):
        yield (
            f"{job.scenario.when(problem.units[u].returns)} unit {fleet[u].name} comes back, "
            "but no departure is left that could take it away before"
        )


def _units_shut_in(job: ShuntingJob) -> Iterator[str]:
    """A reason for each track that closes before anything could take its standing units away."""
    problem = job.problem
    moved = next((gap.earliest + problem.move_time for gap in problem.gaps if gap.room), UNLIMITED)
    departed = next((event.time for event in problem.events if event.departs), UNLIMITED)
    for f, line in enumerate(problem.given_start()):
        if line and problem.tracks[f].closes_after(LONG_AGO) < min(moved, departed):
            yield (
                f"units stand on track {job.scenario.tracks[f].name} at the start, "
                "and it closes before a move or a train could take them away"
            )


def _trains_without_track(job: ShuntingJob) -> Iterator[str]:
    """A reason for each train that fits no track, even in an empty yard."""
    for e, event in enumerate(job.problem.events):
        if next(job.problem.places(event), None):
            continue
        if event.track == NONE:
            yield f"{job.time(e)} {job.train(e)} fits no track: {_why_no_track(job, event)}"
        else:
            name, why = job.scenario.tracks[event.track].name, _why_not_there(job, event)
            yield f"{job.time(e)} {job.train(e)} must use track {name}, {why}"


def _why_no_track(job: ShuntingJob, event: Event) -> str:
    """What keeps a train that may choose its track from all of them."""
    sides = " or ".join(ENDS[end] for end in event.ends)
    rooms = [
        min(track.length, track.longest_train)
        for track in job.problem.tracks
        if any(track.open[end] for end in event.ends)
    ]
    if not rooms:
        return f"no track is open at side {sides}"
    if event.length <= max(rooms):
        return f"those at side {sides} that are long enough are closed, or bar a unit of it"
    return (
        f"it is {in_metres(event.length)} long, and the tracks open at side {sides} "
        f"take trains of up to {in_metres(max(rooms))}"
    )


def _why_not_there(job: ShuntingJob, event: Event) -> str:
    """What keeps a train from the track that it is given."""
    track = job.problem.tracks[event.track]
    if not any(track.open[end] for end in event.ends):
        return f"which is not open at side {ENDS[event.ends[0]]}"
    if event.length > (room := min(track.length, track.longest_train)):
        return f"which takes {in_metres(room)}, but the train is {in_metres(event.length)} long"
    if barred := track.barred.intersection(job.problem.types_of(event)):
        return f"from which type {job.scenario.unit_types[min(barred)].name} is barred"
    return "which is closed then"


def _units_without_track(job: ShuntingJob) -> Iterator[str]:
    """A reason for each standing unit that fits no track, even in an empty yard."""
    problem, names = job.problem, list(job.scenario.fleet)
    longest = {
        t: max((track.length for track in problem.tracks if t not in track.barred), default=0)
        for t in {problem.units[u].type for u in problem.standing}
    }
    for u in problem.standing:
        unit = problem.units[u]
        if unit.length <= longest[unit.type]:
            continue
        why = "its type is barred from all of them"
        if longest[unit.type]:
            is_barred = any(unit.type in track.barred for track in problem.tracks)
            why = (
                f"it is {in_metres(unit.length)} long, and the longest track "
                f"{'that admits it ' * is_barred}is {in_metres(longest[unit.type])}"
            )
        yield f"standing unit {names[u]} fits no track: {why}"


def _too_many_metres(job: ShuntingJob) -> Iterator[str]:
    """A reason, if the units at the fullest moment are longer than all open tracks together."""
    peak = max(peaks(job.problem), key=lambda peak: peak.length - peak.room)
    if peak.length > peak.room:
        yield (
            f"{peak.when(job)} the yard must hold {in_metres(peak.length)} of units "
            f"on {in_metres(peak.room)} of {'open track' if peak.closed else 'track'}"
        )
