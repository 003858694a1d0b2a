"""What the replay of a site saw. Times are seconds, and lengths centimetres."""

from attrs import Factory, define, frozen

from sidings.scenarios.site import Action

Coupled = tuple[str, ...]
"""The ids of a train's units, from the A end."""

Line = tuple[Coupled, ...]
"""The trains on a track, from the A end."""


@define
class Visit:
    """One unit on one track."""

    unit: str
    track: str
    since: int
    came_by: str | None
    """The end; None for a unit that stood there at the start."""
    until: int | None = None
    needed: int = 0
    """The time that it spent being serviced or reversing."""


@frozen
class Leaving:
    track: str
    side: str | None
    in_the_way: tuple[str, ...]
    stood: int | None
    """If the train reverses: for how long it has stood."""


@frozen
class Entering:
    track: str
    side: str | None
    load: int
    """On the track, with the train."""


@define(eq=False)
class Step:
    """An action as it went."""

    action: Action
    time: int
    until: int
    least: int = 0
    """The time that it needs."""
    units: Coupled = ()
    """Those of the action's units that were there."""
    absent: tuple[str, ...] = ()
    trains: Line = ()
    """The trains that they were in."""
    tracks: tuple[str, ...] = ()
    """Where those stood."""
    between: tuple[str, ...] = ()
    """Units that stood between those trains."""
    busy_with: "Step | None" = None
    leaving: Leaving | None = None
    entering: Entering | None = None
    rivals: "list[tuple[str, Step]]" = Factory(list)
    """The parts or the facility that it did not get, and who had them."""
    parked: list[tuple[str, tuple[str, ...]]] = Factory(list)
    """The tracks that it passed, and the units on them."""
    tasks_due: list[tuple[str, str]] = Factory(list)
    """As it began: each unit, with each task that it still had to get."""
    lines: dict[str, Line] = Factory(dict)
    """The tracks that it changed. A moving train counts as on the track that it is going to."""


@frozen
class Trace:
    start: dict[str, Line]
    steps: list[Step]
    visits: dict[str, list[Visit]]
    end: dict[str, Line]
    tasks_due: dict[str, list[str]]
