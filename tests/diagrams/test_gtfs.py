"""Feeds in, blocks in and out, and the way on to a yard."""

import csv
import io
import json
import zipfile
from datetime import timedelta
from pathlib import Path

import pytest
from attrs import evolve

import sidings
from sidings import InputError, InputWarning
from sidings.diagrams import export_gtfs, import_gtfs, stabling
from sidings.scenarios.formats.documents import from_dict
from tests.formats.test_documents import REMOVE, SAMPLES, changed, paths

pytestmark = pytest.mark.filterwarnings("ignore::sidings.InputWarning")

MONDAY = "2026-03-16"
FEED = {
    "routes.txt": "route_id,route_short_name,route_type\nr,Red,2\ns,S1,109\nb,Bus,3\n",
    "stops.txt": """stop_id,stop_name,parent_station,stop_lat,stop_lon
A,Älvby,,52.0,5.0
A1,Älvby 1,A,52.0,5.0
A2,Älvby 2,A,52.0,5.0
M,Mid,,52.05,5.0
B,"Bay, North",,52.1,5.0
""",
    "calendar.txt": """\
service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date
week,1,1,1,1,1,0,0,20260316,20260320
""",
    "calendar_dates.txt": "service_id,date,exception_type\nextra,20260316,1\nweek,20260318,2\n",
    "trips.txt": """route_id,service_id,trip_id,block_id
r,week,out,1
r,extra,back,1
s,week,late,
b,week,bus,9
""",
    "stop_times.txt": """trip_id,arrival_time,departure_time,stop_id,stop_sequence
out,6:30:00,6:31:00,B,10
out,,,M,9
out,5:59:00,6:00:00,A1,2
back,06:34:00,06:34:00,B,1
back,07:04:00,07:04:00,A2,2
late,23:50:00,23:50:00,A1,1
late,24:20:00,24:20:00,B,2
bus,08:00:00,08:00:00,M,1
bus,08:10:00,08:10:00,B,2
""",
}
HEADWAYS = "trip_id,start_time,end_time,headway_secs\nlate,10:00:00,11:00:00,1200\n"


@pytest.fixture
def feed(tmp_path):
    def write(changes=(), save=str.encode, inside="", name="feed.zip"):
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            for member, text in (FEED | dict(changes)).items():
                if text is not None:
                    archive.writestr(inside + member, save(text))
        return tmp_path / name

    return write


def edited(name, old, new):
    assert old in FEED[name]
    return {name: FEED[name].replace(old, new)}


def names(path, **options):
    return [trip.name for trip in import_gtfs(path, **{"date": MONDAY} | options).trips]


def test_rail_trips_run_between_parent_stations(feed):
    with pytest.warns(
        InputWarning, match=r"left out: 1 trip of that day, on 1 route of type 3 \(Bus"
    ):
        scenario = import_gtfs(feed(), date=MONDAY, turnaround="0:03")
    when = scenario.when
    assert [(t.name, t.origin, when(t.departs), when(t.arrives), t.km) for t in scenario.trips] == [
        ("out", "Älvby", "2026-03-16 06:00", "2026-03-16 06:30", 11.1),
        ("back", "Bay, North", "2026-03-16 06:34", "2026-03-16 07:04", 11.1),
        ("late", "Älvby", "2026-03-16 23:50", "2026-03-17 00:20", 11.1),
    ]
    assert sidings.solve(scenario).objective["units"] == 1
    assert sidings.solve(evolve(scenario, turnaround="0:05")).objective["units"] == 2


def padded(text):
    header, rest = text.split("\n", 1)
    return f" {header.replace(',', ' , ')} \n{rest}".encode()


@pytest.mark.parametrize(
    "options",
    [
        {"inside": "google_transit/"},
        {"save": lambda text: text.encode("utf-8-sig")},
        {"save": lambda text: (text + "\n\n").replace("\n", "\r\n").encode()},
        {"save": lambda text: text.encode("utf-16")},
        {"save": padded},
    ],
)
def test_a_feed_reads_the_same_however_it_is_saved(feed, options):
    assert import_gtfs(feed(**options), date=MONDAY) == import_gtfs(feed(), date="20260316")


def test_a_folder_is_a_feed(feed, tmp_path):
    with zipfile.ZipFile(feed()) as archive:
        archive.extractall(tmp_path / "folder")
    assert import_gtfs(tmp_path / "folder", date=MONDAY) == import_gtfs(feed(), date=MONDAY)


def test_either_calendar_will_do(feed):
    assert names(feed(), date="2026-03-17") == ["out", "late"]
    assert names(feed({"calendar.txt": None})) == ["back"]
    assert names(feed({"calendar_dates.txt": None}), date="2026-03-18") == ["out", "late"]


def test_routes_are_chosen_by_name_or_type(feed):
    assert names(feed(), routes=["bus", "s"]) == ["bus", "late"]
    assert names(feed(), route_types=[109]) == ["late"]


def test_a_headway_gives_a_trip_for_each_departure(feed):
    trips = import_gtfs(feed({"frequencies.txt": HEADWAYS}), date=MONDAY, routes=["S1"]).trips
    assert [trip.name for trip in trips] == ["late@10:00:00", "late@10:20:00", "late@10:40:00"]
    assert trips[-1].arrives == timedelta(hours=11, minutes=10)


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({}, {"date": "2026-03-18"}, "2026-03-16 to 2026-03-17 and 2026-03-19 to 2026-03-20"),
        ({}, {"date": None}, "needs a date"),
        ({}, {"routes": ["Reed"]}, "did you mean 'Red'"),
        ({}, {"demand": 100}, "needs unit types with seats"),
        ({"stops.txt": None}, {}, "has no stops.txt"),
        (edited("stop_times.txt", "06:34:00,B", "6h34,B"), {}, r"line 5 \(departure_time\)"),
        (edited("stop_times.txt", ",B,10", ",X,10"), {}, "'X' is not in stops.txt"),
        (edited("stops.txt", 'North"', "North"), {}, "quote that is never closed"),
        (edited("trips.txt", "back", "out"), {}, "'out' comes twice"),
        ({"stops.txt": '\nsep=,\nstop_id\n"A\n'}, {}, "line 4: has a quote that is never closed"),
        ({"stops.txt": 'stop_id\nA\n"'}, {}, "line 3: has a quote that is never closed"),
    ],
)
def test_bad_input_is_named(feed, changes, options, message):
    with pytest.raises(InputError, match=message):
        names(feed(changes), **options)


def test_tables_give_the_fleet_the_demand_and_the_empty_runs(feed, run):
    Path("fleet.csv").write_text("type,count,seats,routes\nshort,5,100,\nlong,1,300,Red\n")
    Path("demand.csv").write_text("demand,since,until\n50,,\n250,6:00,6:30\n")
    options = ["--fleet", "fleet.csv", "--demand", "demand.csv", "--empty-runs", "timetable"]
    assert run("import", "gtfs", feed(), "--date", MONDAY, *options, "-o", "day.json")[0] == 0
    scenario = sidings.load("day.json")
    assert [(t.demand, t.barred) for t in scenario.trips] == [(250, ()), (50, ()), (50, ("long",))]
    assert (dict(scenario.fleet), scenario.max_units) == ({"short": 5, "long": 1}, 3)
    assert [each.duration for each in scenario.empty_runs] == [timedelta(minutes=30)] * 2


def test_blocks_are_a_plan_across_services(feed):
    scenario = import_gtfs(feed(), date=MONDAY)
    with pytest.warns(InputWarning, match=r"no block_id for 1 trip \(late\)"):
        plan = sidings.load_plan(scenario, feed())
    assert [diagram.trips for diagram in plan.diagrams] == [("out", "back"), ("late",)]
    assert sidings.validate(scenario, plan).valid


def test_an_overlapping_block_is_invalid(feed, run):
    path = feed(edited("stop_times.txt", "06:34:00,06:34:00", "06:20:00,06:20:00"))
    run("import", "gtfs", path, "--date", MONDAY, "-o", "day.json")
    code, out, _ = run("validate", "day.json", path)
    assert (code, "out arrives 10 min after back has left [overlap]" in out) == (1, True)


@pytest.mark.parametrize("changes", [{}, {"frequencies.txt": HEADWAYS}])
def test_written_blocks_read_back_as_the_plan(feed, tmp_path, changes):
    scenario = import_gtfs(feed(changes), date=MONDAY, turnaround="0:03")
    plan, copy = sidings.solve(scenario).plan, tmp_path / "copy.zip"
    export_gtfs(scenario, copy, plan=plan, feed=feed(changes))
    assert import_gtfs(copy, date=MONDAY, turnaround="0:03") == scenario
    read = sidings.load_plan(scenario, copy)
    assert {d.trips for d in read.diagrams} == {d.trips for d in plan.diagrams}
    with zipfile.ZipFile(copy) as archive:
        rows = csv.DictReader(io.StringIO(archive.read("trips.txt").decode()))
        assert {row["trip_id"]: row["block_id"] for row in rows}["bus"] == "9"
        assert archive.read("stops.txt").decode() == FEED["stops.txt"]


def test_a_feed_leads_to_a_checked_night(feed, run):
    run("import", "gtfs", feed(), "--date", MONDAY, "--route", "Red", "-o", "day.json")
    command = ["stabling", "day.json", "--station", "älvby", "--yard", "kleine-binckhorst"]
    code, _, err = run(*command, "-o", "night.json")
    assert (code, "--length: is needed" in err) == (2, True)
    assert run(*command, "--length", 80, "--transit", "0:10", "-o", "night.json")[0] == 0
    night = sidings.load("night.json")
    assert [
        (train.name, night.when(train.time)) for train in (*night.departures, *night.arrivals)
    ] == [
        ("out", "2026-03-17 05:50"),
        ("back", "2026-03-17 07:14"),
    ]
    assert (len(night.standing[0].units), sidings.solve(night).status) == (1, "optimal")


@pytest.mark.parametrize("start", ["3:00", "12:00", "20:00"])
def test_a_yard_holds_the_units_that_are_off_the_line(start):
    scenario = sidings.load("branch-line")
    plan, yard = sidings.solve(scenario, workers=1).plan, sidings.load("kleine-binckhorst")
    for station in scenario.station_named:
        night = stabling(scenario, plan, station=station, yard=yard, start=start)
        begins = sum(scenario.trip_named[d.trips[0]].origin == station for d in plan.diagrams)
        morning = [t for t in night.departures if t.time % timedelta(days=1) < timedelta(hours=9)]
        assert sum(len(train.units) for train in morning) >= begins
        assert sidings.solve(night).status == "optimal"


@pytest.mark.parametrize("sample", ["diagrams.json", "diagrams-plan.json"])
def test_no_value_anywhere_causes_anything_but_an_input_error(sample):
    documents = [sidings.load(SAMPLES / f"diagrams{end}.json") for end in ("", "-plan")]
    assert sidings.validate(*documents).objective == {"units": 2, "cost": 256.5}
    loaded = 0
    for path in paths(json.loads((SAMPLES / sample).read_bytes())):
        for value in (REMOVE, None, -1, "x", ["x"], {"a": 1}):
            try:
                documents["plan" in sample] = from_dict(changed(SAMPLES / sample, path, value))
                sidings.validate(*documents)
                loaded += 1
            except InputError:
                pass
    assert loaded > 5
