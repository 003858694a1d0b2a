"""A cell that knows where it stands, and the options that settle what a file leaves open."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, time, timedelta

from attrs import field, frozen
from attrs.converters import optional

from sidings.scenarios import values
from sidings.scenarios.errors import InputError, inside, quoted

Value = str | float | date | time | timedelta | None

Line = tuple[int, Sequence[Value]]
"""A row's number in its file, and its values."""

FORMULA_START = re.compile(r"'*[=+\-@]")
"""Text that a spreadsheet would run. In a CSV file it is guarded by one more apostrophe."""

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\xad"))
_DASHES = dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212"), "-")
_NOTHING = {"", "-", "--", "n/a", "na", "nan", "none", "null"}
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|(REF|VALUE|DIV/0|NUM|NULL|SPILL)!|##+)")


def _date_order(value: str) -> str:
    with inside("date_order"):
        return values.choice(value, ("dmy", "mdy", "ymd"))


def _decimal_mark(value: str) -> str:
    with inside("decimal"):
        return values.choice(value, (".", ","))


@frozen
class Reading:
    """None leaves each to be told from the file."""

    encoding: str | None = None
    date_order: str | None = field(converter=optional(_date_order), default=None)
    decimal: str | None = field(converter=optional(_decimal_mark), default=None)


def as_text(value: Value) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.15g}"
    return " ".join(unicodedata.normalize("NFC", str(value)).translate(_INVISIBLE).split())


def folded(text: str) -> str:
    """What is left of a name when letter case, spaces and the kind of dash do not count."""
    narrow = unicodedata.normalize("NFKC", as_text(text))
    return "".join(narrow.translate(_DASHES).casefold().split())


def means_nothing(text: str) -> bool:
    return folded(text) in _NOTHING


@frozen(eq=False)
class Cell:
    value: Value
    place: str
    source: str = ""

    @property
    def text(self) -> str:
        text = as_text(self.value)
        if _SPREADSHEET_ERROR.fullmatch(text):
            raise self.error(f"holds the spreadsheet error {text}; correct it")
        return text

    @property
    def is_blank(self) -> bool:
        return means_nothing(self.text)

    def error(self, problem: str) -> InputError:
        return InputError(problem, self.place, self.source)

    def refusal(self, problem: str) -> InputError:
        """An error that begins with the cell's own text."""
        if not self.text:
            return self.error(f"is empty; {problem.partition('; ')[2]}")
        return self.error(f"{quoted(self.text)} {problem}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self.error(error.problem) from None
