"""A yard that gets no plan still gets the nearest thing that can be worked."""

import json
import math
import threading
from pathlib import Path

import pytest
from attrs import evolve
from hypothesis import assume, given
from hypothesis import strategies as st

import sidings
from sidings import InputError, Standing, Track, Train, Unit
from sidings.api import standby
from sidings.cpmodels.runtime.portfolio import Task
from sidings.cpmodels.shunting import solver
from sidings.cpmodels.shunting.one_pass.yard import Yard
from sidings.shunting import CloseTrack, FailUnit, ShuntingChanges, ShuntingModel, kind
from sidings.shunting.fallback import search
from sidings.shunting.fallback.drafts import departing_units, first_draft
from sidings.shunting.replan import disrupted
from tests.shunting.oracle import Oracle
from tests.shunting.recovery_oracle import RecoveryOracle
from tests.shunting.strategies import any_scenario, chances, minutes
from tests.shunting.test_replan import NIGHT, STACKED, any_change, replanned
from tests.shunting.yards import scenario

pytestmark = pytest.mark.filterwarnings("ignore::sidings.InputWarning")

FULL = scenario([120], [("1:00", "S"), ("2:00", "L")], [("4:00", "L"), ("5:00", "S")])
BURIED = scenario(
    [200, 200],
    [],
    [("1:00", "L"), ("2:00", "S")],
    standing=[Standing(track="t1", units=["S", "L"])],
)


def awkward_scenario(chance):
    """Any scenario, often with more standing units and with a departure that asks too much."""
    night = any_scenario(chance, most_units=chance.choice([3, 5]))
    if chance.random() < 0.4 and night.arrivals:
        first = min(night.arrivals, key=lambda train: train.time)
        track = max(night.tracks, key=lambda track: track.length)
        others = [group for group in night.standing if group.track != track.name]
        if len(others) == len(night.standing) and track.length >= 100 * len(first.units):
            standing = [*others, Standing(track=track.name, units=first.units)]
            arrivals = [train for train in night.arrivals if train is not first]
            night = evolve(night, standing=standing, arrivals=arrivals)
    if chance.random() < 0.3:
        extra = Train("extra", minutes(chance.randint(5, 40)), chance.choices("SML", k=2), "any")
        night = evolve(night, departures=[*night.departures, extra])
    return night


def any_recovery(chance):
    night = any_scenario(chance, most_units=4)
    plan = sidings.solve(night, workers=1, fallback=False).plan
    trains = (*night.arrivals, *night.departures)
    assume(plan and trains)
    at = chance.choice([None, *(t.time - minutes(chance.randint(0, 3)) for t in trains)])
    try:
        changes = [any_change(chance, night, at) for _ in range(chance.randint(1, 3))]
        return disrupted(night, plan, at, ShuntingChanges(changes))
    except InputError:
        assume(False)


def assert_sound(night, fallback):
    """The fallback is valid, and differs from the scenario in just the ways that it states."""
    relaxed, verdict = fallback.scenario, sidings.validate(fallback.scenario, fallback.plan)
    assert (verdict.violations, verdict.objective) == ((), fallback.objective)
    assert fallback.outside == fallback.plan.unparked
    free = ("departures", "allow_unparked", "start", "recovery")
    assert evolve(relaxed, **{name: getattr(night, name) for name in free}) == night
    running = {train.name: train for train in relaxed.departures}
    for train in night.departures:
        assert (train.name not in running) == (train.name in fallback.cancelled)
        if train.name in fallback.shortened:
            assert len(running[train.name].units) < len(train.units)
            assert evolve(running[train.name], units=train.units) == train
        else:
            assert running.get(train.name, train) == train


def with_one_unit_less(night):
    for train in night.departures:
        for position in range(len(train.units)):
            units = train.units[:position] + train.units[position + 1 :]
            trains = [t for t in night.departures if t is not train]
            yield evolve(night, departures=trains + ([evolve(train, units=units)] if units else []))


@given(chances, st.booleans())
def test_a_fallback_is_there_and_gives_up_least_where_it_says_so(chance, explain):
    night = awkward_scenario(chance)
    result = sidings.solve(night, workers=1, explain=explain and chance.random() < 0.2)
    assert (result.fallback is None) == (result.plan is not None)
    if (fallback := result.fallback) is None:
        return
    assert_sound(night, fallback)
    lenient = evolve(night, allow_unparked=True)
    cuts = departing_units(night) - departing_units(fallback.scenario)
    if fallback.least:
        best, _ = Oracle(evolve(fallback.scenario, allow_unparked=True)).best()
        assert len(fallback.outside) == best["unparked"]
        if cuts:
            assert Oracle(lenient).best()[0] is None
        if cuts > 1:
            assert not any(Oracle(each).best()[0] for each in with_one_unit_less(lenient))


@given(chances, st.sampled_from([1, 2, 16]))
def test_the_first_draft_is_valid_however_little_it_looks_at(chance, most_tried):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Yard, "most_tried", most_tried)
        for _ in range(5):
            draft = first_draft(evolve(awkward_scenario(chance), allow_unparked=True))
            assert sidings.validate(draft.scenario, draft.plan).violations == ()


@given(chances)
def test_a_recovery_without_a_plan_has_a_fallback_that_keeps_the_past(chance):
    night = any_recovery(chance)
    for time_limit in (0, 60):
        result = sidings.solve(night, workers=1, time_limit=time_limit)
        if result.plan is not None:
            continue
        fallback = result.fallback
        assert_sound(night, fallback)
        # It is wrong for the recovery as written only in what it gives up.
        codes = {fault.code for fault in sidings.validate(night, fallback.plan).violations}
        assert not codes & {"past-changed", "failed-unit", "closed-track"}
        if fallback.least and fallback.scenario.recovery:
            best = RecoveryOracle(evolve(fallback.scenario, allow_unparked=True)).best_objective()
            assert len(fallback.outside) == best["unparked"]


@pytest.mark.parametrize("explain", [False, True])
@pytest.mark.parametrize(
    ("night", "outside", "cancelled", "shortened", "line"),
    [
        (FULL, 1, (), (), "stays outside from"),
        (
            scenario([300], [("1:00", "S"), ("2:00", "L")], [("4:00", "S"), ("5:00", "L")]),
            *(1, (), (), "keep 1 unit outside the yard (no less will do)."),
        ),
        (scenario([150], [("1:00", "LLL")], [("4:00", "LLL")]), 2, (), (), "until 04:00 (d1)"),
        (
            scenario([300], [("1:00", "S")], [("3:00", "L"), ("4:00", "SM")]),
            *(0, ("d1",), ("d2",), "04:00 d2 runs without M"),
        ),
        (BURIED, 0, ("d1",), (), "01:00 d1 is cancelled; it was to take L"),
        (
            scenario([Track("t1", 300, open="B")], [("1:00", "S")], [("4:00", "SS")]),
            *(1, (), ("d1",), "run 1 departure short and keep 1 unit outside"),
        ),
    ],
    ids=["room", "blocking", "long train", "no unit", "no time to move", "both"],
)
def test_each_cause_gives_up_what_it_must(night, outside, cancelled, shortened, line, explain):
    result = sidings.solve(night, explain=explain)
    fallback = result.fallback
    assert (result.status, result.plan, result.objective) == ("infeasible", None, {})
    assert_sound(night, fallback)
    assert (len(fallback.outside), fallback.least) == (outside, True)
    assert (fallback.cancelled, fallback.shortened) == (cancelled, shortened)
    assert fallback.scenario.allow_unparked == bool(outside)
    assert line in str(fallback)
    assert str(fallback).startswith("Fallback, not for the scenario as written")


def test_the_search_improves_on_the_first_draft():
    """The pass puts S on the long track, and then has no room for the pair."""
    night = scenario([200, 50], [("1:00", "S"), ("1:01", "LL"), ("1:02", "L")])
    assert len(first_draft(evolve(night, allow_unparked=True)).plan.unparked) == 2
    assert len(sidings.solve(night).fallback.outside) == 1


def test_a_fallback_that_gives_up_too_much_does_not_claim_to_be_least():
    night = scenario([200, 50], [("1:00", "S"), ("1:01", "LL"), ("1:02", "L")])
    fallback = sidings.solve(night, time_limit=0).fallback
    assert (len(fallback.outside), fallback.least) == (2, False)
    assert "less may do" in str(fallback)


def test_without_time_standing_units_are_moved_rather_than_trains_cancelled():
    result = sidings.solve(evolve(BURIED, start="0:00"), time_limit=0)
    assert (result.status, result.plan) == ("unknown", None)
    assert (result.fallback.cancelled, result.fallback.objective["moves"]) == ((), 1)
    assert result.fallback.scenario == result.scenario
    assert "gives up nothing" in str(result.fallback)


def test_without_time_a_train_still_leaves_as_it_came():
    night = scenario([100], [("1:00", "SS")], [("1:05", "SS")], split_time="0:30")
    assert sidings.solve(night, time_limit=0).fallback.scenario == night


def test_without_the_compiled_searches(monkeypatch):
    monkeypatch.setattr(solver, "is_compiled", lambda _: False)
    fallback = sidings.solve(scenario([150], [("1:00", "LLL")], [("4:00", "LLL")])).fallback
    assert (len(fallback.outside), fallback.least) == (2, True)


def never_deciding(monkeypatch, night, slices=math.inf):
    """Make the search of one scenario go on in vain, for so many slices."""
    prepare = kind.prepare

    def idle():
        done = 0
        while done < slices:
            done += 1
            yield 0.01

    def prepared(asked, control, start):
        solve = prepare(asked, control, start)
        return evolve(solve, tasks=[Task(idle(), name="idle")]) if asked is night else solve

    monkeypatch.setattr(kind, "prepare", prepared)


BLOCKED = scenario([200, 50], [("1:00", "S"), ("1:01", "LL")], [("3:00", "LL"), ("3:01", "S")])


def test_ctrl_c_gives_a_fallback_without_more_search(monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    never_deciding(monkeypatch, BLOCKED)
    result = sidings.solve(BLOCKED, progress=interrupt, time_limit=None)
    assert (result.status, result.stop) == ("unknown", "interrupt")
    assert_sound(BLOCKED, result.fallback)
    assert len(result.fallback.outside) == 1


def test_a_plan_found_beside_the_search_that_gives_up_nothing_is_the_plan(monkeypatch):
    never_deciding(monkeypatch, BLOCKED, slices=2)
    monkeypatch.setattr(standby, "_SHARE_ALONE", 0)
    monkeypatch.setattr(standby, "_SHARE_OF_CORES", 1e9)
    result = sidings.solve(BLOCKED, workers=1)
    assert (result.objective["unparked"], result.fallback) == (0, None)
    assert sidings.validate(BLOCKED, result.plan).valid


def test_the_search_beside_improves_the_fallback(monkeypatch):
    """After the trains of BLOCKED come two of which one is bound to block the other."""
    night = evolve(
        BLOCKED,
        arrivals=[*BLOCKED.arrivals, Train("a3", "5:00", ["L"]), Train("a4", "5:01", ["M"])],
        departures=[*BLOCKED.departures, Train("d3", "5:02", ["L"]), Train("d4", "5:03", ["M"])],
    )
    never_deciding(monkeypatch, night, slices=2)
    monkeypatch.setattr(standby, "_SHARE_ALONE", 0)
    monkeypatch.setattr(standby, "_SHARE_OF_CORES", 1e9)
    monkeypatch.setattr(search.YardFallbacks, "improve", lambda *_: None)
    assert len(sidings.solve(night, time_limit=0).fallback.outside) == 2
    fallback = sidings.solve(night, workers=1).fallback
    assert (fallback.least, len(fallback.outside)) == (True, 1)


def test_solves_that_need_no_fallback_do_no_work_for_one(monkeypatch):
    monkeypatch.setattr(search, "first_draft", lambda _: pytest.fail("a draft was made"))
    assert sidings.solve(NIGHT).fallback is None
    assert sidings.solve(FULL, fallback=False, explain=True).fallback is None
    assert sidings.solve(ShuntingModel(FULL, max_moves=0)).fallback is None
    assert sidings.solve(sidings.load("bohlin"), time_limit=0).fallback is None
    # A departure whose unit has failed runs without it, which is a plan.
    assert replanned("3:00", FailUnit("a1.1")).plan is not None
    assert replanned("1:30", CloseTrack("t1"), CloseTrack("t2"), fallback=False).fallback is None


def test_a_fallback_that_would_break_the_time_limit_is_left_out_with_a_warning(monkeypatch):
    monkeypatch.setattr(kind, "_REPLAY_SECONDS_A_UNIT", 5)
    result = sidings.solve(FULL, time_limit=1)
    assert (result.status, result.fallback) == ("infeasible", None)
    assert result.warnings == ("no time was left for a fallback; allow 40 s or more",)
    assert sidings.solve(FULL, time_limit=40).fallback is not None


def test_a_large_yard_gets_its_first_draft_while_a_long_slice_runs(monkeypatch):
    drafted, prepare = threading.Event(), kind.prepare

    def draft(lenient):
        drafted.set()
        return first_draft(lenient)

    def long_slice():
        assert drafted.wait(30)
        yield 0

    def prepared(asked, control, start):
        solve = prepare(asked, control, start)
        return evolve(solve, tasks=[Task(long_slice(), name="idle")]) if asked is BLOCKED else solve

    monkeypatch.setattr(kind, "_REPLAY_SECONDS_A_UNIT", 1)
    monkeypatch.setattr(kind, "prepare", prepared)
    monkeypatch.setattr(search, "first_draft", draft)
    monkeypatch.setattr(standby, "_SHARE_ALONE", 0)
    result = sidings.solve(BLOCKED)
    assert result.plan or result.fallback


def test_an_invalid_draft_is_reported_and_not_offered(monkeypatch):
    def without_its_last_action(lenient):
        draft = first_draft(lenient)
        return evolve(draft, plan=evolve(draft.plan, actions=draft.plan.actions[:-1]))

    monkeypatch.setattr(search, "first_draft", without_its_last_action)
    with pytest.raises(sidings.SolverBug, match="the fallback fails the replay"):
        sidings.solve(FULL, time_limit=0)


def test_a_long_list_is_cut_short_in_words_only():
    night = scenario([50], [(f"{hour}:00", [Unit("L", f"u{hour}")]) for hour in range(20)])
    fallback = sidings.solve(night).fallback
    assert len(fallback.outside) == 20
    assert str(fallback).endswith("from 10:00 (a11) until the end\n  - and 9 more units")


@pytest.mark.parametrize("name", ["near.json", "near.csv"])
def test_the_command_saves_a_fallback_only_as_one(run, name):
    sidings.save(FULL, "full.json")
    code, out, _ = run("solve", "full.json", "-o", "plan.json", "--save-fallback", name)
    assert (code, Path("plan.json").exists()) == (1, False)
    assert out.startswith("infeasible")
    assert "Fallback, not for the scenario as written: keep 1 unit outside" in out
    assert run("validate", "near-scenario.json", name)[0] == 0
    assert run("validate", "full.json", name)[0] == 1
    assert run("report", "near-scenario.json", name)[0] == 0


def test_json_and_the_report_have_the_fallback(run):
    sidings.save(FULL, "full.json")
    code, out, _ = run("solve", "full.json", "--json", "--save-fallback", "near.json")
    answer = json.loads(out)
    assert (code, answer["plan"], answer["objective"]) == (1, None, None)
    assert answer["fallback"]["plan"] == json.loads(Path("near.json").read_text())
    assert answer["fallback"]["outside"] == answer["fallback"]["plan"]["unparked"]
    assert json.loads(run("solve", "four-trains", "--json")[1])["fallback"] is None
    assert "--save-fallback" in run("solve", "full.json", "--no-explain")[1]
    assert run("report", "full.json")[0] == 1
    assert "stays outside from" in Path("report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "problem"),
    [
        (["--save-fallback", "x.json", "-o", "x.json"], "two outputs"),
        (["--save-fallback", "x.json", "-o", "x-scenario.json"], "two outputs"),
        (["--save-fallback", "full.json"], "is also the input"),
        (["four-trains", "--save-fallback", "x.json"], "is for one scenario"),
    ],
)
def test_a_fallback_is_not_saved_over_something_else(run, options, problem):
    sidings.save(FULL, "full-scenario.json")
    code, _, err = run("solve", "full-scenario.json", *options)
    assert code == 2
    assert problem in err


def test_replanning_from_the_command_line(run):
    sidings.save(NIGHT, "night.json")
    sidings.save(STACKED, "plan.json")
    sidings.save(ShuntingChanges([CloseTrack("t1"), CloseTrack("t2")]), "closed.json")
    options = ["--at", "1:30", "--changes", "closed.json", "--save-fallback", "near.json"]
    code, out, _ = run("replan", "night.json", "plan.json", *options)
    assert code == 1
    assert "a2.1 (L) stays outside from 02:00 (a2) until 04:00 (d1)" in out
    assert run("validate", "near-scenario.json", "near.json")[0] == 0
