"""Each rule of the hump yard, and the order of what happens at one time."""

import pytest
from attrs import evolve

import sidings
from sidings.hump import Allocation, Closure, Group, HumpPlan, HumpScenario, Track, Train
from sidings.validators.hump.faults import Code

FIGURE = sidings.load("bohlin")


def plan(*entries, **tracks):
    chosen = {"r1": "o2", "r2": "o1", "r3": "o2", "r4": "o2"} | tracks
    return HumpPlan(trains=[*(Allocation(*pair) for pair in chosen.items() if pair[1]), *entries])


def with_train(number, **fields):
    trains = list(FIGURE.trains)
    trains[number - 1] = evolve(trains[number - 1], **fields)
    return evolve(FIGURE, trains=trains)


FAULTS = {
    "unknown-train": (FIGURE, plan(r9="o1")),
    "unknown-track": (FIGURE, plan(r2="o9")),
    "missing-train": (FIGURE, plan(r2=None)),
    "repeated": (FIGURE, plan(Allocation("r2", "o1"))),
    "past-changed": (with_train(2, track="o1"), plan(r2="o2")),
    "track-too-short": (FIGURE, plan(r4="o1")),
    "track-taken": (with_train(3, time="5:00"), plan()),
    "closed-track": (evolve(FIGURE, closures=[Closure("o1", since="6:59")]), plan()),
    "no-pull-out": (evolve(FIGURE, setup_time="2:01"), plan()),
    "mixing-overflow": (evolve(FIGURE, mixing_length=19.99), plan()),
}


@pytest.mark.parametrize("code", Code)
def test_a_fault_gets_its_own_code_alone(code):
    assert {violation.code for violation in sidings.validate(*FAULTS[code]).violations} == {code}
    assert "invalid" in sidings.report(*FAULTS[code]).html


def test_the_limits_themselves_are_allowed():
    tight = evolve(
        FIGURE, setup_time="2:00", mixing_length=20, closures=[Closure("o1", since="7:00")]
    )
    assert sidings.validate(tight, plan()).objective == {"roll_ins": 2}
    assert sidings.validate(tight, plan()).valid


def test_the_replay_has_every_movement():
    trace = sidings.validate(FIGURE, plan(r1="o1", r2="o1")).trace
    steps = [(step.time.seconds // 3600, step.kind) for step in trace.steps if step.train == "r2"]
    assert steps == [(1, "mix"), (3, "mix"), (4, "return"), (6, "pull-out"), (7, "depart")]
    assert [(each.cars, each.load) for each in trace.pull_outs] == [(2, 2000), (2, 2000), (1, 2000)]
    assert trace.roll_ins == 5


def test_cars_that_no_pull_out_reaches_are_named():
    (violation,) = sidings.validate(FIGURE, plan(r3="o1")).violations
    assert violation.message == (
        "08:00 r3 leaves 1 car on the mixing track: "
        "there is no pull-out after it gets track o1 at 07:00"
    )


def one_train(groups, train=None, **rules):
    """The verdict on a train that leaves the only track at 09:00."""
    trains = [Train("a", "9:00", groups, **train or {})]
    scenario = HumpScenario(tracks=[Track("1", 100)], trains=trains, **rules)
    return sidings.validate(scenario, HumpPlan(trains=[Allocation("a", "1")]))


@pytest.mark.parametrize(("start", "valid"), [("4:00", False), ("4:01", True)])
def test_the_mixing_track_is_judged_from_the_start_on(start, valid):
    rules = {"start": start, "mixing_length": 10, "pull_outs": ["4:00"]}
    verdict = one_train([Group("1:00", 1, 20)], {"track": "1", "since": "3:00"}, **rules)
    assert (verdict.valid, verdict.objective) == (valid, {"roll_ins": 1})


def test_no_train_takes_a_track_over_before_the_start():
    verdict = one_train([Group("1:00", 2, 20)], start="2:00", pull_outs=["4:00"])
    assert (verdict.valid, verdict.objective) == (True, {"roll_ins": 2})


def test_earlier_roll_ins_count():
    assert one_train([Group("1:00", 2, 20, roll_ins=3)]).objective == {"roll_ins": 6}


def test_groups_may_be_listed_in_any_order():
    groups = [Group("5:00", 1, 20), Group("1:00", 2, 20)]
    verdict = one_train(groups, closures=[Closure("1", until="2:00")], pull_outs=["4:00"])
    assert verdict.objective == {"roll_ins": 2}
