"""Checks of a timetable that a yard and a site share."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from sidings.scenarios.errors import InputError, quoted
from sidings.scenarios.records import index_by_name
from sidings.scenarios.shunting.parts import UnitType
from sidings.scenarios.words import listed


def check_train_names(arrivals: Sequence[Any], departures: Sequence[Any]) -> None:
    arriving = index_by_name(arrivals, "trains", "arrivals")
    for index, name in enumerate(index_by_name(departures, "trains", "departures")):
        if name in arriving:
            problem = f"an arrival is named {quoted(name)} too; give each train its own name"
            raise InputError(problem, f"departures[{index}].name")


def mixed_families(trains: Iterable[Any], types: Mapping[str, UnitType]) -> Iterator[str]:
    for train in trains:
        if len(families := sorted({types[unit.type].family for unit in train.units})) > 1:
            yield f"{train.name} couples units of different families ({listed(families)})"
