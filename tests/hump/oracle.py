"""Exhaustive search for hump yards, straight from docs/reference/hump.md. It shares no logic."""

from collections import Counter
from datetime import timedelta
from itertools import product

BEGINNING, NEVER = timedelta(days=-1), timedelta(days=10**5)


def allocations(scenario):
    names = [track.name for track in scenario.tracks]
    for tracks in product(*([train.track] if train.track else names for train in scenario.trains)):
        yield dict(zip(scenario.train_named, tracks, strict=True))


def best(scenario):
    scores = (score(scenario, tracks) for tracks in allocations(scenario))
    return min(filter(None, scores), default=None, key=lambda each: tuple(each.values()))


def or_else(time, default):
    return default if time is None else time


def takeover(scenario, tracks, train):
    if train.track:
        return or_else(train.since, BEGINNING)
    moments = [or_else(scenario.start, BEGINNING)]
    for other in scenario.trains:
        is_beside = other is not train and tracks[other.name] == tracks[train.name]
        if is_beside and (other.track or other.time <= train.time):
            moments.append(other.time)
    for closure in scenario.closures:
        if closure.track == tracks[train.name] and or_else(closure.since, BEGINNING) < train.time:
            moments.append(or_else(closure.until, NEVER))
    return max(moments)


def score(scenario, tracks):
    """The objective, or None if a rule is broken."""
    roll_ins, loads = 0, Counter()
    for train in scenario.trains:
        moment = takeover(scenario, tracks, train)
        length = sum(group.length for group in train.groups)
        if moment >= train.time or length > scenario.track_named[tracks[train.name]].length:
            return None
        last = min((time for time in scenario.pull_outs if time >= moment), default=NEVER)
        for group in train.groups:
            roll_ins += group.cars * group.roll_ins
            if group.time < moment:
                if last + scenario.setup_time > train.time:
                    return None
                for time in (time for time in scenario.pull_outs if group.time < time <= last):
                    roll_ins += group.cars
                    loads[time] += group.length * (time >= or_else(scenario.start, BEGINNING))
    if max(loads.values(), default=0) > or_else(scenario.mixing_length, float("inf")):
        return None
    wishes = [train.prefer != tracks[train.name] for train in scenario.trains if train.prefer]
    return {"roll_ins": roll_ins} | ({"changes": sum(wishes)} if wishes else {})
