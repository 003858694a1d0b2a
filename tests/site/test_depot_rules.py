"""The validator on waiting, closures, sectional release, staff and lateness."""

import pytest
from attrs import evolve

import sidings
from sidings.site import Arrive, Closure, Depart, Person, SitePlan, Task, Unit
from tests.site.depot_rules import ANN, BOB, BOUNDARIES, clean, drive, in_and_out, needing
from tests.site.limits import PARKING_GATEWAY, UNCLEAN, T, at, go, yard


def judged(scenario, actions):
    return sidings.validate(scenario, SitePlan(actions=actions))


@pytest.mark.parametrize("name", BOUNDARIES)
def test_a_plan_is_valid_at_the_limit_of_a_rule_and_has_one_fault_beyond_it(name):
    code, case = BOUNDARIES[name]
    assert judged(*case(0)).violations == ()
    assert [each.code for each in judged(*case(1)).violations] == [code]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        (
            "a_train_leaves_as_its_track_closes",
            "00:59:59 x+y is on 1, which is closed from 00:59:59 to 09:00",
        ),
        ("a_move_begins_as_its_last_track_opens", "01:00 x is left on spur, which is closed from"),
        ("a_move_ends_as_traffic_comes", "needs w1, which is held by goods from 00:02:59 to 01:00"),
        ("a_switch_is_given_up_once_it_is_passed", "x from in to spur, until 00:01:30"),
        ("nobody_stands_for_two_skills", "each for mop and fit, but has Ann (mop, fit) and Bob"),
        ("the_usual_walk", "Ann, who has 1 min 39 s to walk from spur to 2, and needs 1 min 40 s"),
        ("a_train_departs_as_the_overtime_ends", "d1 is past the end of the overtime, 02:59:59"),
        ("only_a_late_night_has_overtime", "lasts until 01:02:30, past the end, 01:00"),
    ],
)
def test_a_fault_is_told_in_plain_words(name, message):
    [violation] = judged(*BOUNDARIES[name][1](1)).violations
    assert message in violation.message


@pytest.mark.parametrize(
    ("delays", "trains", "minutes"),
    [((0, 0), 0, 0), ((1, 0), 1, 1), ((0, 60), 1, 1), ((0, 61), 1, 2), ((30, 30), 2, 2)],
)
def test_each_delay_is_rounded_up_by_itself(delays, trains, minutes):
    verdict = judged(*in_and_out(T + delays[0], 2 * T + delays[1]))
    assert list(verdict.objective.items()) == [
        ("late_trains", trains),
        ("late_minutes", minutes),
        ("tasks_undone", 0),
        ("moves", 2),
    ]


def test_late_trains_and_undone_tasks_are_named():
    tasks = [Task("clean", "0:10"), Task("wash", "0:10"), Task("wax", "0:10", optional=True)]
    come, leave = [(T, [Unit("S", tasks=tasks)])], [(2 * T, "S")]
    scenario = yard("2: c", PARKING_GATEWAY, come, leave, allow_late=True, end=2 * T)
    verdict = judged(scenario, [Arrive("a1", time="1:02:30"), Depart("d1", ["a1.1"], time="2:05")])
    assert (verdict.valid, verdict.objective["tasks_undone"]) == (True, 3)
    assert list(map(str, (*verdict.late, *verdict.undone))) == [
        "train a1 arrives 2 min 30 s late",
        "train d1 departs 5 min late",
        "unit c stays without its clean",
        "unit a1.1 leaves in train d1 without its clean",
        "unit a1.1 leaves in train d1 without its wash",
    ]
    assert verdict.warnings == (
        "optional tasks are left undone: wax of a1.1",
        "the night runs until 02:05, which is 5 min past its end",
    )
    data = verdict.to_dict()
    late = {"train": "a1", "action": "arrive", "due": "01:00", "time": "01:02:30", "minutes": 3}
    assert data["late"][0] == late
    assert data["undone"][1] == {"unit": "a1.1", "task": "clean", "train": "d1"}


@pytest.mark.parametrize(("departure", "warnings"), [(2 * T, 0), (3 * T, 1), (3 * T + 1, 0)])
def test_only_a_night_that_ends_within_its_overtime_is_warned_of(departure, warnings):
    verdict = judged(*in_and_out(T + 1, departure, end=2 * T, overtime=at(T)))
    assert len(verdict.warnings) == warnings


def test_without_allow_late_a_late_train_brings_no_overtime():
    scenario = yard(come=[(T, [UNCLEAN])], end=T)
    verdict = judged(scenario, [Arrive("a1", time="1:01"), go(T + 60, "a1.1", "in", "1")])
    codes = [each.code for each in verdict.violations]
    assert codes == ["task-undone", "not-on-time", "out-of-hours"]
    assert verdict.objective == {"moves": 1}


def test_a_late_arrival_lets_the_next_come_first():
    scenario = yard(come=[(T, "S"), (T + 60, "S")], allow_late=True)
    first = [Arrive("a2"), go(T + 60, "a2.1", "in", "1")]
    assert judged(scenario, [*first, Arrive("a1", time="2:00"), go(2 * T, "a1.1", "in", "2")])


def test_everybody_has_a_duty_list():
    scenario = needing("drive", staff=[ANN, BOB], lines="2: y", walking_time=at(90))
    verdict = judged(scenario, [drive("Ann", 720, "y", "2", "spur"), clean(0, "c1", "Ann")])
    assert verdict.valid
    keys = ("time", "until", "origin", "destination", "what", "units", "walk")
    duties = [
        ("00:00", "00:10", "1", "1", "clean", ["c1"], "00:00"),
        ("00:12", "00:14:30", "2", "spur", "drive", ["y"], "00:01:30"),
    ]
    assert verdict.to_dict()["duties"] == {
        "Ann": [dict(zip(keys, duty, strict=True)) for duty in duties],
        "Bob": [],
    }


def test_a_person_stays_busy_until_the_longest_duty_ends():
    scenario = needing("", staff=[ANN], lines="2: y")
    moves = [drive("Ann", 0, "y", "2", "spur"), drive("Ann", 400, "y", "spur", "2")]
    verdict = judged(scenario, [clean(0, "c1", "Ann"), *moves])
    assert [each.code for each in verdict.violations] == ["staff-busy"] * 2


def test_a_duty_for_a_unit_that_is_not_there_is_one_fault():
    verdict = judged(yard(staff=[ANN]), [clean(T, "q", "Ann")])
    assert [each.code for each in verdict.violations] == ["unknown-unit"]


def test_a_hasty_move_holds_nothing_after_its_end():
    scenario = yard("in: x, 2: y", PARKING_GATEWAY, sectional_release=True)
    verdict = judged(scenario, [go(0, "x", "in", "spur", takes=30), go(30, "y", "2", "in")])
    assert [each.code for each in verdict.violations] == ["too-fast"]


def test_a_skill_that_nobody_has_is_a_warning():
    scenario = needing("mop fit", staff=[Person("Ann", skills=["fit"])])
    assert scenario.warnings == ("no member of staff has the skill 'drive' or 'mop'",)
    assert evolve(scenario, staff=[]).warnings == ()


@pytest.mark.parametrize(
    ("spans", "is_valid"),
    [
        ([(2 * T, 3 * T), (0, T), (T + 150, T + 151)], True),
        ([(0, 2 * T), (1, 2), (3, 4), (3 * T, 4 * T)], False),
        ([(0, 10), (5, T + 1), (2 * T, 3 * T)], False),
        ([(T, T + 1), (T + 2, T + 3)], False),
    ],
)
def test_a_move_among_many_closures_is_at_fault_once_at_most(spans, is_valid):
    closures = [Closure("e", at(since), at(until)) for since, until in spans]
    verdict = judged(yard("1: x", closures=closures), [go(T, "x", "1", "spur")])
    assert len(verdict.violations) == (not is_valid)
