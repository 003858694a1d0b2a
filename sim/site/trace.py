"""What the replay of a site saw. Times are seconds, and lengths centimetres."""

from attrs import Factory, define, frozen

from sidings.scenarios.site import Action

Coupled = tuple[str, ...]
"""The ids of a train's units, from the A end."""

Line = tuple[Coupled, ...]
"""The trains on a track, from the A end."""


@define
class Visit:
    """The stay of one unit on one track."""

    unit: str
    track: str
    since: int
    came_by: str | None
    """The end by which it came; None for a unit that stood there at the start."""
    claimed: int
    """From when it counts as on the track. If a move brought it, that is when the move began."""
    until: int | None = None
    """None if it never left."""
    needed: int = 0
    """The time that it spent being serviced or reversing."""


@frozen
class Leaving:
    """How a train left a track.

    Attributes:
        track: The track.
        side: The end by which it left; None if the plan is too wrong to tell.
        in_the_way: The units that stood between it and that end.
        stood: If it reversed, for how long it had stood; otherwise None.
    """

    track: str
    side: str | None
    in_the_way: tuple[str, ...]
    stood: int | None


@frozen
class Entering:
    """How a train came onto a track.

    Attributes:
        track: The track.
        side: The end by which it came.
        load: The length of all units on the track, with the train.
    """

    track: str
    side: str | None
    load: int


@define(eq=False)
class Step:
    """One action of the plan as it went, from the second `time` to the second `until`."""

    action: Action
    time: int
    until: int
    least: int = 0
    """The time that it needs."""
    units: Coupled = ()
    """Those of the action's units that were there."""
    absent: tuple[str, ...] = ()
    """Those that were not at the site."""
    trains: Line = ()
    """The trains that the units were in."""
    tracks: tuple[str, ...] = ()
    """Where those stood."""
    between: tuple[str, ...] = ()
    """Units that stood between those trains."""
    busy_with: "Step | None" = None
    """An earlier step of those trains that was not yet over."""
    leaving: Leaving | None = None
    entering: Entering | None = None
    rivals: "list[tuple[str, Step]]" = Factory(list)
    """The parts or the facility that it did not get, and who had them."""
    holds: dict[str, int] = Factory(dict)
    """The parts that a move held, in the order of its route, and when it gave each up."""
    parked: list[tuple[str, tuple[str, ...]]] = Factory(list)
    """The tracks that it passed, and the units on them."""
    tasks_due: list[tuple[str, str]] = Factory(list)
    """As it began: each unit, with each task that it still had to get."""
    lines: dict[str, Line] = Factory(dict)
    """The tracks that it changed. A moving train counts as on the track that it is going to."""


@frozen
class Trace:
    """The record of a whole replay.

    Attributes:
        start: By track, its trains at the start.
        steps: The actions in the order in which they began, without the waits.
        visits: By unit, its stays on tracks.
        end: By track, its trains at the end.
        tasks_due: By unit, the tasks that it never got.
    """

    start: dict[str, Line]
    steps: list[Step]
    visits: dict[str, list[Visit]]
    end: dict[str, Line]
    tasks_due: dict[str, list[str]]
