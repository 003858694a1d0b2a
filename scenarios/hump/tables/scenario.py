"""A hump scenario from its tables, and back."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import timedelta

from attrs import evolve

from sidings.scenarios.core.problems import read_each
from sidings.scenarios.formats.tables import columns, midnight, namesakes, settings
from sidings.scenarios.formats.tables.books import Book, Tables, built
from sidings.scenarios.formats.tables.cells import Cell, Value, as_text, folded
from sidings.scenarios.formats.tables.clocks import Clocks
from sidings.scenarios.formats.tables.layouts import Layout
from sidings.scenarios.formats.tables.names import Names, joined
from sidings.scenarios.formats.tables.rows import Row
from sidings.scenarios.formats.tables.times import Moment
from sidings.scenarios.formats.tables.writing import Rows, as_time
from sidings.scenarios.hump.parts import Group, Track, Train
from sidings.scenarios.hump.scenario import HumpScenario
from sidings.scenarios.shunting.parts import Closure

_TRACKS = Layout(
    ("tracks", "track"), required={"track": ("name",), "length": ()}, summed=("length",)
)
_TRAINS = Layout(
    ("trains", "train"),
    required={"train": ("name",), "time": ("departs", "departure", "leaves")},
    optional=dict.fromkeys(("track", "since", "prefer"), ()),
    usual={"time": ("departs", "time")},
)
_GROUPS = Layout(
    ("groups", "cars"),
    required={"train": (), "time": ("arrives", "arrival", "roll in"), "cars": (), "length": ()},
    optional={"roll_ins": ()},
    usual={"time": ("arrives", "time")},
    summed=("cars",),
)
_PULL_OUTS = Layout(("pull_outs",), required={"time": ("pull out",)})
_CLOSURES = Layout(("closures",), required={"track": ()}, optional={"since": (), "until": ()})
_NEEDED, _OPTIONAL = (_TRACKS, _TRAINS, _GROUPS), (_PULL_OUTS, _CLOSURES, settings.SETTINGS)
_TIMES = {
    "trains": ("time", "since"),
    "groups": ("time",),
    "pull_outs": ("time",),
    "closures": ("since", "until"),
}
_READERS: dict[str, settings.Reader] = {
    **settings.COMMON,
    "start": lambda cell, _: cell,  # its date and its day depend on the trains
    "mixing_length": settings.metres,
    "setup_time": settings.period,
}


def read_scenario(book: Book) -> HumpScenario:
    """The scenario in a book's tables. The error tells of every cell that is wrong."""
    reading = book.reading
    with book.problems as problems:
        tables = book.tables(_NEEDED, _OPTIONAL)
        fields, cells = settings.read_settings(
            tables["settings"], book.given, _READERS, reading, problems
        )
        timed = [row[each] for name, own in _TIMES.items() for row in tables[name] for each in own]
        day_start = fields.pop("day_start", None)
        clocks = Clocks(
            [*timed, *filter(None, [fields.get("start")])],
            reading,
            fields.get("date"),
            (lambda found: _day_start(tables, found)) if day_start is None else day_start,
        )
        tracks = book.names("track", "tracks", (row["track"] for row in tables["tracks"]))
        with problems.noted:
            fields["tracks"] = columns.records(
                Track,
                tables["tracks"],
                {"name": "track"},
                name=columns.names("tracks"),
                length=columns.room(reading),
            )
        with problems.noted:
            fields["closures"] = columns.records(
                Closure,
                tables["closures"],
                {},
                track=columns.known_names(tracks),
                since=clocks,
                until=clocks,
            )
        with problems.noted:
            trains = _trains(tables["trains"], tracks, clocks)
        with problems.noted:
            amounts = columns.amounts(reading)
            groups = columns.records(
                Group,
                tables["groups"],
                {},
                time=clocks,
                cars=amounts,
                length=columns.lengths(reading),
                roll_ins=amounts,
            )
        times = clocks()
    fields["date"] = clocks.first_day
    if "start" in fields:
        fields["start"] = times[fields["start"]]
    fields["pull_outs"] = [times[r["time"]] for r in tables["pull_outs"] if r["time"] in times]
    fields["trains"] = _with_groups(trains, dict(zip(tables["groups"], groups, strict=True)))
    return built(
        lambda: HumpScenario(**fields), tables, cells, {"tracks": "track", "trains": "train"}
    )


def _day_start(tables: Tables, found: Mapping[Cell, Moment]) -> int:
    """The second at which the yard's day begins. Earlier clock times belong to the next day.

    It is 0, so that times are taken as written, unless a group could then not reach its train.
    """
    entries = [
        midnight.Entry(
            found[row["time"]].seconds, "trains" if name == "trains" else None, row["time"]
        )
        for name in ("trains", "groups", "pull_outs")
        for row in tables[name]
        if row["time"] in found
    ]

    def times_of(table: str) -> dict[str, list[int]]:
        by_train = defaultdict(list)
        for row in (row for row in tables[table] if row["time"] in found):
            by_train[folded(as_text(row["train"].value))].append(found[row["time"]].seconds)
        return by_train

    leaves, comes = times_of("trains"), times_of("groups")

    def is_possible(start: int) -> bool:
        def last(times: Sequence[int]) -> int:
            return max(midnight.shifted(time, start) for time in times)

        return all(last(comes[name]) <= last(leaves[name]) for name in leaves.keys() & comes.keys())

    start = midnight.shortest_start(entries)
    if is_possible(0):
        midnight.warn_if_out_of_order(entries, is_possible)
    elif is_possible(start):
        midnight.tell(entries, start)
        return start
    return 0


def _trains(rows: Sequence[Row], tracks: Names, clocks: Clocks) -> list[Train]:
    """The trains, as yet without their groups."""
    names = namesakes.distinct([r["train"] for r in rows], [clocks.get(r["time"]) for r in rows])
    return columns.records(
        Train,
        [row.with_cells(train=names[row["train"]]) for row in rows],
        {"name": "train", "groups": "train"},
        name=columns.names("trains")
        if clocks.are_read
        else columns.every(lambda c: c.text or None),
        time=clocks,
        groups=lambda cells: dict.fromkeys(cells, ()),
        track=columns.known_names(tracks),
        since=clocks,
        prefer=columns.known_names(tracks),
    )


def _with_groups(trains: Sequence[Train], groups: Mapping[Row, Group]) -> list[Train]:
    """The trains with their groups. Of trains with one name, a group joins the first it can."""
    named, own = {train.name: train for train in trains}, defaultdict(list)
    times, known = {train.name: train.time for train in trains}, Names("train", named)
    timetable = namesakes.Timetable("train", times, None, (row["train"] for row in groups))

    def add(row: Row) -> None:
        name = known.require(
            timetable.first_from(row["train"], groups[row].time) or "", row["train"]
        )
        with row["time"].blamed():
            evolve(named[name], groups=[groups[row]])  # This refuses a group that comes too late.
        own[name].append(groups[row])

    read_each(groups, add)
    return [evolve(train, groups=own[train.name]) for train in trains]


def scenario_tables(scenario: HumpScenario) -> dict[str, Rows]:
    """A scenario as the tables that `read_scenario` reads, by their names."""

    def time(moment: timedelta | None) -> Value:
        return as_time(moment, scenario.date)

    def name(text: str | None) -> str | None:
        return text and joined([text])

    single = {
        "name": scenario.name or None,
        "date": scenario.date and scenario.date.isoformat(),
        "start": time(scenario.start),
        "mixing_length": scenario.mixing_length,
        "setup_time": scenario.setup_time,
        # The hours count on past 24, so nothing is left to infer.
        "day_start": None if scenario.date else timedelta(0),
    }
    trains = scenario.trains
    records: dict[str, list[tuple[Value, ...]]] = {
        "tracks": [(track.name, track.length) for track in scenario.tracks],
        "trains": [
            (t.name, time(t.time), name(t.track), time(t.since), name(t.prefer)) for t in trains
        ],
        "groups": [
            (name(train.name), time(group.time), group.cars, group.length, group.roll_ins or None)
            for train in trains
            for group in train.groups
        ],
        "pull_outs": [(time(each),) for each in scenario.pull_outs],
        "closures": [(name(c.track), time(c.since), time(c.until)) for c in scenario.closures],
        "settings": [pair for pair in single.items() if pair[1] is not None],
    }
    return {
        layout.names[0]: [(*layout.required, *layout.optional), *records[layout.names[0]]]
        for layout in (*_NEEDED, *_OPTIONAL)
    }
