"""Put a stay at a site on another track, with new routes there and away.

The train sets off when it did before, and reaches its next place when it did before. What was done
to it during the stay is done on the new track, once it is there. The replay then says what that
breaks.
"""

from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from itertools import product

from attrs import evolve, frozen

from sidings.scenarios.core.errors import InputError, require
from sidings.scenarios.core.values import seconds
from sidings.scenarios.site import Action, Join, Move, Service, SitePlan, SiteScenario, Split
from sidings.shunting.editing.stays import Edit, coupled, least_faulty, not_on_a_track
from sidings.sim.site import Step, Trace, durations, replay
from sidings.site.editing.journeys import Route, Router
from sidings.validators.site import validate

_Work = Split | Join | Service

_BRIEF = 300
"""A train that stands at most so many seconds longer than its reversal is still on its way."""

_DETOUR = 1
"""How many more moves than the fewest a drag may add to avoid violations. More would surprise."""

_WAYS_TRIED = 3
"""How many pairs of a way there and a way on are replayed. More is slower, and seldom better."""


@frozen
class Stay:
    """A unit's time on one track.

    Attributes:
        track: The track.
        units: The train in which the unit came, or stood at the start.
        comes: The step that brings it; None if it is there at the start.
        since: The second from which it stands there.
        until: The second in which it leaves; None if it is there at the end.
    """

    track: str
    units: tuple[str, ...]
    comes: Step | None
    since: int
    until: int | None


def stay_at(trace: Trace, unit: str, time: timedelta) -> Stay:
    """Find the stay of a unit at a moment. It is an InputError if the unit is on no track then."""
    now, visits = seconds(time), trace.visits.get(unit, [])
    begun = [v for v in visits if v.claimed <= now or v.came_by is None]
    if not begun or (begun[-1].until is not None and begun[-1].until <= now):
        raise not_on_a_track(unit)
    visit = begun[-1]
    brought = [s for s in trace.steps if s.entering and unit in s.units and s.time <= now]
    if brought:
        return Stay(visit.track, brought[-1].units, brought[-1], visit.since, visit.until)
    train = next(train for train in trace.start[visit.track] if unit in train)
    return Stay(visit.track, train, None, visit.since, visit.until)


def is_fixed(site: SiteScenario, stay: Stay) -> bool:
    """Whether the beginning of a stay is not the plan's to choose, so only a move can end it."""
    is_moved = stay.comes is not None and isinstance(stay.comes.action, Move)
    return not (stay.comes and is_moved and stay.comes.time >= _now(site))


def put_on_track(
    site: SiteScenario,
    plan: SitePlan,
    unit: str,
    time: timedelta,
    track: str,
    *,
    by_move: bool = False,
    trace: Trace | None = None,
) -> Edit[SitePlan]:
    """Put the stay of a unit's train on another track. The arguments are those for a yard.

    With `by_move`, the unit is first uncoupled from its train, if it has one. A caller that has
    the plan's `trace` saves a replay by giving it.

    Raises:
        InputError: The unit has no such stay, or the stay is past, or no route leads to the track.
    """
    require("track", track, {each.name: each for each in site.tracks}, "track")
    trace = trace or replay(site, plan)
    stay = stay_at(trace, unit, time)
    if stay.track == track:
        raise InputError(f"{unit} is on track {track} already; choose another track")
    if by_move or is_fixed(site, stay):
        start = _new_start(site, trace, stay, unit, seconds(time), by_move)
        when = site.when(start.time)
        words = f"{coupled(start.units)} is moved from track {stay.track} to {track} at {when}"
    else:
        assert stay.comes is not None
        start = _old_start(site, trace, stay.comes)
        words = f"{coupled(stay.units)} goes to track {track} instead of {stay.track}"
    plans = sorted(_plans(site, trace, start, track), key=lambda each: len(each.actions))
    if not plans:
        raise InputError(f"no route leads to track {track} and on; choose another track")
    short = [each for each in plans if len(each.actions) <= len(plans[0].actions) + _DETOUR]
    judged = ((each, validate(site, each)) for each in short[:_WAYS_TRIED])
    best, verdict = least_faulty(judged, lambda each: len(each[1].violations))
    there = (a for a in best.actions if isinstance(a, Move) and unit in a.units)
    times = [a.time for a in there if a.route[-1] == track and seconds(a.time) >= start.time]
    return Edit(best, words, min(times, default=time), verdict)


@frozen
class _Start:
    """How a train sets off for its new track.

    Attributes:
        units: The train.
        track: Where it stands before.
        time: The second at which it sets off.
        side: The end by which it had best leave, if any.
        driver: Who drives it.
        replaces: The old moves that are not made any more.
        before: A new action that must come first.
    """

    units: tuple[str, ...]
    track: str
    time: int
    side: str | None
    driver: str | None
    replaces: Sequence[Step] = ()
    before: Sequence[Action] = ()


def _now(site: SiteScenario) -> int:
    return seconds(site.recovery.at if site.recovery else site.start)


def _steps_of(trace: Trace, units: Sequence[str]) -> list[Step]:
    return [step for step in trace.steps if not set(units).isdisjoint(step.units)]


def _goes_straight_on(site: SiteScenario, first: Step, second: Step) -> bool:
    """Whether two steps in turn are moves of one train, with little but a reversal between."""
    if not (isinstance(first.action, Move) and isinstance(second.action, Move)):
        return False
    most = durations.reversing(site, first.units) + _BRIEF
    is_brief = second.time - first.until <= most
    return is_brief and set(first.units) == set(second.units) and first.time >= _now(site)


def _journey(site: SiteScenario, trace: Trace, move: Step, backwards: bool) -> list[Step]:
    """A move with those that go straight on after it, or that lead straight up to it."""
    steps = _steps_of(trace, move.units)
    first = last = steps.index(move)
    while backwards and first and _goes_straight_on(site, *steps[first - 1 : first + 1]):
        first -= 1
    while not backwards and steps[last + 1 :] and _goes_straight_on(site, *steps[last : last + 2]):
        last += 1
    return steps[first : last + 1]


def _old_start(site: SiteScenario, trace: Trace, comes: Step) -> _Start:
    journey = _journey(site, trace, comes, backwards=True)
    first = journey[0]
    assert isinstance(first.action, Move)
    side = first.leaving.side if first.leaving else None
    return _Start(first.units, first.tracks[0], first.time, side, first.action.driver, journey)


def _new_start(
    site: SiteScenario, trace: Trace, stay: Stay, unit: str, wish: int, alone: bool
) -> _Start:
    """Set off at about the second `wish`, once the work that is then under way is over."""
    earliest = max(_now(site), stay.since)
    if stay.until is not None and stay.until <= _now(site):
        raise InputError(f"that stay is over by {site.when(_now(site))}; the past cannot change")
    time = max(earliest, wish - wish % 60)
    line = trace.start.get(stay.track, ())
    for step in trace.steps:
        if step.time > time:
            break
        line = step.lines.get(stay.track, line)
        if any(unit in train for train in step.trains):
            time = max(time, step.until)
    train = next((train for train in line if unit in train), None)
    if train is None:
        raise InputError("the train is busy until it leaves; take hold of it at an earlier time")
    moves = (s.action for s in _steps_of(trace, train) if isinstance(s.action, Move))
    nearest = min(moves, key=lambda move: abs(seconds(move.time) - time), default=None)
    units, before = train, []
    if alone and len(train) > 1:
        units, ready = (unit,), time + durations.splitting(site, train)
        before.append(Split(timedelta(seconds=time), units, track=stay.track))
        time = ready
    standing = [each for other in line for each in other]
    free = [side for side, end in (("A", 0), ("B", -1)) if standing[end] in units]
    side = free[0] if len(free) == 1 else None
    driver = nearest.driver if nearest else None
    return _Start(units, stay.track, time, side, driver, before=before)


def _plans(site: SiteScenario, trace: Trace, start: _Start, track: str) -> Iterator[SitePlan]:
    """Yield the plan for each way to the new track and on from it."""
    waiting, work, onward = set(start.units), {}, []
    after = start.replaces[-1] if start.replaces else None
    later = trace.steps[trace.steps.index(after) + 1 :] if after else trace.steps
    for step in (step for step in later if step.time >= start.time):
        places = zip(step.tracks, step.trains, strict=True)
        others = {place for place, train in places if not waiting >= set(train) & set(step.units)}
        if waiting.intersection(step.units) and others <= {track}:
            if isinstance(step.action, Move):
                onward.append(_journey(site, trace, step, backwards=False))
            elif isinstance(step.action, _Work):
                work[step] = _done_on(site, step.action, track)
        if step.leaving:
            waiting.difference_update(step.units)
    gone = {*start.replaces, *(step for journey in onward for step in journey)}
    kept = [step for step in trace.steps if step not in gone]
    router = Router(site, trace, start.units, start.time)
    ways_in = [
        router.moves(routes, start.time, start.driver)
        for routes in router.journeys(start.track, track, out=start.side)[:2]
    ]
    ways_on = [_ways_on(site, trace, journey, track, start.time) for journey in onward]
    ranks = range(max(map(len, ways_on), default=1))
    for there, rank in product(ways_in if all(ways_on) else (), ranks):
        away = (move for ways in ways_on for move in ways[min(rank, len(ways) - 1)])
        done = _after(work, there[-1].until if there else None)
        rest = (done.get(step, step.action) for step in kept)
        yield SitePlan(actions=[*rest, *start.before, *there, *away])


def _after(work: Mapping[Step, _Work], ready: timedelta | None) -> dict[Step, Action]:
    """Some work in turn, which is put off as far as it must be if its train now comes later."""
    done: dict[Step, Action] = {}
    for step, action in work.items():
        if ready is not None and action.time < ready:
            since, ready = ready, ready + timedelta(seconds=step.until - step.time)
            done[step] = evolve(action, time=since, until=ready)
        else:
            done[step] = action
    return done


def _ways_on(
    site: SiteScenario, trace: Trace, journey: Sequence[Step], track: str, earliest: int
) -> list[list[Move]]:
    """The best ways from the new track to where a journey ended, which end when it did."""
    first, last = journey[0], journey[-1]
    assert isinstance(first.action, Move)
    assert isinstance(last.action, Move)
    router, driver = Router(site, trace, first.units, first.time), first.action.driver
    side = last.entering.side if last.entering else None

    def timed(routes: Sequence[Route]) -> list[Move]:
        return router.moves(routes, max(earliest, last.until - router.duration(routes)), driver)

    return list(map(timed, router.journeys(track, last.action.route[-1], into=side)[:2]))


def _done_on(site: SiteScenario, action: _Work, track: str) -> _Work:
    """Some work on another track. A service changes to a facility there, if one can do it."""
    if not isinstance(action, Service):
        return evolve(action, track=track)
    able = (f.name for f in site.facilities if track in f.tracks and action.task in f.tasks)
    facility = min(able, key=lambda name: name != action.facility, default=action.facility)
    return evolve(action, track=track, facility=facility)
