"""Who stands where on a site. It does as it is told, so that a replay can go on after a fault."""

from collections.abc import Collection

from sidings.scenarios.core.values import centimetres
from sidings.scenarios.site import SiteScenario
from sidings.sim.site.trace import Coupled, Line, Visit


class Ground:
    """The trains on each track, and where each unit has been.

    Attributes:
        lines: By track, its trains from the A end.
        visits: By unit, its stays on tracks so far.
    """

    def __init__(self, scenario: SiteScenario) -> None:
        self.lines: dict[str, Line] = {}
        self.visits: dict[str, list[Visit]] = {unit: [] for unit in scenario.fleet}
        self._lengths = {unit.id: centimetres(unit.type.length) for unit in scenario.fleet.values()}
        self._changed: set[str] = set()

    def visit(self, unit: str) -> Visit | None:
        """A unit's present stay; None if it is unknown, or not at the site."""
        visits = self.visits.get(unit)
        return visits[-1] if visits and visits[-1].until is None else None

    def units_on(self, track: str) -> tuple[str, ...]:
        """The units on a track, from the A end."""
        return tuple(unit for train in self.lines.get(track, ()) for unit in train)

    def load(self, track: str) -> int:
        """The centimetres that the units on a track take up."""
        return sum(self._lengths[unit] for unit in self.units_on(track))

    def trains_with(self, units: Collection[str]) -> list[tuple[str, Coupled]]:
        """The trains that hold any of these units, each after the name of its track."""
        tracks = dict.fromkeys(visit.track for visit in map(self.visit, units) if visit)
        wanted = set(units)
        return [(t, train) for t in tracks for train in self.lines[t] if wanted.intersection(train)]

    def put(self, train: Coupled, track: str, side: str | None, time: int, run: int = 0) -> None:
        """Put a train on a track at one end. With no side, it goes to the B end.

        It stands there from `time`, after a move of `run` seconds.
        """
        line = self.lines.get(track, ())
        self._set(track, (train, *line) if side == "A" else (*line, train))
        for unit in train:
            self.visits[unit].append(Visit(unit, track, time, side, time - run))

    def lift(self, units: Collection[str], time: int) -> None:
        """Take units off their tracks. What is left of their trains stays coupled."""
        for track in {track for track, _ in self.trains_with(units)}:
            left = (tuple(u for u in train if u not in units) for train in self.lines[track])
            self._set(track, tuple(filter(None, left)))
        for unit in units:
            self.visits[unit][-1].until = time

    def replace(self, track: str, old: Collection[Coupled], new: Line) -> None:
        """Put new trains in the place of old ones, where the first of those stood."""
        line = self.lines[track]
        first = min(map(line.index, old))
        self._set(track, (*line[:first], *new, *(t for t in line[first:] if t not in old)))

    def changes(self) -> dict[str, Line]:
        """The tracks that have changed since the last call, each with its trains."""
        changed, self._changed = self._changed, set()
        return {track: self.lines[track] for track in sorted(changed)}

    def _set(self, track: str, line: Line) -> None:
        self.lines[track] = line
        self._changed.add(track)
