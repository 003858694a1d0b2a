"""How a train's units measure up to its trip, for the kinds with a network."""

from collections.abc import Mapping, Sequence

from sidings.scenarios.network import Trip, UnitType


def missing_seats(trip: Trip, units: Sequence[UnitType]) -> dict[str, int]:
    """By class, for those that fall short. Demand as one number has the class ""."""
    offered: dict[str, int] = {"": 0}
    for unit in units:
        for name, seats in unit.seats.items() if isinstance(unit.seats, Mapping) else ():
            offered[name] = offered.get(name, 0) + seats
        offered[""] += sum(unit.seats.values()) if isinstance(unit.seats, Mapping) else unit.seats
    wanted = trip.demand if isinstance(trip.demand, Mapping) else {"": trip.demand}
    short = {name: seats - offered.get(name, 0) for name, seats in wanted.items()}
    return {name: seats for name, seats in short.items() if seats > 0}


def in_words(missing: Mapping[str, int]) -> str:
    return " and ".join(
        f"{seats} {'seat' if seats == 1 else 'seats'}" + (f" in class {name}" if name else "")
        for name, seats in missing.items()
    )
