"""Figures and times as a page says them. The terminal and the files keep their own short forms."""

import re
from collections.abc import Mapping
from datetime import date

from sidings.reports.time_axis import HOUR, day_clock

_COUNTED = {
    "unparked": ("every unit parked", "1 unit left outside", "{} units left outside"),
    "moves": ("no moves", "1 move", "{} moves"),
    "swaps": ("no unit swaps", "1 unit swap", "{} unit swaps"),
    "changes": ("no changes", "1 change", "{} changes"),
    "late_trains": ("no late trains", "1 late train", "{} late trains"),
    "late_minutes": ("no delay", "1 minute of delay", "{} minutes of delay"),
    "tasks_undone": ("every task done", "1 task left undone", "{} tasks left undone"),
    "units": ("no units", "1 unit", "{} units"),
    "extra_units": ("no extra units", "1 extra unit", "{} extra units"),
    "roll_ins": ("no extra roll-ins", "1 extra roll-in of a car", "{} extra roll-ins of cars"),
}
"""The keys of objectives that count something, in words for none, for one and for more."""

_PRICED = {
    "car_km": "car kilometres",
    "unit_km": "unit kilometres",
    "missing_seat_km": "missing seats",
    "missing_unit": "units missing at the end",
    "coupling": "couplings",
    "short_turn": "short turns",
    "cancellation": "cancellations",
    "changed_trip": "changed trips",
}
"""What the parts of a cost are paid for, where their keys do not say it."""

_TIME = r"\d{2,6}:[0-5]\d(?::[0-5]\d)?(?!\w| hours)"
_BEFORE_A_MOMENT = r"^|\b(?:at|from|until|before|after|since|between|lost by) "
_MOMENTS = re.compile(rf"(?:{_BEFORE_A_MOMENT}){_TIME}(?: (?:to|and|until) {_TIME})?")
"""Times that the words around them show to be moments, and not durations or names."""
_DATED = re.compile(rf"\b(\d{{4}}-\d\d-\d\d) ({_TIME})")


def in_plain_words(objective: Mapping[str, float]) -> str:
    """Say an objective or a bound in words, such as "every unit parked, 1 move"."""

    def said(key: str, value: float) -> str:
        if key not in _COUNTED:
            return f"{key.replace('_', ' ')} {_number(value)}"
        none, one, more = _COUNTED[key]
        return none if value == 0 else one if value == 1 else more.format(_number(value))

    return ", ".join(said(key, value) for key, value in objective.items())


def cost_in_plain_words(parts: Mapping[str, float]) -> tuple[str, ...]:
    """Return a remark on what a cost is paid for, or none if it has only one part."""
    paid = [
        f"{_number(value)} for {_PRICED.get(key, key.replace('_', ' '))}"
        for key, value in parts.items()
        if value
    ]
    return (f"The cost is {', '.join(paid)}.",) if len(parts) > 1 and paid else ()


def retimed(text: str, *, all_are_moments: bool = False) -> str:
    """Turn the moments in a message into clock times with their day, as `day_clock` writes them.

    A time such as `48:00` may also be a duration. So it is left as it is unless it begins the
    message or follows a word such as "at", or the caller knows that `all_are_moments`.
    """

    def undated(found: re.Match[str]) -> str:
        return day_clock(_seconds(found[0]), None)

    def dated(found: re.Match[str]) -> str:
        try:
            return day_clock(_seconds(found[2]), date.fromisoformat(found[1]))
        except (ValueError, OverflowError):  # It is part of a name that only looks like a date.
            return found[0]

    if all_are_moments:
        text = re.sub(rf"(?<![\w:]){_TIME}", undated, text)
    else:
        text = _MOMENTS.sub(lambda found: re.sub(_TIME, undated, found[0]), text)
    return _DATED.sub(dated, text)


def _seconds(time: str) -> int:
    hours, minutes, seconds, *_ = (*map(int, time.split(":")), 0)
    return hours * HOUR + minutes * 60 + seconds


def _number(value: float) -> str:
    """Write a number with commas between its thousands."""
    return f"{value:,}".removesuffix(".0")
