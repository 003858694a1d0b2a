"""Tiny seeded scenarios with all rules mixed, on a grid that is coarse enough for the oracle."""

import random
from datetime import timedelta
from itertools import product

from attrs import evolve

from sidings.diagrams import (
    Connection,
    Costs,
    Depot,
    DiagramsScenario,
    EmptyRun,
    Handover,
    LengthTurnaround,
    Maintenance,
    Opening,
    Station,
    Trip,
    UnitType,
)

TICK = timedelta(hours=2)
RULES = (
    *("coupling", "types", "fleet", "times", "connections", "pools", "platforms", "period"),
    *("stabling", "maintenance", "handovers", "order"),
)


def mixed(seed, rules=RULES, always=(), max_trips=3):
    """A scenario with the rules in `always`, and with each of the other `rules` now and then."""
    rng = random.Random(seed)
    has = {rule for rule in RULES if rng.random() < 0.4 and rule in rules} | set(always)
    if {"period", "handovers"} <= has:
        has.remove("period" if "handovers" in always else "handovers")
    if "order" in has:
        has.add("coupling")

    def ticks(*numbers):
        return rng.choice(numbers) * TICK

    def maybe(rule, *choices):
        return rng.choice(choices) if rule in has else choices[0]

    types = [
        UnitType("S", family="X", cars=2, seats=100, length=40, cost=rng.choice([0, 7])),
        UnitType("L", family=rng.choice("XXY"), cars=3, seats=160, length=60.5),
    ][: 1 + ("types" in has)]
    names, kinds = "PQR"[: rng.choice([2, 2, 3])], [each.name for each in types]
    trips = []
    for number in range(rng.randint(2, max_trips)):
        origin, departs = rng.choice(names), ticks(0, 1, 2, 3, 5)
        if trips and rng.random() < 0.8:
            before = rng.choice(trips[-2:])
            departs = before.arrives + ticks(0, 1, 1, 2, 3)
            origin = before.destination if rng.random() < 0.8 else origin
        departs %= 12 * TICK if "period" in has else 99 * TICK
        trips.append(
            Trip(
                f"T{number}",
                origin,
                rng.choice(names),
                departs,
                departs + ticks(1, 1, 1, 1, 2, 2, 13),
                km=rng.choice([10, 10, 2.5, 30]),
                demand=maybe("coupling", 0, 0, 150, 200),
                barred=maybe("types", [], [], [], kinds[:1], kinds[1:]),
                pool=maybe("pools", None, None, "a"),
                from_platform=maybe("platforms", None, "1", "2"),
                to_platform=maybe("platforms", None, "1", "2"),
                from_side=maybe("order", None, None, "A", "B"),
                to_side=maybe("order", None, None, "B"),
            )
        )
    connections = []
    for before, after in product(trips, trips) if "connections" in has else ():
        rules = ["banned"]
        if before.pool == after.pool and (before.arrives <= after.departs or "period" in has):
            rules += ["required"] + ["through"] * 3 * (before.destination == after.origin)
        if rng.random() < (0.2 if "period" in has else 0.45):
            connections.append(Connection(before.name, after.name, rng.choice(rules)))
    density = rng.choice([0.3, 0.9, 1] if has & {"period", "stabling", "maintenance"} else [0, 0.5])
    runs = [
        EmptyRun(a, b, ticks(0, 1, 1, 2), km=rng.choice([1, 4, 20]), cost=rng.choice([0, 0, 5]))
        for a, b in product(names, names)
        if rng.random() < (density if a != b else 0.6 * ("platforms" in has))
    ]
    bands = [{}, {"since": ticks(2, 3, 4)}, {"until": ticks(3, 4, 5)}]
    scenario = DiagramsScenario(
        unit_types=types,
        fleet={kind: rng.randint(1, 5) for kind in kinds if "fleet" in has},
        max_units=rng.choice([2, 2, 2, 3]) if "coupling" in has else 1,
        turnaround=ticks(0, 0, 1),
        desirable_turnaround=maybe("times", 0, 1, 2) * TICK,
        couple_time=maybe("times", 0, 0, 1) * TICK,
        uncouple_time=maybe("times", 0, 0, 1) * TICK,
        length_turnarounds=[
            LengthTurnaround(
                rng.choice([2, 4]), ticks(0, 1, 2), station=rng.choice([None, "P"]), **band
            )
            for band in bands
            if "times" in has and rng.random() < 0.4
        ],
        costs=Costs(coupling=rng.choice([1, 0, 30]), short_turn=rng.choice([1, 30])),
        stations=[
            Station(
                name,
                coupling=maybe("coupling", True, True, True, True, False),
                stabling=maybe("stabling", None, 0, 40, 80, 100.5, 200),
            )
            for name in names
        ],
        empty_runs=runs,
        trips=trips,
        connections=connections,
        period=ticks(12, 12, 12, 24) if "period" in has else None,
        stabling=maybe("stabling", None, None, 0, 80),
        night=ticks(0, 1, 2),
        reorder_time=ticks(1, 2, 4, 20) if "order" in has else None,
    )
    if "maintenance" in has:
        limits = [{"max_km": rng.choice([20, 35, 45, 90])}, {"max_time": ticks(4, 8, 12, 24)}]
        limit = rng.choice([*limits, limits[0] | limits[1]])
        depots = [
            Depot(
                f"D{number}",
                rng.choice(names),
                ticks(1, 1, 2, 3),
                types=maybe("types", [], [], kinds[:1]),
                capacity=rng.choice([None, 1, 1, 2]),
                hours=rng.choice(
                    [[], [Opening(since := ticks(0, 3, 6, 10), since + ticks(3, 4, 6))]]
                ),
                cost=rng.choice([0, 3, 50]),
            )
            for number in range(rng.choice([1, 1, 1, 2]))
        ]
        rule = Maintenance(type=maybe("types", None, *kinds), **limit)
        scenario = evolve(scenario, maintenance=[rule], depots=depots)
    if "handovers" in has:
        last = max(trip.arrives for trip in trips)

        def handover(name, station, time, kind):
            wear = {"km": rng.choice([0, 0, 10]), "elapsed": ticks(0, 0, 2)}
            return Handover(name, station, time, type=kind, **wear)

        starts = [
            handover(f"s{n}", trips[n % len(trips)].origin, ticks(0, 0, 0, 1), rng.choice(kinds))
            for n in range(rng.randint(2, 3))
        ]
        ends = [
            handover(
                f"e{n}",
                rng.choice(trips).destination,
                last + ticks(0, 1, 4),
                rng.choice([None, *kinds]),
            )
            for n in range(rng.randint(0, 2))
        ]
        scenario = evolve(scenario, starts=starts, ends=ends)
    return scenario
