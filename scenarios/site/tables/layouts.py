"""The tables of a site, their columns, and its single values."""

from attrs import evolve

from sidings.scenarios.formats.tables import settings
from sidings.scenarios.formats.tables.books import Book
from sidings.scenarios.formats.tables.layouts import Layout
from sidings.scenarios.formats.tables.settings import Reader
from sidings.scenarios.shunting.tables import layouts as yard

FOREIGN_ID = "robust_rail_id"
"""The column for the field `id` of a part, a facility or a person."""

UNIT_TIMES = ("reverse_time", "walk_time", "split_time", "couple_time")


def _plain(*columns: str) -> dict[str, tuple[str, ...]]:
    """Columns that have no other titles."""
    return dict.fromkeys(columns, ())


def _with_tasks(layout: Layout) -> Layout:
    """A yard's table of trains, with a gateway and tasks in place of a side and wishes."""
    of_yards = ("side", "prefer", "fixed_track", "unit_notes")
    kept = {name: own for name, own in layout.optional.items() if name not in of_yards}
    return evolve(layout, optional={**kept, "gateway": (), "tasks": ("task",)}, has_notes=False)


_BAND = {"since": ("from", "start"), "until": ("to", "end")}

TRACKS = evolve(
    yard.TRACKS,
    names=(*yard.TRACKS.names, "parts"),
    required={**yard.TRACKS.required, "track": (*yard.TRACKS.required["track"], "part")},
    optional=_plain("parking", "reversing", "electrified", "type", "a", "b", FOREIGN_ID),
    usual={**yard.TRACKS.usual, "type": ("track_form",)},
    has_notes=False,
)
TYPES = evolve(
    yard.TYPES,
    optional=_plain("family", "electric", "carriages", *UNIT_TIMES),
    usual={"carriages": ("cars",)},
)
TRAINS, ARRIVALS, DEPARTURES = map(_with_tasks, (yard.TRAINS, yard.ARRIVALS, yard.DEPARTURES))
TASKS = Layout(
    ("tasks",),
    required={"task": ("name",), "time": ("duration", "takes", "minutes")},
    optional={"tracks": ("roads",), **_plain("skills", "optional", "type", "unit")},
    usual={"tracks": ("track",), "unit": ("ids",)},
)
REMAINING = evolve(
    yard.STANDING,
    names=("remaining",),
    optional={name: own for name, own in yard.STANDING.optional.items() if name != "unit_notes"},
    has_notes=False,
)
STANDING = evolve(
    REMAINING, names=yard.STANDING.names, optional={**REMAINING.optional, "tasks": ("task",)}
)
GATEWAYS = Layout(
    ("gateways",), required={"gateway": ("name",), "track": ()}, optional=_plain("side", "waiting")
)
FACILITIES = Layout(
    ("facilities",),
    required={"facility": ("name",), "tracks": ("track", "roads"), "tasks": ("task",)},
    optional={"capacity": (), **_BAND, FOREIGN_ID: ()},
    usual={"tracks": ("track",)},
)
STAFF = Layout(
    ("staff",),
    required={"name": ("person",)},
    optional={"skills": ("skill",), **_BAND, FOREIGN_ID: ()},
)
WALKS = Layout(
    ("walks",), required={"from": ("origin",), "to": ("destination",), "time": ("minutes",)}
)
CLOSURES = Layout(("closures",), required={"track": ("part",), **_BAND})
PASSING = Layout(("passing",), required={"train": ("name",), "parts": ("tracks",), **_BAND})

OPTIONAL = (TASKS, STANDING, REMAINING, GATEWAYS, FACILITIES, STAFF, WALKS, CLOSURES, PASSING)

SETTINGS: dict[str, Reader] = {
    **settings.COMMON,
    # These two are read later, since their days depend on the trains.
    **dict.fromkeys(("start", "end"), lambda cell, _: cell),
    **dict.fromkeys(("track_time", "switch_time", "slack"), settings.period),
    **dict.fromkeys(("sectional_release", "simple_shunting", "allow_late"), settings.flag),
    **dict.fromkeys(("overtime", "walking_time"), settings.period),
}


def describes_site(book: Book) -> bool:
    """Whether some tables are those of a site: they have its gateways or its tasks.

    A yard's workbook may have notes on a sheet of such a name, so the columns must be there too.
    """
    return not book.has("routes") and (book.holds(GATEWAYS) or book.holds(TASKS))
