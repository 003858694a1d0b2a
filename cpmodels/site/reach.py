"""Where each unit could get to, and how soon, if it had the site to itself.

Dijkstra's algorithm runs over the states (track, end by which the unit came, tasks still due).
Other trains can only delay a unit, and a longer train reverses no faster, so these times are lower
bounds for every plan. A unit that is too late for a sink even so can fill none of its slots.

Every plan gives each slot its own unit, and lets the other units stay. A maximum flow tells whether
such a matching exists; if not, there is no plan. Where lateness is allowed, tasks are ignored and
any time before the end of the overtime will do. This needs all routes to be listed. The method is
our own.
"""

import heapq
import math
from collections.abc import Iterator, Mapping
from functools import cache

from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.site.legs import A, B
from sidings.cpmodels.site.problem import NONE, Problem, Unit
from sidings.scenarios.core.words import listed

Place = tuple[int, int]
"""A track, and one of its ends or NONE."""

Due = tuple[tuple[int, int], ...]
"""The tasks that a unit still needs, each as its number and its seconds."""


class Reach:
    """What each unit of a problem can reach in time.

    Attributes:
        may_fill: By unit and slot, whether the unit suits the slot and could be there in time.
        may_stay: By unit, whether it could get its tasks and then stay at the site.
        ways: By source and sink, which ways round a train can get from the one to the other.
    """

    def __init__(self, problem: Problem, control: Control) -> None:
        self._problem = problem
        self._control = control
        # By where a move starts and whether the train is electric: the least time to each place.
        self._quickest: dict[tuple[Place, bool], dict[Place, int]] = {}
        for leg in problem.legs:
            for electric in {False, leg.electrified}:
                own = self._quickest.setdefault(((leg.origin, leg.out), electric), {})
                own[leg.goal, leg.into] = min(leg.time, own.get((leg.goal, leg.into), leg.time))
        self._offers = [set[int]() for _ in problem.tracks]
        for facility in problem.facilities:
            for track in facility.tracks:
                self._offers[track].update(facility.tasks)
        self._times = cache(self._least_times)
        self.may_stay: list[bool] = []
        self.may_fill = [self._slots_for(u) for u in range(len(problem.units))]
        ways = cache(self._ways)
        self.ways = [list(ways((source.track, source.side))) for source in problem.sources]

    def times(self, u: int, start: Place, with_tasks: bool) -> Mapping[Place, int]:
        """The least seconds until a unit from `start` is ready at each place that it can reach.

        A place with an end means that it can leave by that end, and one with NONE that it can stay.
        The track NONE stands for any track.
        """
        unit = self._problem.units[u]
        # Without its source's number, like units from one place share a cached result.
        return self._times(start, unit._replace(source=0, tasks=unit.tasks if with_tasks else ()))

    def matching(self) -> list[int] | None:
        """For each unit a slot, or NONE if it stays, so that all slots are filled.

        None if there is no such choice.
        """
        units, slots = len(self.may_fill), len(self._problem.slots)
        # Imported late, so that validating a plan never loads OR-Tools.
        from ortools.graph.python import max_flow

        flow, choices = max_flow.SimpleMaxFlow(), []
        spare, source, sink = range(units + slots, units + slots + 3)
        for u, row in enumerate(self.may_fill):
            self._control.check()
            flow.add_arc_with_capacity(source, u, 1)
            if self.may_stay[u]:
                flow.add_arc_with_capacity(u, spare, 1)
            choices += [
                (u, s, flow.add_arc_with_capacity(u, units + s, 1))
                for s, may in enumerate(row)
                if may
            ]
        for s in range(slots):
            flow.add_arc_with_capacity(units + s, sink, 1)
        flow.add_arc_with_capacity(spare, sink, max(0, units - slots))
        flow.solve(source, sink)
        if units < slots or flow.optimal_flow() < units:
            return None
        chosen = {u: s for u, s, arc in choices if flow.flow(arc)}
        return [chosen.get(u, NONE) for u in range(units)]

    def reasons(self) -> Iterator[str]:
        """Why there is no matching, in words. Call this only if there is none."""
        problem, when = self._problem, self._problem.scenario.when
        found, allow_late = False, problem.scenario.allow_late
        for s, slot in enumerate(problem.slots):
            if not any(row[s] for row in self.may_fill):
                found, sink = True, problem.sinks[problem.sink_of[s]]
                unit = f"unit {slot.id}" if slot.id else f"a unit of type {slot.type}"
                time = "" if sink.side == NONE else f"{when(sink.time)} "
                lack = "get there, however late" if allow_late else "be ready there in time"
                yield f"{time}{sink.name} needs {unit}, but none can {lack}"
        idle = [u for u, row in enumerate(self.may_fill) if not any(row)]
        if lost := problem.named(u for u in idle if not self.may_stay[u]):
            if allow_late:
                yield f"{listed(lost)} can neither depart nor reach a track to stay on"
            else:
                yield f"{listed(lost)} cannot get their tasks and then depart or park, in time"
        elif allow_late and not found:
            yield "too few units can reach the trains that need them, however late"
        elif not found:
            yield "too few units can be serviced and reach their trains in time, even one at a time"

    def _slots_for(self, u: int) -> list[bool]:
        """For each slot, whether unit `u` may fill it. Also appends the unit's `may_stay`."""
        self._control.check()
        problem, unit = self._problem, self._problem.units[u]
        source, name = problem.sources[unit.source], problem.ids[u]
        allow_late = problem.scenario.allow_late
        times = self.times(u, (source.track, source.side), with_tasks=not allow_late)
        self.may_stay.append(source.time + times.get((NONE, NONE), math.inf) <= problem.late_end)
        in_time = [
            source.time + times.get((sink.track, sink.side), math.inf)
            <= (problem.late_end if allow_late else sink.time)
            for sink in problem.sinks
        ]
        kind = problem.scenario.fleet[name].type.name
        return [
            in_time[sink] and slot.type == kind and slot.id in (None, name)
            for slot, sink in zip(problem.slots, problem.sink_of, strict=True)
        ]

    def _least_times(self, start: Place, unit: Unit) -> dict[Place, int]:
        """Work out `times` for a unit that must get all its tasks."""
        problem, least = self._problem, dict[Place, int]()
        heap, seen = [(0, start, unit.tasks)], set()
        while heap:
            time, here, due = heapq.heappop(heap)
            if (here, due) in seen:
                continue
            seen.add((here, due))
            track, came_by = here
            self._control.check()
            # Tasks take the same time anywhere, but one may be worth putting off for a reversal.
            for left in _left_after_a_visit(due, self._offers[track]):
                busy = sum(task[1] for task in due if task not in left)
                for side in (A, B, NONE):
                    reverses = side != NONE and side == came_by
                    if reverses and not problem.tracks[track].reversing:
                        continue
                    reversal = unit.reverse + unit.walk if reverses else 0
                    ready = time + max(busy, reversal)
                    may_stay = problem.tracks[track].waiting or problem.scenario.end is not None
                    if not left and (side != NONE or may_stay):
                        for place in ((track, side), (NONE, side)):
                            least[place] = min(ready, least.get(place, ready))
                    for goal, run in self._quickest.get(((track, side), unit.electric), {}).items():
                        if (
                            unit.length <= problem.tracks[goal[0]].length
                            and (goal, left) not in seen
                        ):
                            heapq.heappush(heap, (ready + run, goal, left))
        return least

    def _ways(self, start: Place) -> list[int]:
        """By sink: bit 0 is set if a train gets there as it stands, and bit 1 if turned round."""
        self._control.check()
        turns = self._turns_from(start)
        return [
            sum(
                1 << turned
                for turned in (0, 1)
                if sink.track == NONE or (sink.track, turned) in turns
            )
            for sink in self._problem.sinks
        ]

    def _turns_from(self, start: Place) -> set[tuple[int, int]]:
        """Each track that a train can reach, with 1 if its A end then faces B, and otherwise 0."""
        seen, queue = {(*start, 0)}, [(*start, 0)]
        for track, came_by, turned in queue:
            for side in (A, B):
                if side != came_by or self._problem.tracks[track].reversing:
                    goals = self._quickest.get(((track, side), False), {})
                    new = {(goal, into, turned ^ (into == side)) for goal, into in goals} - seen
                    seen |= new
                    queue += new
        return {(track, turned) for track, _, turned in seen}


def _left_after_a_visit(due: Due, offered: set[int]) -> list[Due]:
    """Each choice of tasks that can still be due after a visit to a track that offers some."""
    found: list[Due] = [()]
    for task in due:
        still_due = [(*left, task) for left in found]
        found = still_due + found if task[0] in offered else still_due
    return found
