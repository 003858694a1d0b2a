"""The codes of violations in unit diagrams."""

from enum import StrEnum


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
