"""The codes of violations in unit diagrams, and words that their messages share."""

from collections.abc import Sequence
from enum import StrEnum

from sidings.scenarios.core.words import listed


class Code(StrEnum):
    """The kinds of violation.

    docs/reference/validation.md explains each. A released code is never renamed.
    """

    UNKNOWN_TRIP = "unknown-trip"
    UNKNOWN_TYPE = "unknown-type"
    REPEATED = "repeated"
    MISSING_TRIP = "missing-trip"
    FLEET_SIZE = "fleet-size"
    MIXED_FAMILIES = "mixed-families"
    TRAIN_TOO_LONG = "train-too-long"
    TOO_FEW_SEATS = "too-few-seats"
    BARRED_TYPE = "barred-type"
    COUPLING_BANNED = "coupling-banned"
    OVERLAP = "overlap"
    NO_EMPTY_RUN = "no-empty-run"
    TURNAROUND = "turnaround"
    COUPLING_TIME = "coupling-time"
    LENGTH_TIME = "length-time"
    MISSING_CONNECTION = "missing-connection"
    BANNED_CONNECTION = "banned-connection"
    MIXED_POOLS = "mixed-pools"
    ROTATION = "rotation"
    BAD_VISIT = "bad-visit"
    VISIT_TIME = "visit-time"
    NO_STABLING = "no-stabling"
    STABLING_FULL = "stabling-full"
    DEPOT_TYPE = "depot-type"
    DEPOT_CLOSED = "depot-closed"
    DEPOT_FULL = "depot-full"
    OVERDUE_KM = "overdue-km"
    OVERDUE_TIME = "overdue-time"
    NEVER_MAINTAINED = "never-maintained"
    COMPOSITION = "composition"
    PORTION_APART = "portion-apart"
    REORDERED = "reordered"
    BOXED_IN = "boxed-in"
    START = "start"
    END = "end"
    PAST_CHANGED = "past-changed"
    FAILED_UNIT = "failed-unit"


def units_named(units: Sequence[str]) -> str:
    """Some units in words, such as `unit 4` or `units 2 and 3`."""
    return f"{'unit' if len(units) == 1 else 'units'} {listed(units)}"
