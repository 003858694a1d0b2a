"""Seeded timetables for the kinds in which units are parked overnight."""

from collections.abc import Mapping
from typing import TypeVar

from sidings.scenarios.core.errors import InputError
from sidings.scenarios.shunting import ShuntingScenario
from sidings.scenarios.shunting import generator as yards
from sidings.scenarios.site import SiteScenario
from sidings.scenarios.site import generator as sites

YardT = TypeVar("YardT", ShuntingScenario, SiteScenario)

NO_YARD = "is not a shunting scenario or a site; give one that has the tracks"


def generate(
    yard: YardT,
    *,
    units: int | None = None,
    mix: Mapping[str, float] | None = None,
    fill: float | None = None,
    days: int = 1,
    seed: int = 0,
) -> YardT:
    """A scenario's yard and rules with a random timetable, and no standing units.

    Units arrive in the evening and leave in the morning, coupled differently. The same arguments
    give the same timetable. It need not have a plan. At a site, units get tasks like those of its
    own units. A shunting yard keeps its bars, closures and quiet times, but not its pins.

    Args:
        yard: Any shunting scenario or site. A site may be a bare layout: what it lacks of unit
            types and gateways is supplied, with an InputWarning.
        units: How many units arrive each day. By default as many as `fill` allows.
        mix: Relative weights by unit type; types left out do not come. By default all alike.
        fill: The most of the total track length that is taken at once, such as 0.8. Units that
            would exceed it at night come for the daytime only. By default 0.75, or 0.5 for a
            site, or no limit if `units` is given.
        days: How many days. A tenth of each night's units stay on for the next night.
        seed: Chooses among the possible timetables.

    Returns:
        A new scenario, whose name gives the seed.

    Raises:
        InputError: An argument is out of range, or the units asked for do not fit the yard.
    """
    if isinstance(yard, SiteScenario):
        return sites.generate(yard, units=units, mix=mix, fill=fill, days=days, seed=seed)
    if isinstance(yard, ShuntingScenario):
        return yards.generate(yard, units=units, mix=mix, fill=fill, days=days, seed=seed)
    raise InputError(NO_YARD, "yard")


def night_in(night: YardT, yard: YardT) -> YardT:
    """A generated night's trains in another yard of its kind, where nothing may be given up."""
    if isinstance(yard, SiteScenario):
        return sites.night_in(night, yard)
    return yards.night_in(night, yard)
