"""Seeded regional timetables with three unit types, peak demand and every turnaround rule."""

import math
import random
from datetime import timedelta
from itertools import permutations

from attrs import evolve

from sidings.scenarios.diagrams import (
    CarLimit,
    Costs,
    DiagramsScenario,
    EmptyRun,
    LengthTurnaround,
    Station,
    Trip,
    Turnaround,
    UnitType,
)

_FIRST, _LAST = 330, 1410
_TRIPS_A_LINE = 64
_RULES = DiagramsScenario(
    unit_types=[
        UnitType("D2", family="diesel", cars=2, seats=140),
        UnitType("D3", family="diesel", cars=3, seats=220),
        UnitType("E4", family="electric", cars=4, seats=290),
    ],
    max_units=3,
    max_cars=12,
    car_limits=[CarLimit(["D3"], 6), CarLimit(["D2", "D3"], 7)],
    turnaround=timedelta(minutes=4),
    desirable_turnaround=timedelta(minutes=8),
    couple_time=timedelta(minutes=4),
    uncouple_time=timedelta(minutes=3),
    costs=Costs(car_km=1, coupling=40, short_turn=15),
)


def week(trips: int, seed: int, max_units: int) -> DiagramsScenario:
    """A regional week that repeats, with so many trips a day.

    Like an imported feed, it has one type, no demand, and no fixed price for an empty run.
    """
    day = regional(trips, seed)
    timetable = [
        evolve(
            trip,
            name=f"{trip.name}/{number + 1}",
            departs=trip.departs + timedelta(days=number),
            arrives=trip.arrives + timedelta(days=number),
            demand=0,
            barred=(),
        )
        for number in range(7)
        for trip in day.trips
    ]
    return DiagramsScenario(
        name=f"Regional week, {len(timetable)} trips",
        unit_types=day.unit_types[:1],
        max_units=max_units,
        turnaround=day.turnaround,
        empty_runs=[evolve(run, cost=0) for run in day.empty_runs],
        trips=timetable,
        period=timedelta(days=7),
    )


def regional(trips: int, seed: int) -> DiagramsScenario:
    """Lines radiate from a few hubs. Mornings are busy towards a hub, and evenings away from it."""
    chance, lines = random.Random(seed), max(2, round(trips / _TRIPS_A_LINE))
    hubs = [f"Hub {number + 1}" for number in range(math.ceil(lines / 4))]
    timetable: list[Trip] = []
    runs = {
        ends: 25 for ends in permutations(hubs, 2) if abs(int(ends[0][4:]) - int(ends[1][4:])) == 1
    }
    for line in range(lines):
        hub, outer, minutes = hubs[line % len(hubs)], f"End {line + 1}", chance.randint(22, 70)
        size = trips // lines + (line < trips % lines)
        timetable += _line(chance, line, (outer, hub), minutes, size)
        runs[hub, outer] = runs[outer, hub] = minutes - 4
    stations = sorted({trip.origin for trip in timetable})
    return evolve(
        _RULES,
        name=f"Regional, {trips} trips",
        stations=[
            Station(name, coupling=name in hubs or chance.random() < 0.6) for name in stations
        ],
        trips=timetable,
        turnarounds=[
            Turnaround(journey=_minutes(60), minimum=_minutes(7)),
            *(Turnaround(station=hub, minimum=_minutes(6), desirable=_minutes(10)) for hub in hubs),
            *(
                Turnaround(
                    station=hub, since=_minutes(at), until=_minutes(at + 150), minimum=_minutes(5)
                )
                for hub in hubs
                for at in (420, 975)
            ),
        ],
        length_turnarounds=[
            *(LengthTurnaround(cars, _minutes(time)) for cars, time in ((4, 4), (8, 6), (12, 7))),
            LengthTurnaround(4, _minutes(5), family="electric"),
            LengthTurnaround(8, _minutes(7), station=hubs[0]),
            LengthTurnaround(12, _minutes(9), station=hubs[0]),
        ],
        empty_runs=[
            EmptyRun(*ends, _minutes(time), km=time, cost=60) for ends, time in runs.items()
        ],
        # Too few of the largest diesel type to use it wherever it would save a unit.
        fleet={"D3": 2 * lines, "E4": 4 * lines},
    )


def _line(
    chance: random.Random, line: int, ends: tuple[str, str], minutes: int, size: int
) -> list[Trip]:
    is_wired = line % 3 != 2
    base, peak = chance.randint(60, 130), chance.randint(350, 720 if is_wired else 430)
    headway = (_LAST - _FIRST) / math.ceil(size / 2)
    offsets, trips = [chance.uniform(0, headway) for _ in ends], []
    for number in range(size):
        outward = number % 2
        departs = round(_FIRST + offsets[outward] + number // 2 * headway + chance.uniform(-3, 3))
        rush = sum(
            (1 if outward == way else 0.3) * math.exp(-(((departs - at) / 75) ** 2))
            for way, at in enumerate((460, 1040))
        )
        trips.append(
            Trip(
                f"{line + 1}-{number + 1:03}",
                ends[outward],
                ends[1 - outward],
                _minutes(departs),
                _minutes(departs + minutes + chance.randint(-2, 2)),
                km=minutes,
                demand=round((base + (peak - base) * rush) * chance.uniform(0.85, 1.1)),
                barred=() if is_wired else ["E4"],
            )
        )
    return trips


def _minutes(minutes: int) -> timedelta:
    return timedelta(minutes=minutes)
