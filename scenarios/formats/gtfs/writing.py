"""A copy of a feed, with a plan's diagrams as its blocks."""

import csv
import io
import shutil
import zipfile
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from datetime import date
from functools import cache
from typing import NamedTuple

from sidings.scenarios.core import files
from sidings.scenarios.core.errors import InputError, warn
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.diagrams import DiagramsPlan, DiagramsScenario
from sidings.scenarios.formats.gtfs.copying import Copy, Service, rewritten
from sidings.scenarios.formats.gtfs.feed import Feed, opened
from sidings.scenarios.formats.gtfs.naming import Source, source_of
from sidings.scenarios.formats.gtfs.new_blocks import in_seat_links, new_blocks
from sidings.scenarios.formats.gtfs.services import Calendar
from sidings.scenarios.formats.gtfs.timetable import read_frequencies
from sidings.scenarios.formats.tables.cells import as_text


class _Old(NamedTuple):
    """A trip's service and block in the old feed."""

    service: str
    block: str


def write_blocks(
    scenario: DiagramsScenario,
    plan: DiagramsPlan,
    source: files.FilePath,
    target: files.FilePath,
    encoding: str | None,
) -> None:
    """Copy the feed `source` to the zip file `target`, with a valid plan as its blocks.

    The new blocks hold on the planned days. Where other days have other trains, the trips are
    copied, so that those days keep their old blocks.

    Raises:
        InputError: The feed lacks some of the scenario's trips.
    """
    with opened(source, encoding) as feed:
        rows = feed.rows("trips.txt", ["trip_id", "service_id"], ["block_id"])
        old = {trip: _Old(service, block) for _, (trip, service, block) in rows}
        sources = _sources(feed, scenario, old)
        blocks = new_blocks(scenario, plan, sources, {each.block for each in old.values()})
        copies, services = _copies(feed, scenario.date, old, sources, blocks)
        links = in_seat_links(scenario, sources, blocks)
        if count := sum(each.departs is not None for each in sources.values()):
            words = counted(count, "departure")
            warn(f"{words} from frequencies.txt are written as trips, so that each has its block")
        files.write_bytes(target, _zipped(feed, rewritten(feed, copies, services, links)))


def _sources(feed: Feed, scenario: DiagramsScenario, ids: Collection[str]) -> dict[str, Source]:
    """Where each trip of the scenario is in the feed. Raises InputError if some are not."""
    spelled = {as_text(trip): trip for trip in ids}
    sources = {
        name: found._replace(trip=spelled[found.trip])
        for name in scenario.trip_named
        if (found := source_of(name, spelled))
    }
    starts = read_frequencies(feed, {each.trip: None for each in sources.values()})
    present = {(trip, time) for trip, times in starts.items() for time in times}
    if missing := sorted(
        name
        for name in scenario.trip_named
        if (each := sources.get(name)) is None
        or ((each.trip in starts or each.departs is not None) and each[:2] not in present)
    ):
        problem = f"lacks {counted(len(missing), 'trip')} of the scenario ({listed(missing)})"
        raise InputError(f"{problem}; give the feed it was imported from", source=feed.source)
    return sources


def _copies(
    feed: Feed,
    first: date | None,
    old: Mapping[str, _Old],
    sources: Mapping[str, Source],
    blocks: Mapping[str, str],
) -> tuple[dict[str, list[Copy]], list[Service]]:
    """The trips that take the place of each planned one, and the services that they need."""
    calendar, copies = Calendar(feed), defaultdict(list)
    planned: dict[str, set[date | None]] = defaultdict(set)
    for each in sources.values():
        planned[each.trip].add(each.day or first)
    if first is None or _are_all_days_alike(calendar, first, old, planned):
        for name, each in sources.items():
            service_id = old[each.trip].service
            copies[each.trip].append(Copy(each.id, service_id, blocks[name], first, each.departs))
        return copies, []
    known, services = calendar.known, {}

    def service(name: str, dates: Iterable[date], model: str | None = None) -> str:
        """The id of a new service, which is made when it is first asked for."""
        key = model, tuple(sorted(dates))
        if key not in services:
            while name in known:
                name += "+"
            known.add(name)
            services[key] = Service(name, key[1], model)
        return services[key].id

    for name, each in sources.items():
        day = each.day or first
        own = service(f"{day:%Y%m%d}", [day])
        copies[each.trip].append(Copy(each.id, own, blocks[name], day, each.departs))
    dates_of = cache(lambda model: set(calendar.dates_of([model])))
    for trip, days in planned.items():
        model, block = old[trip]
        if dates_of(model) - days:
            name = trip
            while name in {copy.id for copy in copies[trip]} or (name != trip and name in old):
                name += "+"
            rest = service(f"{model}+", filter(None, days), model)
            copies[trip].append(Copy(name, rest, block))
    return copies, list(services.values())


def _are_all_days_alike(
    calendar: Calendar,
    first: date,
    old: Mapping[str, _Old],
    planned: Mapping[str, set[date | None]],
) -> bool:
    """Whether one day was planned, and each day with any of its trains has just the same ones."""
    if any(days != {first} for days in planned.values()):
        return False
    services = {old[trip].service for trip in planned}
    blocks = {old[trip].block for trip in planned} - {""}
    involved = services | {each.service for each in old.values() if each.block in blocks}
    running = calendar.services_on(first) & involved
    return all(
        calendar.services_on(day) & involved == running for day in calendar.dates_of(services)
    )


def _zipped(feed: Feed, changed: Mapping[str, Iterable[list[str]]]) -> bytes:
    """The feed as a zip file, in which some files have new lines and the rest are copied."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in {**feed.members, **changed}:
            member = feed.members.get(name)
            # Copies of trips may make a file several times as large as it was.
            is_large = member is not None and member.size > 2**26
            with archive.open(member.name if member else name, "w", force_zip64=is_large) as stream:
                if name in changed:
                    with io.TextIOWrapper(stream, "utf-8", newline="") as text:
                        csv.writer(text).writerows(changed[name])
                else:
                    with feed.binary(name) as original:
                        shutil.copyfileobj(original, stream)
    return content.getvalue()
