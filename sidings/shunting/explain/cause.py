"""From which train on a scenario has no plan, and a few trains that have none by themselves.

Later trains cannot help earlier ones. So if the beginning of a timetable has no plan, neither has
any longer beginning, and the shortest one is found by bisection. A closure counts as part of the
timetable from when it begins. Trains and depot rules are then left out for as long as the rest is
proven to have no plan.
"""

from collections.abc import Sequence
from datetime import timedelta

from sidings.explanations.explanation import Point
from sidings.explanations.probing import descend
from sidings.scenarios.core.values import centimetres, in_metres
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.shunting import Closure, Quiet, ShuntingScenario, Standing, Track, Train
from sidings.scenarios.shunting.demand import peak, track_length
from sidings.shunting.explain.bands import band_in_words
from sidings.shunting.explain.excerpts import Entry, Excerpts, in_balance
from sidings.shunting.explain.types import YardProber

_MOST_LISTED = 25
"""Lines in the list of a conflict's trains. More tells more, but buries the cures below it."""


class Cause:
    """What is known so far of why a scenario has no plan. The searches may be cut short.

    Attributes:
        excerpts: Cuts the scenario down.
        lost: The shortest beginning of the timetable that is known to have no plan.
        is_earliest: Whether that beginning is known to have a plan without its last entry.
        conflict: The fewest entries that are known to have no plan.
    """

    def __init__(self, scenario: ShuntingScenario) -> None:
        self.excerpts = Excerpts(scenario)
        self.lost: Sequence[Entry] = self.excerpts.entries
        self.is_earliest = len(self.lost) == 1
        self.conflict: Sequence[Entry] = self.lost
        self._shrunk: Sequence[Entry] = self.lost
        """The conflict that is being shrunk. It ends with the same entry as `lost`."""

    def find_earliest(self, probe: YardProber) -> None:
        """Shorten `lost` by bisection, as far as the solves give answers."""
        if self.is_earliest:
            return
        entries = self.lost

        def is_lost(count: int) -> bool | None:
            has_plan = probe(self.excerpts.only(entries[:count])).has_plan
            return None if has_plan is None else not has_plan

        for count, is_earliest in descend(len(entries), is_lost):
            self.is_earliest = is_earliest
            if count < len(self.lost):
                self.lost = entries[:count]
                self._keep(self.lost)

    def shrink(self, probe: YardProber) -> None:
        """Leave out ever shorter runs of trains, as long as the rest still has no plan."""
        size = len(self._shrunk) // 2
        while size:
            before, position = len(self._shrunk), 0
            while position < len(self._shrunk) - 1:
                *earlier, last = self._shrunk
                rest = [*earlier[:position], *earlier[position + size :], last]
                fewer = in_balance(self.lost, rest, probe.check_time)
                if fewer and self._conflicts(fewer, probe):
                    self._keep(fewer)
                else:
                    position += size
            if size > 1:
                size //= 2
            elif len(self._shrunk) == before:
                return

    def _conflicts(self, entries: Sequence[Entry], probe: YardProber) -> bool:
        """Whether some entries have no plan, and fail only at their last as the real ones do."""
        if probe(self.excerpts.only(entries)).has_plan is not False:
            return False
        return not self.is_earliest or probe(self.excerpts.only(entries[:-1])).has_plan is not False

    def _keep(self, entries: Sequence[Entry]) -> None:
        self._shrunk = entries
        self.conflict = min(entries, self.conflict, key=len)

    @property
    def lost_by(self) -> timedelta | None:
        """The time of the last entry in `lost`; None if the standing units alone have no plan."""
        return self.lost[-1].time

    @property
    def conflicting_trains(self) -> tuple[str, ...]:
        """The names of the trains in the conflict."""
        return tuple(e.source.name for e in self.conflict if isinstance(e.source, Train))

    def points(self) -> tuple[Point, ...]:
        """The cause in words: when the scenario is lost, and the list of the conflict."""
        last = self.lost[-1]
        moment = "It is lost from the start: the standing units cannot all be placed."
        if last.time is not None:
            moment = (
                f"It is lost {'at' if self.is_earliest else 'by'} "
                f"{self.excerpts.scenario.when(last.time)}, when {_what_happens(last)}"
            )
            earlier = self.is_earliest and len(self.lost) > 1
            moment += "; up to then there is a plan." if earlier else "."
        items = [self._in_words(entry) for entry in self.conflict]
        if len(items) > _MOST_LISTED:
            latest = items[-(_MOST_LISTED - 1) :]
            items = [f"{len(items) - len(latest)} earlier ones", *latest]
        trains = len(self.conflicting_trains)
        parts = [counted(trains, "train")] if trains else []
        if any(isinstance(entry.source, Standing) for entry in self.conflict):
            parts.append("these standing units")
        if not all(entry.units for entry in self.conflict):
            parts.append("these rules")
        excerpt = self.excerpts.only(self.conflict)
        opening = (
            f"There is no plan even for {listed(parts)} alone (up to "
            f"{in_metres(peak(excerpt))} of units on {in_metres(track_length(excerpt))} of track):"
        )
        return Point(moment), Point(opening, tuple(items))

    def _in_words(self, entry: Entry) -> str:
        scenario, source = self.excerpts.scenario, entry.source
        if isinstance(source, Track):
            return f"track {source.name} is barred to {listed(source.barred)}"
        if isinstance(source, Closure):
            return f"track {source.track} is closed {band_in_words(scenario, source)}"
        if isinstance(source, Quiet):
            return f"no moves are made {band_in_words(scenario, source)}"
        names = (unit.id and scenario.fleet[unit.id].name for unit in source.units)
        pairs = zip(names, source.units, strict=True)
        units = " + ".join(f"{name} ({u.type})" if name else u.type for name, u in pairs)
        length = sum(centimetres(scenario.type_named[unit.type].length) for unit in source.units)
        if isinstance(source, Train):
            what = f"{scenario.when(source.time)} {_what_happens(entry)}"
            if source.track:
                what += f" and must use track {source.track}"
        else:
            what = f"standing on track {source.track}" if source.track else "standing"
        return f"{what}: {units}, {in_metres(length)}"


def _what_happens(entry: Entry) -> str:
    """An entry that has a time, as a clause."""
    if isinstance(entry.source, Train):
        return f"{entry.source.name} {'departs' if entry.departs else 'arrives'}"
    if isinstance(entry.source, Closure):
        return f"track {entry.source.track} closes"
    return "a quiet time begins"
