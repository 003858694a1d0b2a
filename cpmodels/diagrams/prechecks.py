"""What counting alone can prove: first lower bounds, or that there is no plan, with the reason.

From a trip's departure until its turn after arrival is over, its units can run nothing else. So the
trips that overlap in that way need at least the sum of their shortest trains. That bounds the
units, and refutes a fleet that is smaller. Each trip also costs at least what its train with the
fewest cars does. Where a trip's list of trains is incomplete, any single unit is taken to be enough
for it. The checks are our own.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, islice

from sidings.cpmodels.diagrams.balance import imbalances
from sidings.cpmodels.diagrams.job import DiagramsJob
from sidings.cpmodels.diagrams.problem import Link, Problem
from sidings.cpmodels.runtime.control import Control
from sidings.scenarios.core.words import counted, listed

_MOST_REASONS = 10
"""The most reasons given. More tells of more faults at once, and is longer to read."""

_MOST_TYPE_SETS = 100
"""The most sets of types checked. More can find a reason, and each is a pass over the trips."""


def precheck(job: DiagramsJob) -> None:
    """Refute the scenario, or else raise the bounds on units and cost. Trains must be listed."""
    problem = job.problem
    for reasons in (
        _trips_without_train(problem),
        _connections_beyond_reach(problem),
        _peaks_beyond_the_fleet(problem, job.control),
        imbalances(problem),
    ):
        if found := list(islice(reasons, _MOST_REASONS)):
            job.incumbent.refute(found)
            return
    job.incumbent.raise_key(0, sum(peak(problem, trips)[0] for trips in _networks(problem)))
    trips = job.control.each(range(len(problem.trips)))
    job.incumbent.raise_key(1, sum(_least_cost(problem, trip) for trip in trips))


def loads(problem: Problem, trips: Iterable[int]) -> tuple[list[int], list[int]]:
    """Some times in order, and the units that the trips keep running or turning from each on."""
    changes: dict[int, int] = defaultdict(int)
    running_on = {before for before, _ in problem.through}
    for trip in trips:
        _, arrives, turn, *_ = problem.stands.fixed(trip, True)
        changes[problem.stands.fixed(trip, False)[1]] += problem.fewest_units(trip)
        changes[arrives + turn * (trip not in running_on)] -= problem.fewest_units(trip)
    times = sorted(changes)
    return times, list(accumulate(changes[time] for time in times))


def peak(problem: Problem, trips: Iterable[int]) -> tuple[int, int]:
    """The most units that some trips need at once, and the first time that they do."""
    times, units = loads(problem, trips)
    most = max(units)
    return most, times[units.index(most)]


def _least_cost(problem: Problem, trip: int) -> int:
    """A lower bound on the cost of running one trip."""
    singles = [(number,) for number in range(len(problem.type_costs))]
    trains = problem.trains[trip] if problem.has_all_trains[trip] else singles
    return problem.running_cost(trip, min(trains, key=problem.cars))


def _networks(problem: Problem) -> Iterable[Sequence[int]]:
    """The groups of trips between which no unit can pass, so that their peaks add up."""
    groups = {name: [name] for name in problem.scenario.station_named}
    for ends in {*problem.runs, *((trip.origin, trip.destination) for trip in problem.trips)}:
        small, large = sorted((groups[end] for end in ends), key=len)
        if small is not large:
            large += small
            groups |= dict.fromkeys(small, large)
    networks = defaultdict(list)
    for number, trip in enumerate(problem.trips):
        networks[groups[trip.origin][0], trip.pool].append(number)
    return networks.values()


def _trips_without_train(problem: Problem) -> Iterator[str]:
    """A reason for each trip that no train can run."""
    for trip, trains, is_complete in zip(
        problem.trips, problem.trains, problem.has_all_trains, strict=True
    ):
        if is_complete and not trains:
            lack = "has the seats that it needs" if trip.demand else "may run it"
            yield (
                f"{problem.scenario.when(trip.departs)} {trip.name} cannot run: "
                f"no train from this fleet and within its limits {lack}"
            )


def _connections_beyond_reach(problem: Problem) -> Iterator[str]:
    """A reason for each required connection that no unit can make, whatever the others do."""
    for (trip, arriving), others in problem.required.items():
        own, when = problem.trips[trip], problem.scenario.when
        time, station = (own.arrives, own.destination) if arriving else (own.departs, own.origin)
        most = problem.most_units(trip)
        if len(others) > (most if problem.may_couple(trip, arriving) else 1):
            names = listed(problem.trips[other].name for other in others)
            why = f"it can have only {counted(most, 'unit')}; raise max_units"
            why = why if len(others) > most else f"{station} bans coupling"
            doing = "divide into" if arriving else "be joined from"
            yield f"{when(time)} {own.name} must {doing} {names}, but {why}"
        for other in others if arriving else ():
            link = Link(trip, other, (0,), problem.fewest_periods(trip, other))
            stands = (problem.stands.barest(trip, True), problem.stands.barest(other, False))
            if problem.link_cost(link, *stands) is None:
                following = problem.trips[other]
                why = f"there is no empty run from {station} to {following.origin}"
                if None not in problem.runs_of(link):
                    why = 'there is too little time; if the train runs on, make the rule "through"'
                yield f"{when(time)} {following.name} is required to follow {own.name}, but {why}"


def _peaks_beyond_the_fleet(problem: Problem, control: Control) -> Iterator[str]:
    """A reason for each set of types that is too small for the trips only it can run."""
    types = problem.scenario.unit_types
    everything = frozenset(range(len(types)))
    usable = [
        frozenset().union(*trains) if is_complete else everything
        for trains, is_complete in zip(
            control.each(problem.trains), problem.has_all_trains, strict=True
        )
    ]
    sets = (
        kinds for kinds in dict.fromkeys([*usable, everything]) if kinds <= problem.fleet.keys()
    )
    for kinds in control.each(islice(sets, _MOST_TYPE_SETS)):
        units, time = peak(problem, (trip for trip, own in enumerate(usable) if own <= kinds))
        fleet = sum(problem.fleet[each] for each in kinds)
        if units > fleet:
            names = listed(types[each].name for each in sorted(kinds))
            which = "" if kinds == everything else f" that only {names} can run"
            yield (
                f"{problem.scenario.when(time)} the trips{which} keep {counted(units, 'unit')} "
                f"running or turning, and the fleet has {fleet}"
            )
