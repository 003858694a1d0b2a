"""The physical units of a circulation scenario, and their ids."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from attrs import frozen

from sidings.scenarios.circulation.parts import NamedUnit, Station
from sidings.scenarios.core import limits
from sidings.scenarios.core.errors import InputError, quoted, unknown
from sidings.scenarios.core.network import UnitType


@frozen
class StockUnit:
    """A unit, and where it starts. `track` is given only if the scenario puts it on one.

    Its `note` is the one that it has among a depot's standing units.
    """

    id: str
    type: UnitType
    station: str
    track: str | None = None
    note: str = ""


def fleet_of(
    stations: Sequence[Station],
    named: Sequence[NamedUnit],
    types: Mapping[str, UnitType],
    cyclic: bool,
) -> dict[str, StockUnit]:
    """Every unit by its id. A cyclic scenario has only its named units until there is a plan.

    A unit without a name is called after its track or its station, such as `H1.2`.

    Raises:
        InputError: Two units have one id, there are too many, or an entry of `named` fits no unit.
    """
    fleet: dict[str, StockUnit] = {}

    def add(unit: StockUnit, place: str) -> None:
        if fleet.setdefault(unit.id, unit) is not unit:
            raise InputError(f"two units have the id {quoted(unit.id)}; rename one", place)

    if sum(n for station in stations for n in station.start.values()) > limits.UNITS:
        raise InputError(f"start with over {limits.UNITS:,} units; split the scenario", "stations")
    for unit, place in _standing(stations, types):
        add(unit, place)
    unnamed = {station.name: Counter(station.start) for station in stations}
    for index, rule in enumerate(named):
        if rule.id not in fleet and rule.type and rule.starts_at:
            unnamed[rule.starts_at][rule.type] -= 1
            if unnamed[rule.starts_at][rule.type] < 0 and not cyclic:
                problem = f"{rule.starts_at} starts with no further {rule.type} for it to name"
                cure = "raise the station's start, or give the id in the depot's standing"
                raise InputError(f"{problem}; {cure}", f"units[{index}]")
            add(StockUnit(rule.id, types[rule.type], rule.starts_at), f"units[{index}].id")
    for index, station in enumerate(stations):
        ids = free_ids(station.name, fleet)
        for name in unnamed[station.name].elements():
            add(StockUnit(next(ids), types[name], station.name), f"stations[{index}].start")
    for index, rule in enumerate(named):
        _check_rule(rule, fleet, f"units[{index}]")
    return fleet


def free_ids(station: str, taken: Mapping[str, object]) -> Iterator[str]:
    """The ids `station.1`, `station.2` and so on, without those that are taken."""
    stem = station[: limits.NAME_CHARACTERS - 10]
    return (f"{stem}.{n}" for n in range(1, 10**9) if f"{stem}.{n}" not in taken)


def _standing(
    stations: Sequence[Station], types: Mapping[str, UnitType]
) -> Iterator[tuple[StockUnit, str]]:
    """The units that stand in depots, each with its place in the file."""
    names = Counter(track.name for s in stations if s.depot for track in s.depot.tracks)
    names.update(station.name for station in stations)
    for index, station in enumerate(stations):
        unplaced = free_ids(station.name, {})
        for number, group in enumerate(station.depot.standing if station.depot else ()):
            stem = group.track if names[group.track or ""] < 2 else f"{station.name}/{group.track}"
            for position, unit in enumerate(group.units):
                default = f"{stem}.{position + 1}" if group.track else next(unplaced)
                name = unit.id or default
                yield (
                    StockUnit(name, types[unit.type], station.name, group.track, unit.note),
                    f"stations[{index}].depot.standing[{number}].units[{position}].id",
                )


def _check_rule(rule: NamedUnit, fleet: Mapping[str, StockUnit], place: str) -> None:
    """Refuse an entry of `units` that names no unit, or contradicts its type or station."""
    if rule.id not in fleet:
        nearest = unknown("unit", rule.id, fleet).problem
        raise InputError(f"{nearest} (a new id needs type and starts_at)", f"{place}.id")
    unit = fleet[rule.id]
    for name, actual in (("type", unit.type.name), ("starts_at", unit.station)):
        if getattr(rule, name) not in (None, actual):
            problem = f"is {quoted(actual)} for unit {rule.id}; correct it, or leave it out"
            raise InputError(problem, f"{place}.{name}")
