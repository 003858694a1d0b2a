"""Fills that differ in pattern as well as colour, for print and for colour-blind readers."""

from collections.abc import Iterable
from urllib.parse import quote

from attrs import frozen

INK = "#1c2430"
TRACK = "#e9ecef"
GRID = "#c8ccd2"
MOVE = "#0072b2"
FAULT = "#c43c00"

# The first seven are tints of Okabe and Ito's colours. All are light enough for dark text. Nobody
# with a colour blindness can tell twelve colours apart, so neighbours also differ in pattern.
_COLOURS = (
    *("#a5d6f3", "#f5cf7a", "#8fd6bf", "#e8bbd5", "#f6ef9b", "#f2ae85", "#c6c9d0"),
    *("#c0b0f0", "#c2d45e", "#7fb0e6", "#f59b9b", "#d9c09c"),
)
# Each pattern is given as a Matplotlib hatch, and as an SVG path in a tile of 8 by 8.
_PATTERNS = (
    ("", ""),
    ("//", "M-2 10L10-2M-2 2L2-2M6 10L10 6"),
    ("..", "M1.6 1.6h.8v.8h-.8zM5.6 5.6h.8v.8h-.8z"),
    ("||", "M4 0v8"),
    ("\\\\", "M-2-2L10 10M6-2L10 2M-2 6L2 10"),
    ("--", "M0 2h3M4 6h3"),
    ("xx", "M0 0L8 8M0 8L8 0"),
    ("oo", "M2 4a2 2 0 1 0 4 0a2 2 0 1 0-4 0"),
    ("++", "M4 0v8M0 4h8"),
    ("**", "M0 5.5L4 2.5L8 5.5"),
    ("/-", "M0 4h8M0 8L8 0"),
)


@frozen
class Fill:
    """A colour with a pattern. `hatch` is the pattern for Matplotlib, and `path` for SVG."""

    colour: str
    hatch: str
    path: str

    def css(self, selector: str) -> str:
        """Return the rule that gives some HTML elements this fill."""
        tile = (
            "<svg xmlns='http://www.w3.org/2000/svg' width='8' height='8'>"
            f"<path d='{self.path}' fill='none' stroke='black' stroke-opacity='0.16'/></svg>"
        )
        background = f'{self.colour} url("data:image/svg+xml,{quote(tile)}")'
        return f"{selector} {{ color: var(--on-fill); background: {background}; }}\n"


def fill(number: int) -> Fill:
    """Return a fill by its number. The first eleven all differ in pattern, and 132 in something."""
    return Fill(_COLOURS[number % len(_COLOURS)], *_PATTERNS[number % len(_PATTERNS)])


def numbered(names: Iterable[str], used: Iterable[str]) -> dict[str, int]:
    """Give a fill to each of some names that is used, in the order of the names."""
    wanted = set(used)
    kept = [name for name in names if name in wanted]
    return {name: number for number, name in enumerate(kept)}
