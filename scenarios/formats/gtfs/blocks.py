"""A feed's blocks as a plan. A block is the sequence of trips that one train runs."""

from bisect import insort
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

from sidings.scenarios.core import limits, values
from sidings.scenarios.core.errors import InputError, inside, warn
from sidings.scenarios.core.files import FilePath
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.diagrams import (
    Connection,
    Diagram,
    DiagramsPlan,
    DiagramsScenario,
    Trip,
    UnitType,
)
from sidings.scenarios.formats.gtfs.feed import opened
from sidings.scenarios.formats.gtfs.naming import source_of
from sidings.scenarios.formats.tables.cells import as_text


def read_blocks(scenario: DiagramsScenario, path: FilePath, encoding: str | None) -> DiagramsPlan:
    """Read the blocks of the scenario's trips as a plan, with a diagram for each unit.

    The trips of one day with one block_id are one train, whatever their service. A trip without a
    block gets a train of its own, unless a connection ties it to another trip.

    Raises:
        InputError: The feed has none of the trips, or no block for any of them; or the scenario
            repeats.
    """
    with opened(path, encoding) as feed:
        rows = feed.rows("trips.txt", ["trip_id"], ["block_id"])
        block_of = {as_text(trip): as_text(block) for _, (trip, block) in rows}
    if scenario.period:
        problem = "does not say which block follows which, as a scenario with a period needs"
        raise InputError(f"{problem}; import it without --cyclic to check it", source=feed.source)
    blocks: dict[str, list[Trip]] = defaultdict(list)
    without_block, not_in_feed, by_frequency = [], [], set()
    for trip in sorted(scenario.trips, key=lambda trip: (trip.departs, trip.arrives)):
        if (source := source_of(trip.name, block_of)) is None:
            not_in_feed.append(trip.name)
        elif block := block_of[source.trip]:
            block += f"/{source.day}" if source.day else ""
            blocks[block].append(trip)
            if source.departs is not None:
                by_frequency.add(block)
        else:
            without_block.append(trip)
    if scenario.trips and len(not_in_feed) == len(scenario.trips):
        problem = "has none of the scenario's trips; give the feed that it was imported from"
        raise InputError(problem, source=feed.source)
    if without_block and not blocks:
        problem = "has no block_id for any of the scenario's trips, so it holds no plan"
        raise InputError(f"{problem}; solve the scenario to get one", source=feed.source)
    if without_block:
        words = (
            f"{counted(len(without_block), 'trip')} ({listed(trip.name for trip in without_block)})"
        )
        warn(f"no block_id for {words}; each is given a train of its own", feed.source)
    earlier = defaultdict(list)
    for connection in scenario.connections:
        if connection.rule != "banned":
            earlier[connection.next].append(connection.trip)
    home = {trip.name: block for block, trips in blocks.items() for trip in trips}
    for trip in without_block:
        tied = (home[name] for name in earlier[trip.name] if name in home)
        block = home[trip.name] = next(tied, None) or _unused(f"for {trip.name}", blocks)
        insort(blocks[block], trip, key=lambda trip: (trip.departs, trip.arrives))
    trains: dict[str, list[Trip]] = {}
    for block, trips in blocks.items():
        first, *others = _portions(trips, earlier, block in by_frequency)
        trains[block] = first
        for number, other in enumerate(others, 2):
            trains[_unused(f"{block}.{number}", blocks)] = other
    _ride_on_trunks(scenario, list(trains.values()))
    if len(scenario.unit_types) > 1 or any(trip.demand for trip in scenario.trips):
        words = "each block is given the fewest units of one type that may run it and seat it"
        warn(f"a feed does not say what its trains are made of, so {words}", feed.source)
    diagrams: dict[str, Diagram] = {}
    with inside(source=feed.source):
        for block, train in trains.items():
            unit_type, size = _train_for(train, scenario.unit_types)
            for number in range(1, size + 1):
                unit = block if size == 1 else _unused(f"{block}/{number}", trains)
                names = [trip.name for trip in train]
                diagrams[unit] = Diagram(values.name(unit), names, type=unit_type.name)
    return DiagramsPlan(diagrams=diagrams.values())


def forking(scenario: DiagramsScenario) -> set[Connection]:
    """The connections at which a train divides or joins."""
    wanted = [each for each in scenario.connections if each.rule != "banned"]
    ends, begins = Counter(each.trip for each in wanted), Counter(each.next for each in wanted)
    return {each for each in wanted if ends[each.trip] > 1 or begins[each.next] > 1}


def _ride_on_trunks(scenario: DiagramsScenario, trains: Sequence[list[Trip]]) -> None:
    """Add the shared trip to each train that begins where one divides, or ends where two join."""
    made = {(one.name, other.name) for train in trains for one, other in pairwise(train)}
    beginning = {train[0].name: train for train in trains}
    ending = {train[-1].name: train for train in trains}
    for each in sorted(forking(scenario), key=lambda each: (each.trip, each.next)):
        if (each.trip, each.next) in made:
            continue
        if train := beginning.pop(each.next, None):
            train.insert(0, scenario.trip_named[each.trip])
        elif train := ending.pop(each.trip, None):
            train.append(scenario.trip_named[each.next])


def _portions(
    block: Sequence[Trip], earlier: Mapping[str, Sequence[str]], is_several: bool
) -> list[list[Trip]]:
    """The trips of each portion of a block's train. There is one, unless it divides or joins.

    Args:
        block: Its trips, in order.
        earlier: For each trip, those that a connection says that it follows.
        is_several: Whether the block is of a frequency, and so has as many trains as it needs.
    """
    named = {trip.name: trip for trip in block}
    feeders = {name for trip in block if len(earlier[trip.name]) > 1 for name in earlier[trip.name]}
    portions: list[list[Trip]] = []
    for trip in block:
        before = [named[name] for name in earlier[trip.name] if name in named]
        for each in before:
            if not (portion := next((p for p in portions if p[-1] is each), None)):
                portions.append(portion := [each])
            portion.append(trip)
        if before:
            continue
        free = [p for p in portions if p[-1].arrives <= trip.departs]
        ready = [p for p in free if p[-1].destination == trip.origin]
        if not ready and (not portions or is_several or trip.name in feeders):
            portions.append([trip])
        else:
            # Where no portion is ready, the validator will say what is wrong with the block.
            min(ready or portions, key=lambda portion: portion[-1].arrives).append(trip)
    return portions


def _unused(name: str, taken: Mapping[str, object]) -> str:
    """The name, with as many primes added as make it new."""
    while name in taken:
        name += "'"
    return name


def _train_for(trips: Sequence[Trip], unit_types: Sequence[UnitType]) -> tuple[UnitType, int]:
    """Guess the type and the number of units that run a block, which a feed does not tell.

    The type that is barred from fewest of the trips wins, then that with fewest units, then that
    with fewest cars. The validator judges the guess like any plan.
    """

    def size(unit_type: UnitType) -> int:
        """How many units seat every trip's demand; over the limit if the type lacks a class."""
        own = {"": unit_type.seats} if isinstance(unit_type.seats, int) else dict(unit_type.seats)
        own[""] = sum(own.values())
        wishes = [{"": t.demand} if isinstance(t.demand, int) else t.demand for t in trips]
        sizes = (
            -(-seats // own[name]) if own.get(name) else limits.UNITS_IN_A_TRAIN + 1
            for wish in wishes
            for name, seats in wish.items()
            if seats
        )
        return max(sizes, default=1)

    best = min(unit_types, key=lambda t: (sum(t.name in u.barred for u in trips), size(t), t.cars))
    return best, size(best) if size(best) <= limits.UNITS_IN_A_TRAIN else 1
