"""Run a valid plan for a site with delays, so that every action waits until it can happen.

The site keeps to the plan: its routes, its units, its people, and the order in which it uses each
track, part and facility. So an action waits only for some that the plan has before it, and one
pass in the plan's order gives all times. Times are in seconds.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

from sidings.scenarios.core.values import seconds
from sidings.scenarios.site import Arrive, Depart, Move, Service, SiteScenario
from sidings.sim.site import durations
from sidings.sim.site.trace import Step, Trace


class _Moment(Enum):
    """A moment of a step. For `PASSED`, a move's delay is taken to come at its beginning."""

    BEGUN = auto()
    PASSED = auto()
    ENDED = auto()


class _Wait(NamedTuple):
    """An action waits until `gap` seconds after a moment of the step `number`."""

    number: int
    gap: int = 0
    moment: _Moment = _Moment.ENDED


class DelayedReplay:
    """A valid plan, given by its trace, that is ready to be run on many nights with delays."""

    def __init__(self, scenario: SiteScenario, trace: Trace) -> None:
        self._steps = trace.steps
        order = _Order(scenario)
        self._waits = [order.add(number, step) for number, step in enumerate(trace.steps)]
        self._capacities = {each.name: each.capacity for each in scenario.facilities}
        closed: dict[str, list[tuple[int, int]]] = defaultdict(list)
        sudden = scenario.recovery.closed if scenario.recovery else ()
        for closure in (*scenario.closures, *sudden):
            closed[closure.part].append((seconds(closure.since), seconds(closure.until)))
        for traffic in scenario.passing:
            for name in traffic.parts:
                closed[name].append((seconds(traffic.since), seconds(traffic.until)))
        self._closed = [sorted(_closed_starts(step, closed)) for step in trace.steps]

    def run(self, delays: Sequence[float]) -> list[float]:
        """Run one night.

        Args:
            delays: For each step of the trace, how late an arrival comes or how much longer a move
                takes. A train that is early waits outside for its time. Those of other steps are
                not used.

        Returns:
            How long each step had to wait after it was due.
        """
        begins: list[float] = []
        ends: list[float] = []
        waited: list[float] = []
        in_use: dict[str, list[float]] = defaultdict(list)
        for number, (step, delay) in enumerate(zip(self._steps, delays, strict=True)):
            action = step.action
            begin = due = step.time + (max(0, delay) if isinstance(action, Arrive) else 0)
            for other, gap, moment in self._waits[number]:
                if moment is _Moment.PASSED:
                    begin = max(begin, begins[other] + max(0, delays[other]) + gap)
                else:
                    begin = max(begin, (ends if moment is _Moment.ENDED else begins)[other] + gap)
            for first, reopens in self._closed[number]:
                begin = reopens if first < begin < reopens else begin
            places = in_use[action.facility] if isinstance(action, Service) else []
            if isinstance(action, Service) and len(places) == self._capacities[action.facility]:
                begin = max(begin, places.pop(places.index(min(places))))
            takes = step.least + (max(0, delay) if isinstance(action, Move) else 0)
            begins.append(begin)
            ends.append(max(step.until, begin + takes))
            places.append(ends[-1])
            waited.append(begin - due)
        return waited


def _closed_starts(
    step: Step, closed: Mapping[str, Sequence[tuple[int, int]]]
) -> Iterable[tuple[float, int]]:
    """The open intervals in which a delayed step cannot begin, since a part is closed."""
    holds = dict(step.holds)
    if isinstance(step.action, Arrive) and step.entering:
        holds[step.entering.track] = step.time
    for name, until in holds.items():
        for since, reopens in closed.get(name, ()):
            # A part that was closed without notice may have been held when it was.
            if since >= until:
                yield since - (until - step.time), reopens


class _Order:
    """Works out what each step waits for, given the steps one after the other."""

    def __init__(self, scenario: SiteScenario) -> None:
        self._scenario = scenario
        self._of_unit: dict[str, int] = {}
        self._brought: dict[str, tuple[int, str | None]] = {}
        """By unit, the step that brought it onto its track, and by which end."""
        self._on_track: dict[str, tuple[int, int]] = {}
        """By track, the last step that used it, and when the plan has that begin."""
        self._of_part: dict[object, _Wait] = {}
        self._of_person: dict[str, tuple[int, str]] = {}
        """By person, the step of the last duty, and the track on which that ends."""

    def add(self, number: int, step: Step) -> list[_Wait]:
        """Note a step, and return what it waits for."""
        waits = [
            *self._for_units(number, step),
            *self._for_tracks(number, step),
            *self._for_parts(number, step),
            *self._for_people(number, step),
        ]
        return list(dict.fromkeys(waits))

    def _for_units(self, number: int, step: Step) -> Iterable[_Wait]:
        """A train finishes what it is doing, and stands for its reversal."""
        for unit in (*step.units, *(unit for train in step.trains for unit in train)):
            if self._of_unit.get(unit, number) != number:
                yield _Wait(self._of_unit[unit])
            self._of_unit[unit] = number
        for unit in step.units:
            other, came_by = self._brought.get(unit, (0, None))
            if step.leaving and came_by == step.leaving.side:
                yield _Wait(other, durations.reversing(self._scenario, step.units))
            if step.entering:
                self._brought[unit] = number, step.entering.side

    def _for_tracks(self, number: int, step: Step) -> Iterable[_Wait]:
        """Trains enter, pass and leave each track in the planned order."""
        for track in tracks_used(self._scenario, step):
            if track in self._on_track:
                other, time = self._on_track[track]
                # Within one second, the rules might put the two in another order.
                yield _Wait(other, min(1, step.time - time), _Moment.BEGUN)
            self._on_track[track] = number, step.time

    def _for_parts(self, number: int, step: Step) -> Iterable[_Wait]:
        """A move waits for its route, and a train that comes or goes for its gateway."""
        if not isinstance(step.action, Move):
            gateways = tracks_used(self._scenario, step)
            yield from (self._of_part[name] for name in gateways if name in self._of_part)
            return
        route = step.action.route
        holds: dict[object, int] = {frozenset(route[:2]): step.holds[route[1]]}
        for part, until in (*holds.items(), *step.holds.items()):
            if part in self._of_part:
                yield self._of_part[part]
            passed = _Wait(number, until - step.time, _Moment.PASSED)
            self._of_part[part] = passed if until < step.until else _Wait(number)

    def _for_people(self, number: int, step: Step) -> Iterable[_Wait]:
        """People finish their last duty, and walk."""
        action = step.action
        crew = action.staff if isinstance(action, Service) else ()
        if isinstance(action, Move) and action.driver:
            crew = (action.driver,)
        for name in crew:
            if name in self._of_person:
                other, track = self._of_person[name]
                yield _Wait(other, durations.walking(self._scenario, track, step.tracks[0]))
            self._of_person[name] = number, step.entering.track if step.entering else step.tracks[0]


def tracks_used(scenario: SiteScenario, step: Step) -> list[str]:
    """The tracks that a step enters, passes or leaves."""
    if isinstance(step.action, Move):
        return [name for name in step.action.route if scenario.part_named[name].length]
    if isinstance(step.action, Arrive | Depart):
        return [each.track for each in (step.entering, step.leaving) if each]
    return []
