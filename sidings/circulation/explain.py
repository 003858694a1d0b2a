"""What would give a circulation scenario a plan.

Each rule that can be eased is tried by itself. The eased scenario is solved with that easing as its
only cost, so that the best plan shows how little of it is needed.
"""

from collections.abc import Callable, Collection, Iterator

from attrs import evolve

from sidings.circulation.replan.concessions import high_prices
from sidings.explanations.easing import Easing, explain_by
from sidings.explanations.explanation import Explanation
from sidings.explanations.probing import Prober
from sidings.scenarios.circulation import (
    CirculationPlan,
    CirculationScenario,
    Costs,
    Depot,
    Station,
)
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.shunting import Move
from sidings.validators.circulation import validate

Cured = tuple[str, int, CirculationScenario]
"""A cure in words, its amount, and the scenario with that cure made."""


def explain(
    scenario: CirculationScenario, probe: Prober[CirculationScenario, CirculationPlan]
) -> Explanation[CirculationScenario, CirculationPlan]:
    """Find the cures for a scenario that has no plan. `probe` solves the eased scenarios."""
    return explain_by(list(_easings(scenario)), probe)


def _easings(
    scenario: CirculationScenario,
) -> Iterator[Easing[CirculationScenario, CirculationPlan]]:
    """The ways to ease the rules that are strict in this scenario."""
    costs, high, free = scenario.costs, high_prices(scenario), _free(scenario)

    def priced(part: str) -> CirculationScenario:
        return evolve(scenario, costs=evolve(costs, **{part: getattr(high, part) or 1}))

    def cancelling(plan: CirculationPlan) -> Cured:
        trips = [entry.trip for entry in plan.trips if not entry.units]
        words = f"cancel {counted(len(trips), 'trip')} ({listed(trips)}): give cancellation a price"
        return words, len(trips), priced("cancellation")

    def crowding(plan: CirculationPlan) -> Cured:
        seats = round(plan.cost.get("missing_seat_km", 0))
        words = f"run {counted(seats, 'seat')} short over all trips: give missing_seat_km a price"
        return words, seats, priced("missing_seat_km")

    def ending_short(plan: CirculationPlan) -> Cured:
        units = round(plan.cost.get("missing_unit", 0))
        words = f"end the day {counted(units, 'unit')} short: give missing_unit a price"
        return words, units, priced("missing_unit")

    def moving(plan: CirculationPlan) -> Cured:
        used = [d.station for d in plan.depots if any(isinstance(a, Move) for a in d.actions)]
        stations = [_with_moves(s) if s.name in used else s for s in scenario.stations]
        return f"allow moves at {listed(used)}", 1, evolve(scenario, stations=stations)

    def without_unit_rules(of: CirculationScenario) -> CirculationScenario:
        return evolve(of, units=[evolve(unit, max_km=None, ends_at=None) for unit in of.units])

    if costs.cancellation is None:
        yield Easing(
            "cancel-trips", evolve(free, costs=evolve(free.costs, cancellation=1)), cancelling
        )
    if costs.missing_seat_km is None and not (scenario.recovery or scenario.units):
        question = evolve(free, costs=evolve(free.costs, missing_seat_km=1))
        question = evolve(question, trips=[evolve(trip, km=1) for trip in scenario.trips])
        yield Easing("fewer-seats", question, crowding)
    if costs.missing_unit is None and any(station.end for station in scenario.stations):
        yield Easing(
            "end-short", evolve(free, costs=evolve(free.costs, missing_unit=1)), ending_short
        )
    stations = tuple(map(_with_moves, scenario.stations))
    if stations != scenario.stations:
        yield Easing("allow-moves", evolve(free, stations=stations), moving)
    for code, words, ease in _DEPOT_CURES:
        yield from _depot_easings(scenario, code, words, ease)
    if without_unit_rules(scenario) != scenario:
        cured = ("drop the rules for single units", 1, without_unit_rules(scenario))
        yield Easing("drop-unit-rules", without_unit_rules(free), lambda _: cured)


def _depot_easings(
    scenario: CirculationScenario, code: str, words: str, ease: Callable[[Depot], Depot]
) -> Iterator[Easing[CirculationScenario, CirculationPlan]]:
    """The easing that drops one sort of rule in the depots, if any has such a rule.

    Its cure leaves the rule to each depot in which the plan keeps it anyway.
    """

    def with_start(depot: Depot) -> Depot:
        """Its closures give a depot an earlier start, which it must not lose with them."""
        if depot.closures and depot.start is None and not ease(depot).closures:
            return evolve(depot, start=min((trip.departs for trip in scenario.trips), default=None))
        return depot

    def eased(of: CirculationScenario, names: Collection[str]) -> CirculationScenario:
        stations = [
            evolve(s, depot=ease(with_start(s.depot))) if s.depot and s.name in names else s
            for s in of.stations
        ]
        return evolve(of, stations=stations)

    def cure(plan: CirculationPlan) -> Cured:
        faulty = {violation.station for violation in validate(scenario, plan).violations}
        names = [name for name in ruled if name in faulty] or ruled
        return f"{words} at {listed(names)}", len(names), eased(scenario, names)

    ruled = [s.name for s in scenario.stations if s.depot and ease(s.depot) != s.depot]
    if ruled:
        yield Easing(code, eased(_free(scenario), ruled), cure, is_measured=False)


def _without_bars(depot: Depot) -> Depot:
    return evolve(depot, tracks=[evolve(track, barred=()) for track in depot.tracks])


_DEPOT_CURES: tuple[tuple[str, str, Callable[[Depot], Depot]], ...] = (
    ("open-track", "keep the tracks open", lambda depot: evolve(depot, closures=())),
    ("lift-bar", "let every type use every track", _without_bars),
    ("shorten-quiet", "allow moves in the quiet times", lambda depot: evolve(depot, quiet=())),
)
"""For each of a depot's own rules: the code of its cure, its words, and the depot without it."""


def _free(scenario: CirculationScenario) -> CirculationScenario:
    """The scenario with the same rules, but nothing to pay."""
    strict = ("missing_seat_km", "missing_unit", "cancellation")
    return evolve(
        scenario,
        costs=Costs(**{part: 0 for part in strict if getattr(scenario.costs, part) is not None}),
        unit_types=[evolve(unit_type, cost=0) for unit_type in scenario.unit_types],
        recovery=scenario.recovery and evolve(scenario.recovery, changed_trip=0, settled={}),
    )


def _with_moves(station: Station) -> Station:
    return evolve(station, depot=station.depot and evolve(station.depot, max_moves_per_unit=None))
