"""Scenarios with a plan that is valid by construction.

What is drawn is a list of steps, and each picks among the movements that are possible at its turn.
So any of them can be deleted or simplified while shrinking, and the plan stays valid.
"""

from collections.abc import Collection, Iterable, Sequence
from datetime import timedelta
from itertools import permutations
from typing import NamedTuple

from hypothesis import strategies as st

from sidings.scenarios.core.values import centimetres
from sidings.scenarios.shunting import Route, ShuntingScenario, Track, UnitType
from sidings.testing.cases import checked_features, checked_size
from sidings.testing.shunting.scenarios import FEATURES, yard_or_any
from sidings.testing.shunting.script import Parked, Script, ShuntingCase


class Choices(NamedTuple):
    """The numbers drawn for one step. They are taken modulo what is possible at its turn.

    Attributes:
        action: `stand`, `arrive`, `move`, `depart`, `close` or `quiet`.
        choice: Picks among the possible tracks and ends.
        types: Picks the units' types. Its length is also the size of a departure or a block.
        wait: The minutes that pass before the step.
        urgency: At the end, the units leave in the order of this, as far as they can.
        variant: Picks what the timetable leaves open or demands: the side, the track, the ids.
    """

    action: str
    choice: int
    types: list[int]
    wait: int
    urgency: int
    variant: int


def solvable(
    yard: ShuntingScenario | None = None, *, features: Collection[str] = (), max_steps: int = 12
) -> st.SearchStrategy[ShuntingCase]:
    """A strategy for shunting scenarios with a plan that is valid by construction.

    Args:
        yard: A scenario whose types, tracks and rules to use; by default they are drawn.
        features: What the scenarios may use, from `FEATURES`.
        max_steps: The most steps before the yard is emptied, 1 to 200.

    Returns:
        A strategy for cases. The plan need not be the best.

    Raises:
        InputError: A feature is unknown, the size is not allowed, or `yard` has no unit types.
    """
    used = checked_features(features, FEATURES)
    return st.builds(
        lambda drawn, steps: Player(Script(drawn), used).finished(steps).case(),
        yard_or_any(yard, used),
        step_choices(used, checked_size(max_steps, "max_steps"), least=1),
    )


def step_choices(
    features: Collection[str], most: int, least: int = 0
) -> st.SearchStrategy[list[Choices]]:
    """A strategy for lists of `least` to `most` steps."""
    actions = ["arrive", "arrive", "arrive", "depart"]
    actions += ["move", "move"] * ("moves" in features or "blocks" in features)
    actions += ["stand"] * ("standing" in features)
    actions += ["close"] * ("closures" in features) + ["quiet"] * ("quiet" in features)
    several = "coupled" in features or "blocks" in features
    intention = st.builds(
        Choices,
        action=st.sampled_from(actions),
        choice=st.integers(0, 63),
        types=st.lists(st.integers(0, 11), min_size=1, max_size=3 if several else 1),
        wait=st.integers(0, 30),
        urgency=st.integers(0, 15),
        variant=st.integers(0, 11),
    )
    return st.lists(intention, min_size=least, max_size=most)


class Player:
    """Writes drawn steps into a script, within the rules, on some tracks and with some types."""

    def __init__(
        self,
        script: Script,
        features: Collection[str],
        tracks: Sequence[Track] = (),
        types: Sequence[UnitType] = (),
    ) -> None:
        self.script = script
        self.yard = script.yard
        self.features = features
        self.tracks = tracks or self.yard.tracks
        self.types = types or self.yard.unit_types
        self.came_with: dict[Parked, Choices] = {}

    def finished(self, steps: Sequence[Choices]) -> Script:
        """The script after all the steps, with the yard emptied."""
        self.set_up(steps)
        self.carry_out(steps)
        self.empty_the_yard()
        return self.script

    def set_up(self, steps: Iterable[Choices]) -> None:
        """Place the standing units that the steps ask for, where there is room."""
        for step in (step for step in steps if step.action == "stand"):
            kind = self.types[step.types[0] % len(self.types)]
            if tracks := [track for track in self.tracks if self.holds(track, [kind])]:
                track = tracks[step.choice % len(tracks)].name
                self.script.stand(track, kind.name, is_given=step.variant % 3 < 2)
                self.came_with[self.script.lines[track][-1]] = step

    def carry_out(self, steps: Iterable[Choices]) -> None:
        """Take each step but those of standing units. One that is not possible is passed over."""
        acts = {"arrive": self.arrive, "move": self.move, "depart": self.depart}
        acts |= {"close": self.close, "quiet": self.ban_moves}
        for step in (step for step in steps if step.action in acts):
            self.script.now += timedelta(minutes=step.wait)
            acts[step.action](step)

    def empty_the_yard(self) -> None:
        """Let all units depart. With the feature `standing`, the least urgent ones stay."""
        while True:
            waiting = [(self.came_with[line[0]], way, line) for way, line in self.ways_out()]
            if "standing" in self.features:
                waiting = [entry for entry in waiting if entry[0].urgency < 13]
            if not waiting:
                return
            step, way, line = min(waiting, key=lambda entry: entry[0].urgency)
            self.script.now += timedelta(minutes=step.wait)
            self.send_off(step, way, line)

    def room(self, track: Track) -> int:
        """A track's free length, in centimetres."""
        return centimetres(track.length) - _length(u.type for u in self.script.lines[track.name])

    def holds(self, track: Track, types: Sequence[UnitType]) -> bool:
        """Whether units of some types may be added to a track now."""
        return (
            _length(types) <= self.room(track)
            and not any(kind.name in track.barred for kind in types)
            and not self.script.is_closed(track.name)
        )

    def admits(self, track: Track, types: Sequence[UnitType]) -> bool:
        """Whether a train or block of some types may enter a track."""
        return self.holds(track, types) and _within(_length(types), track.max_train_length)

    def close(self, step: Choices) -> None:
        """Close one of the empty tracks for a while."""
        if empty := [track.name for track in self.tracks if not self.script.lines[track.name]]:
            self.script.close(empty[step.choice % len(empty)], _pause(step))

    def ban_moves(self, step: Choices) -> None:
        """Begin a quiet time."""
        self.script.ban_moves(_pause(step))

    def returning(self, step: Choices, kind: UnitType) -> list[Parked]:
        """A unit of a type that has departed and now comes back, if the step is to bring one."""
        if "returns" not in self.features or step.variant % 2:
            return []
        return [unit for unit in self.script.gone if unit.type == kind][:1]

    def fix_track(self, step: Choices, track: str | None) -> None:
        """Give the latest train its track in the timetable, if the step is to."""
        if "fixed-tracks" in self.features and step.choice % 3 == 0:
            self.script.fix_track(track)

    def size(self, step: Choices, feature: str) -> int:
        """How many units a step takes: one, unless the feature is in use."""
        return len(step.types) if feature in self.features else 1

    def any_side(self, step: Choices) -> bool:
        """Whether the timetable is to leave this step's side open."""
        return step.variant % 4 == 3 and any("B" in track.open for track in self.tracks)

    def arrive(self, step: Choices) -> None:
        """Bring in a train, shortened until there is a place for it."""
        first = self.types[step.types[0] % len(self.types)]
        family = [kind for kind in self.types if kind.family == first.family]
        types = [first, *(family[number % len(family)] for number in step.types[1:])]
        del types[self.size(step, "coupled") :]
        places: list[tuple[str | None, str]] = []
        while types and not (places := self.places_for(types)):
            types.pop()
        if places:
            track, side = places[step.choice % len(places)]
            names = [kind.name for kind in types]
            back = self.returning(step, first)
            units = self.script.arrive(track, names, side, self.any_side(step), back)
            self.fix_track(step, track)
            self.came_with |= dict.fromkeys(units, step)

    def places_for(self, types: Sequence[UnitType]) -> list[tuple[str | None, str]]:
        """The tracks and ends by which a train could enter. The track None is outside."""
        tracks = [track for track in self.tracks if self.admits(track, types)]
        outside = [(None, "A")] * ("unparked" in self.features and self.yard.allow_unparked)
        return [*((track.name, side) for track in tracks for side in track.open), *outside]

    def ways_out(self) -> list[tuple[tuple[str | None, str], list[Parked]]]:
        """Each open end with the units that could leave by it as one train, outermost first."""
        ways: list[tuple[str | None, str, float | None]] = [(None, "A", None)]
        ways += [(t.name, side, t.max_train_length) for t in self.tracks for side in t.open]
        found = []
        for track, side, longest in ways:
            line = [unit for unit in self.script.outermost(track, side) if unit in self.came_with]
            while line and not (
                _one_family(line) and _within(_length(u.type for u in line), longest)
            ):
                line.pop()
            if line:
                found.append(((track, side), line))
        return found

    def depart(self, step: Choices) -> None:
        """Let a train leave by one of the ends that has units."""
        if ways := self.ways_out():
            self.send_off(step, *ways[step.choice % len(ways)])

    def send_off(self, step: Choices, way: tuple[str | None, str], line: list[Parked]) -> None:
        """Let the outermost units of a line leave by a track's end."""
        naming = ("", "id", "prefer")[step.variant % 3] if "ids" in self.features else ""
        units = line[: self.size(step, "coupled")]
        self.script.depart(way[0], units, way[1], self.any_side(step), naming)
        self.fix_track(step, way[0])

    def move(self, step: Choices) -> None:
        """Make one of the moves that the rules allow."""
        most = min(self.size(step, "blocks"), self.yard.max_units_per_move)
        possible = [
            (source.name, target.name, len(block), side)
            for source, target in permutations(self.tracks, 2)
            for side in source.open
            if side in target.open
            and (block := self.script.outermost(source.name, side)[:most])
            and self.may_move(block, source, target)
        ]
        if possible:
            self.script.move(*possible[step.choice % len(possible)])

    def may_move(self, block: Sequence[Parked], source: Track, target: Track) -> bool:
        """Whether the rules let a block go from one track to another."""
        length, pair = _length(unit.type for unit in block), {source.name, target.name}
        routes = [route for route in self.yard.routes if set(route.between) == pair]
        return (
            _one_family(block)
            and all(unit.moves != self.yard.max_moves_per_unit for unit in block)
            and _within(length, source.max_train_length)
            and self.admits(target, [unit.type for unit in block])
            and any(
                _within(length, route.max_length)
                and all(
                    length
                    <= self.room(self.yard.track_named[via.track]) + centimetres(via.overhang)
                    for via in route.via
                )
                for route in routes or [Route(sorted(pair), self.yard.max_move_length)]
            )
        )


def _pause(step: Choices) -> timedelta:
    """How long a step's closure or quiet time lasts."""
    return timedelta(minutes=5 * (1 + step.urgency))


def _length(types: Iterable[UnitType]) -> int:
    return sum(centimetres(kind.length) for kind in types)


def _within(length: int, metres: float | None) -> bool:
    return metres is None or length <= centimetres(metres)


def _one_family(units: Iterable[Parked]) -> bool:
    return len({unit.type.family for unit in units}) == 1
