"""A replayed circulation step by step: its work list, and where the units are after each step."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from attrs import evolve

from sidings.reports import playback
from sidings.reports.board import Board, Change, Item
from sidings.reports.playback import Event
from sidings.reports.table import Table, Time
from sidings.scenarios.circulation import CirculationPlan, CirculationScenario, DepotPlan
from sidings.scenarios.core.values import seconds
from sidings.scenarios.shunting.notes import notes_on
from sidings.sim import shunting
from sidings.sim.circulation import Step, Trace
from sidings.validators.circulation import depots
from sidings.validators.core.verdict import Verdict

_HEADER = ("Time", "Action", "Trip", "Station", "Units", "Shunting", "Notes")

_Entry = tuple[Event, Sequence[Change]]
"""A row of the work list, and what it changes on the board."""

_DepotStep = tuple[shunting.Step, list[Change]]
"""A step in a depot's own replay, and what it changes on the board."""


def work_list(
    scenario: CirculationScenario, plan: CirculationPlan, verdict: Verdict[Trace]
) -> Table:
    """Make a table with a row for each departure, arrival, depot move and cancellation."""
    timeline = Timeline(scenario, plan, verdict.trace)
    return playback.work_list(timeline.header, timeline.events)


class Timeline:
    """The steps of a circulation's replay, merged with those of each depot's own replay.

    Attributes:
        header: The headings of the work list. There is one for notes only if there are any.
        events: The departures, arrivals, depot moves and cancellations, in order of time.
        board: The units at each station, or on each track of a depot, after each of them.
        yards: Each depot as a shunting yard, by its station.
        replays: The replay of each.
    """

    def __init__(self, scenario: CirculationScenario, plan: CirculationPlan, trace: Trace) -> None:
        self._scenario, self._trace = scenario, trace
        self._fills = {name: number for number, name in enumerate(scenario.type_named)}
        self.yards = depots.yards(scenario, trace)
        given = {depot.station: depot for depot in reversed(plan.depots)}
        self.replays = replays = {
            station: shunting.replay(
                yard.scenario, yard.plan(given.get(station, DepotPlan(station)))
            )
            for station, yard in self.yards.items()
        }
        # Each station's units, in the order in which they came. The dicts serve as ordered sets.
        self._stock: dict[str, dict[str, None]] = {name: {} for name in scenario.station_named}
        for unit in trace.fleet.values():
            self._stock[unit.station][unit.id] = None
        start = self._start(replays)
        # A depot's steps for a trip, by the station, `arrive` or `depart`, and the trip's name.
        self._depot_steps: dict[tuple[str, str, str], list[_DepotStep]] = {}
        moves = []
        for station, replay in replays.items():
            for step, changes in self._with_changes(station, replay):
                if step.train:
                    key = (station, step.kind, self.yards[station].trip_of[step.train.name])
                    self._depot_steps.setdefault(key, []).append((step, changes))
                else:
                    moves.append(self._move(station, step, changes))
        entries = [*map(self._trip_end, trace.steps), *moves, *self._cancellations()]
        entries.sort(key=lambda entry: entry[0].time)
        width = len(_HEADER) - (not any(event.row[-1] for event, _ in entries))
        self.header = _HEADER[:width]
        self.events = [evolve(event, row=event.row[:width]) for event, _ in entries]
        self.board = Board("Units at the stations", start, [changes for _, changes in entries])

    def _start(self, replays: Mapping[str, shunting.Trace]) -> dict[str, list[Item]]:
        """Return the first units at each station, or on each track of a station with a depot."""
        start = {}
        for station, units in self._stock.items():
            if station in replays:
                for track, line in replays[station].start.items():
                    standing = self.yards[station].physical(line)
                    start[_track_place(station, track)] = self._items(standing)
            else:
                start[station] = self._items(units)
        return start

    def _with_changes(self, station: str, replay: shunting.Trace) -> Iterator[_DepotStep]:
        lines = dict(replay.start)
        for step in replay.steps:
            changes = [
                self._track_change(station, track, lines[track], line)
                for track, line in step.after.items()
            ]
            lines.update(step.after)
            yield step, changes

    def _items(self, units: Iterable[str]) -> list[Item]:
        return [(unit, self._fills[self._trace.fleet[unit].type.name]) for unit in units]

    def _track_change(
        self, station: str, track: str, before: Sequence[str], after: Sequence[str]
    ) -> Change:
        """Describe a change in which the units that stay keep their order, and others join them."""
        physical, old, new = self.yards[station].physical, set(before), set(after)
        gone, come = [u for u in before if u not in new], [u for u in after if u not in old]
        if list(before) != list(after) and not (gone or come):
            # An invalid move has reordered the track, so all of it is replaced.
            gone, come = [*before], [*after]
        position = after.index(come[0]) if come else None
        return Change(
            _track_place(station, track), physical(gone), self._items(physical(come)), position
        )

    def _trip_end(self, step: Step) -> _Entry:
        """Describe a departure or an arrival, and update its station's stock.

        It stands out if only a part of the train is shunted, which takes a coupling or uncoupling.
        """
        stock, arrives = self._stock[step.station], step.kind == "arrive"
        gone = [unit for unit in step.shunted if not arrives and unit in stock]
        come = [unit for unit in step.shunted if arrives and unit not in stock]
        for unit in step.shunted:
            if arrives:
                stock.setdefault(unit)
            else:
                stock.pop(unit, None)
        changes: list[Change] = []
        places = list(step.shunted)
        if step.station not in self.yards and step.shunted:
            changes.append(Change(step.station, gone, self._items(come)))
        in_depot = self._depot_steps.get((step.station, step.kind, step.trip.name), ())
        for number, (depot_step, on_tracks) in enumerate(in_depot):
            changes += on_tracks
            passage = depot_step.enters or depot_step.leaves
            if passage:
                places[number] += f" {'on' if arrives else 'from'} track {passage.track}"
        shunted = f"{'leaves' if arrives else 'takes'} {', '.join(places)}" if places else ""
        units = " + ".join(f"{u} ({self._trace.fleet[u].type.name})" for u in step.units)
        row = (
            Time.of(step.time, self._scenario.date),
            step.kind,
            step.trip.name,
            step.station,
            units,
            shunted,
            self._notes(step.station, step.shunted, [each for each, _ in in_depot]),
        )
        couples = 0 < len(step.shunted) < len(step.units)
        names = [step.trip.name, step.station, *self._names(step.units)]
        return Event(seconds(step.time), step.trip.name, row, couples, names), changes

    def _move(self, station: str, step: shunting.Step, changes: Sequence[Change]) -> _Entry:
        moved = self.yards[station].physical(step.units)
        units = " + ".join(moved)
        tracks = " -> ".join(passage.track for passage in (step.leaves, step.enters) if passage)
        row = (
            Time.of(step.time, self._scenario.date),
            "move",
            "",
            station,
            units,
            tracks,
            self._notes(station, moved, [step]),
        )
        return Event(seconds(step.time), None, row, True, [station, *self._names(moved)]), changes

    def _notes(self, station: str, units: Sequence[str], steps: Sequence[shunting.Step]) -> str:
        """Return the notes on some units, and on the tracks that some steps in a depot use."""
        fleet = self._trace.fleet
        said = [f"{unit}: {fleet[unit].note}" for unit in units if fleet[unit].note]
        if tracks := [way.track for step in steps for way in (step.leaves, step.enters) if way]:
            said.append(notes_on(self.yards[station].scenario, tracks=tracks))
        return "; ".join(filter(None, said))

    def _names(self, units: Sequence[str]) -> list[str]:
        """Return some units' ids and types, by which a search finds them."""
        return [*units, *(self._trace.fleet[unit].type.name for unit in units)]

    def _cancellations(self) -> Iterator[_Entry]:
        for trip in self._scenario.trips:
            if trip.name not in self._trace.compositions:
                time, names = Time.of(trip.departs, self._scenario.date), [trip.name, trip.origin]
                row = (time, "cancel", *names, "", "", "")
                yield Event(time.seconds, trip.name, row, True, names), ()


def _track_place(station: str, track: str) -> str:
    return f"{station}, track {track}"
