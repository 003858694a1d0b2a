"""Rules 9 to 13 in the exact model, the bounds and the shortcuts, and rules that none knows."""

from random import Random

import pytest
from attrs import asdict, frozen
from hypothesis import given

import sidings
from sidings import ShuntingScenario, Standing, Track
from sidings.cpmodels.shunting import known, prices, stacks
from sidings.cpmodels.shunting.bounds import packing, windows
from sidings.cpmodels.shunting.bounds.needs import Needs
from sidings.cpmodels.shunting.mirror import can_mirror
from sidings.cpmodels.shunting.parking.instance import as_parking
from sidings.cpmodels.shunting.prechecks import precheck
from tests.shunting import alone
from tests.shunting.oracle import Oracle
from tests.shunting.restricted_yards import EDGES, X, on_tracks, restricted_yards, solved, yard
from tests.shunting.strategies import make_parking, with_depot_rules
from tests.shunting.yards import new_job, work_on

CHECKS = (
    alone.the_model_has_the_optimum,
    alone.counting_and_packing_prove_nothing_false,
    alone.no_window_needs_more_moves_than_the_plan_makes_in_it,
    alone.one_pass_makes_only_valid_drafts,
)


@given(restricted_yards())
def test_the_model_the_bounds_and_the_one_pass_agree_with_the_oracle(night):
    best, plan = Oracle(night).best()
    for check in CHECKS:
        check(night, best, plan)


@pytest.mark.parametrize("name", EDGES)
def test_they_are_right_at_the_edge_of_a_rule(name):
    for check in CHECKS:
        check(*solved(name))


def test_branch_and_price_agrees_with_the_oracle():
    for chance in map(Random, range(60)):
        night = with_depot_rules(chance, make_parking(chance, 5), ("barred", "closures", "track"))
        alone.branch_and_price_proves_the_optimum(night, *Oracle(night).best())


def test_a_plan_with_a_move_after_the_last_train_can_be_made_robust():
    night, best, _ = solved("a move after the last train")
    assert sidings.solve(night, robust=True, workers=1).objective == best


def test_the_trains_before_a_dead_end_are_refuted():
    """The two trains must share t1, and there is time to move only one of the first one's units."""
    arrivals = [(0, "S"), (20, "SS"), (24, "L")]
    job = new_job(on_tracks(yard([100, 200], arrivals, []), a2="t1", a3="t1"))
    job.dead_end = 2
    assert work_on(job, windows.refute_dead_ends(job), slices=3).reasons == (
        "00:20 the trains from a2 to a3 have no plan, however the yard stands before then",
    )


BARRED = Track("t1", 100, barred=["S"])
REASONS = {
    "a1 must use track t1, from which type S is barred": on_tracks(
        yard([BARRED, 50], [(0, "S")], []), a1="t1"
    ),
    "a1 must use track t1, which is closed then": on_tracks(
        yard([50, 50], [(5, "S")], [], [("t1", 5, 9)]), a1="t1"
    ),
    "a1 must use track t2, which takes 50 m, but the train is 100 m long": on_tracks(
        yard([100, 50], [(0, "L")], []), a1="t2"
    ),
    "long enough are closed, or bar a unit of it": yard([BARRED], [(0, "S")], []),
    "its type is barred from all of them": yard([BARRED], [], [], standing=[Standing(units=["S"])]),
    "00:20 once a track has closed, the yard must hold 100 m of units on 50 m of open track": yard(
        [50, 50], [(0, "S"), (1, "S")], [], [("t1", 20, 30)]
    ),
    "among the tracks (150 m) that do not bar them, there is no room for 1": yard(
        [BARRED, 50], [(0, "S"), (1, "S")], []
    ),
    "00:20 unit x comes back, but no departure is left": yard([100], [(0, [X]), (20, [X])], []),
    "it closes before a move or a train could take them away": yard(
        [50, 50], [(10, "S")], [], [("t1", 11, 12)], standing=[Standing(track="t1", units=["S"])]
    ),
}


@pytest.mark.parametrize("reason", REASONS)
def test_counting_and_packing_say_which_rule_leaves_no_plan(reason):
    job = new_job(REASONS[reason])
    assert reason in (precheck(job) or work_on(job, packing.pack_peaks(job)).reasons)[0]


@frozen(kw_only=True)
class WithDrivers(ShuntingScenario):
    drivers: int | None = None


def with_a_new_field(night, drivers=2):
    given = asdict(night, recurse=False)
    return WithDrivers(**given, drivers=drivers)


def test_the_solver_refuses_a_field_that_it_does_not_know():
    night = yard([50], [(0, "S")], [])
    assert new_job(with_a_new_field(night, drivers=None)).problem == new_job(night).problem
    with pytest.raises(sidings.InputError, match="drivers: can be validated, but the solver"):
        new_job(with_a_new_field(night))


def at_a_dead_end(job):
    job.dead_end = 2
    return next(windows.refute_dead_ends(job), None)


BURIED = yard([120, 70], [(0, "MS")], [(20, "M"), (21, "S")])
CROWDED = yard([70, 70], [(0, "S"), (1, "S"), (2, "S"), (3, "L")], [])
SHORTCUTS = {
    "mirror": (BURIED, lambda job: can_mirror(job.problem)),
    "parking": (yard([50], [(0, [X])], [(9, [X])]), lambda job: as_parking(job.problem)),
    "stacks": (BURIED, lambda job: stacks.tasks(job, 1)),
    "prices": (BURIED, lambda job: prices.can_be_priced(job.problem, job.compiled(job.problem))),
    "prechecks": (CROWDED, precheck),
    "packing": (CROWDED, lambda job: list(packing.pack_peaks(job))),
    "rigid windows": (BURIED, lambda job: list(windows.refute_rigid_stretches(job))),
    "dead ends": (BURIED, at_a_dead_end),
    "windows": (
        yard([50, 50], [(20 * n, "S") for n in range(60)], [(20 * n + 9, "S") for n in range(60)]),
        lambda job: next(windows.sum_over_days(job, Needs()), None),
    ),
}


@pytest.mark.parametrize("name", SHORTCUTS)
def test_a_shortcut_declines_a_field_that_only_the_solver_has_learnt(name, monkeypatch):
    night, runs = SHORTCUTS[name]
    monkeypatch.setattr(known, "KNOWN", known.KNOWN | {"drivers"})
    assert runs(new_job(with_a_new_field(night, drivers=None)))
    assert not runs(new_job(with_a_new_field(night)))
