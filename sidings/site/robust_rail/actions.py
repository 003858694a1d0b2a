"""Follow the replay of a plan, and tell it in the actions that Robust-Rail has.

Their evaluator for the older dialects reads some equivalent plans differently. Where there is a
choice, these dialects get the form that it follows correctly.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

from attrs import Factory, define, evolve

from sidings.scenarios.core.values import seconds
from sidings.scenarios.formats.robust_rail.writing import Writer
from sidings.scenarios.site import Arrive, Depart, Join, Move, Service, SitePlan
from sidings.sim.site import Step, Trace, durations


@define(eq=False)
class ShuntingUnit:
    """Their word for a train from one split or join to the next.

    Attributes:
        number: Its id in the plan.
        units: The ids of its units, from the A end of its track.
        track: Where it stands.
        head: The end of the track towards which it faces.
        idle_since: The second at which its last action ends.
        parents: The trains from which it was split or joined.
        children: The trains into which it is.
        last: Its last action so far.
        listed: Its units as they stood at first, tail first. Before version 3 all actions list so.
    """

    number: int
    units: tuple[str, ...]
    track: str
    head: str
    idle_since: int
    parents: "Sequence[ShuntingUnit]" = ()
    children: "list[ShuntingUnit]" = Factory(list)
    last: "TheirAction | None" = None
    listed: tuple[str, ...] = ()


@define(eq=False)
class TheirAction:
    """One action of their plan.

    Attributes:
        kind: Their word for it, or "service".
        train: The train that does it.
        units: The train's units as the action begins, head first.
        time: The second at which it begins.
        until: The second at which it ends.
        place: The number of the part that is its location.
        parts: The numbers of the parts among its resources.
        staff: The names of the people among its resources.
        service: Our action, if it is a service.
        is_off_least_time: Whether it is a move that takes other than its least time.
    """

    kind: str
    train: ShuntingUnit
    units: tuple[str, ...]
    time: int
    until: int
    place: int
    parts: Sequence[int] = ()
    staff: Sequence[str] = ()
    service: Service | None = None
    is_off_least_time: bool = False


def their_actions(writer: Writer, plan: SitePlan, trace: Trace) -> list[TheirAction]:
    """The actions for a replayed plan, in the order in which the writer's dialect lists them."""
    actions = _Translation(writer, plan, trace).actions
    if writer.dialect == "unified":
        return sorted(actions, key=lambda action: action.time)
    _stagger_joins(actions)
    # The evaluator parks a train after each Move, unless the next action in the list is an Exit.
    listed_with: dict[TheirAction, TheirAction] = {}
    for own in _by_train(actions).values():
        track = writer.scenario.part_named[own[-1].train.track]
        is_last_move = [action.kind for action in own[-2:]] == ["Move", "Exit"]
        if is_last_move and not (track.parking and track.reversing):
            listed_with[own[-1]] = own[-2]
    places = {action: (action.time, index) for index, action in enumerate(actions)}
    return sorted(actions, key=lambda action: places[listed_with.get(action) or action])


class _Translation:
    """Follows a replay step by step, and collects their actions in `actions`."""

    def __init__(self, writer: Writer, plan: SitePlan, trace: Trace) -> None:
        self.actions: list[TheirAction] = []
        self._scenario = scenario = writer.scenario
        self._numbers = writer.numbers
        self._is_unified = writer.dialect == "unified"
        self._gateways = {gateway.track for gateway in scenario.gateways}
        self._count = 0
        self._train_of: dict[str, ShuntingUnit] = {}
        start = seconds(scenario.start)
        for track, line in trace.start.items():
            # The evaluator pushes each onto the track from the A end.
            for units in line[::-1]:
                self._stand("StandIn", self._new(units, track, "B", start), start)
        planned = {action.train for action in plan.actions if isinstance(action, Arrive)}
        for step in trace.steps:
            self._follow(step, planned)
        last = max((step.until for step in trace.steps), default=start)
        end = max(last, seconds(writer.end))
        for line in trace.end.values():
            for units in line:
                self._stand("StandOut", self._train_of[units[0]], end)

    def _new(
        self, units: Iterable[str], track: str, head: str, time: int, *parents: ShuntingUnit
    ) -> ShuntingUnit:
        """A new shunting unit, which comes from splitting or joining its parents, if any."""
        train = ShuntingUnit(self._count, tuple(units), track, head, time, parents)
        train.listed = train.units[:: 1 if head == "B" else -1]
        self._count += 1
        self._train_of |= dict.fromkeys(train.units, train)
        for parent in parents:
            parent.children.append(train)
        return train

    def _add(self, kind: str, train: ShuntingUnit, time: int, until: int) -> TheirAction:
        """Add an action of a train, and account for any time since its last one."""
        self._wait(train, time)
        units = train.units[:: 1 if train.head == "A" else -1]
        train.last = TheirAction(kind, train, units, time, until, self._numbers.parts[train.track])
        train.idle_since = until
        self.actions.append(train.last)
        return train.last

    def _wait(self, train: ShuntingUnit, until: int) -> None:
        """Let a train stand. On a gateway without parking, it does so within its Arrive.

        The older dialects get no Wait. Their evaluator needs none, and lets one last until
        something else happens, which may be past the train's next action.
        """
        since, last = train.idle_since, train.last
        if since >= until or not self._is_unified:
            return
        train.idle_since = until
        if last and last.kind == "Arrive" and self._has_only_waiting(train.track):
            last.until = until
        else:
            self._add("Wait", train, since, until)

    def _has_only_waiting(self, track: str) -> bool:
        """Whether trains may wait on a track only because it is a gateway."""
        gateways = (each for each in self._scenario.gateways if each.track == track)
        return any(g.waiting for g in gateways) and not self._scenario.part_named[track].parking

    def _stand(self, kind: str, train: ShuntingUnit, time: int) -> None:
        """Add the StandIn or StandOut of a train that is there at the start or the end."""
        entry = self._add(kind, train, time, time)
        if not self._is_unified:
            entry.parts = [self._numbers.beside(train.track, "A")]

    def _follow(self, step: Step, planned: set[str]) -> None:
        """Add the actions for one step. `planned` names the arrivals that the plan lists."""
        action = step.action
        if isinstance(action, Arrive):
            self._arrive(step, action, action.train in planned)
            return
        trains = list(dict.fromkeys(self._train_of[unit] for unit in step.units))
        if isinstance(action, Join):
            self._join(step, trains)
        elif isinstance(action, Service):
            self._service(step, trains[0], action)
        elif isinstance(action, Move):
            self._move(step, trains[0], action)
        elif isinstance(action, Depart):
            self._depart(step, trains[0], action)
        else:
            self._split(step, trains[0])

    def _arrive(self, step: Step, action: Arrive, is_planned: bool) -> None:
        assert step.entering
        numbers, track, side = self._numbers, step.entering.track, step.entering.side or "A"
        train = self._new(step.units, track, _opposite(side), step.time)
        if is_planned:
            entry = self._add("Arrive", train, step.time, step.time)
            entry.place = numbers.beside(track, action.side or side)
            entry.parts = [numbers.parts.get(action.track or track, numbers.parts[track])]

    def _depart(self, step: Step, train: ShuntingUnit, action: Depart) -> None:
        assert step.leaving
        self._reverse(step, train)
        beside = self._numbers.beside(train.track, action.side or step.leaving.side or "A")
        entry = self._add("Exit", train, step.time, step.time)
        entry.place = self._numbers.parts.get(action.track or "", entry.place)
        entry.parts = [beside]

    def _split(self, step: Step, whole: ShuntingUnit) -> None:
        self._add("Split", whole, step.time, step.until)
        rest = [unit for unit in whole.units if unit not in step.units]
        own = [unit for unit in whole.units if unit in step.units]
        for units in (own, rest) if whole.units[0] in own else (rest, own):
            self._new(units, whole.track, whole.head, step.until, whole)

    def _join(self, step: Step, trains: Sequence[ShuntingUnit]) -> None:
        """Join trains two at a time, which is all that their evaluator can do."""
        whole, others = trains[0], trains[1:]
        if not others:  # a fault of the plan, which is kept
            self._add("Combine", whole, step.time, step.until)
            self._new(whole.units, whole.track, whole.head, step.until, whole)
            return
        span = step.until - step.time
        times = (step.time + span * n // len(others) for n in range(len(trains)))
        for other, (time, until) in zip(others, pairwise(times), strict=True):
            # The evaluator puts the new train in the place of the one that is listed last,
            # counted from the A end after both are taken away.
            for train in (other, whole):
                self._add("Combine", train, time, until)
            units = (*whole.units, *other.units)
            whole = self._new(units, whole.track, whole.head, until, whole, other)

    def _service(self, step: Step, train: ShuntingUnit, service: Service) -> None:
        """Add a service, or extend the last one, because theirs is for the whole train."""
        last = train.last
        if last and last.service and last.until == step.time and _is_same(last.service, service):
            last.until = train.idle_since = step.until
            last.service = evolve(last.service, units=(*last.service.units, *service.units))
        else:
            entry = self._add("service", train, step.time, step.until)
            entry.service, entry.staff = service, service.staff

    def _reverse(self, step: Step, train: ShuntingUnit) -> None:
        """Turn a train towards the end that it leaves by, with a Reverse if the dialect has it."""
        assert step.leaving
        begin = step.time - durations.reversing(self._scenario, step.units)
        if self._is_unified and step.leaving.stood is not None and begin >= train.idle_since:
            self._add("Reverse", train, begin, step.time)
        self._wait(train, step.time)
        train.head = step.leaving.side or train.head

    def _move(self, step: Step, train: ShuntingUnit, move: Move) -> None:
        assert step.entering
        parts = [self._numbers.parts[name] for name in move.route[1:]]
        if entry := self._move_to_continue(step, train, parts):
            entry.parts = [*entry.parts, *parts]
            entry.until = train.idle_since = step.until
        else:
            self._reverse(step, train)
            entry = self._add("Move", train, step.time, step.until)
            entry.parts, entry.staff = parts, [move.driver] if move.driver else []
        entry.is_off_least_time = step.until - step.time != step.least
        line = step.lines.get(move.route[-1], ())
        train.units = next((units for units in line if train.units[0] in units), train.units)
        train.track, train.head = move.route[-1], _opposite(step.entering.side or "A")

    def _move_to_continue(
        self, step: Step, train: ShuntingUnit, parts: Sequence[int]
    ) -> TheirAction | None:
        """The train's last Move, if the next is to be written as more of its route.

        That is how the older dialects reverse where a train may not stop. Elsewhere it would hold
        both routes for the whole time, and so be in the way of other moves.
        """
        last, track = train.last, self._scenario.part_named[train.track]
        if self._is_unified or track.parking or track.name in self._gateways:
            return None
        if last is None or last.kind != "Move" or last.is_off_least_time:
            return None
        is_at_once = step.time == last.until + durations.reversing(self._scenario, step.units)
        return last if is_at_once and [last.place, *last.parts][-2] == parts[0] else None


def _stagger_joins(actions: Sequence[TheirAction]) -> None:
    """Shift joins by seconds in which their trains are idle, until no two begin together.

    Their evaluator takes all the Combine actions of one second to be one join.
    """
    own = _by_train(actions)
    joins = [
        (train, [own[parent][-1] for parent in train.parents])
        for train in dict.fromkeys(child for parent in own for child in parent.children)
        if len(train.parents) > 1
    ]
    starts = Counter(combines[0].time for _, combines in joins)
    for train, combines in joins:
        time, until = combines[0].time, combines[0].until
        if starts[time] == 1:
            continue
        earliest = max(_free_from(parent, own) for parent in train.parents)
        spare = own[train][0].time - until if train in own else 0
        shifts = (sign * size for size in range(1, len(joins) + 1) for sign in (-1, 1))
        free = (n for n in shifts if earliest - time <= n <= spare and not starts[time + n])
        shift = next(free, 0)
        starts.update({time: -1})
        starts.update([time + shift])
        for combine in combines:
            combine.time, combine.until = time + shift, until + shift


def _by_train(actions: Iterable[TheirAction]) -> dict[ShuntingUnit, list[TheirAction]]:
    own: dict[ShuntingUnit, list[TheirAction]] = {}
    for action in actions:
        own.setdefault(action.train, []).append(action)
    return own


def _free_from(train: ShuntingUnit, own: dict[ShuntingUnit, list[TheirAction]]) -> int:
    """When a train is ready for its last action. `own` has the actions of each train."""
    before = own[train][-2:-1] or [own[parent][-1] for parent in train.parents]
    return max((action.until for action in before), default=own[train][-1].time)


def _opposite(side: str) -> str:
    return "B" if side == "A" else "A"


def _is_same(one: Service, other: Service) -> bool:
    return (one.task, one.facility, one.staff) == (other.task, other.facility, other.staff)
