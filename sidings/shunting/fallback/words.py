"""What a fallback gives up, as a planner reads it."""

from collections.abc import Iterator

from sidings.explanations.cuts import Cuts, first_few
from sidings.explanations.explanation import Point
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.shunting import Depart, ShuntingPlan, ShuntingScenario, Train


def in_words(
    scenario: ShuntingScenario, relaxed: ShuntingScenario, plan: ShuntingPlan, least: bool
) -> Point:
    """A headline, and a line for each departure that is cut and each unit that stays outside."""
    cuts = Cuts(scenario.departures, relaxed.departures)
    parts = cuts.in_brief()
    if plan.unparked:
        parts.append(f"keep {counted(len(plan.unparked), 'unit')} outside the yard")
    if not parts:
        return Point("Fallback, made after the search had ended: a plan that gives up nothing.")
    doubt = "no less will do" if least else "less may do"
    if least and cuts and plan.unparked:
        doubt = "no smaller cut will do, nor with it fewer units outside"
    items = (*cuts.in_lines(scenario), *first_few(list(_outside(relaxed, plan)), "unit"))
    as_written = not cuts and scenario.allow_unparked
    label = "made after the search had ended" if as_written else "not for the scenario as written"
    return Point(f"Fallback, {label}: {listed(parts)} ({doubt}).", items)


def _outside(relaxed: ShuntingScenario, plan: ShuntingPlan) -> Iterator[str]:
    """For each unit that is kept outside, from when until when."""
    trains = {train.name: train for train in relaxed.departures}
    departures = (action for action in plan.actions if isinstance(action, Depart))
    leaves_with = {unit: trains[each.train] for each in departures for unit in each.units or ()}

    def moment(train: Train | None, otherwise: str) -> str:
        return f"{relaxed.when(train.time)} ({train.name})" if train else otherwise

    for name in plan.unparked:
        unit = relaxed.fleet[name]
        since, until = moment(unit.arrival, "the start"), moment(leaves_with.get(name), "the end")
        yield f"{name} ({unit.type.name}) stays outside from {since} until {until}"
