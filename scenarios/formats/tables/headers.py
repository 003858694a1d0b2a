"""Find a table among a file's sheets or delimiters, and its header among the lines."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from itertools import islice

from attrs import frozen

from sidings.scenarios.core import limits
from sidings.scenarios.core.errors import InputError, quoted, warn
from sidings.scenarios.core.problems import Problems
from sidings.scenarios.core.words import listed
from sidings.scenarios.formats.tables.cells import Cell, Line, Reading, as_text
from sidings.scenarios.formats.tables.grids import Grid
from sidings.scenarios.formats.tables.headings import REMARKS, key, without_unit
from sidings.scenarios.formats.tables.layouts import NOTE, Layout

_LINES_ABOVE_HEADER = 50
"""How far down the header is looked for.

More allows longer preambles, but slows every failed try.
"""
_LIKENESS = 0.8
"""A heading this much like a known one is taken for a slip. Less would refuse harmless columns."""


@frozen
class Header:
    """The line that has a table's headings, or the one that comes nearest to that."""

    line: Line
    columns: Mapping[str, int]
    """Where each column that was found stands."""
    is_complete: bool

    @property
    def score(self) -> tuple[bool, int]:
        """How well the line serves as a header, for comparing sheets or delimiters."""
        return self.is_complete, len(self.columns)


def letters(index: int) -> str:
    """A column's name in a spreadsheet: A, B, ..., AA."""
    return (letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def named_sheets(grids: Sequence[Grid], layout: Layout, reading: Reading) -> list[Grid]:
    """The sheets that have one of a table's names, the surest first."""
    ranks = {grid: layout.sheet_rank(grid.sheet, reading) for grid in grids}
    named = [grid for grid in grids if ranks[grid] is not None]
    named.sort(key=lambda grid: ranks[grid] or 0)
    # A usual name such as "Stock" may be meant otherwise, so such a sheet must have the columns.
    sure = 0 if layout.shares_name else len(layout.names)
    return [
        grid
        for grid in named
        if (ranks[grid] or 0) < sure or find_header(grid, layout, reading).is_complete
    ]


def choose_grid(grids: Sequence[Grid], layout: Layout, source: str, reading: Reading) -> Grid:
    """The sheet of a table's name, or else the sheet or delimiter that gives the best header."""
    named = named_sheets(grids, layout, reading)
    if named:
        return named[0]
    scores = [find_header(grid, layout, reading).score for grid in grids]
    fitting = [grid.sheet for grid, score in zip(grids, scores, strict=True) if score[0]]
    if len(fitting) > 1 and fitting[0] is not None:
        raise InputError(
            f"the sheets {listed(map(quoted, fitting))} could each be the {layout.name}; "
            f"name one of them {quoted(layout.name)}, or give --sheet {layout.name}=SHEET",
            source=source,
        )
    if not fitting:
        # No grid has the columns. One with the table's name at least gives a useful error.
        for grid in grids:
            if layout.sheet_rank(grid.sheet, reading) is not None:
                return grid
        if not grids or (len(grids) > 1 and grids[0].sheet is not None):
            raise no_sheet(grids, layout, source)
    return grids[scores.index(max(scores))]


def no_sheet(spare: Sequence[Grid], layout: Layout, source: str) -> InputError:
    """The error for a workbook that lacks a table. `spare` are its sheets that have no use."""
    problem = f"has no sheet {quoted(layout.name)}; add one with {layout.needs()}"
    if spare:
        others = listed((quoted(grid.sheet) for grid in spare), "or")
        problem += f". If {others} is that table, give --sheet {layout.name}=SHEET"
    return InputError(problem, source=source)


def find_header(grid: Grid, layout: Layout, reading: Reading) -> Header:
    """The first line with every needed column, or else the one that comes nearest."""
    best, widest = Header(Line(0, ()), {}, False), (0, 0)
    try:
        lines = (line for line in grid.lines() if any(line.values))
        for line in islice(lines, _LINES_ABOVE_HEADER):
            titles = line.values[: limits.COLUMNS]
            columns = layout.match(titles, reading)
            if not layout.missing(columns):
                return Header(line, columns, True)
            # Where no heading is known, the first of the fullest lines is most likely the header.
            size = (len(columns), sum(map(bool, titles)))
            if size > widest:
                best, widest = Header(line, columns, False), size
    except InputError:
        # Split by the wrong delimiter, a sound text file may well seem broken.
        if grid.sheet is not None:
            raise
    return best


def missing_columns(grid: Grid, layout: Layout, header: Header) -> InputError:
    """The error for a header that is not complete."""
    needed = f"the {layout.name} table needs a header with {layout.needs()}"
    titles = [title for value in header.line.values if (title := as_text(value))]
    if not titles:
        return InputError(f"has no header; {needed}", source=grid.source)
    missing = layout.missing(header.columns)
    options = " ".join(f"--column {name}=HEADING" for name in missing)
    return InputError(
        f"has {listed(map(quoted, titles))}, but not {listed(map(quoted, missing))}; {needed}. "
        f"For a column that has another heading, give {options}",
        f"row {header.line.number}",
        grid.source,
    )


def check_other_headings(grid: Grid, layout: Layout, header: Header, reading: Reading) -> None:
    """Refuse a heading that is repeated or misspelt, and warn of any other that is left out."""
    titles = header.line.values
    if sum(bool(as_text(title)) for title in titles) > limits.COLUMNS:
        raise InputError(f"has over {limits.COLUMNS} columns; remove some", source=grid.source)
    alternatives = {column for own in layout.either[1:] for column in own}
    unused = {
        title: name
        for title, name in layout.own_titles.items()
        if name not in header.columns and name not in alternatives
    }
    notes = {key(title) for title in reading.columns.get(NOTE, ())} | REMARKS
    with Problems() as problems:
        for index, title in enumerate(titles):
            if index in header.columns.values() or not key(title) or key(title) in notes:
                continue
            cell = Cell(as_text(title), f"cell {letters(index)}{header.line.number}", grid.source)
            if repeated := _repeated(cell, layout, header, reading):
                problem = f"gives {quoted(repeated)} a second time; remove or rename one column"
                problems.add(cell.refusal(problem))
            elif hint := layout.hint(title):
                warn(f"column {quoted(cell.value)} is left out; {hint}", grid.source)
            # To pass over a misspelt column would be to drop one of the yard's rules.
            elif near := get_close_matches(without_unit(title)[0][:60], unused, 1, _LIKENESS):
                name = unused[near[0]]
                problems.add(
                    cell.refusal(
                        f"is not a known column; did you mean {quoted(name)}? If so, give "
                        f"--column {name}=HEADING; to leave it out, --column {NOTE}=HEADING"
                    )
                )
            elif rivals := [c for _, c in layout.meanings(title, reading) if c in header.columns]:
                taken = quoted(as_text(titles[header.columns[rivals[0]]]))
                problem = f"column {quoted(cell.value)} is left out, since {taken} is read"
                warn(f"{problem}; if wrong, give --column {rivals[0]}=HEADING", grid.source)
            else:
                warn(f"column {quoted(cell.value)} is not known, and is left out", grid.source)


def check_named_headings(reading: Reading) -> None:
    """Refuse a heading that the user has named for a column, but that none of its tables has.

    Call this after the last file of a reading, since any one of them may have the heading.
    """
    with Problems() as problems:
        for ours, theirs in reading.columns.items():
            met = list(dict.fromkeys(reading.headings_met.get(key(ours), ())))
            keys = {each for title in met for each in (key(title), without_unit(title)[0])}
            for title in theirs:
                if met and key(title) not in keys:
                    problem = f"no table has the heading {quoted(title)} for {quoted(ours)}"
                    choice = ", ".join(map(quoted, met))
                    problems.add(InputError(f"{problem}; give one of {choice}", "columns"))


def _repeated(cell: Cell, layout: Layout, header: Header, reading: Reading) -> str | None:
    """The column for which a heading has as good a claim as the one that was taken."""
    for _, column in layout.meanings(cell.value, reading):
        if column in header.columns:
            taken = header.line.values[header.columns[column]]
            both_own = all(layout.is_own(title, column, reading) for title in (taken, cell.value))
            if both_own or key(taken) == key(cell.value):
                return column
    return None
