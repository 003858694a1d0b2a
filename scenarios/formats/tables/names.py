"""Names in cells: new ones, references to known ones, and lists joined by plus signs."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date, time, timedelta

from sidings.scenarios.core import limits
from sidings.scenarios.core.errors import quoted, unknown
from sidings.scenarios.core.words import listed
from sidings.scenarios.formats.tables.cells import Cell, as_text, folded, means_nothing

_ENTRY = re.compile(r' ?(?:"((?:[^"]|"")+)" ?|([^+]*))\+')
_SCIENTIFIC = re.compile(r"[0-9](?:[.,][0-9]+)?E\+[0-9]{2,3}", re.IGNORECASE)
_TIMES = re.compile(r"([1-9][0-9]?) ?[x*\u00d7] ?(.+)", re.IGNORECASE)
# An x straight after a letter belongs to the name, as in "RX2".
_TIMES_AFTER = re.compile(r"(.+?)(?: ?[*\u00d7]| x|(?<=[0-9])x) ?([1-9][0-9]?)", re.IGNORECASE)


def new_name(cell: Cell) -> str:
    """The name in a cell, unless a spreadsheet has turned it into something else."""
    _refuse_date(cell)
    name, is_whole = cell.text, True
    if isinstance(cell.value, str):
        if cell.look.number_format != "@" and _SCIENTIFIC.fullmatch(name):
            digits = sum(map(str.isdigit, name.upper().partition("E")[0]))
            name = _spellings(name)[2]
            is_whole = digits >= len(name) and not name.endswith("0")
    elif name and ("E+" in cell.look.number_format.upper() or _SCIENTIFIC.fullmatch(name)):
        is_whole = name.isdigit() and not name.endswith("0")
    # A number that shows all its digits has lost nothing, unless its zeros may be an exponent's.
    if not is_whole:
        raise cell.refusal(
            "is what a spreadsheet makes of a name such as 5E03, which it takes for a number; "
            "format the cell as text, and retype it"
        )
    return name


def _refuse_date(cell: Cell) -> None:
    if cell.text and isinstance(cell.value, date | time | timedelta):
        raise cell.refusal("is a date or time, not a name; format the cell as text, and retype it")


def joined(names: Iterable[str | None]) -> str:
    """Join names by plus signs, so that `split` gives them back. Doubtful ones get quotes."""

    def written(name: str) -> str:
        is_plain = "+" not in name and not name.startswith('"') and not means_nothing(name)
        return name if is_plain else '"' + name.replace('"', '""') + '"'

    return " + ".join("-" if name is None else written(name) for name in names)


def split(cell: Cell, with_blanks: bool = False) -> list[str]:
    """The names that a cell joins by plus signs.

    `with_blanks` gives an empty string for each `-` or `n/a` that is not in quotes.
    """
    if len(cell.text) > limits.CELL_CHARACTERS:
        raise cell.refusal(f"is too long; use at most {limits.CELL_CHARACTERS:,} characters")
    _refuse_date(cell)
    return [
        in_quotes.replace('""', '"')
        or ("" if with_blanks and means_nothing(plain) else plain.strip())
        for in_quotes, plain in (_ENTRY.findall(f"{cell.text}+") if cell.text else ())
    ]


def optional_name(cell: Cell) -> str | None:
    """The one name in a cell; None if it is blank."""
    name = new_name(cell)
    if name != cell.text:
        return name
    parts = split(cell, with_blanks=True)
    return (parts[0] if len(parts) == 1 else cell.text) or None


def one_spelling() -> Callable[[Cell], str | None]:
    """A reader of optional names, which gives each as it was first spelled, with a warning."""
    first: dict[str, str] = {}

    def read(cell: Cell) -> str | None:
        if (name := optional_name(cell)) is None:
            return None
        if (known := first.setdefault(_spellings(name)[2], name)) != name:
            cell.warn(f"{quoted(name)} is taken to be {quoted(known)}")
        return known

    return read


class Names:
    """Known names, found again however they were retyped or whatever a spreadsheet made of them."""

    def __init__(self, what: str, names: Iterable[str]) -> None:
        self._what = what
        self._names = dict.fromkeys(names)
        self._spellings: list[dict[str, list[str]]] = [defaultdict(list) for _ in range(3)]
        for name in self._names:
            for index, spelling in zip(self._spellings, _spellings(name), strict=True):
                index[spelling].append(name)
        self._most_parts = 1 + max((name.count("+") for name in self._names), default=0)

    def find(self, text: str, cell: Cell) -> str | None:
        """The known name that a text from `cell` stands for; None if there is none."""
        if text in self._names:
            return text
        for index, spelling in zip(self._spellings, _spellings(text), strict=True):
            matches = index.get(spelling, [])
            if len(matches) > 1:
                choice = listed(map(quoted, matches), "or")
                raise cell.error(f"{quoted(text)} could be {choice}; write it exactly")
            if matches:
                return matches[0]
        return None

    def require(self, text: str, cell: Cell) -> str:
        """The known name that a text from `cell` stands for. An unknown one is an error."""
        if name := self.find(text, cell):
            return name
        if not text:
            raise cell.error(f"lacks a {self._what}; give one")
        raise cell.error(unknown(self._what, text, self._names).problem)

    def one(self, cell: Cell) -> str | None:
        """The name in a cell, as written if it is unknown; None for a blank."""
        name = self.find(cell.text, cell)
        if name is None and cell.text.startswith('"') and len(parts := split(cell)) == 1:
            name = self.find(parts[0], cell)  # It is in the quotes that `joined` gave it.
        return name or (None if cell.is_blank else new_name(cell))

    def several(self, cell: Cell) -> list[str]:
        """The names in a cell. Unknown ones are given as written, and blanks as empty strings."""
        if _SCIENTIFIC.fullmatch(cell.text):
            return [self.one(cell) or ""]
        parts, names = split(cell), []
        while parts:
            # A name with a plus sign of its own need not be quoted, if nothing else makes sense.
            for size in range(1, min(self._most_parts, len(parts)) + 1):
                if found := self._find_run("+".join(parts[:size]), cell):
                    break
            else:
                size, found = 1, ["" if means_nothing(parts[0]) else parts[0]]
            names += found
            del parts[:size]
        return names if any(names) else []

    def _find_run(self, text: str, cell: Cell) -> list[str]:
        """The known names in a text like `2 x SLT-4`, `158 x2` or `a, b`; none if it has others."""
        if name := self.find(text, cell):
            return [name]
        if (times := _TIMES.fullmatch(text)) and (name := self.find(times[2], cell)):
            return [name] * int(times[1])
        for separator in (r"[,;/]", r"\s"):
            found = [self.find(part, cell) for part in re.split(separator, text)]
            if all(found):
                return [name for name in found if name]
        if (times := _TIMES_AFTER.fullmatch(text)) and (name := self.find(times[1], cell)):
            return [name] * int(times[2])
        return []


class AnyName(Names):
    """Stands in for the names of a table that is broken, so that other tables can be checked."""

    def __init__(self) -> None:
        super().__init__("name", ())

    def find(self, text: str, cell: Cell) -> str | None:
        """Accept any text as a name, unless it means "no value"."""
        return None if means_nothing(text) else text


def _spellings(name: str) -> tuple[str, str, str]:
    """A name's spellings, from strict to loose.

    A spreadsheet makes 7 of 007, 3561.0 or 3,561 of 3561, and 5000 or 5.00E+03 of 5E03.
    """
    as_number = loose = folded(name)
    if re.fullmatch(r"[1-9][0-9]{0,2}([.,'][0-9]{3})+", loose):
        as_number = re.sub(r"\D", "", loose)
    elif re.fullmatch(r"[1-9](?:[.,][0-9]{1,14})?e\+?[0-9]{2}", loose):
        as_number = as_text(float(loose.replace(",", ".")))
    elif number := re.fullmatch(r"0*([0-9]+)(?:[.,]0+|[.,]([0-9]+))?", loose):
        as_number = ".".join(filter(None, number.groups()))
    return as_text(name), loose, as_number
