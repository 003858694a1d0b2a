"""What a solver hands to the front door, which runs it."""

from collections.abc import Callable, Sequence
from typing import Any

from attrs import frozen

from sidings.cpmodels.board import Board
from sidings.cpmodels.portfolio import Task


@frozen
class Solve:
    """Tasks that work on a board, and the way from one of its solutions to a plan."""

    board: Board[Any]
    tasks: Sequence[Task]
    threads: int
    to_plan: Callable[[Any], Any]
    warnings: Sequence[str] = ()
    """Tasks may add to them."""
