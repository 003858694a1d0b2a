"""Cures that lift a depot's own rules: bars, closures, quiet times, fixed tracks and returns.

Each lifts as few rules of its sort as will do. Closures and quiet times are lifted whole only if
`relaxing` has found none that it is enough to shorten.
"""

from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from typing import Generic, TypeVar

from attrs import evolve, frozen

from sidings.explanations.dropping import Dropping
from sidings.explanations.explanation import Cure
from sidings.scenarios.core.words import listed
from sidings.scenarios.shunting import Closure, Quiet, ShuntingScenario, Train
from sidings.shunting.explain.bands import (
    SHORTEN_CLOSURE,
    SHORTEN_QUIET,
    band_in_words,
    with_closures,
)
from sidings.shunting.explain.types import YardCure, YardProber
from sidings.shunting.stand_ins import StandIns

STAND_IN = "stand-in"

Rule = TypeVar("Rule", bound=Hashable)


@frozen
class _Sort(Generic[Rule]):
    """The rules of one sort that a scenario has.

    Attributes:
        code: The code of the cure.
        rules: Each can be lifted by itself.
        without: The scenario without some of them; None if that is no proper scenario.
        words: What it means to lift one.
        track: The track that one is about, if any.
    """

    code: str
    rules: Sequence[Rule]
    without: Callable[[Collection[Rule]], ShuntingScenario | None]
    words: Callable[[Rule], str]
    track: Callable[[Rule], str | None] = lambda _: None

    def cures(self, probe: YardProber) -> Iterator[YardCure]:
        """Cures that lift ever fewer of the rules."""

        def has_plan(lifted: Collection[Rule]) -> bool | None:
            eased = self.without(lifted)
            return None if eased is None else probe(eased).has_plan

        for lifted, is_least in Dropping(self.rules, has_plan, probe.check_time).ever_fewer():
            cured = self.without(lifted)
            assert cured is not None
            plan = probe(cured).plan
            assert plan is not None
            tracks = set(map(self.track, lifted))
            yield Cure(
                code=self.code,
                message=listed(self.words(rule) for rule in self.rules if rule in lifted),
                amount=len(lifted),
                least=is_least,
                track=tracks.pop() if len(tracks) == 1 else None,
                scenario=cured,
                plan=plan,
            )


def lifting_cures(
    scenario: ShuntingScenario, probe: YardProber, known: Mapping[str, YardCure]
) -> Iterator[YardCure]:
    """Cures of each sort of rule that the scenario has, given those that are `known` by code."""
    yield from _bars(scenario).cures(probe)
    yield from _fixed_tracks(scenario).cures(probe)
    yield from _returns(scenario).cures(probe)
    if SHORTEN_CLOSURE not in known:
        yield from _closures(scenario).cures(probe)
    if SHORTEN_QUIET not in known:
        yield from _quiet_times(scenario).cures(probe)


def _bars(scenario: ShuntingScenario) -> _Sort[tuple[str, str]]:
    def without(lifted: Collection[tuple[str, str]]) -> ShuntingScenario:
        tracks = (
            evolve(
                track, barred=[name for name in track.barred if (track.name, name) not in lifted]
            )
            for track in scenario.tracks
        )
        return evolve(scenario, tracks=tracks)

    bars = [(track.name, name) for track in scenario.tracks for name in dict.fromkeys(track.barred)]
    return _Sort(
        "lift-bar", bars, without, lambda bar: f"let {bar[1]} onto track {bar[0]}", lambda b: b[0]
    )


def _fixed_tracks(scenario: ShuntingScenario) -> _Sort[Train]:
    def without(lifted: Collection[Train]) -> ShuntingScenario:
        def freed(trains: Sequence[Train]) -> Iterator[Train]:
            return (evolve(train, track=None) if train in lifted else train for train in trains)

        arrivals, departures = freed(scenario.arrivals), freed(scenario.departures)
        return evolve(scenario, arrivals=arrivals, departures=departures)

    trains = [train for train in (*scenario.arrivals, *scenario.departures) if train.track]
    return _Sort(
        "free-train", trains, without, lambda t: f"let {t.name} use another track than {t.track}"
    )


def _returns(scenario: ShuntingScenario) -> _Sort[str]:
    def words(key: str) -> str:
        visit = scenario.fleet[key]
        assert visit.arrival is not None
        return f"let {visit.arrival.name} bring another {visit.type.name} in place of {visit.name}"

    later = [visit.id for visits in scenario.visits.values() for visit in visits[1:]]
    return _Sort(STAND_IN, later, lambda lifted: StandIns(scenario, lifted).scenario, words)


def _closures(scenario: ShuntingScenario) -> _Sort[Closure | str]:
    """The closures, and by their names the tracks that a recovery lets nothing enter."""
    recovery = scenario.recovery

    def without(lifted: Collection[Closure | str]) -> ShuntingScenario | None:
        eased = scenario
        if recovery is not None:
            closed = [track for track in recovery.closed if track not in lifted]
            eased = evolve(scenario, recovery=evolve(recovery, closed=closed))
        return with_closures(eased, [each for each in scenario.closures if each not in lifted])

    def track(closure: Closure | str) -> str:
        return closure if isinstance(closure, str) else closure.track

    def words(closure: Closure | str) -> str:
        if isinstance(closure, str):
            return f"open track {closure} again"
        return f"keep track {closure.track} open {band_in_words(scenario, closure)}"

    closures: list[Closure | str] = [*scenario.closures, *(recovery.closed if recovery else ())]
    return _Sort("open-track", list(dict.fromkeys(closures)), without, words, track)


def _quiet_times(scenario: ShuntingScenario) -> _Sort[Quiet]:
    def without(lifted: Collection[Quiet]) -> ShuntingScenario:
        return evolve(scenario, quiet=[each for each in scenario.quiet if each not in lifted])

    def words(quiet: Quiet) -> str:
        return f"allow moves {band_in_words(scenario, quiet)}"

    return _Sort("lift-quiet", list(dict.fromkeys(scenario.quiet)), without, words)
