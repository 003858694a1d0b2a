"""Write an overview as one HTML page.

web/page.html has the headline, the tabs and the lists, which can be read without a script. The
script draws the charts, and above them a picture of one moment, which follows the player.
"""

import base64
import hashlib
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from html import escape
from typing import TYPE_CHECKING

from attrs import Factory, field, frozen

from sidings.explanations.explanation import points
from sidings.explanations.fallback import given_up
from sidings.reports import palette
from sidings.reports.chart_data import overview_data
from sidings.reports.differences import Difference, as_page_table
from sidings.reports.drawing import Chart, shortened
from sidings.reports.overview import Overview
from sidings.reports.plain_words import retimed
from sidings.reports.playback import Playback
from sidings.reports.sheet import MOST_SHEETS, Sheet
from sidings.reports.summary import Summary
from sidings.reports.table import Time
from sidings.reports.time_axis import DAY, day_clock, day_name
from sidings.reports.web_files import drawing_script, drawing_style, web_file
from sidings.scenarios.core import files
from sidings.scenarios.core.values import clock

if TYPE_CHECKING:
    import jinja2

_SCRIPTS = ("tabs.js", "lists.js", "sheet.js", "player.js", "report.js")
_STYLES = ("page.css", "lists.css", "sheet.css")


@frozen
class Report:
    """One HTML page that needs no other file and no network. A notebook shows it in a frame.

    Attributes:
        html: The whole page.
    """

    html: str = field(repr=False)

    def save(self, path: files.FilePath) -> None:
        """Write the page to a file, whole or not at all.

        Args:
            path: The file. One that exists is replaced.

        Raises:
            InputError: The file cannot be written.
        """
        files.write_bytes(path, self.html.encode())

    def _repr_html_(self) -> str:
        return (
            f'<iframe title="sidings report" sandbox="allow-scripts" srcdoc="{escape(self.html)}" '
            'style="width: 100%; height: 720px; border: 1px solid #ccc; resize: vertical"></iframe>'
        )


@frozen
class Page:
    """An overview, and the picture of one moment that goes with it.

    Attributes:
        overview: The charts, the playback and the lists.
        picture: Names the picture's template, script and style sheet. `board` stands for
            board.html, board.js and board.css in this package's web/, and `package/name` for
            the three files in another's. The template extends page.html, and fills its block
            `picture`.
        variables: What that template needs besides the overview.
        data: What that script needs, as JSON values. It finds them in `data`.
        sheets: The stabling sheet of each night, for a kind that has tracks.
    """

    overview: Overview
    picture: str
    variables: Mapping[str, object] = Factory(dict)
    data: Mapping[str, object] = Factory(dict)
    sheets: Sequence[Sheet] = ()


def page_with_board(overview: Overview) -> Page:
    """Make the page of a kind that has no picture of its own."""
    board = overview.board
    data = {"frames": board.frames(), "boardLegend": board.legend} if board else {}
    return Page(overview, "board", data=data)


def render(
    page: Page, summary: Summary, warnings: Sequence[str], differences: Sequence[Difference] = ()
) -> Report:
    """Write a page as HTML, under a summary of the result and the scenario's warnings."""
    overview, playback = page.overview, page.overview.playback
    violations_by_step: dict[int | None, list[int]] = {}
    for mark in playback.marks if playback else ():
        violations_by_step.setdefault(mark.step, []).append(mark.number)
    changes = as_page_table(differences, overview.charts[0].axis.first_day)
    data = {
        **overview_data(overview),
        "player": playback and _player_data(playback),
        "changed": sorted({name for names in changes.names for name in names}),
        **page.data,
    }
    return _written(
        f"{page.picture}.html",
        page,
        summary,
        drawing_script([*_SCRIPTS, *[f"{page.picture}.js"] * bool(playback)]),
        drawing_style([*_STYLES, f"{page.picture}.css"]),
        {
            **page.variables,
            "playback": playback,
            "data": data,
            "charts_by_tab": _by_tab(overview.charts),
            "changes": changes,
            "violations_by_step": violations_by_step,
            "points": points(summary.explanation) if summary.explanation else (),
            "fallback": summary.fallback and given_up(summary.fallback),
            "warnings": warnings,
        },
    )


def render_sheets(page: Page, summary: Summary) -> Report:
    """Write a page's stabling sheets alone."""
    style = drawing_style(_STYLES)
    script = f'"use strict";\n{web_file("sheet.js")}'
    return _written("sheet_page.html", page, summary, script, style, {})


def _written(
    template: str,
    page: Page,
    summary: Summary,
    script: str,
    style: str,
    variables: Mapping[str, object],
) -> Report:
    """Fill in a template that extends web/frame.html."""
    charts = page.overview.charts
    fills = map(palette.fill, range(max(chart.fill_count for chart in charts)))
    html = (
        _templates()
        .get_template(template)
        .render(
            **variables,
            overview=page.overview,
            first_day=charts[0].axis.first_day,
            sheets=page.sheets,
            summary=summary,
            style=style + "".join(fill.css(f".fill-{n}") for n, fill in enumerate(fills)),
            script=script,
            # The page's content security policy lets no other script run.
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )
    )
    return Report(html)


def _by_tab(charts: Iterable[Chart]) -> dict[str, list[Chart]]:
    """Group charts by their tab. The first tab, which has no title of its own, comes first."""
    grouped: dict[str, list[Chart]] = {"": []}
    for chart in charts:
        grouped.setdefault(chart.tab, []).append(chart)
    return grouped


def _player_data(playback: Playback) -> dict[str, object]:
    """Return what player.js reads."""
    return {"stepTimes": playback.step_times, "firstFrame": playback.first_frame}


@cache
def _templates() -> "jinja2.Environment":
    """Set up Jinja. It is imported here so that commands without a report start sooner."""
    import jinja2

    templates = jinja2.Environment(
        loader=jinja2.FunctionLoader(web_file),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    templates.globals.update(DAY=DAY, MOST_SHEETS=MOST_SHEETS)
    templates.filters.update(
        clock=clock, day_clock=day_clock, day_name=day_name, retimed=retimed, shortened=shortened
    )
    templates.tests["time"] = lambda cell: isinstance(cell, Time)
    return templates
