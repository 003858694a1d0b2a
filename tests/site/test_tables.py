"""A site's tables: they read back, a plain fan needs no layout, and errors name a cell."""

import warnings
from datetime import timedelta
from pathlib import Path

import openpyxl
import pytest
from attrs import evolve, fields
from hypothesis import given, settings
from hypothesis import strategies as st

import sidings
from sidings.site import (
    Closure,
    Facility,
    Gateway,
    Hours,
    Part,
    Passing,
    Person,
    Remaining,
    Standing,
    Task,
    Unit,
    Walk,
)
from sidings.testing.site import DEPOT_FEATURES, FEATURES, solvable
from tests.site.sites import site

DEPOT = {
    "tracks": "Road,Length (m)\n1,200\n2,150\nWash,80\n",
    "types": "type,length\nS,60\nL,70\n",
    "trains": "train,direction,time,units,tasks\n"
    "a1,arrival,22:00,S + L,wash\n"
    "a2,arrival,23:30,S,\n"
    "d1,departure,05:00,S + S,\n"
    "d2,departure,06:00,L,\n",
    "tasks": "task,time,roads\nwash,15 min,Wash\n",
}
WASH = Task("wash", "0:15")


def read(**tables):
    """Import the depot from a folder, with some tables replaced or added."""
    Path("depot").mkdir(exist_ok=True)
    for name, text in (DEPOT | tables).items():
        Path("depot", f"{name}.csv").write_text(text)
    return sidings.import_tables("depot")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*past midnight")
        yield


def assert_reads_back(scenario, path):
    sidings.export(scenario, path)
    with warnings.catch_warnings(action="error"):
        assert sidings.import_tables(path) == scenario


@settings(max_examples=25)
@given(
    solvable(features=(*FEATURES, *DEPOT_FEATURES), max_units=6),
    st.sampled_from([None, "2026-03-14"]),
)
def test_any_site_reads_back(case, day):
    assert_reads_back(evolve(case.scenario, date=day), "site/")


def with_every_field():
    slow, free = Task("wash", "0:20"), Task("=1+1", "0:00:01", optional=True, skills=["a+b", "a+b"])
    units = [Unit("S", tasks=[WASH]), Unit("L", "007", tasks=[free, slow]), Unit("S", tasks=[WASH])]
    return site(
        [("22:00", units), ("23:00", [Unit("S", tasks=[slow])])],
        [("30:00", [Unit("L", "007"), "S"])],
        parts={"e": {"id": 2**62, "electrified": False}, "spur": {"reversing": False, "id": 0}},
        name="none",
        start="0:30",
        end="31:00",
        allow_late=True,
        sectional_release=True,
        simple_shunting=True,
        track_time="0:02",
        switch_time="0:00",
        slack="0:00:01",
        overtime="2:00",
        walking_time="0:04",
        gateways=[Gateway("west", "in", waiting=True)],
        standing=[
            Standing(track="1", units=units[::2]),
            Standing(track="1", units=[units[0], "D"]),
        ],
        remaining=[Remaining(units=["D"]), Remaining(track="2", units=["S"], position=0)],
        facilities=[
            Facility("shed", tracks=["1", "2"], tasks=["wash", "other"], capacity=2, id=7),
            Facility("idle", tracks=[], tasks=[], hours=[Hours("1:00", "2:00")] * 2),
        ],
        staff=[
            Person("Ann", shifts=[Hours("1:00", "9:00"), Hours("20:00", "32:00")], id=3),
            Person("ann", skills=[]),
            Person("Bo", skills=["a+b", "drive"]),
        ],
        walks=[Walk("1", "2", "0:01")],
        closures=[Closure("w2", "1:00", "2:00")],
        passing=[Passing("9", ["w1", "in"], "3:00", "3:02")] * 2,
    )


@pytest.mark.parametrize("path", ["site.xlsx", "site/"])
@pytest.mark.parametrize("day", [None, "2026-03-14"])
def test_every_field_reads_back(path, day):
    assert_reads_back(evolve(with_every_field(), date=day), path)


def test_the_site_with_every_field_has_none_at_its_default():
    full = with_every_field()
    at_default = [f.name for f in fields(type(full)) if getattr(full, f.name) == f.default]
    assert at_default == ["date", "recovery"]


def test_tracks_that_meet_nothing_do_not_come_back_as_a_fan():
    apart = [Part("1", length=100), Part("2", length=100)]
    empty = evolve(site(), parts=apart, gateways=[], facilities=[])
    assert_reads_back(empty, "site.xlsx")


def test_roads_without_connections_make_a_fan_behind_one_throat():
    depot = read()
    assert [(part.name, part.a, part.b) for part in depot.parts] == [
        ("1", ("switch 2",), ()),
        ("2", ("switch 2",), ()),
        ("Wash", ("switch 1",), ()),
        ("throat", (), ("switch 1",)),
        ("switch 2", ("switch 1",), ("1", "2")),
        ("switch 1", ("throat",), ("switch 2", "Wash")),
    ]
    assert depot.gateways == (Gateway("throat", "throat"),)
    assert (depot.part_named["throat"].length, depot.part_named["throat"].parking) == (200, False)
    assert depot.facilities == (Facility("wash", tracks=["Wash"], tasks=["wash"]),)
    assert [unit.tasks for unit in depot.fleet.values()] == [(WASH,), (WASH,), ()]
    assert_reads_back(depot, "again.xlsx")


def test_trains_may_be_allowed_to_wait_on_the_usual_throat():
    depot = read(gateways="gateway,track,waiting\nin,Throat,yes\n")
    assert (depot.parts, depot.gateways) == (
        read(gateways="").parts,
        (Gateway("in", "throat", waiting=True),),
    )
    assert_reads_back(depot, "again/")


def test_a_gateway_makes_its_road_the_throat():
    depot = read(gateways="gateway,track,side\nnorth,1,B\n")
    assert (depot.part_named["1"].a, "throat" in depot.part_named) == (("switch 1",), False)
    assert_reads_back(depot, "again/")


def test_the_example_is_a_workbook_without_a_layout_that_any_command_takes(run):
    assert run("examples", "small-depot", "-o", "depot.xlsx")[0] == 0
    rows = list(openpyxl.load_workbook("depot.xlsx")["tracks"].values)
    assert (len(rows), "a" in rows[0]) == (8, False)
    assert run("export", "depot.xlsx", "-o", "depot/")[0] == 0
    assert run("import", "table", "depot", "-o", "depot.json")[0] == 0
    assert sidings.load("depot.json") == sidings.load("small-depot")


def test_times_of_day_that_are_typed_into_an_exported_night_fall_in_that_night():
    sidings.export(sidings.load("small-depot"), "depot/")
    Path("depot/closures.csv").write_text("track,since,until\n1,01:00,02:00\n")
    Path("depot/staff.csv").write_text("name,since,until\nAnn,05:00,13:00\n")
    depot = sidings.import_tables("depot")
    assert depot.closures == (Closure("1", "25:00", "26:00"),)
    assert depot.staff[0].shifts == (Hours("29:00", "37:00"),)
    assert_reads_back(depot, "depot.xlsx")


def test_an_edited_table_in_a_folder_is_kept_when_it_is_replaced(run):
    run("export", "small-depot", "-o", "depot/")
    edited = Path("depot/tracks.csv").read_bytes() + b"9,100\n"
    Path("depot/tracks.csv").write_bytes(edited)
    assert "tracks.csv.bak" in run("export", "small-depot", "-o", "depot/")[2]
    assert Path("depot/tracks.csv.bak").read_bytes() == edited


def test_a_row_for_a_unit_or_a_type_goes_before_the_general_one():
    tasks = "task,time,type,unit\nwash,0:15,,\nwash,0:25,L,\nexam,2:00,,a2.1\n"
    found = [
        [(t.name, t.time // timedelta(minutes=1)) for t in unit.tasks]
        for unit in read(tasks=tasks).fleet.values()
    ]
    assert found == [[("wash", 15)], [("wash", 25)], [("exam", 120)]]


def test_hours_after_midnight_are_put_on_the_second_day():
    with pytest.warns(sidings.InputWarning, match=r"B2 \(since\): 01:00 is read as on the second"):
        depot = read(
            closures="road,from,to\n1,01:00,02:00\n",
            staff="name;skills;from;to\nAnn;Drive + clean;21:00;01:00\n;;24:30;31:00\n",
            settings="setting,value\nend,07:00\n",
        )
    assert depot.closures == (Closure("1", "25:00", "26:00"),)
    shifts = [Hours("21:00", "25:00"), Hours("24:30", "31:00")]
    assert depot.staff == (Person("Ann", skills=["drive", "clean"], shifts=shifts),)
    assert depot.end == timedelta(hours=31)


def test_a_yard_with_notes_on_a_sheet_named_tasks_stays_a_yard():
    with pytest.warns(sidings.InputWarning):
        assert read(tasks="what,who\nsweep,Ann\n").kind == "shunting"


def trains_with(old, new):
    return DEPOT["trains"].replace(old, new)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"tracks": "road,length\n1,200\nWash,\n"}, r"tracks.csv.*B3 \(length\): is empty"),
        ({"tracks": "road,length,b\n1,200,Wash\nWash,80,\n"}, r"C2 \(b\): '1' meets 'Wash', but"),
        ({"tracks": "road,length,a\n1,200,w9\nWash,80,\n"}, r"C2 \(a\): unknown track 'w9'"),
        ({"tracks": "road,length,type\nWash,80,tunnel\n"}, r"C2 \(type\): 'tunnel'"),
        ({"types": "type,length,split_time\nS,60,3\nL,70,\n"}, r"C2 \(split_time\).*no unit"),
        ({"trains": trains_with("wash", "wsh")}, r"trains.csv.*E2 \(tasks\): unknown task 'wsh'"),
        ({"trains": trains_with("wash", "wash + wash")}, r"E2 \(tasks\).*twice"),
        ({"trains": trains_with("06:00,L,", "06:00,L,wash")}, r"E5 \(tasks\).*as it arrives"),
        ({"tasks": "task,time,type\nwash,0:15,S\n"}, r"E2 \(tasks\).*no time for a unit of type L"),
        ({"tasks": "task,time\nwash,0:15\nwash,0:20\n"}, r"tasks.csv.*A3 \(task\).*twice"),
        ({"tasks": "task,time,roads\nwash,0:15,9\n"}, r"C2 \(tracks\): unknown track '9'"),
        ({"tasks": "task,time,unit\nwash,0:15,77\n"}, r"C2 \(unit\): unknown unit '77'"),
        ({"tasks": "task,time\nwash,0:00\n"}, r"B2 \(time\): must be at least a second"),
        ({"gateways": "gateway,track\nn,1\ns,2\n"}, r"A3 \(gateway\).*one throat"),
        ({"standing": "track,units\n,S\n"}, r"standing.csv.*A2 \(track\): lacks a track"),
        ({"remaining": "units,position\nS,1\n"}, r"B2 \(position\): needs a track"),
        ({"staff": "name,since,until\nAnn,22:00,\n"}, r"staff.csv.*C2 \(until\): is empty"),
        ({"staff": "name,skills\nAnn,drive\nAnn,clean\n"}, r"B3 \(skills\).*differs from row 2"),
        ({"staff": "name\nAnn\nAnn\n"}, r"rows 2 and 3 have one name"),
        ({"facilities": "facility,tracks,tasks\nwash,1,wash\n"}, r"two facilities are named"),
        ({"walks": "from,to,time\n1,1,0:02\n"}, r"walks.csv.*B2 \(to\): is the origin"),
        ({"closures": "track,since,until\n7,22:00,23:00\n"}, r"A2 \(track\): unknown track '7'"),
        ({"passing": "train,parts,since,until\n9,,22:00,23:00\n"}, r"B2 \(parts\): is empty"),
        ({"settings": "setting,value\ntrack_time,0:00\n"}, r"B2 \(value\): must be at least"),
        ({"settings": "setting,value\nstart,23:00\n"}, r"C2 \(time\).*not between start and end"),
    ],
)
def test_an_error_names_its_cell(tables, message):
    with pytest.raises(sidings.InputError, match=message):
        read(**tables)


def test_a_folder_without_tables_is_refused():
    with pytest.raises(sidings.InputError, match="is a folder with 0 CSV files"):
        sidings.import_tables(".")
