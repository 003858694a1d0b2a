"""The pins that are left over from narrowing, as constraints of the exact model."""

from sidings.cpmodels.backends.cpsat import Bool, Literal, total
from sidings.cpmodels.shunting.model.variables import OptionalMove, Place, Variables
from sidings.cpmodels.shunting.pins.narrowing import Narrowed
from sidings.cpmodels.shunting.pins.numbered import Parked
from sidings.cpmodels.shunting.problem import NONE
from sidings.cpmodels.shunting.schedule import Move


def pins_are_kept(v: Variables, narrowed: Narrowed) -> None:
    """Leave a model of the narrowed problem with exactly the plans that keep every pin."""
    model, pins = v.model, narrowed.pins
    if narrowed.reasons:
        model.add_bool_or([])
    for e in pins.trains:
        model.add_bool_or(parked_units(v, e))
    for u, e in pins.rides:
        serving = (v.serves[s] for s in v.problem.events[e].members)
        model.add_bool_or(serves[u] for serves in serving if u in serves)
    for pinned, _ in pins.moves:
        v.control.check()
        choices = [only_if(v, makes(move, pinned)) for move in v.moves]
        for move, is_chosen in zip(v.moves, choices, strict=True):
            model.add(move.time == pinned.time).only_enforce_if(is_chosen)
        model.add_exactly_one(choices)
    for pin in pins.parked:
        v.control.check()
        model.add(v.unparked[pin.unit] == (pin.track == NONE))
        if pin.track != NONE:
            _stands(v, pin)


def _stands(v: Variables, pin: Parked) -> None:
    """A unit has not departed, and its last move before the time, if any, has the right target."""
    model, u = v.model, pin.unit
    for slot, serves in zip(v.problem.slots, v.serves, strict=True):
        if u in serves and v.problem.events[slot.departure].time < pin.time:
            model.add_bool_and(~serves[u])
    later: list[Bool] = []
    for move in v.moves[::-1] if pin.time != NONE else ():
        is_before, takes_it, counts = v.new_bool(), v.new_bool(), v.new_bool()
        model.add(move.time < pin.time).only_enforce_if(is_before)
        model.add(move.time >= pin.time).only_enforce_if(~is_before)
        model.add(takes_it == total(position.carries[u] for position in move.positions))
        model.add_min_equality(counts, [is_before, takes_it])
        model.add_bool_or(~counts, *later, move.target.on.get(pin.track, False))
        later.append(counts)
    model.add_bool_or(*later, *at(v.stays[u].entry.place, pin.track, None))


def parked_units(v: Variables, e: int) -> list[Literal]:
    """Literals of which one is true if a train uses a track, and none if it is wholly unparked."""
    event = v.problem.events[e]
    if event.departs:
        return [link for s in event.members for link in v.slots[s].links.values()]
    return [~v.unparked[u] for u in event.members]


def only_if(v: Variables, literals: list[Literal]) -> Bool:
    """A new variable that can be true only if all the literals are."""
    holds = v.new_bool()
    v.model.add_bool_and(literals).only_enforce_if(holds)
    return holds


def at(place: Place, track: int, end: int | None) -> list[Literal]:
    """The literals that put a place on a track, and at an end if one is given."""
    ends = [] if end is None else [place.at_b if end else ~place.at_b]
    return [place.on.get(track, False), *ends]


def makes(move: OptionalMove, planned: Move) -> list[Literal]:
    """The literals that make an optional move the same as a planned one, apart from its time."""
    positions, size = move.positions, len(planned.units)
    literals = [
        *at(move.source, planned.source, planned.end),
        *at(move.target, planned.target, None),
    ]
    literals += (
        position.carries.get(u, False)
        for position, u in zip(positions, planned.units, strict=False)
    )
    return [
        *literals,
        *(~position.stay.active for position in positions[size:]),
        0 < size <= len(positions),
    ]
