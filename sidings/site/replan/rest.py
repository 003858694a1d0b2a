"""The rest of a recovery's night as a site of its own, which starts at the recovery's moment."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import timedelta

from attrs import evolve

from sidings.scenarios.core import limits
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.values import seconds
from sidings.scenarios.site import (
    Arrive,
    Closure,
    Depart,
    SitePlan,
    SiteScenario,
    Standing,
    Train,
    Unit,
)
from sidings.sim.site import durations
from sidings.validators.core.verdict import Violation
from sidings.validators.site import validate
from sidings.validators.site.faults import Code

_OF_THE_FUTURE = (Code.MISSING_TRAIN, Code.NOT_REMAINING, Code.TASK_UNDONE, Code.OUT_OF_HOURS)
"""The faults that a plan has merely because it stops at the moment."""


class Rest:
    """The state of a site at a recovery's moment, as the replay of the past finds it.

    Attributes:
        whole: The recovery.
        recovery: Its old plan and moment.
        past: The verdict on the plan that has only the past.
        running: The steps that are not over at the moment.
        trains: The trains that are at the site then.
        overdue: The trains that should have come or gone by then, and have not.
        gone: The ids of the units that have left.
    """

    def __init__(self, whole: SiteScenario) -> None:
        assert whole.recovery is not None
        self.whole, self.recovery = whole, whole.recovery
        self.past = validate(whole, SitePlan(actions=self.recovery.past))
        steps, at = self.past.trace.steps, self.recovery.at
        self.running = [step for step in steps if step.until > seconds(at)]
        self.trains = [train for line in self.past.trace.end.values() for train in line]
        pending = self._pending((*whole.arrivals, *whole.departures))
        self.overdue = [train for train in pending if train.time < at]
        self.gone = {u for step in steps if isinstance(step.action, Depart) for u in step.units}

    def _pending(self, trains: Sequence[Train]) -> list[Train]:
        return [train for train in trains if train.name not in self.recovery.past_trains]

    def past_fault(self) -> Violation | None:
        """The first fault of the past that nothing after the moment can make good."""
        at, visits = self.recovery.at, self.past.trace.visits
        for fault in self.past.violations:
            if fault.code in _OF_THE_FUTURE or (fault.time is not None and fault.time >= at):
                continue
            stay = visits[fault.units[0]][-1] if fault.code == Code.NO_PARKING else None
            if stay and stay.until is None and fault.time == timedelta(seconds=stay.since):
                line = self.past.trace.end[stay.track]
                units = [unit for train in line for unit in train]
                tasks = (task for unit in units for task in self._unit(unit).tasks)
                # It may yet leave in time, after a reversal and whatever tasks it has.
                most = durations.reversing(self.whole, units) + sum(seconds(t.time) for t in tasks)
                if seconds(at) - stay.since <= stay.needed + most:
                    continue
            return fault
        return None

    def lost_demands(self) -> Iterator[str]:
        """A reason for each train that demands a unit which it cannot have any more."""
        for train in self._pending(self.whole.departures):
            for unit in (slot.id for slot in train.units):
                if unit in self.gone or unit in self.recovery.failed:
                    fate = "left" if unit in self.gone else "failed"
                    yield f"{train.name} must take unit {unit}, which has {fate}"

    def site(self) -> SiteScenario:
        """What is left to do, as if all trains stood still and everybody were free.

        A train that is overdue is due at once. There must be no `lost_demands`.
        """
        whole, at = self.whole, self.recovery.at
        end, overtime = whole.end, whole.overtime
        if end is not None and (self.past.late or self.overdue):
            end, overtime = min(end + overtime, timedelta(hours=limits.HOURS)), timedelta(0)
        lines = self.past.trace.end.items()
        arrivals, departures = (
            [evolve(train, time=max(at, train.time)) for train in self._pending(trains)]
            for trains in (whole.arrivals, whole.departures)
        )
        return evolve(
            whole,
            recovery=None,
            simple_shunting=False,
            start=at,
            end=None if end is None else max(at, end),
            overtime=overtime,
            standing=[
                Standing(track=track, units=map(self._unit, train))
                for track, line in lines
                for train in line
            ],
            arrivals=arrivals,
            departures=departures,
            closures=[*whole.closures, *self.closed(are_empty=True)],
        )

    def _unit(self, name: str) -> Unit:
        """A unit with the tasks that it has yet to begin."""
        unit, due = self.whole.fleet[name], self.past.trace.tasks_due[name]
        return Unit(unit.type.name, name, tasks=[task for task in unit.tasks if task.name in due])

    def closed(self, are_empty: bool) -> list[Closure]:
        """The parts that were closed without notice and that have no train on them, or the others.

        For the first, an ordinary closure says the same.
        """
        lines = self.past.trace.end
        return [c for c in self.recovery.closed if are_empty != bool(lines.get(c.part))]

    def at_ease(self, site: SiteScenario) -> SiteScenario:
        """A form of the rest in which each train may park where it is at the moment."""
        lines = self.past.trace.end
        parts = [evolve(p, parking=True) if lines.get(p.name) else p for p in site.parts]
        return evolve(site, parts=parts)

    def relaxed(self) -> SiteScenario:
        """A site that has a plan, and one as good, for every way on from the moment.

        So whatever is proven of it holds for the recovery. Its trains may park where they are,
        since what they are doing there is forgotten.
        """
        site = self.at_ease(self.site())
        with suppress(InputError):  # The new types may be over a limit, and are not needed.
            return _with_failed_types(site, self.recovery.failed)
        return site

    def glued(self, plan: SitePlan) -> SitePlan:
        """The past, and then a plan for the rest."""
        due = {train.name: self.recovery.at for train in self.overdue}
        future = (
            evolve(action, time=due.get(action.train))
            if isinstance(action, Arrive | Depart) and action.time is None
            else action
            for action in plan.actions
        )
        return SitePlan(actions=[*self.recovery.past, *future])


def allows_standing(site: SiteScenario, track: str) -> bool:
    """Whether a train may stand on a track for as long as it likes."""
    waiting = (gateway.track for gateway in site.gateways if gateway.waiting)
    return site.part_named[track].parking or track in waiting


def check_past(whole: SiteScenario, field: str) -> Rest:
    """The rest of a recovery. It is an InputError about `field` if the past breaks a rule."""
    rest = Rest(whole)
    if fault := rest.past_fault():
        problem = f"cannot be kept until {whole.when(rest.recovery.at)} ({fault})"
        raise InputError(f"{problem}; replan from an earlier time", field)
    return rest


def _with_failed_types(site: SiteScenario, failed: Sequence[str]) -> SiteScenario:
    """The site with types of their own for the failed units, so that no departure takes them.

    A failed unit may stand in a train that remains, so those that ask for its type are dropped.
    """
    names = {site.fleet[unit].type.name for unit in failed if unit in site.fleet}
    types = [evolve(site.type_named[name], name=f"{name} (failed)") for name in sorted(names)]

    def marked(unit: Unit, name: str) -> Unit:
        return evolve(unit, type=f"{unit.type} (failed)") if name in failed else unit

    trains = [evolve(train, units=map(marked, train.units, ids)) for train, ids in site.lineups]
    return evolve(
        site,
        unit_types=[*site.unit_types, *types],
        standing=[train for train in trains if isinstance(train, Standing)],
        arrivals=[train for train in trains if isinstance(train, Train)],
        remaining=[t for t in site.remaining if names.isdisjoint(slot.type for slot in t.units)],
    )
