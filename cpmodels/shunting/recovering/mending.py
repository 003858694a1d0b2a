"""Hands a recovery to the compiled mender (native/mender.hpp), which anneals the old plan.

The mender knows no past. It gets the part of the problem that is still to come, in which the units
that are there stand from the start. Unlike the scenario of `rest.py`, this is no relaxation: every
plan for it is a valid way on. But it loses the ways on in which a train that has already come
leaves whole before there is time to split and couple it, so nothing can be proven with it.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence

from attrs import evolve

from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.incumbent import Incumbent
from sidings.cpmodels.runtime.portfolio import Steps
from sidings.cpmodels.shunting import known
from sidings.cpmodels.shunting.pins.numbered import Pins
from sidings.cpmodels.shunting.problem import NONE, UNPARKED, Gap, Problem, Slot, Unit
from sidings.cpmodels.shunting.recovering.old_plan import GONE, OldPlan
from sidings.cpmodels.shunting.schedule import Move, Schedule, from_plain

KNOWN = known.RULES_1_TO_8 | known.RULES_9_TO_13 | known.RECOVERY
"""The rules that `Remainder` carries over from the whole night."""

_EDITS_A_SECOND = 1.5e6
"""A rough speed, which turns edits into effort. A higher one gives the mender more of the cores."""

_SLICE = 30_000
"""The edits in one turn. More have less overhead, but hand on plans later."""


class Remainder:
    """The part of a problem that is still to come, with its units, slots and events renumbered.

    Args:
        whole: The problem of the whole night.
        old_plan: What has happened, and what was planned.
        lines: For each track, the units on it at the moment of replanning, from the A end.
        pins: Those of the whole night. The past must keep its own.

    Attributes:
        problem: The part to come. A unit that waits outside is a standing unit without a track.
        old_plan: What was planned for that part, in the form that the mender takes.
        pins: Those of that part.
        closed: The tracks that nothing more enters.
        outside: The units that wait outside, and so must stay unparked.
        unparked_and_gone: How many unparked units have left already, and so are not in it.
    """

    def __init__(
        self, whole: Problem, old_plan: OldPlan, lines: Sequence[Sequence[int]], pins: Pins
    ) -> None:
        self._whole, self._old_plan = whole, old_plan
        self._first_event = first = old_plan.events_past
        self._first_slot = sum(slot.departure < first for slot in whole.slots)
        track_of = {u: f for f, line in enumerate(lines) for u in line}
        if old_plan.at is None:
            outside: list[int] = []
            self._units = list(range(len(whole.units)))
        else:
            left = set(old_plan.past.served_by[: self._first_slot])
            outside = [u for u in old_plan.past.unparked if u not in left]
            coming = [u for u, unit in enumerate(whole.units) if unit.arrival >= first]
            self._units = [*track_of, *outside, *coming]
        self._number = {u: number for number, u in enumerate(self._units)}
        events = [
            evolve(event, members=tuple(self._members(event.members, event.departs)))
            for event in whole.events[first:]
        ]
        self.problem = evolve(
            whole,
            tracks=whole.tracks
            if old_plan.at is None
            else [t.since(old_plan.at) for t in whole.tracks],
            units=self._remaining_units(track_of),
            slots=[self._slot(slot) for slot in whole.slots[self._first_slot :]],
            events=events,
            gaps=[self._gap(gap) for gap in whole.gaps[first:]],
        )
        self.old_plan, self.pins = self._planned(), self._remaining_pins(pins)
        self.closed, self.outside = sorted(old_plan.closed), self._numbers(outside)
        self.unparked_and_gone = len(set(old_plan.past.unparked) - self._number.keys())

    def _numbers(self, units: Iterable[int]) -> list[int]:
        return [self._number.get(u, GONE) for u in units]

    def _members(self, members: Sequence[int], are_slots: bool) -> list[int]:
        return [s - self._first_slot for s in members] if are_slots else self._numbers(members)

    def _remaining_units(self, track_of: Mapping[int, int]) -> list[Unit]:
        """The units that have not left, each with what the past means for it."""
        moves, move_time = self._old_plan.past.moves, self._whole.move_time
        moves_made = Counter(u for move in moves for u in move.units)
        settled = {u: move.time + move_time for move in moves for u in move.units}
        units = []
        for u in self._units:
            unit = self._whole.units[u]
            is_coming = unit.arrival >= self._first_event
            unit = evolve(
                unit,
                arrival=unit.arrival - self._first_event if is_coming else NONE,
                start_track=unit.start_track
                if self._old_plan.at is None
                else track_of.get(u, NONE),
                settled=settled.get(u, unit.settled),
                # A failed unit counts as demanded, which keeps it from the slots open to any.
                demanded=unit.demanded or u in self._old_plan.failed,
                moves_made=moves_made[u],
            )
            units.append(unit)
        return units

    def _slot(self, slot: Slot) -> Slot:
        return evolve(
            slot,
            departure=slot.departure - self._first_event,
            demands=self._number.get(slot.demands, NONE),
            prefers=self._number.get(slot.prefers, NONE),
        )

    def _gap(self, gap: Gap) -> Gap:
        """A gap, less the time that is past or taken by a move that has begun."""
        move_time, moves = self._whole.move_time, self._old_plan.past.moves
        free_from = moves[-1].time + move_time if moves else 0
        earliest = max(gap.earliest, self._old_plan.at or 0, free_from)
        room = max(0, (gap.latest - earliest) // move_time + 1)
        return evolve(gap, earliest=earliest, room=min(gap.room, room))

    def _planned(self) -> Schedule:
        """The old plan for this part. NONE marks what it leaves open."""
        old_plan, whole = self._old_plan, self._whole
        events = range(self._first_event, len(whole.events))
        places = [old_plan.places.get(e, (NONE, None)) for e in events]
        served_by = [
            self._number.get(old_plan.served_by[s], GONE) if s in old_plan.served_by else NONE
            for s in range(self._first_slot, len(whole.slots))
        ]
        start: list[list[int]] = [[] for _ in whole.tracks]
        for u, f in old_plan.standing.items():
            if f != GONE:
                start[f].append(self._number[u])
        unparked = [
            number
            for number, u in enumerate(self._units)
            if u in old_plan.unparked and self.problem.units[number].start_track == NONE
        ]
        return Schedule(
            tracks=[track for track, _ in places],
            ends=[NONE if end is None else end for _, end in places],
            served_by=served_by,
            moves=self._renumbered(sorted(old_plan.moves)),
            unparked=unparked if whole.allow_unparked else [],
            start=start,
        )

    def _remaining_pins(self, pins: Pins) -> Pins:
        """The pins that the past has not settled."""
        first, number, at = self._first_event, self._number, self._old_plan.at or 0
        moves = [pin for pin in pins.moves if pin.move.time >= at]
        # The first track of a unit that has come is past, like its track at any earlier time.
        has_come = self._old_plan.at is not None
        parked = [
            pin._replace(unit=number[pin.unit])
            for pin in pins.parked
            if pin.unit in number
            and (pin.time >= at or not has_come or self._whole.units[pin.unit].arrival >= first)
        ]
        return Pins(
            trains=[e - first for e in pins.trains if e >= first],
            rides=[(number[u], e - first) for u, e in pins.rides if e >= first and u in number],
            moves=[
                pin._replace(move=self._renumbered([pin.move])[0])
                for pin in moves
                if number.keys() >= set(pin.move.units)
            ],
            parked=parked,
        )

    def _renumbered(self, moves: Sequence[Move]) -> list[Move]:
        return [move._replace(units=self._numbers(move.units)) for move in moves]

    def cut(self, schedule: Schedule) -> Schedule:
        """The part of a valid recovery that is still to come."""
        is_all_to_come = self._old_plan.at is None
        return Schedule(
            tracks=schedule.tracks[self._first_event :],
            ends=schedule.ends[self._first_event :],
            served_by=self._numbers(schedule.served_by[self._first_slot :]),
            moves=self._renumbered(schedule.moves[len(self._old_plan.past.moves) :]),
            unparked=[self._number[u] for u in schedule.unparked if u in self._number],
            start=schedule.start if is_all_to_come else self.problem.given_start(),
        )

    def joined(self, schedule: Schedule) -> Schedule:
        """The past, followed by a schedule for the part to come."""
        past, units = self._old_plan.past, self._units
        moves = (move._replace(units=[units[u] for u in move.units]) for move in schedule.moves)
        return Schedule(
            tracks=[*past.tracks[: self._first_event], *schedule.tracks],
            ends=[*past.ends[: self._first_event], *schedule.ends],
            served_by=[
                *past.served_by[: self._first_slot],
                *(units[u] for u in schedule.served_by),
            ],
            moves=[*past.moves, *moves],
            unparked=sorted({*past.unparked, *(units[u] for u in schedule.unparked)}),
            start=schedule.start if self._old_plan.at is None else past.start,
        )


def mend(
    remainder: Remainder,
    incumbent: Incumbent[Schedule],
    control: Control,
    offer: Callable[[Schedule], None],
    number: int,
) -> Steps:
    """Look for recoveries with ever fewer changes, without end.

    Args:
        remainder: The part of the night that is still to come.
        incumbent: The best recovery and the bound. The search goes on from a better recovery.
        control: The seed and the stop signal.
        offer: Is given each better schedule, for the whole night.
        number: Varies the seed, so that several menders can run side by side.
    """
    from sidings.cpmodels.shunting import _native

    if incumbent.is_decided or not remainder.problem.events or not remainder.problem.rules <= KNOWN:
        return
    seed, signal = (control.seed << 16) + number, _native.Signal()
    control.check()
    problem = _native.Problem(remainder.problem)
    control.check()
    mender = _native.Mender(
        problem, remainder.old_plan, remainder.closed, remainder.outside, remainder.pins, seed
    )
    seen = None
    while mender.is_usable():
        state = incumbent.state
        if state.solution is not None and state.solution is not seen:
            seen = state.solution
            mender.adopt(remainder.cut(seen))
        fewest_unparked = max(0, state.lower_bound[UNPARKED] - remainder.unparked_and_gone)
        with control.on_stop(signal.set):
            found = mender.search(_SLICE, fewest_unparked, signal)
        if found:
            offer(remainder.joined(from_plain(found)))
        yield _SLICE / _EDITS_A_SECOND
