"""A hump scenario from its tables, and back."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import timedelta

from attrs import evolve

from sidings.scenarios.errors import InputError
from sidings.scenarios.hump.parts import Closure, Group, Track, Train
from sidings.scenarios.hump.scenario import HumpScenario
from sidings.scenarios.tables import columns, settings
from sidings.scenarios.tables.books import Book, Tables, built
from sidings.scenarios.tables.cells import Cell, Reading, Value
from sidings.scenarios.tables.names import Names, joined
from sidings.scenarios.tables.rows import Layout
from sidings.scenarios.tables.writing import Rows, as_time

_TRACKS = Layout(("tracks", "track"), required={"track": ("name",), "length": ()}, optional={})
_TRAINS = Layout(
    ("trains", "train"),
    required={"train": ("name",), "time": ("departs", "departure", "leaves")},
    optional=dict.fromkeys(("track", "since", "prefer"), ()),
)
_GROUPS = Layout(
    ("groups", "cars"),
    required={"train": (), "time": ("arrives", "arrival", "roll in"), "cars": (), "length": ()},
    optional={"roll_ins": ()},
)
_PULL_OUTS = Layout(("pull_outs",), required={"time": ("pull out",)}, optional={})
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
    reading = book.reading
    tables = book.tables(_NEEDED, _OPTIONAL)
    fields, cells = settings.read_settings(tables["settings"], book.given, _READERS, reading)
    timed = [row[column] for name, own in _TIMES.items() for row in tables[name] for column in own]
    times, fields["date"] = columns.clocks(
        [*timed, *filter(None, [fields.get("start")])],
        fields.get("date"),
        fields.pop("day_start", None),
        reading,
    )
    if "start" in fields:
        fields["start"] = times[fields["start"]]
    fields["tracks"] = columns.records(
        Track,
        tables["tracks"],
        {"name": "track"},
        name=columns.names,
        length=columns.amounts(reading),
    )
    tracks = columns.references(Names("track", (track.name for track in fields["tracks"])))
    fields["closures"] = columns.records(
        Closure, tables["closures"], {}, track=tracks, since=lambda _: times, until=lambda _: times
    )
    fields["pull_outs"] = [times[r["time"]] for r in tables["pull_outs"] if r["time"] in times]
    trains = columns.records(
        Train,
        tables["trains"],
        {"name": "train", "groups": "train"},
        name=columns.names,
        time=lambda _: times,
        groups=lambda cells: dict.fromkeys(cells, ()),
        track=tracks,
        since=lambda _: times,
        prefer=tracks,
    )
    groups = _groups(tables, trains, times, reading)
    fields["trains"] = [evolve(train, groups=groups[train.name]) for train in trains]
    return built(
        lambda: HumpScenario(**fields), tables, cells, {"tracks": "track", "trains": "train"}
    )


def _groups(
    tables: Tables, trains: list[Train], times: Mapping[Cell, timedelta], reading: Reading
) -> dict[str, list[Group]]:
    rows, amounts, named = tables["groups"], columns.amounts(reading), {t.name: t for t in trains}
    read = columns.records(
        Group, rows, {}, time=lambda _: times, cars=amounts, length=amounts, roll_ins=amounts
    )
    names, groups = Names("train", named), defaultdict(list)
    for row, group in zip(rows, read, strict=True):
        name = names.require(names.one(row["train"]) or "", row["train"])
        try:
            evolve(named[name], groups=[group])
        except InputError as error:
            raise row["time"].error(error.problem) from None
        groups[name].append(group)
    return groups


def scenario_tables(scenario: HumpScenario) -> dict[str, Rows]:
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
