"""Pins as users give them: files, partial plans, refusals, and what becomes of them in a replan."""

import json
from pathlib import Path

import pytest
from attrs import evolve

import sidings
from sidings import (
    Arrive,
    Closure,
    Depart,
    InputError,
    InputWarning,
    Move,
    Park,
    Quiet,
    ShuntingPlan,
    Track,
    Train,
    Unit,
)
from sidings.scenarios.formats.documents import to_dict
from sidings.scenarios.shunting.recovery import Recovery
from sidings.shunting import Cancel, CloseTrack, FailUnit, ShuntingChanges, ShuntingModel
from tests.shunting.yards import scenario

SAMPLES = Path(__file__).parents[1] / "samples" / "version-1.1"
NIGHT = scenario([300, 300], [("1:00", "S"), ("2:00", "L")], [("4:00", "S"), ("5:00", "L")])
APART = ShuntingPlan(
    actions=[Arrive("a1", "t1"), Arrive("a2", "t2"), Depart("d1", "t1"), Depart("d2", "t2")]
)
TOGETHER = [Arrive("a1", "t1"), Arrive("a2", "t1")]
ASIDE = Move("3:00", ["a2.1"], "t1", "t2")


def solved(night=NIGHT, **options):
    return sidings.solve(night, workers=1, **options)


@pytest.mark.parametrize("name", ["shunting-pins.json", "shunting-changes.json"])
def test_the_samples_open_whole(name):
    assert to_dict(sidings.load(SAMPLES / name)) == json.loads((SAMPLES / name).read_bytes())


def test_pins_of_every_sort_come_back_from_a_workbook_on_their_own_days(tmp_path):
    night = sidings.load(SAMPLES / "shunting-pins.json")
    night = evolve(night, departures=[evolve(night.departures[0], time="54:00")])
    sidings.export(night, tmp_path / "night.xlsx")
    assert sidings.import_tables(tmp_path / "night.xlsx") == night
    assert sidings.load_pins(night, tmp_path / "night.xlsx") == list(night.pins)


def test_the_open_model_and_a_robust_plan_keep_the_pins():
    night = sidings.load(SAMPLES / "shunting-pins.json")
    best = {"unparked": 1, "moves": 1, "swaps": 0}
    assert solved(ShuntingModel(night, max_moves=2)).objective == best
    assert solved(night, robust=True).objective == best
    assert "with its pins" in solved(ShuntingModel(night, max_moves=0)).reasons[0]


def test_a_whole_plan_as_pins_comes_back_with_its_needless_moves():
    there_and_back = [Move("1:20", ["a1.1"], "t1", "t2"), Move("1:40", ["a1.1"], "t2", "t1")]
    result = solved(pins=evolve(APART, actions=[*APART.actions, *there_and_back]))
    assert result.status == "optimal"
    assert [a for a in result.plan.actions if isinstance(a, Move)] == there_and_back


def test_a_pinned_unit_that_is_not_the_preferred_one_is_a_swap():
    night = scenario([300], [("1:00", "S"), ("2:00", "S")], [("4:00", [Unit("S", prefer="a1.1")])])
    result = solved(night, pins=[Depart("d1", units=["a2.1"])])
    assert (result.status, result.objective["swaps"], result.bound["swaps"]) == ("optimal", 1, 1)


def test_a_new_pin_on_a_train_replaces_the_old_one():
    result = solved(evolve(NIGHT, pins=TOGETHER), pins=[Arrive("a1", "t2")])
    assert result.scenario.pins == (Arrive("a2", "t1"), Arrive("a1", "t2"))


def test_a_stabling_sheet_does_not_pin_the_order_in_a_train(tmp_path):
    night = scenario([300], [("1:00", "SS")], [("4:00", "SS")], max_moves_per_unit=0)
    (tmp_path / "s.csv").write_text("Unit,In,Road,Out\na1.1,a1,t1,d1\na1.2,a1,,d1\n")
    result = solved(night, pins=sidings.load_pins(night, tmp_path / "s.csv"))
    assert result.plan.actions[-1] == Depart("d1", "t1", ["a1.2", "a1.1"])


@pytest.mark.parametrize(
    ("rules", "pins", "words"),
    [
        ({}, [evolve(ASIDE, time="3:58")], "too close to a train"),
        ({}, [evolve(ASIDE, time="1:30")], "has not yet arrived"),
        ({}, [evolve(ASIDE, side="B")], "not both open at end B"),
        ({}, [ASIDE, Move("3:02", ["a1.1"], "t1", "t2")], "only one move is made at a time"),
        ({"quiet": [Quiet("3:03", "3:30")]}, [ASIDE], "quiet time"),
        ({"closures": [Closure("t2", "3:03", "3:30")]}, [ASIDE], "is closed then"),
        ({}, [Park("a2.1", "t1", "3:00"), Park("a2.1", "t2", "3:00")], "in two places"),
        ({}, [Park("a2.1", "t2", "2:04"), Arrive("a2", "t1")], "a2 must use track t2"),
        (
            {"tracks": [Track("t1", 120), Track("t2", 300)]},
            [ASIDE, Park("a1.1", "t1", "3:00")],
            "too short",
        ),
        ({}, [Park("a2.1")], "allow_unparked is not set"),
        ({}, [Depart("d1", units=["a2.1"])], "no such place left for a L"),
        ({"allow_unparked": True, "closures": [Closure("t1")]}, TOGETHER, "cannot use that"),
    ],
)
def test_a_pin_that_plainly_cannot_be_kept_is_refuted_without_a_search(rules, pins, words):
    result = solved(evolve(NIGHT, **rules), pins=pins, time_limit=0, fallback=False)
    assert (result.status, words in result.reasons[0]) == ("infeasible", True)


@pytest.mark.parametrize(
    ("pins", "words"),
    [
        ([Arrive("d1", "t1")], r"pins\[0\].train: unknown arrival"),
        ([*TOGETHER, Park("a1.1", "t9")], r"pins\[2\].track: unknown track"),
        ([Depart("d1", units=["a1.1", "a2.1"])], "d1 takes only 1 unit"),
        ([Park("a1.1", "t1", "5:01")], "planning ends at 05:00"),
        ([evolve(ASIDE, to_track="t1")], "is no move"),
        ("pins.csv", "read a file with sidings.load_pins"),
        (["a1"], "is not an Arrive, Move, Depart or Park"),
    ],
)
def test_a_pin_that_makes_no_sense_is_refused(pins, words):
    with pytest.raises(InputError, match=words):
        solved(pins=pins)


def test_the_command_line_names_the_cell_and_refuses_other_kinds(run):
    sidings.save(NIGHT, "night.json")
    Path("pins.csv").write_text("train,track\na1,t1\na2,t7\n")
    code, _, error = run("solve", "night.json", "--pins", "pins.csv")
    assert (code, "B3" in error or "row 3" in error, "unknown track" in error) == (2, True, True)
    code, _, error = run("solve", "two-throats", "--pins", "pins.csv")
    assert (code, '--pins: is for a shunting scenario, not for kind "site"' in error) == (2, True)


def test_a_partial_start_plan_is_kept_unless_another_is_better_and_then_a_warning_says_so():
    kept = solved(start_plan=ShuntingPlan(actions=[Arrive("a1", "t2")]))
    assert (kept.plan.actions[0], kept.warnings) == (Arrive("a1", "t2"), ())
    bettered = solved(start_plan=ShuntingPlan(actions=TOGETHER))
    assert (bettered.status, bettered.objective["moves"]) == ("optimal", 0)
    assert "of its 2 decisions" in bettered.warnings[0]


def test_replan_says_what_it_overrides_of_a_partial_plan():
    result = sidings.replan(evolve(NIGHT, max_moves_per_unit=0), ShuntingPlan(actions=TOGETHER))
    assert "overrides 1 of its 2 decisions" in result.warnings[0]
    assert "--pins" in result.warnings[0]


def test_a_pin_cannot_change_the_past():
    with pytest.raises(InputError, match="too late for the pin that a1 arrives on track t2"):
        sidings.replan(NIGHT, APART, at="1:30", pins=[Arrive("a1", "t2")])


def test_a_change_releases_only_the_pins_that_it_outdates():
    spare = Train("x", "3:00", ["S"])
    pins = [Arrive("a2", "t2"), Depart("d1", "t1", ["a1.1"]), Depart("d2", "t2")]
    night = evolve(NIGHT, arrivals=[*NIGHT.arrivals, spare], pins=pins)
    changes = ShuntingChanges([Cancel("d2"), FailUnit("a1.1")])
    with pytest.warns(InputWarning, match="the changes outdate the pin") as told:
        result = sidings.replan(night, solved(night).plan, at="1:30", changes=changes)
    assert (len(told), result.scenario.pins) == (2, (Arrive("a2", "t2"), Depart("d1", "t1")))


def test_a_track_that_is_closed_from_a_time_is_cleared_by_then():
    changes = ShuntingChanges([CloseTrack("t1", since="3:00", until="3:30")])
    result = sidings.replan(NIGHT, APART, at="2:30", changes=changes)
    assert result.scenario.closures == (Closure("t1", "3:00", "3:30"),)
    assert (result.status, result.objective["moves"]) == ("optimal", 1)
    at_once = ShuntingChanges([CloseTrack("t1", until="3:30")])
    result = sidings.replan(NIGHT, APART, at="2:30", changes=at_once, explain=True)
    assert "cannot be cleared by then" in result.reasons[0]
    assert [(c.code, c.amount) for c in result.explanation.cures] == [("shorten-closure", 4)]


BACK = scenario(
    [300, 300],
    [("1:00", [Unit("S", "x"), Unit("S", "y")]), ("3:00", [Unit("S", "x")])],
    [("2:00", "S"), ("4:00", [Unit("S", "x")])],
)


def test_a_failed_unit_does_not_come_back():
    changes = ShuntingChanges([FailUnit("x")])
    with pytest.warns(InputWarning, match="a2 brings a unit x-stand-in"):
        result = sidings.replan(BACK, solved(BACK).plan, at="1:30", changes=changes)
    leaving = [a.units for a in result.plan.actions if isinstance(a, Depart)]
    assert (result.status, leaving) == ("optimal", [("y",), ("x-stand-in",)])


def test_a_unit_that_cannot_leave_in_time_gets_a_stand_in():
    result = solved(evolve(BACK, departures=BACK.departures[1:]), explain=True)
    (cure,) = result.explanation.cures
    assert (cure.code, cure.message) == ("stand-in", "let a2 bring another S in place of x")
    assert "take 1 stand-in" in str(result.fallback)


def test_a_closure_after_the_last_train_is_named_as_the_cause():
    night = scenario([300], [("1:00", "S")], closures=[Closure("t1", "2:00", "3:00")])
    explanation = solved(night, explain=True).explanation
    assert "It is lost at 02:00, when track t1 closes" in str(explanation)
    assert {cure.code for cure in explanation.cures} == {"turn-away", "open-track"}


def test_a_later_closure_is_not_blamed_on_the_trains_before_it():
    """Without its departure, the first unit would still be there when the track closes."""
    night = scenario(
        [60],
        [("1:00", "S"), ("5:00", "L")],
        [("2:00", "S")],
        closures=[Closure("t1", "3:00", "4:00")],
    )
    explanation = solved(night, explain=True).explanation
    assert (explanation.conflict, explanation.conflict_scenario.closures) == (("a2",), ())


def test_a_cure_for_a_night_that_is_lost_anyway_keeps_what_pins_it_can():
    pins = [Arrive("a1", "t2"), Depart("d1", units=["a2.1"])]
    night = evolve(NIGHT, departures=[*NIGHT.departures, Train("d3", "6:00", ["M"])], pins=pins)
    explanation = solved(night, explain=True).explanation
    assert str(explanation).startswith("There is no plan even without the pins.")
    (cure,) = explanation.cures
    assert (cure.pins, cure.scenario.pins) == (tuple(pins[1:]), tuple(pins[:1]))
    assert cure.message == "cancel d3, and release 1 pin: d1 departs with a2.1"


def test_generated_nights_have_no_pins_and_no_unit_that_every_track_bars():
    tracks = [Track("t1", 300, barred=["L"]), Track("t2", 300, barred=["L"]), Track("t3", 900)]
    yard = evolve(NIGHT, tracks=tracks, closures=[Closure("t3")], pins=TOGETHER[:1])
    night = sidings.generate(yard)
    assert (night.pins, night.closures) == ((), yard.closures)
    assert {unit.type.name for unit in night.fleet.values()} == {"S", "M"}
    assert sum(unit.type.length for unit in night.fleet.values()) <= 0.75 * 600


def test_a_unit_can_first_be_put_on_a_track_that_opens_before_it_comes():
    night = evolve(NIGHT, closures=[Closure("t2", until="1:30")], allow_unparked=True)
    assert solved(night, pins=[Park("a2.1", "t2")]).status == "optimal"


LATE = Move("2:58", ["a1.1"], "t1", "t2")
STAYING = scenario([300] * 3, [("1:00", "S")], [], closures=[Closure("t3", "3:00")])


@pytest.mark.parametrize("quiet", [[], [Quiet("0:00", "2:58")]])
@pytest.mark.parametrize("pin", [LATE, Park("a1.1", "t2", "3:00")])
def test_a_pin_can_ask_for_a_move_that_ends_after_the_last_track_has_closed(pin, quiet):
    result = solved(evolve(STAYING, quiet=quiet), pins=[Arrive("a1", "t1"), pin])
    assert (result.status, result.objective["moves"]) == ("optimal", 1)


@pytest.mark.parametrize("at", ["2:00", "2:59"])
def test_a_replan_keeps_a_move_that_ends_after_the_last_track_has_closed(at):
    result = solved(evolve(STAYING, recovery=Recovery(at=at, actions=[Arrive("a1", "t1"), LATE])))
    assert (result.status, result.objective["changes"]) == ("optimal", 0)
    assert LATE in result.plan.actions


def test_a_unit_that_fails_on_its_second_visit_has_still_left_after_its_first():
    back = [Unit("S", "u")]
    arrivals = [("1:00", back), ("1:30", "L"), ("3:00", back)]
    night = scenario([60], arrivals, [("2:00", "S"), ("5:00", "L")], allow_unparked=True)
    old = solved(night).plan
    recovery = Recovery(at="4:00", failed=["u"], unparked=old.unparked, actions=old.actions)
    result = solved(evolve(night, recovery=recovery))
    assert (result.status, result.objective["changes"]) == ("optimal", 0)
