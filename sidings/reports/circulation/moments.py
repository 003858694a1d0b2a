"""A replayed circulation step by step: its work list, and where the units are after each step."""

from collections.abc import Iterable, Iterator

from sidings.reports import overview
from sidings.reports.overview import Chip, Frame, Moment
from sidings.reports.table import Table
from sidings.scenarios.circulation import CirculationPlan, CirculationScenario, DepotPlan
from sidings.scenarios.values import seconds
from sidings.sim import shunting
from sidings.sim.circulation import Step, Trace
from sidings.validators.circulation import depots
from sidings.validators.verdict import Verdict

HEADER = ("Time", "Action", "Trip", "Station", "Units", "Shunting")


def work_list(scenario: CirculationScenario, plan: CirculationPlan, verdict: Verdict) -> Table:
    return overview.work_list(HEADER, Story(scenario, plan, verdict.trace).moments)


class Story:
    def __init__(self, scenario: CirculationScenario, plan: CirculationPlan, trace: Trace) -> None:
        self._scenario, self._trace = scenario, trace
        self._fills = {name: number for number, name in enumerate(scenario.type_named)}
        self._yards = depots.yards(scenario, trace)
        given = {depot.station: depot for depot in reversed(plan.depots)}
        replays = {
            station: shunting.replay(
                yard.scenario, yard.plan(given.get(station, DepotPlan(station)))
            )
            for station, yard in self._yards.items()
        }
        self._stock: dict[str, dict[str, None]] = {name: {} for name in scenario.station_named}
        for unit in trace.fleet.values():
            self._stock[unit.station][unit.id] = None
        self.start: dict[str, list[Chip]] = {}
        for station, units in self._stock.items():
            if station in replays:
                self.start |= self._tracks(station, replays[station].start)
            else:
                self.start[station] = self._chips(units)
        self._shunting: dict[tuple[str, str, str], list[shunting.Step]] = {}
        moves = []
        for station, replay in replays.items():
            for step in replay.steps:
                if step.train:
                    key = (station, step.kind, self._yards[station].trip_of[step.train.name])
                    self._shunting.setdefault(key, []).append(step)
                else:
                    moves.append(self._move(station, step))
        moments = [*map(self._step, trace.steps), *moves, *self._cancellations()]
        self.moments = sorted(moments, key=lambda moment: moment.time)

    def _chips(self, units: Iterable[str]) -> list[Chip]:
        return [(unit, self._fills[self._trace.fleet[unit].type.name]) for unit in units]

    def _tracks(self, station: str, layout: shunting.trace.Layout) -> dict[str, list[Chip]]:
        physical = self._yards[station].physical
        return {f"{station}, track {f}": self._chips(physical(line)) for f, line in layout.items()}

    def _step(self, step: Step) -> Moment:
        stock, arrives = self._stock[step.station], step.kind == "arrive"
        for unit in step.shunted:
            stock.setdefault(unit) if arrives else stock.pop(unit, None)
        frame: Frame = {}
        places = list(step.shunted)
        if step.station not in self._yards and step.shunted:
            frame = {step.station: self._chips(stock)}
        for number, done in enumerate(
            self._shunting.get((step.station, step.kind, step.trip.name), ())
        ):
            frame = {**frame, **self._tracks(step.station, done.after)}
            if passage := done.enters or done.leaves:
                places[number] += f" {'on' if arrives else 'from'} track {passage.track}"
        shunted = f"{'leaves' if arrives else 'takes'} {', '.join(places)}" if places else ""
        units = " + ".join(f"{u} ({self._trace.fleet[u].type.name})" for u in step.units)
        row = (
            self._scenario.when(step.time),
            step.kind,
            step.trip.name,
            step.station,
            units,
            shunted,
        )
        couples = 0 < len(step.shunted) < len(step.units)
        return Moment(seconds(step.time), step.trip.name, row, frame, couples)

    def _move(self, station: str, step: shunting.Step) -> Moment:
        units = " + ".join(self._yards[station].physical(step.units))
        tracks = " -> ".join(passage.track for passage in (step.leaves, step.enters) if passage)
        row = (self._scenario.when(step.time), "move", "", station, units, tracks)
        return Moment(seconds(step.time), None, row, self._tracks(station, step.after), True)

    def _cancellations(self) -> Iterator[Moment]:
        for trip in self._scenario.trips:
            if trip.name not in self._trace.compositions:
                row = (self._scenario.when(trip.departs), "cancel", trip.name, trip.origin, "", "")
                yield Moment(seconds(trip.departs), trip.name, row, {}, True)
