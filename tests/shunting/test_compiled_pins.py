"""The mender by itself, on pins that no rule of a problem expresses."""

from itertools import islice
from random import Random

import sidings
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.shunting.pins.narrowing import narrowed
from sidings.cpmodels.shunting.pins.numbered import Pins
from sidings.cpmodels.shunting.pins.solver import prepare_pinned
from tests.shunting.pin_strategies import pinned_night
from tests.shunting.pinned_oracle import PinnedOracle


def test_the_mender_keeps_the_pins_without_the_solvers_check(monkeypatch):
    """It proves nothing, and may miss a plan that keeps most units outside."""
    monkeypatch.setattr(Pins, "are_kept_by", lambda *_: True)
    chance, found = Random(0), []
    while len(found) < 25:
        night = pinned_night(chance)
        if narrowed(night).pins and PinnedOracle(night).best()[0]:
            search = prepare_pinned(night, Control(60), None)
            any(search.incumbent.state.solution for _ in islice(search.tasks[-1].steps, 10))
            found.append(solution := search.incumbent.state.solution)
            assert solution is None or sidings.validate(night, search.to_plan(solution)).valid
    assert found.count(None) <= 3
