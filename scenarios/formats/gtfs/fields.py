"""The dates, times and numbers of a feed. Each raises InputError, for the caller to place."""

import re
from contextlib import suppress
from datetime import date

from sidings.scenarios.core.errors import InputError, quoted

_TIME = re.compile(r"([0-9]{1,3}):([0-5]?[0-9])(?::([0-5]?[0-9])(?:\.0+)?)?")


def day(text: str, column: str) -> date:
    """Read a date such as 20260314, or one with dashes. A spreadsheet's `.0` may follow."""
    if re.fullmatch(r"[0-9]{8}(\.0+)?|[0-9]{4}-[0-9]{2}-[0-9]{2}", text):
        with suppress(ValueError):
            return date.fromisoformat(text.partition(".")[0])
    raise InputError(f"{quoted(text)} is not a date; write it as 20260314", column)


def time(text: str, column: str) -> int:
    """Read a time such as 25:10:00, as seconds since the start of the service day."""
    if not (match := _TIME.fullmatch(text)):
        raise InputError(f"{quoted(text)} is not a time; write it as 7:05:00 or 25:10:00", column)
    return int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0)


def clock(seconds: int) -> str:
    """Write seconds as a feed does: `HH:MM:SS`."""
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def whole(text: str, column: str) -> int:
    """Read a whole number from 0 up. A spreadsheet's `3.0` will do."""
    if not re.fullmatch(r"[0-9]{1,18}(\.0*)?", text):
        raise InputError(f"{quoted(text)} is not allowed; write a whole number from 0 up", column)
    return int(text.partition(".")[0])


def one_of(text: str, column: str, *allowed: int) -> int:
    """Read a whole number that must be one of the allowed codes."""
    if (number := whole(text, column)) not in allowed:
        raise InputError(f"is {number}; write {' or '.join(map(str, allowed))}", column)
    return number
