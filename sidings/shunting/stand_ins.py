"""Let another unit of the same type arrive in place of one that should have come back."""

from collections.abc import Collection, Mapping
from itertools import count

from attrs import evolve

from sidings.scenarios.core import limits
from sidings.scenarios.shunting import Arrive, Park, ShuntingPlan, ShuntingScenario, Train, Unit
from sidings.scenarios.shunting.fleet import visit_at
from sidings.scenarios.shunting.pins import Pin, units_of
from sidings.scenarios.shunting.plan import with_ids

_ENDING = "-stand-in"


class StandIns:
    """A scenario in which some visits, and those after them, are made by other units.

    Args:
        scenario: The scenario as it was.
        visits: Keys of its fleet, none of which is a first visit.

    Attributes:
        scenario: The changed one. Its demands, pins and old plan follow the new names.
        names: For each key of the old fleet, the id of the unit that now makes that visit.
    """

    def __init__(self, scenario: ShuntingScenario, visits: Collection[str]) -> None:
        self._old, self.names = scenario, _names(scenario, visits)
        self._plain = _with_names(evolve(scenario, recovery=None, pins=()), self.names)
        self._keys = dict(zip(scenario.fleet, self._plain.fleet, strict=True))
        recovery = scenario.recovery
        if recovery is not None:
            old = self.plan(recovery.plan)
            recovery = evolve(recovery, unparked=old.unparked, actions=old.actions)
        self.scenario = evolve(self._plain, recovery=recovery, pins=map(self.pin, scenario.pins))

    def plan(self, plan: ShuntingPlan) -> ShuntingPlan:
        """A plan for the old scenario, with the new names."""
        return self._plain.by_name(with_ids(self._old.by_visit(plan), self._keys))

    def pin(self, pin: Pin) -> Pin:
        """A pin of the old scenario, with the new names."""
        if isinstance(pin, Park):
            unit = pin.unit if pin.time is None else visit_at(self._old.visits, pin.unit, pin.time)
            names = self._keys if pin.time is None else self.names
            return evolve(pin, unit=names.get(unit, unit))
        if isinstance(pin, Arrive) or not units_of(pin):
            return pin
        return self.plan(ShuntingPlan(actions=[pin])).actions[0]


def _names(scenario: ShuntingScenario, replaced: Collection[str]) -> dict[str, str]:
    names = {key: unit.name for key, unit in scenario.fleet.items()}
    taken = set(scenario.fleet)
    for own, visits in scenario.visits.items():
        name, stem = own, own[: limits.NAME_CHARACTERS - 2 * len(_ENDING)] + _ENDING
        for visit in visits:
            if visit.id in replaced:
                choices = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
                taken.add(name := next(each for each in choices if each not in taken))
            names[visit.id] = name
    return names


def _with_names(scenario: ShuntingScenario, names: Mapping[str, str]) -> ShuntingScenario:
    """A scenario whose trains give each visit the id that `names` has for its key."""

    def renamed(key: str | None, written: str | None) -> str | None:
        return names[key] if key and names[key] != scenario.fleet[key].name else written

    def arrival(train: Train) -> Train:
        pairs = zip(train.units, scenario.cargo[train.name], strict=True)
        return evolve(train, units=[evolve(u, id=renamed(key, u.id)) for u, key in pairs])

    def place(unit: Unit, wanted: Unit) -> Unit:
        ids = renamed(wanted.id, unit.id), renamed(wanted.prefer, unit.prefer)
        return evolve(unit, id=ids[0], prefer=ids[1])

    departures = [
        evolve(train, units=map(place, train.units, scenario.wanted[train.name]))
        for train in scenario.departures
    ]
    return evolve(scenario, arrivals=map(arrival, scenario.arrivals), departures=departures)
