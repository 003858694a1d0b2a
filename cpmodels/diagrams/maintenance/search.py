"""Runs the compiled search for rotas as a task, in rounds of annealing that get ever longer.

A round begins either with the best plan for the relaxed scenario, or with the best valid plan. It
may use only so many units. A unit that is overdue for maintenance or has no room at night has a
price, which rises while the rota breaks a rule and falls while it does not. The search proves
nothing. The method is our own.
"""

import math
from collections.abc import Callable, Generator
from itertools import count
from statistics import median

from sidings.cpmodels.diagrams import _native
from sidings.cpmodels.diagrams.maintenance.job import RotaJob
from sidings.cpmodels.diagrams.maintenance.packing import PackedRota
from sidings.cpmodels.diagrams.maintenance.rota import Rota, Seat, Way
from sidings.cpmodels.runtime.portfolio import Steps

_MOVES_A_SECOND = 2e6
"""The moves that count as a second of effort. More gives the search more turns than the models."""

_LONGEST_SLICE = 50_000
"""The most moves in one call. More has less overhead, and notices a stop later."""

_FEWEST_SLICES = 40
"""The fewest slices of a round. More adjusts the prices more finely, with more overhead."""

_FIRST_ROUND, _LONGEST_ROUND = 100, 20_000
"""The moves for each seat in a round. More cools more slowly, with fewer restarts."""

_BETWEEN_OFFERS = 100
"""The moves for each seat between two offers. More saves scoring, and shows a plan later."""

_HOT, _WARM, _COOL, _COLD = 0.4, 0.15, 0.04, 0.002
"""Temperatures, in typical costs. Higher ones escape from deeper optima, and undo more."""

_COOLING = 0.75
"""The share of a round until it is cool. More suits the large costs, and less the small ones."""

_UNIT, _FUSS = 20, 0.002
"""The prices of a unit and of a change of line, in typical costs. Higher ones are heeded more."""

_LEAST_PENALTY, _FIRST_PENALTY, _MOST_PENALTY = 1, 10, 1e4
"""The price of exceeding a limit by as much again, in typical costs. More mends sooner."""

_PENALTY_STEP = 1.25
"""The factor by which that price changes after a slice. More reacts sooner, and swings further."""


class Search:
    """One search, with a seed that depends on its `number`.

    `first` returns the rota of the best plan so far for the relaxed scenario.
    """

    def __init__(self, job: RotaJob, first: Callable[[], Rota], number: int) -> None:
        self._job, self._first, self._number = job, first, number
        self._seeds = count((job.control.seed << 32) + (number << 24))

    def run(self) -> Steps:
        """Search until the solve ends. While fewer units may do, half the effort tries for that."""
        spent = {False: 0, True: 0}
        lengths = dict.fromkeys(spent, _FIRST_ROUND)
        for number in count(self._number):
            first, state = self._first(), self._job.state
            units = max(first.running(), state.lower_bound[0])
            shrinks = state.score is None or (
                units < state.score[0] and spent[True] <= spent[False]
            )
            length = lengths[shrinks]
            if state.solution is None or state.score is None:
                # More and more units are allowed, until there is a plan.
                more = [0, 1, 2, 4, 8 + units // 8, 8 + units, len(first.seats)]
                most = len(first.problem.scenario.starts) or math.inf
                limits = sorted({int(min(most, units + each)) for each in more})
                yield from self._round(first, length, _HOT, limits)
            elif shrinks:
                yield from self._round(first, length, _HOT, [state.score[0] - 1])
            elif units <= state.score[0] and number % 3 == 1:
                yield from self._round(first, length, _HOT, [state.score[0]])
            else:
                heat = _WARM if number % 3 else _HOT
                yield from self._round(state.solution, length, heat, [state.score[0]])
            has_shrunk = (
                self._job.state.score and self._job.state.score[:1] != (state.score or ())[:1]
            )
            # A success earns another try.
            spent[shrinks] += 0 if has_shrunk else length
            lengths[shrinks] = min(_LONGEST_ROUND, length * 3 // 2)

    def _round(self, rota: Rota, length: int, heat: float, limits: list[int]) -> Steps:
        """Anneal a rota with each limit on units in turn, until there is a plan."""
        scenario = rota.problem.scenario
        if not scenario.period and not scenario.starts:
            idle = sum(rota.seats[w.next].call is None is s.call for s, w in _ways_on(rota))
            wanted = min(limits[-1] - rota.running() + 2, 8 + 2 * rota.running())
            if idle < wanted:
                kinds = range(len(scenario.unit_types))
                rota = rota.with_unused([Seat(None, kind) for kind in kinds] * wanted)
        packed = PackedRota(rota, self._job.control)
        native = _native.RotaSearch(packed, next(self._seeds))
        for limit in limits:
            if (yield from self._anneal(packed, native, length, heat, limit)):
                return
            if self._job.state.solution is not None:
                return
            heat, (types, stations) = _WARM, native.troubles()
            self._job.tell_troubles(sorted(types), [packed.station_names[n] for n in stations])

    def _anneal(
        self, packed: PackedRota, native: _native.RotaSearch, length: int, heat: float, limit: int
    ) -> Generator[float, None, bool]:
        """Cool down from `heat`, offer what is found, and return whether that was anything."""
        total, typical = length * max(20, packed.taken), _typical_cost(packed)
        slices = max(_FEWEST_SLICES, total // _LONGEST_SLICE)
        moves, penalty, has_found, is_new = total // slices, float(_FIRST_PENALTY), False, False
        offered = -_LONGEST_ROUND * slices
        for done in range(1, slices + 1):
            temperature = _temperature(heat, done / slices)
            prices = temperature * typical, penalty * typical, _UNIT * typical, _FUSS * typical
            is_new |= native.anneal(moves, *prices, limit)
            penalty *= 1 / _PENALTY_STEP if native.is_valid() else _PENALTY_STEP
            penalty = min(_MOST_PENALTY, max(_LEAST_PENALTY, penalty))
            is_due = (done - offered) * moves > _BETWEEN_OFFERS * packed.taken
            if is_new and (is_due or done == slices):
                self._job.offer(packed.unpacked(native.best()))
                has_found, is_new, offered = True, False, done
            yield 1e-4 + moves / _MOVES_A_SECOND
        return has_found


def _temperature(heat: float, done: float) -> float:
    """The temperature when a share of a round is done. It falls slowly at first, and then fast."""
    if done < _COOLING:
        return heat * math.pow(_COOL / heat, done / _COOLING)
    return _COOL * math.pow(_COLD / _COOL, (done - _COOLING) / (1 - _COOLING))


def _ways_on(rota: Rota) -> list[tuple[Seat, Way]]:
    """The seats from which a unit goes on, with their ways."""
    return [(seat, way) for seat, way in zip(rota.seats, rota.ways, strict=True) if way.next >= 0]


def _typical_cost(packed: PackedRota) -> float:
    """About what one poor choice costs: an empty run or a ride, a visit, a coupling or a turn."""
    cars = min(each[0] for each in packed.types)
    runs = [cost + cars * cost_a_car for *_, cost, cost_a_car in packed.runs]
    rides = [cars * call.cost_a_car for call in packed.calls if call.cost_a_car]
    visits = [place.cost for place in packed.problem.places if place.depot]
    return max(
        1, median(runs or rides or [0]), median(visits or [0]), packed.coupling, packed.short_turn
    )
