"""The tables, their columns, and the words in them."""

from sidings.scenarios.tables.rows import Layout

TRACKS = Layout(
    ("tracks", "track"),
    required={"track": ("name", "track name"), "length": ("track length",)},
    optional={"open": ("open ends",), "reverses": (), "max_train_length": (), "costs": ()},
)
TYPES = Layout(
    ("types", "type", "unit types"),
    required={"type": ("name", "unit type"), "length": ()},
    optional={"family": ()},
)
TRAINS = Layout(
    ("trains", "train", "timetable"),
    required={
        "train": ("name", "train number"),
        "direction": (),
        "time": ("date and time", "datetime"),
        "units": ("composition",),
    },
    optional={"date": (), "side": (), "ids": ("id", "unit ids"), "prefer": ()},
)
STANDING = Layout(
    ("standing",), required={"units": ()}, optional={"track": (), "ids": ("id", "unit ids")}
)
ROUTES = Layout(
    ("routes",),
    required={"from": (), "to": ()},
    optional={"max_length": (), "via": (), "overhang": ()},
)
PLAN = Layout(
    ("plan", "work list", "actions"),
    required={"action": ()},
    optional={
        "time": (),
        "date": (),
        "train": (),
        "track": (),
        "from": ("from track",),
        "to": ("to track",),
        "side": (),
        "units": ("unit", "ids"),
        "types": (),
    },
)

DIRECTIONS = {
    **dict.fromkeys(("arrival", "arrive", "arrives", "arriving", "arr", "a", "in"), "arrive"),
    **dict.fromkeys(("departure", "depart", "departs", "departing", "dep", "d", "out"), "depart"),
}
ACTIONS = {
    **DIRECTIONS,
    **dict.fromkeys(("move", "moves", "shunt"), "move"),
    **dict.fromkeys(("stand", "stands", "standing"), "stand"),
    **dict.fromkeys(("unparked", "unpark", "outside"), "unparked"),
}
