"""Nights on a ladder yard with one gateway, through tracks and a cleaning platform behind them."""

import random
from datetime import timedelta

from sidings.site import Facility, Gateway, Part, SiteScenario, Task, Train, Unit, UnitType

_FAMILIES = ({"S4": 69.36, "S6": 100.54}, {"N3": 59.5, "N4": 75.7}, {"V4": 108.56})


def ladder(tracks: int) -> list[Part]:
    """Tracks from 480 m down to 200 m, which meet again before a spur and two cleaning tracks."""
    parts = [Part("gate", b="w1", length=255, parking=False)]
    for n in range(1, tracks):
        west = f"w{n - 1}" if n > 1 else "gate"
        east = f"e{n - 1}" if n > 1 else "fork"
        onward = [f"{side}{n + 1}" if n < tracks - 1 else str(tracks) for side in "we"]
        parts.append(Part(f"w{n}", "switch", a=west, b=[str(n), onward[0]]))
        parts.append(Part(f"e{n}", "switch", a=[str(n), onward[1]], b=east))
    for n in range(1, tracks + 1):
        switch, length = min(n, tracks - 1), 480 - 280 * (n - 1) // (tracks - 1)
        parts.append(Part(str(n), a=f"w{switch}", b=f"e{switch}", length=length))
    return [
        *parts,
        Part("fork", "switch", a="e1", b=["spur", "fan"]),
        Part("spur", a="fork", length=475),
        Part("fan", "switch", a="fork", b=["c1", "c2"]),
        *(Part(name, a="fan", length=250) for name in ("c1", "c2")),
    ]


def night(units: int, seed: int, *, tracks: int = 8, days: int = 1) -> SiteScenario:
    """Trains of one or two units, 8 to 16 minutes apart. A fifth of the units need cleaning."""
    chance, arrivals, departures = random.Random(seed), list[Train](), list[Train]()
    clean = Task("clean", "0:15")

    def later(time: timedelta) -> timedelta:
        return time + timedelta(minutes=chance.randint(8, 16))

    for day in range(days):
        time, stock = timedelta(days=day), [list[str]() for _ in _FAMILIES]
        while missing := units - sum(map(len, stock)):
            family, size = chance.randrange(len(stock)), min(missing, chance.choice((1, 2, 2)))
            stock[family] += (types := chance.choices(list(_FAMILIES[family]), k=size))
            own = [Unit(name, tasks=[clean] * (chance.random() < 0.2)) for name in types]
            arrivals.append(Train(f"a{len(arrivals) + 1}", time := later(time), own))
        trains, time = [], time + timedelta(hours=1)
        for types in stock:
            chance.shuffle(types)
            while types:
                trains.append(
                    [types.pop() for _ in range(min(len(types), chance.choice((1, 2, 2))))]
                )
        for types in chance.sample(trains, len(trains)):
            departures.append(Train(f"d{len(departures) + 1}", time := later(time), types))
    times = {"reverse_time": "0:03", "split_time": "0:02", "couple_time": "0:03"}
    return SiteScenario(
        unit_types=[
            UnitType(name, length, name[0], **times)  # type: ignore[arg-type]
            for family in _FAMILIES
            for name, length in family.items()
        ],
        parts=ladder(tracks),
        gateways=[Gateway("gate", "gate")],
        facilities=[Facility("platform", tracks=["c1", "c2"], tasks=["clean"], capacity=2)],
        arrivals=arrivals,
        departures=departures,
    )
