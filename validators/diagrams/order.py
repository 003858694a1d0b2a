"""Faults in the order of the units in a train."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import timedelta
from itertools import permutations

from sidings.scenarios.core.words import listed
from sidings.scenarios.diagrams import DiagramsPlan, DiagramsScenario, Trip
from sidings.sim.diagrams import Connection, Link, Trace
from sidings.validators.core.verdict import Faults, fault
from sidings.validators.diagrams.faults import Code, units_named


def order_faults(scenario: DiagramsScenario, plan: DiagramsPlan, trace: Trace) -> Faults:
    """The compositions that are wrong or missing, and the units that are in the wrong place."""
    unordered = {name for name, units in trace.compositions.items() if len(units) > 1}
    times = Counter(given.trip for given in plan.compositions)
    for name, given in {given.trip: given.units for given in plan.compositions}.items():
        units = trace.compositions.get(name, ())
        if name not in scenario.trip_named:
            words = f"{name} has a composition, but is not in the timetable"
        elif times[name] > 1:
            words = f"{name} has {times[name]} compositions"
        elif given != units:
            words = (
                f"{name} is composed of {listed(given) or 'no unit'}, but is in the diagrams of "
            )
            words += listed(units) or "none"
        else:
            unordered.discard(name)
            continue
        yield fault(Code.COMPOSITION, words, train=name, units=units)
    if scenario.reorder_time is None:
        return
    for trip in scenario.trips:
        if trip.name in unordered and not times[trip.name]:
            units = trace.compositions[trip.name]
            words = f"{trip.name} has no composition; give the order of {units_named(units)}"
            yield fault(Code.COMPOSITION, words, trip.departs, train=trip.name, units=units)
    yield from _Platforms(scenario, trace, scenario.reorder_time, unordered).faults()


class _Platforms:
    """Checks how trains stand at their platforms. The `unordered` trips are passed over."""

    def __init__(
        self, scenario: DiagramsScenario, trace: Trace, reorder_time: timedelta, unordered: set[str]
    ) -> None:
        self.scenario = scenario
        self.trace = trace
        self.reorder_time = reorder_time
        self.unordered = unordered
        self.running_on = {each.next for each in scenario.connections if each.rule == "through"}

    def faults(self) -> Faults:
        """Every fault, at both ends of each trip and between them."""
        portions: dict[tuple[str, bool], list[Link]] = defaultdict(list)
        for link in self.trace.links:
            for trip, arriving in ((link.before, True), (link.after, False)):
                if isinstance(trip, Trip) and trip.name not in self.unordered:
                    portions[trip.name, arriving].append(link)
        for (name, arriving), links in portions.items():
            if len(links) > 1:
                yield from self.blocking(self.scenario.trip_named[name], arriving, links)
        for each in self.trace.connections:
            if self.stays(each) and not {each.before.name, each.after.name} & self.unordered:
                yield from self.reordering(each)

    def side(self, trip: Trip, arriving: bool) -> str:
        """The side of the station through which a trip arrives or leaves."""
        if arriving:
            return trip.to_side or "A"
        return trip.from_side or ("B" if trip.name in self.running_on else "A")

    def line_up(self, trip: Trip, arriving: bool) -> Sequence[str]:
        """A train's units as they stand at the platform, from side A to side B."""
        units = self.trace.compositions[trip.name]
        faces_a = (self.side(trip, arriving) == "A") != arriving
        return units if faces_a else units[::-1]

    def stays(self, link: Connection) -> bool:
        """Whether a portion stays in the platform between its trips."""
        return not _is_moved(link) and link.departs - link.arrives < self.reorder_time

    def reordering(self, link: Connection) -> Faults:
        """The fault of a portion whose units do not keep their places on the track."""
        onward = dict(zip(link.units, link.onward, strict=True))
        standing = [onward[unit] for unit in self.line_up(link.before, True) if unit in onward]
        if standing != [unit for unit in self.line_up(link.after, False) if unit in link.onward]:
            right = standing if self.side(link.after, False) == "A" else standing[::-1]
            words = (
                f"{link.after.name} must have {' + '.join(right)} in this order from the front, "
                f"as they stay in the platform after {link.before.name}"
            )
            trip = link.after
            where = {"station": trip.origin, "train": trip.name}
            yield fault(Code.REORDERED, words, trip.departs, units=right, **where)

    def blocking(self, trip: Trip, arriving: bool, links: Sequence[Link]) -> Faults:
        """The portions at one end of a trip that are not in one piece, or are blocked."""
        place = {unit: number for number, unit in enumerate(self.line_up(trip, arriving))}
        time, station = (
            (trip.arrives, trip.destination) if arriving else (trip.departs, trip.origin)
        )
        where = {"station": station, "train": trip.name}
        portions = [(link.units if arriving else link.onward, link) for link in links]
        for units, _ in portions:
            places = [place[unit] for unit in units]
            if max(places) - min(places) >= len(units):
                doing = "go on" if arriving else "come"
                words = f"{units_named(units)} {doing} together, but are apart in {trip.name}"
                yield fault(Code.PORTION_APART, words, time, units=units, **where)
                return
        moves = {units: self.move(trip, arriving, link) for units, link in portions}
        blocked = set()
        for units, other in permutations(moves, 2):
            (wait, side), (other_wait, _) = moves[units], moves[other]
            is_between = side == ("A" if place[other[0]] < place[units[0]] else "B")
            is_gone = other_wait < wait or moves[other] == moves[units]
            if is_between and not is_gone and units not in blocked:
                blocked.add(units)
                doing = f"leave {station} after" if arriving else f"take that place at {station} in"
                words = (
                    f"{units_named(units)} cannot {doing} {trip.name}, "
                    f"with {units_named(other)} in the way on side {side}"
                )
                yield fault(Code.BOXED_IN, words, time, units=(*units, *other), **where)

    def move(self, trip: Trip, arriving: bool, link: Link) -> tuple[timedelta, str | None]:
        """How long after an arrival a portion leaves the platform, and through which side.

        At a departure it is how long before that the portion comes. One that is shunted at leisure
        has the longest time, and no side.
        """
        if _is_moved(link):
            return timedelta.min, self.side(trip, arriving)
        if isinstance(link, Connection) and self.stays(link):
            other = link.after if arriving else link.before
            return link.departs - link.arrives, self.side(other, not arriving)
        return timedelta.max, None


def _is_moved(link: Link) -> bool:
    """Whether a portion leaves the platform for an empty run or a visit."""
    return bool(link.visit or link.empty_runs or link.lacking)
