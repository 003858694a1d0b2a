"""Grow a layout from a gateway, one junction at a time."""

from collections.abc import Collection
from datetime import timedelta
from random import Random

from attrs import evolve

from sidings.scenarios.site import Facility, Gateway, Part, SiteScenario, UnitType

End = tuple[str, str]
"""A part's name, and one of its ends: `a` or `b`."""

_ENDS = {"switch": "abb", "slip": "aabb", "single-slip": "aabb", "crossing": "aabb"}
"""For each kind of junction, the end at which each of its tracks is attached."""


class _Builder:
    """A layout as it grows: the kind of each part, and its neighbours at each end."""

    def __init__(self, chance: Random, features: Collection[str]) -> None:
        self._chance = chance
        self._features = features
        self.kinds: dict[str, str] = {}
        self.neighbours: dict[End, list[str]] = {}
        self.loose: list[End] = []
        """The ends of tracks to which nothing is attached."""

    def add(self, kind: str) -> str:
        """Add a part that is attached to nothing, and return its name."""
        name = f"{kind}{1 + sum(each == kind for each in self.kinds.values())}"
        self.kinds[name] = kind
        self.neighbours |= {(name, "a"): [], (name, "b"): []}
        return name

    def connect(self, one: End, other: End) -> None:
        """Attach two ends to each other."""
        self.neighbours[one].append(other[0])
        self.neighbours[other].append(one[0])

    def track_at(self, end: End) -> None:
        """Attach a new track to an end."""
        near, far = self._chance.choice(("ab", "ab", "ba"))
        self.connect(end, (name := self.add("track"), near))
        self.loose.append((name, far))

    def junction(self) -> None:
        """Add a junction at a loose end. With the feature `loops`, it may join other loose ends."""
        chance, has_loops = self._chance, "loops" in self._features
        kind = chance.choice(("switch", "switch", *_ENDS)) if has_loops else "switch"
        name, ends = self.add(kind), list(_ENDS[kind])
        if has_loops:
            chance.shuffle(ends)
        for index, end in enumerate(ends):
            met = {*self.neighbours[name, "a"], *self.neighbours[name, "b"]}
            choices = [each for each in self.loose if each[0] not in met]
            if choices and (not index or (has_loops and chance.randint(0, 2) == 2)):
                self.loose.remove(chosen := chance.choice(choices))
                self.connect((name, end), chosen)
            else:
                self.track_at((name, end))

    def part(self, name: str, has_room: bool) -> Part:
        """A finished part, with its length and rules drawn.

        With `has_room`, a track has a length.
        """

        def is_spared(feature: str, odds: int) -> bool:
            return feature not in self._features or self._chance.randint(0, odds) < odds

        is_track = self.kinds[name] == "track"
        length = self._chance.choice((200, 300, 100, *[0] * (not has_room))) * is_track
        return Part(
            name,
            self.kinds[name],
            a=self.neighbours[name, "a"],
            b=self.neighbours[name, "b"],
            length=length,
            parking=not length or is_spared("restrictions", 2),
            reversing=not length or is_spared("restrictions", 4),
            electrified=is_spared("electric", 7),
        )


def empty_site(chance: Random, features: Collection[str], junctions: int) -> SiteScenario:
    """Draw a site with up to so many junctions, and with unit types, but without trains."""
    builder = _Builder(chance, features)
    builder.loose.append((first := builder.add("track"), "b"))
    for _ in range(junctions):
        if builder.loose:
            builder.junction()
    gates = [(first, "a")]
    if "gateways" in features and chance.randint(0, 1):
        gates.append(chance.choice([*builder.loose, (first, "b")]))
    dead_ends = {name for name, _ in (*builder.loose, *gates)}
    parts = [builder.part(name, name in dead_ends) for name in builder.kinds]
    gateways = [Gateway(f"{name} {end}", name, end.upper()) for name, end in gates]
    if "waiting" in features:
        gateways[0] = evolve(gateways[0], waiting=True)
        parts[0] = evolve(parts[0], parking=False)
    tracks = [part.name for part in parts if part.length]
    facilities = [
        Facility(
            f"{task} shed",
            tracks=chance.sample(tracks, min(2, len(tracks))),
            tasks=[task],
            capacity=chance.randint(1, 2),
        )
        for task in ("clean", "wash")
        if "tasks" in features
    ]

    def minutes(*choices: int) -> timedelta:
        return timedelta(minutes=chance.choice(choices))

    types = [
        UnitType(
            name,
            length,
            family,
            carriages=length // 25,
            electric="electric" in features and family == "S",
            reverse_time=minutes(0, 1, 2),
            walk_time=minutes(0, 1) / 4,
            split_time=minutes(0, 1, 2),
            couple_time=minutes(0, 1, 3),
        )
        for name, length, family in (("S2", 50, "S"), ("S4", 100, "S"), ("D4", 100, "D"))
    ]
    return SiteScenario(
        unit_types=types,
        parts=parts,
        gateways=gateways,
        sectional_release="sectional" in features,
        facilities=facilities,
    )
