"""Why a shunting scenario has no plan, and what would give it one.

Everything is found by short solves of variants of the scenario. `pins` tells whether the pins are
to blame. If not, `cause` cuts the timetable down to a few trains and rules that still have no plan.
`turning_away` asks less of the yard, `relaxing` gives it more, and `lifting` drops a depot's own
rules. Each claim rests on a solve: a conflict is proven to have no plan, and a cure comes with a
plan that has passed the replay.
"""

from collections.abc import Iterator
from contextlib import suppress

from attrs import evolve

from sidings.cpmodels.runtime.control import Stopped
from sidings.explanations.explanation import Explanation, Point, of_cures
from sidings.scenarios.shunting import Arrive, Depart, ShuntingPlan, ShuntingScenario
from sidings.shunting.explain.cause import Cause
from sidings.shunting.explain.lifting import lifting_cures
from sidings.shunting.explain.pins import Releases, with_release
from sidings.shunting.explain.recovery import recovery_cures
from sidings.shunting.explain.relaxing import relaxing_cures, shortening_cures
from sidings.shunting.explain.turning_away import TURN_AWAY, fewer_units, turning_away
from sidings.shunting.explain.types import YardCure, YardProber
from sidings.shunting.pinning import fitting, kept_by


def explain(
    scenario: ShuntingScenario, probe: YardProber
) -> Explanation[ShuntingScenario, ShuntingPlan]:
    """Find the cause and the cures for a scenario that is proven to have no plan.

    Ctrl-C or the end of the time ends the work, and what is known by then is returned.
    """
    work = _Explaining(scenario, probe)
    with suppress(KeyboardInterrupt):
        with suppress(Stopped):
            for _ in probe.rounds():
                work.ask()
        work.polish()
    return work.explanation()


class _Explaining:
    """What is known so far of why one scenario has no plan."""

    def __init__(self, scenario: ShuntingScenario, probe: YardProber) -> None:
        self._scenario, self._probe = scenario, probe
        self._unpinned = evolve(scenario, pins=()) if scenario.pins else scenario
        self._releases = Releases(scenario, probe)
        # A recovery's past cannot be cut up.
        self._cause = None if scenario.recovery else Cause(self._unpinned)
        self._are_pins_to_blame: bool | None = None if scenario.pins else False
        self._cures: dict[str, YardCure] = {}
        self._cures_without_pins: dict[str, YardCure] = {}

    def ask(self) -> None:
        """Put every question once, with the time that this round allows."""
        if self._scenario.pins:
            self._are_pins_to_blame = self._probe(self._unpinned).has_plan
            self._keep(self._releases.cures(), self._cures)
        self._seek_cures(self._scenario, self._cures)
        if self._scenario.pins and self._are_pins_to_blame is False and not self._cures:
            self._seek_cures(self._unpinned, self._cures_without_pins)

    def _seek_cures(self, scenario: ShuntingScenario, cures: dict[str, YardCure]) -> None:
        """Look for cures, and after the first of them for the cause."""
        probe = self._probe
        self._keep((recovery_cures if scenario.recovery else fewer_units)(scenario, probe), cures)
        if self._cause is not None and self._are_pins_to_blame is False:
            self._cause.find_earliest(probe)
            self._cause.shrink(probe)
        self._keep(shortening_cures(scenario, probe, cures), cures)
        self._keep(lifting_cures(scenario, probe, cures), cures)
        if not scenario.recovery:
            self._keep(relaxing_cures(scenario, probe, cures), cures)

    def _keep(self, found: Iterator[YardCure], cures: dict[str, YardCure]) -> None:
        """Keep the smallest cure of each code, and of equal ones one that is proven least."""
        for cure in found:
            best = cures.setdefault(cure.code, cure)
            if (cure.amount, not cure.least) < (best.amount, not best.least):
                cures[cure.code] = cure
            self._probe.has_cure = True

    def polish(self) -> None:
        """Improve the plan of each cure for a moment, and put back what pins it can do with."""
        for code, cure in self._cures.items():
            self._cures[code] = self._polished(cure)
        for code, cure in {} if self._cures else self._cures_without_pins.items():
            cure = self._polished(self._with_most_pins(cure))
            kept = kept_by(cure.scenario, self._scenario.pins, cure.plan)
            self._cures[code] = with_release(cure, self._scenario, kept)

    def _polished(self, cure: YardCure) -> YardCure:
        if cure.code == TURN_AWAY:
            plan = self._probe.polished(cure.scenario, cure.plan)
            return turning_away(cure.scenario, plan, cure.least)
        if cure.units:
            return cure  # Its words name the units that its plan keeps outside.
        return evolve(cure, plan=self._probe.polished(cure.scenario, cure.plan))

    def _with_most_pins(self, cure: YardCure) -> YardCure:
        """A cure that was found without the pins, with as many of them as time is left to find."""
        if cure.units and cure.code != TURN_AWAY:
            return cure
        pinned = evolve(cure.scenario, pins=fitting(cure.scenario, self._scenario.pins))
        with suppress(Stopped):
            if plan := self._probe(pinned).plan:
                return evolve(cure, scenario=pinned, plan=plan)
            for release in Releases(pinned, self._probe).cures():
                cure = evolve(cure, scenario=release.scenario, plan=release.plan)
        return cure

    def explanation(self) -> Explanation[ShuntingScenario, ShuntingPlan]:
        """The cause and the cures as far as they are known."""
        found, cause = of_cures(self._cures.values(), self._probe.seconds), self._cause
        if self._are_pins_to_blame:
            pins = self._releases.conflict
            return evolve(
                found,
                conflict=tuple({p.train: p for p in pins if isinstance(p, Arrive | Depart)}),
                conflict_scenario=evolve(self._scenario, pins=pins),
                cause=self._releases.points(),
            )
        is_lost_anyway = bool(self._scenario.pins) and self._are_pins_to_blame is False
        points = (Point("There is no plan even without the pins."),) if is_lost_anyway else ()
        if cause is None or self._are_pins_to_blame is None:
            return evolve(found, cause=points)
        return evolve(
            found,
            lost_by=cause.lost_by,
            earliest=cause.is_earliest,
            conflict=cause.conflicting_trains,
            conflict_scenario=cause.excerpts.only(cause.conflict),
            cause=(*points, *cause.points()),
        )
