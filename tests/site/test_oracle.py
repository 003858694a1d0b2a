"""The validator, and the whole of `solve`, against the exhaustive search, with all rules mixed."""

import random
from collections import Counter
from datetime import timedelta

from attrs import evolve
from hypothesis import assume, given, reject, settings
from hypothesis import strategies as st

import sidings
from sidings.site import Arrive, Depart, Join, Move, Person, Service, SitePlan, Split
from sidings.testing.site import CODES
from tests.site.oracle import Oracle, TooLarge
from tests.site.oracle_plans import objective_by_oracle, plan_of
from tests.site.sites import slowed, some_rules, tiny_case, tiny_site

SECOND = timedelta(seconds=1)
SEEDS = st.integers(0, 2**32).map(random.Random)


def searched(chance):
    """A tiny site with any rules, its best plan or None, and whether the search tried every second.

    Some are slowed down and searched in coarser steps, so that their delays run to minutes.
    """
    rules = some_rules(chance) + ["simple"] * (chance.randint(0, 3) == 0)
    grain = chance.choice([1, 40]) if "late" in rules else 1
    scenario = slowed(tiny_site(chance, rules), grain)
    try:
        return scenario, Oracle(scenario, grain).best(most_states=1_500), grain == 1
    except TooLarge:
        return reject()


@settings(max_examples=settings().max_examples // 6)
@given(SEEDS)
def test_the_best_plan_of_the_exhaustive_search_is_valid_and_scores_the_same(chance):
    scenario, best, _ = searched(chance)
    assume(best)
    verdict = sidings.validate(scenario, plan_of(best.deeds))
    assert (verdict.violations, verdict.objective) == ((), best.objective)


@settings(max_examples=settings().max_examples // 6)
@given(SEEDS)
def test_no_answer_of_the_solver_contradicts_the_exhaustive_search(chance):
    scenario, best, is_exact = searched(chance)
    result = sidings.solve(scenario, time_limit=0.4, workers=1, fallback=False)
    if best is None:
        assert result.plan is None or not is_exact
        return
    least = tuple(best.objective.values())
    assert result.status != "infeasible"
    assert tuple(result.bound.values()) <= least
    if result.plan is not None and is_exact:
        assert tuple(result.objective.values()) >= least


def nudged(chance, scenario, record):
    """A record of a scenario or a plan, with one of its times or names a little otherwise."""
    if isinstance(record, Person):
        return evolve(record, skills=record.skills[1:] or ["paint"])
    people = [person.name for person in scenario.staff]
    if isinstance(record, Move | Service) and people and not chance.randint(0, 2):
        names = [*people, "stranger"]
        if isinstance(record, Move):
            return evolve(record, driver=chance.choice([*names, None]))
        return evolve(record, staff=chance.sample(names, chance.randint(0, 2)))
    if isinstance(record, Move) and not chance.randint(0, 3):
        takes = Oracle(scenario).running(record.route) + chance.randint(-1, 2)
        return evolve(record, until=record.time + takes * SECOND)
    if hasattr(record, "since"):
        side = chance.choice(("since", "until"))
        wider = record.since - SECOND if side == "since" else record.until + SECOND
        return evolve(record, **{side: max(wider, 0 * SECOND)})
    time = record.time
    if isinstance(record, Arrive | Depart) and time is None:
        time = Oracle(scenario).due[record.train] * SECOND
    time = max(time + chance.choice((-1, 1, 2)) * SECOND, 0 * SECOND)
    return evolve(record, time=time, **({"until": None} if isinstance(record, Move) else {}))


def spoiled(chance, scenario, plan):
    """The case with one small change, which may or may not break a rule."""
    lists = [name for name in ("closures", "passing", "walks", "staff") if getattr(scenario, name)]
    choice = chance.choice([*lists, "end", "rule", "drop", *["action"] * 4])
    if choice == "end":
        latest = max([0 * SECOND, *(t.time for t in (*scenario.arrivals, *scenario.departures))])
        end = max(latest, scenario.end - chance.randint(1, 4) * SECOND)
        return evolve(scenario, end=end, overtime=chance.randint(0, 3) * SECOND), plan
    if choice == "rule":
        strict = [evolve(gateway, waiting=False) for gateway in scenario.gateways]
        changes = {"gateways": strict, "sectional_release": False, "allow_late": False}
        changes["simple_shunting"] = True
        changes["walking_time"] = scenario.walking_time + SECOND
        return evolve(scenario, **dict([chance.choice(list(changes.items()))])), plan
    records = list(getattr(scenario, choice) if choice in lists else plan.actions)
    if records:
        index = chance.randrange(len(records))
        changed = [] if choice == "drop" else [nudged(chance, scenario, records[index])]
        records[index : index + 1] = changed
    if choice in lists:
        return evolve(scenario, **{choice: records}), plan
    return scenario, SitePlan(actions=records)


def compare_verdicts(chance, changes=6):
    """Judge a valid case, and then variants of it, both ways. Yield the codes that are met."""
    scenario, plan = tiny_case(chance, some_rules(chance), most_units=4)
    last = max((step.until for step in sidings.validate(scenario, plan).trace.steps), default=0)
    if scenario.end is None:
        scenario = evolve(scenario, end=last * SECOND)
    scenario = evolve(scenario, overtime=min(scenario.overtime, 20 * SECOND + last * SECOND))
    assert sidings.validate(scenario, plan).violations == ()
    for _ in range(changes):
        case = spoiled(chance, scenario, plan)
        verdict = sidings.validate(*case)
        if regroups_in_other_ways(verdict):
            continue
        assert objective_by_oracle(*case) == (verdict.objective if verdict.valid else None), case
        yield from {each.code for each in verdict.violations} or {"valid"}
        if verdict.valid:
            scenario, plan = case


def regroups_in_other_ways(verdict):
    """Whether the plan joins three trains at once, or regroups the same units twice in a second.

    The exhaustive search does not do the first, and does the second in any order.
    """
    steps = [step for step in verdict.trace.steps if isinstance(step.action, Split | Join)]
    times = Counter((step.time, unit) for step in steps for each in step.trains for unit in each)
    is_repeated = not verdict.valid and max(times.values(), default=0) > 1
    return is_repeated or any(len(step.trains) > 2 for step in steps)


def test_both_give_the_same_verdict_on_plans_that_are_nearly_right():
    seeds = range(settings().max_examples * 2 // 3)
    met = {code for seed in seeds for code in compare_verdicts(random.Random(seed))}
    assert met >= {
        *CODES,
        "valid",
        "not-simple",
        "no-parking",
        "route-taken",
        "not-on-time",
        "out-of-hours",
    }
