"""Quick proofs that a recovery has no plan, for what the relaxation of `rest.py` cannot see."""

from collections.abc import Iterator

from sidings.cpmodels.shunting.pins import prechecks
from sidings.cpmodels.shunting.pins.numbered import Pins
from sidings.cpmodels.shunting.problem import NONE, UNLIMITED, Problem, trains_in_order
from sidings.cpmodels.shunting.recovering.mending import KNOWN, Remainder
from sidings.cpmodels.shunting.recovering.old_plan import OldPlan
from sidings.scenarios.shunting import ShuntingScenario


def precheck(
    scenario: ShuntingScenario, problem: Problem, old_plan: OldPlan, pins: Pins, rest: Remainder
) -> list[str]:
    """The reasons why there is no way on; none if these checks find none.

    Args:
        scenario: The recovery, which gives the names.
        problem: The whole night in numbers.
        old_plan: What has happened.
        pins: Those of the whole night.
        rest: The part that is still to come.
    """
    if not problem.rules <= KNOWN:
        return []
    return [
        *_units_unfit_to_leave(scenario, problem, old_plan, pins),
        *_tracks_that_close_too_soon(scenario, old_plan, rest.problem),
        *_pins_onto_closed_tracks(old_plan, rest),
        *prechecks.precheck(rest.problem, rest.pins),
    ]


def _units_unfit_to_leave(
    scenario: ShuntingScenario, problem: Problem, old_plan: OldPlan, pins: Pins
) -> Iterator[str]:
    """A reason for each unit that a train to come must take, but that has failed or left."""
    gone = set(old_plan.past.served_by)
    demands = [(slot.demands, slot.departure) for slot in problem.slots if slot.demands != NONE]
    for u, e in (*demands, *pins.rides):
        if e >= old_plan.events_past and (u in gone or u in old_plan.failed):
            train, unit = trains_in_order(scenario)[e], list(scenario.fleet.values())[u]
            what = f"{unit.name}, which has {'left' if u in gone else 'failed'}"
            yield f"{scenario.when(train.time)} {train.name} needs unit {what}"


def _tracks_that_close_too_soon(
    scenario: ShuntingScenario, old_plan: OldPlan, rest: Problem
) -> Iterator[str]:
    """A reason for each closure that begins before anything more can leave its track."""
    if old_plan.at is None:
        return
    chances = [gap.earliest + rest.move_time for gap in rest.gaps if gap.room]
    chances += [event.time for event in rest.events if event.departs]
    # For each track, the earliest time by which it can be empty. A move holds the one it leaves.
    held = {move.source: move.time + rest.move_time for move in old_plan.past.moves}
    held |= dict.fromkeys(
        (unit.start_track for unit in rest.units), min(chances, default=UNLIMITED)
    )
    for f, (name, track) in enumerate(zip(scenario.track_named, rest.tracks, strict=True)):
        if f in held and track.closures and max(track.closures[0][0], old_plan.at) < held[f]:
            closes = scenario.when(max(track.closures[0][0], old_plan.at))
            yield f"track {name} is closed from {closes}, but cannot be cleared by then"


def _pins_onto_closed_tracks(old_plan: OldPlan, rest: Remainder) -> Iterator[str]:
    """A reason for each pin that brings a unit to a track which nothing may enter."""
    units = rest.problem.units
    entries = [(words, move.target) for move, words in rest.pins.moves]
    entries += [
        (pin.words, pin.track)
        for pin in rest.pins.parked
        if units[pin.unit].start_track != pin.track
        and (units[pin.unit].start_track, units[pin.unit].arrival) != (NONE, NONE)
    ]
    for words, track in entries:
        if track in old_plan.closed:
            yield f"the pin that {words} cannot be kept: nothing may enter that track"
