"""A hump scenario: the tracks of a bowl, the pull-outs, and the trains to be formed."""

import datetime
from collections import defaultdict
from collections.abc import Mapping
from datetime import timedelta
from functools import cached_property
from itertools import pairwise
from typing import ClassVar

from attrs import field, frozen
from attrs.converters import optional

from sidings.scenarios.core import limits, values
from sidings.scenarios.core.errors import InputError, quoted, require
from sidings.scenarios.core.horizon import Horizon
from sidings.scenarios.core.kinds import NO_TRAINS, Scenario
from sidings.scenarios.core.problems import check_all, check_each
from sidings.scenarios.core.records import index_by_name, located
from sidings.scenarios.hump.parts import Track, Train, distinct_times
from sidings.scenarios.hump.plan import HumpPlan
from sidings.scenarios.shunting.parts import Closure

_BEGINNING, _NEVER = timedelta.min, timedelta.max


@frozen(field_transformer=located, kw_only=True)
class HumpScenario(Scenario["HumpScenario", HumpPlan]):
    """A classification bowl and its outbound trains.

    Attributes:
        name: A title.
        date: The day on which the hours begin. With it, times are shown with their dates.
        mixing_length: The metres of mixing track; by default there is no limit.
        setup_time: How long before a train leaves its last mixed cars must be pulled out.
        start: What comes earlier is past, and no further train takes a track over before it.
        tracks: The classification tracks.
        closures: The times in which tracks cannot be used.
        pull_outs: When the mixing track is pulled out and its cars roll in again.
        trains: The trains to be formed.
    """

    kind: ClassVar[str] = "hump"

    name: str = field(converter=values.text, default="")
    date: datetime.date | None = field(converter=optional(values.day), default=None)
    mixing_length: float | None = field(converter=optional(values.distance), default=None)
    setup_time: timedelta = field(converter=values.time, default=timedelta(0))
    start: timedelta | None = field(converter=optional(values.time), default=None)
    tracks: tuple[Track, ...] = field(converter=values.items)
    closures: tuple[Closure, ...] = field(converter=values.items, default=())
    pull_outs: tuple[timedelta, ...] = field(converter=distinct_times, default=())
    trains: tuple[Train, ...] = field(converter=values.items, default=())

    def __attrs_post_init__(self) -> None:
        limits.check_count(self.tracks, limits.TRACKS, "tracks", "tracks")
        limits.check_count(self.trains, limits.HUMP_TRAINS, "trains", "trains")
        limits.check_count(self.closures, limits.RULES, "closures", "closures")
        limits.check_count(self.pull_outs, limits.PULL_OUTS, "pull-outs", "pull_outs")
        groups = range(sum(len(train.groups) for train in self.trains))
        limits.check_count(groups, limits.GROUPS, "groups", "trains")
        if not self.track_named:
            raise InputError('is empty; give some, such as {"name": "1", "length": 600}', "tracks")
        check_all(
            lambda: self.train_named,
            lambda: check_each(self.closures, self._check_closure),
            lambda: check_each(self.trains, self._check_train),
        )
        self._check_trains_in_the_bowl()

    @cached_property
    def track_named(self) -> Mapping[str, Track]:
        """The tracks by name."""
        return index_by_name(self.tracks, "tracks", "tracks")

    @cached_property
    def train_named(self) -> Mapping[str, Train]:
        """The trains by name."""
        return index_by_name(self.trains, "trains", "trains")

    @property
    def warnings(self) -> tuple[str, ...]:
        """What is allowed but is probably a mistake."""
        if not self.trains:
            return (NO_TRAINS,)
        return tuple(f"{train.name} has no cars" for train in self.trains if not train.groups)

    def _check_closure(self, index: int, closure: Closure) -> None:
        require("track", closure.track, self.track_named, f"closures[{index}].track")

    def _check_train(self, index: int, train: Train) -> None:
        place = f"trains[{index}]"
        require("track", train.track, self.track_named, f"{place}.track")
        require("track", train.prefer, self.track_named, f"{place}.prefer")
        if train.since is not None and (self.start is None or train.since > self.start):
            problem = "must be at or before the scenario's start; give that, or leave this out"
            raise InputError(problem, f"{place}.since")
        if train.track is None and self.start is not None and train.time <= self.start:
            problem = f"{quoted(train.name)} has left by the start, {self.when(self.start)}"
            raise InputError(f"{problem}; give its track, or leave it out", f"{place}.time")

    def _check_trains_in_the_bowl(self) -> None:
        """Refuse a train whose given track is closed, or held by another, during its stay."""
        on_track: dict[str, list[tuple[timedelta, timedelta, int]]] = defaultdict(list)
        for index, train in enumerate(self.trains):
            if train.track is not None:
                since = _BEGINNING if train.since is None else train.since
                on_track[train.track].append((since, train.time, index))
        for track, stays in on_track.items():
            for (_, leaves, one), (since, _, other) in pairwise(sorted(stays)):
                if since < leaves:
                    name = quoted(self.trains[one].name)
                    problem = f"{name} has track {track} until {self.when(leaves)}"
                    raise InputError(f"{problem}; correct one of the two", f"trains[{other}].track")
        for index, closure in enumerate(self.closures):
            closes = _BEGINNING if closure.since is None else closure.since
            for since, leaves, one in on_track.get(closure.track, ()):
                if closes < leaves and since < (closure.until or _NEVER):
                    name = quoted(self.trains[one].name)
                    problem = f"{name} is on that track until {self.when(leaves)}"
                    raise InputError(f"{problem}; close it from then", f"closures[{index}].since")


def horizon(scenario: HumpScenario) -> Horizon:
    """The stretch of time that the scenario covers."""
    times = [train.time for train in scenario.trains]
    times += [group.time for train in scenario.trains for group in train.groups]
    return Horizon.of([*times, *scenario.pull_outs], scenario.date, scenario.start)
