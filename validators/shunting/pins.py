"""Whether a replayed plan keeps the pins of its scenario."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta

from sidings.scenarios.shunting import Arrive, Depart, Move, ShuntingPlan, ShuntingScenario
from sidings.scenarios.shunting.fleet import visit_at
from sidings.scenarios.shunting.pins import Park, Pin, in_words, tracks_of, units_of
from sidings.sim.shunting import Step, Trace
from sidings.validators.core.verdict import Faults, fault
from sidings.validators.shunting.faults import Code


def pin_faults(scenario: ShuntingScenario, plan: ShuntingPlan, trace: Trace) -> Faults:
    """A fault for each pin that the plan does not keep."""
    times = {train.name: train.time for train in (*scenario.arrivals, *scenario.departures)}
    for pin in broken_pins(scenario, scenario.pins, plan, trace):
        train = pin.train if isinstance(pin, Arrive | Depart) else None
        yield fault(
            Code.PIN,
            f"the plan does not keep the pin that {in_words(pin, scenario.when)}",
            pin.time if isinstance(pin, Move | Park) else times[pin.train],
            track=next(iter(tracks_of(pin)), None),
            train=train,
            units=units_of(pin),
        )


def broken_pins(
    scenario: ShuntingScenario, pins: Iterable[Pin], plan: ShuntingPlan, trace: Trace
) -> Iterator[Pin]:
    """Those of some pins that a replayed plan does not keep. They may name anything."""
    record = _Record(scenario, plan, trace)
    return (pin for pin in pins if not record.keeps(pin))


class _Record:
    """A replay, indexed by train, by the time of each move, and by unit."""

    def __init__(self, scenario: ShuntingScenario, plan: ShuntingPlan, trace: Trace) -> None:
        self._visits = scenario.visits
        self._unparked = set(plan.unparked)
        self._trains = {(s.kind, s.train.name): s for s in trace.steps if s.train}
        self._moves = {step.time: step for step in trace.steps if step.kind == "move"}
        self._start = {unit: track for track, units in trace.start.items() for unit in units}
        self._steps_of: defaultdict[str, list[Step]] = defaultdict(list)
        for step in trace.steps:
            for unit in step.units:
                self._steps_of[unit].append(step)

    def keeps(self, pin: Pin) -> bool:
        """Whether what happened is what the pin says."""
        if isinstance(pin, Move):
            return self._makes(pin)
        if isinstance(pin, Park):
            return self._parks(pin)
        step = self._trains.get((pin.action, pin.train))
        if step is None or step.train is None:
            return False
        used = step.leaves or step.enters
        if (pin.track or pin.side) and not (
            used
            and used.units
            and pin.track in (None, used.track)
            and pin.side in (None, used.side)
        ):
            return False
        units = self._on_visit(units_of(pin), step.time)
        # Only a pin that lists the whole train fixes the order of its units.
        if len(units) < len(step.train.units):
            return set(units) <= set(step.units)
        return units == step.units

    def _makes(self, pin: Move) -> bool:
        step = self._moves.get(pin.time)
        if step is None or step.leaves is None or step.enters is None:
            return False
        made = step.units, step.leaves.track, step.enters.track, step.leaves.side
        return made == (self._on_visit(pin.units, pin.time), *tracks_of(pin), pin.side)

    def _parks(self, pin: Park) -> bool:
        if pin.track is None:
            return pin.unit in self._unparked
        unit = pin.unit if pin.time is None else visit_at(self._visits, pin.unit, pin.time)
        steps = self._steps_of[unit]
        done = sum(step.kind == "arrive" for step in steps[:1])
        if pin.time is not None:
            # A train that arrives at the very moment is in. Nothing else that begins then counts.
            moment = (pin.time, True)
            done = bisect_left(steps, moment, key=lambda step: (step.time, step.kind != "arrive"))
        if not done:
            return self._start.get(unit) == pin.track
        enters = steps[done - 1].enters
        return enters is not None and enters.track == pin.track and unit in enters.units

    def _on_visit(self, units: Sequence[str], time: timedelta) -> tuple[str, ...]:
        return tuple(visit_at(self._visits, unit, time) for unit in units)
