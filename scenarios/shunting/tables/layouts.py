"""The tables, their columns, and the words in them."""

from attrs import evolve

from sidings.scenarios.formats.tables.headings import key
from sidings.scenarios.formats.tables.layouts import Layout

TRACKS = Layout(
    ("tracks", "track"),
    required={"track": ("name", "track name"), "length": ("track length",)},
    optional={
        "open": ("open ends",),
        "reverses": (),
        "max_train_length": (),
        "costs": (),
        "barred": ("barred types", "barred classes"),
        "track_form": (),
    },
    usual={"track": ("track", "name")},
    summed=("length",),
    has_notes=True,
)
TYPES = Layout(
    ("types", "type", "unit types"),
    required={"type": ("name", "unit type"), "length": ()},
    optional={"family": ()},
)
_OF_UNITS: dict[str, tuple[str, ...]] = {
    "ids": ("id", "unit ids"),
    "position": (),
    "unit_notes": ("unit note",),
}
_OF_TRAINS: dict[str, tuple[str, ...]] = {
    "date": (),
    "side": (),
    "prefer": (),
    "fixed_track": ("fixed road",),
    **_OF_UNITS,
}
# Many timetables have a column for the platform, or for last night's plan, which is no rule.
_HINTS = {"track": "if the trains must use these tracks, head it 'fixed_track'"}
_TIME = ("date and time", "datetime")
TRAINS = Layout(
    ("trains", "train", "timetable"),
    required={"train": ("name", "train number"), "units": ("composition",)},
    optional={"direction": (), "time": _TIME, "arrives": (), "departs": (), **_OF_TRAINS},
    either=(("direction", "time"), ("arrives",), ("departs",)),
    usual={"units": ("composition",), "train": ("train", "name")},
    has_notes=True,
    hints=_HINTS,
)
ARRIVALS = Layout(
    ("arrivals",),
    required={**TRAINS.required, "time": _TIME},
    optional={"direction": (), **_OF_TRAINS},
    usual={**TRAINS.usual, "time": ("arrives", "time")},
    has_notes=True,
    hints=_HINTS,
)
DEPARTURES = evolve(
    ARRIVALS, names=("departures",), usual={**TRAINS.usual, "time": ("departs", "time")}
)
STANDING = Layout(
    ("standing",),
    required={"units": ()},
    optional={"track": (), **_OF_UNITS},
    usual={"units": ("composition",)},
    has_notes=True,
)
_BAND = {"since": ("from", "start"), "until": ("to", "end")}
CLOSURES = Layout(("closures",), required={"track": ("tracks", "roads"), **_BAND}, shares_name=True)
QUIET = Layout(("quiet", "quiet times", "quiet hours"), required=_BAND, shares_name=True)
ROUTES = Layout(
    ("routes",),
    required={"from": (), "to": ()},
    optional={"max_length": (), "via": (), "overhang": ()},
)
PLAN = Layout(
    ("plan", "work list", "actions"),
    required={},
    optional={
        "action": (),
        "time": (),
        "date": (),
        "train": (),
        "track": (),
        "from": ("from track",),
        "to": ("to track",),
        "side": (),
        "units": ("unit", "ids"),
        "types": (),
        "in": (),
        "out": (),
        "arrives": (),
        "departs": (),
    },
    either=(("action",), ("train", "track"), ("in", "track", "out"), ("units", "track", "out")),
    usual={
        "action": ("action", "direction"),
        "in": ("inbound",),
        "out": ("outbound",),
        "types": ("type",),
    },
)
PINS = evolve(PLAN, names=("pins",), shares_name=True)


def meanings(**words: str) -> dict[str, str]:
    """Map each word to its meaning. An argument is a meaning, and lists its words with spaces."""
    return {key(word): meaning for meaning, own in words.items() for word in own.split()}


DIRECTIONS = meanings(
    arrive="arrival arrive arrives arriving arr a in inbound aankomst aank binnen ankunft an "
    "ankomst ank ind",
    depart="departure depart departs departing dep d out outbound vertrek vertr v uit abfahrt ab "
    "afgang afg ud",
)
ACTIONS = DIRECTIONS | meanings(
    move="move moves shunt rangeren omzetten rangieren umsetzen rangering flyt",
    stand="stand park stands standing staat steht står",
    unparked="unparked unpark outside",
)
