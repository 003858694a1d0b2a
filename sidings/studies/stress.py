"""How a plan for a yard or a site stands up to delays.

This is a Monte Carlo study. Each night draws a delay for every arrival and move, and runs the plan
with them. The plan holds on a night if no train has to wait longer than the tolerance.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import timedelta
from random import Random
from typing import TYPE_CHECKING, Any, cast

from attrs import asdict, frozen

from sidings.api.solving import checked_seed, validate, whole
from sidings.cpmodels.runtime import interrupts
from sidings.scenarios.core import values
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.files import FilePath
from sidings.scenarios.core.kinds import Scenario
from sidings.scenarios.formats.tables import typed
from sidings.scenarios.formats.tables.cells import Reading, Renaming
from sidings.scenarios.shunting import ShuntingPlan, ShuntingScenario
from sidings.scenarios.shunting.delays import read_delays
from sidings.scenarios.site import SitePlan, SiteScenario
from sidings.validators.core.verdict import Violation

if TYPE_CHECKING:
    from sidings.studies.rehearsals import Rehearsal

DEFAULT_DELAYS, DEFAULT_MOVE_DELAYS, DEFAULT_TOLERANCE = "exponential:5", "exponential:0.5", "0:03"

_MOST_RUNS = 1_000_000
_MOST_SUSPECTS = 3
"""How many delays are tried as the cause of a failed night.

More blames more exactly, but each costs another run of the night.
"""
_Z = 1.959964  # 95 % of a normal distribution lies within so many standard deviations.


@frozen(kw_only=True)
class Lateness:
    """How one departure fared over all nights.

    Attributes:
        train: Its name.
        late: The share of nights on which it left later than the tolerance, or never.
        stuck: The share on which it could never leave as planned.
        mean: Its mean lateness in minutes, where it left; None if it never did.
        worst: The greatest such lateness.
    """

    train: str
    late: float
    stuck: float
    mean: float | None
    worst: float | None


@frozen(kw_only=True)
class Stress:
    """The outcome of `stress`.

    Attributes:
        runs: How many nights were run; fewer than asked for after Ctrl-C.
        held: On how many of them the plan held.
        departures: Each one's lateness, in time order.
        blame: For each arrival or move, the failed nights that it caused; the worst first.
        violations: The faults of an invalid plan, which holds on no night and is not run.
    """

    runs: int
    held: int
    departures: tuple[Lateness, ...] = ()
    blame: tuple[tuple[str, int], ...] = ()
    violations: tuple[Violation, ...] = ()

    @property
    def share(self) -> float:
        """The share of the nights on which the plan held, from 0 to 1."""
        return self.held / self.runs if self.runs else 0

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's 95 % confidence interval for the share."""
        if self.violations:
            return 0, 0
        variance = self.runs * self.share * (1 - self.share)
        centre, spread = self.held + _Z**2 / 2, _Z * math.sqrt(variance + _Z**2 / 4)
        low, high = ((centre + sign * spread) / (self.runs + _Z**2) for sign in (-1, 1))
        return max(0, min(low, self.share)), min(1, max(high, self.share))

    def to_dict(self) -> dict[str, Any]:
        """Return the outcome as plain JSON data, as `sidings stress --json` prints it."""
        return {
            "runs": self.runs,
            "held": self.held,
            "share": self.share,
            "interval": list(self.interval),
            "departures": list(map(asdict, self.departures)),
            "blame": [{"train": name, "nights": nights} for name, nights in self.blame],
            "violations": [violation.to_dict() for violation in self.violations],
        }


@interrupts.held()
def stress(
    scenario: ShuntingScenario | SiteScenario,
    plan: ShuntingPlan | SitePlan,
    *,
    runs: int = 1000,
    delays: FilePath = DEFAULT_DELAYS,
    move_delays: FilePath = DEFAULT_MOVE_DELAYS,
    tolerance: str | timedelta = DEFAULT_TOLERANCE,
    seed: int = 0,
    encoding: str | None = None,
    columns: Renaming | None = None,
    sheets: Renaming | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Stress:
    """Run a plan on many nights with random delays. Ctrl-C keeps the nights so far.

    Args:
        scenario: A shunting scenario or a site.
        plan: Its plan.
        runs: How many nights.
        delays: Of arrivals: `none`, a distribution with minutes, or the path of a table.
        move_delays: How much longer moves take, given in the same way.
        tolerance: The plan holds if no train has to wait longer than this.
        seed: Chooses the nights. A train gets the same delays under every plan.
        encoding: The code page of tables that are not Unicode.
        columns: For the tables, as in `import_tables`.
        sheets: For the tables, as in `import_tables`.
        progress: Called with the nights done and the nights in all.

    Returns:
        How often the plan holds, how late each departure is, and which delays are to blame.

    Raises:
        InputError: The scenario is of another kind, or an argument or a table of delays is wrong.
    """
    if not isinstance(scenario, ShuntingScenario | SiteScenario):
        raise InputError("only a shunting scenario or a site can be stressed; give one")
    runs, seed = whole(runs, "runs", 1, _MOST_RUNS), checked_seed(seed)
    allowed = values.seconds(typed.period(tolerance, "tolerance"))
    reading = Reading(encoding, columns=columns, sheets=sheets)
    arrivals = [train.name for train in scenario.arrivals]
    arriving = read_delays(delays, "delays", arrivals, reading)
    moving = read_delays(move_delays, "move_delays", (), reading)
    verdict = validate(cast("Scenario", scenario), plan)
    if not verdict.valid:
        return Stress(runs=runs, held=0, violations=verdict.violations)
    from sidings.studies import rehearsals  # It would slow the start of every other command.

    if isinstance(scenario, SiteScenario):
        rehearsal = rehearsals.of_site(scenario, verdict.trace)
    else:
        rehearsal = rehearsals.of_yard(scenario, verdict.trace)
    tally = _Tally(rehearsal, allowed)
    with suppress(KeyboardInterrupt):
        for run in range(runs):
            chance = Random(f"{seed}/{run}")
            late = {("arrive", name): arriving(chance, name) for name in arrivals}
            tally.add(
                [
                    moving(chance, "") if action == "move" else late.get((action, name), 0)
                    for name, action, _ in rehearsal.stages
                ]
            )
            if progress is not None:
                with interrupts.allowed():
                    progress(run + 1, runs)
            if interrupts.requested():
                break
    return tally.result()


class _Tally:
    """Runs nights and counts what happens. `allowed` is the tolerance in seconds."""

    def __init__(self, rehearsal: "Rehearsal", allowed: int) -> None:
        self._steps, self._run, self._allowed = rehearsal.stages, rehearsal.run, allowed
        actions = [step.action for step in self._steps]
        self._trains = [n for n, action in enumerate(actions) if action in ("arrive", "depart")]
        self._waits = {n: Counter[float]() for n in self._trains if actions[n] == "depart"}
        self._blame = Counter[str]()
        self._runs = 0

    def add(self, delays: Sequence[int]) -> None:
        """Run one night, with a delay in seconds for each step of the plan."""
        waits = self._run(delays)
        failed = next((number for number in self._trains if waits[number] > self._allowed), None)
        if failed is not None:
            self._blame[self._steps[self._culprit(delays, failed)].name] += 1
        self._runs += 1
        for number, own in self._waits.items():
            own[waits[number]] += 1

    def result(self) -> Stress:
        """The figures for the nights so far."""
        return Stress(
            runs=self._runs,
            held=self._runs - self._blame.total(),
            departures=tuple(map(self._lateness, self._waits)) if self._runs else (),
            blame=tuple(self._blame.most_common()),
        )

    def _culprit(self, delays: Sequence[int], failed: int) -> int:
        """The step whose punctuality would have saved the first train that failed.

        Those on the tracks that feed that train are tried first, and of them the most delayed.
        """
        tracks: set[str] = set()
        near = set()
        for number in range(failed, -1, -1):
            own = set(self._steps[number].tracks)
            if number == failed or own & tracks:
                tracks |= own
                near.add(number)
        suspects = sorted(
            range(len(delays)), key=lambda n: (not delays[n], n not in near, -abs(delays[n]))
        )
        for number in suspects[:_MOST_SUSPECTS]:
            punctual = [*delays[:number], 0, *delays[number + 1 :]]
            if self._run(punctual)[failed] <= self._allowed:
                return number
        return suspects[0]

    def _lateness(self, number: int) -> Lateness:
        waits = self._waits[number]
        left = Counter({wait: nights for wait, nights in waits.items() if wait < math.inf})
        total = sum(wait * nights for wait, nights in left.items())
        return Lateness(
            train=self._steps[number].name,
            late=sum(nights for wait, nights in waits.items() if wait > self._allowed) / self._runs,
            stuck=waits[math.inf] / self._runs,
            mean=round(total / left.total() / 60, 2) if left else None,
            worst=round(max(left) / 60, 2) if left else None,
        )
