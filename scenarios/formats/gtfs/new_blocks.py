"""A plan's diagrams in the terms of a feed: a block for each trip, and links between trips."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from datetime import date
from itertools import pairwise

from sidings.scenarios.core.errors import warn
from sidings.scenarios.diagrams import DiagramsPlan, DiagramsScenario
from sidings.scenarios.formats.gtfs.blocks import forking
from sidings.scenarios.formats.gtfs.links import IN_SEAT
from sidings.scenarios.formats.gtfs.naming import Source


def new_blocks(
    scenario: DiagramsScenario,
    plan: DiagramsPlan,
    sources: Mapping[str, Source],
    taken: Collection[str],
) -> dict[str, str]:
    """Each trip's block, which is named after its day and its unit, and is not `taken`."""
    trains, mark = _trains(scenario, plan, sources), ""
    days = {name: each.day or scenario.date for name, each in sources.items()}
    prefixes = {name: f"{day:%Y%m%d}-" if day else "" for name, day in days.items()}
    while any(prefixes[name] + mark + train in taken for name, train in trains.items()):
        mark += "x"
    return {name: prefixes[name] + mark + train for name, train in trains.items()}


def in_seat_links(
    scenario: DiagramsScenario, sources: Mapping[str, Source], blocks: Mapping[str, str]
) -> dict[tuple[str, str], str | None]:
    """The pairs of trips that must follow one another, each with the transfer that it needs.

    Only a through train that its block does not show needs one. Where a train divides or joins, a
    block can show only one portion.
    """
    forks, links = forking(scenario), {}
    for each in (each for each in scenario.connections if each.rule != "banned"):
        is_shown = each not in forks and blocks[each.trip] == blocks[each.next]
        pair = sources[each.trip].id, sources[each.next].id
        links[pair] = IN_SEAT if each.rule == "through" and not is_shown else None
    return links


def _trains(
    scenario: DiagramsScenario, plan: DiagramsPlan, sources: Mapping[str, Source]
) -> dict[str, str]:
    """The name of the train, and so of the block, that runs each trip.

    A trip has one block, so where units part or join the block follows the largest portion. A block
    ends with its service day. A trip that was moved back a period is at that day's other end.
    """
    days = {name: (each.day, each.periods_back) for name, each in sources.items()}
    portions = Counter(
        (trip, following)
        for diagram in plan.diagrams
        for trip, following in pairwise(diagram.trips)
        if days[trip] == days[following]
    )
    before: dict[str, str] = {}
    continued = set()
    for (trip, following), _ in portions.most_common():
        if trip not in continued and following not in before:
            before[following] = trip
            continued.add(trip)
    units = defaultdict(list)
    for diagram in plan.diagrams:
        for name in diagram.trips:
            units[name].append(diagram.unit)
    if any(len(train) > 1 for train in units.values()):
        warn("a trip has one block_id, so blocks follow trains, and do not show coupled units")
    trains: dict[str, str] = {}
    taken_on: dict[date | None, set[str]] = defaultdict(set)
    for name in (trip.name for trip in sorted(scenario.trips, key=lambda trip: trip.departs)):
        if name not in before:
            taken = taken_on[days[name][0]]
            train = next((unit for unit in units[name] if unit not in taken), units[name][0])
            while train in taken:
                train += "+"
            taken.add(train)
        trains[name] = trains[before[name]] if name in before else train
    return trains
