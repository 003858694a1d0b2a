"""The units of a scenario. One that comes back is listed once for each of its visits."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from itertools import pairwise

from attrs import Factory, evolve, field, frozen

from sidings.scenarios.core.errors import BadName, InputError, quoted
from sidings.scenarios.core.problems import Problems
from sidings.scenarios.shunting.parts import Train, Unit, UnitType


@frozen
class FleetUnit:
    """A physical unit of a scenario, on one visit to the yard.

    Attributes:
        id: Its id, as given or as made from its train's or its track's name. On a second visit
            it ends in #2, and so on.
        type: Its unit type.
        arrival: The train that brings it; None if it is there at the start.
        track: Where it stands at the start; None if it arrives, or if the plan places it.
        name: Its id without the number of the visit.
        returns: The train that brings it back for its next visit; None if there is none.
        note: The note that it has in its arrival or its standing group.
    """

    id: str
    type: UnitType
    arrival: Train | None = None
    track: str | None = None
    name: str = field(default=Factory(lambda self: self.id, takes_self=True), kw_only=True)
    returns: Train | None = field(default=None, kw_only=True)
    note: str = field(default="", kw_only=True)


Visits = Mapping[str, Sequence[FleetUnit]]
"""The visits of each unit that comes back, in time order, by the unit's name."""


def fleet_of(entering: Mapping[str, FleetUnit]) -> dict[str, FleetUnit]:
    """Give each visit an id of its own, and keep their order.

    Args:
        entering: The units as they are written, by their places in the file.
    """
    places: defaultdict[str, list[str]] = defaultdict(list)
    for place, unit in entering.items():
        places[unit.name].append(place)
    numbered = dict(entering)
    with Problems() as problems:
        for name, own in places.items():
            own.sort(key=lambda place: _begins(entering[place]))
            for number, (before, place) in enumerate(pairwise(own), start=2):
                visit = evolve(entering[place], id=f"{name}#{number}")
                with problems.noted:
                    _check_return(entering[before], visit, visit.id in places, f"{place}.id")
                numbered[before] = evolve(numbered[before], returns=visit.arrival)
                numbered[place] = visit
    return {unit.id: unit for unit in numbered.values()}


def _begins(visit: FleetUnit) -> timedelta:
    return visit.arrival.time if visit.arrival else timedelta.min


def _check_return(before: FleetUnit, visit: FleetUnit, id_is_taken: bool, place: str) -> None:
    """Refuse two entries with one id that cannot be the same unit."""
    name = quoted(visit.name)
    if _begins(before) == _begins(visit):
        raise BadName(f"two units have the id {name}; give each its own id", place)
    if before.type != visit.type:
        problem = f"unit {name} is of type {before.type.name}, but comes back as {visit.type.name}"
        raise InputError(f"{problem}; correct the type, or give each unit its own id", place)
    if id_is_taken:
        problem = f"this visit of unit {name} is called {quoted(visit.id)}, as another unit is"
        raise BadName(f"{problem}; give that one another id", place)


def visits_of(fleet: Iterable[FleetUnit]) -> Visits:
    """The visits of those units that come back."""
    visits: defaultdict[str, list[FleetUnit]] = defaultdict(list)
    for unit in sorted((u for u in fleet if u.returns or u.id != u.name), key=_begins):
        visits[unit.name].append(unit)
    return dict(visits)


def _under_way(visits: Sequence[FleetUnit], time: timedelta) -> int:
    """The index of the last visit that has begun by a time, or 0 if none has."""
    return max(0, bisect_right(visits, time, key=_begins) - 1)


def visit_at(visits: Visits, unit: str, time: timedelta) -> str:
    """The id of the visit that a unit's name means at a time. Any other id stays as it is."""
    return visits[unit][_under_way(visits[unit], time)].id if unit in visits else unit


def name_at(fleet: Mapping[str, FleetUnit], visits: Visits, unit: str, time: timedelta) -> str:
    """The reverse of `visit_at`: a visit's plain name, if at that time it means the same visit."""
    name = fleet[unit].name if unit in fleet else unit
    return name if visit_at(visits, name, time) == unit else unit


def wanted_by(departures: Sequence[Train], visits: Visits) -> dict[str, tuple[Unit, ...]]:
    """The units that each departure asks for, with the ids of visits in place of units' names."""
    wanted = {train.name: list(train.units) for train in departures}
    demands: defaultdict[str, list[tuple[Train, int]]] = defaultdict(list)
    for train in sorted(departures, key=lambda train: train.time) if visits else ():
        for position, unit in enumerate(train.units):
            if unit.id and unit.id in visits:
                demands[unit.id].append((train, position))
            elif unit.prefer and unit.prefer in visits:
                visit = visit_at(visits, unit.prefer, train.time)
                wanted[train.name][position] = evolve(unit, prefer=visit)
    for name, own in demands.items():
        # A delay can put two demands into one visit. The timetable then has no plan, but it is not
        # wrongly written, so each demand still gets a visit of its own while there are enough.
        index, spare = -1, len(visits[name]) - len(own)
        for number, (train, position) in enumerate(own):
            index = max(index + 1, _under_way(visits[name], train.time))
            index = max(0, min(index, number + spare))
            wanted[train.name][position] = evolve(train.units[position], id=visits[name][index].id)
    return {name: tuple(units) for name, units in wanted.items()}
