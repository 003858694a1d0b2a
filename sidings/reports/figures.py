"""What the Matplotlib plots of all kinds share. Matplotlib is an extra, so import this late."""

import io
from collections.abc import Iterator
from contextlib import contextmanager

from sidings.reports.time_axis import HOUR, TimeAxis
from sidings.scenarios.errors import MissingExtra

try:
    import matplotlib
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
except ImportError:
    raise MissingExtra("Plots need", "matplotlib", "plot") from None

Size = tuple[float, float]
"""Inches."""

POINTS_AN_INCH = 72


@contextmanager
def plain_text() -> Iterator[None]:
    """A name with dollar signs is not a formula."""
    with matplotlib.rc_context({"text.parse_math": False, "text.usetex": False}):
        yield


def new_axes(size: Size, for_file: bool) -> Axes:
    """For a file, pyplot and its search for a screen are left out."""
    if for_file:
        return Figure(figsize=size, layout="constrained").subplots()
    from matplotlib import pyplot

    return pyplot.figure(figsize=size, layout="constrained").subplots()


def size_in_points(ax: Axes) -> Size:
    box = ax.get_window_extent()
    scale = POINTS_AN_INCH / ax.figure.dpi
    return box.width * scale, box.height * scale


def set_time_axis(ax: Axes, axis: TimeAxis) -> None:
    """The x coordinate is hours from the first midnight."""
    ticks = axis.ticks(max(2, int(size_in_points(ax)[0] / 50)))
    labels = [f"{tick.label}\n{tick.day}".strip() for tick in ticks]
    ax.set_xticks([tick.time / HOUR for tick in ticks], labels, fontsize=8)
    ax.set_xlim(axis.begin / HOUR, axis.end / HOUR)
    ax.grid(axis="x", color="#c8ccd2", linewidth=0.5)
    ax.set_axisbelow("line")
    ax.spines[["top", "right"]].set_visible(False)


def picture_bytes(ax: Axes, file_type: str) -> bytes:
    stream, figure = io.BytesIO(), ax.figure
    assert isinstance(figure, Figure)
    with plain_text():
        figure.savefig(stream, format=file_type, dpi=130)
    return stream.getvalue()
