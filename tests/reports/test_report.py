"""Reports and plots, as far as they need no browser."""

import html
import re
from itertools import pairwise
from pathlib import Path

import pytest
from attrs import evolve
from hypothesis import given, settings
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

import sidings
from sidings import InputError, Track
from sidings.reports.plain_words import retimed
from sidings.shunting.report.occupation import Occupation
from sidings.testing import shunting
from tests.shunting.yards import scenario
from tests.support.tables import NIGHT

cases = shunting.solvable(features=shunting.FEATURES) | shunting.faulty(features=shunting.FEATURES)


@given(cases)
def test_the_occupation_is_the_trace(case):
    verdict = sidings.validate(*case)
    occupation, layout = Occupation(case.scenario, verdict.trace), dict(verdict.trace.start)
    for frame, step in enumerate(verdict.trace.steps, 1):
        layout |= step.after
        for track, offsets in occupation.layout(frame).items():
            assert tuple(offsets) == layout[track]
            for ahead, behind in pairwise(offsets):
                assert offsets[ahead] + occupation.unit_lengths[ahead] == offsets[behind]
    assert sorted((stay.unit, stay.track) for stay in occupation.stays) == sorted(
        (stay.unit, stay.track) for stay in verdict.trace.stays
    )
    if verdict.valid:
        assert occupation.extents == {
            track: (0, room) for track, room in occupation.track_lengths.items()
        }


@settings(max_examples=80)
@given(cases)
def test_any_plan_gets_a_page_with_every_violation(case):
    page = html.unescape(sidings.report(*case).html)
    assert len(re.findall("<button[^>]*data-mark", page)) == len(sidings.validate(*case).violations)
    assert all(
        retimed(violation.message) in page for violation in sidings.validate(*case).violations
    )


@settings(max_examples=20)
@given(cases)
def test_any_plan_can_be_plotted(case):
    axes = Figure().subplots(3)
    for ax, view in zip(axes, ("tracks", "yard", "fill"), strict=True):
        assert sidings.plot(*case, view=view, ax=ax) is ax
    bands = [artist for artist in axes[0].get_children() if isinstance(artist, Polygon)]
    assert len(bands) == len(sidings.validate(*case).trace.stays)


def test_a_result_shows_in_a_notebook():
    shown = sidings.solve(NIGHT)._repr_html_()
    assert re.fullmatch(r'<iframe [^<>]*sandbox="allow-scripts"[^<>]*></iframe>', shown)
    assert "Best possible plan: every unit parked" in shown
    assert "05:30 (Sun 15 Mar)" in shown


def test_a_result_belongs_to_its_scenario():
    with pytest.raises(InputError, match="another scenario"):
        sidings.report(evolve(NIGHT, name="other"), sidings.solve(NIGHT))


def test_without_a_plan_the_scenario_is_solved_or_explained(run):
    assert run("report", "four-trains")[0] == 0
    assert "every unit parked, 1 move, no unit swaps" in Path("report.html").read_text(
        encoding="utf-8"
    )
    sidings.save(scenario([90], [("1:00", "L")]), "night.json")
    assert run("report", "night.json", "-o", "why.html")[0] == 1
    assert "lengthen track t1 by 10 m" in Path("why.html").read_text(encoding="utf-8")
    assert run("report", "night.json", "-o", "need.png")[0] == 1


def test_pictures_from_the_command_line(run):
    sidings.save(evolve(NIGHT, name=r"$\nonsense$", tracks=[Track(r"$\x$", 900)]), "night.json")
    assert run("solve", "night.json", "-o", "plan.csv")[0] == 0
    assert run("report", "night.json", "plan.csv", "-o", "p.png")[0] == 0
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")
    assert run("report", "night.json", "plan.csv", "--at", "2026-03-15 1:00", "-o", "p.svg")[0] == 0
    assert "2026-03-15 01:00" in Path("p.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-o", "report.docx"], "end it in .html"),
        (["--view", "yard"], "--view: is for pictures"),
        (["--view", "side", "-o", "p.png"], "--view: 'side' is not allowed; write \"tracks\""),
        (["--at", "soon", "-o", "p.png"], "--at: 'soon' is not a time"),
    ],
)
def test_bad_options(run, options, message):
    code, _, err = run("report", "four-trains", *options)
    assert (code, message in err) == (2, True), err
    assert list(Path().iterdir()) == []
