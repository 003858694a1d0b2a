"""Read a Robust-Rail scenario, on its location."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import timedelta
from pathlib import Path

from attrs import evolve, frozen

from sidings.scenarios.core import limits, values
from sidings.scenarios.core.errors import InputError, quoted, unknown
from sidings.scenarios.core.words import listed
from sidings.scenarios.formats.robust_rail import terms
from sidings.scenarios.formats.robust_rail.closures import read_closures, read_passing
from sidings.scenarios.formats.robust_rail.location import Location, task_name
from sidings.scenarios.formats.robust_rail.nodes import Node, check_kind, tell_unread, unique
from sidings.scenarios.formats.robust_rail.staff import read_staff
from sidings.scenarios.site import (
    Gateway,
    Person,
    Remaining,
    SiteScenario,
    Standing,
    Task,
    Train,
    Unit,
    UnitType,
)
from sidings.scenarios.site.layout import end_towards

# The keys under which the dialects give a train's track, and the part at its outer side.
_TRACK = ("parkingTrackPart", "firstParkingTrackPart", "lastParkingTrackPart")
_SIDE = ("sideTrackPart", "entryTrackPart", "leaveTrackPart")
_LEAST_OPTIONAL_PRIORITY = 2


@frozen
class _Entry:
    """One train of the file, with its units in our order. `index` is its standingIndex."""

    node: Node
    track: str
    side: str
    units: Sequence[Unit]
    index: float | None


def read_scenario(
    root: Node, location: Location, unit_order: str | None, *, gateway_waiting: bool, staff: bool
) -> SiteScenario:
    """Read a scenario file. The options are those of `import_robust_rail`.

    Raises:
        InputError: The file is no scenario, or does not fit the location.
    """
    check_kind(root, "scenario", "in", "out", "inStanding", "outStanding")
    default = "head-first" if root["schemaVersion"].whole() >= 3 else "outer-first"
    if not staff:
        root["workers"].skip()
    people = read_staff(root["workers"]) if staff else []
    scenario = _Reader(root, location, unit_order or default).scenario(people)
    if gateway_waiting:
        scenario = _with_waiting(root, scenario)
    tasks = (task for unit in scenario.fleet.values() for task in unit.tasks)
    if staff and not people and any(task.skills for task in tasks):
        root.warn("tasks have requiredSkills, but there are no workers, so they need nobody")
    tell_unread(root)
    return scenario


def _with_waiting(root: Node, scenario: SiteScenario) -> SiteScenario:
    """The site with `waiting` on each gateway that has no parking, and a warning that says so."""
    parts = scenario.part_named
    tracks = [each.track for each in scenario.gateways if not parts[each.track].parking]
    if not tracks:
        return scenario
    root.warn(
        f"trains may wait on the gateway {listed(dict.fromkeys(tracks))}, blocking it, although "
        "it has no parkingAllowed; to forbid that, import with --no-gateway-waiting"
    )
    gateways = [evolve(each, waiting=each.track in tracks) for each in scenario.gateways]
    return evolve(scenario, gateways=gateways)


class _Reader:
    """Reads one file, and collects the unit types and gateways that its trains use."""

    def __init__(self, root: Node, location: Location, order: str) -> None:
        self._root = root
        self._location = location
        self._order = order
        self._types: dict[str, UnitType] = {}
        self._type_names: dict[UnitType, str] = {}
        self._gateways: dict[tuple[str, str], Gateway] = {}
        self._train_names: set[str] = set()

    def scenario(self, staff: Sequence[Person]) -> SiteScenario:
        """The whole site, with these members of staff."""
        root, location = self._root, self._location
        for node in root["trainUnitTypes"]:
            self._define_type(node, node["displayName"].text())
        arrivals, departures = self._trains("in"), self._trains("out")
        standing, remaining = list(self._standing()), list(self._remaining())
        if len(self._gateways) == 1:
            arrivals = [evolve(train, gateway=None) for train in arrivals]
            departures = [evolve(train, gateway=None) for train in departures]
        start, end = self._span([train.time for train in (*arrivals, *departures)])
        if any(kind.electric for kind in self._types.values()) and location.has_dead_switches:
            root.warn(
                "the location marks no switch as electrified, so electric units can pass none; "
                "if that is not meant, import with --electrify-switches"
            )
        closures = list(read_closures(root["disabledTrackPart"], location.names))
        passing = list(read_passing(root["nonServiceTraffic"], location.names))
        try:
            return SiteScenario(
                name=Path(root.source).stem[: limits.NAME_CHARACTERS],
                start=start,
                end=end,
                **location.times,  # type: ignore[arg-type]
                unit_types=self._types.values(),
                parts=location.parts.values(),
                gateways=self._gateways.values(),
                facilities=location.facilities,
                standing=standing,
                arrivals=arrivals,
                departures=departures,
                remaining=remaining,
                staff=staff,
                walks=location.walks,
                closures=closures,
                passing=passing,
            )
        except InputError as error:
            raise root.error(error.problem) from None

    def _span(self, times: Sequence[timedelta]) -> tuple[timedelta, timedelta | None]:
        """The start and the end, widened if need be to take in the times of all trains."""
        start, end = self._root["startTime"].time(), self._root["endTime"].time() or None
        if times and (min(times) < start or (end is not None and max(times) > end)):
            self._root.warn("startTime and endTime are widened to take in every train")
            return min(start, *times), end and max(end, *times)
        return start, end

    def _define_type(self, node: Node, name: str = "") -> str:
        """Add a unit type unless it is known already, and return our name for it."""
        carriages = node["carriages"].whole()
        family = node["typePrefix"].text() or node["displayName"].text()
        name = name or _type_name(node)
        times = {ours: node[theirs].time() for theirs, ours in terms.TYPE_TIMES.items()}
        if not times["reverse_time"]:
            times["reverse_time"] = node["reversalDuration"].time()
        length, electric = node["length"].metres(up=True), node["needsElectricity"].flag()
        with node.blamed():
            kind = UnitType(
                name, length, family, carriages=carriages or 1, electric=electric, **times
            )
        if kind not in self._type_names:
            own = self._type_names[kind] = unique(name, set(self._types))
            self._types[own] = evolve(kind, name=own)
            if own != name:
                node.warn(f"differs from the {quoted(name)} before, and is named {quoted(own)}")
        return self._type_names[kind]

    def _entries(self, listing: str) -> Iterator[_Entry]:
        """The trains of one of their lists: in, out, inStanding or outStanding."""
        nodes, names = self._root[listing], self._location.names
        for node in nodes["trains", "trainRequests"] if isinstance(nodes.data, dict) else nodes:
            track, beside = node[_TRACK].named(names, "part"), node[_SIDE].named(names, "part")
            side = end_towards(self._location.parts, track, beside)
            if side is None and listing in ("in", "out"):
                raise node[_SIDE].error(
                    f"{quoted(beside)} is not beside {quoted(track)}; correct it"
                )
            units = [self._unit(each, listing) for each in node["members", "trainUnits"]]
            units = list(terms.reordered(units, self._order, listing, side or "A"))
            index = node["standingIndex"].read(_index, None)
            yield _Entry(node, track, side or "A", units, index)

    def _unit(self, member: Node, listing: str) -> Unit:
        node = member["trainUnit"] or member
        if node["type"]:
            name = self._define_type(node["type"])
        elif (name := node["typeDisplayName"].text() or _type_name(node)) not in self._types:
            raise node.error(unknown("unit type", name, self._types).problem)
        unit_id = node["id"].text()
        tasks = _tasks(member["tasks"]) if listing in ("in", "inStanding") else []
        with member.blamed():
            return Unit(name, None if unit_id in ("", terms.ANY_UNIT) else unit_id, tasks=tasks)

    def _trains(self, listing: str) -> list[Train]:
        trains = []
        for number, entry in enumerate(self._entries(listing), 1):
            node, place = entry.node, (entry.track, entry.side)
            keys = ("arrival", "departure") if listing == "in" else ("departure", "arrival")
            time = node["time", *keys].time()
            if not node["time"] and node[keys[1]].time() not in (time, timedelta(0)):
                node.warn(f"arrival and departure differ; the {keys[0]} is used")
            name = node["id", "displayName"].text() or f"{listing} {number}"
            gateway = self._gateways.setdefault(place, Gateway(" ".join(place), *place))
            with node.blamed():
                trains.append(
                    Train(unique(name, self._train_names), time, entry.units, gateway.name)
                )
        return trains

    def _by_track(self, listing: str) -> Iterator[list[_Entry]]:
        """The standing or remaining trains, grouped by their tracks."""
        tracks: dict[str, list[_Entry]] = {}
        for entry in self._entries(listing):
            for key in ("time", "arrival", "departure", "id", "displayName"):
                entry.node[key].skip()
            tracks.setdefault(entry.track, []).append(entry)
        return iter(tracks.values())

    def _standing(self) -> Iterator[Standing]:
        for entries in self._by_track("inStanding"):
            if (line := _by_index(entries)) is None:
                line = [e for e in entries[::-1] if e.side == "A"] + [
                    e for e in entries if e.side == "B"
                ]
                entries[0].node.warn(
                    f"no standingIndex orders the trains on {quoted(entries[0].track)}, "
                    "so they stand as if they had come in as listed"
                )
            for entry in line:
                if not self._location.parts[entry.track].reversing:
                    entry.node.warn("its direction is left out: it may leave by either end")
                with entry.node.blamed():
                    yield Standing(track=entry.track, units=entry.units)

    def _remaining(self) -> Iterator[Remaining]:
        for entries in self._by_track("outStanding"):
            line = _by_index(entries) if len(entries) > 1 else None
            for position, entry in enumerate(line or entries):
                is_free = entry.node["canDepartFromAnyTrack"].flag()
                with entry.node.blamed():
                    yield Remaining(
                        track=None if is_free else entry.track,
                        units=entry.units,
                        position=position if line and not is_free else None,
                    )


def _index(value: object) -> float:
    if isinstance(number := values.unquoted(value), int | float):
        return number
    raise InputError(f"{quoted(value)} is not a number; write one, or null")


def _by_index(entries: list[_Entry]) -> list[_Entry] | None:
    """The trains of one track in the order of their standingIndex; None if two share one."""
    if len(entries) > 1 and len({entry.index or 0 for entry in entries}) < len(entries):
        return None
    return sorted(entries, key=lambda entry: entry.index or 0)


def _type_name(node: Node) -> str:
    """The name of a type that is given by its family and carriages, such as SLT-4."""
    family, carriages = node["typePrefix", "displayName"].text(), node["carriages"].whole()
    return family if family.endswith(f"-{carriages}") else f"{family}-{carriages}"


def _tasks(listing: Node) -> list[Task]:
    """A unit's tasks. Two of one name become one, and any that takes no time is left out."""
    tasks: dict[str, Task] = {}
    for node in listing:
        name, time = task_name(node["type"]), node["duration"].time()
        optional = node["optional"].flag() or node["priority"].whole() >= _LEAST_OPTIONAL_PRIORITY
        skills = Counter(each.text() for each in node["requiredSkills"])
        if not time:
            node.warn("takes no time, and is left out")
            continue
        if earlier := tasks.get(name):
            node.warn(
                f"the unit has {quoted(name)} twice, and gets it once for both times together"
            )
            time, optional = time + earlier.time, optional and earlier.optional
            skills |= Counter(earlier.skills)
        with node.blamed():
            tasks[name] = Task(name, time, optional=optional, skills=list(skills.elements()))
    return list(tasks.values())
