"""A shunting scenario in numbers, which is what every part of the solver works on.

Lengths are in centimetres and times in seconds. Things are named by their index, and by custom `u`
is a unit, `f` a track, `e` an event and `s` a slot. The ends of a track are 0 (A) and 1 (B). The
compiled searches read these classes by the names of their fields.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from functools import cached_property

from attrs import evolve, frozen

from sidings.cpmodels.shunting import spans
from sidings.cpmodels.shunting.known import rules_of
from sidings.scenarios import shunting
from sidings.scenarios.core.values import centimetres, seconds

NONE = -1
"""In place of an index, where there is no such unit, track or event."""

UNLIMITED = 10**9
LONG_AGO = -(10**9)
ENDS = "AB"

# The parts of a score: their positions, and their names.
UNPARKED, MOVES, SWAPS, TRACK_COST = range(4)
KEYS = ("unparked", "moves", "swaps", "track_cost")


@frozen
class Track:
    """A track of the yard.

    Attributes:
        length: The most that can stand on it.
        open: For each end, whether units can pass it.
        reverses: For each end, whether trains pass it rear first.
        longest_train: The longest train or block that may enter or leave.
        costs: For each unit type, the price of placing a unit there.
        barred: The unit types that may never be on it.
        closures: When it must be empty, as merged spans.
    """

    length: int
    open: tuple[bool, ...]
    reverses: tuple[bool, ...]
    longest_train: int
    costs: tuple[int, ...]
    barred: frozenset[int]
    closures: tuple[spans.Span, ...]

    @property
    def ends(self) -> list[int]:
        """The open ends."""
        return [end for end in (0, 1) if self.open[end]]

    def is_closed(self, since: int, until: int) -> bool:
        """Whether a unit that is here from one moment to another breaks a closure (rule 10)."""
        return bool(self.closures) and spans.overlap(self.closures, since, until) is not None

    def closes_after(self, moment: int) -> int:
        """By when the units that stand here at a moment must be gone; UNLIMITED if never."""
        index = spans.first_after(self.closures, moment)
        return self.closures[index][0] if index < len(self.closures) else UNLIMITED

    def since(self, moment: int, until: int = UNLIMITED) -> "Track":
        """The track without the closures that are over at a moment, or begin at `until` or later.

        A part of a timetable needs this, since its units stand from long ago and stay for ever.
        """
        return evolve(
            self, closures=tuple(c for c in self.closures if moment < c[1] and c[0] < until)
        )


@frozen
class Unit:
    """A unit that stands in the yard at the start, or arrives. Each visit is a unit of its own.

    Attributes:
        type: Its type.
        length: Its length.
        family: Only units of one family can move together.
        arrival: The event that brings it; NONE if it is standing.
        start_track: Where it stands at the start; NONE if it arrives, or the plan may choose.
        settled: When it has been split from its train, and so can move or depart (rule 6).
        free_to_leave: When its minimum dwell is over (rule 7).
        demanded: Whether it may serve only a slot that demands it. If none does, it stays.
        moves_made: How often it has moved before the scenario begins.
        returns: When it arrives again, before which it must depart (rule 13); or UNLIMITED.
    """

    type: int
    length: int
    family: int
    arrival: int
    start_track: int
    settled: int
    free_to_leave: int
    demanded: bool
    moves_made: int = 0
    returns: int = UNLIMITED


@frozen
class History:
    """What binds a unit, where a scenario is the rest of a longer one.

    Attributes:
        free_to_leave: For a standing unit, when its minimum dwell is over.
        moves_made: How often it has moved already.
        has_failed: Whether it is unfit to depart.
    """

    free_to_leave: int = LONG_AGO
    moves_made: int = 0
    has_failed: bool = False


@frozen
class Slot:
    """A place for one unit in a departing train.

    Attributes:
        type: The type of unit that it needs.
        departure: The train's event.
        demands: The one unit that may take it, or NONE.
        prefers: The unit that takes it without counting as a swap, or NONE if any does.
    """

    type: int
    departure: int
    demands: int
    prefers: int


@frozen
class Event:
    """The arrival or departure of a train.

    Attributes:
        time: When it happens.
        departs: Whether it is a departure.
        ends: The ends of a track that the train may use.
        members: Front first, its units if it arrives and its slots if it departs.
        length: The length of the whole train.
        track: The only track that it may use (rule 11), or NONE.
    """

    time: int
    departs: bool
    ends: tuple[int, ...]
    members: tuple[int, ...]
    length: int
    track: int


@frozen
class Gap:
    """The time for moves between an event and the one before it.

    Attributes:
        earliest: The first moment at which a move may begin.
        latest: The last such moment. There may be quiet times between the two.
        room: How many moves fit. It is 0 also if the yard is empty, or moves are forbidden.
    """

    earliest: int
    latest: int
    room: int


@frozen
class Route:
    """A way for a block to get from one track to another (rule 4).

    Attributes:
        longest: The longest block that it admits.
        via: Each track that it passes, and by how much the block may exceed the free length there.
    """

    longest: int
    via: tuple[tuple[int, int], ...] = ()


@frozen
class Problem:
    """A yard, its timetable and its rules.

    Attributes:
        tracks: In the scenario's order.
        type_lengths: The length of each unit type.
        units: In the order of the scenario's fleet.
        slots: In the order of their trains, and front first.
        events: The trains, in the order in which they are handled (rule 1).
        gaps: For each event, the gap before it. One more follows the last event if moves can be
            needed then.
        routes: By source and target, the routes of the pairs of tracks that have any.
        default_route: The route between all other pairs.
        quiet: When no move may be under way (rule 12), as merged spans.
        move_time: How long a movement holds the yard.
        couple_time: How long a unit must have been settled to depart in a train of several.
        moves_per_unit: How often a unit may move.
        units_per_move: The most units in a block.
        allow_unparked: Whether units may be kept outside the yard.
        keys: The names of the parts of a score, most important first.
        rules: The rules that are in force, as `known.py` names them.
    """

    tracks: Sequence[Track]
    type_lengths: Sequence[int]
    units: Sequence[Unit]
    slots: Sequence[Slot]
    events: Sequence[Event]
    gaps: Sequence[Gap]
    routes: Mapping[tuple[int, int], Sequence[Route]]
    default_route: Route
    quiet: tuple[spans.Span, ...]
    move_time: int
    couple_time: int
    moves_per_unit: int
    units_per_move: int
    allow_unparked: bool
    keys: tuple[str, ...]
    rules: frozenset[str]

    @cached_property
    def most_moves(self) -> int:
        """No plan has more moves than this, apart from useless ones after the last gap."""
        return min(sum(gap.room for gap in self.gaps), self.moves_per_unit * len(self.units))

    @cached_property
    def standing(self) -> list[int]:
        """The units that are there at the start."""
        return [u for u, unit in enumerate(self.units) if unit.arrival == NONE]

    @cached_property
    def restricts_tracks(self) -> bool:
        """Whether some track bars a type or closes, or some train is given its track."""
        is_restricted = any(track.barred or track.closures for track in self.tracks)
        return is_restricted or any(event.track != NONE for event in self.events)

    def given_start(self) -> list[list[int]]:
        """For each track, the units that the scenario puts there, from the A end."""
        lines: list[list[int]] = [[] for _ in self.tracks]
        for u in self.standing:
            if self.units[u].start_track != NONE:
                lines[self.units[u].start_track].append(u)
        return lines

    def routes_between(self, source: int, target: int) -> Sequence[Route]:
        """The routes for a move between two tracks. One of them must admit the block."""
        return self.routes.get((source, target), (self.default_route,))

    def places(self, event: Event) -> Iterator[tuple[int, int]]:
        """The tracks and ends that a train can use, judged by the train alone."""
        length = 0 if self.allow_unparked else event.length
        for f in range(len(self.tracks)) if event.track == NONE else [event.track]:
            track = self.tracks[f]
            if length <= min(track.length, track.longest_train) and self.admits(f, event):
                yield from ((f, end) for end in event.ends if track.open[end])

    def admits(self, f: int, event: Event) -> bool:
        """Whether a track's bars and closures leave a train a chance to use it."""
        track = self.tracks[f]
        if track.barred:
            barred = [unit_type in track.barred for unit_type in self.types_of(event)]
            if all(barred) or (any(barred) and not self.allow_unparked):
                return False
        # A train can still leave at the very moment at which its track closes.
        if event.departs:
            return not track.closures or track.closes_after(event.time) >= event.time
        return not track.is_closed(event.time, event.time)

    def move_times(self, earliest: int, latest: int) -> Iterator[tuple[int, int]]:
        """The first and last moment of each run of times at which the quiet lets a move begin."""
        return spans.starts_clear_of(self.quiet, earliest, latest, self.move_time)

    def must_leave(self, u: int) -> bool:
        """Whether a unit comes back with one of the events, and so cannot stay to the end."""
        return bool(self.events) and self.units[u].returns <= self.events[-1].time

    def candidates(self, slot: Slot) -> list[int]:
        """The units that could take a slot."""
        units = self.of_type[slot.type] if slot.demands == NONE else [slot.demands]
        return [u for u in units if self.may_serve(u, slot)]

    @cached_property
    def of_type(self) -> list[list[int]]:
        """For each type, its units."""
        of_type: list[list[int]] = [[] for _ in self.type_lengths]
        for u, unit in enumerate(self.units):
            of_type[unit.type].append(u)
        return of_type

    def may_serve(self, u: int, slot: Slot) -> bool:
        """Whether unit u can take a slot, judged by the two alone. False rules it out in every
        plan.

        A unit that is not ready can still leave if its whole train leaves as it came (rule 6).
        """
        unit = self.units[u]
        if unit.type != slot.type or unit.arrival > slot.departure:
            return False
        if slot.demands != u and (unit.demanded or slot.demands != NONE):
            return False
        departure = self.events[slot.departure]
        if not unit.free_to_leave <= departure.time < unit.returns:
            return False
        return self.is_ready(unit, departure) or (
            unit.arrival != NONE
            and self._sorted_types(self.events[unit.arrival]) == self._sorted_types(departure)
        )

    def is_ready(self, unit: Unit, departure: Event) -> bool:
        """Whether a unit has had time to split and couple, so need not leave in its own train."""
        coupling = self.couple_time if len(departure.members) > 1 else 0
        return unit.settled + coupling <= departure.time

    def types_of(self, event: Event) -> tuple[int, ...]:
        """The unit types of a train, front first."""
        members = self.slots if event.departs else self.units
        return tuple(members[member].type for member in event.members)

    def _sorted_types(self, event: Event) -> list[int]:
        return sorted(self.types_of(event))


def trains_in_order(scenario: shunting.ShuntingScenario) -> list[shunting.Train]:
    """The train of each event. At one time arrivals come first, then file order (rule 1)."""
    return sorted((*scenario.arrivals, *scenario.departures), key=lambda train: train.time)


def from_scenario(
    scenario: shunting.ShuntingScenario, histories: Mapping[str, History] | None = None
) -> Problem:
    """Put a scenario into numbers. `histories` has, by unit id, what binds a unit from before."""
    rules = rules_of(scenario)
    trains = trains_in_order(scenario)
    units = _units(scenario, trains, histories or {})
    events, slots = _events_and_slots(scenario, trains, units)
    moves_per_unit = scenario.max_moves_per_unit
    tracks = _tracks(scenario, events)
    if all(sum(track.open[end] for track in tracks) < 2 for end in (0, 1)):
        moves_per_unit = 0  # A move needs two tracks that are open at the same end.
    quiet = spans.merged((seconds(each.since), seconds(each.until)) for each in scenario.quiet)
    problem = Problem(
        tracks=tracks,
        type_lengths=[centimetres(unit_type.length) for unit_type in scenario.unit_types],
        units=units,
        slots=slots,
        events=events,
        gaps=list(_gaps(scenario, events, quiet, movable=moves_per_unit != 0)),
        routes=_routes(scenario),
        default_route=Route(_limit(scenario.max_move_length)),
        quiet=quiet,
        move_time=seconds(scenario.move_time),
        couple_time=seconds(scenario.couple_time),
        moves_per_unit=UNLIMITED if moves_per_unit is None else moves_per_unit,
        units_per_move=scenario.max_units_per_move,
        allow_unparked=scenario.allow_unparked,
        keys=KEYS if any(track.costs for track in scenario.tracks) else KEYS[:TRACK_COST],
        rules=rules,
    )
    # After the last train, a move can only serve to clear a track for a closure.
    last_closure = max((c[0] for track in tracks for c in track.closures), default=LONG_AGO)
    return with_last_gap(scenario, problem, last_closure)


def with_last_gap(scenario: shunting.ShuntingScenario, problem: Problem, until: int) -> Problem:
    """The problem with time for the moves after its last train that end by `until`.

    It stays as it is if it has that time already, or if no such move is possible.
    """
    events, move_time = problem.events, problem.move_time
    earliest = _start(scenario, events)
    if events:
        earliest = max(earliest, events[-1].time + move_time)
    gap = _gap(earliest, until - move_time, move_time, problem.quiet)
    is_covered = len(problem.gaps) > len(events) and problem.gaps[-1].latest >= gap.latest
    is_empty = len(problem.units) <= len(problem.slots)
    if is_covered or is_empty or not gap.room or not problem.moves_per_unit:
        return problem
    return evolve(problem, gaps=[*problem.gaps[: len(events)], gap])


def numbered(names: Mapping[str, object]) -> dict[str, int]:
    """The index of each name, in the mapping's order."""
    return {name: index for index, name in enumerate(names)}


def _limit(metres: float | None) -> int:
    return UNLIMITED if metres is None else centimetres(metres)


def _moment(time: timedelta | None, otherwise: int) -> int:
    return otherwise if time is None else seconds(time)


def _start(scenario: shunting.ShuntingScenario, events: Sequence[Event]) -> int:
    """When the first move may begin."""
    return _moment(scenario.start, events[0].time if events else 0)


def _tracks(scenario: shunting.ShuntingScenario, events: Sequence[Event]) -> list[Track]:
    type_of = numbered(scenario.type_named)
    begins = min([_start(scenario, events), *(event.time for event in events[:1])])
    closures: defaultdict[str, list[spans.Span]] = defaultdict(list)
    for closure in scenario.closures:
        if (until := _moment(closure.until, UNLIMITED)) > begins:
            closures[closure.track].append((_moment(closure.since, LONG_AGO), until))
    return [
        Track(
            length=centimetres(track.length),
            open=tuple(end in track.open for end in ENDS),
            reverses=tuple(track.reverses in (True, end) for end in ENDS),
            longest_train=_limit(track.max_train_length),
            costs=tuple(track.costs.get(name, 0) for name in scenario.type_named),
            barred=frozenset(type_of[name] for name in track.barred),
            closures=spans.merged(closures[track.name]),
        )
        for track in scenario.tracks
    ]


def _units(
    scenario: shunting.ShuntingScenario,
    trains: Sequence[shunting.Train],
    histories: Mapping[str, History],
) -> list[Unit]:
    event_of = {train.name: e for e, train in enumerate(trains)}
    type_of, track_of = numbered(scenario.type_named), numbered(scenario.track_named)
    family_of = numbered({unit_type.family: None for unit_type in scenario.unit_types})
    demanded = {unit.id for wanted in scenario.wanted.values() for unit in wanted}
    units = []
    for unit in scenario.fleet.values():
        history = histories.get(unit.id, History())
        arrival, settled, free_to_leave = NONE, LONG_AGO, history.free_to_leave
        if train := unit.arrival:
            arrival = event_of[train.name]
            settled = seconds(train.time + scenario.split_time * (len(train.units) > 1))
            free_to_leave = seconds(train.time + scenario.min_dwell)
        units.append(
            Unit(
                type=type_of[unit.type.name],
                length=centimetres(unit.type.length),
                family=family_of[unit.type.family],
                arrival=arrival,
                start_track=NONE if unit.track is None else track_of[unit.track],
                settled=settled,
                free_to_leave=free_to_leave,
                # A failed unit counts as demanded, which keeps it from the slots open to any.
                demanded=unit.id in demanded or history.has_failed,
                moves_made=history.moves_made,
                returns=seconds(unit.returns.time) if unit.returns else UNLIMITED,
            )
        )
    return units


def _events_and_slots(
    scenario: shunting.ShuntingScenario, trains: Sequence[shunting.Train], units: Sequence[Unit]
) -> tuple[list[Event], list[Slot]]:
    type_of, unit_of = numbered(scenario.type_named), numbered(scenario.fleet)
    track_of = numbered(scenario.track_named)
    members: defaultdict[int, list[int]] = defaultdict(list)
    for u, unit in enumerate(units):
        members[unit.arrival].append(u)
    events: list[Event] = []
    slots: list[Slot] = []
    for e, train in enumerate(trains):
        departs = e not in members
        for wanted in scenario.wanted[train.name] if departs else ():
            members[e].append(len(slots))
            demands, prefers = (
                unit_of.get(name or "", NONE) for name in (wanted.id, wanted.prefer)
            )
            slots.append(Slot(type_of[wanted.type], e, demands, prefers))
        ends = (0, 1) if train.side == "any" else (ENDS.index(train.side),)
        length = sum(centimetres(scenario.type_named[unit.type].length) for unit in train.units)
        track = NONE if train.track is None else track_of[train.track]
        events.append(Event(seconds(train.time), departs, ends, tuple(members[e]), length, track))
    return events, slots


def _gaps(
    scenario: shunting.ShuntingScenario,
    events: Sequence[Event],
    quiet: Sequence[spans.Span],
    movable: bool,
) -> Iterator[Gap]:
    move_time = seconds(scenario.move_time)
    present = sum(len(group.units) for group in scenario.standing)
    earliest = _start(scenario, events)
    for event in events:
        latest = event.time - move_time
        if movable and present > 0:
            yield _gap(earliest, latest, move_time, quiet)
        else:
            yield Gap(earliest, latest, 0)
        earliest = max(earliest, event.time + move_time)
        present += -len(event.members) if event.departs else len(event.members)


def _gap(earliest: int, latest: int, move_time: int, quiet: Sequence[spans.Span]) -> Gap:
    """The gap for the moves that begin from `earliest` to `latest`, and avoid the quiet times."""
    runs = list(spans.starts_clear_of(quiet, earliest, latest, move_time))
    if not runs:
        return Gap(earliest, latest, 0)
    return Gap(
        runs[0][0], runs[-1][1], sum((last - first) // move_time + 1 for first, last in runs)
    )


def _routes(scenario: shunting.ShuntingScenario) -> dict[tuple[int, int], list[Route]]:
    track_of = numbered(scenario.track_named)
    routes: dict[tuple[int, int], list[Route]] = {}
    for route in scenario.routes:
        one, other = (track_of[name] for name in route.between)
        via = tuple((track_of[via.track], centimetres(via.overhang)) for via in route.via)
        for pair in ((one, other), (other, one)):
            routes.setdefault(pair, []).append(Route(_limit(route.max_length), via))
    return routes
