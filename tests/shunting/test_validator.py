"""The validator and the oracle must agree on any plan, however it was spoiled."""

from attrs import evolve
from hypothesis import given, settings

import sidings
from sidings import Closure, Depart, Move, Standing
from tests.shunting.oracle import Oracle
from tests.shunting.strategies import (
    any_scenario,
    chances,
    make_depot,
    make_scenario,
    minutes,
    with_depot_rules,
)
from tests.shunting.yards import plan_of
from tests.shunting.yards import scenario as night_of


def solved_scenario(chance, make=make_scenario):
    while True:
        scenario = make(chance)
        best, plan = Oracle(scenario).best()
        if plan is not None and plan.actions:
            return scenario, best, plan


def changed_action(chance, scenario, action):
    track = chance.choice(list(scenario.track_named))
    if isinstance(action, Move):
        shifted = max(minutes(0), action.time + minutes(chance.choice([-3, -1, -0.5, 0.5, 1, 3])))
        changes = [
            {"time": shifted},
            {"to_track": track},
            {"from_track": track},
            {"side": chance.choice("AB")},
            {"units": action.units[::-1]},
        ]
    else:
        changes = [{"track": track}] if action.track else [{}]
        if action.side:
            changes.append({"side": chance.choice("AB")})
        if isinstance(action, Depart) and action.track:
            changes.append({"units": action.units[::-1]})
    return evolve(action, **chance.choice(changes))


def spoiled(chance, scenario, plan):
    actions, roll = list(plan.actions), chance.random()
    at = chance.randrange(len(actions))
    if roll < 0.5:
        actions[at] = changed_action(chance, scenario, actions[at])
    elif roll < 0.6:
        del actions[at]
    elif roll < 0.8:
        tracks = chance.choices(list(scenario.track_named), k=2)
        units = chance.sample(list(scenario.fleet), chance.randint(1, 2))
        actions.append(Move(minutes(chance.randint(5, 60)), units, *tracks, chance.choice("AAB")))
    else:
        one, other = chance.sample(list(scenario.fleet), 2)

        def swap(units):
            return [{one: other, other: one}.get(unit, unit) for unit in units]

        if (one in plan.unparked) == (other in plan.unparked):
            actions = [
                evolve(a, units=swap(a.units)) if isinstance(a, Depart) else a for a in actions
            ]
        if chance.random() < 0.5:
            plan = evolve(plan, standing=[evolve(p, units=swap(p.units)) for p in plan.standing])
    return evolve(plan, actions=actions)


def stricter(chance, scenario):
    other = any_scenario(chance)
    rules = ["max_moves_per_unit", "max_units_per_move", "max_move_length", "allow_unparked"]
    rules += ["split_time", "couple_time", "min_dwell", "start"]
    return evolve(scenario, **{rule: getattr(other, rule) for rule in chance.sample(rules, 3)})


def check_any_order(chance, scenario, best, plan):
    shuffled = evolve(plan, actions=chance.sample(plan.actions, len(plan.actions)))
    verdict = sidings.validate(scenario, shuffled)
    assert (verdict.violations, verdict.objective) == ((), best)


def check_units_are_worked_out(scenario, plan):
    bare = [evolve(a, units=None) if isinstance(a, Depart) else a for a in plan.actions]
    full, worked_out = (sidings.validate(scenario, p) for p in (plan, evolve(plan, actions=bare)))
    assert worked_out == full


@given(chances)
def test_the_validator_judges_as_the_oracle_does(chance):
    """The oracle's search takes most of the time, so each of its plans serves all the checks."""
    scenario, best, plan = solved_scenario(chance)
    check_any_order(chance, scenario, best, plan)
    if not plan.unparked:
        check_units_are_worked_out(scenario, plan)
    for _ in range(20):
        suspect = spoiled(chance, scenario, plan)
        assert sidings.validate(scenario, suspect).valid == Oracle(scenario).accepts(suspect)
    for _ in range(10):
        changed = stricter(chance, scenario)
        assert sidings.validate(changed, plan).valid == Oracle(changed).accepts(plan)


@settings(max_examples=settings.default.max_examples // 3)
@given(chances)
def test_the_validator_judges_a_depots_own_rules_as_the_oracle_does(chance):
    scenario, best, plan = solved_scenario(chance, make_depot)
    check_any_order(chance, scenario, best, scenario.by_name(plan))
    if not plan.unparked:
        check_units_are_worked_out(scenario, plan)
    for _ in range(10):
        suspect = spoiled(chance, scenario, plan)
        accepted = Oracle(scenario).accepts(scenario.by_visit(suspect))
        assert sidings.validate(scenario, suspect).valid == accepted
    for _ in range(15):
        changed = with_depot_rules(chance, scenario, ("barred", "closures", "track", "quiet"))
        assert sidings.validate(changed, plan).valid == Oracle(changed).accepts(plan)


def test_a_closure_that_is_over_at_the_beginning_does_not_lengthen_the_one_that_it_touches():
    closures = [Closure("t1", "0:30", "1:00"), Closure("t1", "1:00", "2:00")]
    standing = [Standing(track="t1", units=["S"])]
    night = night_of([300], [], [("1:00", "S")], standing=standing, closures=closures)
    plan = plan_of(Depart("d1", "t1"))
    assert sidings.validate(night, plan).violations == ()
    assert sidings.solve(night, workers=1).status == "optimal"
    assert sidings.validate(evolve(night, start="0:59"), plan).violations[0].code == "closure"
