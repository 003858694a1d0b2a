"""The chart of what each member of a site's staff does."""

from collections.abc import Iterator

from sidings.reports.drawing import About, Bar, Chart, Lane
from sidings.reports.duties import Duties, Entry, with_walks
from sidings.reports.time_axis import TimeAxis, day_clock
from sidings.scenarios.core.values import seconds
from sidings.scenarios.site import Person, SiteScenario
from sidings.scenarios.site.staff import DRIVE

_HEIGHT = 20
"""Of a person's lane, in pixels."""

_LEGEND = ("driving", "servicing", "walking")
_DRIVING, _SERVICING, _WALKING = range(len(_LEGEND))


def staff_chart(scenario: SiteScenario, duties: Duties, axis: TimeAxis) -> Chart:
    """Make the chart with a lane for each person, and a bar for each duty and each walk."""
    lanes = []
    for person in scenario.staff:
        off = (
            Bar(since, until, 0, _HEIGHT, None, f"{person.name} is off shift", ["off shift"])
            for since, until in _off_shift(person, axis)
        )
        work = (_bar(scenario, entry) for entry in with_walks(duties[person.name]))
        lanes.append(Lane(person.name, _HEIGHT, bars=[*off, *work]))
    hint = "An empty box is off shift. Each walk is drawn as late as it can be."
    return Chart("staff", "Staff", hint, axis, lanes, _LEGEND)


def _bar(scenario: SiteScenario, entry: Entry) -> Bar:
    units = "+".join(entry.units)
    doing = f"{entry.what} {units}".strip()
    tooltip = f"{day_clock(entry.time, scenario.date)} {doing}, {entry.where}"
    begin, end = seconds(entry.time), seconds(entry.until)
    if not units:
        return Bar(begin, end, _HEIGHT / 4, 3 * _HEIGHT / 4, _WALKING, tooltip)
    about = About("duty", entry.units, names=[entry.what, entry.origin, entry.destination])
    fill = _DRIVING if entry.what == DRIVE else _SERVICING
    return Bar(begin, end, 0, _HEIGHT, fill, tooltip, [doing, units, entry.what], about=about)


def _off_shift(person: Person, axis: TimeAxis) -> Iterator[tuple[int, int]]:
    """The stretches of an axis that none of a person's shifts covers."""
    if not person.shifts:
        return
    shifts = sorted((axis.clamp(seconds(s.since)), seconds(s.until)) for s in person.shifts)
    covered = axis.begin
    for since, until in (*shifts, (axis.end, axis.end)):
        if since > covered:
            yield covered, since
        covered = max(covered, until)
