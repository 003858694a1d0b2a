"""Find a table's header in a grid, and give its rows by column name."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from itertools import islice

from attrs import frozen

from sidings.scenarios import limits
from sidings.scenarios.errors import InputError, quoted, warn
from sidings.scenarios.tables.cells import Cell, Value, as_text, folded
from sidings.scenarios.tables.grids import Grid
from sidings.scenarios.words import listed

_LINES_ABOVE_HEADER = 50
_REMARKS = {"note", "notes", "remark", "remarks", "comment", "comments", "description"}
_ASIDE = re.compile(r"\s*(\((m|metres?|meters?|h?h:mm(:ss)?)\)|\[m\]|[ _](in )?m)$", re.IGNORECASE)
_DECORATION = re.compile(r"[-=]+|```\w*|[(\[]?(k?m|metres|meters|h?h:mm(:ss)?)[)\]]?")
_TOTAL = re.compile(r"((grand )?totals?|sum|totaal|summe|gesamt):?", re.IGNORECASE)


@frozen
class Layout:
    """The columns of one kind of table, each with the other titles that it may have."""

    names: tuple[str, ...]
    """What its sheet may be called; the first is its own name."""
    required: Mapping[str, tuple[str, ...]]
    optional: Mapping[str, tuple[str, ...]]

    @property
    def columns(self) -> dict[str, str]:
        """By the key of each accepted title."""
        both = {**self.required, **self.optional}
        return {key(title): name for name, others in both.items() for title in (name, *others)}


@frozen(eq=False)
class Row:
    cells: Mapping[str, Cell]
    number: int
    source: str

    def __getitem__(self, column: str) -> Cell:
        """A column that the table lacks reads as empty."""
        if column in self.cells:
            return self.cells[column]
        return Cell(None, f"row {self.number} ({column})", self.source)

    def locate(self, error: InputError, **renamed: str) -> InputError:
        """Place an error about a field of this row's record at the cell that gave the field."""
        for field in reversed(re.findall(r"[a-z_]+", error.field)):
            if (column := renamed.get(field, field)) in self.cells:
                return self[column].error(error.problem)
        return InputError(error.problem, f"row {self.number}", self.source)

    @contextmanager
    def blamed(self, **renamed: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if error.source == self.source:
                raise
            raise self.locate(error, **renamed) from None


def key(title: Value) -> str:
    return re.sub(r"[\W_]", "", folded(_ASIDE.sub("", as_text(title))))


def is_named(grid: Grid, layout: Layout) -> bool:
    return key(grid.sheet) in map(key, layout.names)


def choose_grid(grids: Sequence[Grid], layout: Layout, source: str) -> Grid:
    """The sheet of that name, or else the sheet or delimiter that gives the best header."""
    if named := [grid for grid in grids if is_named(grid, layout)]:
        return min(named, key=lambda grid: key(grid.sheet) != key(layout.names[0]))
    scores = [_best_header(grid, layout)[0] for grid in grids]
    fitting = [grid.sheet for grid, score in zip(grids, scores, strict=True) if score[0]]
    if len(fitting) > 1 and fitting[0] is not None:
        raise InputError(
            f"the sheets {listed(map(quoted, fitting))} could each be the {layout.names[0]}; "
            f"name one of them {quoted(layout.names[0])}",
            source=source,
        )
    if not fitting and (not grids or (len(grids) > 1 and grids[0].sheet is not None)):
        problem = f"has no sheet {quoted(layout.names[0])}; add one with {listed(layout.required)}"
        raise InputError(problem, source=source)
    return grids[scores.index(max(scores))]


def read_rows(grid: Grid, layout: Layout) -> list[Row]:
    (complete, _), header_number, header = _best_header(grid, layout)
    if not complete:
        raise _missing_columns(grid, layout, header_number, header)
    columns = _columns(grid, layout, header_number, header)
    width = max(index for index, title in enumerate(header) if as_text(title)) + 1
    titles = [as_text(title) for title in header[:width]]
    lines = list(islice(filter(lambda line: _filled(line[1]), grid.lines()), limits.LIST_ITEMS + 1))
    if len(lines) > limits.LIST_ITEMS:
        raise InputError(f"has over {limits.LIST_ITEMS:,} rows; split it", source=grid.source)
    rows = []
    for number, line in lines:
        filled = _filled(line)
        if number <= header_number:
            if number < header_number and len(filled) >= max(3, len(columns)):
                warn(f"row {number} is above the header, and is left out", grid.source)
        elif _is_aside(filled, layout, is_last=number == lines[-1][0]):
            warn(f"row {number} ({quoted(filled[0])}) is no entry, and is left out", grid.source)
        elif [as_text(value) for value in line[:width]] != titles:  # repeated on a new page
            if beyond := _filled(line[width:]):
                raise InputError(
                    f"has {quoted(beyond[0])} beyond the last column; give that column a title, "
                    "or put quotes round a value that has a comma",
                    f"row {number}",
                    grid.source,
                )
            rows.append(_row(grid, number, line, columns))
    for index in (index for index, title in enumerate(titles) if not title):
        if any(_filled(line[index : index + 1]) for n, line in lines if n > header_number):
            warn(f"column {_letters(index)} has no title, and is left out", grid.source)
    return rows


def _filled(line: Sequence[Value]) -> list[str]:
    return [text for value in line if value not in (None, "") and (text := as_text(value))]


def _is_aside(filled: Sequence[str], layout: Layout, is_last: bool) -> bool:
    """A comment, a row of units or rules, a total, or a sentence below the table."""
    if all(map(_DECORATION.fullmatch, filled)):
        return True
    if re.match(r"#( |$)", filled[0]) or (len(filled) == 1 and filled[0].startswith("#")):
        return True
    sentence = len(filled) == 1 and (filled[0].count(" ") > 2 or ": " in filled[0])
    return is_last and (sentence or bool(_TOTAL.fullmatch(filled[0])))


def _row(grid: Grid, number: int, line: Sequence[Value], columns: Mapping[str, int]) -> Row:
    cells = {
        name: Cell(
            line[index] if index < len(line) else None,
            f"cell {_letters(index)}{number} ({name})",
            grid.source,
        )
        for name, index in columns.items()
    }
    return Row(cells, number, grid.source)


def _letters(index: int) -> str:
    return (_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def _best_header(grid: Grid, layout: Layout) -> tuple[tuple[bool, int], int, Sequence[Value]]:
    """The first row with every required column, or else the one that comes nearest."""
    known = layout.columns
    best: tuple[tuple[bool, int], int, Sequence[Value]] = ((False, 0), 0, ())
    try:
        lines = (line for line in grid.lines() if any(line[1]))
        for number, line in islice(lines, _LINES_ABOVE_HEADER):
            found = {known.get(key(title)) for title in line[: limits.COLUMNS]} - {None}
            score = (found >= layout.required.keys(), len(found))
            if score[0]:
                return score, number, line
            if score > best[0]:
                best = (score, number, line)
    except InputError:
        # Split by the wrong delimiter, a sound text file may well seem broken.
        if grid.sheet is not None:
            raise
    return best


def _missing_columns(
    grid: Grid, layout: Layout, number: int, header: Sequence[Value]
) -> InputError:
    needed = f"the {layout.names[0]} table needs a header with {listed(layout.required)}"
    if not header:
        return InputError(f"has no header; {needed}", source=grid.source)
    found = {layout.columns.get(key(title)) for title in header}
    missing = listed(quoted(name) for name in layout.required if name not in found)
    titles = listed(map(quoted, _filled(header)))
    return InputError(f"has {titles}, but not {missing}; {needed}", f"row {number}", grid.source)


def _columns(grid: Grid, layout: Layout, number: int, header: Sequence[Value]) -> dict[str, int]:
    if len(_filled(header)) > limits.COLUMNS:
        raise InputError(f"has over {limits.COLUMNS} columns; remove some", source=grid.source)
    known = layout.columns
    columns: dict[str, int] = {}
    for index, title in enumerate(header):
        cell = Cell(title, f"cell {_letters(index)}{number}", grid.source)
        if (name := known.get(key(title))) in columns:
            raise cell.refusal(f"gives {quoted(name)} a second time; remove or rename one column")
        if name is not None:
            columns[name] = index
    unused = {title: name for title, name in known.items() if name not in columns}
    for index, title in enumerate(header):
        if not key(title) or key(title) in known or key(title) in _REMARKS:
            continue
        cell = Cell(title, f"cell {_letters(index)}{number}", grid.source)
        # To pass over a misspelt column would be to drop one of the yard's rules.
        if near := get_close_matches(key(title)[:60], unused, n=1, cutoff=0.8):
            raise cell.refusal(f"is not a known column; did you mean {quoted(unused[near[0]])}?")
        warn(f"column {quoted(cell.text)} is not known, and is left out", grid.source)
    return columns
