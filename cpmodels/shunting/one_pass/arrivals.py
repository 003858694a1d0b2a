"""Finds places for the standing units, and for each arriving train."""

from itertools import chain

from sidings.cpmodels.shunting.one_pass.yard import Yard
from sidings.cpmodels.shunting.problem import LONG_AGO, NONE, UNLIMITED, Event


def place_standing_units(yard: Yard) -> None:
    """Put the standing units on their given tracks, and find places for the others."""
    tracks = yard.problem.tracks
    yard.fix(yard.start)
    for u in yard.problem.standing:
        if u in yard.fixed:
            continue
        unit = yard.problem.units[u]
        roomy = [
            f
            for f in yard.some_tracks()
            if unit.length <= yard.free[f] and unit.type not in tracks[f].barred
        ]
        if roomy:
            f = max(roomy, key=lambda f: (tracks[f].closes_after(LONG_AGO), yard.free[f]))
            yard.put(u, f, tracks[f].ends[0])
        else:
            yard.keep_outside(u)
    yard.start = [list(line) for line in yard.lines]


def arrive(yard: Yard, e: int) -> None:
    """Park as much of an arriving train as fits on one track, and keep the rest outside."""
    event, tracks = yard.problem.events[e], yard.problem.tracks
    planned = yard.planned_track(e)
    options = []
    for f in chain(planned, yard.some_tracks()) if event.track == NONE else [event.track]:
        if not yard.may_enter(f) or tracks[f].is_closed(event.time, event.time):
            continue
        parked, closes = _fitting(yard, event, f), tracks[f].closes_after(event.time)
        for end in event.ends:
            if tracks[f].open[end]:
                rank = (-len(parked), f not in planned, -closes, *_hindrance(yard, event, f, end))
                options.append((rank, f, end, parked))
    parked = []
    if options:
        _, f, end, parked = min(options)
        yard.tracks[e], yard.ends[e] = f, end
        for u in parked[::-1] if tracks[f].reverses[end] else parked:
            yard.put(u, f, end)
    for u in event.members:
        if u not in parked:
            yard.keep_outside(u)


def _fitting(yard: Yard, event: Event, f: int) -> list[int]:
    """The units of an arrival that a track admits and has room for, taken from the front."""
    track = yard.problem.tracks[f]
    room = min(yard.free[f], track.longest_train)
    if event.length <= room and not track.barred:
        return list(event.members)
    parked = []
    for u in event.members:
        unit = yard.problem.units[u]
        if unit.length <= room and unit.type not in track.barred:
            parked.append(u)
            room -= unit.length
    return parked


def _hindrance(yard: Yard, event: Event, f: int, end: int) -> tuple[int, int]:
    """How much an arrival would be in the way at one end of a track. Less is better."""
    if not yard.lines[f]:
        return 1, -yard.free[f]
    units, first = yard.problem.units, event.members[0]
    outermost = yard.lines[f][-end]
    if outermost in yard.due:
        wait = yard.due[outermost] - yard.due.get(first, UNLIMITED)
        return (0, wait) if wait >= 0 else (3, wait)
    # Units of one type can stand in for each other, so they do not block each other.
    is_alike = units[outermost].type == units[first].type and first not in yard.due
    return 0 if is_alike else 2, -yard.free[f]
