"""Faults by a depot's own rules: bars, closures, fixed tracks, quiet, returns (rules 9 to 13)."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta

from sidings.scenarios.core.values import seconds
from sidings.scenarios.core.words import listed
from sidings.scenarios.shunting import ShuntingScenario
from sidings.sim.shunting import Step, Trace
from sidings.sim.shunting.bands import Band, Bands, closures_by_track
from sidings.validators.core.verdict import Faults, fault
from sidings.validators.shunting.faults import Code, step_fault, with_types


def restriction_faults(scenario: ShuntingScenario, trace: Trace) -> Faults:
    """The faults of units that are where they may not be, or move when they may not."""
    for track, units in trace.start.items():
        if barred := _barred(scenario, track, units):
            words = f"{with_types(scenario, barred)} cannot start on track {track}: it is barred"
            yield fault(Code.BARRED_TRACK, words, track=track, units=barred)
    quiet = Bands(scenario.quiet)
    for step in trace.steps:
        yield from _bar_faults(scenario, step)
        yield from _fixed_track_faults(step)
        yield from _return_faults(scenario, step)
        if step.kind == "move":
            yield from _quiet_faults(scenario, step, quiet)
    if scenario.closures:
        yield from _closure_faults(scenario, trace)


def _barred(scenario: ShuntingScenario, track: str, units: Sequence[str]) -> list[str]:
    types = scenario.track_named[track].barred
    return [unit for unit in units if scenario.fleet[unit].type.name in types]


def _bar_faults(scenario: ShuntingScenario, step: Step) -> Faults:
    if step.enters and (barred := _barred(scenario, step.enters.track, step.enters.units)):
        track = step.enters.track
        words = (
            f"puts {with_types(scenario, barred)} on track {track}, which is barred to that type"
        )
        yield step_fault(Code.BARRED_TRACK, step, words, track=track, units=barred)


def _fixed_track_faults(step: Step) -> Faults:
    passage = step.enters or step.leaves
    if step.train and passage and step.train.track not in (None, passage.track):
        words = f"uses track {passage.track}, but the timetable says {step.train.track}"
        yield step_fault(Code.WRONG_TRACK, step, words)


def _return_faults(scenario: ShuntingScenario, step: Step) -> Faults:
    if step.overstayed:
        names = listed(scenario.fleet[unit].name for unit in step.overstayed)
        words = f"cannot bring {names} back, since no departure has taken it away"
        yield step_fault(Code.NOT_DEPARTED, step, words, units=step.overstayed)


def _quiet_faults(scenario: ShuntingScenario, move: Step, quiet: Bands) -> Faults:
    end = move.time + scenario.move_time
    if band := quiet.first_met(seconds(move.time), seconds(end)):
        words = f"lasts until {scenario.when(end)}, but moves are banned {_span(scenario, band)}"
        yield step_fault(Code.QUIET, move, words)


def _closure_faults(scenario: ShuntingScenario, trace: Trace) -> Faults:
    """One fault for the units on a track when it closes, and one for each that enters it then."""
    moved = {(unit, s.time) for s in trace.steps if s.kind == "move" for unit in s.units}
    times = [train.time for train in (*scenario.arrivals, *scenario.departures)]
    begin = min(times if scenario.start is None else [scenario.start, *times], default=timedelta(0))
    closures = closures_by_track(scenario, seconds(begin))
    caught: defaultdict[tuple[str, Band, float], list[str]] = defaultdict(list)
    for stay in trace.stays:
        if stay.track not in closures:
            continue
        came = seconds(begin if stay.start is None else stay.start)
        left = math.inf
        if stay.end is not None:
            left = seconds(stay.end + scenario.move_time * ((stay.unit, stay.end) in moved))
        band = closures[stay.track].first_met(came, left)
        # A standing unit came before the beginning, so it may leave as its track closes then.
        if band and (stay.start is not None or band[0] < left):
            caught[stay.track, band, max(band[0], came)].append(stay.unit)
    for (track, band, time), units in caught.items():
        words = (
            f"{listed(units)} {'is' if len(units) == 1 else 'are'} on track {track}, "
            f"which is closed {_span(scenario, band)}"
        )
        yield fault(Code.CLOSURE, words, timedelta(seconds=time), track=track, units=units)


def _span(scenario: ShuntingScenario, band: Band) -> str:
    """A band in words, such as "from 23:00 until 29:00"."""
    ends = zip(("from", "until"), band, strict=True)
    given = [(word, timedelta(seconds=time)) for word, time in ends if math.isfinite(time)]
    return " ".join(f"{word} {scenario.when(time)}" for word, time in given) or "all the time"
