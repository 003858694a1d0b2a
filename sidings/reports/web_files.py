"""The scripts, style sheets and templates in the folders called web/.

The drawing of charts is shared by the report and the planner's page. Its scripts are plain files
that need no building: they are joined, and wrapped so that they add only the global `Sidings`.
"""

from collections.abc import Iterable
from importlib import resources

_DRAWING = (
    "dom.js",
    "fills.js",
    "clock.js",
    "time_view.js",
    "search.js",
    "tip.js",
    "chart_rows.js",
    "chart_shapes.js",
    "chart_frame.js",
    "chart_paper.js",
    "chart_gestures.js",
    "chart.js",
    "yard_picture.js",
)
_SHARED_NAMES = ("TimeChart", "TimeView", "YardPicture", "zoomButtons", "matcher", "dayClock")


def web_file(name: str) -> str:
    """Read `file` from this package's web/, or `package/file` from that of another."""
    package, _, file = name.rpartition("/")
    folder = resources.files(package or __package__) / "web"
    return (folder / file).read_text(encoding="utf-8")


def drawing_script(further: Iterable[str] = ()) -> str:
    """Return the script that draws charts. Any `further` files follow it, and see all its names."""
    body = "\n".join(map(web_file, (*_DRAWING, *further)))
    body += f"\nreturn {{ {', '.join(_SHARED_NAMES)} }};"
    return f'globalThis.Sidings = (() => {{\n"use strict";\n{body}\n}})();\n'


def drawing_style(further: Iterable[str] = ()) -> str:
    """Return the colours, light and dark, the style of the charts, and any `further` files."""
    return "".join(map(web_file, ("theme.css", "chart.css", *further)))
