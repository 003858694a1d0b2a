"""The tables of a diagrams scenario, and their columns."""

from attrs import evolve

from sidings.scenarios.core.network import DIAGRAMS_FIELDS
from sidings.scenarios.formats.tables import networks
from sidings.scenarios.formats.tables.layouts import Layout


def _plain(*columns: str) -> dict[str, tuple[str, ...]]:
    """Columns that have no other titles."""
    return dict.fromkeys(columns, ())


TYPES = evolve(
    networks.TYPES,
    optional={**networks.TYPES.optional, "count": ("fleet", "units")},
    summed=("count",),
)
TRIP_TITLES = {name: name for name in DIAGRAMS_FIELDS if name != "stops"} | {"number": "shown_as"}
"""The column of each field that only diagrams have. A heading `number` is the trip's name."""

TRIPS = evolve(
    networks.TRIPS, optional={**networks.TRIPS.optional, **_plain(*TRIP_TITLES.values())}
)
STATIONS = Layout(
    ("stations", "station"),
    required={"station": ("name",)},
    optional=_plain("coupling", "couple_time", "uncouple_time", "stabling"),
)
EMPTY_RUNS = Layout(
    ("empty_runs",),
    required={"from": ("origin",), "to": ("destination",), "duration": ("time",)},
    optional={"km": ("distance",), "cost": ()},
)
TURNAROUNDS = Layout(
    ("turnarounds",),
    required=_plain("minimum"),
    optional=_plain("station", "since", "until", "journey", "desirable"),
)
LENGTHS = Layout(
    ("length_turnarounds",),
    required=_plain("cars", "minimum"),
    optional=_plain("station", "family", "since", "until"),
)
CAR_LIMITS = Layout(("car_limits",), required=_plain("types", "max_cars"))
CONNECTIONS = Layout(("connections",), required=_plain("trip", "next"), optional=_plain("rule"))
STOPS = Layout(("stops",), required=_plain("trip", "station", "time"), optional=_plain("km"))
MAINTENANCE = Layout(
    ("maintenance",),
    required={},
    optional=_plain("type", "max_km", "max_time"),
    either=[("max_km",), ("max_time",)],
)
DEPOTS = Layout(
    ("depots",),
    required={"depot": ("name",), "station": (), "duration": ()},
    optional=_plain("types", "capacity", "cost"),
)
DEPOT_HOURS = Layout(("depot_hours",), required=_plain("depot", "since", "until"))
STARTS = Layout(
    ("starts",),
    required=_plain("name", "station", "time"),
    optional=_plain("type", "km", "elapsed"),
)
ENDS = evolve(STARTS, names=("ends",))

OPTIONAL = (
    *(STATIONS, EMPTY_RUNS, TURNAROUNDS, LENGTHS, CAR_LIMITS, CONNECTIONS, STOPS),
    *(MAINTENANCE, DEPOTS, DEPOT_HOURS, STARTS, ENDS),
)
PRICES = ("car_km", "coupling", "short_turn")
TIMES = (
    *("turnaround", "desirable_turnaround", "couple_time", "uncouple_time"),
    *("period", "night", "reorder_time"),
)
"""The settings that are prices, and those that are times."""
