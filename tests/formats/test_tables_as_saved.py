"""However a table was saved, it gives the clean result, or an error that names the cell."""

import zipfile
from datetime import date, datetime, time, timedelta

import pytest
from attrs import evolve

import sidings
from sidings import InputError, InputWarning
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
TRACKS = CLEAN["tracks"]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le"]
)
def test_unicode(encoding):
    assert read(**{name: text.encode(encoding) for name, text in CLEAN.items()}) == NIGHT


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Köln Süd", "cp1252"),
        ("Köln Süd", "cp850"),
        ("Köln Süd", "mac-roman"),
        ("Łódź Kaliska", "cp1250"),
        ("Plzeň Křimice", "cp1250"),
        ("Москва", "cp1251"),
        ("Göteborg", "cp850"),
    ],
)
def test_a_code_page_is_guessed_aloud_or_given(name, encoding):
    tracks = TRACKS.replace("Köln Süd", name).encode(encoding)
    with pytest.warns(InputWarning, match=f"read as {encoding}.*--encoding"):
        assert read(tracks=tracks).tracks[2].name == name
    assert read({"encoding": encoding}, tracks=tracks).tracks[2].name == name


def test_the_warning_names_a_code_page_that_is_as_plausible():
    tracks = TRACKS.replace("Köln Süd", "Toruń").encode("cp1250")
    with pytest.warns(InputWarning, match=r"giving 'Toruñ' \(cp1250 would give 'Toruń'\)"):
        read(tracks=tracks)


@pytest.mark.parametrize(
    "tracks",
    [
        "track;length;open\n52;480;A\n53;431,5;A\nKöln Süd;248;A\n",
        "sep=;\ntrack;length\n52;480,00\n53;431,50\nKöln Süd;248,00\n",
        TRACKS.replace(",", "\t"),
        TRACKS.replace(",", " | "),
        TRACKS.replace("\n", "\r"),
        TRACKS.replace("\n", ",,\r\n") + ",,,,\r\n\x1a",
        TRACKS.replace("\n", "\n\n"),
        TRACKS.replace("431.5", '"431,5"'),
        TRACKS.replace("480", "480 m").replace("52", '="52"'),
        TRACKS.replace("ö", "o\u0308").replace(" ", "\xa0"),
        TRACKS.replace("\n53", "\ntrack,length,open\n53"),
        "Tracks of the yard, March\n\n" + TRACKS,
        ",,,\n" + "".join(f",{line}\n" for line in TRACKS.splitlines()),
        " OPEN , Length (m) ,Track Name,Notes\na,480, 52 ,\n,431.5,53\n-,248,Köln  Süd,\n",
    ],
)
def test_layouts(tracks):
    assert read(tracks=tracks) == NIGHT


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("SLT-4+SLT-6", "slt-4 + Slt - 6"),
        ("SLT-4+SLT-6", '"SLT-4, SLT-6"'),
        ("SLT-4+SLT-6", "SLT\u20134 SLT-6"),
        ("VIRM-4", "1x virm-4"),
        ("arrival", " Arr. "),
        ("departure", "DEPARTS"),
    ],
)
def test_spellings(old, new):
    assert read(trains=CLEAN["trains"].replace(old, new)) == NIGHT


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%dT%H:%M:%S",
        "%Y-%m-%dT%H:%M:%S+01:00",
        "%Y/%m/%d %H:%M",
        "%d/%m/%Y %H:%M",
        "%m/%d/%y %I:%M %p",
        "%d.%m.%Y %H.%M",
        "%d-%m-%y %H:%M",
        "%a %d %b %Y %H:%M",
        "%B %d, %Y %I:%M %p",
    ],
)
def test_dates(form):
    times = [datetime(2026, 3, 14) + t.time for t in (*NIGHT.arrivals, *NIGHT.departures)]
    assert read(trains=as_csv(trains_at(*(each.strftime(form) for each in times)))) == NIGHT
    assert read_book(workbook(trains=trains_at(*times))) == NIGHT


def test_dates_as_a_spreadsheet_counts_them():
    serials = (46095.920139, 46096.028472, 46096.229167, 46096.295139)
    assert read(trains=as_csv(trains_at(*serials))) == NIGHT


def test_dates_in_a_column_of_their_own():
    table = trains_at("22:05", "0:41", "5:30", "7:05")
    days = ("date", date(2026, 3, 14), *[date(2026, 3, 15)] * 3)
    table = [[*row, day] for row, day in zip(table, days, strict=True)]
    assert read(trains=as_csv(table)) == read_book(workbook(trains=table)) == NIGHT


def test_the_night_keeps_its_length_when_the_clocks_change():
    times = ("14T22:05+01:00", "15T00:41+01:00", "15T06:30+02:00", "15T08:05+02:00")
    assert read(trains=as_csv(trains_at(*(f"2026-03-{each}" for each in times)))) == NIGHT


@pytest.mark.parametrize(
    "times",
    [
        ("22:05", "24:41", "29:30", "31:05"),
        ("22.05", "24.41", "29.3", "31.05"),
        ("22:05", "00:41 +1", "05:30 (+1)", "7:05+1"),
        (time(22, 5), *(timedelta(minutes=minutes) for minutes in (1481, 1770, 1865))),
    ],
)
def test_hours_past_midnight(times):
    assert read(trains=as_csv(trains_at(*times))) == UNDATED
    assert read_book(workbook(trains=trains_at(*times))) == UNDATED


@pytest.mark.parametrize(
    "times",
    [
        ("22:05", "0:41", "5:30", "7:05"),
        ("22.05", "00.41", "05.30", "07.05"),
        ("2205", "0041", "0530", "705"),
        ("10:05 PM", "12:41 am", "5:30 a.m.", "7:05AM"),
        (0.920139, 0.028472, 0.229167, 0.295139),
        (time(22, 5), time(0, 41), time(5, 30), time(7, 5)),
    ],
)
def test_a_night_that_passes_midnight_is_read_so_and_told(times):
    with pytest.warns(InputWarning, match="past midnight.*--day-start"):
        assert read(trains=as_csv(trains_at(*times))) == UNDATED
    with pytest.warns(InputWarning, match="past midnight"):
        assert read_book(workbook(trains=trains_at(*times))) == UNDATED
    assert read({"day_start": "12:00"}, trains=as_csv(trains_at(*times))) == UNDATED


def test_a_day_stays_a_day():
    scenario = read(trains=as_csv(trains_at("6:00", "9:00", "19:00", "23:30")))
    assert scenario.departures[-1].time == timedelta(hours=23, minutes=30)


def test_an_open_date_order_is_asked_for():
    trains = CLEAN["trains"].replace("2026-03-14", "03/04/2026").replace("2026-03-15", "04/04/2026")
    with pytest.raises(InputError, match=r"trains.csv: cell C2 \(time\).*--date-order"):
        read(trains=trains)
    assert read({"date_order": "dmy"}, trains=trains) == evolve(NIGHT, date="2026-04-03")
    assert read({"date_order": "mdy"}, trains=trains).date == date(2026, 3, 4)


def test_an_open_decimal_mark_is_asked_for():
    tracks = "track;length\n52;1.200\n"
    with pytest.raises(InputError, match=r"cell B2 \(length\).*1.2 or 1200.*--decimal"):
        read(tracks=tracks)
    assert read({"decimal": ","}, tracks=tracks).tracks[0].length == 1200
    assert read(tracks=tracks + "53;431,5\n").tracks[0].length == 1200


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("tracks", "431.5", "431,5", "row 3: has 'A' beyond the last column"),
        ("tracks", "431.5", "long", r"cell B3 \(length\): 'long' is not a number"),
        ("tracks", "431.5", "-4", r"cell B3 \(length\): -4 is not a length"),
        ("tracks", "431.5", "#REF!", "cell B3.*spreadsheet error"),
        ("tracks", "53", "52", r"cell A3 \(track\): two tracks are named '52'"),
        ("tracks", "53", '"53', "line 3: has a quote that is never closed"),
        ("tracks", "open", "opens", "cell C1: 'opens' is not a known column; did you mean 'open'"),
        ("tracks", "length", "size", "row 1: .* but not 'length'"),
        ("tracks", TRACKS, "", "has no header"),
        ("trains", "00:41", "00:61", r"cell C3 \(time\).*is not a time"),
        ("trains", "2026-03-15 00:41", "00:41", "cell C3.*has no date, but other trains have"),
        ("trains", "03-14", "02-30", "cell C2.*has no date that can be read"),
        ("trains", "+SLT-6", "+SLT-8", r"cell D2 \(units\): unknown unit type 'SLT-8'; did you"),
        ("trains", "2184,arrival", "2184,passes", "cell B3.*write arrival or departure"),
    ],
)
def test_mistakes_name_the_cell(table, old, new, message):
    with pytest.raises(InputError, match=f"{table}.csv: {message}"):
        read(**{table: CLEAN[table].replace(old, new)})


@pytest.mark.parametrize(
    ("tracks", "message"),
    [
        (TRACKS + "Total,1159.5,\n", "row 5 .* is left out"),
        (TRACKS.replace("open", "open,colour"), "column 'colour' is not known"),
    ],
)
def test_what_is_left_out_is_told(tracks, message):
    with pytest.warns(InputWarning, match=message):
        assert read(tracks=tracks) == NIGHT


def test_a_workbook_as_people_keep_it():
    tracks = [["Our yard"], [], [None, "Track", "Length"], [None, 52, 480], [None, 53.0, 431.5]]
    book = workbook(tracks=[*tracks, [None, "Köln Süd", 248]])
    book["tracks"].title = " Tracks "
    book["types"].title = "Sheet2"
    book["trains"].merge_cells("B2:B3")
    assert read_book(book) == NIGHT


def test_a_formula_that_was_never_calculated_is_refused():
    tracks = rows(TRACKS.replace("480", "=400+80"))
    with pytest.raises(
        InputError, match=r"tracks: cell B2 \(length\): is a formula without a value"
    ):
        read_book(workbook(tracks=tracks))


def test_damaged_and_oversized_workbooks_are_refused():
    with pytest.raises(InputError, match="is not an xlsx workbook"):
        sidings.import_tables(save("book.xlsx", b"PK\x03\x04 and no more"))
    with zipfile.ZipFile("book.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(51_000_000))
    with pytest.raises(InputError, match="unpacks to over 50 MB"):
        sidings.import_tables("book.xlsx")


@pytest.mark.parametrize(
    "tracks", [TRACKS.replace("open\n", "open\n-,m,\n"), f"```csv\n{TRACKS}```\n"]
)
def test_a_row_of_units_or_a_fence_is_no_entry(tracks):
    with pytest.warns(InputWarning, match="is no entry"):
        assert read(tracks=tracks) == NIGHT


def test_full_width_letters_and_digits():
    def wide(text):
        return "".join(chr(ord(letter) + 0xFEE0) for letter in text)

    trains = CLEAN["trains"].replace("arrival", wide("arrival"))
    assert read(tracks=TRACKS.replace("480", wide("480")), trains=trains) == NIGHT


@pytest.mark.parametrize("formatted", ['"3,561"', "3.561", "3 561", "3.561E+03", "3561.0"])
def test_a_train_number_formatted_as_a_number_is_found_again(formatted):
    sidings.export(NIGHT, "plan.csv", plan=sidings.solve(NIGHT).plan)
    with open("plan.csv", encoding="utf-8") as file:
        table = file.read()
    assert ",3561," in table
    save("plan.csv", table.replace(",3561,", f",{formatted},"))
    assert sidings.validate(NIGHT, sidings.load_plan(NIGHT, "plan.csv")).valid
