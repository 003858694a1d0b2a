"""A chart against time, described once for both the page and Matplotlib.

A chart is a column of lanes, such as one for each track, and each lane holds shapes. Times are
seconds from the first midnight. Heights are pixels of the page, down from the top of their lane;
Matplotlib stretches them to fit its axes. A fill is a number in the palette.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Literal

from attrs import Factory, define, evolve, frozen

from sidings.reports import palette
from sidings.reports.time_axis import TimeAxis

TOP = 36
"""Where the first lane begins, below the times and the dates."""
BADGE_STRIP = 20
"""The room above a lane for the numbers of its violations, which then cover nothing."""

Point = tuple[float, float]
"""A time and a height."""


def shortened(text: str, characters: int) -> str:
    """Cut a text to at most so many characters, with an ellipsis if anything is lost."""
    return text if len(text) <= characters else text[: characters - 1] + "\u2026"


def first_that_fits(texts: Sequence[str], characters: float) -> str:
    """Return the first text of at most so many characters, or an empty one if there is none."""
    return next((text for text in texts if len(text) <= characters), "")


@frozen
class About:
    """What a shape stands for, so that a page can find it, select it and drag it.

    Attributes:
        kind: What it is, such as `stay`, `move`, `service` or `trip`.
        units: The ids of its units.
        type: Their type, if they have one in common.
        train: The train or trip that it is, or that brings its unit.
        departure: The train that takes its unit away.
        track: The track that it is on, or leads to.
        step: The step of the replay with which it begins, from 1; 0 if it is there at the start.
        last_step: The step that ends a stay, if one does.
        length: The metres of a stay's unit.
        names: Any other names by which a search finds it, such as those of its line and stations.
    """

    kind: str
    units: Sequence[str] = ()
    type: str | None = None
    train: str | None = None
    departure: str | None = None
    track: str | None = None
    step: int | None = None
    last_step: int | None = None
    length: float | None = None
    names: Sequence[str] = ()


@frozen
class Shade:
    """A stretch of time that is hatched behind the other shapes.

    Attributes:
        begin: When it begins.
        end: When it ends.
        kind: Whether it keeps trains away, as a closure does, or only stops the work.
        meaning: What the legend calls it.
        tooltip: What the page shows while the pointer is on it.
        labels: Texts to write on it in place of its meaning, the best first.
    """

    begin: int
    end: int
    kind: Literal["closed", "quiet"]
    meaning: str
    tooltip: str
    labels: Sequence[str] = ()


@frozen
class Bar:
    """A rectangle, with a label in its middle.

    Attributes:
        begin: The time of its left edge.
        end: The time of its right edge.
        top: The height of its upper edge.
        bottom: The height of its lower edge.
        fill: Its fill, or None for white.
        tooltip: What the page shows while the pointer is on it.
        labels: Texts to write on it, the best first. The first that fits is used.
        dark: Whether it is solid ink, whatever its fill.
        about: What it stands for.
        room_until: Up to which time a label that does not fit on it may be written after it.
        afterwards: A text to write after it in place of that, such as where its unit then waits.
    """

    begin: int
    end: int
    top: float
    bottom: float
    fill: int | None
    tooltip: str
    labels: Sequence[str] = ()
    dark: bool = False
    about: About | None = None
    room_until: int | None = None
    afterwards: str = ""

    def label(self, seconds_a_character: float) -> str:
        """Return the best label that fits, with half a character to spare."""
        return first_that_fits(self.labels, (self.end - self.begin) / seconds_a_character - 0.5)


@frozen
class Piece:
    """A stretch of time in which a band's upper edge stays at one height, from a `step` on."""

    begin: int
    end: int
    top: float
    step: int = 0


@frozen
class Label:
    """A text that begins (if aligned left) or ends (if aligned right) at a time and a height."""

    time: float
    y: float
    text: str
    align: Literal["left", "right"]


@frozen
class Band:
    """A strip of one thickness that may step up and down, with a label at each end.

    Attributes:
        pieces: Its level stretches. Each begins when the one before ends.
        thickness: The distance between its upper and lower edge.
        fill: Its fill.
        tooltip: What the page shows while the pointer is on it.
        labels: Texts for the left of its widest piece, the best first and the shortest last.
        end_label: A text for the right of its last piece.
        margins: How many characters to leave free at its left and at its right end.
        about: What it stands for.
    """

    pieces: Sequence[Piece]
    thickness: float
    fill: int
    tooltip: str
    labels: Sequence[str]
    end_label: str
    margins: tuple[float, float]
    about: About | None = None

    def corners(self) -> list[Point]:
        """Return its outline, clockwise from the top left."""
        above = [(time, piece.top) for piece in self.pieces for time in (piece.begin, piece.end)]
        below = [(time, top + self.thickness) for time, top in reversed(above)]
        return [*above, *below]

    def placed_labels(self, seconds_a_character: float) -> Iterator[Label]:
        """Yield the labels that fit. The end label gives way to the shortest of the others."""
        widest, last = max(self.pieces, key=lambda piece: piece.end - piece.begin), self.pieces[-1]
        left_margin, right_margin = self.margins

        def characters_in(piece: Piece) -> float:
            return (piece.end - piece.begin) / seconds_a_character - left_margin - right_margin

        reserved = len(self.labels[-1]) + 1 if last is widest else 0
        end_text = first_that_fits([self.end_label], characters_in(last) - reserved)
        taken = len(end_text) + 1 if end_text and last is widest else 0
        text = first_that_fits(self.labels, characters_in(widest) - taken)
        if text:
            time = widest.begin + left_margin * seconds_a_character
            yield Label(time, widest.top + self.thickness / 2, text, "left")
        if end_text:
            time = last.end - right_margin * seconds_a_character
            yield Label(time, last.top + self.thickness / 2, end_text, "right")


@frozen
class Line:
    """A line through some points, in order of time.

    Attributes:
        points: The time and the height of each.
        colour: Its colour, as CSS writes it.
        width: Its width.
        dashed: Whether it is dashed.
        tooltip: What the page shows while the pointer is on it.
        label: A text to write under its first point.
        about: What it stands for.
    """

    points: Sequence[Point]
    colour: str
    width: float = 1
    dashed: bool = False
    tooltip: str = ""
    label: str = ""
    about: About | None = None


@frozen
class Area:
    """The region between two step functions.

    Attributes:
        steps: Each time at which it changes, with its top and its bottom from then on.
        fill: Its fill.
    """

    steps: Sequence[tuple[int, float, float]]
    fill: int

    def corners(self, axis: TimeAxis) -> list[Point]:
        """Return the outline of the part that lies on an axis, clockwise from the top left."""
        above: list[Point] = []
        below: list[Point] = []
        for (begin, top, bottom), (end, _, _) in pairwise([*self.steps, (axis.end, 0, 0)]):
            if end > axis.begin and begin < axis.end:
                for time in (max(begin, axis.begin), min(end, axis.end)):
                    above.append((time, top))
                    below.append((time, bottom))
        return [*above, *reversed(below)]


@frozen
class Badge:
    """The number of a violation. It stands above its lane, and points at a time and a height."""

    number: int
    time: float
    y: float


@frozen
class ArrowEnd:
    """Where a numbered arrow begins or ends. The two ends may be in different lanes.

    Attributes:
        number: The arrow's number, which both its ends have.
        time: The time of both ends.
        y: The height of this end.
        role: Which end it is.
        frame: The frame of the playback to which a click on it jumps.
        tooltip: What the page shows while the pointer is on it.
    """

    number: int
    time: int
    y: float
    role: Literal["source", "target"]
    frame: int
    tooltip: str = ""


@define
class Lane:
    """One row of a chart, with the shapes in it.

    Attributes:
        name: What is written at its left.
        height: Its height.
        note: A smaller text under the name, on the page.
        shaded: Whether it has a grey background.
        padding: How much stays white above that background, and below it.
        levels: The height and the name of each grid line across it.
        edges: The height of each heavy line across it, such as a buffer stop.
        track: The track that it stands for, if any.
        length: The metres of that track, which the height of its background stands for.
        open: The open ends of that track.
        remark: What else to know of it, such as the types that a track is barred to.
    """

    name: str
    height: float
    note: str = ""
    shaded: bool = True
    padding: tuple[float, float] = (0, 0)
    levels: Sequence[tuple[float, str]] = ()
    edges: Sequence[float] = ()
    track: str | None = None
    length: float | None = None
    open: str = "AB"
    remark: str = ""
    shades: list[Shade] = Factory(list)
    bars: list[Bar] = Factory(list)
    bands: list[Band] = Factory(list)
    lines: list[Line] = Factory(list)
    areas: list[Area] = Factory(list)
    badges: list[Badge] = Factory(list)
    arrow_ends: list[ArrowEnd] = Factory(list)

    @property
    def background(self) -> tuple[float, float]:
        """The top and the bottom of its background. Its name stands midway between them."""
        return self.padding[0], self.height - self.padding[1]

    @property
    def headroom(self) -> float:
        """The room that it needs above itself for its badges."""
        return BADGE_STRIP if self.badges else 0

    @property
    def is_empty(self) -> bool:
        """Whether it has no shapes."""
        shapes = self.bars, self.bands, self.lines, self.areas, self.badges, self.arrow_ends
        return not any(shapes) and not self.shades

    def add_limit(self, axis: TimeAxis, y: float, label: str = "") -> None:
        """Add a dashed line across the whole lane, to show the most that is allowed."""
        points = [(axis.begin, y), (axis.end, y)]
        self.lines.append(Line(points, palette.INK, dashed=True, label=label))


@frozen
class Quantity:
    """What the height measures in a chart of one lane, upwards from the lane's bottom.

    Matplotlib gets a y axis in this quantity, in place of the lane's name and levels.

    Attributes:
        name: The label of that axis.
        a_pixel: How much of it one pixel stands for.
    """

    name: str
    a_pixel: float


@frozen
class Chart:
    """Lanes above each other, against one time axis.

    Attributes:
        view: The name by which `plot` and `--view` choose it.
        title: Its heading.
        hint: A sentence or two on how to read it.
        axis: The time that it covers.
        lanes: Its lanes, from the top.
        legend: The meaning of each fill, from fill 0 on.
        gap: The space between two lanes.
        quantity: What its height measures, if it is a graph of one quantity.
        shades: The shades that lie across all its lanes.
        tab: The title of the page's tab that has it, if that is not the first.
    """

    view: str
    title: str
    hint: str
    axis: TimeAxis
    lanes: Sequence[Lane]
    legend: Sequence[str] = ()
    gap: float = 6
    quantity: Quantity | None = None
    shades: Sequence[Shade] = ()
    tab: str = ""

    @property
    def shade_legend(self) -> dict[str, str]:
        """The meaning of each kind of shade that it has."""
        meanings: dict[str, dict[str, None]] = {}
        for shade in (*self.shades, *(each for lane in self.lanes for each in lane.shades)):
            meanings.setdefault(shade.kind, {})[shade.meaning] = None
        return {kind: ", or ".join(own) for kind, own in meanings.items()}

    @property
    def height(self) -> float:
        """The height of the whole chart, with its time axis."""
        return TOP + sum(lane.headroom + lane.height + self.gap for lane in self.lanes)

    @property
    def fill_count(self) -> int:
        """How many fills of the palette it needs, from fill 0 on."""
        fills = [len(self.legend) - 1]
        for lane in self.lanes:
            fills += [area.fill for area in lane.areas]
            fills += [band.fill for band in lane.bands]
            fills += [bar.fill for bar in lane.bars if bar.fill is not None]
        return max(fills) + 1

    def placed_lanes(self) -> Iterator[tuple[float, Lane]]:
        """Yield each lane, after the distance of its top from that of the chart."""
        top = float(TOP)
        for lane in self.lanes:
            yield top + lane.headroom, lane
            top += lane.headroom + lane.height + self.gap

    def placed_arrows(self) -> list[list[ArrowEnd]]:
        """Return the ends of each arrow, source first, with heights from the top of the chart.

        An arrow has only one end if an invalid plan moves units that are not there.
        """
        ends: dict[int, list[ArrowEnd]] = {}
        for top, lane in self.placed_lanes():
            for end in lane.arrow_ends:
                ends.setdefault(end.number, []).append(evolve(end, y=top + end.y))
        return [sorted(ends[number], key=lambda end: end.role) for number in sorted(ends)]

    def placed_badges(self, seconds_a_badge: float) -> Iterator[Badge]:
        """Yield all badges in the strips above their lanes, with heights from the top of the chart.

        A badge that would hide another is moved to the right, at most to just beyond the axis.
        """
        for top, lane in self.placed_lanes():
            free_from = float(self.axis.begin)
            for badge in sorted(lane.badges, key=lambda badge: (badge.time, badge.number)):
                time = min(max(badge.time, free_from), self.axis.end + seconds_a_badge)
                free_from = time + seconds_a_badge
                yield Badge(badge.number, time, top - BADGE_STRIP / 2)
