"""Faults in how a plan is written, in its fleet and in its trains."""

from collections import Counter

from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.diagrams import DiagramsPlan, DiagramsScenario
from sidings.sim.diagrams import Trace
from sidings.validators.core import seating
from sidings.validators.core.verdict import Faults, fault
from sidings.validators.diagrams.faults import Code


def entry_faults(scenario: DiagramsScenario, plan: DiagramsPlan) -> Faults:
    """The faults in how a plan is written: unknown types and trips, and repeats."""
    for unit, times in Counter(diagram.unit for diagram in plan.diagrams).items():
        if times > 1:
            yield fault(Code.REPEATED, f"unit {unit} has {times} diagrams", units=[unit])
    starting = {start.name for start in scenario.starts}
    for diagram in plan.diagrams:
        who, units = f"unit {diagram.unit}", [diagram.unit]
        if diagram.type is None and len(scenario.unit_types) > 1 and diagram.unit not in starting:
            words = f"{who} has no type, and the scenario has several"
            yield fault(Code.UNKNOWN_TYPE, words, units=units)
        elif diagram.type is not None and diagram.type not in scenario.type_named:
            words = f"{who} is of the type {diagram.type}, which is not in the scenario"
            yield fault(Code.UNKNOWN_TYPE, words, units=units)
        for name, times in Counter(diagram.trips).items():
            if name not in scenario.trip_named:
                words = f"{who} runs {name}, which is not in the timetable"
                yield fault(Code.UNKNOWN_TRIP, words, train=name, units=units)
            elif times > 1:
                words = f"{who} runs {name} {times} times"
                yield fault(Code.REPEATED, words, train=name, units=units)


def fleet_faults(scenario: DiagramsScenario, trace: Trace) -> Faults:
    """The types of which a plan uses more units than the fleet has."""
    for name, most in scenario.fleet.items():
        units = [unit.name for unit in trace.in_service.values() if unit.type.name == name]
        if len(units) > most:
            words = f"the plan uses {counted(len(units), 'unit')} of type {name}; there are {most}"
            yield fault(Code.FLEET_SIZE, words, units=units)


def train_faults(scenario: DiagramsScenario, trace: Trace) -> Faults:
    """The trips that have no train, or one that may not run them."""
    car_limits = {frozenset(limit.types): limit.max_cars for limit in scenario.car_limits}
    for trip in scenario.trips:
        found: list[tuple[str, str]] = [(Code.MISSING_TRIP, "is in no diagram")]
        if types := trace.types(trip.name):
            found = seating.composition_faults(trip, types, scenario.max_units, scenario.max_cars)
            names, cars = frozenset(t.name for t in types), sum(t.cars for t in types)
            if cars > car_limits.get(names, cars):
                limit = f"the limit for {listed(sorted(names))} is {car_limits[names]}"
                found.append((Code.TRAIN_TOO_LONG, f"has {counted(cars, 'car')}; {limit}"))
        for code, words in found:
            where = {"station": trip.origin, "train": trip.name}
            units = trace.compositions.get(trip.name, ())
            yield fault(code, f"{trip.name} {words}", trip.departs, units=units, **where)
