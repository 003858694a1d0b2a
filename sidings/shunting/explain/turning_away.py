"""Cures that ask less of the yard: units kept outside, and departures with fewer units."""

from collections.abc import Iterator, Sequence

from attrs import evolve

from sidings.explanations.explanation import Cure
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.shunting import Depart, ShuntingPlan, ShuntingScenario, Train
from sidings.shunting.explain.cause import Cause
from sidings.shunting.explain.excerpts import Entry, with_fixed_start
from sidings.shunting.explain.types import YardCure, YardProber

TURN_AWAY = "turn-away"
SHORTEN = "shorten-departures"


def fewer_units(scenario: ShuntingScenario, probe: YardProber) -> Iterator[YardCure]:
    """The cure of keeping units outside, or of shorter departures if that is not enough."""
    lenient = evolve(scenario, allow_unparked=True)
    answer = probe(lenient, keys=1)
    if answer.plan is not None:
        yield turning_away(lenient, answer.plan, answer.settles(1))
    elif answer.has_plan is False and not scenario.pins:
        yield from shortened_departures(scenario, probe)


def turning_away(lenient: ShuntingScenario, plan: ShuntingPlan, least: bool) -> YardCure:
    """The cure that keeps a plan's unparked units outside, which `lenient` allows."""
    return Cure(
        code=TURN_AWAY,
        message=_in_words(lenient, plan),
        amount=len(plan.unparked),
        least=least or len(plan.unparked) == 1,
        units=plan.unparked,
        scenario=lenient,
        plan=plan,
    )


def _in_words(scenario: ShuntingScenario, plan: ShuntingPlan) -> str:
    departures = (a for a in scenario.by_visit(plan).actions if isinstance(a, Depart))
    leaves_with = {unit: action.train for action in departures for unit in action.units or ()}

    def described(unit_id: str) -> str:
        unit = scenario.fleet[unit_id]
        comes = f"from {unit.arrival.name}" if unit.arrival else "standing"
        goes = f" for {leaves_with[unit_id]}" if unit_id in leaves_with else ""
        return f"{unit.name} ({unit.type.name}, {comes}{goes})"

    number = counted(len(plan.unparked), "unit")
    return f"turn away {number} (allow_unparked): {', '.join(map(described, plan.unparked))}"


def shortened_departures(scenario: ShuntingScenario, probe: YardProber) -> Iterator[YardCure]:
    """Cut each departure in turn to the units that it can get, even with unlimited room.

    The scenario must have no pins.
    """
    lenient = with_fixed_start(evolve(scenario, allow_unparked=True))
    cuts: list[str] = []
    amount = 0
    while probe(lenient).has_plan is False:
        cause = Cause(lenient)
        cause.find_earliest(probe)
        lost = cause.lost[-1].source
        if not isinstance(lost, Train) or not cause.lost[-1].departs:
            return
        lacking = _lacking(cause, lost, probe)
        train = next(each for each in lenient.departures if each.name == lost.name)
        if not lacking:
            return
        units = [unit for position, unit in enumerate(train.units) if position not in lacking]
        departures = [
            evolve(other, units=units) if other.name == train.name else other
            for other in lenient.departures
            if units or other.name != train.name
        ]
        lenient, amount = evolve(lenient, departures=departures), amount + len(lacking)
        left_out = listed(train.units[n].id or train.units[n].type for n in lacking)
        cuts.append(f"run {train.name} without {left_out}" if units else f"cancel {train.name}")
    cured = evolve(lenient, allow_unparked=scenario.allow_unparked)
    plan = probe(cured).plan
    if plan is None:  # Room is short as well, so some units must also stay outside.
        cured = lenient
        plan = probe(cured, keys=1).plan
        if plan is None:
            return
        if plan.unparked:
            cuts.append(_in_words(cured, plan))
    turned_away = () if scenario.allow_unparked else plan.unparked
    yield Cure(
        code=SHORTEN,
        message=", and ".join(cuts),
        amount=amount + len(turned_away),
        least=amount + len(turned_away) == 1,
        units=turned_away,
        scenario=cured,
        plan=plan,
    )


def _lacking(cause: Cause, train: Train, probe: YardProber) -> Sequence[int]:
    """The positions in the train that cannot be filled as well as those before them."""
    filled: list[int] = []
    for position in range(len(train.units)):
        shorter = evolve(train, units=[train.units[n] for n in (*filled, position)])
        if probe(cause.excerpts.only([*cause.lost[:-1], Entry(shorter)])).has_plan is not False:
            filled.append(position)
    return [position for position in range(len(train.units)) if position not in filled]
