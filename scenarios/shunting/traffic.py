"""Seeded random traffic for any place in which units are parked overnight."""

import random
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from numbers import Real
from typing import NamedTuple

from attrs import frozen

from sidings.scenarios.core import limits, values
from sidings.scenarios.core.errors import InputError, inside, quoted, unknown
from sidings.scenarios.shunting.parts import UnitType

# The periods in which trains arrive and in which they depart, in minutes from the day's midnight.
# Any change to the figures below changes the timetable that a seed gives.
_DAYTIME = ((8 * 60 + 10, 10 * 60 + 30), (15 * 60 + 30, 17 * 60 + 30))
NIGHT = ((18 * 60, 25 * 60 + 30), (28 * 60 + 30, 32 * 60))

_DAY = 24 * 60

_TRAIN_SIZES = {1: 55, 2: 38, 3: 7}
"""The weight of each number of units in a train. Longer trains are harder to put together."""

_SHARE_STAYING_ON = 0.1
"""Of a night's units, those that stay for the next night. More ties the days closer together."""

_MOST_DAYS = limits.HOURS // 24 - 1


@frozen(kw_only=True)
class Yard:
    """What the traffic must suit.

    Attributes:
        types: The unit types by name.
        entrances: The ways in and out. One that is listed twice is used twice as often.
        longest: For each entrance and unit type, the metres of the longest train that can use it.
        length: The metres on which units can be parked.
        usual_fill: The share of that length that is taken, unless the user says otherwise.
        headway: The least minutes between two trains, where their period has room.
        most_units: The most units that a scenario may have.
        most_a_night: The most units that a night gets if their number is left to the fill.
        shift: The minutes by which all times are later than usual.
        stretch: The minutes by which each period of a night may grow, to keep the headway.
    """

    types: Mapping[str, UnitType]
    entrances: Sequence[str]
    longest: Mapping[str, Mapping[str, float]]
    length: float
    usual_fill: float
    headway: int
    most_units: int
    most_a_night: int | None = None
    shift: int = 0
    stretch: int = 0


class Run(NamedTuple):
    """An arrival or a departure. `units` has the names of its types, front first."""

    name: str
    time: timedelta
    units: list[str]
    entrance: str


def traffic(
    yard: Yard,
    units: int | None,
    mix: Mapping[str, float] | None,
    fill: float | None,
    days: int,
    seed: int,
) -> tuple[list[Run], list[Run]]:
    """Draw the arrivals and the departures. The arguments are those of `sidings.generate`.

    Raises:
        InputError: An argument is out of range, or the units asked for do not fit the yard.
    """
    if units is None and fill is None:
        fill = yard.usual_fill
    _check_sizes(units, fill, days, seed, yard.most_units)
    has_daytime = units is not None and fill is not None
    maker = _TimetableMaker(yard, mix, fill, has_daytime, random.Random(seed))
    for day in range(days):
        maker.add_day(day, units, is_last=day == days - 1)
    return maker.arrivals, maker.departures


def generated_name(name: str, seed: int) -> str:
    """The name of a scenario that is generated for the yard of this name."""
    return f"{name[:100] or 'yard'}, generated with seed {seed}"


def _check_sizes(units: int | None, fill: float | None, days: int, seed: int, most: int) -> None:
    if not (isinstance(seed, int) and seed >= 0):
        raise InputError(f"{quoted(seed)} is not allowed; give a whole number from 0 up", "seed")
    with inside("days"):
        if not 1 <= values.count(days) <= _MOST_DAYS:
            raise InputError(f"{days} is not allowed; give 1 to {_MOST_DAYS}")
    with inside("units"):
        if units is not None and not 1 <= values.count(units) <= most // days:
            raise InputError(f"{units} is not allowed; give 1 to {most // days:,} a day")
    if fill is not None and not (isinstance(fill, Real) and 0 < fill <= 2):
        problem = f"{quoted(fill)} is not allowed; give a share above 0 and up to 2, such as 0.8"
        raise InputError(problem, "fill")


class _TimetableMaker:
    """Adds a day at a time to `arrivals` and `departures`."""

    def __init__(
        self,
        yard: Yard,
        mix: Mapping[str, float] | None,
        fill: float | None,
        has_daytime: bool,
        chance: random.Random,
    ) -> None:
        self.yard, self.chance, self.has_daytime = yard, chance, has_daytime
        self.weights = self.checked_mix(mix)
        self.room = yard.length * (fill or float("inf"))
        self.staying_on: list[UnitType] = []
        self.made = 0
        self.arrivals: list[Run] = []
        self.departures: list[Run] = []

    def checked_mix(self, mix: Mapping[str, float] | None) -> dict[UnitType, float]:
        """The weight of each unit type that is to come."""
        types = self.yard.types
        fitting = [kind for kind in types.values() if self.entrances_for([kind])]
        if mix is None:
            mix = {kind.name: 1 for kind in fitting}
        for name, weight in mix.items():
            if name not in types:
                raise unknown("unit type", name, types, "mix")
            if not (isinstance(weight, Real) and 0 <= weight <= limits.WHOLE_NUMBER):
                raise InputError(
                    f"{quoted(weight)} is not a weight; give a number from 0 up", "mix"
                )
            if weight and types[name] not in fitting:
                raise InputError(f"{name} fits no track that it may use; leave it out", "mix")
        if not any(mix.values()):
            raise InputError("has no unit type that fits a track; give one a weight above 0", "mix")
        return {kind: mix[kind.name] for kind in fitting if mix.get(kind.name)}

    def add_day(self, day: int, units: int | None, is_last: bool) -> None:
        """Add one night's trains, and daytime trains for the units that do not fit at night."""
        overnight = self.draw(units)
        daytime = self.draw(units - len(overnight)) if units else []
        if units and len(overnight) + len(daytime) < units:
            problem = f"{units} units a day do not fit in that fill; raise fill, or give fewer"
            raise InputError(problem, "units")
        if not overnight and not self.staying_on:
            raise InputError("leaves no room for a unit; raise it", "fill")
        present = [*self.staying_on, *overnight]
        self.chance.shuffle(present)
        staying = 0 if is_last else round(_SHARE_STAYING_ON * len(present))
        self.staying_on = present[:staying]
        midnight = day * _DAY + self.yard.shift
        self.add_trains(self.arrivals, "a", daytime, midnight, _DAYTIME[0])
        self.add_trains(self.departures, "d", daytime, midnight, _DAYTIME[1])
        stretch = 0 if self.has_daytime else self.yard.stretch
        midnight += self.add_trains(self.arrivals, "a", overnight, midnight, NIGHT[0], stretch)
        self.add_trains(self.departures, "d", present[staying:], midnight, NIGHT[1], stretch)

    def draw(self, wanted: int | None) -> list[UnitType]:
        """Draw units until there are as many as `wanted`, or the next would overfill the yard."""
        drawn: list[UnitType] = []
        room = self.room - sum(kind.length for kind in self.staying_on)
        most = self.yard.most_a_night if wanted is None else wanted
        while len(drawn) != most:
            (kind,) = self.chance.choices(list(self.weights), list(self.weights.values()))
            room -= kind.length
            if room < 0:
                break
            drawn.append(kind)
            self.made += 1
            if self.made > self.yard.most_units:
                problem = f"gives over {self.yard.most_units:,} units; lower it, or give fewer days"
                raise InputError(problem, "fill")
        return drawn

    def add_trains(
        self,
        trains: list[Run],
        prefix: str,
        units: list[UnitType],
        midnight: int,
        period: tuple[int, int],
        stretch: int = 0,
    ) -> int:
        """Couple some units into trains, and add these at random times within a period.

        The period counts from `midnight`. To keep the headway it may end up to `stretch` later.
        All are in minutes.

        Returns:
            By how much the period was stretched.
        """
        compositions = list(self.couple(units))
        self.chance.shuffle(compositions)
        first, last = period
        added = max(0, min(stretch, self.yard.headway * len(compositions) - (last - first)))
        last += added
        headway = min(self.yard.headway, (last - first) // max(1, len(compositions)))
        slack = last - first - headway * (len(compositions) - 1)
        offsets = sorted(self.chance.randint(0, slack) for _ in compositions)
        for number, (offset, composition) in enumerate(zip(offsets, compositions, strict=True)):
            entrance = self.chance.choice(self.entrances_for(composition))
            time = timedelta(minutes=midnight + first + offset + number * headway)
            names = [kind.name for kind in composition]
            trains.append(Run(f"{prefix}{len(trains) + 1}", time, names, entrance))
        return added

    def couple(self, units: list[UnitType]) -> Iterator[list[UnitType]]:
        """Divide units at random into trains of one family each."""
        families = defaultdict(list)
        for kind in units:
            families[kind.family].append(kind)
        for waiting in families.values():
            self.chance.shuffle(waiting)
            while waiting:
                (size,) = self.chance.choices(list(_TRAIN_SIZES), list(_TRAIN_SIZES.values()))
                train = [waiting.pop()]
                while waiting and len(train) < size and self.entrances_for([*train, waiting[-1]]):
                    train.append(waiting.pop())
                yield train

    def entrances_for(self, train: list[UnitType]) -> list[str]:
        """The entrances that take a train of these units, each as often as the yard lists it."""
        length, longest = sum(kind.length for kind in train), self.yard.longest
        wide = {way for way in longest if all(length <= longest[way][kind.name] for kind in train)}
        return [way for way in self.yard.entrances if way in wide]
