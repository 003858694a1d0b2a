"""Bounds a repeating plan by a flow in which spare units may ride on trips.

Let coupling be instant, free and allowed everywhere, and let no train need time by length. Every
train can then part into single units, and a trip is an arc that carries between its fewest and its
most units. Prices that are paid for each portion are dropped, since single units would pay them too
often. Every plan is then a flow with as many units and no more cost, so the best flow is a bound.
It treats all types as one, so with several it bounds only the units. With one, the lengths of its
trains usually make a very good plan too. The method is our own.
"""

import math
from datetime import timedelta

from attrs import evolve

from sidings.cpmodels.diagrams.domains import Choice, only
from sidings.cpmodels.diagrams.graph import Graph
from sidings.cpmodels.diagrams.job import DiagramsJob
from sidings.cpmodels.diagrams.problem import Problem
from sidings.cpmodels.diagrams.routing import along_lines, cheapest_flow, route, supplies_of
from sidings.cpmodels.diagrams.timeline import Node
from sidings.scenarios.diagrams import Station

_UNIT = (0,)


def bound_by_riding(job: DiagramsJob) -> None:
    """Raise the bounds and offer a roster, if the problem is one that this flow is a bound for."""
    problem, control = job.problem, job.control
    if not problem.period or problem.nights:
        return
    eased, most = _eased(problem), list(map(problem.most_units, range(len(problem.trips))))
    graph = Graph(eased, [only(_in_singles(eased, *each)) for each in enumerate(most)], control)
    supplies = supplies_of(graph.options)
    # An option's last node is for the units that are not pinned, if it has any.
    last = {(option.trip, option.arriving): option.nodes[-1] for option in graph.options}

    def pins(trip: int, arriving: bool) -> int:
        return len(problem.required.get((trip, arriving), ()))

    for before, after in sorted(problem.through):
        if most[before] > pins(before, True) and most[after] > pins(after, False):
            periods = problem.fewest_periods(before, after)
            graph.add_arc(last[before, True], last[after, False], 0, periods)
    sizes, riding, cost = [], {}, 0
    for trip in control.each(range(len(most))):
        sizes.append(max(problem.fewest_units(trip), pins(trip, False), pins(trip, True)))
        price = eased.running_cost(trip, _UNIT)
        cost += sizes[trip] * price
        if (spare := most[trip] - sizes[trip]) > 0:
            # Arcs have no limits. So each spare place is a demand, met either by a unit that comes
            # to the departure, or by the unit that would otherwise go on from the arrival.
            places = graph.add_node(Node(_UNIT))
            supplies[last[trip, False]] += spare
            supplies[places] = -spare
            riding[trip] = len(graph.arcs)
            graph.add_arc(last[trip, False], places, price)
            graph.add_arc(last[trip, True], places)
    flows, is_exact = cheapest_flow(graph, graph.arcs, supplies, control)
    for (tail, head, price), flow in zip(graph.arcs, flows, strict=True):
        supplies[tail] -= flow
        supplies[head] += flow
        cost += price * flow
    if any(supplies.values()):
        return
    units = sum(flows[arc] * periods for arc, periods in graph.periods.items())
    job.prove_units(units, units)
    if job.incumbent.is_decided or len(problem.type_costs) > 1:
        return
    # An incomplete list may lack the very trains that the flow would take.
    if not all(problem.has_all_trains):
        return
    singles = _with_single_units(job, units) if max(sizes) == 1 else None
    for trip, arc in riding.items():
        sizes[trip] += flows[arc]
    if singles is None or max(sizes) > 1:
        job.route_and_offer([_in_singles(problem, *each) for each in enumerate(sizes)])
    # With more units than the flow's, a plan might cost less than the flow does.
    if is_exact and job.state.score and job.most_units == units:
        least = (cost + units * eased.type_costs[0]) / eased.scale
        if singles is not None:
            least = min(singles, least + 2 * problem.coupling / problem.scale)
        job.incumbent.prove(least)


def _with_single_units(job: DiagramsJob, units: int) -> float | None:
    """Offer the best roster of single units, and return a bound for the plans without coupling.

    Such a plan's trains never change, so it needs no more than one unit in each. Any other plan
    couples at least once, and uncouples too. The bound is on the cost with so many `units`. It is
    None if it would not be sure: a longer train might need less time by length than a single unit.
    """
    problem = job.problem
    choices = [_in_singles(problem, trip, 1) for trip in range(len(problem.trips))]
    roster, is_exact = route(problem, choices, job.control)
    if roster:
        job.offer(along_lines(roster, job.control))
    if not is_exact or problem.scenario.length_turnarounds:
        return None
    return roster.cost / problem.scale if roster and roster.units <= units else math.inf


def _in_singles(problem: Problem, trip: int, units: int) -> Choice:
    """A train of so many units, which is divided into single ones wherever it may be."""
    train = _UNIT * units
    sides = (
        (_UNIT,) * units if problem.may_couple(trip, end) else (train,) for end in (False, True)
    )
    return Choice(train, *sides)


def _eased(problem: Problem) -> Problem:
    scenario, instant = problem.scenario, timedelta(0)
    return Problem(
        evolve(
            scenario,
            couple_time=instant,
            uncouple_time=instant,
            stations=list(map(Station, scenario.station_named)),
            length_turnarounds=(),
            costs=evolve(scenario.costs, short_turn=0),
            empty_runs=[evolve(run, cost=0) for run in scenario.empty_runs],
        )
    )
