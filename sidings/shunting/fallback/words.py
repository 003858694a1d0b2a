"""What a fallback gives up, as a planner reads it."""

from collections.abc import Iterator

from sidings.explanations.cuts import Cuts, first_few
from sidings.explanations.explanation import Point
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.shunting import Depart, ShuntingPlan, ShuntingScenario, Train
from sidings.scenarios.shunting.pins import in_words as pins_in_words
from sidings.shunting.explain.bands import band_in_words


def in_words(
    scenario: ShuntingScenario, relaxed: ShuntingScenario, plan: ShuntingPlan, least: bool
) -> Point:
    """A headline, and a line for each cut departure, each rule given up and each unit outside."""
    cuts = cuts_of(scenario, relaxed)
    parts, lines = cuts.in_brief(), list(cuts.in_lines(scenario))
    for phrase, noun, own in _rules_lost(scenario, relaxed):
        if own:
            parts.append(phrase.format(counted(len(own), noun)))
            lines += first_few(own, noun)
    if plan.unparked:
        parts.append(f"keep {counted(len(plan.unparked), 'unit')} outside the yard")
    if not parts:
        return Point("Fallback, made after the search had ended: a plan that gives up nothing.")
    doubt = "no less will do" if least else "less may do"
    if least and cuts and plan.unparked:
        doubt = "no smaller cut will do, nor with it fewer units outside"
    items = (*lines, *first_few(list(_outside(relaxed, plan)), "unit"))
    as_written = not lines and scenario.allow_unparked
    label = "made after the search had ended" if as_written else "not for the scenario as written"
    return Point(f"Fallback, {label}: {listed(parts)} ({doubt}).", items)


def cuts_of(scenario: ShuntingScenario, relaxed: ShuntingScenario) -> Cuts:
    """The departures that lose units. One that only takes a stand-in loses none."""
    whole = {train.name: train for train in scenario.departures}
    running = (
        whole[train.name] if len(whole[train.name].units) == len(train.units) else train
        for train in relaxed.departures
    )
    return Cuts(scenario.departures, running)


def _rules_lost(
    scenario: ShuntingScenario, relaxed: ShuntingScenario
) -> Iterator[tuple[str, str, list[str]]]:
    """For closures, returns and pins: a phrase for the headline, its noun, and a line for each."""
    closures, pins = set(relaxed.closures), set(relaxed.pins)
    used = [
        f"track {each.track} is used although it is closed {band_in_words(scenario, each)}"
        for each in scenario.closures
        if each not in closures
    ]
    yield "break {}", "closure", used
    replaced = [
        f"{old.returns.name} brings another {old.type.name} in place of {old.name}"
        for old, new in zip(scenario.fleet.values(), relaxed.fleet.values(), strict=True)
        if old.returns and not new.returns
    ]
    yield "take {}", "stand-in", replaced
    released = (pins_in_words(pin, scenario.when) for pin in scenario.pins if pin not in pins)
    yield "release {}", "pin", [f"it no longer holds that {words}" for words in released]


def _outside(relaxed: ShuntingScenario, plan: ShuntingPlan) -> Iterator[str]:
    """For each unit that is kept outside, from when until when."""
    trains = {train.name: train for train in relaxed.departures}
    departures = (a for a in relaxed.by_visit(plan).actions if isinstance(a, Depart))
    leaves_with = {unit: trains[each.train] for each in departures for unit in each.units or ()}

    def moment(train: Train | None, otherwise: str) -> str:
        return f"{relaxed.when(train.time)} ({train.name})" if train else otherwise

    for name in plan.unparked:
        unit = relaxed.fleet[name]
        since, until = moment(unit.arrival, "the start"), moment(leaves_with.get(name), "the end")
        yield f"{unit.name} ({unit.type.name}) stays outside from {since} until {until}"
