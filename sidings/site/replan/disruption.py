"""Make a recovery: a site with some changes made, and with the old plan in it."""

from collections.abc import Collection, Iterator, Sequence
from datetime import timedelta

from attrs import evolve

from sidings.scenarios.core import limits
from sidings.scenarios.core.errors import InputError, inside, quoted, require, warn
from sidings.scenarios.core.incidents import FailUnit
from sidings.scenarios.core.problems import Problems
from sidings.scenarios.shunting.changes import Cancel, Delay
from sidings.scenarios.site import (
    Action,
    Arrive,
    Closure,
    Depart,
    Hours,
    Move,
    Remaining,
    Service,
    SitePlan,
    SiteScenario,
    Standing,
    Train,
    Unit,
)
from sidings.scenarios.site.changes import (
    Absence,
    AddArrival,
    AddDeparture,
    Change,
    CloseFacility,
    CloseTrack,
    Outage,
    Reform,
    SiteChanges,
)
from sidings.scenarios.site.layout import hours_without
from sidings.scenarios.site.recovery import Recovery
from sidings.shunting.replan import check_not_before
from sidings.site.replan.rest import check_past

_NEVER = timedelta(hours=limits.HOURS)


def disrupted(
    site: SiteScenario, plan: SitePlan, at: timedelta, changes: SiteChanges
) -> SiteScenario:
    """The recovery that keeps a plan until a moment.

    Args:
        site: What the plan was made for. It may be a recovery itself.
        plan: The plan that has been followed so far. It is valid, and spelled out.
        at: The moment.
        changes: What has gone wrong.

    Raises:
        InputError: A change names something unknown or past, or the plan cannot be kept until the
            moment.
    """
    earlier = site.recovery or Recovery(at=at)
    check_not_before(site, earlier.at, at)
    # The rest of the night would not know how its trains came to be coupled as they are.
    plain = evolve(site, recovery=None, simple_shunting=False)
    editor = _Editor(plain, evolve(earlier, at=at, actions=plan.actions))
    with Problems() as problems:
        for index, change in enumerate(changes.changes):
            with problems.noted, inside(f"changes[{index}]"):
                editor.make(change)
    changed = editor.finished()
    check_past(changed, "plan")
    return changed


def carried_over(site: SiteScenario) -> SitePlan:
    """A recovery's old plan, without what the changes have made pointless."""
    assert site.recovery is not None
    due = {train.name: train.time for train in (*site.arrivals, *site.departures)}

    def needs(unit: str, task: str) -> bool:
        return any(own.name == task for own in site.fleet[unit].tasks)

    def kept(actions: Sequence[Action]) -> Iterator[Action]:
        for action in actions:
            if isinstance(action, Arrive | Depart):
                if action.train in due:
                    assert action.time is not None
                    yield evolve(action, time=max(action.time, due[action.train]))
            elif site.fleet.keys() >= set(action.units) and not (
                isinstance(action, Service) and not any(needs(u, action.task) for u in action.units)
            ):
                yield action

    added = due.keys() - {a.train for a in site.recovery.actions if isinstance(a, Arrive | Depart)}
    coming = (Arrive(train.name) for train in site.arrivals if train.name in added)
    return SitePlan(actions=[*kept(site.recovery.actions), *coming])


class _Editor:
    """Makes changes, one at a time, to a site and to the recovery that it is going to get."""

    def __init__(self, site: SiteScenario, recovery: Recovery) -> None:
        self._site, self._recovery = site, recovery
        last = max((train.time for train in self._trains.values()), default=site.start)
        self._time_after_trains = None if site.end is None else site.end - last

    @property
    def _trains(self) -> dict[str, Train]:
        return {train.name: train for train in (*self._site.arrivals, *self._site.departures)}

    def make(self, change: Change) -> None:
        """Make one change, or raise an InputError if it names something unknown or past."""
        site = self._site
        match change:
            case Delay(name, by):
                self._delay(self._named(name), by)
            case Cancel(name):
                self._undo(self._named(name))
                self._replace(name, None)
            case Reform(name, units):
                if name in self._recovery.past_trains:
                    raise self._too_late(self._named(name))
                self._replace(name, evolve(self._named(name), units=units))
            case AddArrival(train):
                self._set_trains([*site.arrivals, self._not_past(train)], site.departures)
            case AddDeparture(train):
                self._set_trains(site.arrivals, [*site.departures, self._not_past(train)])
            case FailUnit(unit):
                self._fail(unit)
            case CloseTrack():
                self._close_track(change)
            case CloseFacility():
                self._close_facility(change)
            case Absence():
                self._send_away(change)

    def finished(self) -> SiteScenario:
        """The site with its recovery, which forgets the units and the closures that are gone."""
        recovery = evolve(
            self._recovery,
            failed=[unit for unit in self._recovery.failed if unit in self._site.fleet],
            closed=[each for each in self._recovery.closed if each.until > self._recovery.at],
        )
        return evolve(self._site, recovery=recovery)

    def _named(self, name: str) -> Train:
        require("train", name, self._trains, "train")
        return self._trains[name]

    def _too_late(self, train: Train) -> InputError:
        problem = f"{quoted(train.name)} at {self._site.when(train.time)} is past by then"
        return InputError(f"{problem}; replan at that time or earlier", "train")

    def _not_past(self, train: Train) -> Train:
        if train.time < self._recovery.at:
            raise self._too_late(train)
        return train

    def _delay(self, train: Train, by: timedelta) -> None:
        later = evolve(train, time=train.time + by)
        past = (a for a in self._recovery.past if isinstance(a, Arrive | Depart))
        ran = next((action.time for action in past if action.train == train.name), None)
        if ran is not None and ran < later.time:
            self._undo(train)
            self._not_past(later)
        self._replace(train.name, later)

    def _undo(self, train: Train) -> None:
        """If the old plan has a train come or go before the moment, make it so that it did not.

        The units of such an arrival have done nothing either.
        """
        recovery = self._recovery
        if train.name not in recovery.past_trains:
            return
        brought = {unit.id for unit in self._site.fleet.values() if unit.origin is train}
        undone: list[Action] = []
        for action in recovery.past:
            if isinstance(action, Arrive | Depart) and action.train == train.name:
                undone.append(action)
            elif brought.intersection(action.units or ()):
                if isinstance(action, Depart) or not brought.issuperset(action.units or ()):
                    raise self._too_late(train)
                undone.append(action)
        self._recovery = evolve(recovery, actions=[a for a in recovery.actions if a not in undone])

    def _replace(self, name: str, new: Train | None) -> None:
        """Put another train in the place of one, or with None cancel it."""
        arrivals, departures = (
            list(filter(None, (new if train.name == name else train for train in trains)))
            for trains in (self._site.arrivals, self._site.departures)
        )
        self._set_trains(arrivals, departures)

    def _set_trains(self, arrivals: Sequence[Train], departures: Sequence[Train]) -> None:
        """Change the timetable. If a train is now after the end, the night goes on for longer."""
        site, end = self._site, self._site.end
        last = max((train.time for train in (*arrivals, *departures)), default=site.start)
        if end is not None and self._time_after_trains is not None and last > end:
            end = min(_NEVER, last + self._time_after_trains)
        supply = evolve(site, end=end, arrivals=arrivals, departures=(), remaining=())
        self._site = evolve(
            supply,
            departures=[evolve(t, units=self._still_coming(t, supply)) for t in departures],
            remaining=[evolve(t, units=self._still_coming(t, supply)) for t in site.remaining],
        )

    def _still_coming(self, train: Train | Remaining, supply: SiteScenario) -> Iterator[Unit]:
        """A train's places. One that demands a unit that no longer comes takes any of its type."""
        for slot in train.units:
            now = supply.fleet.get(slot.id or "")
            if slot.id in self._site.fleet and (now is None or now.type.name != slot.type):
                taker = train.name if isinstance(train, Train) else "the train that remains"
                warn(f"{slot.id} no longer comes, so {taker} takes any {slot.type} in its place")
                yield Unit(slot.type)
            else:
                yield slot

    def _fail(self, unit: str) -> None:
        """Note that a unit has failed. It no longer needs the tasks that it has not begun."""
        site, recovery = self._site, self._recovery
        require("unit", unit, site.fleet, "unit")
        own = [action for action in recovery.past if unit in (action.units or ())]
        if gone := [action.train for action in own if isinstance(action, Depart)]:
            raise InputError(f"{quoted(unit)} has left with {gone[0]}; leave this out", "unit")
        begun = {action.task for action in own if isinstance(action, Service)}

        def spared(train: Train | Standing, ids: Sequence[str]) -> Train | Standing:
            units = [
                evolve(each, tasks=[t for t in each.tasks if name != unit or t.name in begun])
                for each, name in zip(train.units, ids, strict=True)
            ]
            return evolve(train, units=units)

        trains, standing = [spared(*lineup) for lineup in site.lineups], len(site.standing)
        self._site = evolve(site, standing=trains[:standing], arrivals=trains[standing:])
        self._recovery = evolve(recovery, failed=tuple(dict.fromkeys([*recovery.failed, unit])))

    def _band(self, outage: Outage) -> Hours:
        """The time for which something is out of use. It begins no earlier than the moment."""
        at = self._recovery.at
        if outage.until is not None and outage.until <= at:
            problem = f"{self._site.when(outage.until)} is past by then"
            raise InputError(f"{problem}; leave this out, or give a later time", "until")
        return Hours(max(at, outage.since or at), outage.until or _NEVER)

    def _close_track(self, change: CloseTrack) -> None:
        site, recovery = self._site, self._recovery
        require("track", change.track, site.part_named, "track")
        band = self._band(change)
        closure = Closure(change.track, band.since, band.until)
        moves = (action for action in recovery.past if isinstance(action, Move))
        ends = [move.until or move.time for move in moves if change.track in move.route[1:]]
        if band.since == recovery.at or band.since < max(ends, default=band.since):
            sudden = evolve(closure, since=recovery.at)
            self._recovery = evolve(recovery, closed=[*recovery.closed, sudden])
        else:
            self._site = evolve(site, closures=[*site.closures, closure])

    def _close_facility(self, change: CloseFacility) -> None:
        site = self._site
        require("facility", change.facility, site.facility_named, "facility")
        old, past = site.facility_named[change.facility], self._recovery.past
        begun = [a for a in past if isinstance(a, Service) and a.facility == old.name]
        hours = _without(old.hours, self._band(change), begun)
        new = evolve(old, hours=hours) if hours else evolve(old, tasks=())
        self._site = evolve(site, facilities=[new if f is old else f for f in site.facilities])

    def _send_away(self, change: Absence) -> None:
        site = self._site
        require("member of staff", change.person, site.person_named, "person")
        old, past = site.person_named[change.person], self._recovery.past
        begun: list[Move | Service] = [
            a for a in past if isinstance(a, Move) and a.driver == old.name
        ]
        begun += (a for a in past if isinstance(a, Service) and old.name in a.staff)
        shifts = _without(old.shifts, self._band(change), begun)
        new = evolve(old, shifts=shifts) if shifts else evolve(old, skills=())
        self._site = evolve(site, staff=[new if person is old else person for person in site.staff])


def _without(hours: Sequence[Hours], gap: Hours, begun: Collection[Move | Service]) -> list[Hours]:
    """Some hours, where none means always, without a gap that waits for the work that has begun."""
    since = max([gap.since, *(action.until or action.time for action in begun)])
    if since >= gap.until:
        return list(hours or [Hours(timedelta(0), _NEVER)])
    return hours_without(hours, Hours(since, gap.until))
