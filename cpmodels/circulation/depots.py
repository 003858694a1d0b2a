"""Ask the shunting solver whether a depot can carry out its part of a draft.

A draft fixes when units of which kind enter and leave a depot. That is a shunting scenario, in
which each unit is a train of its own and any unit of the right kind may serve a departure. So if
the shunting solver proves it infeasible, no plan has these movements at this depot.

If the first few movements have no plan, later ones cannot help. `first_failure` looks for the
shortest such prefix, because it gives the strongest cut. Haahr and Lusby (2017), section 4.1,
lengthen the prefix one movement at a time; we bisect. A prefix is judged without the closures that
begin at its end or later, since a later departure may clear the track for them.
"""

from collections.abc import Mapping, Sequence
from datetime import timedelta

from attrs import evolve

from sidings.cpmodels.circulation.draft import END_OF_DAY, Draft, Movement, Slot
from sidings.cpmodels.circulation.network import Network
from sidings.cpmodels.circulation.start import Waiting, Yard
from sidings.cpmodels.runtime import portfolio
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.results import Status
from sidings.cpmodels.shunting.job import ShuntingJob
from sidings.cpmodels.shunting.problem import History
from sidings.cpmodels.shunting.solver import tasks_for
from sidings.scenarios.circulation.plan import movement_name
from sidings.scenarios.shunting import ShuntingScenario, Standing, Train, Unit, UnitType

Source = str | Slot
"""A unit in a station's stock: its id if it was there at the start, or else its arrival."""

_POLISH = 0.1
"""The effort spent on removing moves from a depot's plan.

More gives fewer moves, but is spent on every draft that a depot accepts.
"""


class Shunting:
    """The shunting problem of one depot in a draft, whole or up to some movement.

    In its scenario, unit n and the train of movement n are both named `n`.

    Attributes:
        movements: The units' arrivals and departures, in order.
        sources: Where each unit comes from, by its number.
        job: The shunting solver's state.
    """

    def __init__(
        self,
        draft: Draft,
        yard: Yard,
        movements: Sequence[Movement],
        preferred: Mapping[Slot, Source],
        control: Control,
    ) -> None:
        """`preferred` gives departures the units that they should take if they can."""
        self.movements = movements
        self._trips = draft.network.scenario.trips
        lines: dict[str | None, Sequence[Waiting]] = dict(yard.lines.items())
        lines[None] = draft.stock[yard.station] if draft.fleet else yard.unplaced
        standing = [unit for line in lines.values() for unit in line]
        self.sources: list[Source] = [unit.id for unit in standing]
        self.sources += [movement.slot for movement in movements if not movement.slot.departs]
        number = {source: str(n) for n, source in enumerate(self.sources)}
        kinds: dict[Source, int] = {unit.id: unit.kind for unit in standing}
        kinds |= {slot: kind for slot, kind, _ in movements if not slot.departs}
        trains: dict[bool, list[Train]] = {False: [], True: []}
        for n, (slot, kind, _) in enumerate(movements):
            if not slot.departs:
                unit = Unit(str(kind), number[slot])
            elif slot in preferred and kinds.get(preferred[slot]) == kind:
                unit = Unit(str(kind), prefer=number[preferred[slot]])
            else:
                unit = Unit(str(kind))
            time = timedelta(seconds=slot.time)
            trains[slot.departs].append(Train(str(n), time, [unit], yard.depot.side))
        scenario = _yard_scenario(
            draft.network,
            yard,
            standing=[
                Standing(track=track, units=[Unit(str(u.kind), number[u.id]) for u in line])
                for track, line in lines.items()
                if line
            ],
            arrivals=trains[False],
            departures=trains[True],
        )
        histories = {number[u.id]: History(u.ready, u.moves_made) for u in standing}
        self.job = ShuntingJob(scenario, control, histories)
        self._tasks = tasks_for(self.job)
        self._is_polished = False

    @property
    def has_plan(self) -> bool | None:
        """Whether the depot can be shunted; None while that is not known."""
        status = self.job.state.status
        return None if status is Status.UNKNOWN else status is not Status.INFEASIBLE

    def name_in_plan(self, train: str) -> str:
        """The name that a circulation plan has for one of this problem's trains, such as `A7/2`."""
        slot = self.movements[int(train)].slot
        return movement_name(self._trips[slot.trip].name, slot.number)

    def work(self, effort: float) -> float:
        """Search until `has_plan` is known or the effort is spent. Returns the effort used."""
        control = self.job.control
        return portfolio.run_within(self._tasks, control, effort, lambda: self.has_plan is not None)

    def polish(self) -> None:
        """Search a little longer, once, because a first plan tends to have needless moves."""
        if not self._is_polished and self.job.control.remaining > 10 * _POLISH:
            incumbent = self.job.incumbent
            portfolio.run_within(
                self._tasks, self.job.control, _POLISH, lambda: incumbent.is_decided
            )
        self._is_polished = True


def _yard_scenario(
    network: Network,
    yard: Yard,
    standing: Sequence[Standing],
    arrivals: Sequence[Train],
    departures: Sequence[Train],
) -> ShuntingScenario:
    """The solver's own reading of a depot. Each kind is a unit type, named by its number."""
    depot, kinds = yard.depot, list(enumerate(network.start.types))
    if not network.scenario.recovery:  # Only a recovery has units that can run no more.
        kinds = kinds[: len(network.scenario.unit_types)]
    return ShuntingScenario(
        unit_types=[UnitType(str(kind), t.length or 0, t.family) for kind, t in kinds],
        tracks=[
            evolve(
                track,
                costs={str(k): track.costs[t.name] for k, t in kinds if t.name in track.costs},
                barred=[str(k) for k, t in kinds if t.name in track.barred],
            )
            for track in depot.tracks
        ],
        routes=depot.routes,
        closures=depot.closures,
        quiet=depot.quiet,
        move_time=depot.move_time,
        max_moves_per_unit=depot.max_moves_per_unit,
        max_units_per_move=depot.max_units_per_move,
        max_move_length=depot.max_move_length,
        min_dwell=timedelta(seconds=yard.dwell),
        start=depot.start,
        standing=standing,
        arrivals=arrivals,
        departures=departures,
    )


def slot_of_whole_day(draft: Draft, yard: Yard) -> Slot | None:
    """The last slot that bears on whether a depot can carry out all its movements.

    That is the last movement, unless a closure follows it: it then also matters that no further
    unit leaves. It is None if nothing but the units at the start matters.
    """
    movements = draft.movements[yard.station]
    if _until(yard, movements).depot.closures != yard.depot.closures:
        return END_OF_DAY
    return movements[-1].slot if movements else None


def _until(yard: Yard, movements: Sequence[Movement]) -> Yard:
    """A depot with only the closures that begin before the last of some movements."""
    begun = []
    if movements:
        end = timedelta(seconds=movements[-1].slot.time)
        begun = [each for each in yard.depot.closures if each.since is None or each.since < end]
    return evolve(yard, depot=evolve(yard.depot, closures=begun))


def first_failure(draft: Draft, yard: Yard, control: Control, effort: float) -> Slot | None:
    """Find the shortest prefix of a depot's movements that is proven to have no plan.

    Returns:
        The prefix's last slot; None if even the standing units cannot be placed. If no shorter
        prefix fails within `effort`, it is `slot_of_whole_day`, whether or not that is proven.
    """
    movements, whole = draft.movements[yard.station], slot_of_whole_day(draft, yard)
    ends = [None, *(movement.slot for movement in movements)]
    if whole == END_OF_DAY:
        ends.append(whole)
    fine, failing = -1, len(ends) - 1
    while failing - fine > 1:
        middle = (fine + failing) // 2
        first = movements[:middle]
        prefix = Shunting(draft, _until(yard, first), first, {}, control)
        prefix.work(effort)
        fine, failing = (fine, middle) if prefix.has_plan is False else (middle, failing)
    return ends[failing]
