"""The validator for unit diagrams."""

from fractions import Fraction

from attrs import evolve

from sidings.scenarios.core.values import exact
from sidings.scenarios.diagrams import DiagramsPlan, DiagramsScenario
from sidings.sim.diagrams import Trace, replay
from sidings.validators.core.verdict import Verdict, in_time_order, priced
from sidings.validators.diagrams.connections import connection_faults, coupling_faults, rule_faults
from sidings.validators.diagrams.order import order_faults
from sidings.validators.diagrams.recovery import distance_from_old_plan, recovery_faults
from sidings.validators.diagrams.rotation import handover_faults, repeat_warnings, rotation_faults
from sidings.validators.diagrams.trains import entry_faults, fleet_faults, train_faults
from sidings.validators.diagrams.visits import (
    depot_faults,
    maintenance_faults,
    night_faults,
    visit_entry_faults,
)


def validate(scenario: DiagramsScenario, plan: DiagramsPlan) -> Verdict[Trace]:
    """Replay a plan, and return its violations, its objective, its cost by part and the trace."""
    trace = replay(scenario, plan)
    violations = [
        *entry_faults(scenario, plan),
        *fleet_faults(scenario, trace),
        *train_faults(scenario, trace),
        *coupling_faults(scenario, trace),
        *connection_faults(scenario, trace),
        *rule_faults(scenario, trace),
        *rotation_faults(scenario, plan),
        *handover_faults(scenario, plan, trace),
        *visit_entry_faults(scenario, plan),
        *night_faults(scenario, trace),
        *depot_faults(scenario, trace),
        *maintenance_faults(scenario, trace),
        *order_faults(scenario, plan, trace),
        *recovery_faults(scenario, plan, trace),
    ]
    unrepeated = () if violations else tuple(repeat_warnings(scenario, trace))
    cost, parts, miscounted = priced(_cost_by_part(scenario, trace), plan.cost)
    return Verdict(
        in_time_order(violations, scenario.when),
        {
            **distance_from_old_plan(scenario, plan, trace),
            "units": len(trace.in_service),
            "cost": cost,
        },
        scenario.warnings + miscounted + unrepeated,
        trace,
        parts,
    )


def _cost_by_part(scenario: DiagramsScenario, trace: Trace) -> dict[str, Fraction]:
    """The exact cost of a replayed plan. Parts that cost nothing are left out."""
    costs, fleet = scenario.costs, trace.fleet
    empty = [(run, link.units) for link in trace.links for run in link.empty_runs]
    rides = [(scenario.trip_named[name].km, units) for name, units in trace.compositions.items()]
    rides += [(run.km, units) for run, units in empty]
    car_km = sum(exact(km) * sum(fleet[unit].type.cars for unit in units) for km, units in rides)
    couplings = sum(len(each) - 1 for each in (*trace.joined.values(), *trace.parted.values()))
    short_turns = sum(
        link.departs < link.comfortable
        for link in trace.links
        if link.before and link.departs is not None
    )
    visits = (exact(link.depot.cost) * len(link.units) for link in trace.links if link.depot)
    parts = {
        "car_km": exact(costs.car_km) * car_km,
        "coupling": exact(costs.coupling) * couplings,
        "short_turn": exact(costs.short_turn) * short_turns,
        "empty_runs": sum((exact(run.cost) for run, _ in empty), Fraction(0)),
        "maintenance": sum(visits, Fraction(0)),
        "units": sum((exact(unit.type.cost) for unit in trace.in_service.values()), Fraction(0)),
    }
    return {part: cost for part, cost in parts.items() if cost}


def spelled_out(plan: DiagramsPlan, verdict: Verdict[Trace]) -> DiagramsPlan:
    """A valid plan with its cost and every unit's type, and without units that run nothing."""
    trace = verdict.trace
    return DiagramsPlan(
        cost=verdict.parts,
        diagrams=[
            evolve(diagram, type=trace.fleet[diagram.unit].type.name)
            for diagram in plan.diagrams
            if diagram.unit in trace.fleet
        ],
        compositions=plan.compositions,
    )
