"""What a site without a plan is offered: lateness on request, a fallback, and cures."""

import json
from itertools import islice

import pytest

import sidings
from sidings.cpmodels.runtime.control import Control
from sidings.kinds import kind_of
from sidings.site import Closure, Facility, Hours, Passing, Person, Remaining, Task, Unit
from sidings.site.easings import easings
from sidings.site.shortages import within_means
from tests.site.sites import DIRTY, site

# Both trains need w1 at once, and neither can wait on the gateway.
CLASH = site([("1:00", "S"), ("1:01", "S")], [("3:00", "S"), ("4:00", "S")])


def solve(scenario, **options):
    return sidings.solve(scenario, workers=1, time_limit=30, **options)


def test_allow_late_plans_the_night_and_names_the_late_train():
    result = solve(CLASH, allow_late=True, stall_limit=0.3)
    assert [(late.train, late.minutes) for late in result.late] == [("a2", 2)]
    assert sidings.validate(result.scenario, result.plan).valid
    assert not sidings.validate(CLASH, result.plan).valid


def test_allow_late_is_only_for_sites():
    with pytest.raises(
        sidings.InputError, match='allow_late: is for a site, not for kind "shunting"'
    ):
        sidings.solve(sidings.load("four-trains"), allow_late=True)


def test_an_infeasible_site_keeps_its_status_and_exit_code_and_gets_a_fallback(run):
    sidings.save(CLASH, "clash.json")
    options = "--no-explain -o plan.json --save-fallback near.csv --json"
    code, out, _ = run("solve", "clash.json", *options.split())
    answer = json.loads(out)
    assert (code, answer["status"], answer["plan"]) == (1, "infeasible", None)
    assert [late["train"] for late in answer["fallback"]["late"]] == ["a2"]
    assert "run 1 train late by 2 min in all" in answer["fallback"]["text"]
    assert run("validate", "near-scenario.json", "near.csv")[0] == 0
    assert run("validate", "clash.json", "near.csv")[0] == 1
    assert run("validate", "clash.json", "near.csv", "--allow-late")[0] == 0


def test_a_task_that_cannot_be_done_is_left_undone_and_no_less_will_do():
    fallback = solve(site([("3:00", [Unit("S", "x", tasks=DIRTY)])])).fallback
    assert [(task.unit, task.task) for task in fallback.undone] == [("x", "clean")]
    assert (fallback.late, fallback.least) == ((), True)


def test_what_no_lateness_can_help_is_cut():
    night = site([("1:00", "SS"), ("1:30", "LLL")], [("3:00", "SSS"), ("4:00", "L")])
    fallback = solve(night).fallback
    assert fallback.outside == ("a2.1", "a2.2", "a2.3")
    assert (fallback.shortened, fallback.cancelled, fallback.least) == (("d1",), ("d2",), False)
    assert sidings.validate(fallback.scenario, fallback.plan).valid


def test_a_demanded_unit_goes_to_its_train_and_departures_go_before_what_remains():
    night = site(
        [("1:00", ["S", Unit("S", "x")])],
        [("2:00", "SS"), ("3:00", [Unit("S", "x")])],
        remaining=[Remaining(units=["S"])],
    )
    cut = within_means(night)
    assert ([len(train.units) for train in cut.departures], cut.remaining) == ([1, 1], ())


def test_spare_units_for_which_there_is_no_room_are_turned_away_from_the_last():
    night = site([(f"{hour}:00", "LL") for hour in range(1, 6)])
    assert [train.name for train in within_means(night).arrivals] == ["a1", "a2", "a3"]


def test_a_site_that_no_lateness_can_help_says_why_it_has_no_fallback():
    result = solve(site([("1:00", "S")], parts={"w1": {"electrified": False}}))
    assert (result.status, result.fallback) == ("infeasible", None)
    assert "no lateness would give a plan" in result.warnings[-1]


def test_a_search_that_ends_unknown_leaves_a_fallback_and_cures():
    closed = site([("1:00", "S")], closures=[Closure("w1", "0:30", "1:30")])
    fallbacks, control = kind_of(closed).fallbacks(closed), Control(30)
    list(islice(fallbacks.turns(control, True), 12))
    assert fallbacks.gather(True) is None
    fallback = fallbacks.finish(False, sidings.validate)
    assert [(late.train, late.minutes) for late in fallback.late] == [("a1", 30)]
    cures = fallbacks.cures(fallback, False)
    assert [cure.code for cure in cures] == ["allow-late", "allow-waiting", "open-parts"]


def test_without_time_there_is_no_fallback_and_a_warning_says_so():
    result = sidings.solve(CLASH, time_limit=0)
    assert (result.plan, result.fallback) == (None, None)
    assert "no fallback was found in time" in result.warnings[-1]


def test_an_infeasible_site_gets_the_least_cure_with_a_valid_plan():
    night = site([("1:00", "LLL")], parts={"1": {"length": 300}})
    cures = {cure.code: cure for cure in solve(night, explain=True).explanation.cures}
    assert {code: cure.amount for code, cure in cures.items()} == {
        "cut-trains": 3,
        "lengthen-gateways": 100,
    }
    assert all(sidings.validate(cure.scenario, cure.plan).valid for cure in cures.values())


ONE, TWO = ([("1:00", [Unit("S", tasks=DIRTY)] * n)] for n in (1, 2))
CLEANED = [("1:00", [Unit("S", tasks=[Task("clean", "0:10", skills=["clean"])])])]


def shed(until):
    return [Facility("shed", tracks=["1"], tasks=["clean"], hours=[Hours("1:00", until)])]


# A unit that comes at 1:00 is on track 1 at 1:02:30, and its cleaning takes ten minutes.
@pytest.mark.parametrize(
    ("night", "code", "amount"),
    [
        (site(ONE, passing=[Passing("9", ["w1"], "0:30", "1:30")]), "divert-traffic", 1),
        (site(ONE, staff=[Person("Ann", skills=["clean"])]), "add-drivers", 1),
        (site(CLEANED, staff=[Person("Ann")]), "add-staff", 1),
        (site(ONE, staff=[Person("Ann", shifts=[Hours("1:05", "2:00")])]), "longer-shifts", 5),
        (site(ONE, facilities=shed("1:09")), "longer-hours", 4),
        (site(ONE, end="1:05"), "later-end", 8),
        (site(TWO, facilities=shed("1:15")), "facility-capacity", 1),
        (site([(f"{n}:00", "LL") for n in range(1, 5)]), "lengthen-all-tracks", 100),
        (site([("1:00", "S"), ("1:01:30", "S")]), "sectional-release", 1),
    ],
)
def test_each_easing_gives_a_plan_that_the_site_itself_does_not_allow(night, code, amount):
    (easing,) = (each for each in easings(night) if each.code == code)
    plan = solve(easing.eased(amount), first_plan=True).plan
    assert sidings.validate(easing.eased(amount), plan).valid
    assert not sidings.validate(night, plan).valid
