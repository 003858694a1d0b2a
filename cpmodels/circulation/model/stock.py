"""Rules about the units at a station, by their numbers alone.

A station's stock of each kind is followed through the day, and may never be negative. These are the
inventory constraints of Haahr and Lusby (2017), section 3.1, with a dwell time. The rules' numbers
are those of docs/reference/circulation.md. A depot's total length is a necessary condition of any
shunting plan, so it cuts off no plan.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby

from sidings.cpmodels.backends.mip import ONE, Program, Terms, minus
from sidings.cpmodels.circulation.draft import Slot
from sidings.cpmodels.circulation.model.flow import Flow
from sidings.cpmodels.circulation.start import Yard
from sidings.cpmodels.shunting.problem import LONG_AGO
from sidings.scenarios.circulation import Station
from sidings.scenarios.core.values import centimetres

Event = tuple[int, bool, Terms]
"""A time, whether units leave or become free to, and how many."""


def event(flow: Flow, station: str, slot: Slot, units: Terms) -> Event:
    """The event of a slot. Units that arrive become free to leave only after their dwell."""
    wait = 0 if slot.departs else flow.network.start.dwell[station]
    return slot.time + wait, slot.departs, units


def never_short(program: Program, events: Iterable[Event]) -> Terms:
    """No more units leave than are free to (rule 4). Returns how many are left at the end."""
    level: Terms = []
    for departs, run in groupby(sorted(events, key=lambda e: e[:2]), key=lambda e: e[1]):
        units = [term for _, _, terms in run for term in terms]
        level = [(program.named(level + minus(units)), 1)] if departs else level + units
    return level


def events_of(flow: Flow, station: Station, kind: int) -> Iterator[Event]:
    """What happens to a station's stock of one kind, beginning with the units at the start."""
    yield LONG_AGO, False, flow.at_start(station.name).get(kind, [])
    for unit in flow.network.start.stock[station.name]:
        if unit.kind == kind and unit.ready != LONG_AGO:
            yield LONG_AGO, False, [(ONE, -1)]
            yield unit.ready, False, [(ONE, 1)]
    for slot, kinds in flow.control.each(flow.slots[station.name].items()):
        if kind in kinds:
            yield event(flow, station.name, slot, kinds[kind])


def units_are_there_to_leave(flow: Flow, station: Station) -> None:
    """Rule 4: a departure takes only units that are at the station and have dwelt long enough."""
    slots = flow.slots[station.name]
    for kind in sorted({kind for slot, kinds in slots.items() if slot.departs for kind in kinds}):
        never_short(flow.program, events_of(flow, station, kind))


def stations_end_as_wanted(flow: Flow, station: Station) -> None:
    """Rule 5: a station meets its `end` or pays for the lack. If cyclic, it ends as it began."""
    scenario, program, types = flow.network.scenario, flow.program, flow.network.start.types
    gained: dict[str, Terms] = defaultdict(list)
    for slot, kinds in flow.control.each(flow.slots[station.name].items()):
        for kind, terms in kinds.items():
            gained[types[kind].name] += minus(terms) if slot.departs else terms
    if scenario.cyclic:
        for terms in gained.values():
            program.row(0, terms, 0)
        return
    for kind, terms in flow.at_start(station.name).items():
        gained[types[kind].name] += terms
    price = scenario.costs.missing_unit
    for name, wanted in station.end.items():
        if wanted:
            missing = [] if price is None else [(program.variable(price), 1.0)]
            program.at_most([(ONE, wanted)], gained[name] + missing)


def lengths_in(flow: Flow, yard: Yard) -> tuple[dict[int, int], list[int]]:
    """The lengths of the kinds that may come to a depot, and those of its tracks.

    They are divided by the kinds' greatest common divisor. That rounds each track down to what
    units can fill of it, and keeps the coefficients small.
    """
    kinds = {kind for kinds in flow.slots[yard.station].values() for kind in kinds}
    kinds |= flow.at_start(yard.station).keys()
    lengths = {k: centimetres(flow.network.start.types[k].length or 0) for k in sorted(kinds)}
    measure = math.gcd(*lengths.values()) or 1
    rooms = [centimetres(track.length) // measure for track in yard.depot.tracks]
    return {kind: length // measure for kind, length in lengths.items()}, rooms


def depots_hold_their_units(flow: Flow, yard: Yard) -> None:
    """A depot's units fit its tracks in total, and no train meets a move that is under way."""
    program, (lengths, rooms) = flow.program, lengths_in(flow, yard)
    shortest = min(lengths.values(), default=1)

    def filled(kinds: dict[int, Terms]) -> Terms:
        return [
            (v, n * lengths[kind] / shortest) for kind, terms in kinds.items() for v, n in terms
        ]

    # Leaving out the tracks that no unit fits only strengthens the bound.
    room = sum(room for room in rooms if room >= shortest) / shortest + 1e-7
    level = filled(flow.at_start(yard.station))
    if yard.station not in flow.fleet:  # without the units that are shut in
        parked = (*yard.unplaced, *(unit for line in yard.lines.values() for unit in line))
        level = [(ONE, sum(lengths[unit.kind] for unit in parked) / shortest)]
    slots = flow.slots[yard.station]
    program.at_most(level, [(ONE, room)])
    for departs, run in groupby(flow.control.each(slots), key=lambda slot: slot.departs):
        units = [term for slot in run for term in filled(slots[slot])]
        level = level + minus(units) if departs else [(program.named(level + units, room), 1)]
    for slot, kinds in slots.items():
        if slot.time < yard.moving_until:
            program.row(0, filled(kinds), 0)


def open_tracks_hold_their_units(flow: Flow, yard: Yard) -> None:
    """The units fit the tracks that are not closed at the time, and not barred to them.

    This too is a necessary condition. It is stated for all units together, and for each set of
    kinds that bars confine to some of the tracks.
    """
    tracks, types = yard.depot.tracks, flow.network.start.types
    if not (yard.depot.closures or any(track.barred for track in tracks)):
        return
    lengths, rooms = lengths_in(flow, yard)
    names = [track.name for track in tracks]
    allowed = {
        k: frozenset(t.name for t in tracks if types[k].name not in t.barred) for k in lengths
    }
    for usable in dict.fromkeys((frozenset(names), *allowed.values())):
        confined = {kind: length for kind, length in lengths.items() if allowed[kind] <= usable}
        room_of = {name: room for name, room in zip(names, rooms, strict=True) if name in usable}
        _fit_at_each_moment(flow, yard, confined, room_of)


def _fit_at_each_moment(
    flow: Flow, yard: Yard, lengths: dict[int, int], rooms: dict[str, int]
) -> None:
    """The units of some kinds fit the open ones of some tracks, whenever that can get harder."""
    program, shortest = flow.program, min(lengths.values(), default=1)

    def filled(kinds: Mapping[int, Terms]) -> Terms:
        own = ((lengths[kind], terms) for kind, terms in kinds.items() if kind in lengths)
        return [(v, n * length) for length, terms in own for v, n in terms]

    level = filled(flow.at_start(yard.station))
    if yard.station not in flow.fleet:  # without the units that are shut in
        parked = (*yard.unplaced, *(unit for line in yard.lines.values() for unit in line))
        level = [(ONE, sum(lengths.get(unit.kind, 0) for unit in parked))]
    program.at_most(level, [(ONE, sum(rooms.values()))])
    changes: dict[int, Terms] = {time: [] for time, *_ in yard.closures}
    tight = set(changes)
    for slot, kinds in flow.control.each(flow.slots[yard.station].items()):
        changes.setdefault(slot.time, []).extend(
            minus(filled(kinds)) if slot.departs else filled(kinds)
        )
        if not slot.departs:
            tight.add(slot.time)
    for time in sorted(changes):
        level = level + changes[time]
        if time in tight:
            closed = yard.closed_at(time)
            room = sum(n for name, n in rooms.items() if n >= shortest and name not in closed)
            level = [(program.named(level, room), 1)]
