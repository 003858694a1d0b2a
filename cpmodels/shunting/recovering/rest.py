"""The rest of the night as a scenario of its own, for the quick searches and their proofs.

It is a relaxation: it forgets when units have settled, and lets a closed track be refilled.
"""

from collections import Counter
from collections.abc import Mapping

from attrs import evolve

from sidings.cpmodels.shunting.problem import History
from sidings.scenarios.shunting import Move, ShuntingPlan, ShuntingScenario, Standing, Track, Unit
from sidings.scenarios.shunting.recovery import Recovery, Situation
from sidings.scenarios.values import seconds

_NO_TRAIN = 0.01  # metres


def rest_of(
    scenario: ShuntingScenario, recovery: Recovery, situation: Situation
) -> tuple[ShuntingScenario, Mapping[str, History], ShuntingPlan]:
    """With what binds its units, and the part of the plan that comes before it."""
    if recovery.at is None or situation.outside:
        # A scenario cannot have units that wait outside, so the whole night has to stand in.
        failed = {unit: History(has_failed=True) for unit in recovery.failed}
        tracks = [_closed(t, scenario, recovery, None) for t in scenario.tracks]
        whole = evolve(scenario, recovery=None, tracks=scenario.tracks if recovery.at else tracks)
        return whole, failed, ShuntingPlan()
    fleet, past = scenario.fleet, situation.past
    moved = Counter(unit for a in past.actions if isinstance(a, Move) for unit in a.units)
    present = {unit for line in situation.lines.values() for unit in line}
    histories = {unit: History(has_failed=True) for unit in recovery.failed}
    for unit in present:
        history = History(moves_made=moved[unit], has_failed=unit in recovery.failed)
        if came := fleet[unit].arrival:
            history = evolve(history, free_to_leave=seconds(came.time + scenario.min_dwell))
        histories[unit] = history
    arrivals = [train for train in scenario.arrivals if train.time >= recovery.at]
    present.update(unit for train in arrivals for unit in scenario.cargo[train.name])
    first = min(train.time for train in (*scenario.arrivals, *scenario.departures))
    start = max(recovery.at, first if scenario.start is None else scenario.start)
    if situation.last_movement is not None:
        start = max(start, situation.last_movement + scenario.move_time)

    def named(units: tuple[str, ...]) -> list[Unit]:
        return [Unit(fleet[unit].type.name, unit) for unit in units]

    def wanted(unit: Unit) -> Unit:
        return unit if (unit.id or unit.prefer) in present else Unit(unit.type)

    rest = evolve(
        scenario,
        recovery=None,
        start=start,
        tracks=[_closed(track, scenario, recovery, situation) for track in scenario.tracks],
        standing=[
            Standing(track=f, units=named(line)) for f, line in situation.lines.items() if line
        ],
        arrivals=[evolve(train, units=named(scenario.cargo[train.name])) for train in arrivals],
        departures=[
            evolve(train, units=map(wanted, train.units))
            for train in scenario.departures
            if train.time >= recovery.at
        ],
    )
    return rest, histories, past


def _closed(
    track: Track, scenario: ShuntingScenario, recovery: Recovery, situation: Situation | None
) -> Track:
    is_empty = not (situation.lines[track.name] if situation else scenario.standing)
    is_shut = is_empty and track.name in recovery.closed
    return evolve(track, max_train_length=_NO_TRAIN) if is_shut else track
