"""The least times that actions take in the replay, in seconds.

These are rules. The solver has its own copy of them, so that a mistake in either is found.
"""

from collections.abc import Iterable, Sequence
from itertools import accumulate

from sidings.scenarios.core.values import seconds
from sidings.scenarios.site.scenario import SiteScenario

# How many times a part of each type adds the scenario's `switch_time` to a move.
_SWITCHES = {"switch": 1, "slip": 2, "single-slip": 2}


def running(scenario: SiteScenario, route: Iterable[str]) -> int:
    """The time of a move over a route. Parts that the site does not have count for nothing."""
    parts = [scenario.part_named[name] for name in route if name in scenario.part_named]
    tracks = sum(part.length > 0 for part in parts)
    switches = sum(_SWITCHES.get(part.type, 0) for part in parts)
    return seconds(tracks * scenario.track_time + switches * scenario.switch_time)


def releases(scenario: SiteScenario, route: Sequence[str], takes: int) -> dict[str, int]:
    """For each part that a move holds, how long after its start it gives that part up.

    Args:
        scenario: The site.
        route: The move's route. It holds every part but the first.
        takes: The time of the whole move, with any slack.
    """
    if not scenario.sectional_release:
        return dict.fromkeys(route[1:], takes)
    _, *passed = accumulate(running(scenario, [name]) for name in route)
    times = {name: min(time, takes) for name, time in zip(route[1:], passed, strict=True)}
    return times | {route[-1]: takes}


def walking(scenario: SiteScenario, origin: str, destination: str) -> int:
    """The time that a person takes to walk from one track to another."""
    if origin == destination:
        return 0
    walks = scenario.listed_walks
    way_back = walks.get((destination, origin), scenario.walking_time)
    return seconds(walks.get((origin, destination), way_back))


def reversing(scenario: SiteScenario, units: Iterable[str]) -> int:
    """The time to reverse a train: that of its slowest unit, plus the walk along all of them."""
    types = [scenario.fleet[unit].type for unit in units]
    walk = sum(each.carriages * seconds(each.walk_time) for each in types)
    return walk + max((seconds(each.reverse_time) for each in types), default=0)


def splitting(scenario: SiteScenario, units: Iterable[str]) -> int:
    """The time to split a train of these units in two: that of its slowest unit."""
    return max((seconds(scenario.fleet[unit].type.split_time) for unit in units), default=0)


def coupling(scenario: SiteScenario, units: Iterable[str]) -> int:
    """The time to join two trains that hold these units: that of the slowest unit."""
    return max((seconds(scenario.fleet[unit].type.couple_time) for unit in units), default=0)


def servicing(scenario: SiteScenario, units: Iterable[str], name: str) -> int:
    """The time to do the task `name` for these units, one after the other."""
    tasks = (task for unit in units for task in scenario.fleet[unit].tasks)
    return sum(seconds(task.time) for task in tasks if task.name == name)
