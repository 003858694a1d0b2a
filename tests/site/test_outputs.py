"""How a site's lateness, waits, closures and duties are shown: in lists, charts and JSON."""

from pathlib import Path

import openpyxl
import pytest
from attrs import evolve
from matplotlib.figure import Figure

import sidings
from sidings.kinds import kind_of
from sidings.reports.duties import duty_tables, with_walks
from sidings.scenarios.site.recovery import Recovery
from sidings.site import Arrive, Closure, SitePlan

SAMPLES = Path(__file__).parents[1] / "samples"


def sample(version):
    return [sidings.load(SAMPLES / version / f"{name}.json") for name in ("site", "site-plan")]


NIGHT, PLAN = sample("version-1.1")


def overview(scenario, plan):
    return kind_of(scenario).overview(scenario, plan, plan and sidings.validate(scenario, plan))


def tooltips(view, plan=PLAN):
    (chart,) = (chart for chart in overview(NIGHT, plan).charts if chart.view == view)
    return {lane.name: [bar.tooltip for bar in (*lane.bars, *lane.shades)] for lane in chart.lanes}


def test_the_work_list_names_staff_waits_delays_and_undone_tasks():
    table = kind_of(NIGHT).work_list(NIGHT, PLAN, sidings.validate(NIGHT, PLAN))
    assert table.header[5:] == ("Staff", "Notes")
    assert [row[5:] for row in table.rows] == [
        ("", "then waits 5 min on the gateway"),
        ("Ann", ""),
        ("", ""),
        ("Ann", ""),
        ("Bob", ""),
        ("Ann", ""),
        ("", "4 min 30 s late, due at 24:00; without the wash of unit y"),
    ]


def test_a_train_that_never_leaves_its_gateway_is_said_to_stay():
    table = overview(NIGHT, SitePlan(actions=[Arrive("in1")])).playback.work_list
    assert table.rows[0][-1] == "then stays on the gateway"


def test_everybody_has_a_duty_list_with_the_walks():
    tables = duty_tables(sidings.validate(NIGHT, PLAN).duties, NIGHT.date)
    assert {title: list(map(" ".join, table.rows)) for title, table in tables.items()} == {
        "Duties of Ann": [
            "22:05 22:07:30 drive x gate to 1",
            "22:08 22:10 walk  1 to gate",
            "22:10 22:12:30 drive y gate to 1",
            "24:02 24:04:30 drive y 1 to gate",
        ],
        "Duties of Bob": ["22:15 22:35 clean y 1"],
        "Duties of Cas": ["  no duties  "],
    }


def test_a_walk_without_enough_time_is_shown_as_short_as_it_is():
    duties = sidings.validate(evolve(NIGHT, walks=[]), PLAN).duties["Ann"]
    before, walk, after, _ = with_walks(duties)
    assert (walk.time, walk.until) == (before.until, after.time)


def test_the_charts_show_what_holds_up_the_night():
    closed = "2 is closed from 22:30 to 23:30"
    held = "goods holds gate and w1 from 23:30 to 00:02 (day 2)"
    work = tooltips("work")
    assert work["late trains"] == ["00:04:30 (day 2) train out departs 4 min 30 s late"]
    assert work["on a gateway"] == ["22:00 x waits 5 min on the gateway"]
    assert work["shed"] == ["22:15 clean y, by Bob"]
    for lanes in (work, tooltips("timetable", plan=None)):
        assert (lanes["closed"], lanes["passing traffic"]) == ([closed], [held])
    assert (tooltips("tracks")["2"], tooltips("tracks")["gate"]) == ([closed], [held])
    assert tooltips("staff")["Ann"][:3] == [
        "Ann is off shift",
        "22:05 drive x, gate to 1",
        "22:08 walk, 1 to gate",
    ]
    ax = sidings.plot(NIGHT, PLAN, view="staff", ax=Figure().subplots())
    assert ax.get_title("left").endswith("staff")


def test_the_page_names_what_falls_short_and_keeps_names_as_text():
    night = evolve(NIGHT, staff=[*NIGHT.staff[:2], evolve(NIGHT.staff[2], name="<b>Cas")])
    page = sidings.report(night, PLAN).html
    assert "Late: train out departs 4 min 30 s late." in page
    assert "Undone: unit y leaves in train out without its wash." in page
    assert "<b>&lt;b&gt;Cas</b>" in page
    assert "<b>Cas" not in page


def test_a_workbook_has_a_sheet_of_duties_and_still_reads_as_the_plan(tmp_path, recwarn):
    sidings.export(NIGHT, path := tmp_path / "night.xlsx", plan=PLAN)
    rows = list(openpyxl.load_workbook(path)["duties"].values)
    assert [(row[0], *row[3:]) for row in rows[:3]] == [
        ("person", "duty", "units", "from", "to"),
        ("Ann", "drive", "x", "gate", "1"),
        ("Ann", "walk", None, "1", "gate"),
    ]
    assert sidings.validate(NIGHT, sidings.load_plan(NIGHT, path)).valid
    assert not [each for each in recwarn if each.category is sidings.InputWarning]


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_a_site_without_the_optional_rules_is_shown_as_it_always_was(name, tmp_path):
    scenario, plan = sample("version-1")
    keys = ["valid", "violations", "objective", "parts", "warnings"]
    assert list(sidings.validate(scenario, plan).to_dict()) == keys
    shown = overview(scenario, plan)
    table = kind_of(scenario).work_list(scenario, plan, sidings.validate(scenario, plan))
    assert table.header == ("Time", "Until", "Action", "Units", "Where")
    assert [chart.view for chart in shown.charts] == ["tracks", "work"]
    assert not shown.lists["Duties"]
    sidings.export(scenario, path := tmp_path / name, plan=plan)
    if name.endswith("csv"):
        assert path.read_text("utf-8-sig").splitlines()[0].endswith(",facility,route")
    else:
        assert openpyxl.load_workbook(path).sheetnames == ["plan"]


def test_a_result_names_what_its_verdict_names():
    result = sidings.solve(NIGHT, start_plan=PLAN, first_plan=True)
    verdict = sidings.validate(NIGHT, result.plan)
    assert (result.late, result.undone) == (verdict.late, verdict.undone) != ((), ())
    assert result.duties["Ann"] == verdict.duties["Ann"] != ()
    for key in ("late", "undone", "duties"):
        assert result.to_dict()[key] == verdict.to_dict()[key]
    scenario, plan = sample("version-1")
    plain = sidings.solve(scenario, start_plan=plan, first_plan=True)
    assert not {"late", "undone", "duties"} & set(plain.to_dict())


def test_a_part_that_is_closed_without_notice_is_shown_too():
    closed = [Closure("1", "22:40", "22:50")]
    night = evolve(NIGHT, recovery=Recovery(at="22:40", closed=closed))
    lanes = {lane.name: lane for lane in overview(night, PLAN).charts[1].lanes}
    assert "1 is closed from 22:40 to 22:50" in [bar.tooltip for bar in lanes["closed"].bars]
