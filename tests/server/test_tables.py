"""Opening files and editing tables, through the page's routes."""

import datetime
import io
from pathlib import Path

import pytest
from attrs import evolve
from openpyxl.styles import Font

import sidings
from sidings.scenarios.formats.documents import to_json
from sidings.server.saving import as_line, from_line
from tests.support.tables import CLEAN, NIGHT, rows, workbook

SAMPLES = Path(__file__).parents[1] / "samples" / "version-1"
CSV_FILES = {f"{name}.csv": text for name, text in CLEAN.items()}
WORK_LIST = "train,track\n3561,52\n2184,53\n2113,53\n3508,52\n"


def upload(tab, files, field="files"):
    def content(own):
        return io.BytesIO(own if isinstance(own, bytes) else own.encode())

    return tab.post("upload", data={field: [(content(own), name) for name, own in files.items()]})


def saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def edit(tab, title, what, **details):
    return tab.act("tables/edit", edit=what, sheet=title, **details)


def findings(tab, errors=True):
    """The errors or the warnings, each as its sheet, its cell's text, and its words."""
    data, found = tab.get("tables").json, []
    for each in data["findings"]:
        sheet = {} if each["sheet"] is None else data["sheets"][each["sheet"]]
        is_at_cell = each["column"] is not None and each["row"] >= 0
        cell = sheet["rows"][each["row"]][each["column"]] if is_at_cell else None
        if each["isError"] == errors:
            found.append((sheet.get("title"), cell, each["text"]))
    return found


@pytest.mark.parametrize(
    "files",
    [CSV_FILES, {"night.xlsx": saved(workbook())}, {"night.json": to_json(NIGHT)}],
    ids=["csv", "xlsx", "json"],
)
def test_a_night_and_its_work_list_are_opened_together(client, files):
    tab = client()
    upload(tab, {"tonight.csv": WORK_LIST, **files})
    assert tab.state.scenario == NIGHT
    assert tab.state.verdict.valid


def test_files_may_be_dropped_one_by_one_and_a_new_timetable_keeps_the_yard(client):
    tab = client()
    for name, text in CSV_FILES.items():
        assert tab.state.scenario is None
        upload(tab, {name: text})
    assert tab.state.scenario == NIGHT
    upload(tab, {"tuesday.csv": CLEAN["trains"].replace("3561", "3563")})
    assert [train.name for train in tab.state.scenario.arrivals] == ["3563", "2184"]
    assert tab.state.scenario.tracks == NIGHT.tracks


def test_every_error_is_at_its_cell_and_goes_when_the_cell_is_corrected(client):
    tab = client()
    tracks = "Roads of the depot\n\n" + CLEAN["tracks"].replace("480", "long")
    trains = CLEAN["trains"].replace("00:41,VIRM-4", "00:41,VIRN-4")
    upload(tab, CSV_FILES | {"tracks.csv": tracks, "trains.csv": trains})
    assert [each[:2] for each in findings(tab)] == [("tracks", "long"), ("trains", "VIRN-4")]
    assert tab.get("download/scenario.json").status_code == 400
    edit(tab, "tracks", "type", row=0, column=1, cells=[["480"]])
    edit(tab, "trains", "type", row=1, column=3, cells=[["VIRM-4"]])
    assert tab.state.scenario == NIGHT


def test_a_sheet_and_its_columns_are_matched_and_feet_stay_feet(client):
    tab = client()
    book = workbook(Sheet9=[["Place", "Roomy (ft)"], ["52", 1000]], Spare=[["a", "b"]])
    del book["tracks"]
    upload(tab, {"night.xlsx": saved(book)})
    assert [each[0] for each in findings(tab)] == ["tracks"]
    edit(tab, "Sheet9", "assign", table="tracks")
    assert findings(tab)[0][2].startswith("lacks 'track' and 'length'; in the list above")
    edit(tab, "Sheet9", "match", column=1, name="track")
    edit(tab, "Sheet9", "match", column=0, name="track")
    edit(tab, "Sheet9", "match", column=1, name="length")
    assert tab.state.scenario.tracks == (sidings.Track("52", 304.8),)
    assert [each[0] for each in findings(tab, errors=False)] == ["Spare"]


def test_a_sheet_that_is_left_out_can_be_taken_back(client):
    tab = client(NIGHT)
    edit(tab, "tracks", "assign", table="")
    assert [each[0] for each in findings(tab)] == ["tracks (2)"]
    edit(tab, "tracks", "assign", table="tracks")
    assert tab.state.scenario == NIGHT


def test_warnings_name_the_planners_file_and_a_bad_plan_does_not_hide_the_tables(client):
    tab = client()
    answer = upload(tab, CSV_FILES | {"mine.csv": "action,train,track\nfly,3561,52"}).json
    assert (tab.state.scenario, tab.state.plan) == (NIGHT, None)
    assert answer["warnings"][0].startswith("The plan is left out. mine.csv: cell A2")
    answer = upload(tab, {"mine.csv": WORK_LIST.replace("track", "track,driver")}).json
    assert answer["warnings"] == ["mine.csv: column 'driver' is not known, and is left out"]
    assert upload(tab, {"tuesday.csv": CLEAN["trains"]}).json["warnings"] == []


def test_a_column_becomes_a_note_only_if_the_planner_says_so(client):
    tab = client()
    upload(tab, CSV_FILES | {"tracks.csv": "track,length,Surface\n52,480,gravel\n"})
    for name, note in (("note", "gravel"), ("", "")):
        edit(tab, "tracks", "match", column=2, name=name)
        assert (tab.state.scenario.tracks[0].note, findings(tab, errors=False)) == (note, [])


def test_a_doubt_about_dates_is_settled_on_the_page(client):
    tab = client()
    trains = CLEAN["trains"].replace("2026-03-14", "03/03/2026").replace("2026-03-15", "04/03/2026")
    upload(tab, CSV_FILES | {"trains.csv": trains.replace("03/03", "04/03").replace("22:", "00:")})
    assert "choose the order of dates" in findings(tab)[0][2]
    tab.act("tables/reading", kind="shunting", dateOrder="mdy", decimal="")
    assert tab.state.scenario.date == datetime.date(2026, 4, 3)


def test_a_hidden_row_or_sheet_is_warned_of_even_after_a_restart(client):
    book, tab = workbook(**{name: rows(text) for name, text in CLEAN.items()}), client()
    book["tracks"].row_dimensions[2].hidden = True
    book["types"].sheet_state = "hidden"
    upload(tab, {"night.xlsx": saved(book)})
    for _ in range(2):
        warned = {sheet for sheet, _, text in findings(tab, errors=False) if "is hidden" in text}
        assert warned == {"tracks", "types"}
        tab.session.change(tab.session.view().revision, lambda state: from_line(as_line(state)))


def test_a_workbook_keeps_its_meaning_through_an_edit_and_a_restart(client):
    """Its own times, and a row that is struck through, are more than the text of their cells."""
    header, *trains = rows(CLEAN["trains"])
    trains = [[n, d, datetime.datetime.fromisoformat(t), u] for n, d, t, u in trains]
    book = workbook(trains=[header, *trains, ["9", "arrival", datetime.time(23), "SLT-4"]])
    for cell in book["trains"][6]:
        cell.font = Font(strike=True)
    tab = client()
    upload(tab, {"night.xlsx": saved(book)})
    edit(tab, "tracks", "type", row=0, column=1, cells=[["400"]])
    restored = from_line(as_line(tab.state))
    assert [s.lines for s in restored.workbook.sheets] == [s.lines for s in tab.state.tables.sheets]
    scenario = restored.with_workbook("", restored.workbook).scenario
    assert scenario == evolve(NIGHT, tracks=[sidings.Track("52", 400), *NIGHT.tracks[1:]])


def test_rows_are_pasted_inserted_and_deleted(client):
    def tracks():
        return [(track.name, track.length) for track in tab.state.scenario.tracks]

    tab = client(NIGHT)
    edit(tab, "tracks", "paste", row=2, column=0, text='"a ""b"""\t100\r\nc\t200\r\n')
    edit(tab, "tracks", "insert", row=0)
    edit(tab, "tracks", "type", row=0, column=0, cells=[["first", "90"]])
    edit(tab, "tracks", "delete", row=1, count=2)
    assert tracks() == [("first", 90), ('a "b"', 100), ("c", 200)]
    edit(tab, "tracks", "paste", row=0, column=0, text="Lengte\tSpoor\n310\t7\n")
    assert tracks() == [("7", 310)]


def test_a_night_can_be_pasted_into_empty_tables(client):
    tab = client()
    tab.act("open", empty="shunting")
    for name, text in CLEAN.items():
        edit(tab, name, "paste", row=0, column=0, text=text.replace(",", "\t"))
    assert tab.state.scenario == NIGHT


def test_a_morning_time_that_is_typed_into_a_night_is_after_midnight(client):
    tab = client(evolve(NIGHT, date=None))
    trains = next(each for each in tab.get("tables").json["sheets"] if each["title"] == "trains")
    assert [row[2] for row in trains["rows"]] == ["22:05", "00:41", "05:30", "07:05"]
    edit(tab, "trains", "type", row=2, column=2, cells=[["05:45"]])
    assert tab.state.scenario.departures[0].time == datetime.timedelta(hours=29, minutes=45)


def test_an_edit_has_the_plan_judged_anew_even_after_an_error(client):
    tab = client(NIGHT)
    tab.act("solve")
    assert tab.state.result.status == "optimal"
    edit(tab, "types", "type", row=2, column=1, cells=[["?"]])
    now = edit(tab, "types", "type", row=2, column=1, cells=[["500"]])
    assert now["summary"]["tone"] == "bad"
    assert tab.state.result is None


def test_an_edit_keeps_what_a_cure_has_changed_since_the_upload(client):
    tab, cured = client(), evolve(NIGHT, allow_unparked=True)
    upload(tab, CSV_FILES)
    tab.session.change(tab.session.view().revision, lambda state: evolve(state, scenario=cured))
    edit(tab, "tracks", "type", row=0, column=1, cells=[["481"]])
    assert (tab.state.scenario.tracks[0].length, tab.state.scenario.allow_unparked) == (481, True)


def test_an_edit_keeps_the_past_of_a_replanned_night(client):
    replanned = sidings.replan(NIGHT, sidings.solve(NIGHT).plan, at="23:00")
    tab = client(replanned.scenario, replanned.plan)
    edit(tab, "tracks", "type", row=0, column=1, cells=[["481"]])
    assert tab.state.scenario.tracks[0].length == 481
    assert tab.state.scenario.recovery == replanned.scenario.recovery
    assert "download the JSON" in tab.get("download/scenario.xlsx").text


@pytest.mark.parametrize("name", [name for name in sidings.examples() if name != "three-stations"])
def test_the_grid_holds_all_of_an_example(client, name):
    tab = client()
    tab.act("open", example=name)
    assert tab.get("tables").json["findings"] == []
    assert tab.state.with_workbook("", tab.state.tables).scenario == sidings.load(name)


def test_downloads_read_back_as_what_the_page_shows(client, tmp_path):
    def fetched(name):
        (tmp_path / name).write_bytes(tab.get(f"download/{name}").data)
        return tmp_path / name

    tab = client(NIGHT)
    assert "no plan yet" in tab.get("download/work-list.csv").text
    tab.act("solve")
    assert sidings.load(fetched("scenario.json")) == NIGHT
    assert sidings.import_tables(fetched("scenario.xlsx")) == NIGHT
    for name in ("plan.json", "work-list.csv", "work-list.xlsx"):
        assert sidings.validate(NIGHT, sidings.load_plan(NIGHT, fetched(name))).valid
    assert "Köln Süd" in fetched("report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"a.json": "{"}, "a.json: line 1"),
        ({"a.xlsx": b"PK\x03\x04 damaged"}, "a.xlsx: is not an xlsx workbook"),
        ({"a.csv": "\n\n"}, "a.csv: is empty"),
        ({"a.csv": "x," * 300}, "a.csv: has over 200 columns"),
        ({"a.json": to_json(NIGHT), "b.json": to_json(NIGHT)}, "open one at a time"),
        ({"mine.csv": "action,train,track\nfly,3561,52"}, "mine.csv: cell A2 (action)"),
    ],
)
def test_a_file_that_cannot_be_opened_is_named_and_changes_nothing(client, files, words):
    tab = client(NIGHT)
    before, response = tab.state, upload(tab, files)
    assert (response.status_code, tab.state) == (400, before)
    assert words in response.text


@pytest.mark.parametrize("kind", ["circulation", "diagrams", "hump", "site"])
def test_every_kind_is_opened_solved_and_reported(client, kind):
    tab = client()
    upload(tab, {"night.json": (SAMPLES / f"{kind}.json").read_bytes()})
    assert tab.act("solve", seconds=60)["kind"] == kind
    assert tab.state.verdict.valid
    assert tab.get("report").text == sidings.report(tab.state.scenario, tab.state.result).html
