"""The departures that a fallback cuts, and what it says about them."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import Protocol

from sidings.scenarios.core.kinds import Scenario
from sidings.scenarios.core.words import counted, listed

_MOST_LISTED = 12
"""The most things of one sort that get a line each. More would bury the summary."""


class _Place(Protocol):
    """What a departure asks of one of its units."""

    @property
    def type(self) -> str: ...
    @property
    def id(self) -> str | None: ...


class _Departure(Protocol):
    """A departure from a yard or from a site."""

    @property
    def name(self) -> str: ...
    @property
    def time(self) -> timedelta: ...
    @property
    def units(self) -> Sequence[_Place]: ...


class Cuts:
    """The departures that lose units, in time order.

    Args:
        timetabled: The departures as they should run.
        running: Those of the relaxed scenario.

    Attributes:
        cancelled: The names of those that do not run.
        shortened: The names of those that run with fewer units.
    """

    def __init__(self, timetabled: Iterable[_Departure], running: Iterable[_Departure]) -> None:
        left = {train.name: train for train in running}
        in_order = sorted(timetabled, key=lambda train: train.time)
        self._pairs = [(old, left.get(old.name)) for old in in_order if old != left.get(old.name)]
        self.cancelled = tuple(old.name for old, new in self._pairs if new is None)
        self.shortened = tuple(old.name for old, new in self._pairs if new is not None)

    def __bool__(self) -> bool:
        return bool(self._pairs)

    def in_brief(self) -> list[str]:
        """Phrases for a headline, such as "cancel 2 departures"."""
        phrases = []
        if self.cancelled:
            phrases.append(f"cancel {counted(len(self.cancelled), 'departure')}")
        if self.shortened:
            phrases.append(f"run {counted(len(self.shortened), 'departure')} short")
        return phrases

    def in_lines(self, scenario: Scenario) -> Sequence[str]:
        """A line for each departure, which says what it loses."""
        lines = []
        for old, new in self._pairs:
            lost = Counter(old.units) - Counter(new.units if new else ())
            units = listed(f"{u.id} ({u.type})" if u.id else u.type for u in lost.elements())
            what = f"runs without {units}" if new else f"is cancelled; it was to take {units}"
            lines.append(f"{scenario.when(old.time)} {old.name} {what}")
        return first_few(lines, "departure")


def first_few(lines: Sequence[str], noun: str) -> Sequence[str]:
    """Some lines, each about one `noun`. Of many, the first few are kept and the rest counted."""
    if len(lines) <= _MOST_LISTED:
        return lines
    rest = len(lines) - _MOST_LISTED + 1
    return (*lines[: _MOST_LISTED - 1], f"and {counted(rest, f'more {noun}')}")
