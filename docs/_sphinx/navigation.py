"""Makes the site's navigation from the folders, so that the pages need no Sphinx markup.

Within a section, pages come in the order in which docs/index.md links to them. Pages that it does
not link to follow alphabetically.
"""

import re
from collections.abc import Iterable
from pathlib import PurePosixPath

from sphinx.application import Sphinx

SECTIONS = {
    "tutorials": "Tutorials",
    "guides": "Guides",
    "reference": "Reference",
    "methods": "Methods",
    ".": "Project",
}
"""The heading of each folder."""

_LINK_TO_A_PAGE = re.compile(r"\]\(([\w/.-]+)\.(?:md|ipynb|rst)\)")


def add_navigation(app: Sphinx, page: str, source: list[str]) -> None:
    """Give the home page the sections, and any other page those in the folder of its own name."""
    links = _LINK_TO_A_PAGE.findall(source[0])
    linked = [str(PurePosixPath(page).parent / link) for link in links]
    others = sorted(app.env.found_docs - {page})
    ordered = dict.fromkeys(each for each in [*linked, *others] if each in others)
    for folder, heading in (SECTIONS if page == app.config.root_doc else {page: ""}).items():
        pages = [each for each in ordered if str(PurePosixPath(each).parent) == folder]
        if pages:
            source[0] += _toctree(heading, pages)


def _toctree(heading: str, pages: Iterable[str]) -> str:
    """The directive that lists pages in the side bar only."""
    caption = f":caption: {heading}\n" if heading else ""
    entries = "".join(f"/{page}\n" for page in pages)
    return f"\n\n```{{toctree}}\n:hidden:\n{caption}\n{entries}```\n"


def setup(app: Sphinx) -> None:
    """Register the extension."""
    app.connect("source-read", add_navigation)
