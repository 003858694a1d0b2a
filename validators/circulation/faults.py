"""The codes of circulation violations. A depot's are those of shunting."""

from enum import StrEnum


class Code(StrEnum):
    """docs/reference/validation.md explains each. A released code is never renamed."""

    UNKNOWN_TRIP = "unknown-trip"
    UNKNOWN_UNIT = "unknown-unit"
    UNKNOWN_TYPE = "unknown-type"
    UNKNOWN_STATION = "unknown-station"
    MISSING_TRIP = "missing-trip"
    MISSING_DEPOT = "missing-depot"
    REPEATED = "repeated"
    WRONG_UNITS = "wrong-units"
    WRONG_ITINERARY = "wrong-itinerary"
    CANCELLED = "cancelled"
    MIXED_FAMILIES = "mixed-families"
    TRAIN_TOO_LONG = "train-too-long"
    TOO_FEW_SEATS = "too-few-seats"
    BARRED_TYPE = "barred-type"
    BAD_COUPLING = "bad-coupling"
    NOT_THERE = "not-there"
    MIN_DWELL = "min-dwell"
    END_STOCK = "end-stock"
    TOO_MANY_KM = "too-many-km"
    WRONG_END = "wrong-end"
    PAST_CHANGED = "past-changed"
    FAILED_UNIT = "failed-unit"
    CLOSED_TRACK = "closed-track"
