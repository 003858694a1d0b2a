"""Find the step that commits each violation of a shunting plan, and the frame that shows it."""

from bisect import bisect_right
from collections.abc import Iterator

from sidings.reports.playback import Mark, steps_by_time
from sidings.scenarios.core.values import seconds
from sidings.sim.shunting import Step, Trace
from sidings.validators.core.verdict import Verdict, Violation
from sidings.validators.shunting.faults import Code

_FAULTS_OF_ENTERING = (
    Code.OVERFULL,
    Code.TRAIN_TOO_LONG,
    Code.CLOSED_END,
    Code.WRONG_SIDE,
    Code.BARRED_TRACK,
    Code.CLOSURE,
)


def marks(verdict: Verdict[Trace]) -> Iterator[Mark]:
    """Yield a mark for each violation, in order."""
    steps = verdict.trace.steps
    times = [seconds(step.time) for step in steps]
    steps_at = steps_by_time(times)
    for number, violation in enumerate(verdict.violations, 1):
        if violation.time is None:
            yield Mark(number, violation)
            continue
        time = seconds(violation.time)
        candidates = steps_at.get(time, [])
        if violation.code == Code.CLOSURE:
            candidates = [i for i in candidates if set(violation.units) & set(steps[i].units)]
        if not candidates:
            # No step commits it: a track closes under a unit, say.
            yield Mark(number, violation, time, frame=bisect_right(times, time))
            continue
        index = max(candidates, key=lambda index: _likeness(steps[index], violation))
        frame = index + 1 if _is_seen_afterwards(steps[index], violation) else index
        yield Mark(number, violation, time, step=index + 1, frame=frame)


def _likeness(step: Step, violation: Violation) -> tuple[bool, bool]:
    """Rank the steps at a violation's time: first by having its train, and then its units."""
    same_train = violation.train == (step.train.name if step.train else None)
    return same_train, not set(violation.units).isdisjoint(step.units)


def _is_seen_afterwards(step: Step, violation: Violation) -> bool:
    """A wrong entry shows after its step. Units that cannot leave are best seen before it."""
    if step.kind == "arrive":
        return True
    enters_the_track = step.enters is not None and step.enters.track == violation.track
    return enters_the_track and violation.code in _FAULTS_OF_ENTERING
