"""What real feeds do: through trains, copies, platforms, odd trips and several days."""

import csv
import io
import warnings
import zipfile
from datetime import timedelta

import pytest

import sidings
from sidings import InputError, InputWarning
from sidings.diagrams import export_gtfs, import_gtfs

pytestmark = pytest.mark.filterwarnings("ignore::sidings.InputWarning")

TUESDAY, FRIDAY = "2026-05-05", "2026-05-08"
# West, Hub and East lie on one line, 10 km apart. North lies off it, and Near is just before Hub.
STOPS = """stop_id,stop_name,stop_lat,stop_lon
W,West,0.5,10.00
N,Near,0.5,10.08
H,Hub,0.5,10.09
E,East,0.5,10.18
U,North,0.59,10.09
"""
CALENDAR = """\
service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date
daily,1,1,1,1,1,1,1,20260501,20260531
early,1,1,1,1,0,0,0,20260501,20260531
friday,0,0,0,0,1,0,0,20260501,20260531
"""
LINK = "from_trip_id,to_trip_id,transfer_type\n"


@pytest.fixture
def feed(tmp_path):
    """Writes a feed. A trip is `id W=8:00 H=8:30`, and may have words such as `block:k`."""

    def write(*trips, **files):
        rows = ["trip_id,route_id,service_id,block_id,trip_short_name"]
        calls = ["trip_id,stop_sequence,stop_id,arrival_time,departure_time,shape_dist_traveled"]
        for name, *words in map(str.split, trips):
            own = {"route": "r", "service": "daily", "block": "", "number": ""}
            own |= dict(word.split(":") for word in words if "=" not in word)
            rows.append(",".join([name, *own.values()]))
            for number, word in enumerate(word for word in words if "=" in word):
                stop, times, *distance = word.split("=")
                arrives, departs = (times.split("-") * 2)[:2]
                calls.append(f"{name},{number},{stop},{arrives},{departs},{''.join(distance)}")
        texts = {
            "routes": "route_id,route_short_name,route_type\nr,Red,2\n",
            "stops": STOPS,
            "calendar": CALENDAR,
            "trips": "\n".join(rows),
            "stop_times": "\n".join(calls),
        }
        with zipfile.ZipFile(tmp_path / "feed.zip", "w") as archive:
            for name, text in (texts | files).items():
                archive.writestr(f"{name}.txt", text)
        return tmp_path / "feed.zip"

    return write


def imported(path, date=TUESDAY, **options):
    return import_gtfs(path, date=date, turnaround="0:03", **options)


def connections(scenario):
    return {(each.trip, each.next, each.rule) for each in scenario.connections}


def solved(scenario):
    result = sidings.solve(scenario, workers=1)
    assert result.status == "optimal"
    return sorted(" ".join(diagram.trips) for diagram in result.plan.diagrams)


def blocks(scenario, path):
    return sidings.validate(scenario, sidings.load_plan(scenario, path))


def table(path, name):
    with zipfile.ZipFile(path) as archive:
        return list(csv.DictReader(io.StringIO(archive.read(f"{name}.txt").decode())))


def exported(scenario, path):
    copy = path.with_name("copy.zip")
    export_gtfs(scenario, copy, plan=sidings.solve(scenario, workers=1).plan, feed=path)
    return copy


@pytest.mark.parametrize(
    ("second", "is_through"),
    [
        ("H=8:30 E=9:00", True),
        ("H=8:40 U=9:00", True),
        ("H=8:41 E=9:00", False),
        ("H=8:31 W=9:00", False),
        ("H=8:31 N=8:35", False),
        ("U=8:31 E=9:00", False),
    ],
)
def test_a_block_is_a_through_train_where_it_soon_goes_straight_on(feed, second, is_through):
    path = feed("in W=8:00 H=8:30 block:k", f"on {second} block:k")
    assert connections(imported(path)) == ({("in", "on", "through")} if is_through else set())


def test_a_through_train_is_kept_together_and_needs_no_time_to_turn(feed):
    path = feed("in W=8:00 H=8:30 block:k", "on H=8:30 E=9:00 block:k", "local U=7:00 H=7:30")
    assert solved(imported(path)) == ["in on", "local"]
    assert blocks(imported(path), path).valid


@pytest.mark.parametrize(
    ("kind", "leaves", "rule"),
    [(4, "9:00", "through"), (5, "9:00", "required"), (5, "8:31", "through")],
)
def test_a_transfer_links_two_trips_and_overrules_their_blocks(feed, kind, leaves, rule):
    trips = "in W=8:00 H=8:30 block:k", "on H=8:32 E=9:00 block:k", f"up H={leaves} U=9:30 block:j"
    path = feed(*trips, transfers=f"{LINK}in,up,{kind}\nin,on,1\n")
    with pytest.warns(InputWarning, match=r"1 link \(in to up\) between different blocks"):
        scenario = imported(path)
    assert connections(scenario) == {("in", "up", rule)}
    assert "missing-connection" in [str(each.code) for each in blocks(scenario, path).violations]


def test_a_link_between_two_places_is_left_out(feed):
    path = feed("in W=8:00 H=8:30", "on U=8:40 E=9:00", transfers=f"{LINK}in,on,4\n")
    with pytest.warns(InputWarning, match="does not begin where the first ends"):
        assert not imported(path).connections


@pytest.mark.parametrize("by", ["block", "link"])
def test_a_train_divides_and_joins(feed, by):
    trips = ["out W=8:00 H=8:30", "east H=8:33 E=9:00", "up H=8:36 U=9:00"]
    trips += ["west E=10:00 H=10:30", "down U=10:00 H=10:27", "home H=10:33 W=11:00"]
    links = LINK + "out,east,4\nout,up,4\nwest,home,4\ndown,home,4\n"
    path = (
        feed(*(f"{t} block:k" for t in trips)) if by == "block" else feed(*trips, transfers=links)
    )
    scenario = imported(path)
    assert solved(scenario) == ["out east west home", "out up down home"]
    copy = exported(scenario, path)
    assert connections(imported(copy)) == connections(scenario)
    assert (blocks(scenario, copy).valid, blocks(scenario, copy).objective["units"]) == (True, 2)
    if by == "block":
        assert blocks(scenario, path).valid


def test_a_copy_of_a_trip_gets_no_unit(feed):
    path = feed("a W=8:00 H=8:30 service:early", "b W=8:00 N=8:20 H=8:30 block:k")
    with pytest.warns(InputWarning, match=r"same stops and times as another \(a of b\)"):
        assert solved(imported(path)) == ["b"]


def test_trips_of_one_service_in_two_blocks_are_two_trains_with_a_warning(feed):
    path = feed("a W=8:00 H=8:30 block:j", "b W=8:00 H=8:30 block:k")
    with pytest.warns(InputWarning, match=r"share a stretch at the same times \(a with b\)"):
        assert solved(imported(path)) == ["a", "b"]


def test_modes_and_agencies_have_their_own_units_unless_a_block_shares_them(feed):
    routes = "route_id,agency_id,route_type\nr,x,2\nt,x,0\ns,y,109\nq,x,106\n"
    trips = ["a W=8:00 H=8:30", "b H=9:00 W=9:30 route:q", "c W=10:00 H=10:30 route:t"]
    path = feed(*trips, "d H=11:00 W=11:30 route:s", routes=routes)
    assert solved(imported(path)) == ["a b", "c", "d"]
    assert solved(imported(path, one_pool=True)) == ["a b c d"]
    path = feed(
        *trips[:2], f"{trips[2]} block:k", "d H=11:00 W=11:30 route:s block:k", routes=routes
    )
    assert solved(imported(path)) == ["a b", "c d"]


@pytest.mark.parametrize(
    ("other", "block", "stations"),
    [
        ("Hub,0.501", "", 2),
        ("Hub (WB),0.501", "", 2),
        ("Hub platform 2,0.501", "", 2),
        ("Hub,0.51", "", 3),
        ("Market,0.501", "", 3),
        ("Market,0.501", "block:k", 2),
    ],
)
def test_the_platforms_of_one_station_are_one_station(feed, other, block, stations):
    stops = f"{STOPS}H2,{other},10.09\n"
    scenario = imported(feed(f"a W=8:00 H=8:30 {block}", f"b H2=9:00 W=9:30 {block}", stops=stops))
    assert len(scenario.stations) == stations
    assert stations == 3 or scenario.trips[1].origin == "Hub"


@pytest.mark.parametrize("length", [13, 13_000, 8.078, 42_651])
def test_the_feed_s_own_distances_count_in_any_unit(feed, length):
    trip = imported(feed(f"a W=8:00=0 N=8:20={length / 2} H=8:30={length} number:1A")).trips[0]
    assert (trip.km, trip.number, trip.line) == (13, "1A", "Red")
    assert [(stop.station, stop.km) for stop in trip.stops] == [("Near", 6.5)]


@pytest.mark.parametrize(
    ("trip", "files", "words"),
    [
        ("W=8:00 X=8:10 H=8:30", {}, r"stops.txt lacks 1 stop \('X'\)"),
        ("W=8:00 H=8:30", {"stops": STOPS.replace("0.5,10.00", "#DIV/0!,10")}, "no usable coord"),
        ("W=8:00 H=8:30", {"stops": STOPS.replace("0.5,10.00", "10,0.5")}, "at over 600 km/h"),
        ("W=8:00 H=8:30", {"transfers": f"{LINK}a,b,4"}, r"trips.txt lacks \('b'\)"),
        ("W=8:00 H=8:30", {"transfers": f"{LINK}a,a,n/a"}, r"line 2 \(transfer_type\)"),
        ("W=8:00 H=8:30", {"transfers": f"Links\n{LINK}"}, "no column 'transfer_type'"),
        ("W=8:00 H=8:30-8:45", {}, "lasts up to 15 min"),
    ],
)
def test_a_doubtful_trip_is_kept_with_a_warning(feed, trip, files, words):
    with pytest.warns(InputWarning, match=words):
        assert len(imported(feed(f"a {trip}", **files)).trips) == 1


def test_a_clean_feed_gets_no_warning(feed):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        imported(feed("a W=8:00 N=8:20 H=8:30-8:31", "b H=9:00 W=9:30"))


def test_a_trip_on_demand_is_left_out(feed):
    calls = "trip_id,stop_sequence,stop_id,arrival_time,start_pickup_drop_off_window\n"
    calls += "a,1,W,8:00,\na,2,H,8:30,\ncall,1,,,10:00\ncall,2,H,,10:00\n"
    with pytest.warns(InputWarning, match=r"1 trip on demand, without fixed times \(call\)"):
        assert solved(imported(feed("a", "call", stop_times=calls))) == ["a"]


def test_a_trip_of_no_minutes_keeps_its_block_whole(feed):
    path = feed("a W=8:00 N=8:30 block:k", "hop N=8:45 H=8:45 block:k", "b H=9:00 W=9:30 block:k")
    assert blocks(imported(path), path).valid


@pytest.mark.parametrize(("headway", "units"), [(3600, 1), (1200, 3)])
def test_the_block_of_a_frequency_has_as_many_trains_as_it_needs(feed, headway, units):
    frequencies = f"trip_id,start_time,end_time,headway_secs\na,8:00,11:00,{headway}\n"
    frequencies += f"b,8:30,11:30,{headway}\n"
    path = feed("a W=0:00 H=0:25 block:k", "b H=0:00 W=0:25 block:k", frequencies=frequencies)
    verdict = blocks(imported(path), path)
    assert (verdict.valid, verdict.objective["units"]) == (True, units)


def test_several_days_have_each_day_s_own_trips(feed):
    path = feed("a W=8:00 H=8:30", "b H=9:00 W=9:30 service:friday")
    scenario = imported(path, "2026-05-07", days=2)
    assert [(trip.name, trip.departs / timedelta(hours=1)) for trip in scenario.trips] == [
        ("a", 8),
        ("a/2026-05-08", 32),
        ("b/2026-05-08", 33),
    ]
    with pytest.warns(InputWarning, match="no trip runs on 2026-06-01"):
        imported(path, "2026-05-31", days=2)
    with pytest.raises(InputError, match="days: is over the limit"):
        imported(path, days=1000)


@pytest.mark.parametrize(
    ("trips", "units"),
    [
        (["out W=18:00 E=50:00", "home E=18:00 W=50:00"], 4),
        (["a W=0:10 H=0:50", "b H=12:00 W=12:40", "c W=23:50 H=24:05", "d H=24:20 W=25:00"], 2),
        (["a W=8:00 H=8:30", "b W=9:00 H=9:30", "back H=17:00 W=17:30"], 2),
    ],
)
def test_a_day_that_repeats_counts_every_unit(feed, trips, units):
    path = feed(*trips)
    scenario = imported(path, cyclic=True)
    assert len(solved(scenario)) == units
    copy = exported(scenario, path)
    assert blocks(imported(copy, max_units=2), copy).valid
    with pytest.raises(InputError, match="import it without --cyclic"):
        sidings.load_plan(scenario, path)


def test_a_trip_that_is_moved_back_a_period_keeps_its_id_and_ends_its_block(feed):
    path = feed("a W=0:10 H=0:50", "b H=1:30 W=2:00", "c W=23:00 H=23:30", "d H=24:20 W=24:50")
    scenario = imported(path, cyclic=True)
    assert list(scenario.trip_named) == ["a", "d (-1)", "b", "c"]
    copy = exported(scenario, path)
    assert [row["trip_id"] for row in table(copy, "trips")] == ["a", "b", "c", "d"]
    assert blocks(imported(copy), copy).valid


def test_a_day_that_cannot_repeat_names_the_stations_and_the_option(feed):
    result = sidings.solve(imported(feed("a W=8:00 H=8:30"), cyclic=True), fallback=False)
    assert "too many at Hub (1) and too few at West (1)" in result.reasons[0]
    assert "--empty-runs timetable" in result.reasons[0]


def test_what_a_spreadsheet_has_made_of_numbers_is_read_or_warned_of(feed):
    calendar = CALENDAR.replace("20260501", "20260501.0")
    path = feed("a W=8:00=0 H=8:30=12_0x0 number:3561.0", calendar=calendar)
    with pytest.warns(InputWarning, match="1 value of shape_dist_traveled cannot be read"):
        assert imported(path).trips[0].number == "3561"


WEEK = (
    "a W=8:00 H=8:30 block:k",
    "b H=9:00 W=9:30 block:k service:early",
    "f H=9:00 U=9:30 block:k service:friday",
    "c W=11:00 H=11:30 block:j",
)


@pytest.mark.parametrize("days", [1, 3])
def test_an_export_leaves_the_other_days_as_they_were(feed, days):
    path = feed(*WEEK, transfers=f"{LINK}a,f,5\n")
    scenario = imported(path, days=days)
    copy = exported(scenario, path)
    assert imported(copy, days=days) == scenario
    read = sidings.load_plan(scenario, copy)
    assert sidings.validate(scenario, read).valid
    assert all(diagram.unit.startswith("202605") for diagram in read.diagrams)
    for day in ("2026-05-04", FRIDAY, "2026-05-09", "2026-05-12"):
        old, new = imported(path, day), imported(copy, day)
        assert [t.departs for t in new.trips] == [t.departs for t in old.trips]
        assert len(new.connections) == len(old.connections)
        assert blocks(new, copy).valid
        assert blocks(new, copy).objective == blocks(old, path).objective


def test_an_export_copies_no_trip_where_all_days_are_alike(feed):
    path = feed("a W=8:00 H=8:30", "b H=9:00 W=9:30")
    rows = table(exported(imported(path), path), "trips")
    assert [(row["trip_id"], row["service_id"], row["block_id"]) for row in rows] == [
        ("a", "daily", "20260505-D1"),
        ("b", "daily", "20260505-D1"),
    ]


def test_an_export_names_no_trip_that_is_gone(feed):
    path = feed(
        "a W=0:00 H=0:25",
        "b H=0:00 E=0:25",
        frequencies="trip_id,start_time,end_time,headway_secs\na,8:00,9:00,1800\nb,8:26,9:26,1800\n",
        transfers=f"{LINK}a,b,4\n",
        attributions="attribution_id,trip_id,organization_name\n1,a,Rail\n",
        translations="table_name,field_name,record_id\ntrips,trip_headsign,a\nstops,stop_name,a\n",
    )
    copy, departures = exported(imported(path), path), ["a@08:00:00", "a@08:30:00"]
    assert [(row["from_trip_id"], row["to_trip_id"]) for row in table(copy, "transfers")] == [
        ("a@08:00:00", "b@08:26:00"),
        ("a@08:30:00", "b@08:56:00"),
    ]
    assert [row["trip_id"] for row in table(copy, "attributions")] == departures
    assert [row["record_id"] for row in table(copy, "translations")] == [*departures, "a"]
