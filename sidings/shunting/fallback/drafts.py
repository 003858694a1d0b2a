"""A fallback that has not been replayed yet, and how the first one is made."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import timedelta
from itertools import pairwise

from attrs import evolve, frozen

from sidings.cpmodels.shunting.one_pass import one_pass
from sidings.cpmodels.shunting.problem import NONE, from_scenario, numbered, trains_in_order
from sidings.cpmodels.shunting.recovering.old_plan import OldPlan, failed_visits
from sidings.cpmodels.shunting.schedule import to_plan
from sidings.scenarios.shunting import Action, Closure, Depart, Move, ShuntingPlan, ShuntingScenario
from sidings.scenarios.shunting.scenario import last_moment
from sidings.shunting.explain.bands import with_closures
from sidings.shunting.explain.excerpts import with_fixed_start
from sidings.shunting.stand_ins import StandIns
from sidings.sim.shunting import replay
from sidings.validators.shunting.faults import Code
from sidings.validators.shunting.recovery import situation
from sidings.validators.shunting.restrictions import restriction_faults


@frozen
class Draft:
    """A relaxed scenario and a plan for it.

    Attributes:
        scenario: It allows unparked units, and its departures may have lost some of theirs. It may
            lack pins and closures, and have stand-ins for units that were to come back.
        plan: A plan that lists the units of every departure.
        is_fewest: Whether it is proven that no plan for that scenario keeps fewer units outside.
    """

    scenario: ShuntingScenario
    plan: ShuntingPlan
    is_fewest: bool = False

    @property
    def rank(self) -> tuple[int, ...]:
        """Less is better: it keeps most of what `kept_of` counts, and then most units inside."""
        return *(-number for number in kept_of(self.scenario)), len(self.plan.unparked)


def kept_of(scenario: ShuntingScenario) -> tuple[int, int, int, int]:
    """How many closures, departing units, returns and pins a scenario has: the gravest first."""
    returns = sum(len(visits) - 1 for visits in scenario.visits.values())
    return len(scenario.closures), departing_units(scenario), returns, len(scenario.pins)


def departing_units(scenario: ShuntingScenario) -> int:
    """How many units all the departures take."""
    return sum(len(train.units) for train in scenario.departures)


def shortage(scenario: ShuntingScenario) -> int:
    """How many units the departures must lose in any case, because too few of a type have come."""
    failed: set[str] = set()
    if scenario.recovery and scenario.recovery.failed:
        past = situation(scenario, scenario.recovery).past.actions
        gone = {unit for a in past if isinstance(a, Depart) for unit in a.units or ()}
        failed = set(failed_visits(scenario, scenario.recovery)) - gone
    fit = {name: unit for name, unit in scenario.fleet.items() if name not in failed}
    present = Counter(unit.type.name for unit in fit.values() if unit.arrival is None)
    lacking: Counter[str] = Counter()
    for train in trains_in_order(scenario):
        if train.name in scenario.cargo:
            present.update(fit[u].type.name for u in scenario.cargo[train.name] if u in fit)
            continue
        for unit in train.units:
            present[unit.type] -= 1
            lacking[unit.type] = max(lacking[unit.type], -present[unit.type])
    return lacking.total()


def first_draft(lenient: ShuntingScenario) -> Draft:
    """A fallback from one pass through the timetable of a scenario that allows unparked units.

    The pass knows no pins, so the draft has none.
    """
    lenient = evolve(lenient, pins=()) if lenient.pins else lenient
    draft = _from_one_pass(lenient)
    return _without_broken_rules(draft) if lenient.closures or lenient.visits else draft


def _without_broken_rules(draft: Draft) -> Draft:
    """A draft without the closures that its plan breaks, and with stand-ins where it needs them."""
    scenario, plan = draft.scenario, draft.plan
    times = {train.name: train.time for train in scenario.departures}
    departures = (a for a in scenario.by_visit(plan).actions if isinstance(a, Depart))
    leaves = {unit: times[action.train] for action in departures for unit in action.units or ()}
    unmade = [
        later.id
        for visits in scenario.visits.values()
        for visit, later in pairwise(visits)
        if visit.returns and leaves.get(visit.id, timedelta.max) >= visit.returns.time
    ]
    if unmade:
        stand_ins = StandIns(scenario, unmade)
        scenario, plan = stand_ins.scenario, stand_ins.plan(plan)
    trace, plain = replay(scenario, plan), evolve(scenario, recovery=None)

    def is_kept(closures: Sequence[Closure]) -> bool:
        found = restriction_faults(evolve(plain, closures=closures), trace)
        return all(violation.code != Code.CLOSURE for violation in found)

    if not is_kept(scenario.closures):
        kept = [closure for closure in scenario.closures if is_kept([closure])]
        scenario = with_closures(scenario, kept) or evolve(plain, closures=kept)
    return Draft(scenario, plan)


def _from_one_pass(lenient: ShuntingScenario) -> Draft:
    problem = from_scenario(lenient)
    if lenient.recovery is None:
        schedule = one_pass(problem)
    else:
        now, unit_of = situation(lenient, lenient.recovery), numbered(lenient.fleet)
        lines = [[unit_of[u] for u in now.lines.get(name, ())] for name in lenient.track_named]
        schedule = one_pass(problem, OldPlan(lenient, lenient.recovery, now, problem), lines)
    plan = to_plan(lenient, problem, schedule)
    if NONE not in schedule.served_by:
        return Draft(lenient, plan)
    kept = {
        train.name: [n for n, s in enumerate(event.members) if schedule.served_by[s] != NONE]
        for train, event in zip(trains_in_order(lenient), problem.events, strict=True)
        if event.departs
    }
    running = [a for a in plan.actions if not isinstance(a, Depart) or a.units]
    return Draft(_shortened(lenient, kept), evolve(plan, actions=running))


def _shortened(scenario: ShuntingScenario, kept: Mapping[str, Sequence[int]]) -> ShuntingScenario:
    """A scenario in which each departure keeps only some positions, and goes if it keeps none."""
    sizes = {train.name: len(train.units) for train in scenario.departures}
    departures = [
        train
        if len(kept[train.name]) == sizes[train.name]
        else evolve(train, units=[train.units[n] for n in kept[train.name]])
        for train in scenario.departures
        if kept[train.name]
    ]
    shorter = evolve(with_fixed_start(scenario), departures=departures, recovery=None)
    recovery, end = scenario.recovery, last_moment(shorter)
    # A recovery must have something left to plan.
    if recovery is not None and end is not None and not recovery.is_past(end):
        actions: list[Action] = []
        for action in recovery.actions:
            if isinstance(action, Move) and action.time >= end:
                continue
            if isinstance(action, Depart) and action.train in kept:
                if not kept[action.train]:
                    continue
                if action.units and len(action.units) == sizes[action.train]:
                    action = evolve(action, units=[action.units[n] for n in kept[action.train]])
            actions.append(action)
        return evolve(shorter, recovery=evolve(recovery, actions=actions))
    return shorter
