"""The faults that only a site with `simple_shunting` has."""

from collections.abc import Iterator
from datetime import timedelta

from sidings.scenarios.core.words import listed
from sidings.scenarios.site import Join, Move, Service, SiteScenario, Split, Train
from sidings.sim.site import Step, Trace
from sidings.validators.core.verdict import Faults, fault
from sidings.validators.site.faults import Code, coupled, lasting, step_fault, subject


def simple_faults(scenario: SiteScenario, trace: Trace) -> Faults:
    """All that a plan does beyond simple shunting, whether or not the site asks for that."""
    history = _History(scenario)
    for step in trace.steps:
        if step.units:
            yield from (step_fault(Code.NOT_SIMPLE, step, words) for words in history.faults(step))
            history.note(step)
    yield from _waiting_faults(scenario, trace)
    yield from _handover_faults(trace)


class _History:
    """What has happened to each unit, as far as simple shunting cares."""

    def __init__(self, scenario: SiteScenario) -> None:
        self._scenario = scenario
        self._gateways = {gateway.track for gateway in scenario.gateways}
        self._came_by = dict.fromkeys(scenario.fleet, "A")
        self._joined: set[str] = set()
        self._due = {(u.id, task.name) for u in scenario.fleet.values() for task in u.tasks}
        # How many units were ahead of each as it came. Standing trains face the B end.
        self._rank = {
            unit: rank
            for origin, units in scenario.lineups
            for rank, unit in enumerate(units if isinstance(origin, Train) else units[::-1])
        }

    def note(self, step: Step) -> None:
        """Take account of a step."""
        if step.entering:
            self._came_by |= dict.fromkeys(step.units, step.entering.side or "A")
        if isinstance(step.action, Join):
            self._joined.update(step.units)
        if isinstance(step.action, Service):
            self._due -= {(unit, step.action.task) for unit in step.units}

    def faults(self, step: Step) -> Iterator[str]:
        """What is not simple about the next step, in words that follow its subject."""
        action = step.action
        if isinstance(action, Move) and step.entering:
            track = self._scenario.part_named[step.entering.track]
            if not (track.parking and track.reversing) and track.name not in self._gateways:
                yield "ends on a track that does not allow both parking and reversing"
        if not isinstance(action, Split | Join | Service):
            return
        train = step.trains[0]
        if isinstance(action, Service):
            others = (unit for unit in train if unit not in step.units)
            if left := [unit for unit in others if (unit, action.task) in self._due]:
                yield f"leaves out {listed(left)}, of the same train"
        elif not self._scenario.part_named[step.tracks[0]].reversing:
            yield f"is on {step.tracks[0]}, which does not allow reversing"
        if isinstance(action, Join):
            if len({self._came_by[unit] for unit in step.units}) > 1:
                yield f"finds trains that came onto {step.tracks[0]} by opposite ends"
        elif self._joined.intersection(train):
            yield "comes after a join"
        elif isinstance(action, Split):
            yield from self._split_faults(step, train)

    def _split_faults(self, step: Step, train: tuple[str, ...]) -> Iterator[str]:
        head = min(train, key=self._rank.__getitem__)
        if set(step.units) not in ({head}, set(train) - {head}):
            yield f"takes off other than the front unit, {head}"
        elif head != train[-1 if self._came_by[head] == "A" else 0]:
            yield f"finds that the train came onto {step.tracks[0]} rear first"


def _waiting_faults(scenario: SiteScenario, trace: Trace) -> Faults:
    """Trains that come back to a gateway without parking, and wait there."""
    tracks = {each.track for each in scenario.gateways if each.waiting}
    idlers: dict[tuple[str, int, int | None], list[str]] = {}
    for visit in (visit for visits in trace.visits.values() for visit in visits[1:]):
        is_idle = visit.until is None or visit.until - visit.since > visit.needed
        if is_idle and visit.track in tracks and not scenario.part_named[visit.track].parking:
            idlers.setdefault((visit.track, visit.since, visit.until), []).append(visit.unit)
    for (track, since, until), units in idlers.items():
        stay = "is left" if until is None else f"stands for {lasting(until - since)}"
        words = f"{coupled(units)} {stay} on {track}, where only an arriving train may wait"
        yield fault(Code.NOT_SIMPLE, words, timedelta(seconds=since), track=track, units=units)


def _handover_faults(trace: Trace) -> Faults:
    """Moves to a track that another train leaves in the same second."""
    moves = [step for step in trace.steps if isinstance(step.action, Move)]
    leaving = {(step.leaving.track, step.time): step for step in moves if step.leaving}
    for step in moves:
        other = leaving.get((step.entering.track, step.time)) if step.entering else None
        if other is not None and other is not step:
            words = f"begins in the same second as {subject(other)}"
            yield step_fault(Code.NOT_SIMPLE, step, words)
