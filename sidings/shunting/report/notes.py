"""What a planner has said about a yard's trains, units and tracks, in words for the reports."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

from sidings.reports.drawing import Shade
from sidings.reports.time_axis import TimeAxis, day_clock
from sidings.scenarios.core.values import seconds
from sidings.scenarios.core.words import listed
from sidings.scenarios.shunting import ShuntingScenario, Track
from sidings.scenarios.shunting.notes import notes_on
from sidings.sim.shunting import Step


def of_units(
    scenario: ShuntingScenario, units: Sequence[str], step: Step | None, tracks: Sequence[str] = ()
) -> list[str]:
    """Return the notes on some units, on the train of a step that they take, and on some tracks.

    The rules that a shunter must know follow them: a fixed track, a return and a failure.
    """
    train = step.train if step else None
    failed = scenario.recovery.failed if scenario.recovery else ()
    if step and train and tuple(units) != step.units:
        # A train's wishes go by position, so those for the units that are not meant are left out.
        wishes = zip(step.units, train.units, strict=False)
        own = [f"{scenario.fleet[u].name}: {w.note}" for u, w in wishes if u in units and w.note]
        said = [train.note, notes_on(scenario, None, units, tracks), *own]
    else:
        said = [notes_on(scenario, train, units, tracks)]
    if train and train.track:
        said.append(f"{train.name} must use track {train.track}")
    for visit in (scenario.fleet[unit] for unit in units):
        if visit.returns and step and step.kind == "depart":
            said.append(f"{visit.name} comes back in {visit.returns.name}")
        if visit.id in failed or visit.name in failed:
            said.append(f"{visit.name} has failed")
    return list(dict.fromkeys(note for some in said for note in some.split("; ") if note))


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
