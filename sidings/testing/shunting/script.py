"""Write a timetable and its plan together, one movement after another."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from attrs import define, evolve

from sidings.scenarios.shunting import (
    Action,
    Arrive,
    Closure,
    Depart,
    Move,
    Placement,
    Quiet,
    ShuntingPlan,
    ShuntingScenario,
    Standing,
    Train,
    Unit,
    UnitType,
)
from sidings.testing.cases import Case
from sidings.testing.shunting.scenarios import EVENING

ShuntingCase = Case[ShuntingScenario, ShuntingPlan]


@define(eq=False)
class Parked:
    """A unit in the yard: from when it may move and may leave, and how often it has moved."""

    id: str
    type: UnitType
    settled: timedelta = timedelta(0)
    free_to_leave: timedelta = timedelta(0)
    moves: int = 0
    visit: int = 1


class Script:
    """A timetable and its plan, as far as they are written.

    Each movement is put at the first time that the rules allow. Whether there is room for it, and
    whether its units can get out, is for the caller to see to.
    """

    def __init__(self, yard: ShuntingScenario) -> None:
        self.yard = yard
        self.now = EVENING
        self.lines: dict[str | None, list[Parked]] = {None: []}
        """The units on each track, from the A end. The key None holds the units outside."""
        self.lines |= {track.name: [] for track in yard.tracks}
        self.actions: list[Action] = []
        self.arrivals: list[Train] = []
        self.departures: list[Train] = []
        self.unparked: list[str] = []
        self.start: dict[str, list[str]] = {}
        self.closures: list[Closure] = []
        self.quiet: list[Quiet] = []
        self.gone: list[Parked] = []
        """The units that have departed, and have not come back."""
        self._given: dict[str | None, list[Unit]] = {}

    def case(self) -> ShuntingCase:
        """The scenario and the plan that have been written."""
        standing = [Standing(track=track, units=units) for track, units in self._given.items()]
        moves_first = bool(self.actions) and isinstance(self.actions[0], Move)
        start = EVENING if moves_first or not self.actions else None
        scenario = evolve(
            self.yard,
            standing=standing,
            start=start,
            closures=self.closures,
            quiet=self.quiet,
            arrivals=self.arrivals,
            departures=self.departures,
        )
        placements = [Placement(*entry) for entry in self.start.items() if None in self._given]
        plan = ShuntingPlan(unparked=self.unparked, standing=placements, actions=self.actions)
        return Case(scenario, plan)

    def outermost(self, track: str | None, side: str) -> list[Parked]:
        """A track's units, beginning with the one nearest to an end."""
        return self.lines[track][:: 1 if side == "A" else -1]

    def stand(self, track: str, type_name: str, is_given: bool = True) -> None:
        """Add a unit at the start. Unless its track `is_given`, only the plan says where it is."""
        unit = Parked(f"s{1 + sum(map(len, self.start.values()))}", self.yard.type_named[type_name])
        self.lines[track].append(unit)
        self.start.setdefault(track, []).append(unit.id)
        self._given.setdefault(track if is_given else None, []).append(Unit(type_name, unit.id))

    def close(self, track: str, length: timedelta) -> None:
        """Close a track from now on, for a time."""
        self.closures.append(Closure(track, self.now, self.now + length))

    def is_closed(self, track: str) -> bool:
        """Whether a track has a closure that is not over."""
        return any(c.track == track and c.until and c.until > self.now for c in self.closures)

    def ban_moves(self, length: timedelta) -> None:
        """Begin a quiet time now. Trains go on, and the next move waits for its end."""
        self.quiet.append(Quiet(self.now, self.now + length))

    def arrive(
        self,
        track: str | None,
        types: Sequence[str],
        side: str = "A",
        any_side: bool = False,
        back: Sequence[Parked] = (),
    ) -> list[Parked]:
        """Add an arrival on a track, or outside if that is None, and return its units.

        With `any_side`, the timetable leaves the side to the plan. The first units of the train are
        those in `back`, which have been here before.
        """
        name, time = f"a{len(self.arrivals) + 1}", self._next_time()
        settled = time + self.yard.split_time * (len(types) > 1)
        units = [
            Parked(f"{name}.{n}", self.yard.type_named[kind], settled, time + self.yard.min_dwell)
            for n, kind in enumerate(types, 1)
        ]
        for unit, before in zip(units, back, strict=False):
            unit.id, unit.visit = before.id, before.visit + 1
        self.gone = [unit for unit in self.gone if unit not in back]
        self._put(track, side, units[::-1] if self._reverses(track, side) else units)
        if track is None:
            self.unparked += [f"{u.id}#{u.visit}" if u.visit > 1 else u.id for u in units]
        brought = [Unit(unit.type.name, unit.id if unit.visit > 1 else None) for unit in units]
        self.arrivals.append(Train(name, time, brought, "any" if any_side else side))
        self.actions.append(Arrive(name, track, side=side if any_side and track else None))
        return units

    def move(self, source: str, target: str, count: int = 1, side: str = "A") -> None:
        """Move the outermost units at one end of a track to another track."""
        block = self._take(source, self.outermost(source, side)[:count])
        time = self._next_time(*(u.settled for u in block), *(q.until for q in self.quiet))
        turned = self._reverses(source, side) != self._reverses(target, side)
        self._put(target, side, block if turned else block[::-1])
        for unit in block:
            unit.settled, unit.moves = self.now, unit.moves + 1
        self.actions.append(Move(time, [unit.id for unit in block], source, target, side))

    def depart(
        self,
        track: str | None,
        units: Sequence[Parked],
        side: str = "A",
        any_side: bool = False,
        naming: str = "",
    ) -> None:
        """Add a departure of some units, which are given outermost first.

        `naming` is the field, `id` or `prefer`, by which the timetable asks for just these units.
        """
        self.gone += self._take(track, units)
        coupling = self.yard.couple_time * (len(units) > 1)
        time = self._next_time(*(max(u.settled + coupling, u.free_to_leave) for u in units))
        name = f"d{len(self.departures) + 1}"
        train = units[::-1] if self._reverses(track, side) else units
        wanted = [Unit(unit.type.name, **({naming: unit.id} if naming else {})) for unit in train]
        self.departures.append(Train(name, time, wanted, "any" if any_side else side))
        ids = [unit.id for unit in train]
        self.actions.append(Depart(name, track, ids, side=side if any_side and track else None))

    def fix_track(self, track: str | None) -> None:
        """Write a track into the timetable for the train that has just been added."""
        trains = self.arrivals if isinstance(self.actions[-1], Arrive) else self.departures
        trains[-1] = evolve(trains[-1], track=track)

    def spoil(self, **changes: Any) -> None:
        """Change fields of the last action, to put a fault into the plan."""
        self.actions[-1] = evolve(self.actions[-1], **changes)

    def _next_time(self, *not_before: timedelta) -> timedelta:
        """The time of the next movement, which then holds the yard for `move_time`."""
        time = max((self.now, *not_before))
        self.now = time + self.yard.move_time
        return time

    def _reverses(self, track: str | None, side: str) -> bool:
        return track is not None and self.yard.track_named[track].reverses in (True, side)

    def _put(self, track: str | None, side: str, in_passing_order: Sequence[Parked]) -> None:
        line = self.lines[track]
        for unit in in_passing_order:
            line.insert(0 if side == "A" else len(line), unit)

    def _take(self, track: str | None, units: Sequence[Parked]) -> list[Parked]:
        self.lines[track] = [unit for unit in self.lines[track] if unit not in units]
        return list(units)
