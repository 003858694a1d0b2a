"""The yard at one moment in Matplotlib. It is the one view that is no chart against time."""

from bisect import bisect_right
from datetime import timedelta

# This comes first, since it explains what to install if Matplotlib is missing.
from sidings.reports import figures, palette  # isort: split

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from sidings.reports.drawing import first_that_fits, shortened
from sidings.reports.time_axis import day_clock
from sidings.scenarios.core import values
from sidings.scenarios.core.errors import InputError, inside
from sidings.scenarios.shunting import ShuntingScenario
from sidings.shunting.report.occupation import Occupation, fills
from sidings.shunting.report.page import title
from sidings.sim.shunting import Trace
from sidings.validators.core.verdict import Verdict

_VIEWS = ("tracks", "yard", "fill")

# A new figure grows with the yard. A larger one fits more labels, but takes longer to draw.
_WIDTH, _MARGINS, _INCHES_A_TRACK, _TALLEST = 11, 1.3, 0.33, 60


def check_view(view: str | None, at: timedelta | None, has_plan: bool) -> str:
    """Return the view that is meant, by default `tracks`, or `fill` without a plan.

    Raises:
        InputError: There is no such view, it needs a plan, or it does not take a moment.
    """
    with inside("view"):
        view = values.choice(view or ("tracks" if has_plan else "fill"), _VIEWS)
    if not has_plan and view != "fill":
        raise InputError(f'"{view}" needs a plan; give one, or choose "fill"', "view")
    if at is not None and view != "yard":
        raise InputError('is for the view "yard" only; choose that, or leave it out', "at")
    return view


def plot(
    scenario: ShuntingScenario,
    verdict: Verdict[Trace],
    at: timedelta | None,
    ax: Axes | None,
    for_file: bool,
) -> Axes:
    """Draw the yard at a time, by default the fullest. The x coordinate is metres."""
    occupation = Occupation(scenario, verdict.trace)
    if at is None:
        frame = occupation.fullest_frame
        when = _in_words(scenario, occupation.times[frame - 1]) if frame else "at the start"
    else:
        frame, when = (
            bisect_right(occupation.times, values.seconds(at)),
            _in_words(scenario, values.seconds(at)),
        )
    size = _WIDTH, min(_TALLEST, _MARGINS + _INCHES_A_TRACK * len(scenario.tracks))
    with figures.plain_text():
        ax = ax or figures.new_axes(size, for_file)
        _draw_tracks(ax, occupation)
        _draw_units(ax, occupation, frame)
        heading = f"{title(scenario)}, {when}" + ("" if verdict.valid else " (invalid)")
        ax.set_title(heading, loc="left", fontsize=11)
    return ax


def _in_words(scenario: ShuntingScenario, time: int) -> str:
    """A picture may be shown by itself, so it gives the whole date if there is one."""
    return scenario.when(time) if scenario.date else day_clock(time, None)


def _draw_tracks(ax: Axes, occupation: Occupation) -> None:
    """Draw each track, with its buffer stop, at the y coordinate that is its index."""
    tracks = occupation.scenario.tracks
    low, high = (offset / 100 for offset in occupation.whole_extent)
    ax.set(xlim=(low - 0.01 * high, 1.01 * high), ylim=(len(tracks) - 0.5, -0.5))
    ax.set_xlabel("metres from the A end", fontsize=8)
    ax.tick_params(axis="x", labelsize=8)
    names = [shortened(track.name, figures.LONGEST_NAME) for track in tracks]
    figures.name_rows(ax, dict(enumerate(names)))
    for row, track in enumerate(tracks):
        ax.plot([0, track.length], [row, row], color="#8b939e", linewidth=1.5, zorder=1)
        closed = [x for end, x in (("A", 0), ("B", track.length)) if end not in track.open]
        ax.vlines(closed, row - 0.4, row + 0.4, color=palette.INK, linewidth=3, zorder=3)


def _draw_units(ax: Axes, occupation: Occupation, frame: int) -> None:
    scenario, layout = occupation.scenario, occupation.layout(frame)
    fill_of = fills(scenario)
    figures.add_legend(ax, list(fill_of))
    width, height = figures.size_in_points(ax)
    font = min(figures.LARGEST_FONT, 0.6 * height / len(scenario.tracks))
    low, high = (offset / 100 for offset in occupation.whole_extent)
    metres_a_character = (high - low) / width * font * figures.CHARACTER_WIDTH
    for row, track in enumerate(scenario.tracks):
        for name, offset in layout[track.name].items():
            unit_type, left = scenario.fleet[name].type, offset / 100
            style = figures.patch_style(fill_of[unit_type.name])
            ax.add_artist(Rectangle((left, row - 0.33), unit_type.length, 0.66, **style))
            called = scenario.fleet[name].name
            labels = f"{called} {unit_type.name}", called
            text = first_that_fits(labels, unit_type.length / metres_a_character)
            figures.write(ax, left + unit_type.length / 2, row, text, font, "center")
