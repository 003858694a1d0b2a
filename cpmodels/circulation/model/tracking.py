"""A flow of its own for each unit whose rules bind, within the flow of its type."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from sidings.cpmodels.circulation.draft import Slot, movements_of
from sidings.cpmodels.circulation.model.flow import Flow
from sidings.cpmodels.circulation.model.stock import Event, event, events_of, never_short
from sidings.cpmodels.circulation.network import Leg
from sidings.cpmodels.mip import ONE, Terms, minus

Seat = tuple[Leg, int]


class _Way(NamedTuple):
    """From a seat or the stock, to a seat or the stock."""

    station: str
    source: Seat | None
    target: Seat | None
    slot: Slot | None


def single_units_keep_their_rules(flow: Flow, units: Sequence[str]) -> None:
    start, program = flow.network.start, flow.program
    for kind in sorted({start.kind_of[unit] for unit in units}):
        ways = _ways(flow, kind)
        taken: dict[_Way, Terms] = defaultdict(list)
        others = {s.name: list(events_of(flow, s, kind)) for s in flow.network.scenario.stations}
        for unit in (unit for unit in units if start.kind_of[unit] == kind):
            flow.control.check()
            goes = {way: program.binary() for way in ways}
            for way, variable in goes.items():
                taken[way].append((variable, 1))
            _rides(flow, unit, goes)
            for station, events in _waits(flow, unit, goes):
                others[station] += [(time, departs, minus(n)) for time, departs, n in events]
        for way, room in ways.items():
            program.at_most(taken[way], room)
        for events in others.values():
            never_short(program, events)


def _ways(flow: Flow, kind: int) -> dict[_Way, Terms]:
    """Each with whether a unit of this kind goes that way."""
    ways: dict[_Way, Terms] = defaultdict(list)
    for link, changes in flow.changes.items():
        station, source, target = link.station, link.source, link.target
        for change, variable in changes.items():
            for p, q in change.stays:
                if source and target and change.before[p] == kind:
                    ways[_Way(station, (source, p), (target, q), None)].append((variable, 1))
            for slot, moved, position in movements_of(link, change):
                if moved == kind and (leg := target if slot.departs else source):
                    seat = (leg, position)
                    left, taken = (None, seat) if slot.departs else (seat, None)
                    ways[_Way(station, left, taken, slot)].append((variable, 1))
    return ways


def _rides(flow: Flow, unit: str, goes: dict[_Way, int]) -> None:
    """The unit leaves each seat that it takes, and runs no further than it may."""
    start = flow.network.start
    seats: dict[Seat, Terms] = defaultdict(list)
    if all(waiting.id != unit for stock in start.stock.values() for waiting in stock):
        for link in flow.changes:
            leg = link.source
            if leg and leg.aboard and unit in leg.aboard:
                seats[leg, leg.aboard.index(unit)].append((ONE, 1))
    km: Terms = []
    for way, variable in goes.items():
        if way.source:
            seats[way.source].append((variable, -1))
        if way.target:
            seats[way.target].append((variable, 1))
            km.append((variable, way.target[0].trip.km))
    for terms in seats.values():
        flow.program.row(0, terms, 0)
    if (limit := start.ruled[unit].km) is not None:
        flow.program.at_most(km, [(ONE, float(limit) + 1e-4)])


def _waits(flow: Flow, unit: str, goes: dict[_Way, int]) -> Iterator[tuple[str, list[Event]]]:
    """The unit leaves only a station where it is, and ends where it must."""
    start, stations = flow.network.start, flow.network.scenario.station_named
    events: dict[str, list[Event]] = {name: [] for name in stations}
    for way, variable in goes.items():
        if way.slot:
            events[way.station].append(event(stations[way.station], way.slot, [(variable, 1)]))
    for name, own in events.items():
        own += [(each.ready, False, [(ONE, 1)]) for each in start.stock[name] if each.id == unit]
        left = never_short(flow.program, own)
        if name == start.ruled[unit].ends_at:
            flow.program.row(1, left, 1)
        _gets_out(flow, unit, name, goes)
        yield name, own


def _gets_out(flow: Flow, unit: str, station: str, goes: dict[_Way, int]) -> None:
    """In a stack, the units in front of it must leave first."""
    yard = flow.network.start.yards.get(station)
    if yard is None or not yard.is_stacks:
        return
    for track in yard.depot.tracks:
        end = track.open[0] if yard.depot.side == "any" else yard.depot.side
        line = [each.id for each in yard.lines.get(track.name, ())][:: 1 if end == "A" else -1]
        if unit not in line or not (depth := line.index(unit)):
            continue
        before: dict[Slot, Terms] = {}
        gone: Terms = []
        for slot, kinds in flow.slots[station].items():
            if slot.departs:
                before[slot] = gone
                gone = [(flow.program.named([*gone, *chain(*kinds.values())]), 1)]
        for way, variable in goes.items():
            if way.station == station and way.slot in before:
                flow.program.at_most([(variable, depth)], before[way.slot])
