"""The tracks of a circulation's depots against time, drawn as those of a shunting yard are."""

from collections.abc import Iterator, Mapping, Sequence

from attrs import evolve

from sidings.reports.drawing import Chart
from sidings.reports.playback import Mark
from sidings.reports.stays import Passing, Stay
from sidings.reports.time_axis import TimeAxis
from sidings.shunting.report import charts
from sidings.shunting.report.occupation import Occupation
from sidings.sim import shunting
from sidings.sim.circulation.depots import Shunting


def depot_charts(
    yards: Mapping[str, Shunting],
    replays: Mapping[str, shunting.Trace],
    types: Sequence[str],
    axis: TimeAxis,
    marks: Sequence[Mark],
) -> Iterator[Chart]:
    """Yield a chart for each depot. `types` has the network's types, in the order of the fills."""
    for number, (station, yard) in enumerate(yards.items(), 1):
        occupation = Occupation(yard.scenario, replays[station])
        stays = [_in_network_names(stay, yard, types) for stay in occupation.stays]
        own = [m for m in marks if m.violation.station == station and m.violation.track]
        chart = charts.tracks_over_time(occupation, stays, axis, own)
        for lane in chart.lanes:
            # The frames of a depot's own replay are not those of the page's player.
            lane.arrow_ends = [evolve(end, frame=0) for end in lane.arrow_ends]
            lane.bands = [
                evolve(band, about=band.about and evolve(band.about, names=[station]))
                for band in lane.bands
            ]
        title = f"The depot at {station}"
        yield evolve(chart, view=f"depot-{number}", title=title, legend=types, tab="Depots")


def _in_network_names(stay: Stay, yard: Shunting, types: Sequence[str]) -> Stay:
    """Name a stay by its physical unit and its trips, and not by the depot's visit and trains."""

    def named(passing: Passing | None) -> Passing | None:
        return passing and evolve(passing, name=yard.trip_of.get(passing.name, passing.name))

    (unit,) = yard.physical([stay.unit])
    comes, leaves = named(stay.comes), named(stay.leaves)
    return evolve(
        stay, unit=unit, name=unit, fill=types.index(stay.type), comes=comes, leaves=leaves
    )
