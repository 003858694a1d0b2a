"""Read a Robust-Rail location."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta

from attrs import evolve, frozen

from sidings.scenarios.core import limits, values
from sidings.scenarios.core.errors import quoted
from sidings.scenarios.core.words import listed
from sidings.scenarios.formats.robust_rail.nodes import Node, check_kind, tell_unread, unique
from sidings.scenarios.formats.robust_rail.staff import read_walks
from sidings.scenarios.formats.robust_rail.terms import PART_TYPES
from sidings.scenarios.site import Facility, Hours, Part, Walk
from sidings.scenarios.site.layout import check_connections


@frozen
class Location:
    """What a location file says about a site.

    Attributes:
        parts: Each part by its name.
        names: The name of each part, by its id in the file.
        facilities: The facilities.
        times: The scenario's `track_time` and `switch_time`, if the file gives them.
        walks: The times to walk between tracks.
    """

    parts: Mapping[str, Part]
    names: Mapping[int, str]
    facilities: Sequence[Facility]
    times: Mapping[str, timedelta]
    walks: Sequence[Walk]

    @property
    def has_dead_switches(self) -> bool:
        """Whether there are junctions and none is electrified, which is seldom meant."""
        junctions = [part for part in self.parts.values() if part.type not in ("track", "buffer")]
        return bool(junctions) and not any(part.electrified for part in junctions)


def read_location(root: Node, electrify_switches: bool) -> Location:
    """Read a location file. With `electrify_switches`, all junctions count as electrified.

    Raises:
        InputError: The file is no location, or its parts do not connect.
    """
    check_kind(root, "location", "trackParts")
    nodes = list(_track_parts(root["trackParts"]))
    names, taken = dict[int, str](), set[str]()
    for node in nodes:
        number = node["id"].whole()
        if number in names:
            raise node["id"].error(f"two parts have the id {number}; give each its own")
        names[number] = unique(node["name"].text() or str(number), taken)
    states_electrification = any(node["isElectrified"] for node in nodes)
    if not states_electrification:
        root.warn("no part says whether it is electrified, so all are taken to be")
    parts = {
        part.name: part for part in (_part(node, names, states_electrification) for node in nodes)
    }
    if electrify_switches:
        parts |= {p.name: evolve(p, electrified=True) for p in parts.values() if p.type != "track"}
    with root["trackParts"].blamed():
        check_connections(parts)
    long = [names[n["id"].whole()] for n in nodes if n["length"].metres() and _type(n) != "track"]
    if long:
        root.warn(
            f"only a RailRoad has room for units, so the length of {listed(long)} is left out"
        )
    facilities = list(_facilities(root, parts, names))
    root["taskTypes"].skip()
    walks = read_walks(root["distanceEntries"], parts, names)
    location = Location(parts, names, facilities, _times(root), walks)
    tell_unread(root)
    return location


def task_name(node: Node) -> str:
    """The name of a task type, which is either free text or one of their predefined words."""
    return node["other"].text() or node["predefined"].text()


def _track_parts(listing: Node) -> Iterator[Node]:
    """The entries of the list of parts, without the buildings."""
    with listing.blamed():
        limits.check_count(list(listing), limits.PARTS, "parts")
    for node in listing:
        if node["type"].text() == "Building":
            node.warn("a Building is no track, and is left out")
            node.skip()
        else:
            yield node


def _type(node: Node) -> str:
    """Our word for the type of a part."""
    kind = node["type"].read(lambda word: values.choice(word, tuple(PART_TYPES)), "RailRoad")
    return PART_TYPES[kind]


def _part(node: Node, names: Mapping[int, str], states_electrification: bool) -> Part:
    """One part. If the file says nothing of electrification at all, every part has it."""
    kind, number = _type(node), node["id"].whole()
    a, b = ([each.named(names, "part") for each in node[side]] for side in ("aSide", "bSide"))
    length = node["length"].metres() if kind == "track" else 0
    parking, reversing = node["parkingAllowed"].flag(), node["sawMovementAllowed"].flag()
    electrified = node["isElectrified"].flag() or not states_electrification or kind == "buffer"
    with node.blamed():
        part = Part(names[number], kind, a=a, b=b, electrified=electrified, id=number)
    return evolve(part, length=length, parking=parking, reversing=reversing) if length else part


def _facilities(
    root: Node, parts: Mapping[str, Part], names: Mapping[int, str]
) -> Iterator[Facility]:
    taken: set[str] = set()
    for node in root["facilities"]:
        number = node["id"].whole()
        name = unique(node["type"].text() or str(number), taken)
        related = [n.named(names, "part") for n in node["relatedTrackPartIDs", "relatedTrackParts"]]
        if short := [track for track in related if not parts[track].length]:
            node.warn(
                f"nothing can stand on {listed(short)}, so {quoted(name)} does not work there"
            )
        tasks = [task_name(each) for each in node["taskTypes"]]
        capacity, window = node["simultaneousUsageCount"].whole(), node["timeWindow"]
        since, until = window["start"].rounded_time(up=True), window["end"].rounded_time()
        if tasks and not capacity:
            node.warn(f"{quoted(name)} has no simultaneousUsageCount, and is taken to have 1")
        if tasks and not window:
            node.warn(f"{quoted(name)} has no timeWindow, and is taken to be always open")
        elif tasks and until <= since:
            node.warn(f"the timeWindow of {quoted(name)} is empty, so it offers nothing")
            tasks = []
        with node.blamed():
            yield Facility(
                name,
                tracks=[track for track in related if track not in short],
                tasks=tasks,
                capacity=capacity or 1,
                hours=[Hours(since, until)] if until > since else [],
                id=number,
            )


def _times(root: Node) -> dict[str, timedelta]:
    """The running times that the file gives, by the names of the scenario's fields."""
    track, switch = (
        root["movementTrackCoefficient"].time(),
        root["movementSwitchCoefficient"].time(),
    )
    if track:
        return {"track_time": track, "switch_time": switch}
    root.warn("gives no time for a track, so moves take 60 s a track and 30 s a switch")
    return {}
