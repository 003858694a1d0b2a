"""The plain reasons why maintenance, starts or ends leave a scenario without a plan."""

from collections import Counter
from collections.abc import Iterator

from sidings.scenarios.core.values import clock
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.diagrams import Depot, DiagramsScenario, Maintenance, Trip


def rule_for(scenario: DiagramsScenario, kind: str) -> Maintenance | None:
    """The limits of maintenance for a type of unit, if it has any."""
    rules = {rule.type: rule for rule in scenario.maintenance}
    return rules.get(kind, rules.get(None))


def serves(depot: Depot, kind: str) -> bool:
    """Whether a depot takes a type of unit, and is ever open for long enough."""
    is_open = not depot.hours or any(o.since + depot.duration <= o.until for o in depot.hours)
    return is_open and (not depot.types or kind in depot.types)


def starts_by_type(scenario: DiagramsScenario) -> Counter[str]:
    """How many units of each type there are among the starts."""
    return Counter(start.type or scenario.unit_types[0].name for start in scenario.starts)


def unfit_types(scenario: DiagramsScenario, trip: Trip) -> dict[str, str]:
    """The types that their maintenance keeps off a trip, each with the reason."""
    found = {}
    for kind in scenario.type_named:
        rule = rule_for(scenario, kind)
        if rule is None or kind in trip.barred:
            continue
        if rule.max_km is not None and trip.km > rule.max_km:
            found[kind] = f"it is {trip.km:,} km long, and {kind} has a max_km of {rule.max_km:,}"
        elif rule.max_time is not None and trip.arrives - trip.departs > rule.max_time:
            takes, limit = clock(trip.arrives - trip.departs), clock(rule.max_time)
            found[kind] = f"it takes {takes}, and {kind} has a max_time of {limit}"
        elif scenario.period and not any(serves(depot, kind) for depot in scenario.depots):
            found[kind] = f"{kind} needs maintenance, and no depot can give it"
    return found


def reasons(scenario: DiagramsScenario) -> Iterator[str]:
    """Why there can be no plan, as far as a glance tells."""
    there = starts_by_type(scenario)
    if len(scenario.ends) > there.total():
        needed = counted(len(scenario.ends), "unit")
        yield f"the ends need {needed}, and the starts have {there.total()}"
    for kind, needs in Counter(end.type for end in scenario.ends).items():
        if kind and needs > there[kind]:
            needed = counted(needs, "unit")
            yield f"the ends need {needed} of type {kind}, and the starts have {there[kind]}"
    for trip in scenario.trips:
        unfit = unfit_types(scenario, trip)
        if unfit and {*unfit, *trip.barred} >= set(scenario.type_named):
            yield f"no unit can run {trip.name}: {listed(unfit.values())}"
