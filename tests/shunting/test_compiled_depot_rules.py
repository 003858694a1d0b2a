"""Rules 9 to 13 in the compiled searches and their bounds, each alone against the oracle."""

import pytest
from hypothesis import given

from sidings.cpmodels.shunting import _native
from tests.shunting import alone
from tests.shunting.oracle import Oracle
from tests.shunting.restricted_yards import EDGES, restricted_yards, solved
from tests.shunting.yards import new_job

CHECKS = (
    alone.the_beam_proves_the_optimum,
    alone.the_priced_beam_proves_the_optimum,
    alone.priced_proofs_reach_the_fewest_moves,
    alone.the_annealer_finds_only_valid_plans,
    alone.the_stacks_prove_nothing_false,
    alone.every_stretch_can_be_planned_again,
)


@given(restricted_yards())
def test_each_search_agrees_with_the_oracle(yard):
    best, plan = Oracle(yard).best()
    for check in CHECKS:
        check(yard, best, plan)


@pytest.mark.parametrize("name", EDGES)
def test_each_search_is_right_at_the_edge_of_a_rule(name):
    for check in CHECKS:
        check(*solved(name))
    assert alone.the_annealer_finds_only_valid_plans(*solved(name), edits=30_000)


@pytest.mark.parametrize(
    "name", ["out and back within one gap", "a train that must leave from another track"]
)
def test_prices_see_that_a_rule_needs_a_move(name):
    job = new_job(solved(name)[0])
    assert alone.priced(job.compiled(job.problem), job, rounds=4).bound >= 1


def test_a_field_that_the_compiled_searches_do_not_read_is_refused(monkeypatch):
    problem = new_job(solved("out and back within one gap")[0]).problem
    track = type(problem.tracks[0])
    monkeypatch.setattr(track, "__attrs_attrs__", (*track.__attrs_attrs__, "wires"))
    with pytest.raises(RuntimeError, match=r"does not read every field of .*Track"):
        _native.Problem(problem)
