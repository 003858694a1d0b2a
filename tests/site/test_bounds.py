"""Each bound and proof by itself, against plans that are known to be valid."""

import pytest
from attrs import evolve

import sidings
from sidings.site import Closure, Gateway, Hours, Person, SitePlan, Task, Unit
from tests.site.depot_rules import BOUNDARIES
from tests.site.known import surveyed
from tests.site.sites import site

SHORT_TRACKS = {name: {"length": 199} for name in ("1", "2", "spur")}
WAITING = {"gateways": [Gateway("west", "in", waiting=True)]}


@pytest.mark.parametrize("allow_late", [False, True])
@pytest.mark.parametrize("name", BOUNDARIES)
def test_no_quick_proof_denies_a_plan_at_the_limit_of_a_depot_rule(name, allow_late):
    scenario, actions = BOUNDARIES[name][1](0)
    scenario = evolve(scenario, allow_late=scenario.allow_late or allow_late)
    plan, job = SitePlan(actions=actions), surveyed(scenario)
    score = tuple(sidings.validate(scenario, plan).objective.values())
    assert job.score(plan) == score
    assert job.state.reasons == ()
    assert job.state.lower_bound <= score


def needing(task, *skills):
    return [Unit("S", tasks=[Task(task, "0:30", skills=skills)])]


@pytest.mark.parametrize(
    ("scenario", "bound"),
    [
        (site([("1:00", "S")], [("2:00", "S")]), (0, 0, 0, 2)),
        (site([("1:00", "S")], [("2:00", "S")], **WAITING), (0, 0, 0, 0)),
        (
            site([("1:00", "S"), ("1:30", "L")], [("2:00", "S"), ("3:00", "L")], **WAITING),
            (0, 0, 0, 4),
        ),
        (site([("1:00", needing("wash"))], [("2:00", "S")]), (0, 0, 1, 2)),
        (site([("1:00", needing("clean"))], [("1:30", "S")]), (0, 0, 1, 2)),
        (site([("1:00", "S"), ("1:02", "S")]), (1, 1, 0, 2)),
        (site([("2:00", "S")], [("1:00", "S")]), (1, 1, 0, 0)),
        (site([("1:00", "S")], closures=[Closure("in", "0:30", "1:30")]), (1, 1, 0, 1)),
    ],
)
def test_the_survey_bounds_all_four_keys(scenario, bound):
    assert surveyed(evolve(scenario, allow_late=True)).state.lower_bound == bound


@pytest.mark.parametrize(
    ("scenario", "reason"),
    [
        (site([("1:00", "LLL")]), "is longer than it: 300 m against 200 m"),
        (
            site([("1:00", "S")], [("2:00", "SS")]),
            "need 2 units of type S, but the site gets only 1",
        ),
        (site([("1:00", "LL")] * 5), "1000 m of units never depart, and the site has only 900 m"),
        (site([("1:00", "S")], parts={"w1": {"electrified": False}}), "w1, not electrified"),
        (site([("1:00", "S")], [("2:00", "L")]), "need 1 unit of type L"),
        (
            site([("1:00", "S"), ("2:00", "D")], [("3:00", "SD")]),
            "03:00 train d1 must be joined from several trains, but the families D and E cannot be",
        ),
        (
            site([("1:00", "L"), ("2:00", "L")], [("3:00", "LL")], SHORT_TRACKS),
            "but no parking track is 200 m long",
        ),
    ],
)
def test_what_lateness_cannot_mend_is_explained(scenario, reason):
    scenario = evolve(scenario, allow_late=True)
    assert reason in surveyed(scenario).state.reasons[0]


@pytest.mark.parametrize(
    ("staff", "reason"),
    [
        ([Person("Ann")], "takes 1 of the staff with the skill mop, but there are 0"),
        ([Person("Ann", skills=["mop"])], "no member of staff has the skill drive"),
        (
            [Person("Ann", skills=["mop", "drive"], shifts=[Hours("0:00", "1:29")])],
            "after 01:00 too few of them are on shift for 30 min",
        ),
    ],
)
def test_a_lack_of_staff_is_explained(staff, reason):
    assert (
        reason in surveyed(site([("1:00", needing("clean", "mop"))], staff=staff)).state.reasons[0]
    )


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"closures": [Closure("w1", "1:02", "1:30")]}, "w1 is closed from 01:02 to 01:30"),
        ({"staff": [Person("Ann", shifts=[Hours("0:00", "1:02")])]}, "no driver is on shift"),
    ],
)
def test_a_train_that_may_not_wait_and_cannot_go_on_is_explained(fields, reason):
    [found] = surveyed(site([("1:00", "S")], **fields)).state.reasons
    assert found == f"01:00 train a1 may not wait on in, and has no way on from it then: {reason}"
    assert surveyed(site([("1:00", "S")], **fields, **WAITING)).state.reasons == ()
