"""The codes of shunting violations, and how one is put into words."""

from collections.abc import Iterable
from enum import StrEnum

from sidings.scenarios.core.values import centimetres
from sidings.scenarios.core.words import listed
from sidings.scenarios.shunting import Move, ShuntingScenario
from sidings.sim.shunting import Step
from sidings.validators.core.verdict import Violation, fault


class Code(StrEnum):
    """The kinds of violation. docs/reference/validation.md explains each. None is ever renamed."""

    UNKNOWN_TRAIN = "unknown-train"
    UNKNOWN_TRACK = "unknown-track"
    UNKNOWN_UNIT = "unknown-unit"
    MISSING_TRAIN = "missing-train"
    MISSING_TRACK = "missing-track"
    REPEATED = "repeated"
    STANDING = "standing"
    UNPARKED = "unparked"
    WRONG_SIDE = "wrong-side"
    BAD_MOVE = "bad-move"
    CLOSED_END = "closed-end"
    OVERFULL = "overfull"
    TRAIN_TOO_LONG = "train-too-long"
    NOT_THERE = "not-there"
    BLOCKED = "blocked"
    WRONG_ORDER = "wrong-order"
    WRONG_UNITS = "wrong-units"
    BLOCK_TOO_BIG = "block-too-big"
    MIXED_FAMILIES = "mixed-families"
    NO_ROUTE = "no-route"
    TOO_MANY_MOVES = "too-many-moves"
    BEFORE_START = "before-start"
    THROAT_BUSY = "throat-busy"
    NOT_SETTLED = "not-settled"
    COUPLE_TIME = "couple-time"
    MIN_DWELL = "min-dwell"
    BARRED_TRACK = "barred-track"
    CLOSURE = "closure"
    WRONG_TRACK = "wrong-track"
    QUIET = "quiet"
    NOT_DEPARTED = "not-departed"
    PIN = "pin"
    PAST_CHANGED = "past-changed"
    FAILED_UNIT = "failed-unit"
    CLOSED_TRACK = "closed-track"


def step_fault(
    code: str, step: Step, words: str, *, track: str | None = None, units: Iterable[str] = ()
) -> Violation:
    """A fault of one step, whose message is the step's name followed by `words`.

    The track and the units are by default those of the step.
    """
    passage = step.leaves or step.enters
    return fault(
        code,
        f"{subject(step)} {words}",
        step.time,
        track=track or (passage.track if passage else None),
        train=step.train.name if step.train else None,
        units=tuple(units) or step.units,
    )


def subject(step: Step) -> str:
    """A step's name in messages: that of its train, or a description of its move."""
    if isinstance(step.action, Move):
        return move_name(step.action)
    return step.train.name if step.train else ""


def move_name(move: Move) -> str:
    """A move's name in messages, such as "the move of a1.2"."""
    return f"the move of {listed(move.units) or 'no units'}"


def with_types(scenario: ShuntingScenario, units: Iterable[str]) -> str:
    """Some units in words, each with its type."""
    return listed(f"{unit} ({scenario.fleet[unit].type.name})" for unit in units)


def total_length(scenario: ShuntingScenario, units: Iterable[str]) -> int:
    """The length of some units, in centimetres."""
    return sum(centimetres(scenario.fleet[unit].type.length) for unit in units)
