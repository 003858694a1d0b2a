"""The lane for the units that a plan keeps outside the yard, from which they can be dragged in."""

from sidings.reports.drawing import About, Band, Lane, Piece
from sidings.reports.time_axis import TimeAxis, day_clock
from sidings.scenarios.core.values import seconds
from sidings.scenarios.shunting import ShuntingPlan, ShuntingScenario
from sidings.shunting.report.occupation import fills
from sidings.sim.shunting import Trace

_THICKNESS = 18
"""Pixels. It is the same for every unit, since there is no track to be to scale with."""


def outside_lane(
    scenario: ShuntingScenario, plan: ShuntingPlan, trace: Trace, axis: TimeAxis
) -> Lane:
    """Make the lane. Units that are outside at the same time are drawn one below the other."""
    outside, fill_of = set(plan.unparked), fills(scenario)
    steps = [(n, step.train, step) for n, step in enumerate(trace.steps, 1) if step.train]
    comes = {u: (n, train) for n, train, step in steps if step.kind == "arrive" for u in step.units}
    leaves = {u: train for _, train, step in steps if step.kind == "depart" for u in step.units}
    bands, free_from = [], dict[int, int]()
    for key in (key for key in scenario.fleet if key in outside):
        unit, departure = scenario.fleet[key], leaves.get(key)
        number, arrival = comes.get(key, (0, None))
        begin = seconds(arrival.time) if arrival else axis.begin
        end = seconds(departure.time) if departure else axis.end
        level = next((n for n, time in free_from.items() if time <= begin), len(free_from))
        free_from[level] = end
        since, until = (
            f"{day_clock(time, axis.first_day)}, {train.name}" if train else otherwise
            for time, train, otherwise in (
                (begin, arrival, "the start"),
                (end, departure, "the end"),
            )
        )
        about = About(
            "stay",
            units=[key],
            type=unit.type.name,
            train=arrival.name if arrival else None,
            departure=departure.name if departure else None,
            step=number,
            names=[unit.name],
        )
        band = Band(
            pieces=[Piece(begin, end, level * _THICKNESS, number)],
            thickness=_THICKNESS,
            fill=fill_of[unit.type.name],
            tooltip=f"{unit.name} ({unit.type.name}) outside the yard\nfrom {since}\nto {until}",
            labels=[f"{unit.name} {unit.type.name}", unit.name],
            end_label=f"\u2192 {departure.name}" if departure else "",
            margins=(0.5, 0.5),
            about=about,
        )
        bands.append(band)
    return Lane("Outside", _THICKNESS * max(1, len(free_from)), shaded=False, bands=bands)
