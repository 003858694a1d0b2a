"""Random pins for a tiny scenario: parts of one of its plans, and others that may not fit it."""

from contextlib import suppress

from attrs import evolve

import sidings
from sidings import Arrive, Depart, Move, Park
from sidings.scenarios.shunting.pins import pins_of
from tests.shunting.oracle import Oracle
from tests.shunting.strategies import any_scenario, minutes, with_depot_rules


def any_pin(chance, night, plan):
    """A pin of any sort. One about a single unit mostly begins where the plan has that unit."""
    trains, tracks = (*night.arrivals, *night.departures), list(night.track_named)
    train, track = chance.choice(trains), chance.choice(tracks)
    time = max(minutes(0), train.time + minutes(chance.choice([-8, -4, -2, -1, 0, 1, 2, 4, 5])))
    layout = sidings.validate(night, plan).trace.layout_at(time)
    source, line = chance.choice([pair for pair in layout.items() if pair[1]] or [(track, ())])
    names = [night.fleet[unit].name for unit in line or night.fleet]
    side = chance.choice([None, None, None, "A", "B"])
    sort = chance.choice(
        ["train", "train", "units", "park", "park", "first", "move", "move", "own"]
    )
    if sort == "own":
        return chance.choice(pins_of(plan))
    if sort == "park":
        return Park(chance.choice(names), track, time)
    if sort == "first":
        return Park(chance.choice(list(night.fleet)), chance.choice([*tracks, *tracks, None]))
    if sort == "move":
        end = chance.choice(night.track_named[source].open)
        block = names[:: 1 if end == "A" else -1][: chance.choice([1, 1, 1, 2])]
        return Move(time, block, source, track, end)
    if sort == "units" and night.departures:
        train = chance.choice(night.departures)
        fleet = night.fleet.values()
        alike = ([u.name for u in fleet if u.type.name == place.type] for place in train.units)
        units = [chance.choice(own or names) for own in alike]
        return Depart(train.name, chance.choice([None, track]), units[chance.choice([0, 0, -1]) :])
    return (Arrive if train.name in night.cargo else Depart)(train.name, track, side=side)


def with_pins(chance, night, plan, most=3):
    """The scenario with one to `most` pins."""
    wanted = chance.randint(1, most)
    while len(night.pins) < wanted:
        with suppress(sidings.InputError):  # It may be no move, or come after the end.
            night = evolve(night, pins=[*night.pins, any_pin(chance, night, plan)])
    return night


def planned_night(chance):
    """A tiny night and its best plan. Moves are limited, so that the model can hold every plan."""
    while True:
        night = any_scenario(chance, 4, max_moves_per_unit=chance.choice([0, 1, 1, 2]))
        if chance.random() < 0.5:
            night = with_depot_rules(chance, night)
        if night.arrivals and (plan := Oracle(night).best()[1]):
            return night, plan


def pinned_night(chance):
    return with_pins(chance, *planned_night(chance))
