"""Limits on the size of input, far above real use. Each kind's page in docs/ lists them."""

from collections.abc import Sized

from sidings.scenarios.core.errors import InputError

FILE_BYTES = 20_000_000
UNPACKED_BYTES = 50_000_000
COLUMNS = 200
CELL_CHARACTERS = 30_000
LIST_ITEMS = 100_000
NAME_CHARACTERS = 200
NOTE_CHARACTERS = 1_000
METRES = 100_000
HOURS = 10_000
WHOLE_NUMBER = 1_000_000
TRACKS = 500
UNIT_TYPES = 200
UNITS = 20_000
UNITS_IN_A_TRAIN = 30
ROUTES = 20_000
PRICE = 10**9
KILOMETRES = 100_000
LONGEST_TRIP = 10_000
STATIONS = 2_000
TRIPS = 20_000
RULES = 2_000
HUMP_TRAINS = 5_000
GROUPS = 40_000
PULL_OUTS = 5_000
PARTS = 2_000
FACILITIES = 200
SITE_UNITS = 1_000
TASKS_OF_A_UNIT = 8
STAFF = 200
STAFF_OF_A_TASK = 8
SKILLS = 50
SHIFTS = 500
CLOSED_PARTS = 20_000
FEED_BYTES = 8_000_000_000


def check_count(items: Sized, limit: int, what: str, field: str = "") -> None:
    """Raise InputError if there are more items than the limit. `what` is their plural noun."""
    if len(items) > limit:
        raise InputError(
            f"{len(items):,} {what} is over the limit of {limit:,}; split the scenario", field
        )
