"""The parts of a circulation scenario, beside unit types and trips."""

from collections.abc import Iterable, Mapping
from datetime import timedelta
from typing import Any

from attrs import field, frozen
from attrs.converters import optional

from sidings.scenarios import shunting
from sidings.scenarios.core import network, values
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.network import PRICE
from sidings.scenarios.core.records import located, one_of
from sidings.scenarios.shunting import Closure, Quiet, Route, ShuntingScenario, Standing, Track
from sidings.scenarios.shunting.parts import train_side

COUPLINGS = ("front", "rear", "both", "none")


def coupling_ends(value: str) -> str:
    """Check that a value is one of `COUPLINGS`."""
    return values.choice(value, COUPLINGS)


def never_unparked(value: bool) -> bool:
    """Check that a depot's `allow_unparked` is false."""
    if values.flag(value):
        raise InputError("a depot must park all its units; a station without one holds anything")
    return False


@frozen(field_transformer=located, kw_only=True)
class Depot:
    """A station's yard, with the fields and rules of a shunting scenario.

    Attributes:
        tracks: The parking tracks.
        standing: The units present at the start, in place of the station's `start`.
        routes: The ways between pairs of tracks.
        closures: The times in which tracks must be empty.
        quiet: The times in which no units are moved.
        side: The end of its track that each unit uses: A, B, or any.
        move_time: How long any movement holds the yard.
        max_moves_per_unit: How often a unit may be moved in one visit; 0 forbids reallocation.
        max_units_per_move: How many units may be moved together as one block.
        max_move_length: The longest block that can move between tracks that have no routes.
        min_dwell: The least time that a unit stays, if that is more than the station's.
        start: No move begins earlier. By default the time of the depot's first movement, or
            with `closures` that of the day's first trip.
        split_time: Has no effect, since each unit is shunted on its own.
        couple_time: Has no effect, since each unit is shunted on its own.
        allow_unparked: Must be false.
    """

    tracks: tuple[Track, ...] = field(converter=values.items)
    standing: tuple[Standing, ...] = field(converter=values.items, default=())
    routes: tuple[Route, ...] = field(converter=values.items, default=())
    closures: tuple[Closure, ...] = field(converter=values.items, default=())
    quiet: tuple[Quiet, ...] = field(converter=values.items, default=())
    side: str = field(converter=train_side, default="A", metadata=one_of("A", "B", "any"))
    move_time: timedelta = field(converter=values.time, default=timedelta(minutes=4))
    max_moves_per_unit: int | None = field(converter=optional(values.count), default=None)
    max_units_per_move: int = field(converter=values.count, default=1)
    max_move_length: float | None = field(converter=optional(values.distance), default=None)
    min_dwell: timedelta = field(converter=values.time, default=timedelta(0))
    start: timedelta | None = field(converter=optional(values.time), default=None)
    split_time: timedelta = field(converter=values.time, default=timedelta(0))
    couple_time: timedelta = field(converter=values.time, default=timedelta(0))
    allow_unparked: bool = field(converter=never_unparked, default=False)

    def as_yard(self, unit_types: Iterable[network.UnitType], **fields: Any) -> ShuntingScenario:
        """The depot as a shunting scenario without trains, to study it on its own.

        The solver and the replay do not call this. Each reads a depot for itself, so that a rule
        which one of them overlooks is still kept by the other.

        Args:
            unit_types: The network's unit types, with their lengths.
            **fields: Fields of `ShuntingScenario`, which add to the depot's or take their place.

        Returns:
            A scenario with the depot's tracks, standing units, routes, closures and rules for
            moves.

        Raises:
            InputError: The depot's data are wrong, or do not suit these types or fields.
        """
        own = {
            "unit_types": [
                shunting.UnitType(kind.name, kind.length or 0, kind.family) for kind in unit_types
            ],
            "tracks": self.tracks,
            "standing": self.standing,
            "routes": self.routes,
            "closures": self.closures,
            "quiet": self.quiet,
            "move_time": self.move_time,
            "max_moves_per_unit": self.max_moves_per_unit,
            "max_units_per_move": self.max_units_per_move,
            "max_move_length": self.max_move_length,
            "start": self.start,
        }
        return ShuntingScenario(**own | fields)  # type: ignore[arg-type]


@frozen(field_transformer=located)
class Station:
    """A place where trips begin and end, and where units wait.

    Attributes:
        name: Its name.
        coupling: The end of an arriving train where units are added or removed: front, rear,
            both or none.
        min_dwell: The least time from a unit's entering the stock to its leaving it.
        start: The units there at the start, by type.
        end: The units wanted there at the end, by type.
        depot: Its tracks. Without a depot the station holds anything.
    """

    name: str = field(converter=values.name)
    coupling: str = field(
        converter=coupling_ends, default="both", kw_only=True, metadata=one_of(*COUPLINGS)
    )
    min_dwell: timedelta = field(converter=values.time, default=timedelta(0), kw_only=True)
    start: Mapping[str, int] = field(
        converter=values.counts, factory=dict, kw_only=True, hash=False
    )
    end: Mapping[str, int] = field(converter=values.counts, factory=dict, kw_only=True, hash=False)
    depot: Depot | None = field(default=None, kw_only=True)

    @property
    def dwell(self) -> timedelta:
        """The longer of the station's and its depot's `min_dwell`.

        This is for users. The solver and the replay each work it out for themselves.
        """
        return max(self.min_dwell, self.depot.min_dwell) if self.depot else self.min_dwell


@frozen(field_transformer=located, kw_only=True)
class Costs:
    """The prices. Of the last three, one that is left out makes its rule strict.

    Attributes:
        unit_km: For each kilometre that a unit runs.
        coupling: For each change of units between a trip and its next.
        missing_seat_km: For each seat short of the demand, for each kilometre.
        missing_unit: For each unit short of a station's `end`.
        cancellation: For each trip that does not run.
    """

    unit_km: float = field(converter=values.price, default=0, metadata=PRICE)
    coupling: float = field(converter=values.price, default=0, metadata=PRICE)
    missing_seat_km: float | None = field(
        converter=optional(values.price), default=None, metadata=PRICE
    )
    missing_unit: float | None = field(
        converter=optional(values.price), default=None, metadata=PRICE
    )
    cancellation: float | None = field(
        converter=optional(values.price), default=None, metadata=PRICE
    )


@frozen(field_transformer=located)
class NamedUnit:
    """One physical unit, and the rules for it alone.

    Attributes:
        id: A unit that stands in a depot; or, with `type` and `starts_at`, a new name.
        type: Its type.
        starts_at: The station of whose `start` it is one.
        max_km: The most that it may run.
        ends_at: The station where it must end the day.
    """

    id: str = field(converter=values.name)
    type: str | None = field(converter=optional(values.name), default=None, kw_only=True)
    starts_at: str | None = field(converter=optional(values.name), default=None, kw_only=True)
    max_km: float | None = field(converter=optional(values.kilometres), default=None, kw_only=True)
    ends_at: str | None = field(converter=optional(values.name), default=None, kw_only=True)
