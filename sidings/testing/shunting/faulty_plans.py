"""Plans with one chosen kind of fault.

The fault is an episode with the types F and G on the tracks X and Y, in the midst of a valid plan
for the other tracks. So it is always there, and nothing else is wrong, however the rest shrinks.
"""

from collections.abc import Callable, Collection, Sequence
from datetime import timedelta
from typing import Any

from attrs import evolve
from hypothesis import strategies as st

from sidings.scenarios.core.errors import unknown
from sidings.scenarios.shunting import (
    Arrive,
    Placement,
    Route,
    ShuntingScenario,
    Track,
    Unit,
    UnitType,
)
from sidings.testing.cases import Case, checked_features
from sidings.testing.shunting.scenarios import EVENING, FEATURES, yards
from sidings.testing.shunting.script import Script, ShuntingCase
from sidings.testing.shunting.solvable_cases import Choices, Player, step_choices
from sidings.validators.shunting.faults import Code

_OF_RECOVERIES = (Code.PIN, Code.PAST_CHANGED, Code.FAILED_UNIT, Code.CLOSED_TRACK)
CODES = tuple(code.value for code in Code if code not in _OF_RECOVERIES)
"""The violations that `faulty` can put into a plan: all but those of pins and recoveries."""

Episode = Callable[[Script, int], None]
"""Writes a few faulty movements. The number says by how many metres or minutes they fail."""

_TYPES = (UnitType("F", 100), UnitType("G", 100))
_WAIT = timedelta(minutes=40)
_EPISODES: dict[str, tuple[Episode, Callable[[int], dict[str, Any]]]] = {}


def faulty(
    code: str | None = None, *, features: Collection[str] = ()
) -> st.SearchStrategy[ShuntingCase]:
    """A strategy for shunting scenarios with a plan that has just one kind of fault.

    Args:
        code: The code of all the plan's violations, from `CODES`; by default one is drawn.
        features: What the rest of the scenario may use, from `FEATURES`.

    Returns:
        A strategy for cases.

    Raises:
        InputError: The code or a feature is unknown.
    """
    used = checked_features(features, FEATURES)
    if code is not None and code not in CODES:
        raise unknown("code", str(code), CODES, "code")
    return st.builds(
        _written,
        st.sampled_from(CODES) if code is None else st.just(code),
        st.just(used),
        yards(features=used),
        step_choices(used, 6),
        step_choices(used, 4),
        st.integers(1, 20),
    )


def _written(
    code: str,
    features: Collection[str],
    yard: ShuntingScenario,
    before: Sequence[Choices],
    after: Sequence[Choices],
    margin: int,
) -> ShuntingCase:
    """The case with a code's episode between two lists of valid steps."""
    episode, rules_for = _EPISODES[code]
    rules: dict[str, Any] = {"max_moves_per_unit": None, "max_move_length": None}
    rules |= rules_for(margin)
    tracks = [*yard.tracks, Track("X", **{"length": 400, **rules.pop("X", {})}), Track("Y", 400)]
    routes = [*yard.routes, *rules.pop("routes", ())]
    unit_types = (*yard.unit_types, *_TYPES)
    script = Script(evolve(yard, unit_types=unit_types, tracks=tracks, routes=routes, **rules))
    player = Player(script, features, yard.tracks, yard.unit_types)
    player.set_up([*before, *after])
    player.carry_out(before)
    script.now = max([script.now, *(quiet.until for quiet in script.quiet)])
    episode(script, margin)
    player.carry_out(after)
    player.empty_the_yard()
    scenario, plan = script.case()
    if code == Code.STANDING:
        newcomer = next(unit for unit in scenario.fleet.values() if unit.type.name == "F")
        plan = evolve(plan, standing=[*plan.standing, Placement("Y", [newcomer.id])])
    return Case(scenario, plan)


def _episode(
    code: Code, rules: Callable[[int], dict[str, Any]] = lambda _: {}
) -> Callable[[Episode], None]:
    """A decorator that registers the episode for a code.

    `rules` gives the scenario's fields that the episode needs. Its key `X` holds fields of that
    track.
    """
    return lambda episode: _EPISODES.update({code: (episode, rules)})


def _spoiled_arrival(code: Code, rules: dict[str, Any], **changes: Any) -> None:
    """Register an episode of one arrival, whose action gets some wrong fields."""

    def arrival(script: Script, _: int) -> None:
        script.arrive("X", ["F"])
        script.spoil(**changes)

    _episode(code, lambda _: dict(rules))(arrival)


_spoiled_arrival(Code.UNKNOWN_TRACK, {}, track="nowhere")
_spoiled_arrival(Code.MISSING_TRACK, {}, track=None)
_spoiled_arrival(Code.WRONG_SIDE, {"X": {"open": "AB"}}, side="B")
_spoiled_arrival(Code.CLOSED_END, {"X": {"open": "B"}})
_spoiled_arrival(Code.STANDING, {})


@_episode(Code.UNKNOWN_TRAIN)
def _unknown_train(script: Script, _: int) -> None:
    script.actions.append(Arrive("nobody", "X"))


@_episode(Code.UNKNOWN_UNIT)
def _unknown_unit(script: Script, _: int) -> None:
    script.depart("X", script.arrive("X", ["F"]))
    script.spoil(units=["nothing"])


@_episode(Code.MISSING_TRAIN)
def _missing_train(script: Script, _: int) -> None:
    script.arrive("X", ["F"])
    script.actions.pop()


@_episode(Code.REPEATED)
def _repeated(script: Script, _: int) -> None:
    script.arrive("X", ["F"])
    script.actions.append(script.actions[-1])


@_episode(Code.UNPARKED, lambda _: {"allow_unparked": False})
def _unparked(script: Script, _: int) -> None:
    script.arrive(None, ["F"])


@_episode(Code.BAD_MOVE)
def _bad_move(script: Script, _: int) -> None:
    script.arrive("X", ["F"])
    script.move("X", "X")


@_episode(Code.OVERFULL, lambda margin: {"X": {"length": 200 - margin}})
def _overfull(script: Script, _: int) -> None:
    script.arrive("X", ["F"])
    script.arrive("X", ["G"])


@_episode(Code.TRAIN_TOO_LONG, lambda margin: {"X": {"max_train_length": 100 - margin}})
def _train_too_long(script: Script, _: int) -> None:
    script.arrive("X", ["F"])


@_episode(Code.NOT_THERE)
def _not_there(script: Script, _: int) -> None:
    script.depart("X", script.arrive("X", ["F"]))
    script.spoil(track="Y")


@_episode(Code.BLOCKED)
def _blocked(script: Script, _: int) -> None:
    behind = script.arrive("X", ["F"])
    script.arrive("X", ["G"])
    script.depart("X", behind)


@_episode(Code.WRONG_ORDER)
def _wrong_order(script: Script, _: int) -> None:
    script.depart("X", script.arrive("X", ["F", "F"]))


@_episode(Code.WRONG_UNITS)
def _wrong_units(script: Script, _: int) -> None:
    script.arrive("Y", ["G"])
    script.depart("X", script.arrive("X", ["F"]))
    script.departures[-1] = evolve(script.departures[-1], units=[Unit("G")])


@_episode(Code.BLOCK_TOO_BIG, lambda _: {"max_units_per_move": 1})
def _block_too_big(script: Script, _: int) -> None:
    script.arrive("X", ["F"])
    script.arrive("X", ["F"])
    script.move("X", "Y", 2)


@_episode(Code.MIXED_FAMILIES, lambda _: {"max_units_per_move": 2})
def _mixed_families(script: Script, _: int) -> None:
    script.arrive("X", ["F"])
    script.arrive("X", ["G"])
    script.move("X", "Y", 2)


@_episode(Code.NO_ROUTE, lambda margin: {"routes": [Route(("X", "Y"), 100 - margin)]})
def _no_route(script: Script, _: int) -> None:
    script.arrive("X", ["F"])
    script.move("X", "Y")


@_episode(Code.TOO_MANY_MOVES, lambda _: {"max_moves_per_unit": 1})
def _too_many_moves(script: Script, _: int) -> None:
    script.arrive("X", ["F"])
    script.move("X", "Y")
    script.move("Y", "X")


@_episode(Code.BEFORE_START)
def _before_start(script: Script, margin: int) -> None:
    script.stand("X", "F")
    script.arrive("Y", ["G"])
    script.move("X", "Y")
    script.spoil(time=EVENING - script.yard.move_time - timedelta(minutes=margin))


@_episode(Code.THROAT_BUSY)
def _throat_busy(script: Script, margin: int) -> None:
    script.arrive("X", ["F"])
    script.now -= min(timedelta(minutes=margin), script.yard.move_time)
    script.move("X", "Y")


@_episode(Code.NOT_SETTLED, lambda _: {"split_time": _WAIT})
def _not_settled(script: Script, margin: int) -> None:
    for unit in script.arrive("X", ["F", "F"]):
        unit.settled -= timedelta(minutes=margin)
    script.move("X", "Y")


@_episode(Code.COUPLE_TIME, lambda _: {"couple_time": _WAIT})
def _couple_time(script: Script, margin: int) -> None:
    script.arrive("X", ["F"])
    script.arrive("X", ["F"])[0].settled -= timedelta(minutes=margin)
    script.depart("X", script.outermost("X", "A"))


@_episode(Code.MIN_DWELL, lambda _: {"min_dwell": _WAIT})
def _min_dwell(script: Script, margin: int) -> None:
    (unit,) = script.arrive("X", ["F"])
    unit.free_to_leave -= timedelta(minutes=margin)
    script.depart("X", [unit])


@_episode(Code.BARRED_TRACK, lambda _: {"X": {"barred": ["F"]}})
def _barred_track(script: Script, _: int) -> None:
    script.arrive("X", ["F"])


@_episode(Code.CLOSURE)
def _closure(script: Script, margin: int) -> None:
    script.arrive("X", ["F"])
    script.close("X", timedelta(minutes=margin))


@_episode(Code.WRONG_TRACK)
def _wrong_track(script: Script, _: int) -> None:
    script.arrive("X", ["F"])
    script.fix_track("Y")


@_episode(Code.QUIET)
def _quiet(script: Script, margin: int) -> None:
    script.arrive("X", ["F"])
    too_soon = script.now
    script.ban_moves(timedelta(minutes=margin))
    script.move("X", "Y")
    script.spoil(time=too_soon)


@_episode(Code.NOT_DEPARTED)
def _not_departed(script: Script, _: int) -> None:
    script.arrive("Y", ["F"], back=script.arrive("X", ["F"]))
