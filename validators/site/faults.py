"""The codes of a site's violations, and the words that they share."""

from collections.abc import Iterable
from datetime import timedelta
from enum import StrEnum

from sidings.scenarios.core.words import in_minutes, listed
from sidings.scenarios.site import Arrive, Depart, Move, Service, SiteScenario
from sidings.sim.site import Step
from sidings.validators.core.verdict import Violation, fault


class Code(StrEnum):
    """The kinds of violation, which docs/reference/site.md explains.

    A released code is never renamed.
    """

    UNKNOWN_TRAIN = "unknown-train"
    UNKNOWN_UNIT = "unknown-unit"
    UNKNOWN_PART = "unknown-part"
    UNKNOWN_FACILITY = "unknown-facility"
    MISSING_TRAIN = "missing-train"
    REPEATED = "repeated"
    NOT_ON_TIME = "not-on-time"
    OUT_OF_HOURS = "out-of-hours"
    WRONG_GATEWAY = "wrong-gateway"
    WRONG_UNITS = "wrong-units"
    WRONG_ORDER = "wrong-order"
    NOT_THERE = "not-there"
    NOT_ONE_TRAIN = "not-one-train"
    BUSY = "busy"
    TOO_FAST = "too-fast"
    TOO_SLOW = "too-slow"
    BROKEN_ROUTE = "broken-route"
    ROUTE_TAKEN = "route-taken"
    BLOCKED = "blocked"
    OVERFLOW = "overflow"
    NOT_ELECTRIFIED = "not-electrified"
    NO_REVERSING = "no-reversing"
    NO_PARKING = "no-parking"
    BAD_SPLIT = "bad-split"
    BAD_JOIN = "bad-join"
    BAD_SERVICE = "bad-service"
    FACILITY_CLOSED = "facility-closed"
    FACILITY_FULL = "facility-full"
    TASK_UNDONE = "task-undone"
    NOT_REMAINING = "not-remaining"
    PART_CLOSED = "part-closed"
    PASSING_TRAFFIC = "passing-traffic"
    UNKNOWN_STAFF = "unknown-staff"
    NO_DRIVER = "no-driver"
    NOT_A_DRIVER = "not-a-driver"
    SHORT_OF_STAFF = "short-of-staff"
    OFF_SHIFT = "off-shift"
    STAFF_BUSY = "staff-busy"
    WALK_TOO_FAST = "walk-too-fast"
    PAST_CHANGED = "past-changed"
    FAILED_UNIT = "failed-unit"
    NOT_SIMPLE = "not-simple"


def coupled(units: Iterable[str]) -> str:
    """Units as a train, such as "a+b". A long train is listed in short."""
    names = list(units)
    return "+".join(names) if len(names) <= 6 else listed(names)


def lasting(time: int) -> str:
    """A number of seconds in words, such as "2 min 30 s"."""
    return in_minutes(timedelta(seconds=time)) if time > 0 else "0 s"


def subject(step: Step) -> str:
    """How a message names a step, such as "the move of a+b from 1 to 2"."""
    action = step.action
    if isinstance(action, Arrive | Depart):
        return f"{'arrival' if isinstance(action, Arrive) else 'departure'} {action.train}"
    if isinstance(action, Move):
        return f"the move of {coupled(action.units)} from {action.route[0]} to {action.route[-1]}"
    what = action.task if isinstance(action, Service) else action.action
    return f"the {what} of {coupled(action.units)}"


def until(scenario: SiteScenario, step: Step) -> str:
    """A step in words, with the time at which it ends."""
    return f"{subject(step)}, until {scenario.when(step.until)}"


def step_fault(code: Code, step: Step, words: str, track: str | None = None) -> Violation:
    """A violation by a step. Its message is the step's subject, followed by `words`."""
    return fault(
        code,
        f"{subject(step)} {words}",
        timedelta(seconds=step.time),
        track=track or next(iter(step.tracks), step.entering.track if step.entering else None),
        train=getattr(step.action, "train", None),
        units=step.action.units or step.units,
    )
