"""The board turns proofs into statuses, so it must neither overstate nor hide a contradiction."""

import pytest

from sidings import SolverBug
from sidings.cpmodels.board import Board


@pytest.fixture
def board():
    return Board(("unparked", "moves"), ceilings=(1, 3))


def test_a_bound_on_a_later_key_counts_only_once_the_earlier_is_settled(board):
    board.offer("plan", (1, 0))
    board.raise_floor((0, 2), "")
    assert (board.state.status, board.state.bound) == ("feasible", {"unparked": 0, "moves": 0})
    board.offer("better plan", (0, 3))
    assert board.state.bound == {"unparked": 0, "moves": 2}


def test_ruling_out_every_number_of_moves_costs_an_unparked_unit_and_then_the_plan(board):
    board.raise_floor((0, 4), "first")
    assert (board.state.status, board.state.floor) == ("unknown", (1, 0))
    board.raise_floor((1, 4), "second")
    assert (board.state.status, board.state.reasons) == ("infeasible", ("second",))


def test_a_plan_and_a_proof_against_it_are_a_bug(board):
    board.offer("plan", (0, 1))
    with pytest.raises(SolverBug):
        board.raise_floor((0, 2), "")
    with pytest.raises(SolverBug):
        board.refute(["no plan"])
