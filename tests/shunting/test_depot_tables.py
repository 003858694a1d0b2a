"""A depot's own rules in tables, as a planner types them, and their notes in work lists."""

import csv
from pathlib import Path

import openpyxl
import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

import sidings
from sidings import Arrive, Closure, Depart, InputError, Move, Quiet, ShuntingPlan, Unit
from tests.shunting.strategies import any_scenario, chances, with_depot_rules
from tests.support.tables import save

pytestmark = [pytest.mark.usefixtures("run"), pytest.mark.filterwarnings("error")]

TABLES = {
    "types": "Class,Length\n377,80\n171,47\n",
    "tracks": "Road,Length,Barred,Remarks\n1,170,,\n2,170,,=wash\nFuel,100,377,No third rail\n",
    "trains": "Headcode,Direction,Time,Formation,Unit nos,Fixed road,Notes\n"
    "5A20,arr,18:00,377,377 401,1,\n"
    "5A21,dep,20:00,377,377 401,,Driver from <b>Hove</b>\n"
    "5A23,arr,22:00,377,377 401,,Door fault\n"
    "5A23,arr,22:00,377,377 402,,\n"
    "5A02,dep,29:00,377 + 377,377 402 + 377 401,,\n",
}
PLAN = ShuntingPlan(
    actions=[
        Arrive("5A20", "1"),
        Move("19:00", ["377 401"], "1", "2"),
        Depart("5A21", "2", ["377 401"]),
        Arrive("5A23", "1"),
        Depart("5A02", "1", ["377 402", "377 401"]),
    ]
)


def read(columns=None, **tables):
    files = {name: save(f"{name}.csv", text) for name, text in (TABLES | tables).items()}
    return sidings.import_tables(**files, columns=columns)


def test_bars_fixed_tracks_notes_and_returns_are_read():
    night = read()
    assert night.tracks[2] == sidings.Track("Fuel", 100, barred=["377"], note="No third rail")
    assert [train.track for train in night.arrivals] == ["1", None]
    assert night.departures[0].note == "Driver from <b>Hove</b>"
    assert night.arrivals[1].units[0] == Unit("377", "377 401", note="Door fault")
    assert list(night.fleet) == ["377 401", "377 401#2", "377 402"]
    assert sidings.validate(night, PLAN).valid


def test_closures_and_quiet_times_find_their_days():
    with pytest.warns(sidings.InputWarning, match="read as on the second day"):
        night = read(
            closures="Road,From,To\n2 + fuel,23:00,04:00\n2,01.00,02.00\n1,,17:00\n2,05:00,\n",
            quiet="From,Until\n2330,0500\n",
        )
    assert night.closures == (
        *(Closure(track, "23:00", "28:00") for track in ("2", "Fuel")),
        *(Closure("2", "25:00", "26:00"), Closure("1", None, "17:00"), Closure("2", "29:00")),
    )
    assert night.quiet == (Quiet("23:30", "29:00"),)


def test_hours_that_look_daily_in_a_long_timetable_get_a_warning():
    with pytest.warns(sidings.InputWarning, match="hold once, and not every day"):
        read(trains=TABLES["trains"].replace("29:00", "53:00"), quiet="From,To\n23:00,05:00\n")


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"closures": "track,since,until\n9,23:00,24:00\n"}, r"A2 \(track\): unknown track '9'"),
        ({"closures": "track,since,until\n,23:00,24:00\n"}, r"A2 \(track\): is empty"),
        ({"quiet": "since,until\n23:00,\n"}, r"B2 \(until\): is empty"),
        ({"tracks": "track,length,barred\n1,170,378\n"}, r"C2 \(barred\): unknown unit type"),
        ({"trains": TABLES["trains"].replace("401,1,", "401,7,")}, r"F2 .*unknown track '7'"),
        ({"standing": "track,units\nFuel,377\n"}, "377 is barred from track Fuel"),
        ({"standing": "units,ids\n171,377 401\n"}, "is of type 171, but comes back as 377"),
        ({"standing": "units,unit notes\n171 + 171,wet\n"}, "is not 2 notes"),
    ],
)
def test_a_wrong_cell_is_named(tables, message):
    with pytest.raises(InputError, match=message):
        read(**tables)


@pytest.mark.parametrize("heading", ["track", "Road"])
def test_a_timetables_own_column_of_tracks_is_no_rule(heading):
    trains = TABLES["trains"].replace("Fixed road", heading)
    with pytest.warns(sidings.InputWarning, match="head it 'fixed_track'"):
        assert read(trains=trains).arrivals[0].track is None
    assert read(trains=trains, columns={"fixed_track": heading}).arrivals[0].track == "1"


def test_remarks_never_make_a_table_wrong_and_can_be_left_out():
    tracks = f"track,length,notes,comment\n1,170,{'x' * 2000},\n2,170,#REF!,b\x07\n"
    with pytest.warns(sidings.InputWarning, match="only the first 1,000 characters"):
        assert [track.note for track in read(tracks=tracks).tracks] == ["x" * 1000, "#REF!; b"]
    assert read(tracks=tracks, columns={"note": "notes"}).tracks[1].note == "b"


def test_a_sheet_of_closures_in_prose_is_left_out():
    sidings.export(read(), "book/")
    save("book/closures.csv", "Date,Work\nMonday,Tamping\n")
    with pytest.warns(sidings.InputWarning, match="it needs track, since and until"):
        assert sidings.import_tables("book") == read()


@settings(max_examples=30)
@given(chances, st.sampled_from([None, "2026-03-04"]), st.sampled_from(["book.xlsx", "book/"]))
def test_the_rules_survive_an_export(chance, day, name):
    def noted(record):
        return evolve(record, note=chance.choice(["", "-", "=1+1", 'a + "b"', "007", "'x"]))

    def with_notes(group):
        return evolve(group, units=map(noted, group.units))

    night = with_depot_rules(chance, with_depot_rules(chance, any_scenario(chance)))
    night = evolve(
        night,
        date=day,
        tracks=map(noted, night.tracks),
        standing=map(with_notes, night.standing),
        arrivals=[noted(with_notes(train)) for train in night.arrivals],
        departures=[noted(with_notes(train)) for train in night.departures],
    )
    sidings.export(night, name)
    assert sidings.import_tables(name) == night


def test_a_work_list_has_plain_ids_and_the_notes_as_text():
    night = read()
    for name in ("work.csv", "work.xlsx"):
        sidings.export(night, name, plan=PLAN)
        assert sidings.load_plan(night, name) == PLAN
    rows = csv.DictReader(Path("work.csv").read_text(encoding="utf-8-sig").splitlines())
    assert [row["note"] for row in rows] == [
        *("", "track 2: =wash", "Driver from <b>Hove</b>; track 2: =wash"),
        *["377 401: Door fault"] * 2,
    ]
    formula = evolve(night, arrivals=[evolve(night.arrivals[0], note="=1+1"), night.arrivals[1]])
    sidings.export(formula, "work.xlsx", plan=PLAN)
    cell = openpyxl.load_workbook("work.xlsx")["plan"]["J2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


@pytest.mark.parametrize(
    "sheet",
    [
        "Unit,In,Road,Out\n377 401,5A23,2,5A02\n377 402,5A23,2,5A02\n377 401,5A20,1,5A21\n",
        "Unit,Road,Out\n377 402,2,5A02\n377 401,2,5A02\n377 401,1,5A21\n",
        "In,Road,Out\n5A20,1,5A21\n5A23,2,5A02\n",
    ],
)
def test_a_stabling_sheet_has_a_row_for_each_visit(sheet):
    night = read()
    plan = sidings.load_plan(night, save("sheet.csv", sheet))
    assert sidings.validate(night, plan).violations == ()
    assert Depart("5A02", "2", ["377 402", "377 401"]) in plan.actions
