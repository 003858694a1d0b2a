"""What the plan view remembers with each state, and how that is kept in the state's JSON notes."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from attrs import frozen

from sidings.scenarios.core.kinds import Plan, Scenario
from sidings.scenarios.core.values import seconds
from sidings.scenarios.formats.documents import from_dict, to_dict
from sidings.server.snapshots import Json
from sidings.server.state import State
from sidings.site.editing.pinning import SitePin

Spot = tuple[str, timedelta]
"""Names a stay, by one of its units and a moment during it."""


@frozen(kw_only=True)
class Notes:
    """The notes of one state.

    Attributes:
        pins: The pins of a site. Those of a yard are in its scenario.
        events: Each disruption and cure so far, in words.
        dragged: The stays that were changed by hand since the last search, and are not pinned yet.
        before: The scenario and the plan that differences are shown from, as JSON data.
        outcome: What the last step has done, in sentences.
    """

    pins: Sequence[SitePin] = ()
    events: Sequence[str] = ()
    dragged: Sequence[Spot] = ()
    before: Sequence[Json] = ()
    outcome: Sequence[str] = ()

    @classmethod
    def of(cls, state: State) -> "Notes":
        """Read the notes of a state."""
        data = state.notes
        return cls(
            pins=[SitePin(tuple(u), track, _time(t)) for u, track, t in data.get("pins", ())],
            events=data.get("events", ()),
            dragged=[(unit, _time(time)) for unit, time in data.get("dragged", ())],
            before=data.get("before", ()),
            outcome=data.get("outcome", ()),
        )

    def to_json(self) -> Json:
        """The notes as a state holds them."""
        return {
            "pins": [[list(pin.units), pin.track, seconds(pin.time)] for pin in self.pins],
            "events": list(self.events),
            "dragged": [[unit, seconds(time)] for unit, time in self.dragged],
            "before": list(self.before),
            "outcome": list(self.outcome),
        }

    def lasting(self) -> "Notes":
        """The notes that hold for the night, whatever its plan."""
        return Notes(pins=self.pins, events=self.events)

    def earlier(self) -> tuple[Scenario, Plan] | None:
        """The scenario and the plan that differences are shown from, if there are any."""
        documents: list[Any] = list(map(from_dict, self.before))
        return (documents[0], documents[1]) if documents else None


def as_before(state: State) -> Sequence[Json]:
    """What the next state is to be compared with.

    That is the last valid plan that was not in the middle of being changed by hand.
    """
    notes = Notes.of(state)
    if notes.dragged or not state.verdict or state.scenario is None or state.plan is None:
        return notes.before
    return [to_dict(state.scenario), to_dict(state.plan)]


def _time(second: int) -> timedelta:
    return timedelta(seconds=second)
