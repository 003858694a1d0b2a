"""The changes that need a search. Each runs as a job, and returns the next state."""

from collections.abc import Iterable, Iterator

from attrs import evolve

from sidings.api.replanning import replan
from sidings.api.results import Result
from sidings.cpmodels.runtime.results import Status
from sidings.kinds import replanning_of
from sidings.server.plan.disruptions import Disruption
from sidings.server.plan.editors import Listener, editor_for, editor_of, limits
from sidings.server.plan.edits import noted
from sidings.server.plan.notes import Notes, as_before
from sidings.server.routing import scenario_of
from sidings.server.state import State


def replanned(state: State, progress: Listener, seconds: float | None) -> State:
    """Pin the stays that were dragged, and change as little else as gives a valid plan."""
    before, dragged = as_before(state), Notes.of(state).dragged
    label = "Pin and replan" if dragged else "Replan"
    state = editor_for(state).pinning(dragged)
    notes = evolve(Notes.of(state), dragged=(), before=before)
    state = evolve(state, notes=notes.to_json())
    if not _needs_repair(state):
        return noted(state, label, *["Pinned."] * bool(dragged), "Nothing else has to change.")
    return _repaired(state, label, progress, seconds)


def disrupted(state: State, progress: Listener, disruption: Disruption) -> State:
    """Keep the plan until a moment, and replan from there for what has gone wrong."""
    scenario, plan = scenario_of(state), editor_for(state).plan
    at, changes, words = disruption.at, disruption.changes, disruption.words
    result = replan(
        scenario, plan, at=at, changes=changes, progress=progress, explain=True, **limits(None)
    )
    old = Notes.of(state)
    notes = evolve(
        old.lasting(),
        events=[*old.events, f"{scenario.when(at)}: {words}"],
        before=as_before(evolve(state, notes={})),
        outcome=[f"{words}.", *_warned(disruption.warnings), *_in_words(result)],
    )
    state = state.with_result(words, result, notes=notes.to_json())
    if result.plan is None:
        # The old plan stays on the screen, where its violations show what no longer works.
        return evolve(state, plan=replanning_of(scenario).carried_over(result.scenario))
    return _with_pins_kept(state, progress)


def after_solving(state: State, result: Result, progress: Listener) -> State:
    """The state for the result of a plain solve, which knows nothing of a site's pins.

    Its plan is replanned for them. If that leaves it no better than the present plan, that stays.
    """
    solved = state.with_result("Solve", result, notes=Notes.of(state).lasting().to_json())
    new = _with_pins_kept(solved, progress)
    if new is solved or _needs_repair(state):
        return new
    assert state.verdict is not None
    assert new.verdict is not None
    is_better = [*new.verdict.objective.values()] < [*state.verdict.objective.values()]
    if is_better and not _needs_repair(new):
        return noted(new, "Solve", "Solved, and replanned to keep the pins.")
    return noted(state, "Solve", "No better plan was found that keeps the pins.")


def _with_pins_kept(state: State, progress: Listener) -> State:
    """A state that a search has led to, replanned if that search did not know of a site's pins."""
    if state.plan is None or not _needs_repair(state):
        return state
    return _repaired(state, state.label, progress, None)


def _needs_repair(state: State) -> bool:
    editor = editor_of(state)
    return bool(editor) and not (
        state.verdict and all(pin.is_kept for pin in editor_for(state).shown_pins())
    )


def _repaired(state: State, label: str, progress: Listener, seconds: float | None) -> State:
    new, result = editor_for(state).repaired(progress, seconds)
    if result.plan is None and new.result is None:
        pins = " that keeps the pins. Release one, or" if editor_for(new).pins else ". Solve, or"
        return noted(new, label, f"No valid plan was found{pins} search for longer.")
    if result.plan is not None and Notes.of(state).pins:
        # What the search has proven holds for its own way to keep a site's pins only.
        result = evolve(result, status=Status.FEASIBLE)
    return noted(new, label, *_in_words(result))


def _in_words(result: Result) -> Iterator[str]:
    """What a replan has achieved, and its warnings."""
    if result.plan is not None:
        changes = "the fewest changes that were found"
        if not result.objective["changes"]:
            changes = "no other change"
        elif result.status is Status.OPTIMAL:
            changes = "the fewest changes possible"
        yield f"Replanned in {result.seconds:.1f} s, with {changes}."
    yield from _warned(result.warnings)


def _warned(warnings: Iterable[str]) -> list[str]:
    return [f"Warning: {warning}." for warning in warnings]
