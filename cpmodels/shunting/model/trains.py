"""The rules about trains and standing units, numbered as in docs/reference/shunting.md."""

from itertools import pairwise

from sidings.cpmodels.backends.cpsat import Bool, total
from sidings.cpmodels.shunting.model.variables import Place, Variables
from sidings.cpmodels.shunting.problem import NONE, UNLIMITED, Event


def use_an_open_end(v: Variables, place: Place) -> None:
    """On a track that is open at one end only, a place must use that end."""
    for f, on in place.on.items():
        ends = v.problem.tracks[f].ends
        if len(ends) == 1:
            v.model.add_implication(on, place.at_b if ends[0] else ~place.at_b)


def reverses(v: Variables, place: Place) -> Bool:
    """A new variable that tells whether the chosen track reverses at the chosen end."""
    reversing = v.new_bool()
    for f, on in place.on.items():
        for end in v.problem.tracks[f].ends:
            wanted = reversing if v.problem.tracks[f].reverses[end] else ~reversing
            v.model.add_bool_or(~on, ~place.at_b if end else place.at_b, wanted)
    return reversing


def trains_use_one_open_end(v: Variables) -> None:
    """Rules 2 and 3: a train uses an open end of one track, and a parked unit has a track.

    A train needs no track if all its units are unparked (rule 8).
    """
    for place in v.places:
        if v.problem.allow_unparked:
            v.model.add_at_most_one(place.on.values())
        else:
            v.model.add_exactly_one(place.on.values())
        use_an_open_end(v, place)
    for stay in v.stays:
        v.model.add_bool_or(stay.entry.place.on.values()).only_enforce_if(stay.active)


def trains_pass_in_order(v: Variables) -> None:
    """Rules 2 and 3: a train passes front first, or rear first on a track that reverses."""
    for event, place in zip(v.problem.events, v.places, strict=True):
        if len(event.members) == 1:
            continue
        rear_first = reverses(v, place)
        for position, member in enumerate(event.members):
            passage = v.slots[member] if event.departs else v.stays[member].entry
            v.model.add(passage.key == passage.first + position).only_enforce_if(~rear_first)
            v.model.add(passage.key == passage.last - position).only_enforce_if(rear_first)


def trains_are_not_too_long(v: Variables) -> None:
    """The parked part of a train keeps to its track's `max_train_length`.

    Where all units must be parked, `Problem.places` has left out the tracks that are too short.
    """
    if not v.problem.allow_unparked:
        return
    for event, place in zip(v.problem.events, v.places, strict=True):
        limits = {f: v.problem.tracks[f].longest_train for f in place.on}
        if event.length <= min(limits.values(), default=UNLIMITED):
            continue
        outside = total(
            v.problem.type_lengths[unit_type] * _is_unparked(v, event, member)
            for member, unit_type in zip(event.members, v.problem.types_of(event), strict=True)
        )
        for f, limit in limits.items():
            v.model.add(event.length - outside <= limit).only_enforce_if(place.on[f])


def _is_unparked(v: Variables, event: Event, member: int) -> Bool:
    """A variable that can be true only if the unit in this place of a train is unparked."""
    if not event.departs:
        return v.unparked[member]
    unparked = v.new_bool()
    for u, serves in v.serves[member].items():
        v.model.add_bool_or(~unparked, ~serves, v.unparked[u])
    return unparked


def standing_units_keep_their_order(v: Variables) -> None:
    """Units on a given track stand as listed, and the others may be put anywhere among them."""
    entries = [v.stays[u].entry for u in v.problem.standing]
    v.model.add_all_different(entry.key for entry in entries)
    for entry in entries:
        v.model.add_at_most_one(entry.place.on.values())
    for line in v.problem.given_start():
        for nearer, further in pairwise(line):
            v.model.add(v.stays[nearer].entry.key > v.stays[further].entry.key)


def each_slot_gets_one_unit(v: Variables) -> None:
    """Rules 3 and 7: each slot gets one unit, and each unit at most one slot.

    Type, id and dwell have already decided which units are candidates for a slot.
    """
    slots_of: list[list[Bool]] = [[] for _ in v.problem.units]
    for candidates in v.serves:
        v.model.add_exactly_one(candidates.values())
        for u, serves in candidates.items():
            slots_of[u].append(serves)
    for choices in slots_of:
        v.model.add_at_most_one(choices)


def units_leave_before_they_come_back(v: Variables) -> None:
    """Rule 13: a unit that comes back gets a slot. Those that are too late are no candidates."""
    slots_of: dict[int, list[Bool]] = {
        u: [] for u in range(len(v.stays)) if v.problem.must_leave(u)
    }
    for candidates in v.serves if slots_of else ():
        for u in candidates.keys() & slots_of.keys():
            slots_of[u].append(candidates[u])
    for choices in slots_of.values():
        v.model.add_bool_or(choices)


def units_have_time_to_split_and_couple(v: Variables) -> None:
    """Rule 6: a unit that is not ready can only leave with its whole train, none of it moved."""
    problem = v.problem
    for slot, candidates in zip(problem.slots, v.serves, strict=True):
        v.control.check()
        departure = problem.events[slot.departure]
        for u, serves in candidates.items():
            if problem.is_ready(problem.units[u], departure):
                continue
            assert problem.units[u].arrival != NONE
            for mate in problem.events[problem.units[u].arrival].members:
                comes_along = [v.serves[s][mate] for s in departure.members if mate in v.serves[s]]
                v.model.add_bool_or(~serves, *comes_along)
                # The rules about moves imply this, but only by way of the moves' times.
                for position in v.positions:
                    v.model.add_implication(serves, ~position.carries[mate])
