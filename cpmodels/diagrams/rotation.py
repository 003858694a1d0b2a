"""Turns the portions between trips into the diagrams of single units, and back.

A *seat* is one unit's place in a trip's train. A portion leads each of its units from a seat to the
next, so following the seats gives the diagrams. A diagram ends where its unit ends the day or
passes into the next period. A unit that passes more than one period has diagrams without trips.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from sidings.cpmodels.diagrams.problem import Link, Problem
from sidings.scenarios.diagrams import Composition, Diagram, DiagramsPlan, Visit

Seat = tuple[int, int]
"""A trip, and a place in its train, counted from the front."""


class Rider(NamedTuple):
    """One unit of a portion. Its `number` tells it from the portion's other units."""

    link: Link
    number: int
    type: int


Lineup = tuple[Sequence[Rider], Sequence[Rider]]
"""A trip's units from front to rear: as they have come to it, and as they go on from it."""


class Duty(NamedTuple):
    """One unit's work in a day or a period: its type, and its seats in order."""

    type: int
    seats: list[Seat]


def by_type(sides: Sequence[tuple[Sequence[Link], Sequence[Link]]]) -> list[Lineup]:
    """A lineup for each trip, for where the order of units does not matter."""

    def riders(links: Sequence[Link]) -> list[Rider]:
        found = (Rider(link, *unit) for link in links for unit in enumerate(link.block))
        return sorted(found, key=lambda rider: rider.type)

    return [(riders(coming), riders(going)) for coming, going in sides]


def duties(problem: Problem, lineups: Sequence[Lineup]) -> list[Duty]:
    """The diagrams that have trips, by type and then by first departure."""
    seat_of, found = _seats(lineups), []
    for rider, seat in seat_of.items():
        if rider.link.before is None or rider.link.periods:
            seats = [seat]
            while (onward := _going(lineups, seats[-1])) in seat_of and not onward.link.periods:
                seats.append(seat_of[onward])
            found.append(Duty(rider.type, seats))
    return sorted(
        found, key=lambda d: (d.type, problem.trips[d.seats[0][0]].departs, [t for t, _ in d.seats])
    )


def plan_of(problem: Problem, lineups: Sequence[Lineup]) -> DiagramsPlan:
    """The plan, with the units named D1, D2 and so on. The diagrams without trips come last."""
    trips, types = problem.trips, problem.scenario.unit_types
    seat_of, own = _seats(lineups), duties(problem, lineups)
    waits = [max(0, _going(lineups, duty.seats[-1]).link.periods - 1) for duty in own]
    count = len(own) + sum(waits)
    names = [f"D{number:0{len(str(count))}}" for number in range(1, count + 1)]
    unit_in = {seat: name for name, duty in zip(names, own, strict=False) for seat in duty.seats}
    working, waiting = list[Diagram](), list[Diagram]()
    for name, (unit_type, seats), wait in zip(names, own, waits, strict=False):
        (trip, place), type_name = seats[0], types[unit_type].name
        links = [_going(lineups, seat).link for seat in seats]
        if not problem.period:
            links.insert(0, lineups[trip][False][place].link)
        visits = [
            Visit(after=None if link.before is None else trips[link.before].name, station=link.yard)
            for link in links
            if link.yard
        ]
        following: list[str] = names[len(own) + len(waiting) :][:wait]
        if problem.period:
            following.append(unit_in[seat_of[_going(lineups, seats[-1])]])
        run = [trips[trip].name for trip, _ in seats]
        onward = following[0] if following else None
        working.append(Diagram(name, run, type=type_name, visits=visits, next=onward))
        waiting += (
            Diagram(idle, (), type=type_name, next=later) for idle, later in pairwise(following)
        )
    compositions = [
        Composition(trips[trip].name, [unit_in[trip, place] for place in range(len(riders))])
        for trip, (riders, _) in enumerate(lineups)
        if len(riders) > 1 and problem.scenario.reorder_time is not None
    ]
    return DiagramsPlan(diagrams=working + waiting, compositions=compositions)


def links_of(problem: Problem, plan: DiagramsPlan) -> Iterator[Link]:
    """A link for each unit between each two of its trips. The plan must be valid."""
    numbers = {trip.name: number for number, trip in enumerate(problem.trips)}
    types = {each.name: number for number, each in enumerate(problem.scenario.unit_types)}
    diagrams = {diagram.unit: diagram for diagram in plan.diagrams}
    for diagram in (diagram for diagram in plan.diagrams if diagram.trips):
        block = (types[diagram.type or ""],)
        yards: dict[int | None, str | None] = defaultdict(lambda: None)
        yards |= {numbers.get(visit.after or ""): visit.station for visit in diagram.visits}
        *others, last = (numbers[name] for name in diagram.trips)
        for before, after in zip([None, *others], [*others, last], strict=True):
            if before is not None or not problem.period:
                yield Link(before, after, block, 0, yards[before])
        periods, onward = 0, None
        while problem.period and onward is None:
            periods, diagram = periods + 1, diagrams[diagram.next or ""]
            onward = numbers[diagram.trips[0]] if diagram.trips else None
        yield Link(last, onward, block, periods, yards[last])


def _seats(lineups: Sequence[Lineup]) -> dict[Rider, Seat]:
    """The seat that each rider takes next."""
    return {
        rider: (trip, place)
        for trip, (coming, _) in enumerate(lineups)
        for place, rider in enumerate(coming)
    }


def _going(lineups: Sequence[Lineup], seat: Seat) -> Rider:
    """How the unit in a seat goes on."""
    return lineups[seat[0]][True][seat[1]]
