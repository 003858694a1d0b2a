"""Read the workers of a Robust-Rail scenario, and the walking times of its location."""

from collections.abc import Iterator, Mapping

from sidings.scenarios.core import limits
from sidings.scenarios.core.errors import quoted
from sidings.scenarios.formats.robust_rail.nodes import Node, unique
from sidings.scenarios.site import Hours, Part, Person, Walk
from sidings.scenarios.site.staff import DRIVE


def read_staff(workers: Node) -> list[Person]:
    """The members of staff. Whoever `canMoveTrains` has the skill of a driver."""
    with workers.blamed():
        limits.check_count(list(workers), limits.STAFF, "workers")
    staff, names, numbers = list[Person](), set[str](), set[int]()
    for node in workers:
        if (number := node["id"].whole()) in numbers and node["id"]:
            raise node["id"].error(f"two workers have the id {number}; give each its own")
        numbers.add(number)
        trade = node["type"].text() or "worker"
        name = unique(node["name"].text() or f"{trade} {number}", names)
        skills = [each.text() for each in node["skills"]]
        if node["canMoveTrains"].flag():
            skills.insert(0, DRIVE)
        elif DRIVE in skills:
            node.warn(f"{quoted(name)} has the skill {DRIVE}, and so is taken to move trains")
        shifts = list(_shifts(node["shifts"]))
        if not shifts and list(node["shifts"]):
            node.warn(f"{quoted(name)} is never at work, and is taken to have no skills")
            skills = []
        with node.blamed():
            staff.append(Person(name, skills=list(dict.fromkeys(skills)), shifts=shifts, id=number))
    if staff and not any(DRIVE in person.skills for person in staff):
        workers.warn(
            "nobody canMoveTrains, so no train can move; "
            "add a driver, or import with --no-staff to plan without the workers"
        )
    return staff


def _shifts(listing: Node) -> Iterator[Hours]:
    for node in listing:
        since, until = node["start"].rounded_time(up=True), node["end"].rounded_time()
        if since < until:
            yield Hours(since, until)
        else:
            node.warn("does not end after it starts, and is left out")


def read_walks(entries: Node, parts: Mapping[str, Part], names: Mapping[int, str]) -> list[Walk]:
    """The walks between tracks. Nobody works on other parts, so walks to those do not matter."""
    walks: dict[tuple[str, str], Walk] = {}
    for node in entries:
        origin, goal = (
            node[key].named(names, "part") for key in ("fromTrackPartId", "toTrackPartId")
        )
        time = node["distanceInSeconds"].rounded_time(up=True)
        if origin == goal or not (parts[origin].length and parts[goal].length):
            continue
        if (earlier := walks.get((origin, goal))) and earlier.time != time:
            node.warn("the walk is given twice, and takes the longer of its times")
            time = max(time, earlier.time)
        walks[origin, goal] = Walk(origin, goal, time)
    return list(walks.values())
