"""The numbers by which Robust-Rail files know the things of a site."""

from collections.abc import Iterator, Mapping
from itertools import count, pairwise

from attrs import evolve

from sidings.scenarios.formats.robust_rail.nodes import unique
from sidings.scenarios.site import Part, SiteScenario

# Their old evaluator gives a part that is split off the next number, even if a later train has it.
# So the numbers that we choose for trains lie this far apart.
TRAIN_SPACING = 1000


class Numbering:
    """A number for each part, facility, unit, train and person of a site.

    Whatever has a number of its own keeps it, so that a plan fits the files that it came from. No
    plan refers to the number of a train, so `for_evaluator` may move those apart.

    Attributes:
        layout: Each part by its name, with a buffer added at each open end of a track.
        parts: The number of each of these, by its name.
        facilities: The number of each facility.
        units: The number of each unit.
        trains: The number of each arrival and departure.
        staff: The number of each person.
        passing: The number of each entry of the passing traffic, in its order.
    """

    def __init__(self, scenario: SiteScenario, *, for_evaluator: bool = False) -> None:
        self.layout = {part.name: part for part in _with_buffers(scenario)}
        self.parts = _numbered({name: part.id for name, part in self.layout.items()}, 0)
        facilities = {facility.name: facility.id for facility in scenario.facilities}
        self.facilities = _numbered(facilities, max(self.parts.values()) + 1)
        self.units = _numbered({unit: _number_in(unit) for unit in scenario.fleet}, 1)
        trains = (*scenario.arrivals, *scenario.departures)
        own = {train.name: _number_in(train.name) for train in trains}
        self.trains = _numbered(own, TRAIN_SPACING, TRAIN_SPACING)
        if for_evaluator and _are_crowded(scenario, self.trains):
            self.trains = _numbered(dict.fromkeys(own), TRAIN_SPACING, TRAIN_SPACING)
        self.staff = _numbered({person.name: person.id for person in scenario.staff}, 1)
        own = {str(index): _number_in(each.name) for index, each in enumerate(scenario.passing)}
        self.passing = list(_numbered(own, 1).values())

    def beside(self, track: str, side: str) -> int:
        """The number of the part that meets a track at one end."""
        part = self.layout[track]
        return self.parts[(part.a if side == "A" else part.b)[0]]


def _are_crowded(scenario: SiteScenario, numbers: Mapping[str, int]) -> bool:
    """Whether the parts of a split arrival could be given the number of another arrival."""
    arrivals = sorted(scenario.arrivals, key=lambda train: numbers[train.name])
    return any(
        numbers[train.name] + len(train.units) > numbers[following.name]
        for train, following in pairwise(arrivals)
    )


def _with_buffers(scenario: SiteScenario) -> Iterator[Part]:
    """All parts, and a buffer at each open end, because their tracks have two neighbours."""
    taken = set(scenario.part_named)
    for part in scenario.parts:
        for end in ("a", "b"):
            if part.type == "track" and not getattr(part, end):
                name = unique(f"{part.name[:150]} {end.upper()} end", taken)
                if end == "a":
                    yield Part(name, "buffer", b=part.name)
                    part = evolve(part, a=name)
                else:
                    yield Part(name, "buffer", a=part.name)
                    part = evolve(part, b=name)
        yield part


def _number_in(name: str) -> int | None:
    """The number that a name spells, if writing that number gives the name again."""
    is_number = name.isascii() and name.isdigit() and len(name) < 10 and str(int(name)) == name
    return int(name) if is_number else None


def _numbered(own: Mapping[str, int | None], first: int, step: int = 1) -> dict[str, int]:
    """Keep each wanted number for the first name that has it, and give the others free ones."""
    owners = {number: name for name, number in reversed(list(own.items())) if number is not None}
    free = (number for number in count(first, step) if number not in owners)
    return {
        name: number if number is not None and owners[number] == name else next(free)
        for name, number in own.items()
    }
