"""Tables in the words and shapes that planners use, and all of their mistakes in one run."""

import json
from datetime import time, timedelta

import pytest
from attrs import evolve

import sidings
from sidings import Arrive, Depart, InputError, InputWarning, Train, Unit
from tests.support.tables import (
    CLEAN,
    NIGHT,
    as_csv,
    read,
    read_book,
    rows,
    save,
    trains_at,
    workbook,
)

pytestmark = [pytest.mark.usefixtures("run"), pytest.mark.filterwarnings("error")]

UNDATED = evolve(NIGHT, date=None)
ARRIVALS = "train,time,units\n3561,22:05,SLT-4+SLT-6\n2184,24:41,VIRM-4\n"
DEPARTURES = "train,time,units\n2113,29:30,VIRM-4\n3508,31:05,SLT-6+SLT-4\n"


def headed(table, header):
    return header + table[table.index("\n") :]


def problems(error):
    return [(each.source, each.field) for each in error.value.errors]


@pytest.mark.parametrize(
    ("tracks", "types", "trains", "ways"),
    [
        (
            "Road,Length (m),open",
            "Class,Length,Family",
            "Headcode,Arr/Dep,Time,Formation",
            "Arr Dep",
        ),
        (
            "Spoor,Nuttige lengte,Open",
            "Materieeltype,Lengte (m),Familie",
            "Treinnummer,Richting,Tijd,Samenstelling",
            "aankomst vertrek",
        ),
        (
            "Gleis,Nutzlänge [m],offen",
            "Baureihe,Laenge,Familie",
            "Zug-Nr.,Richtung,Uhrzeit,Zugbildung",
            "Ankunft Abfahrt",
        ),
        (
            "Spor,Længde,Åben",
            "Litra,Længde i m,Familie",
            "Tog nr,Retning,Kl.,Materiel",
            "Ank. Afg.",
        ),
    ],
)
def test_usual_headings(tracks, types, trains, ways):
    arrival, departure = ways.split()
    table = CLEAN["trains"].replace("arrival", arrival).replace("departure", departure)
    found = read(
        tracks=headed(CLEAN["tracks"], tracks),
        types=headed(CLEAN["types"], types),
        trains=headed(table, trains),
    )
    assert found == NIGHT


def test_our_own_heading_goes_before_a_usual_one():
    with pytest.warns(InputWarning, match="column 'Road' is left out, since 'track' is read"):
        assert read(tracks="Road,track,length\nx,52,480\ny,53,431.5\nz,Köln Süd,248\n") == NIGHT


def test_a_depots_own_workbook():
    book = workbook(
        Roads=[
            ["Roads"],
            ["Road", "Length (m)", "Type"],
            ["1", 250, "Dead end"],
            ["W", 165, "Through"],
        ],
        Fleet=[["Class", "Length (m)"], ["377/4", 80.8]],
        Arrivals=[
            ["Headcode", "Arr", "Formation", "Unit Nos"],
            ["5A23", time(21, 12), "377/4", "401"],
        ],
        Departures=[
            ["Headcode", "Dep", "Formation", "Unit Nos"],
            ["5A02", time(4, 35), "377/4", "401"],
        ],
    )
    for title in CLEAN:
        del book[title]
    with pytest.warns(InputWarning, match="past midnight"):
        found = read_book(book)
    assert [track.open for track in found.tracks] == ["A", "AB"]
    assert found.departures == (Train("5A02", "28:35", [Unit("377/4", "401")]),)


def test_arrivals_and_departures_in_separate_files(run):
    files = {"tracks": CLEAN["tracks"], "types": CLEAN["types"]}
    paths = {name: save(f"{name}.csv", table) for name, table in files.items()}
    halves = {"arrivals": save("in.csv", ARRIVALS), "departures": save("out.csv", DEPARTURES)}
    assert sidings.import_tables(**paths, **halves) == UNDATED
    save("in.csv", ARRIVALS.replace("time", "arr"))
    save("out.csv", DEPARTURES.replace("time", "dep"))
    options = ["--tracks", "tracks.csv", "--types", "types.csv", "--trains", "in.csv"]
    assert run("import", "table", *options, "--trains", "out.csv", "-o", "night.json")[0] == 0
    assert sidings.load("night.json") == UNDATED


def test_one_sheet_of_two_is_not_enough():
    book = workbook(Arrivals=rows(ARRIVALS), Morning=rows(DEPARTURES.replace("time", "when")))
    del book["trains"]
    with pytest.raises(InputError, match=r"sheet Morning: .*not 'time'.*--column time=HEADING"):
        read_book(book)
    assert read_book(book, columns={"time": "When"}) == UNDATED


@pytest.mark.parametrize(
    "table",
    [
        "3561,arrival,22:05,SLT-4,a,\n3561,arrival,22:05,SLT-6,b,\n",
        "3561,arrival,22:05,SLT-4,a,\n,,,SLT-6,b,\n",
        "3561,arrival,22:05,SLT-6,b,2\n3561,arrival,22:05,SLT-4,a,1\n",
    ],
)
def test_a_row_for_each_unit(table):
    found = read(trains="train,direction,time,type,unit,position\n" + table)
    assert found.arrivals == (Train("3561", "22:05", [Unit("SLT-4", "a"), Unit("SLT-6", "b")]),)


def test_a_row_that_is_there_twice_is_told():
    with pytest.warns(InputWarning, match="cell D3 .*repeats row 2"):
        found = read(trains="train,direction,time,units\n" + "1,arrival,9:00,SLT-4\n" * 2)
    assert len(found.arrivals[0].units) == 2


def test_one_number_arrives_and_leaves_on_two_days():
    table = "train,arr,dep,units\n7,20:00,29:00,SLT-4\n7,44:00,53:00,SLT-4\n"
    with pytest.warns(InputWarning, match=r"'7' runs more than once"):
        found = read(trains=table)
    assert [train.name for train in found.arrivals] == ["7", "7 (3)"]
    assert [train.name for train in found.departures] == ["7 (2)", "7 (4)"]
    for plan in (
        "train,track\n7,52\n7,52\n7,53\n7,53\n",
        "train,time,track\n7,53:00,53\n7,44:00,53\n7,29:00,52\n7,20:00,52\n",
    ):
        read_plan = sidings.load_plan(found, save("plan.csv", plan))
        assert Depart("7 (4)", "53") in read_plan.actions
        assert sidings.validate(found, read_plan).valid


def test_trips_and_hump_trains_may_share_a_number():
    trips = "train,from,to,departs,arrives,next\n1,A,B,6:00,7:00,1\n1,B,C,7:10,8:00,\n"
    with pytest.warns(InputWarning, match="more than once"):
        day = sidings.import_tables(trips=save("t.csv", trips), types=save("u.csv", "type\nunit\n"))
    assert [(trip.name, trip.next) for trip in day.trips] == [("1", "1 (2)"), ("1 (2)", None)]
    with pytest.warns(InputWarning, match="more than once"):
        bowl = sidings.import_tables(
            tracks=save("tracks.csv", "track,length\n1,600\n"),
            trains=save("trains.csv", "train,time\n9,12:00\n9,36:00\n"),
            groups=save("groups.csv", "train,time,cars,length\n9,13:00,2,40\n9,10:00,1,20\n"),
        )
    assert [(train.name, train.cars) for train in bowl.trains] == [("9", 1), ("9 (2)", 2)]


def test_an_id_that_comes_again_too_soon_gets_a_warning():
    table = "train,direction,time,units,ids\na,in,9:00,SLT-4,7\nc,in,15:00,SLT-4,7\n"
    assert read(trains=table + "b,out,12:00,SLT-4,7\n").warnings == ()
    (warning,) = read(trains=table + "b,out,15:00,SLT-4,7\n").warnings
    assert "unit 7 comes back with c, but no departure can take it away before" in warning


@pytest.mark.parametrize(
    ("written", "seconds"),
    [
        ("23:45½", 30),
        ("23+45", 0),
        ("23+45½", 30),
        ("2345½", 30),
        ("kl. 23.45", 0),
        ("Kl 23:45", 0),
    ],
)
def test_times_of_working_timetables(written, seconds):
    found = read(trains=as_csv(trains_at("22:05", written, "29:30", "31:05")))
    assert found.arrivals[1].time == timedelta(hours=23, minutes=45, seconds=seconds)


def test_any_other_heading_or_sheet_can_be_named(run):
    book = workbook(tracks=rows(headed(CLEAN["tracks"], "Voie,Longueur,Opens")))
    book["tracks"].title, book["types"].title = "Voies", "Engins"
    book.create_sheet("Divers").append(["x", "y"])
    book.save("book.xlsx")
    code, _, err = run("import", "table", "book.xlsx")
    assert (code, "--sheet tracks=SHEET" in err) == (2, True)
    options = ["--sheet", "tracks=voies"]
    assert (
        "--column track=HEADING --column length=HEADING" in run("solve", "book.xlsx", *options)[2]
    )
    options += ["--column", "track=Voie", "--column", "length=Longueur", "--column", "note=Opens"]
    assert run("import", "table", "book.xlsx", *options, "-o", "night.json")[0] == 0
    assert sidings.load("night.json") == NIGHT
    assert "did you mean 'track'" in run("import", "table", "book.xlsx", "--column", "trak=Voie")[2]
    assert "unknown sheet" in run("import", "table", "book.xlsx", "--sheet", "tracks=Voyes")[2]


def test_every_problem_of_some_tables_is_told_at_once(run):
    tables = {
        "tracks": "track,length,open\n52,long,A\n53,-4,C\n52,100,A\n",
        "types": CLEAN["types"].replace("108.56", ""),
        "trains": as_csv(trains_at("22:65", "0:41", "soon", "7:05")).replace("+SLT-6", "+SLT-9"),
        "standing": "where,what\n52,SLT-4\n",
    }
    with pytest.raises(InputError) as error:
        read(**tables)
    assert sorted(problems(error)) == [
        ("standing.csv", "row 1"),
        ("tracks.csv", "cell A4 (track)"),
        ("tracks.csv", "cell B2 (length)"),
        ("tracks.csv", "cell B3 (length)"),
        ("tracks.csv", "cell C3 (open)"),
        ("trains.csv", "cell C2 (time)"),
        ("trains.csv", "cell C4 (time)"),
        ("trains.csv", "cell D2 (units)"),
        ("types.csv", "cell B4 (length)"),
    ]
    options = [word for name in tables for word in (f"--{name}", f"{name}.csv")]
    assert run("import", "table", *options)[2].count("error: ") == 9


def test_a_broken_table_makes_no_problems_for_others():
    with pytest.raises(InputError) as error:
        read(types="what,how long\nSLT-4,69\n")
    assert problems(error) == [("types.csv", "row 1")]


def test_a_table_that_is_wrong_throughout_gets_a_short_message():
    table = "train,direction,time,units\n" + "".join(f"{n},in,9:00,X\n" for n in range(3000))
    with pytest.raises(InputError, match="likewise in") as error:
        read(trains=table)
    assert len(str(error.value).splitlines()) < 20


def test_every_problem_of_a_json_file_is_told_at_once():
    sidings.save(NIGHT, "night.json")
    with open("night.json", encoding="utf-8") as file:
        data = json.load(file)
    data["tracks"][0] |= {"length": -1, "open": "C"}
    data["arrivals"][1]["time"] = "late"
    data["departures"][0]["units"] = ["VIRM-5"]
    with pytest.raises(InputError) as error:
        sidings.load(save("night.json", json.dumps(data)))
    assert [field for _, field in problems(error)] == [
        "tracks[0].length",
        "tracks[0].open",
        "arrivals[1].time",
        "departures[0].units[0]",
    ]


def test_every_problem_of_a_plan_is_told_at_once():
    table = (
        "action,train,track,time,units,from,to\nwash,3561,52\nmove,,,1:00,2184.1,52,\narrive,,52\n"
    )
    with pytest.raises(InputError) as error:
        sidings.load_plan(NIGHT, save("plan.csv", table))
    assert [field[5:7] for _, field in problems(error)] == ["A2", "G3", "B4"]


def test_json_may_have_comments_and_trailing_commas():
    text = """// Monday's plan
    {"kind": "shunting-plan", /* as agreed */ "version": 1,
     "actions": [{"action": "arrive", "train": "a // b, ]", "track": "#1",},],  # so far
    }"""
    for name in ("plan.json", "plan.txt"):
        assert sidings.load_plan(NIGHT, save(name, text)).actions == (Arrive("a // b, ]", "#1"),)
    with pytest.raises(InputError, match="line 3, column 13"):
        sidings.load(
            save("plan.json", text.replace('"actions":', '"actions"?:').replace("     ", "   "))
        )


NAMED = evolve(
    UNDATED,
    arrivals=[
        Train("5A23", "21:12", [Unit("SLT-4", "401"), Unit("SLT-4", "415")]),
        Train("5B47", "22:40", [Unit("SLT-4", "305")]),
    ],
    departures=[Train("5B06", "28:35", ["SLT-4"]), Train("5A02", "29:30", ["SLT-4", "SLT-4"])],
)
SHEET = """Unit,In,Arr,Road,Out,Dep
401,5A23,21:12,52,5A02,05:30
415,5A23,21:12,52,5A02,05:30
305,5B47,22:40,52,5B06,04:35
"""


def codes(table, scenario=NAMED):
    plan = sidings.load_plan(scenario, save("plan.csv", table))
    return {violation.code for violation in sidings.validate(scenario, plan).violations}


@pytest.mark.parametrize(
    "table",
    [
        SHEET,
        "Unit,Road,Out\n401+415,52,5A02\n305,52,5B06\n",
        "In,Road,Out\n5A23,52,5A02\n5B47,52,5B06\n",
        "Treinstel,Binnen,Spoor,Uit\n401 + 415,21.12,52,05.30\n305,22.40,52,04.35\n",
        "Train,Track\n5A23,52\n5B47,52\n5B06,52\n5A02,52\n",
    ],
)
def test_a_stabling_sheet_is_a_plan(table):
    assert codes(table) == set()


def test_a_stabling_sheet_is_held_to_its_units():
    swapped = "Unit,In,Road,Out\n401,5A23,52,5B06\n415,5A23,52,5A02\n305,5B47,52,5A02\n"
    assert "blocked" in codes(swapped)
    assert "missing-train" in codes(SHEET[: SHEET.index("305")])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("415,5A23,21:12,52", "415,5A23,21:12,53", "cell D3 .*another unit of 5A23 has track 52"),
        ("305,5B47", "305,5A23", "cell C4 .*differs from the scenario"),
        ("415,", "401,", "cell A3 .*401 is in row 2 too"),
    ],
)
def test_mistakes_in_a_stabling_sheet_name_the_cell(old, new, message):
    with pytest.raises(InputError, match=message):
        codes(SHEET.replace(old, new))
