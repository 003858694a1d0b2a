"""Checked conversion of single values, and how lengths and times are written.

The converters serve as those of records' fields. Each takes a value as a user or a file gave it,
and returns it in its standard form. For a wrong value it raises InputError, which the caller
places.
"""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date, datetime, timedelta
from fractions import Fraction
from functools import lru_cache
from numbers import Integral, Real
from typing import Any

from sidings.scenarios.core import limits
from sidings.scenarios.core.errors import InputError, inside, quoted, warn

CLOCK_PATTERN = r"([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9]))?"
DATE_PATTERN = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
_CLOCK = re.compile(CLOCK_PATTERN)
# Control codes, what XML cannot hold, line separators and the marks that reorder a line of text.
UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff\u2028-\u202e\u2066-\u2069]")
_YEARS = range(1906, 9000)
_NOISE = 1e-4  # So little of a centimetre comes from floating point, not from a measurement.
_SECOND = timedelta(seconds=1)


def text(value: str) -> str:
    """Free text on one line."""
    return _one_line(value, limits.NAME_CHARACTERS)


def _one_line(value: str, most: int) -> str:
    if isinstance(value, Integral) and not isinstance(value, bool):
        value = str(value)
    if not isinstance(value, str):
        raise InputError(f"{quoted(value)} is not text; write it in double quotes")
    value = unicodedata.normalize("NFC", value).replace("\xa0", " ").strip()
    if len(value) > most:
        raise InputError(f"{quoted(value)} is too long; use {most} characters")
    if UNPRINTABLE.search(value):
        raise InputError(f"{quoted(value)} holds a control character; remove it")
    return value


def note(value: str) -> str:
    """Free text, which may be longer than a name. Line breaks and tabs become spaces."""
    if isinstance(value, str):
        value = re.sub(r"[\t\r\n]+", " ", value)
    return _one_line(value, limits.NOTE_CHARACTERS)


def name(value: str) -> str:
    """Text on one line that is not empty."""
    cleaned = text(value)
    if not cleaned:
        raise InputError("is empty; give a name")
    return cleaned


def names(value: Iterable[str]) -> tuple[str, ...]:
    """A list of names."""
    checked = []
    for index, item in enumerate(items(value)):
        with inside(f"[{index}]"):
            checked.append(name(item))
    return tuple(checked)


def items(value: Iterable[Any]) -> tuple[Any, ...]:
    """A list of anything, as a tuple.

    Text and mappings are refused, though they can be iterated.
    """
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"{quoted(value)} is not a list; write it between [ and ]")
    listed = tuple(value)
    limits.check_count(listed, limits.LIST_ITEMS, "items")
    return listed


def flag(value: bool) -> bool:
    """True or false, and nothing that merely counts as one."""
    if not isinstance(value, bool):
        raise InputError(f"{quoted(value)} is not true or false; write one, without quotes")
    return value


def count(value: int) -> int:
    """A whole number from 0 up."""
    value = unquoted(value)
    if _is_number(value) and 0 <= value <= limits.WHOLE_NUMBER and value == int(value):
        return int(value)
    raise InputError(
        f"{quoted(value)} is not allowed; write a whole number from 0 to {limits.WHOLE_NUMBER:,}"
    )


def at_least_one(value: int) -> int:
    """A whole number from 1 up."""
    checked = count(value)
    if not checked:
        raise InputError("is 0; write 1 or more")
    return checked


def distance(value: float) -> float:
    """The metres that something offers, from 0 up. A part of a centimetre is rounded down."""
    return _metres(value, up=False)


def room(value: float) -> float:
    """The metres that something offers, above 0. A part of a centimetre is rounded down."""
    return _above_zero(value, up=False)


def length(value: float) -> float:
    """The metres that something takes, above 0. A part of a centimetre is rounded up."""
    return _above_zero(value, up=True)


def to_centimetre(metres: float, up: bool) -> float:
    """Round metres up or down to a whole centimetre. The noise of floating point does not count."""
    whole = centimetres(metres)
    if abs(metres * 100 - whole) > _NOISE:
        whole = math.ceil(metres * 100) if up else math.floor(metres * 100)
    return whole // 100 if whole % 100 == 0 else whole / 100


def rounding_words(metres: float, rounded: float) -> str | None:
    """What to tell of a length that was finer than a centimetre; None if it was not."""
    if abs(metres - rounded) * 100 <= _NOISE:
        return None
    way = "up" if rounded > metres else "down"
    return f"{metres:.10g} m is finer than a centimetre, so it is rounded {way} to {rounded} m"


def _metres(value: float, up: bool) -> float:
    value = unquoted(value)
    if not _is_number(value):
        raise InputError(f"{quoted(value)} is not a number; write metres, such as 108.56")
    if not 0 <= value <= limits.METRES:
        raise InputError(f"{quoted(value)} is not a length; write metres, 0 to {limits.METRES:,}")
    rounded = to_centimetre(float(value), up)
    if words := rounding_words(float(value), rounded):
        warn(words)
    return rounded


def _above_zero(value: float, up: bool) -> float:
    checked = 0 if _is_number(value) and value <= 0 else _metres(value, up)
    if not checked:
        raise InputError(f"{quoted(value)} is not a length; write a number of metres above 0")
    return checked


def price(value: float) -> float:
    """An amount of money from 0 up, with at most four decimals."""
    return _amount(value, limits.PRICE, 4)


def kilometres(value: float) -> float:
    """A distance from 0 up, with at most three decimals."""
    return _amount(value, limits.KILOMETRES, 3)


def _amount(value: float, most: int, decimals: int) -> float:
    value = unquoted(value)
    if not _is_number(value) or not 0 <= value <= most:
        raise InputError(f"{quoted(value)} is not allowed; write a number from 0 to {most:,}")
    rounded = round(float(value), decimals)
    if abs(value - rounded) > 1e-9 * max(1, rounded):
        raise InputError(f"{quoted(value)} is too fine; round it to {decimals} decimals")
    return plain(exact(rounded))


def counts(value: Mapping[str, int]) -> Mapping[str, int]:
    """A whole number for each of some names."""
    if not isinstance(value, Mapping):
        raise InputError(f'{quoted(value)} is not an object; write it as {{"SLT-4": 2}}')
    counted = {}
    for given, number in value.items():
        cleaned = name(given)
        with inside(cleaned):
            counted[cleaned] = count(number)
    return counted


def totals(value: Mapping[str, float]) -> Mapping[str, float]:
    """A sum of money for each of some names."""
    if not isinstance(value, Mapping):
        raise InputError(f'{quoted(value)} is not an object; write it as {{"unit_km": 12.5}}')
    found = {name(part): unquoted(amount) for part, amount in value.items()}
    for part, amount in found.items():
        if not _is_number(amount) or not 0 <= amount < 1e30:
            raise InputError(f"{quoted(amount)} is not allowed; write a number from 0 up", part)
    return found


def time(value: str | timedelta) -> timedelta:
    """A time of day or a duration, in whole seconds."""
    if isinstance(value, timedelta):
        if value < timedelta(0) or value.microseconds:
            raise InputError(f"{value} is not allowed; use whole seconds, from 0 up")
        total = seconds(value)
    elif isinstance(value, str) and (match := _CLOCK.fullmatch(value.strip())):
        total = int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0)
    else:
        raise InputError(
            f'{quoted(value)} is not a time; write "H:MM" or "H:MM:SS", such as "18:04", '
            'or "30:10" for 06:10 on the next day'
        )
    if total > limits.HOURS * 3600:
        raise InputError(f"{clock(total)} is too late; times run up to {limits.HOURS}:00")
    return timedelta(seconds=total)


def check_band(since: timedelta | None, until: timedelta | None) -> None:
    """Raise InputError if a band of time does not end after it begins. None is an open end."""
    if until is not None and until <= (since or timedelta(0)):
        raise InputError("is not after since; past midnight, write 25:00 for 01:00", "until")


def day(value: str | date) -> date:
    """A date without a time, or its text in the form `2026-03-14`."""
    if isinstance(value, str) and re.fullmatch(DATE_PATTERN, value.strip()):
        with suppress(ValueError):
            value = date.fromisoformat(value.strip())
    if isinstance(value, date) and not isinstance(value, datetime) and value.year in _YEARS:
        return value
    raise InputError(f'{quoted(str(value))} is not a date; write one such as "2026-03-14"')


def choice(value: object, allowed: tuple[str, ...]) -> str:
    """One of a few words, in any letter case."""
    for word in allowed:
        if isinstance(value, str) and value.strip().casefold() == word.casefold():
            return word
    listed = " or ".join(f'"{word}"' for word in allowed)
    raise InputError(f"{quoted(value)} is not allowed; write {listed}")


@lru_cache(maxsize=4096, typed=True)
def exact(amount: float) -> Fraction:
    """The decimal that was written, so that sums of prices do not depend on their order."""
    return Fraction(repr(amount))


def plain(amount: Fraction) -> float:
    """An exact amount as a number for users and JSON: an int if it is whole, or else a float."""
    return int(amount) if amount.denominator == 1 else float(amount)


def centimetres(metres: float) -> int:
    """Metres as whole centimetres, in which lengths add up exactly."""
    return round(metres * 100)


def seconds(moment: timedelta) -> int:
    """A time or a duration as whole seconds, rounded down."""
    return moment // _SECOND


def clock(moment: timedelta | int) -> str:
    """Write a time as `HH:MM`, with seconds only where there are some."""
    total = seconds(moment) if isinstance(moment, timedelta) else moment
    minutes, rest = divmod(total, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")


def when(moment: timedelta | int, first_day: date | None) -> str:
    """A time as people know it: with its date, if the days have dates."""
    if first_day is None:
        return clock(moment)
    delta = moment if isinstance(moment, timedelta) else timedelta(seconds=moment)
    return f"{first_day + timedelta(days=delta.days)} {clock(delta.seconds)}"


def in_metres(length_cm: int) -> str:
    """Write centimetres as metres, such as `108.5 m`."""
    return f"{length_cm / 100:.2f}".rstrip("0").rstrip(".") + " m"


def unquoted(value: Any) -> Any:
    """The number in a text such as `"12.5"`, which some programs write; any other value as is."""
    if isinstance(value, str) and re.fullmatch(r"[0-9]{1,12}(\.[0-9]{1,20})?", value.strip()):
        return float(value) if "." in value else int(value)
    return value


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)
