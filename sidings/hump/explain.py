"""Why a hump scenario has no plan: a run of trains that has none, and what would cure it."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import timedelta
from itertools import count

from attrs import evolve

from sidings.cpmodels.runtime.control import Stopped
from sidings.explanations.amounts import keep_least, least_cures
from sidings.explanations.explanation import Cure, Explanation, Point
from sidings.explanations.probing import Prober, ascend
from sidings.scenarios.core import limits
from sidings.scenarios.core.values import centimetres, in_metres
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.hump import HumpPlan, HumpScenario, Track, Train
from sidings.sim.hump import replay

_Cure = Cure[HumpScenario, HumpPlan]

_MINUTE = timedelta(minutes=1)
_MOST_NEW_TRACKS = 64
"""The most tracks that a cure may add. More cures worse scenarios, with larger models."""


def explain(
    scenario: HumpScenario, probe: Prober[HumpScenario, HumpPlan]
) -> Explanation[HumpScenario, HumpPlan]:
    """The cause and the cures for a scenario that is proven infeasible.

    Ctrl-C ends the work, and keeps what is known.
    """
    cause, cures = _Cause(scenario), dict[str, _Cure]()
    with suppress(KeyboardInterrupt, Stopped):
        for _ in probe.rounds():
            cause.narrow(probe)
            for cure in _cures(scenario, probe, cause.too_few_metres):
                keep_least(cures, cure)
                probe.has_cure = True
    return Explanation(
        lost_by=cause.conflict[-1].time,
        earliest=cause.is_earliest,
        conflict=tuple(train.name for train in cause.conflict),
        conflict_scenario=cause.only(cause.conflict),
        cures=tuple(cures.values()),
        seconds=probe.seconds,
        cause=tuple(cause.points()),
    )


class _Cause:
    """Narrows a scenario down to a short run of trains that has no plan by itself.

    A train can only hinder others, so trains without a plan have none with more trains either. That
    allows bisection: first for the earliest trains that have no plan, then for the fewest of their
    last.

    Attributes:
        conflict: The shortest such run so far, in the order of leaving.
        is_earliest: Whether the trains before its last one are known to have a plan.
    """

    def __init__(self, scenario: HumpScenario) -> None:
        self._scenario = scenario
        self._lost = self.conflict = sorted(scenario.trains, key=lambda train: train.time)
        self.is_earliest = False
        self._longer_mixing: _Cure | None = None
        """The longer mixing track that gives the conflict alone a plan, if one is known."""

    @property
    def too_few_metres(self) -> int:
        """The most extra metres of mixing track that are known not to cure even the conflict."""
        cure = self._longer_mixing
        return cure.amount - 1 if cure and cure.least else 0

    def only(self, trains: Sequence[Train]) -> HumpScenario:
        """The scenario with just some of its trains."""
        return evolve(self._scenario, trains=trains)

    def narrow(self, probe: Prober[HumpScenario, HumpPlan]) -> None:
        """Shorten the conflict, as far as the probes of this round have time for."""

        def is_lost(trains: Sequence[Train]) -> bool | None:
            has_plan = probe(self.only(trains)).has_plan
            return None if has_plan is None else not has_plan

        lost, self._longer_mixing = self._lost, None
        for size, self.is_earliest in ascend(len(lost), lambda size: is_lost(lost[:size])):
            if size < len(self._lost):
                self._lost = self.conflict = lost[:size]
        run = self.conflict
        for size, _ in ascend(len(run), lambda size: is_lost(run[-size:])):
            self.conflict = run[-size:]
        for cure in _longer_mixing(self.only(self.conflict), probe):
            self._longer_mixing = cure

    def points(self) -> Iterator[Point]:
        """The cause in sentences."""
        when, first, last = self._scenario.when, self.conflict[0], self.conflict[-1]
        moment = f"{'at' if self.is_earliest else 'by'} {when(last.time)}, when {last.name} leaves"
        yield Point(f"It is lost {moment}.")
        if first is not last:
            trains = f"{counted(len(self.conflict), 'train')} from {first.name} to {last.name}"
            yield Point(f"There is no plan even for the {trains} alone.")
        if self._longer_mixing is not None:
            cured, start = self._longer_mixing, self._scenario.start or timedelta(0)
            room = centimetres(self._scenario.mixing_length or 0)
            pull_outs = replay(cured.scenario, cured.plan).pull_outs
            times = listed(when(p.time) for p in pull_outs if p.load > room and p.time >= start)
            needed = in_metres(centimetres(cured.scenario.mixing_length or 0))
            yield Point(
                f"With {needed} of mixing track those have a plan, which overflows the present "
                f"{in_metres(room)} before the pull-out at {times}."
            )


def _longer_mixing(
    scenario: HumpScenario, probe: Prober[HumpScenario, HumpPlan], fails: int = 0
) -> Iterator[_Cure]:
    """Cures by a longer mixing track. A plan without any limit shows how much is enough."""
    room = scenario.mixing_length
    if room is not None:
        free = evolve(scenario, mixing_length=None)
        unlimited = probe(free).plan
        loads = [each.load for each in replay(free, unlimited).pull_outs] if unlimited else []
        yield from least_cures(
            probe,
            "lengthen-mixing",
            int(min(limits.METRES - room, math.ceil(max(loads, default=0) / 100 - room))),
            lambda metres: evolve(scenario, mixing_length=round(room + metres, 2)),
            lambda metres: f"lengthen the mixing track by {metres} m",
            fails,
        )


def _cures(
    scenario: HumpScenario, probe: Prober[HumpScenario, HumpPlan], too_few_metres: int
) -> Iterator[_Cure]:
    """The cures of every kind. A later one of the same kind is smaller, or better proven."""
    yield from _longer_mixing(scenario, probe, too_few_metres)
    longest = min(limits.METRES, max(1, math.ceil(max(t.length_cm for t in scenario.trains) / 100)))
    names = (f"new {n}" for n in count(1) if f"new {n}" not in scenario.track_named)
    most = min(_MOST_NEW_TRACKS, len(scenario.trains), limits.TRACKS - len(scenario.tracks))
    new = [Track(next(names), longest) for _ in range(most)]
    yield from least_cures(
        probe,
        "add-tracks",
        most,
        lambda number: evolve(scenario, tracks=[*scenario.tracks, *new[:number]]),
        lambda number: f"add {counted(number, 'track')} of {longest} m",
    )
    yield from least_cures(
        probe,
        "shorten-setup",
        scenario.setup_time // _MINUTE,
        lambda minutes: evolve(scenario, setup_time=scenario.setup_time - minutes * _MINUTE),
        lambda minutes: f"shorten setup_time by {minutes} min",
    )
    yield from least_cures(
        probe,
        "open-tracks",
        int(bool(scenario.closures)),
        lambda _: evolve(scenario, closures=()),
        lambda _: "open the closed tracks",
    )
