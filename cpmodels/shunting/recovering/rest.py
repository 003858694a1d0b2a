"""The rest of the night as a scenario of its own, so that the ordinary solver can work on it.

It is a relaxation: every valid way on is a plan for it, so its proofs hold for the recovery. It
forgets when units have settled, lets a closed track be refilled, drops a demand for a unit that has
left, and lets a failed unit serve a train that demands it. Where the whole night has to stand in
for the rest, it forgets the past as well. `relaxed_rules.py` tells which of its plans keep these
rules all the same.
"""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence

from attrs import Factory, evolve, frozen

from sidings.cpmodels.shunting import known
from sidings.cpmodels.shunting.problem import History
from sidings.cpmodels.shunting.recovering.old_plan import failed_visits
from sidings.scenarios.core import limits
from sidings.scenarios.core.values import centimetres, seconds
from sidings.scenarios.shunting import (
    Depart,
    Move,
    Route,
    ShuntingPlan,
    ShuntingScenario,
    Standing,
    Track,
    Unit,
    Via,
)
from sidings.scenarios.shunting.plan import with_ids
from sidings.scenarios.shunting.recovery import Recovery, Situation

KNOWN = known.RULES_1_TO_8 | known.RULES_9_TO_13 | known.RECOVERY
"""The rules for which the rest is a relaxation, and `relaxed_rules.py` checks all that it loses."""


@frozen
class Rest:
    """What is left of a night.

    Attributes:
        scenario: The rest, as a scenario that is no recovery.
        histories: What the past means for each of its units.
        past: The part of the plan that comes before it.
        ids: For each key of its fleet, that of the whole night's. Visits are counted afresh.
    """

    scenario: ShuntingScenario
    histories: Mapping[str, History]
    past: ShuntingPlan = Factory(ShuntingPlan)
    ids: Mapping[str, str] = Factory(dict)

    def joined(self, plan: ShuntingPlan) -> ShuntingPlan:
        """The past, followed by a plan for the rest."""
        past, rest = self.past, with_ids(self.scenario.by_visit(plan), self.ids)
        return ShuntingPlan(
            unparked=[*past.unparked, *rest.unparked],
            standing=past.standing or rest.standing,
            actions=[*past.actions, *rest.actions],
        )


def rest_of(scenario: ShuntingScenario, recovery: Recovery, situation: Situation) -> Rest:
    """Cut a recovery's scenario at the moment of replanning."""
    done = scenario.by_visit(situation.past).actions
    # A failure does not undo a departure, such as that of the unit's earlier visit.
    gone = {unit for a in done if isinstance(a, Depart) for unit in a.units or ()}
    failed = set(failed_visits(scenario, recovery)) - gone
    if recovery.at is None or situation.outside:
        # A scenario cannot have units that wait outside, so the whole night has to stand in.
        # A closed track can be cut down only if it is known what stands on it.
        is_known = recovery.at is None and all(group.track for group in scenario.standing)
        fleet_on = {
            f: [u.id for u in scenario.fleet.values() if u.track == f] for f in recovery.closed
        }
        tracks, routes = _closed(scenario, recovery.closed if is_known else (), fleet_on)
        whole = evolve(scenario, recovery=None, tracks=tracks, routes=routes)
        return Rest(whole, dict.fromkeys(failed, History(has_failed=True)))
    fleet, past = scenario.fleet, situation.past
    moved = Counter(unit for a in done if isinstance(a, Move) for unit in a.units)
    units = [unit for line in situation.lines.values() for unit in line]
    histories = dict.fromkeys(failed, History(has_failed=True))
    for unit in units:
        history = History(moves_made=moved[unit], has_failed=unit in failed)
        if came := fleet[unit].arrival:
            history = evolve(history, free_to_leave=seconds(came.time + scenario.min_dwell))
        histories[unit] = history
    arrivals = [train for train in scenario.arrivals if train.time >= recovery.at]
    units += (unit for train in arrivals for unit in scenario.cargo[train.name])
    present = set(units)
    first = min((t.time for t in (*scenario.arrivals, *scenario.departures)), default=recovery.at)
    start = max(recovery.at, first if scenario.start is None else scenario.start)
    if situation.last_movement is not None:
        start = max(start, situation.last_movement + scenario.move_time)

    def named(units: tuple[str, ...]) -> list[Unit]:
        return [Unit(fleet[unit].type.name, fleet[unit].name) for unit in units]

    def wanted(unit: Unit) -> Unit:
        key = unit.id or unit.prefer or ""
        name = fleet[key].name if key in present else None
        return Unit(unit.type, name) if unit.id else Unit(unit.type, prefer=name)

    tracks, routes = _closed(scenario, recovery.closed, situation.lines)
    rest = evolve(
        scenario,
        recovery=None,
        start=start,
        tracks=tracks,
        routes=routes,
        standing=[
            Standing(track=f, units=named(line)) for f, line in situation.lines.items() if line
        ],
        arrivals=[evolve(train, units=named(scenario.cargo[train.name])) for train in arrivals],
        departures=[
            evolve(train, units=map(wanted, scenario.wanted[train.name]))
            for train in scenario.departures
            if train.time >= recovery.at
        ],
    )
    ids = dict(zip(rest.fleet, units, strict=True))
    own = {key: histories[unit] for key, unit in ids.items() if unit in histories}
    return Rest(rest, own, past, ids)


def _closed(
    scenario: ShuntingScenario, closed: Collection[str], lines: Mapping[str, Sequence[str]]
) -> tuple[list[Track], list[Route]]:
    """The tracks and routes, with each closed track cut down to the units that stand on it.

    A block that passes through such a track gets the lost length back as overhang.
    """
    cuts, tracks = {}, []
    for track in scenario.tracks:
        if track.name in closed:
            used = sum(centimetres(scenario.fleet[unit].type.length) for unit in lines[track.name])
            used = max(1, used)  # A track must have some length.
            cuts[track.name] = centimetres(track.length) - used
            track = evolve(track, length=used / 100)
        tracks.append(track)

    def passable(via: Via) -> Via:
        overhang = (centimetres(via.overhang) + cuts.get(via.track, 0)) / 100
        return evolve(via, overhang=min(overhang, limits.METRES))

    routes = [evolve(route, via=map(passable, route.via)) for route in scenario.routes]
    return tracks, routes
