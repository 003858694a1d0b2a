"""A small site to vary, and tiny random ones that an exhaustive search can manage."""

from datetime import timedelta

import attrs
from attrs import evolve

from sidings.site import (
    Facility,
    Gateway,
    Hours,
    Move,
    Part,
    Person,
    SiteScenario,
    Standing,
    Task,
    Train,
    Unit,
    UnitType,
)
from sidings.testing.site import DEPOT_FEATURES, FEATURES
from sidings.testing.site.depot_rules import with_depot_rules
from sidings.testing.site.layouts import empty_site
from sidings.testing.site.script import scripted

TIMES = {"reverse_time": "0:02", "split_time": "0:02", "couple_time": "0:03"}
#           .-- 1 --.
# in -- w1 -+       +- e -- spur
#           w2- 2 --'
#            '- stub
PARTS = {
    part.name: part
    for part in (
        Part("in", b="w1", length=200, parking=False),
        Part("w1", "switch", a="in", b=["1", "w2"]),
        Part("w2", "switch", a="w1", b=["2", "stub"]),
        Part("1", a="w1", b="e", length=200),
        Part("2", a="w2", b="e", length=200),
        Part("stub", a="w2", length=100, electrified=False),
        Part("e", "switch", a=["1", "2"], b="spur"),
        Part("spur", a="e", length=200),
    )
}
WAYS = [
    ("in", "w1", "1"),
    ("in", "w1", "w2", "2"),
    ("in", "w1", "w2", "stub"),
    ("in", "w1", "1", "e", "spur"),
    ("1", "e", "spur"),
    ("2", "e", "spur"),
]
ROUTES = {(way[0], way[-1]): way for each in WAYS for way in (each, each[::-1])}


def site(arrivals=(), departures=(), parts=(), **fields):
    """Trains are (time, units). The arrivals are a1, a2, ... and the departures d1, d2, ..."""
    return SiteScenario(
        **{
            "unit_types": [
                UnitType("S", 60, "E", electric=True, carriages=3, **TIMES),
                UnitType("L", 100, "E", electric=True, carriages=5, **TIMES),
                UnitType("D", 60, **TIMES),
            ],
            "parts": (
                PARTS | {name: evolve(PARTS[name], **new) for name, new in dict(parts).items()}
            ).values(),
            "gateways": [Gateway("west", "in")],
            "facilities": [
                Facility("shed", tracks=["1", "2"], tasks=["clean"], hours=[Hours("1:00", "3:00")])
            ],
            "arrivals": [
                Train(f"a{n}", time, list(units)) for n, (time, units) in enumerate(arrivals, 1)
            ],
            "departures": [
                Train(f"d{n}", time, list(units)) for n, (time, units) in enumerate(departures, 1)
            ],
            **fields,
        }
    )


DIRTY = [Task("clean", "0:10")]


def standing(parts=(), fields=(), **tracks):
    """Each track gets trains such as "xy z", of units that are named by a letter.

    Unit d is of type D, l of type L, and any other of type S. Units c and C need cleaning.
    """
    types = {"d": "D", "l": "L"}
    trains = [
        Standing(
            track=track.strip("_"),
            units=[Unit(types.get(u, "S"), u, tasks=DIRTY * (u in "cC")) for u in train],
        )
        for track, line in tracks.items()
        for train in line.split()
    ]
    return site(standing=trains, parts=parts, **dict(fields))


def move(time, units, origin, goal, **more):
    """A move of units such as "x y" between two tracks of the small site."""
    return Move(time, units.split(), ROUTES[origin, goal], **more)


def tiny_case(chance, rules=(), most_units=3):
    """A site with a valid plan, in which a move takes two seconds or so.

    `rules` are those of `DEPOT_FEATURES` that it has.
    """
    second = timedelta(seconds=1)
    features = [*(feature for feature in FEATURES if chance.randint(0, 3)), *rules]
    empty = empty_site(chance, features, junctions=chance.randint(1, 2))
    times = ("reverse_time", "split_time", "couple_time")
    types = [
        evolve(kind, walk_time="0:00", **{name: getattr(kind, name) / 60 for name in times})
        for kind in empty.unit_types
    ]
    empty = evolve(
        empty,
        unit_types=types,
        track_time=second,
        switch_time=second * chance.randint(0, 1),
        slack=second * chance.randint(0, 1),
    )
    case = scripted(chance, empty, features, units=chance.randint(1, most_units), pause=0)
    return with_depot_rules(chance, case, rules)


def some_rules(chance):
    """Any choice of the optional rules."""
    return [rule for rule in DEPOT_FEATURES if chance.randint(0, 1)]


def tiny_site(chance, rules=()):
    """A tiny site with an end. It had a plan, before it was tightened here and there.

    `rules` are those of `DEPOT_FEATURES` that it has, and "simple" for simple shunting.
    """
    second = timedelta(seconds=1)
    scenario = tiny_case(chance, rules).scenario
    trains = (*scenario.arrivals, *scenario.departures)
    last = max([0 * second, *(t.time for t in trains)])
    squeeze = chance.choice((1, 1, 0.7, 0.4))

    def retimed(own):
        return [
            evolve(t, time=second * int(t.time / second * squeeze + chance.randint(0, 1)))
            for t in own
        ]

    def loosened(unit):
        tasks = [evolve(task, optional=chance.randint(0, 5) == 5) for task in unit.tasks]
        return evolve(unit, tasks=tasks)

    arrivals = [evolve(t, units=map(loosened, t.units)) for t in retimed(scenario.arrivals)]
    opens = second * chance.randint(0, 6)
    hours = [Hours(opens, opens + second * chance.randint(2, 12))] * (chance.randint(0, 2) == 2)
    scenario = evolve(scenario, simple_shunting="simple" in rules)
    if scenario.allow_late:
        scenario = evolve(scenario, overtime=second * chance.choice((0, 3, 6, 10)))
    if scenario.staff and chance.randint(0, 1):
        # The same skills in fewer hands, who work all night.
        skills = sorted({skill for person in scenario.staff for skill in person.skills})
        fewer = scenario.staff[: chance.randint(1, 2)]
        scenario = evolve(scenario, staff=[Person(each.name, skills=skills) for each in fewer])
    return evolve(
        scenario,
        arrivals=arrivals,
        departures=retimed(scenario.departures),
        facilities=[evolve(facility, hours=hours) for facility in scenario.facilities],
        end=second * int(last / second * squeeze + chance.randint(1, 10)),
    )


def slowed(scenario, factor):
    """The same site with all its times so many times as long, so that delays reach minutes."""

    def scaled(value):
        if isinstance(value, timedelta):
            return value * factor
        if isinstance(value, tuple):
            return tuple(map(scaled, value))
        if not attrs.has(type(value)):
            return value
        own = (each.name for each in attrs.fields(type(value)) if each.init)
        return evolve(value, **{name: scaled(getattr(value, name)) for name in own})

    return scaled(scenario)
