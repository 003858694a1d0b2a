"""Shows the file name in a fence such as "```json night.json" as the caption of its block."""

import re

from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx

_FENCE_WITH_NAME = re.compile(r"^( *)```(\w+) +(\S+\.\w+)$", re.MULTILINE)


def add_captions(app: Sphinx, page: str, source: list[str]) -> None:
    """Turn each fence that names a file into a directive with that caption."""
    source[0] = _FENCE_WITH_NAME.sub(r"\1```{code-block} \2\n\1:caption: \3\n", source[0])


def setup(app: Sphinx) -> None:
    """Register the extension."""
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", add_captions)
