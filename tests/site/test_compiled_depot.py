"""The compiled search alone under the optional rules: by hand, by the replay and by the oracle."""

import random
from datetime import timedelta

import pytest
from attrs import evolve

import sidings
from sidings.site import (
    Closure,
    Facility,
    Gateway,
    Hours,
    Join,
    Passing,
    Person,
    Service,
    Standing,
    Task,
    Train,
    Unit,
)
from sidings.testing.site import DEPOT_FEATURES, FEATURES
from sidings.testing.site.strategies import drawn_case, hurried
from tests.site.depot_rules import BOUNDARIES
from tests.site.oracle import Oracle, TooLarge
from tests.site.searching import objectives_found, plans_found
from tests.site.sites import site, tiny_site

WAITING = [Gateway("west", "in", waiting=True)]
ANN, BOB = Person("Ann"), Person("Bob")
MOP = Person("Mo", skills=["mop"], shifts=[Hours("2:00", "2:10")])
FAR_SHED = [Facility("shed", tracks=["spur"], tasks=["clean"], capacity=2)]
SHORT_GATEWAY = {"in": {"length": 100}}
ONLY_TRACK_1 = {"2": {"electrified": False}}


def dirty(name="S", **more):
    return Unit(name, tasks=[Task("clean", "0:10", **more)])


def in_and_out(unit="S", **fields):
    """One unit that comes at 1:00 and goes at 3:00."""
    return site([("1:00", [unit])], [("3:00", "S")], **fields)


def close_arrivals(gap, **fields):
    """The second train's route is free 2:30 after the first arrives, or 1:30 part by part."""
    return site([("1:00", "S"), (timedelta(hours=1, seconds=gap), "S")], **fields)


# Each site has its best objective, or None if it has no plan.
CASES = {
    "a second train cannot follow at once": (close_arrivals(60), None),
    "unless it may wait on its gateway": (
        close_arrivals(60, gateways=WAITING, parts=SHORT_GATEWAY),
        (1,),
    ),
    "or is held outside": (close_arrivals(60, allow_late=True), (1, 2, 0, 2)),
    "a switch is given up as soon as it is passed": (
        close_arrivals(90, sectional_release=True),
        (2,),
    ),
    "but no sooner": (close_arrivals(89, sectional_release=True), None),
    "a waiting train makes way for the next": (
        site([("1:00", "S"), ("1:02", "L")], [("2:00", "S"), ("3:00", "L")], gateways=WAITING),
        (4,),
    ),
    "a departure waits for its unit": (
        site([("1:00", "S")], [("1:00", "S")], allow_late=True),
        (1, 2, 0, 0),
    ),
    "a task is left undone rather than make a train late": (
        site([("1:00", [dirty()])], [("1:10", "S")], allow_late=True),
        (0, 0, 1, 2),
    ),
    "one train is made late to get the overtime": (
        site([("1:00", "S")], end="1:01", allow_late=True),
        (1, 1, 0, 1),
    ),
    "a train leaves a track that closes": (
        in_and_out(
            parts=ONLY_TRACK_1,
            closures=[Closure("1", "2:00", "2:30"), Closure("spur", "0:00", "1:30")],
        ),
        (3,),
    ),
    "no move crosses passing traffic": (
        in_and_out(passing=[Passing("goods", ["w1"], "2:58", "2:59")]),
        None,
    ),
    "a train is not left on a track that closes later": (
        site(
            standing=[Standing(track="stub", units=["D"])],
            closures=[Closure("stub", "9:00", "9:30")],
            end="2:00",
        ),
        (2,),
    ),
    "a move needs a driver on duty": (
        in_and_out(staff=[Person("Ann", shifts=[Hours("0:00", "2:59")])]),
        None,
    ),
    "a driver cannot walk back in time": (
        close_arrivals(300, staff=[ANN], walking_time="0:03"),
        None,
    ),
    "but a second driver can step in": (
        close_arrivals(300, staff=[ANN, BOB], walking_time="0:03"),
        (2,),
    ),
    "a task waits for its skill": (in_and_out(dirty(skills=["mop"]), staff=[ANN, MOP]), (2,)),
    "one person does not count twice": (
        in_and_out(dirty(skills=["mop", "mop"]), staff=[ANN, MOP], allow_late=True),
        (0, 0, 1, 2),
    ),
    "a train is serviced as a whole before it is split": (
        site(
            [("1:00", [dirty(), dirty("L")])],
            [("3:00", "L"), ("4:00", "S")],
            {"spur": {"parking": False}},
            facilities=FAR_SHED,
        ),
        (4,),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_search_finds_the_best_plan_that_a_rule_leaves(name):
    scenario, best = CASES[name]
    assert min(objectives_found(scenario, seeds=2, turns=8), default=None) == best


def test_strangers_are_joined_to_share_a_move():
    """Both must leave the spur before it closes, and can depart only from track 1."""
    standing = [Standing(track="spur", units=[name]) for name in "SL"]
    closures = [Closure("spur", "0:30", "9:00")]
    scenario = site([], [("2:00", "S"), ("3:00", "L")], standing=standing, closures=closures)
    assert min(objectives_found(scenario, turns=12)) == (3,)
    *_, plan = plans_found(scenario, turns=12)
    assert any(isinstance(action, Join) for action in plan.actions)
    assert min(objectives_found(evolve(scenario, simple_shunting=True), turns=12)) == (4,)


@pytest.mark.parametrize(("track", "is_done"), [("2", True), ("stub", False)])
def test_an_optional_task_is_done_where_the_train_can_get_it(track, is_done):
    """The unit is electric, and the stub is not electrified."""
    shed = Facility("shed", tracks=[track], tasks=["clean"])
    scenario = in_and_out(dirty(optional=True), facilities=[shed])
    *_, plan = plans_found(scenario)
    assert sidings.validate(scenario, plan).objective == {"moves": 2}
    assert any(isinstance(action, Service) for action in plan.actions) == is_done


def test_no_move_is_made_for_an_optional_task():
    scenario = site([("1:00", [dirty(optional=True)])], gateways=WAITING)
    assert min(objectives_found(scenario)) == (0,)
    assert not any(isinstance(each, Service) for each in [*plans_found(scenario)][-1].actions)


@pytest.mark.parametrize("seed", range(3))
def test_a_hopeless_timetable_still_gets_a_plan_with_lateness(seed):
    """Three times what the site can hold arrives at once, and leaves at once in other trains."""
    chance = random.Random(seed)
    types = chance.choices("SL", k=24)
    arrivals = [("1:00", types[n : n + 2]) for n in range(0, 24, 2)]
    chance.shuffle(types)
    departures = [("1:00", types[n : n + 2]) for n in range(0, 24, 2)]
    scenario = site(arrivals, departures, end="2:00", allow_late=True, staff=[ANN])
    assert objectives_found(scenario, turns=6, work=400_000)


@pytest.mark.parametrize("name", BOUNDARIES)
@pytest.mark.parametrize("beyond", [0, 1])
def test_plans_are_valid_on_both_sides_of_each_limit(name, beyond):
    scenario, _ = BOUNDARIES[name][1](beyond)
    for plan in plans_found(scenario, turns=3, work=10_000):
        assert sidings.validate(scenario, plan).violations == ()


@pytest.mark.parametrize("rule", [*DEPOT_FEATURES, "all"])
def test_random_sites_that_have_a_plan_get_a_valid_one(rule):
    features = (*FEATURES, *(DEPOT_FEATURES if rule == "all" else [rule]))
    sites = [drawn_case(random.Random(seed), features, 8).scenario for seed in range(12)]
    missed = [each for each in sites if each.fleet and not objectives_found(each, turns=5)]
    assert len(missed) <= 1


@pytest.mark.parametrize("is_simple", [False, True])
def test_hurried_sites_get_valid_plans_with_lateness(is_simple):
    planned = 0
    for seed in range(15):
        chance = random.Random(seed)
        scenario = hurried(chance, drawn_case(chance, (*FEATURES, "waiting", "optional"), 8))
        scenario = evolve(scenario, allow_late=True, simple_shunting=is_simple)
        planned += not scenario.fleet or bool(objectives_found(scenario, turns=5))
    assert planned >= (8 if is_simple else 15)


@pytest.mark.parametrize("rule", DEPOT_FEATURES)
def test_the_search_mostly_meets_the_exhaustive_search_and_never_beats_it(rule):
    met = []
    for seed in range(8):
        scenario = tiny_site(random.Random(seed), [rule])
        try:
            best = Oracle(scenario).best(3000)
        except TooLarge:
            continue
        found = min(objectives_found(scenario, turns=6), default=None)
        if best is None:
            assert found is None
        elif scenario.fleet:
            assert found is None or found >= tuple(best.objective.values())
            met.append(found == tuple(best.objective.values()))
    assert sum(met) >= max(1, len(met) - 1)


def test_a_seed_repeats_its_plans():
    arrivals = [Train(f"a{n}", f"1:{n}0", ["S", "L"]) for n in range(3)]
    scenario = evolve(site(allow_late=True, staff=[ANN, BOB]), arrivals=arrivals)
    assert list(plans_found(scenario)) == list(plans_found(scenario)) != []
