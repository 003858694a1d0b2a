"""The changes that need no search. Each takes a state, and returns the next."""

from functools import lru_cache
from typing import Any

from attrs import evolve

from sidings.api.replays import remember, remembering, without_collecting_garbage
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.kinds import Scenario
from sidings.scenarios.core.words import counted
from sidings.scenarios.shunting import ShuntingScenario
from sidings.server.plan.editors import editor_for
from sidings.server.plan.notes import Notes, Spot, as_before
from sidings.server.routing import scenario_of
from sidings.server.state import State
from sidings.shunting.editing.stays import Edit


@lru_cache(maxsize=1)
@without_collecting_garbage()
def dragged(state: State, spot: Spot, track: str, by_move: bool) -> State:
    """Put a stay on another track. The pins that held it on the old one are released.

    The page tries a drag out while it is under way, so the last answer is kept for its end.
    """
    editor = editor_for(state)
    if not (by_move or editor.is_fixed(spot)):
        editor = editor_for(editor.releasing(editor.pins_on(spot)))
    return _edited(state, editor.state, spot, editor.put_on_track(spot, track, by_move))


def turned(state: State, spot: Spot, way: str) -> State:
    """Let a stay come or leave by the other end of its track."""
    editor = editor_for(state)
    editor = editor_for(editor.releasing(editor.pins_on(spot)))
    return _edited(state, editor.state, spot, editor.by_other_end(spot, way))


def _edited(old: State, state: State, spot: Spot, edit: Edit[Any]) -> State:
    notes = Notes.of(state)
    spots = [*notes.dragged, (spot[0], edit.time)]
    notes = evolve(notes, dragged=spots, before=as_before(old), outcome=[f"{edit.words}."])
    state = state.with_plan(edit.words, edit.plan, notes=notes.to_json())
    if edit.verdict is not None:
        with remembering():
            remember(scenario_of(state), edit.plan, edit.verdict)
            _ = state.verdict  # The state keeps it, so the plan is not replayed again.
    return state


def pinned_or_released(state: State, spot: Spot) -> State:
    """Pin a stay where it is, or release it if it is pinned."""
    editor = editor_for(state)
    if pins := editor.pins_on(spot):
        return noted(editor.releasing(pins), f"Release {spot[0]}", f"{spot[0]} is released.")
    if not editor.pins_for(spot):
        raise InputError("no replan can change that stay, so it needs no pin")
    return noted(editor.pinning([spot]), f"Pin {spot[0]}", f"{spot[0]} is pinned.")


def released(state: State, number: int | None) -> State:
    """Release the pin with a number, counted from 0, or all pins."""
    editor = editor_for(state)
    pins = editor.pins if number is None else editor.pins[number : number + 1]
    if not pins:
        raise InputError("there is no such pin any more")
    some = counted(len(pins), "pin")
    return noted(editor.releasing(pins), f"Release {some}", f"Released {some}.")


def accepted(state: State) -> State:
    """Take the present plan as the one that later differences are shown from."""
    notes = Notes.of(state).lasting()
    return evolve(state, label="Clear the differences", notes=notes.to_json())


def cured(state: State, number: int | None) -> State:
    """Adopt the scenario and the plan of the cure with a number, or else those of the fallback."""
    result = state.result
    cures = result.explanation.cures if result and result.explanation else ()
    if number is not None and number < len(cures):
        cure = cures[number]
        scenario, plan, words = cure.scenario, cure.plan, f"Cure: {cure.message}"
    elif number is None and result and result.fallback:
        scenario, plan = result.fallback.scenario, result.fallback.plan
        words = "Took the nearest plan that can be worked"
    else:
        raise InputError("that cure is no longer on offer; solve again")
    old = Notes.of(state)
    notes = evolve(old.lasting(), events=[*old.events, words], before=old.before)
    notes = evolve(notes, outcome=["The night has a valid plan again."])
    return state.with_plan(words, plan, scenario=_as_given(scenario), notes=notes.to_json())


def noted(state: State, label: str, *outcome: str) -> State:
    """A state with the label for undoing it, and the sentences that say what was done."""
    return evolve(state, label=label, notes=evolve(Notes.of(state), outcome=outcome).to_json())


def _as_given(scenario: Scenario) -> Scenario:
    """A scenario without the recovery that `replan` adds merely to stay near an old plan."""
    if isinstance(scenario, ShuntingScenario) and scenario.recovery:
        recovery = scenario.recovery
        if recovery.at is None and not (recovery.failed or recovery.closed):
            return evolve(scenario, recovery=None)
    return scenario
