"""Reads the Markdown of the README and the manual: its examples, its links and its headings."""

import re
from collections import Counter
from functools import cache
from pathlib import Path
from typing import NamedTuple

from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]

_EXAMPLE = re.compile(
    r"^```(?P<language>python|console|json|csv) ?(?P<file_name>\S*)\n(?P<code>.*?)^```\n"
    r"(?:\n```text\n(?P<printed>.*?)^```\n)?"
    r"(?:\n!\[[^\]]*\]\((?P<picture>[^)]+)\)\n)?",
    re.MULTILINE | re.DOTALL,
)


class Example(NamedTuple):
    """A block that the tests run or save, with the results that the page shows right after it."""

    language: str
    file_name: str
    code: str
    printed: str | None
    picture: str | None


def prose_and_examples(page):
    """The whole page in order: each `Example`, and the text between them as strings."""
    text, position = page.read_text(encoding="utf-8"), 0
    for match in _EXAMPLE.finditer(text):
        yield text[position : match.start()]
        yield Example(**match.groupdict())
        position = match.end()
    yield text[position:]


def examples(page):
    """The examples of a page, in order."""
    return [part for part in prose_and_examples(page) if isinstance(part, Example)]


def matches(shown, printed):
    """Whether a page shows what was printed. Spacing is free, and `...` stands for any text."""
    parts = (r"\s+".join(map(re.escape, part.split())) for part in shown.split("..."))
    return re.fullmatch(".*".join(parts), printed.strip(), re.DOTALL) is not None


def targets(page):
    """Where the links and pictures of a page point, including those that are written in HTML."""
    for block in _tokens(page):
        for token in [block, *(block.children or ())]:
            if token.type.startswith("html"):
                yield from re.findall(r'(?:href|src)="([^"]*)"', token.content)
            elif token.type in ("link_open", "image"):
                yield token.attrs.get("href", token.attrs.get("src"))


def anchors(page):
    """The anchors that GitHub gives to the headings of a page."""
    tokens = _tokens(page)
    titles = [tokens[n + 1] for n, token in enumerate(tokens) if token.type == "heading_open"]
    texts = ("".join(each.content for each in title.children) for title in titles)
    slugs = Counter(re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-") for text in texts)
    return {f"{slug}-{n}" if n else slug for slug, count in slugs.items() for n in range(count)}


@cache
def _tokens(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))
