"""A diagrams scenario in numbers.

Trips and unit types go by their positions, and times are seconds. Costs are whole numbers of
*points*, so that plans compare exactly.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from sidings.cpmodels.diagrams.domains import Blocks, Domain, Trains, Ways, divisions, pinned
from sidings.cpmodels.diagrams.nights import Nights
from sidings.cpmodels.diagrams.stands import Stand, Stands, is_possible, is_short
from sidings.cpmodels.runtime.compositions import Composition
from sidings.cpmodels.runtime.control import Control
from sidings.scenarios.core import limits
from sidings.scenarios.core.values import exact, seconds
from sidings.scenarios.core.words import listed
from sidings.scenarios.diagrams import DiagramsScenario

_MOST_PARTITIONS = 100_000
"""The most partitions over all trips. More proves larger days, but a solve could pass 2 GB."""

_MOST_PARTITIONS_A_TRIP = 500
"""The most for one trip. More proves days with longer trains, with slower models."""


class Run(NamedTuple):
    """An empty run: its seconds, its fixed cost, and its cost for each car."""

    duration: int
    cost: int
    cost_a_car: int

    def price(self, cars: int) -> int:
        """What it costs for a portion of so many cars."""
        return self.cost + self.cost_a_car * cars


NO_RUN = Run(0, 0, 0)
"""The way to a visit within a station that has no run of its own."""


class Link(NamedTuple):
    """A block's way from one trip to the next.

    Attributes:
        before: The trip that it comes from; None where its day begins.
        after: The trip that it goes to; None where its day ends.
        block: Its units.
        periods: How many periods later it runs `after`.
        yard: The station that it visits for the night, if any.
    """

    before: int | None
    after: int | None
    block: Composition
    periods: int = 0
    yard: str | None = None


class Problem:
    """What the heuristics and the models need to know of a scenario.

    Attributes:
        scenario: The scenario.
        trips: Its trips.
        stands: The times that trains need at the ends of trips.
        fleet: The most units of each type that has a limit.
        scale: How many points make a cost of 1.
        coupling: The cost of one coupling or uncoupling.
        short_turn: The cost of a connection with less than its desirable time.
        type_costs: The cost of using a unit of each type.
        runs: The empty runs, by the stations that they leave and reach.
        runs_from: The same, by the one station and then by the other.
        period: The time after which the plan repeats, or 0.
        dawn: The first departure, at which each period is taken to begin.
        required: By a trip and whether it is arriving, the trips that it must connect with there.
        through: The pairs of trips that are through connections.
        banned: By a trip, those that may not follow it.
        nights: The nights, if the stabling is limited.
        wants_longer_turns: Whether any desirable time is given.
        costs_a_car: The cost of one car on each trip.
        cars: A function that counts the cars of a train.
        trains: Those that may run each trip, shortest first. `list_trains` fills it.
        has_all_trains: For each trip, whether that list is complete.
    """

    def __init__(self, scenario: DiagramsScenario) -> None:
        self.scenario = scenario
        self.trips = scenario.trips
        self.stands = Stands(scenario)
        self.fleet = {
            number: scenario.fleet[unit_type.name]
            for number, unit_type in enumerate(scenario.unit_types)
            if unit_type.name in scenario.fleet
        }
        costs, runs, types = scenario.costs, scenario.empty_runs, scenario.unit_types
        distances = {trip.km for trip in self.trips} | {run.km for run in runs}
        by_km = {km: exact(costs.car_km) * exact(km) for km in distances}
        flat = {costs.coupling, costs.short_turn, *(each.cost for each in runs)}
        flat |= {each.cost for each in types} | {depot.cost for depot in scenario.depots}
        self.scale = math.lcm(*(p.denominator for p in (*by_km.values(), *map(exact, flat))))
        a_car = {km: int(price * self.scale) for km, price in by_km.items()}
        points = {price: int(exact(price) * self.scale) for price in flat}
        self.coupling, self.short_turn = points[costs.coupling], points[costs.short_turn]
        self.type_costs = [points[unit_type.cost] for unit_type in types]
        self.runs = {
            (run.origin, run.destination): Run(
                seconds(run.duration), points[run.cost], a_car[run.km]
            )
            for run in runs
        }
        self.runs_from: dict[str, dict[str, Run]] = {name: {} for name in scenario.station_named}
        for (origin, destination), run in self.runs.items():
            self.runs_from.setdefault(origin, {})[destination] = run
        self.period = seconds(scenario.period) if scenario.period else 0
        self.dawn = min((seconds(trip.departs) for trip in self.trips), default=0)
        self.required: dict[tuple[int, bool], list[int]] = {}
        self.through: set[tuple[int, int]] = set()
        self.banned = self._read_connections()
        self.nights = Nights(scenario) if scenario.limits_stabling else None
        self.wants_longer_turns = bool(
            scenario.desirable_turnaround or any(rule.desirable for rule in scenario.turnarounds)
        )
        self.costs_a_car = [a_car[trip.km] for trip in self.trips]
        self.cars = cache(lambda train: sum(types[number].cars for number in train))
        self.trains: list[tuple[Composition, ...]] = []
        self.has_all_trains: list[bool] = []

    def _read_connections(self) -> dict[int, frozenset[int]]:
        """Fill `required` and `through`, and return the bans."""
        numbers = {trip.name: number for number, trip in enumerate(self.trips)}
        banned = defaultdict(set)
        for connection in self.scenario.connections:
            before, after = numbers[connection.trip], numbers[connection.next]
            if connection.rule == "banned":
                banned[before].add(after)
                continue
            self.required.setdefault((before, True), []).append(after)
            self.required.setdefault((after, False), []).append(before)
            if connection.rule == "through":
                self.through.add((before, after))
        return {trip: frozenset(others) for trip, others in banned.items()}

    @property
    def is_plain(self) -> bool:
        """Whether any trains can be made into a plan, and any part of a plan is a plan too.

        That is not so with required connections, a period or limited stabling.
        """
        return not (self.required or self.period or self.nights)

    def why_not(self) -> str:
        """What to say of a scenario that a model has refuted. It names the rules that can do so."""
        words, types = "there is no way to run every trip", self.scenario.unit_types
        if self.fleet:
            fleet = listed(f"{most} {types[t].name}" for t, most in self.fleet.items())
            words += f" with a fleet of {fleet}"
        rules = {
            "makes every required connection": self.required,
            "repeats": self.period,
            "finds room for all units at night": self.nights,
        }
        kept = listed(rule for rule, applies in rules.items() if applies)
        return f"{words} in a plan that {kept}" if kept else words

    def list_trains(self, control: Control) -> None:
        """Fill `trains` and `has_all_trains`. This can take long, so it heeds the time limit."""
        lister = Trains(self.scenario)
        for number, trip in enumerate(control.each(self.trips)):
            for arriving in (False, True):
                self.stands.fixed(number, arriving)  # remembered, so that later passes are quick
            trains, is_complete = lister.for_trip(trip)
            self.trains.append(trains)
            self.has_all_trains.append(is_complete)

    def fewest_units(self, trip: int) -> int:
        """A lower bound on the units of a trip. An incomplete list may lack its shortest train."""
        return len(self.trains[trip][0]) if self.has_all_trains[trip] else 1

    def most_units(self, trip: int) -> int:
        """An upper bound on the units of a trip. An incomplete list may lack its longest train."""
        return len(self.trains[trip][-1]) if self.has_all_trains[trip] else limits.UNITS_IN_A_TRAIN

    def running_cost(self, trip: int, train: Composition) -> int:
        """The cost of a train's car kilometres on a trip."""
        return self.costs_a_car[trip] * self.cars(train)

    def may_couple(self, trip: int, arriving: bool) -> bool:
        """Whether units may be coupled and uncoupled at one end of a trip."""
        station = self.trips[trip].destination if arriving else self.trips[trip].origin
        return self.scenario.station_named[station].coupling

    def platform(self, trip: int, arriving: bool) -> str | None:
        """The platform at one end of a trip, if it is known and changing it takes an empty run."""
        own = self.trips[trip]
        station = own.destination if arriving else own.origin
        if (station, station) not in self.runs:
            return None
        return own.to_platform if arriving else own.from_platform

    def side(self, trip: int, arriving: bool) -> str:
        """The side of the station, A or B, through which a trip arrives or leaves."""
        own = self.trips[trip]
        if arriving:
            return own.to_side or "A"
        runs_on = any((each, trip) in self.through for each in self.required.get((trip, False), ()))
        return own.from_side or ("B" if runs_on else "A")

    def faces_a(self, trip: int, arriving: bool) -> bool:
        """Whether a train's front is towards side A at one end of its trip."""
        return (self.side(trip, arriving) == "A") != arriving

    def leg(self, origin: str, destination: str) -> Run | None:
        """The run to or from a visit, or None if there is no way."""
        return self.runs.get((origin, destination), NO_RUN if origin == destination else None)

    def fewest_periods(self, before: int, after: int) -> int:
        """How many periods later one trip first departs at or after another's arrival."""
        gap = self.stands.fixed(after, False)[1] - self.stands.fixed(before, True)[1]
        return -(gap // self.period) if self.period else 0

    def stations_of(self, link: Link) -> tuple[str, str]:
        """Where a link's two trips end and begin. A missing trip is where the block stands."""
        source = None if link.before is None else self.trips[link.before].destination
        goal = None if link.after is None else self.trips[link.after].origin
        return source or link.yard or goal or "", goal or link.yard or source or ""

    def is_through(self, link: Link) -> bool:
        """Whether a link makes a through connection."""
        if link.before is None or link.after is None or link.yard:
            return False
        pair = link.before, link.after
        return pair in self.through and link.periods == self.fewest_periods(*pair)

    def runs_of(self, link: Link) -> list[Run | None]:
        """The empty runs that a link takes, with None for one that does not exist."""
        before, after, _, _, yard = link
        source, goal = self.stations_of(link)
        if yard:
            legs = ((before, source, yard), (after, yard, goal))
            return [self.leg(*ends) for trip, *ends in legs if trip is not None]
        if source == goal:
            if before is None or after is None:
                return []
            platforms = {self.platform(before, True), self.platform(after, False)}
            if None in platforms or len(platforms) == 1 or self.is_through(link):
                return []
        return [self.runs.get((source, goal))]

    def link_cost(self, link: Link, arrival: Stand | None, departure: Stand | None) -> int | None:
        """The cost of a link's empty runs and short turn, or None if the rules do not allow it.

        The stands are those of its two trips in the timetable, and None where it has no trip.
        """
        runs, cost, moving = self.runs_of(link), 0, 0
        for run in runs:
            if run is None:
                return None
            cost, moving = cost + run.price(self.cars(link.block)), moving + run.duration
        if link.before is None or link.after is None or arrival is None or departure is None:
            return cost
        if link.after in self.banned.get(link.before, ()):
            return None
        if self.trips[link.before].pool != self.trips[link.after].pool:
            return None
        if link.periods:
            departure = departure._replace(time=departure.time + link.periods * self.period)
        gap = departure.time - arrival.time - moving
        if self.is_through(link):
            return 0 if gap >= arrival.operations + departure.operations else None
        if not runs:
            is_made = is_possible(arrival, departure)
            return self.short_turn * is_short(arrival, departure) if is_made else None
        if gap < arrival.least + departure.least:
            return None
        return cost + self.short_turn * (gap < arrival.comfortable + departure.comfortable)

    def ways(self, trip: int, arriving: bool, divided: Sequence[Blocks]) -> Sequence[Blocks]:
        """The gatherings or partings of a train, from its partitions. The first is the whole."""
        allowed = divided if self.may_couple(trip, arriving) else divided[:1]
        return pinned(allowed, len(self.required.get((trip, arriving), ())))

    def domains(self, longest: Sequence[float], control: Control) -> tuple[list[Domain], bool]:
        """Each trip's domain, and whether all are complete.

        `longest` has the most units for each trip. Longer trains are left out without counting as
        missing, so no optimal plan may have them.
        """
        allowance = min(_MOST_PARTITIONS_A_TRIP, _MOST_PARTITIONS // len(self.trips))
        divided = cache(divisions)
        domains: list[Domain] = []
        is_complete = all(self.has_all_trains)
        for trip, trains in enumerate(self.trains):
            control.check()
            short = tuple(train for train in trains if len(train) <= longest[trip])
            ways, fits = divided(short, allowance, not self.is_plain)
            is_complete &= fits
            sides = {
                t: [self.ways(trip, end, own) for end in (False, True)] for t, own in ways.items()
            }
            domains.append({train: Ways(*own) for train, own in sides.items() if all(own)})
        return domains, is_complete
