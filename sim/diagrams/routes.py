"""Follows each unit through its diagrams, and lists its ways from one trip to the next.

What a plan has wrong is left out here, for the validator to report: unknown names, repeats, and a
`next` that is taken already or is of another type.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from sidings.scenarios.diagrams import Diagram, DiagramsPlan, DiagramsScenario, Trip, Visit
from sidings.sim.diagrams.trace import Anchor, Unit


class Way(NamedTuple):
    """One unit's way between two trips. `Link` explains the fields."""

    before: Anchor
    after: Anchor
    periods: int
    visit: Visit | None
    unit: str
    onward: str


class Route(NamedTuple):
    """The diagrams that a unit runs in turn, and its ways. A closed one begins again at its end."""

    units: tuple[Unit, ...]
    ways: tuple[Way, ...]
    is_closed: bool


def routes(scenario: DiagramsScenario, plan: DiagramsPlan) -> list[Route]:
    """The routes of the units that are used."""
    starts = {start.name: start for start in scenario.starts}
    ends = {end.name: end for end in scenario.ends}
    units, diagrams = _units(scenario, plan)
    found = []
    for chain, is_closed in _chains(scenario, units, diagrams):
        calls: list[tuple[int, str, Anchor]] = [
            (period, unit.name, trip) for period, unit in enumerate(chain) for trip in unit.trips
        ]
        first, last = chain[0].name, chain[-1].name
        end = ends.get(diagrams[last].next or "")
        if not calls and not (end and first in starts):
            continue
        if is_closed:
            calls.append((calls[0][0] + len(chain), *calls[0][1:]))
        else:
            head, tail = (calls[0], calls[-1]) if calls else ((0, first, None),) * 2
            calls = [(*head[:2], starts.get(first)), *calls, (*tail[:2], end)]
        visits = {unit.name: _visits(scenario, diagrams[unit.name]) for unit in chain}
        ways = tuple(
            Way(before, after, later - period, visits[unit].get(_trip_name(before)), unit, onward)
            for (period, unit, before), (later, onward, after) in pairwise(calls)
        )
        found.append(Route(tuple(chain), ways, is_closed))
    return found


def _trip_name(anchor: Anchor) -> str | None:
    return anchor.name if isinstance(anchor, Trip) else None


def _units(
    scenario: DiagramsScenario, plan: DiagramsPlan
) -> tuple[dict[str, Unit], dict[str, Diagram]]:
    """The units of known types, and their diagrams, by name."""
    only = scenario.unit_types[0].name if len(scenario.unit_types) == 1 else ""
    type_at_start = {start.name: start.type for start in scenario.starts}
    units: dict[str, Unit] = {}
    diagrams: dict[str, Diagram] = {}
    for diagram in plan.diagrams:
        name = diagram.unit
        unit_type = scenario.type_named.get(diagram.type or type_at_start.get(name) or only)
        trips = tuple(filter(None, map(scenario.trip_named.get, dict.fromkeys(diagram.trips))))
        if unit_type and (trips or diagram.next) and name not in units:
            units[name], diagrams[name] = Unit(name, unit_type, trips), diagram
    return units, diagrams


def _chains(
    scenario: DiagramsScenario, units: Mapping[str, Unit], diagrams: Mapping[str, Diagram]
) -> Iterator[tuple[Sequence[Unit], bool]]:
    """The diagrams that follow one another, and whether the last leads back to the first."""
    preceding: dict[str, str] = {}
    for name, diagram in diagrams.items() if scenario.period else ():
        later = units.get(diagram.next or "")
        if later and later.type == units[name].type:
            preceding.setdefault(later.name, name)
    following = {name: later for later, name in preceding.items()}
    left = dict(units)
    # What remains after the chains that have a beginning are the closed ones.
    for first in sorted(units, key=preceding.__contains__):
        chain, name = [], first
        while name in left:
            chain.append(left.pop(name))
            name = following.get(name, "")
        if chain:
            yield chain, name == first


def _visits(scenario: DiagramsScenario, diagram: Diagram) -> dict[str | None, Visit]:
    """A diagram's visits to known places, by the trip that they follow."""
    return {
        visit.after: visit
        for visit in reversed(diagram.visits)
        if visit.depot in scenario.depot_named or visit.station in scenario.station_named
    }
