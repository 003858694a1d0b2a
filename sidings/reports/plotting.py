"""Draw a chart of drawing.py in Matplotlib. The x coordinate is hours from the first midnight."""

from collections.abc import Iterable, Sequence
from datetime import timedelta

# This comes first, since it explains what to install if Matplotlib is missing.
from sidings.reports import figures, palette  # isort: split

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import Polygon

from sidings.reports.drawing import TOP, Chart, Lane, Point, Shade, first_that_fits, shortened
from sidings.reports.time_axis import DAY, HOUR
from sidings.scenarios.core import values
from sidings.scenarios.core.errors import InputError, inside

# A new figure grows with its chart. A larger one fits more labels, but takes longer to draw.
_PIXELS_AN_INCH = 95
_INCHES_A_DAY = 5
_SMALLEST_FIGURE = 12, 3
_LARGEST_FIGURE = 40, 60
_TITLE_AND_TICKS = 0.8  # inches

_POINTS_A_PIXEL = 0.7
"""Turns the width of a line on the page into one that looks as heavy in a plot."""
_BADGE_WIDTH = 14
"""The points that a badge of two digits takes."""
_TALL_PLOT = 800
"""A plot of more points than this has the times at its top too, since it needs scrolling."""
_HEADROOM = 1.12
"""How much higher than its lane the axis of a quantity goes, to keep a limit off the edge."""
_SHADES = {"closed": (palette.FAULT, "///"), "quiet": (palette.INK, "..")}
"""The colour and the hatch of each kind of shade."""


def plot(
    charts: Sequence[Chart],
    heading: str,
    view: str | None,
    at: timedelta | None,
    ax: Axes | None,
    for_file: bool,
) -> Axes:
    """Draw one of some charts, and return the axes.

    Args:
        charts: The charts to choose from.
        heading: What the title says before that of the chart.
        view: Which chart to draw; by default the first.
        at: The moment that the user asked for, if any.
        ax: Where to draw; by default in a new figure.
        for_file: Whether a new figure is only to be saved, and so needs no window.

    Raises:
        InputError: No chart has that view, or a moment is given.
    """
    views = {chart.view: chart for chart in charts}
    with inside("view"):
        chart = views[values.choice(view or charts[0].view, tuple(views))]
    if at is not None:
        raise InputError("is for a picture of one moment; leave it out", "at")
    with figures.plain_text():
        ax = ax or figures.new_axes(_figure_size(chart), for_file)
        _Painter(ax, chart).draw()
        ax.set_title(f"{heading}: {chart.title.lower()}", loc="left", fontsize=11)
    return ax


def _figure_size(chart: Chart) -> figures.Size:
    width = _INCHES_A_DAY * (chart.axis.end - chart.axis.begin) / DAY
    height = _TITLE_AND_TICKS + chart.height / _PIXELS_AN_INCH
    return (
        min(max(width, _SMALLEST_FIGURE[0]), _LARGEST_FIGURE[0]),
        min(max(height, _SMALLEST_FIGURE[1]), _LARGEST_FIGURE[1]),
    )


class _Painter:
    """Draws one chart in one axes. In its methods, `top` is the height at which a lane begins."""

    def __init__(self, ax: Axes, chart: Chart) -> None:
        self._ax, self._chart = ax, chart
        width, height = figures.size_in_points(ax)
        self._is_tall = height > _TALL_PLOT
        self._seconds_a_point = (chart.axis.end - chart.axis.begin) / width
        self._points_a_pixel = height / (chart.height - TOP + chart.gap)
        self._font = min(
            figures.LARGEST_FONT,
            self._points_a_pixel
            * min((lane.height for lane in chart.lanes if lane.height), default=TOP),
        )

    def draw(self) -> None:
        """Draw the axes, the legend and every shape."""
        chart = self._chart
        figures.set_time_axis(self._ax, chart.axis)
        if self._is_tall:
            self._ax.tick_params(axis="x", top=True, labeltop=True)
        self._set_y_axis()
        figures.add_legend(self._ax, chart.legend)
        if not chart.legend:
            self._ax.set_xlabel(chart.hint, fontsize=8)
        for top, lane in chart.placed_lanes():
            self._draw_background(lane, top)
            self._draw_shades(lane.shades, *(top + y for y in lane.background))
            self._draw_stalks(lane, top)
            self._draw_areas_and_bars(lane, top)
            self._draw_bands(lane, top)
            self._draw_lines(lane, top)
        self._draw_shades(chart.shades, TOP, chart.height - chart.gap)
        self._draw_arrows()
        for badge in chart.placed_badges(_BADGE_WIDTH * self._seconds_a_point):
            x, y = badge.time / HOUR, self._y(badge.y)
            figures.badge(self._ax, x, y, badge.number, "square", palette.FAULT)

    def _y(self, height: float) -> float:
        """Turn a height from the top of the chart into a y coordinate."""
        quantity = self._chart.quantity
        if quantity is None:
            return height
        return (TOP + self._chart.lanes[0].height - height) * quantity.a_pixel

    def _coordinates(self, points: Iterable[Point], top: float) -> list[Point]:
        return [(time / HOUR, self._y(top + y)) for time, y in points]

    def _lettering(self, thickness: float) -> tuple[float, float]:
        """Return the font size for a shape so thick, and the seconds that a character covers."""
        size = min(self._font, 0.85 * self._points_a_pixel * thickness)
        return size, size * figures.CHARACTER_WIDTH * self._seconds_a_point

    def _set_y_axis(self) -> None:
        ax, chart = self._ax, self._chart
        if chart.quantity is not None:
            ax.set_ylim(0, _HEADROOM * self._y(TOP))
            ax.set_ylabel(chart.quantity.name, fontsize=8)
            ax.tick_params(axis="y", labelsize=8)
            return
        ax.set_ylim(chart.height, TOP - chart.gap)
        names = {
            top + y: shortened(name, figures.LONGEST_NAME)
            for top, lane in chart.placed_lanes()
            for y, name in ((sum(lane.background) / 2, lane.name), *lane.levels)
            if name
        }
        figures.name_rows(ax, names, self._font)

    def _draw_background(self, lane: Lane, top: float) -> None:
        if lane.shaded:
            upper, lower = (self._y(top + y) for y in lane.background)
            self._ax.axhspan(upper, lower, color=palette.TRACK, linewidth=0, zorder=0)
        if self._chart.quantity is None:
            for y, _ in lane.levels:
                self._ax.axhline(top + y, color=palette.GRID, linewidth=0.5, zorder=1)
        for y in lane.edges:
            self._ax.axhline(self._y(top + y), color=palette.INK, linewidth=1.2, zorder=1)

    def _draw_shades(self, shades: Iterable[Shade], top: float, bottom: float) -> None:
        for shade in shades:
            left, right = (self._chart.axis.clamp(time) for time in (shade.begin, shade.end))
            corners = [(left, top), (right, top), (right, bottom), (left, bottom)]
            colour, hatch = _SHADES[shade.kind]
            style: figures.Style = {
                "facecolor": f"{colour}18",
                "edgecolor": f"{colour}70",
                "hatch": hatch,
            }
            outline = [self._coordinates(corners, 0)]
            self._ax.add_collection(PolyCollection(outline, linewidth=0, **style), autolim=False)
            size, seconds_a_character = self._lettering(bottom - top)
            labels = [*shade.labels, shade.meaning]
            text = first_that_fits(labels, (right - left) / seconds_a_character) if size else ""
            x, y = (left + right) / 2 / HOUR, self._y(top + 6)
            figures.write(self._ax, x, y, text, size, "center")

    def _draw_stalks(self, lane: Lane, top: float) -> None:
        """Draw a line behind the bars from the strip of the badges down to each violation."""
        for badge in lane.badges:
            ends = self._coordinates([(badge.time, -lane.headroom / 2), (badge.time, badge.y)], top)
            self._ax.plot(*zip(*ends, strict=True), color=palette.FAULT, linewidth=1.2, zorder=1.5)

    def _draw_areas_and_bars(self, lane: Lane, top: float) -> None:
        """Draw all shapes of one fill as one collection, since a lane may have thousands."""
        outlines: dict[tuple[int | None, bool], list[list[Point]]] = {}
        for area in lane.areas:
            corners = self._coordinates(area.corners(self._chart.axis), top)
            outlines.setdefault((area.fill, False), []).append(corners)
        for bar in lane.bars:
            upper = (bar.begin, bar.top), (bar.end, bar.top)
            lower = (bar.end, bar.bottom), (bar.begin, bar.bottom)
            corners = self._coordinates([*upper, *lower], top)
            outlines.setdefault((bar.fill, bar.dark), []).append(corners)
            size, seconds_a_character = self._lettering(bar.bottom - bar.top)
            if size >= figures.SMALLEST_FONT:
                x, y = (bar.begin + bar.end) / 2 / HOUR, self._y(top + (bar.top + bar.bottom) / 2)
                text, align = bar.label(seconds_a_character), "center"
                if not text and bar.room_until and not bar.afterwards:
                    room = (
                        self._chart.axis.clamp(bar.room_until) - bar.end
                    ) / seconds_a_character - 1
                    text, align = first_that_fits(bar.labels, room), "left"
                    x = (bar.end + seconds_a_character / 2) / HOUR
                figures.write(self._ax, x, y, text, size, align)
        for (fill, dark), polygons in outlines.items():
            style = figures.patch_style(fill, dark)
            self._ax.add_collection(PolyCollection(polygons, **style), autolim=False)

    def _draw_bands(self, lane: Lane, top: float) -> None:
        for band in lane.bands:
            corners = self._coordinates(band.corners(), top)
            self._ax.add_artist(Polygon(corners, **figures.patch_style(band.fill)))
            size, seconds_a_character = self._lettering(band.thickness)
            if size >= figures.SMALLEST_FONT:
                for label in band.placed_labels(seconds_a_character):
                    x, y = label.time / HOUR, self._y(top + label.y)
                    figures.write(self._ax, x, y, label.text, size, label.align)

    def _draw_lines(self, lane: Lane, top: float) -> None:
        if not lane.lines:
            return
        collection = LineCollection(
            [self._coordinates(line.points, top) for line in lane.lines],
            colors=[line.colour for line in lane.lines],
            linewidths=[_POINTS_A_PIXEL * line.width for line in lane.lines],
            linestyles=["dashed" if line.dashed else "solid" for line in lane.lines],
            zorder=3,
        )
        self._ax.add_collection(collection, autolim=False)
        for line in lane.lines:
            if line.label:
                time, y = line.points[0]
                below = self._y(top + y + self._font / self._points_a_pixel)
                figures.write(self._ax, time / HOUR, below, f" {line.label}", self._font, "left")

    def _draw_arrows(self) -> None:
        style = {"arrowstyle": "-|>", "color": palette.MOVE, "linewidth": 1.4, "shrinkB": 0}
        for ends in self._chart.placed_arrows():
            points = self._coordinates([(end.time, end.y) for end in ends], 0)
            if len(points) == 2:
                self._ax.annotate("", points[1], points[0], arrowprops=style, zorder=4)
            figures.badge(self._ax, *points[0], ends[0].number, "circle", palette.MOVE)
