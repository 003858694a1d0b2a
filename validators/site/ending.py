"""What shows only once the replay is over: who stood where for how long, and who remains."""

import math
from collections.abc import Sequence
from datetime import timedelta
from functools import cache

from sidings.scenarios.core.values import centimetres, in_metres, seconds
from sidings.scenarios.core.words import listed
from sidings.scenarios.site import Remaining, SitePlan, SiteScenario, Wait
from sidings.sim.site import Coupled, Trace, Visit
from sidings.validators.core.verdict import Faults, fault
from sidings.validators.site.faults import Code, coupled, lasting
from sidings.validators.site.timetable import fits, in_words


def standing_faults(scenario: SiteScenario, trace: Trace, end: int | None) -> Faults:
    """Tracks that are too full at the start, and trains that idle where they may not wait.

    A train that never leaves its track stands there until `end`, when this night ends.
    """
    for track, line in trace.start.items():
        units = [unit for train in line for unit in train]
        load = sum(centimetres(scenario.fleet[unit].type.length) for unit in units)
        if load > (room := centimetres(scenario.part_named[track].length)):
            words = f"{in_metres(load)} stand on {track}, which has room for {in_metres(room)}"
            yield fault(Code.OVERFLOW, words, scenario.start, track=track, units=units)
    last = math.inf if end is None else end
    may_wait = {track.name for track in scenario.parts if track.parking}
    may_wait |= {gateway.track for gateway in scenario.gateways if gateway.waiting}
    # Units with the same stay are reported together, as one train.
    idlers: dict[tuple[str, int, int | None, int], list[str]] = {}
    for visit in (visit for visits in trace.visits.values() for visit in visits):
        stay = (last if visit.until is None else visit.until) - visit.since
        if visit.track not in may_wait and stay > visit.needed:
            place = visit.track, visit.since, visit.until, visit.needed
            idlers.setdefault(place, []).append(visit.unit)
    for (track, since, until, needed), units in idlers.items():
        stay_words = "is left" if until is None else f"stands for {lasting(until - since)}"
        words = f"{coupled(units)} {stay_words} on {track}, which is no parking track"
        if needed:
            words += f", and needs only {lasting(needed)} there"
        yield fault(Code.NO_PARKING, words, timedelta(seconds=since), track=track, units=units)


def wait_faults(scenario: SiteScenario, plan: SitePlan, trace: Trace) -> Faults:
    """Waits that claim units to stand where, or when, they do not."""

    def covers(visit: Visit, wait: Wait) -> bool:
        return (
            wait.track in (None, visit.track)
            and visit.since <= seconds(wait.time)
            and (visit.until is None or seconds(wait.until or wait.time) <= visit.until)
        )

    for wait in (action for action in plan.actions if isinstance(action, Wait)):
        known = (unit for unit in wait.units if unit in trace.visits)
        if away := [u for u in known if not any(covers(visit, wait) for visit in trace.visits[u])]:
            where = f"on {wait.track}" if wait.track else "still"
            words = f"{coupled(away)} does not stand {where}"
            words += f" until {scenario.when(wait.until or wait.time)}, as the plan says"
            yield fault(Code.NOT_THERE, words, wait.time, track=wait.track, units=away)


def ending_faults(scenario: SiteScenario, trace: Trace) -> Faults:
    """Tasks that the units left at the site never got, and required trains that are missing."""
    last = max((step.until for step in trace.steps), default=seconds(scenario.start))
    end = timedelta(seconds=last) if scenario.end is None else scenario.end
    trains = [(track, train) for track, line in trace.end.items() for train in line]
    for track, train in trains:
        undone = [
            f"{task.name} of {unit}"
            for unit in train
            for task in scenario.fleet[unit].tasks
            if not task.optional and task.name in trace.tasks_due[unit]
        ]
        if undone and not scenario.allow_late:
            words = f"the {listed(undone)} is never done"
            yield fault(Code.TASK_UNDONE, words, end, track=track, units=train)
    for wanted in _unmet(scenario, trains):
        where = f"on {wanted.track}" if wanted.track else "at the site"
        order = "" if wanted.position is None else f", in position {wanted.position}"
        words = f"no train {in_words(wanted.units)} remains {where}{order}"
        yield fault(Code.NOT_REMAINING, words, end, track=wanted.track)


def _unmet(scenario: SiteScenario, trains: Sequence[tuple[str, Coupled]]) -> list[Remaining]:
    """The required trains for which no train is left, when each takes a different one.

    `trains` lists those on one track from the A end. A greedy choice is enough. Trains that suit
    one requirement are alike, so the most demanding requirements may choose first. A train with a
    demanded unit is kept for the requirement that demands it. Requirements with positions take the
    first trains that keep their order, which leaves as many of each kind as any other choice would.
    """

    @cache
    def suits(wanted: Remaining, number: int) -> bool:
        track, train = trains[number]
        if wanted.track is None:
            return any(fits(scenario, way, wanted.units) for way in (train, train[::-1]))
        return track == wanted.track and fits(scenario, train, wanted.units)

    reserved = {
        slot.id: wanted for wanted in scenario.remaining for slot in wanted.units if slot.id
    }
    free, unmet = list(range(len(trains))), []
    taken: list[tuple[Remaining, int]] = []
    for wanted in sorted(
        scenario.remaining, key=lambda w: (w.position is None, w.track is None, w.position or 0)
    ):
        lower = (
            number
            for other, number in taken
            if other.track == wanted.track and (other.position or 0) < (wanted.position or 0)
        )
        after = max(lower, default=-1)
        choices = (
            number
            for number in free
            if number > after
            and suits(wanted, number)
            and all(reserved.get(unit, wanted) is wanted for unit in trains[number][1])
        )
        if (number := next(choices, None)) is None:
            unmet.append(wanted)
        else:
            free.remove(number)
            taken.append((wanted, number))
    return unmet
