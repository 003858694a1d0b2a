"""Units on tracks, as yards and sites both show them: as bands in a chart, and as lists."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from attrs import evolve, frozen

from sidings.reports.drawing import About, Badge, Band, Chart, Lane, Piece
from sidings.reports.playback import Mark
from sidings.reports.table import Listing, Table, Time
from sidings.reports.time_axis import TimeAxis, day_clock
from sidings.scenarios.core.words import counted, listed

# These are characters, left free at the end of a band. The circle of a move takes more.
_MARGIN, _MARGIN_AT_MOVE = 0.5, 2


@frozen
class Passing:
    """The step with which a unit comes onto a track or leaves it.

    Attributes:
        time: When the step begins.
        name: The train's name, or "move" and the move's number.
        is_move: Whether it is a move.
        step: Its place among the steps, from 1.
    """

    time: int
    name: str
    is_move: bool
    step: int


class Place(NamedTuple):
    """The metres from the A end at which a unit stands, from a step and its time on.

    The step is 0 and the time None for a unit that is there at the start.
    """

    step: int
    time: int | None
    metres: float


@frozen(kw_only=True)
class Stay:
    """A unit's time on one track.

    Attributes:
        unit: The unit's id, as the replay and its violations know it.
        name: What people call the unit. It is the same on each of its visits.
        type: The name of its type.
        length: Its metres.
        fill: The fill of its type.
        track: The track's name.
        comes: What brings it, or None if it is there at the start.
        leaves: What takes it away, or None if it is there at the end.
        places: Where it stands. There are several if it has to close up to make room for others.
        notes: What else to know of it and its trains.
        trains: The trains that bring its unit to the yard and take it away, from whatever track.
    """

    unit: str
    name: str
    type: str
    length: float
    fill: int
    track: str
    comes: Passing | None
    leaves: Passing | None
    places: Sequence[Place]
    notes: Sequence[str] = ()
    trains: Sequence[str] = ()

    @property
    def steps(self) -> tuple[int, float]:
        """The first frame in which it is on its track, and the first in which it no longer is."""
        return self.places[0].step, self.leaves.step if self.leaves else float("inf")

    @property
    def names(self) -> list[str]:
        """The names by which a search finds it."""
        return [self.name, self.type, self.track, *self.trains]

    def metres_in(self, frame: int) -> float:
        """Return where it stands in a frame in which it is on its track."""
        return next(place.metres for place in reversed(self.places) if place.step <= frame)


def with_trains(stays: Sequence[Stay]) -> list[Stay]:
    """Tell each stay its unit's trains, so that a search for a train finds where its units go."""
    trains: dict[str, list[str]] = {}
    for stay in stays:
        trains.setdefault(stay.unit, []).extend(
            filter(None, map(_train, (stay.comes, stay.leaves)))
        )
    return [evolve(stay, trains=trains[stay.unit]) for stay in stays]


def band_of(stay: Stay, lane: Lane, axis: TimeAxis) -> Band:
    """Make the band of a stay, to the scale of its track's lane."""
    a_end, b_end = lane.background
    scale = (b_end - a_end) / (lane.length or 1)
    comes, leaves = stay.comes, stay.leaves
    times = [axis.begin if place.time is None else place.time for place in stay.places]
    spans = pairwise([*times, leaves.time if leaves else axis.end])

    def when(passing: Passing | None, otherwise: str) -> str:
        if passing is None:
            return otherwise
        return f"{day_clock(passing.time, axis.first_day)}, {passing.name}"

    typed = f"{stay.name} {stay.type}"
    # The label names what brings the unit, unless its id or the circle of a move does so.
    names_its_train = comes and not comes.is_move and not stay.name.startswith(f"{comes.name}.")
    lines = [
        f"{stay.name} ({stay.type}) on track {stay.track}",
        f"from {when(comes, 'the start')}",
        f"to {when(leaves, 'the end')}",
    ]
    return Band(
        pieces=[
            Piece(begin, end, a_end + scale * place.metres, place.step)
            for (begin, end), place in zip(spans, stay.places, strict=True)
        ],
        thickness=scale * stay.length,
        fill=stay.fill,
        tooltip="\n".join([*lines, *stay.notes]),
        labels=[
            *([f"{_train(comes)} \u2192 {typed}"] if names_its_train else []),
            typed,
            stay.name,
        ],
        end_label=f"\u2192 {leaves.name}" if leaves else "",
        margins=(_margin(comes), _margin(leaves)),
        about=About(
            "stay",
            units=[stay.unit],
            type=stay.type,
            train=_train(comes),
            departure=_train(leaves),
            track=stay.track,
            step=stay.places[0].step,
            last_step=leaves.step if leaves else None,
            length=stay.length,
            names=[stay.name, *stay.trains],
        ),
    )


def with_badges(lanes: Sequence[Lane], marks: Sequence[Mark]) -> list[Lane]:
    """Give each violation a badge at its track. Those that have none get a lane of their own."""
    elsewhere = Lane("", 0, shaded=False)
    lane_of = {lane.track: lane for lane in lanes}
    for mark in marks:
        if mark.time is not None:
            lane = lane_of.get(mark.violation.track, elsewhere)
            lane.badges.append(Badge(mark.number, mark.time, lane.height))
    return [elsewhere, *lanes] if elsewhere.badges else list(lanes)


def lists(stays: Sequence[Stay], chart: Chart) -> dict[str, list[Listing]]:
    """List the stays by unit, and by the track of a chart that has a lane for each."""
    first_day = chart.axis.first_day
    return {
        "By unit": _by_unit(stays, first_day),
        "By track": _by_track(stays, chart.lanes, first_day),
    }


def _by_unit(stays: Sequence[Stay], first_day: date | None) -> list[Listing]:
    own: dict[str, list[Stay]] = {}
    for stay in stays:
        own.setdefault(stay.name, []).append(stay)
    return [
        Listing(
            name,
            f"{some[0].type}, on track " + listed(dict.fromkeys(stay.track for stay in some)),
            _table("Track", [stay.track for stay in some], some, first_day),
        )
        for name, some in own.items()
    ]


def _by_track(
    stays: Sequence[Stay], lanes: Sequence[Lane], first_day: date | None
) -> list[Listing]:
    own: dict[str, list[Stay]] = {}
    for stay in stays:
        own.setdefault(stay.track, []).append(stay)
    listings = []
    for lane in lanes:
        if some := own.get(lane.name):
            summary = ", ".join(filter(None, (lane.note, counted(len(some), "stay"), lane.remark)))
            units = [f"{stay.name} ({stay.type})" for stay in some]
            listings.append(Listing(lane.name, summary, _table("Unit", units, some, first_day)))
    return listings


def _table(
    heading: str, subjects: Sequence[str], stays: Sequence[Stay], first_day: date | None
) -> Table:
    def cells(passing: Passing | None, otherwise: str) -> tuple[str, str]:
        return (Time.of(passing.time, first_day), passing.name) if passing else (otherwise, "")

    rows = []
    for subject, stay in zip(subjects, stays, strict=True):
        since, comes = cells(stay.comes, "start")
        rows.append((since, subject, comes, *cells(stay.leaves, "end"), "; ".join(stay.notes)))
    header = ("From", heading, "Comes with", "Until", "Leaves with", "Notes")
    table = Table(header, rows, names=[stay.names for stay in stays])
    return table.without_empty_columns()


def _train(passing: Passing | None) -> str | None:
    return passing.name if passing and not passing.is_move else None


def _margin(passing: Passing | None) -> float:
    return _MARGIN_AT_MOVE if passing and passing.is_move else _MARGIN
