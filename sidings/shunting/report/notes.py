"""What a planner has said about a yard's trains, units and tracks, in words for the reports."""

from collections.abc import Iterable, Iterator
from datetime import timedelta

from sidings.reports.drawing import Shade
from sidings.reports.time_axis import TimeAxis, day_clock
from sidings.scenarios.core.values import seconds
from sidings.scenarios.core.words import listed
from sidings.scenarios.shunting import ShuntingScenario, Track
from sidings.sim.shunting import Step


def of_unit(scenario: ShuntingScenario, unit: str) -> Iterator[str]:
    """Yield a unit's own note, and say if it has failed."""
    visit = scenario.fleet[unit]
    if visit.note:
        yield f"{visit.name}: {visit.note}"
    if scenario.recovery and not {unit, visit.name}.isdisjoint(scenario.recovery.failed):
        yield f"{visit.name} has failed"


def of_train(scenario: ShuntingScenario, step: Step, units: Iterable[str]) -> Iterator[str]:
    """Yield the notes of a step's train, with what concerns some of its units."""
    train = step.train
    if train is None:
        return
    if train.note:
        yield f"{train.name}: {train.note}"
    if train.track:
        yield f"{train.name} must use track {train.track}"
    if step.kind == "depart":
        wishes = dict(zip(step.units, train.units, strict=False))
        for unit in units:
            visit = scenario.fleet[unit]
            if unit in wishes and wishes[unit].note:
                yield f"{visit.name}: {wishes[unit].note}"
            if visit.returns:
                yield f"{visit.name} comes back in {visit.returns.name}"


def of_track(track: Track) -> str:
    """Say which types a track is barred to, and give its note."""
    barred = f"no {listed(track.barred, 'or')}" if track.barred else ""
    return "; ".join(filter(None, (barred, track.note)))


def closures(scenario: ShuntingScenario, axis: TimeAxis) -> Iterator[tuple[str, Shade]]:
    """Yield a shade for each closure that touches an axis, after the name of its track."""
    for each in scenario.closures:
        opening = f"track {each.track} is closed"
        for shade in shade_between(each.since, each.until, axis, opening):
            yield each.track, shade
    recovery = scenario.recovery
    for track in recovery.closed if recovery else ():
        since = recovery.at if recovery else None
        for shade in shade_between(since, None, axis, f"nothing enters track {track}"):
            yield track, shade


def quiet_hours(scenario: ShuntingScenario, axis: TimeAxis) -> list[Shade]:
    """Return a shade for each quiet time that touches an axis."""
    return [
        shade
        for each in scenario.quiet
        for shade in shade_between(each.since, each.until, axis, "No moves", is_quiet=True)
    ]


def shade_between(
    since: timedelta | None,
    until: timedelta | None,
    axis: TimeAxis,
    opening: str,
    is_quiet: bool = False,
) -> Iterator[Shade]:
    """Yield the shade of a closure or a quiet time, unless it lies off the axis.

    Either end may be open. Its tooltip is `opening`, followed by its times.
    """
    begin = axis.begin if since is None else seconds(since)
    end = axis.end if until is None else seconds(until)
    words = [opening]
    words += [f"from {day_clock(since, axis.first_day)}"] if since is not None else []
    words += [f"until {day_clock(until, axis.first_day)}"] if until is not None else []
    if axis.touches(begin, end):
        if is_quiet:
            yield Shade(begin, end, "quiet", "quiet hours", " ".join(words))
        else:
            yield Shade(begin, end, "closed", "closed", " ".join(words))
