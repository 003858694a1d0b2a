"""What a replay records: each movement as it turned out, and who stood where, when."""

from collections.abc import Mapping
from datetime import timedelta

from attrs import field, frozen

from sidings.scenarios.core import values
from sidings.scenarios.shunting import Action, Train

Layout = Mapping[str, tuple[str, ...]]
"""Unit ids by track name, listed from the A end."""


@frozen
class Passage:
    """Units passing one end of a track.

    Attributes:
        track: The track's name.
        side: The end, A or B.
        units: Their ids, in the order in which they pass.
    """

    track: str
    side: str
    units: tuple[str, ...]


@frozen(kw_only=True)
class Step:
    """One arrival, move or departure.

    Attributes:
        time: When it begins.
        kind: `arrive`, `move` or `depart`.
        train: The timetabled train; None for a move.
        action: The plan's action; None for a train that the plan omits.
        units: The units that took part, as far as they exist.
        leaves: How units were meant to leave a track.
        enters: How units entered a track.
        found_on: Where each unit was just before: a track's name, or None if on no track.
        absent: Units that the plan names but that have not arrived yet or have left.
        overstayed: The earlier visits of arriving units that had not ended by then.
        line: The track in `leaves` just before the step, listed from the end that is used.
        meets: Earlier steps that still held the throat, where one of the two is a move.
        after: The tracks that the step changed.
    """

    time: timedelta
    kind: str
    train: Train | None
    action: Action | None
    units: tuple[str, ...] = ()
    leaves: Passage | None = None
    enters: Passage | None = None
    found_on: Mapping[str, str | None]
    absent: tuple[str, ...] = ()
    overstayed: tuple[str, ...] = ()
    line: tuple[str, ...] = ()
    meets: tuple[int, ...] = ()
    after: Layout


@frozen
class Stay:
    """A unit's time on one track.

    Attributes:
        unit: The unit's id.
        track: The track's name.
        start: When it came; None if it stood there at the start.
        end: When it left; None if it never does.
    """

    unit: str
    track: str
    start: timedelta | None
    end: timedelta | None


@frozen
class Trace:
    """The record of a replay.

    Attributes:
        start: Every track's units before the first step, from the A end.
        steps: The arrivals, moves and departures in the order in which they happened.
        names: For each later visit of a unit that comes back, such as 2401#2, the unit's own id.
    """

    start: Layout
    steps: tuple[Step, ...]
    names: Mapping[str, str] = field(factory=dict, kw_only=True)

    def layout_at(self, time: str | timedelta) -> dict[str, tuple[str, ...]]:
        """Every track's units, from the A end, once the steps up to `time` have happened.

        Args:
            time: A moment such as "29:30". Steps that begin at that moment have happened.

        Returns:
            The ids of the units by track name.

        Raises:
            InputError: The text is not a time.
        """
        moment, layout = values.time(time), dict(self.start)
        for step in self.steps:
            if step.time > moment:
                break
            layout.update(step.after)
        return layout

    @property
    def stays(self) -> tuple[Stay, ...]:
        """Each time that a unit spent on a track, in the order in which they ended."""
        layout = dict(self.start)
        since: dict[tuple[str, str], timedelta | None] = {
            (unit, track): None for track, units in layout.items() for unit in units
        }
        ended = []
        for step in self.steps:
            for track, units in step.after.items():
                for unit in layout[track]:
                    if unit not in units:
                        ended.append(Stay(unit, track, since.pop((unit, track)), step.time))
                for unit in units:
                    since.setdefault((unit, track), step.time)
                layout[track] = units
        return (*ended, *(Stay(unit, track, start, None) for (unit, track), start in since.items()))
