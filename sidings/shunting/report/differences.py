"""What a new shunting plan does differently from the old one."""

from collections.abc import Iterator
from datetime import timedelta

from sidings.reports.differences import Aspects, Difference, Order, of_aspects, of_orders
from sidings.scenarios.shunting import Depart, Move, ShuntingPlan, ShuntingScenario

Planned = tuple[ShuntingScenario, ShuntingPlan]


def differences(old: Planned, new: Planned) -> Iterator[Difference]:
    """Yield what has changed about each train, each standing unit and each move."""
    yield from of_aspects(_aspects(*old), _aspects(*new))
    yield from of_orders(_moves(new[0], old[1]), _moves(*new))


def _aspects(scenario: ShuntingScenario, plan: ShuntingPlan) -> Aspects:
    """Return the time and the aspects in words of each train, and of each unit that a plan places.

    Of several actions for one train, the first counts.
    """
    actions = {a.train: a for a in reversed(plan.actions) if not isinstance(a, Move)}
    unparked = set(plan.unparked)
    found = {}
    for train in (*scenario.arrivals, *scenario.departures):
        types = " + ".join(unit.type for unit in train.units)
        aspects = {"timetable": scenario.when(train.time), "composition": types, "track": "none"}
        action = actions.get(train.name)
        if action is not None and action.track:
            aspects["track"] = action.track + (f" ({action.side})" if action.side else "")
        if isinstance(action, Depart) and action.units:
            aspects["units"] = " + ".join(action.units)
        outside = [unit for unit in scenario.cargo.get(train.name, ()) if unit in unparked]
        aspects["unparked"] = " + ".join(outside) or "none"
        found[train.name] = train.time, aspects
    placed = {unit: group.track for group in plan.standing for unit in group.units}
    start = scenario.start or timedelta(0)
    for unit in scenario.fleet.values():
        if not unit.arrival and not unit.track:
            found[f"unit {unit.id}"] = start, {"track": placed.get(unit.id, "none")}
    return found


def _moves(scenario: ShuntingScenario, plan: ShuntingPlan) -> list[Order]:
    def order(move: Move) -> Order:
        words = f"{scenario.when(move.time)}, {move.from_track} to {move.to_track}"
        return Order(move.time, " + ".join(move.units), "move", words, move)

    return [order(action) for action in plan.actions if isinstance(action, Move)]
