"""The faults of a plan for a hump yard."""

from collections import Counter
from collections.abc import Iterator
from enum import StrEnum

from sidings.scenarios.core.values import centimetres, in_metres
from sidings.scenarios.core.words import counted, in_minutes, listed
from sidings.scenarios.hump import HumpPlan, HumpScenario, Train
from sidings.sim.hump import Formation, Trace
from sidings.validators.core.verdict import Faults, fault


class Code(StrEnum):
    """The kinds of violation.

    docs/reference/validation.md explains each. A released code is never renamed.
    """

    UNKNOWN_TRAIN = "unknown-train"
    UNKNOWN_TRACK = "unknown-track"
    MISSING_TRAIN = "missing-train"
    REPEATED = "repeated"
    PAST_CHANGED = "past-changed"
    TRACK_TOO_SHORT = "track-too-short"
    TRACK_TAKEN = "track-taken"
    CLOSED_TRACK = "closed-track"
    NO_PULL_OUT = "no-pull-out"
    MIXING_OVERFLOW = "mixing-overflow"


def entry_faults(scenario: HumpScenario, plan: HumpPlan) -> Faults:
    """The faults in how a plan is written: unknown, repeated or missing trains, wrong tracks."""
    entries = Counter(entry.train for entry in plan.trains)
    for name, times in entries.items():
        if name not in scenario.train_named:
            yield fault(Code.UNKNOWN_TRAIN, f"{name} is not in the scenario", train=name)
        elif times > 1:
            yield fault(Code.REPEATED, f"{name} is in the plan {times} times", train=name)
    for name, track in ((entry.train, entry.track) for entry in plan.trains):
        train = scenario.train_named.get(name)
        if track not in scenario.track_named:
            words = f"{name} is given track {track}, which is not in the scenario"
            yield fault(Code.UNKNOWN_TRACK, words, train=name, track=track)
        elif train and train.track not in (None, track):
            words = f"{name} is given track {track}, but is being formed on {train.track} already"
            yield fault(Code.PAST_CHANGED, words, train=name, track=track)
    for train in scenario.trains:
        if train.track is None and train.name not in entries:
            yield fault(Code.MISSING_TRAIN, f"{train.name} has no track", train=train.name)


def formation_faults(scenario: HumpScenario, trace: Trace) -> Faults:
    """The trains that do not fit their track, never get it, or do not get their cars in time."""
    for name, formation in trace.formations.items():
        for code, words in _faults_of(scenario, formation):
            time = formation.train.time
            yield fault(code, f"{name} {words}", time, train=name, track=formation.track)


def _faults_of(scenario: HumpScenario, formation: Formation) -> Iterator[tuple[Code, str]]:
    """The code of each fault of one train, and the words that follow its name."""
    train, track, after = formation.train, formation.track, formation.after
    # The solver reads `Train.length_cm`, so the length is added up afresh here.
    length = sum(centimetres(group.length) for group in train.groups)
    room = centimetres(scenario.track_named[track].length)
    last = formation.last_pull_out
    if length > room:
        lengths = f"is {in_metres(length)} long, and track {track} {in_metres(room)}"
        yield Code.TRACK_TOO_SHORT, lengths
    if not formation.has_track and isinstance(after, Train):
        holder = f"{after.name} has it until {scenario.when(after.time)}"
        yield Code.TRACK_TAKEN, f"cannot be formed on track {track}: {holder}"
    elif not formation.has_track:
        yield Code.CLOSED_TRACK, f"cannot be formed on track {track}, which is closed"
    elif formation.left_behind:
        cars = counted(sum(group.cars for group in formation.left_behind), "car")
        since = scenario.when(formation.taken_over or 0)
        reason = f"there is no pull-out after it gets track {track} at {since}"
        yield Code.NO_PULL_OUT, f"leaves {cars} on the mixing track: {reason}"
    elif last is not None and last + scenario.setup_time > train.time:
        needed = f"and needs {in_minutes(scenario.setup_time)} to be set up"
        yield Code.NO_PULL_OUT, f"gets its mixed cars only at {scenario.when(last)}, {needed}"


def mixing_faults(scenario: HumpScenario, trace: Trace) -> Faults:
    """The pull-outs before which the mixing track overflows. Past ones are not judged."""
    if scenario.mixing_length is None:
        return
    room = centimetres(scenario.mixing_length)
    for pull_out in trace.pull_outs:
        if pull_out.load > room and (scenario.start is None or pull_out.time >= scenario.start):
            words = (
                f"the mixing track holds {in_metres(pull_out.load)} of cars for "
                f"{listed(pull_out.trains)} before the pull-out, and is {in_metres(room)} long"
            )
            yield fault(Code.MIXING_OVERFLOW, words, pull_out.time)
