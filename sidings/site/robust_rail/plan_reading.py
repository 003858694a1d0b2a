"""Read a Robust-Rail plan. Its faults are kept, for the replay to find."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import combinations, pairwise

from attrs import frozen

from sidings.scenarios.core.errors import quoted
from sidings.scenarios.core.values import seconds
from sidings.scenarios.formats.robust_rail.location import task_name
from sidings.scenarios.formats.robust_rail.nodes import Node, check_kind, tell_unread
from sidings.scenarios.formats.robust_rail.numbering import Numbering
from sidings.scenarios.site import (
    Action,
    Arrive,
    Depart,
    Join,
    Move,
    Service,
    SitePlan,
    SiteScenario,
    Split,
    Train,
    Wait,
)
from sidings.scenarios.site.layout import end_towards
from sidings.sim.site import durations
from sidings.site.robust_rail.exits import name_exits

_STANDING_STILL = {"Wait", "Reverse", "Setback", "Walking", "StandIn", "StandOut"}
_WITHOUT_EFFECT = {"BeginMove", "EndMove", "Break", "NonService"}


@frozen(eq=False)
class _Entry:
    """One action of their plan, with our names.

    Attributes:
        node: Where it is in the file.
        kind: Their word for it, or "service".
        time: When it begins.
        until: When it ends.
        units: The units of its train.
        place: The part that it gives as its location.
        parts: The parts among its resources.
        facility: The facility among its resources.
        staff: The people among its resources.
        train: The plan's own id of the coupled units.
        parents: The ids of the trains from which that train was split or joined.
        children: The ids of the trains into which it will be.
    """

    node: Node
    kind: str
    time: timedelta
    until: timedelta
    units: tuple[str, ...]
    place: str
    parts: tuple[str, ...]
    facility: str | None
    staff: tuple[str, ...]
    train: str
    parents: tuple[str, ...]
    children: tuple[str, ...]


def is_robust_rail_plan(root: Node) -> bool:
    """Whether JSON should be read as their plan, because it has none of the marks of ours."""
    if not isinstance(root.data, dict) or not root.data.keys().isdisjoint(("kind", "version")):
        return False
    actions = root.data.get("actions")
    return not isinstance(actions, list) or not any(
        "action" in a for a in actions if type(a) is dict
    )


def read_plan(root: Node, scenario: SiteScenario) -> SitePlan:
    """Translate their plan for a site into ours.

    Raises:
        InputError: The file is no plan, or names a part or facility that the site does not have.
    """
    if isinstance(root.data, dict) and {"plan", "scenario"} <= root.data.keys():
        raise root.error("is an evaluator's run; give the solver's plan")
    if root.data != {}:  # how protobuf writes a plan without actions
        check_kind(root, "plan", "actions")
    for key in ("trackParts", "feasibility", "origin"):  # These say nothing about the actions.
        root[key].skip()
    actions = _leavers_first(list(_Reader(root, scenario).actions()))
    plan = name_exits(scenario, actions)
    tell_unread(root)
    return plan


class _Reader:
    """Translates the actions of one plan, in time order."""

    def __init__(self, root: Node, scenario: SiteScenario) -> None:
        self._scenario = scenario
        numbering = Numbering(scenario)
        self._layout = numbering.layout
        self._parts = {number: name for name, number in numbering.parts.items()}
        self._facilities = {number: name for name, number in numbering.facilities.items()}
        self._staff = {number: name for name, number in numbering.staff.items()}
        self._units = {str(number): name for name, number in numbering.units.items()}
        self._entries = sorted(map(self._entry, root["actions"]), key=lambda e: (e.time, e.until))
        self._came: dict[str, tuple[timedelta, str | None]] = {}
        self._done: set[tuple[str, str]] = set()
        self._joins: dict[object, list[_Entry]] = {}
        self._members = {entry.train: entry.units for entry in self._entries}
        self._children: dict[str, set[str]] = {}
        for entry in self._entries:
            if entry.kind == "Combine":
                self._joins.setdefault(_join_key(entry), []).append(entry)
            self._children.setdefault(entry.train, set()).update(entry.children)
            for parent in entry.parents:
                self._children.setdefault(parent, set()).add(entry.train)

    def actions(self) -> Iterator[Action]:
        """Our actions. The departures have no names yet."""
        for entry in self._entries:
            with entry.node.blamed():
                yield from self._actions(entry)

    def _entry(self, node: Node) -> _Entry:
        train, task = node["shuntingUnit"], node["taskType"]
        parts, facility, staff = [], None, []
        for each in node["resources"]:
            each["name"].skip()
            kind = each["kind"].text()
            if kind == "facility" or each["facilityId"]:
                facility = each["facilityId", "id"].named(self._facilities, "facility")
            elif kind == "staff" or each["staffId"]:
                staff += self._people(each)
            else:
                parts.append(each["trackPartId", "id"].named(self._parts, "part"))
        kind = "service" if task["other"] else task["predefined"].text() or "Move"
        if train["standingType"].text() and kind in ("Arrive", "Exit"):
            kind = "StandIn" if kind == "Arrive" else "StandOut"
        time, until = node["startTime"].time(), node["endTime"].time()
        if until < time:
            node.warn("ends before it begins, and is taken to take no time")
        return _Entry(
            node,
            kind,
            time,
            max(time, until),
            tuple(map(self._unit, train["memberIDs", "members"])),
            node["location"].named(self._parts, "part"),
            tuple(parts),
            facility,
            tuple(dict.fromkeys(staff)),
            train["id"].text() or "0",
            tuple(each.text() for each in train["parentIDs"]),
            tuple(each.text() for each in train["childIDs"]),
        )

    def _people(self, resource: Node) -> list[str]:
        """The person that a resource names, or nobody if the site has no staff.

        An unknown one is kept, for the validator to report.
        """
        number = resource["staffId", "id"].whole()
        if not self._staff:
            resource.warn("the site has no staff, so this person is left out")
            return []
        return [self._staff.get(number, f"worker {number}")]

    def _unit(self, member: Node) -> str:
        """Our id of a unit. An unknown one is kept, for the validator to report."""
        name = (member["id"] if isinstance(member.data, dict) else member).text() or "0"
        member.skip()
        return name if name in self._scenario.fleet else self._units.get(name, name)

    def _actions(self, entry: _Entry) -> Iterator[Action]:
        """Our actions for one of theirs."""
        if entry.kind == "Arrive":
            yield self._arrival(entry)
        elif entry.kind == "Exit":
            track, side = self._gateway(entry)
            yield Depart("?", entry.units, time=entry.until, track=track, side=side)
        elif entry.kind == "Move" and set(entry.parts) - {entry.place}:
            yield from self._moves(entry)
        elif entry.kind == "Move" or entry.kind in _STANDING_STILL:
            yield self._wait(entry)
        elif entry.kind == "Split":
            yield from self._splits(entry)
        elif entry.kind == "Combine":
            yield from self._join(entry)
        elif entry.kind == "service":
            yield self._service(entry)
        elif entry.kind in _WITHOUT_EFFECT:
            entry.node.warn(f"a {entry.kind} moves no train, and is left out")
        else:
            raise entry.node["taskType"].error(
                f"{quoted(entry.kind)} is no action that sidings knows; write a service as other"
            )

    def _gateway(self, entry: _Entry) -> tuple[str, str | None]:
        """The track and the end of an arrival or exit.

        Of the parts named, the track has a length.
        """
        named = (
            (*entry.parts, entry.place) if entry.kind == "Arrive" else (entry.place, *entry.parts)
        )
        track = next((name for name in named if self._layout[name].length), named[0])
        beside = next((name for name in named if name != track), None)
        return track, beside and end_towards(self._layout, track, beside)

    def _wait(self, entry: _Entry) -> Wait:
        track = (
            entry.place if entry.kind not in ("StandIn", "StandOut") else self._gateway(entry)[0]
        )
        return Wait(entry.time, entry.units, until=entry.until, track=track)

    def _arrival(self, entry: _Entry) -> Action:
        """An arrival; or a wait, where old plans let a train arrive that stands there already."""
        track, side = self._gateway(entry)
        fleet = self._scenario.fleet
        origin = next((fleet[unit].origin for unit in entry.units if unit in fleet), None)
        if origin is not None and not isinstance(origin, Train):
            return Wait(entry.time, entry.units, track=track)
        time = entry.time if origin and self._waits_inside(origin, entry) else entry.until
        self._came |= dict.fromkeys(entry.units, (time, side))
        name = origin.name if origin else f"at {self._scenario.when(time)}"
        return Arrive(name, time=time, track=track, side=side, units=entry.units)

    def _waits_inside(self, train: Train, entry: _Entry) -> bool:
        """Whether a train spends the time of its Arrive on the gateway, rather than outside."""
        return self._may_stand(self._scenario.gateway_of(train).track) and entry.until > train.time

    def _may_stand(self, track: str) -> bool:
        gateways = self._scenario.gateways
        return self._layout[track].parking or any(g.waiting and g.track == track for g in gateways)

    def _moves(self, entry: _Entry) -> Iterator[Move]:
        """A route that turns back is several moves. Spare time goes to the last of them."""
        scenario = self._scenario
        route = entry.parts if entry.parts[0] == entry.place else (entry.place, *entry.parts)
        turns = [
            index
            for index in range(1, len(route) - 1)
            if route[index - 1] == route[index + 1] and self._layout[route[index]].length
        ]
        legs = [route[first : last + 1] for first, last in pairwise((0, *turns, len(route) - 1))]
        reversal = durations.reversing(scenario, (u for u in entry.units if u in scenario.fleet))
        needed = sum(durations.running(scenario, leg) for leg in legs) + reversal * len(turns)
        time, end = self._span(entry, route, timedelta(seconds=needed), timedelta(seconds=reversal))
        self._came |= dict.fromkeys(entry.units, (end, self._layout[route[-1]].end_at(route[-2])))
        driver = entry.staff[0] if entry.staff else None
        if len(entry.staff) > 1:
            entry.node.warn(f"a move has one driver, who is taken to be {quoted(entry.staff[0])}")
        for leg in legs[:-1]:
            until = min(end, time + timedelta(seconds=durations.running(scenario, leg)))
            yield Move(time, entry.units, leg, until=until, driver=driver)
            time = min(end, until + timedelta(seconds=reversal))
        yield Move(time, entry.units, legs[-1], until=end, driver=driver)

    def _span(
        self, entry: _Entry, route: Sequence[str], needed: timedelta, reversal: timedelta
    ) -> tuple[timedelta, timedelta]:
        """When a move really begins and ends, given that it needs the time `needed`.

        Their moves may take in a reversal before the start, and time spent standing.
        """
        origin = self._layout[route[0]]
        came = (self._came[unit] for unit in entry.units if unit in self._came)
        ready = [since + reversal for since, side in came if side == origin.end_at(route[1])]
        time = max(entry.time, min(max(ready, default=entry.time), entry.until - needed))
        if entry.until - time <= needed + self._scenario.slack:
            return time, entry.until
        if self._may_stand(origin.name):
            return entry.until - needed, entry.until
        return time, time + needed if self._may_stand(route[-1]) else entry.until

    def _splits(self, entry: _Entry) -> Iterator[Split]:
        """Their split into several trains as our splits in two, which share its time evenly."""
        found = (self._members.get(child, ()) for child in self._children[entry.train])
        pieces = sorted(
            {units for units in found if units and set(units) < set(entry.units)},
            key=lambda units: entry.units.index(units[0]),
        )
        if sum(map(len, pieces)) == len(entry.units):
            pieces.pop()
        elif not pieces:
            entry.node.warn("no later action shows the parts, so the first unit is split off")
            pieces = [entry.units[:1]]
        span = seconds(entry.until - entry.time)
        times = (
            entry.time + timedelta(seconds=span * n // len(pieces)) for n in range(len(pieces) + 1)
        )
        for units, (time, until) in zip(pieces, pairwise(times), strict=True):
            yield Split(time, units, until=until, track=entry.place)

    def _join(self, entry: _Entry) -> Iterator[Action]:
        """Their plans have a Combine for each train of a join.

        The first of them becomes our join.
        """
        together = self._joins[_join_key(entry)]
        if entry is not together[0]:
            if entry.place != together[0].place:
                yield self._wait(entry)
            return
        units: Sequence[str] = [unit for each in together for unit in each.units]
        if len(together) == 1 and entry.children:
            units = self._members.get(entry.children[0], units)
        yield Join(entry.time, list(dict.fromkeys(units)), until=entry.until, track=entry.place)

    def _service(self, entry: _Entry) -> Service:
        """A service for those units of the train that still need the task."""
        scenario, task = self._scenario, task_name(entry.node["taskType"])
        named = [self._unit(each) for each in entry.node["trainUnitIds"]] or entry.units
        units = [
            unit
            for unit in named
            if unit in scenario.fleet
            and (unit, task) not in self._done
            and durations.servicing(scenario, [unit], task)
        ]
        # Where there is time for exactly some of them, the others are left for a later action.
        span = seconds(entry.until - entry.time)
        if durations.servicing(scenario, units, task) > span:
            subsets = (own for size in (1, 2, 3) for own in combinations(units, size))
            fitting = (own for own in subsets if durations.servicing(scenario, own, task) == span)
            units = list(next(fitting, units))
        self._done.update((unit, task) for unit in units)
        offers = (
            f.name for f in scenario.facilities if entry.place in f.tracks and task in f.tasks
        )
        facility = entry.facility or next(offers, "facility")
        return Service(
            entry.time,
            units or named,
            task,
            facility,
            until=entry.until,
            track=entry.place,
            staff=entry.staff,
        )


def _leavers_first(actions: list[Action]) -> list[Action]:
    """Order the moves of each second so that a train leaves a track before another uses it.

    Their plans do not say in which order such moves happen.
    """
    by_second: dict[timedelta, dict[int, Move]] = {}
    for index, action in enumerate(actions):
        if isinstance(action, Move):
            by_second.setdefault(action.time, {})[index] = action
    for moves in by_second.values():
        waiting = list(moves.values())
        for index in moves:
            origins = {move.route[0] for move in waiting}
            free = (move for move in waiting if origins.isdisjoint(move.route[1:]))
            actions[index] = waiting.pop(waiting.index(next(free, waiting[0])))
    return actions


def _join_key(entry: _Entry) -> object:
    """What the Combine actions of one join have in common."""
    return entry.time, entry.until, entry.children or entry.place
