"""Check that no train uses a part while it is closed, or held by passing traffic."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta

from sidings.scenarios.core.values import seconds
from sidings.scenarios.site import Closure, Move, Passing, SiteScenario
from sidings.sim.site import Trace
from sidings.validators.core.verdict import Faults, fault
from sidings.validators.site.faults import Code, coupled, step_fault


def closure_faults(scenario: SiteScenario, trace: Trace) -> Faults:
    """Moves over parts that cannot be used then, and trains that are on such tracks."""
    bans = _Bans(scenario)
    for step in trace.steps:
        if not isinstance(step.action, Move):
            continue
        # The train is on its last track while it holds that, which is checked below.
        passed = ((name, end) for name, end in step.holds.items() if name != step.action.route[-1])
        met = [(ban, name) for name, end in passed for ban in bans.during(name, step.time, end)]
        # Each closure or passing train is reported once, for the first part at which it is met.
        for ban, name in dict(reversed(met)).items():
            yield step_fault(_code(ban), step, f"needs {name}, {_which(scenario, ban)}", name)
    # Units with the same stay are reported together, as one train.
    stays: dict[tuple[str, int, int | None], list[str]] = defaultdict(list)
    for visit in (visit for visits in trace.visits.values() for visit in visits):
        stays[visit.track, visit.claimed, visit.until].append(visit.unit)
    for (track, since, until), units in stays.items():
        for ban in bans.during(track, since, until):
            stay = "is left" if until is None else "is"
            words = f"{coupled(units)} {stay} on {track}, {_which(scenario, ban)}"
            time = max(timedelta(seconds=since), ban.since)
            yield fault(_code(ban), words, time, track=track, units=units)


class _Bans:
    """The closures and the passing traffic of each part."""

    def __init__(self, scenario: SiteScenario) -> None:
        self._of_part: dict[str, list[Closure | Passing]] = defaultdict(list)
        for closure in scenario.closures:
            self._of_part[closure.part].append(closure)
        for traffic in scenario.passing:
            for name in set(traffic.parts):
                self._of_part[name].append(traffic)

    def during(self, part: str, since: int, until: int | None) -> Iterator[Closure | Passing]:
        """Those that forbid using a part between two seconds. With no end, the use is for good."""
        for ban in self._of_part[part]:
            if since < seconds(ban.until) and (until is None or until > seconds(ban.since)):
                yield ban


def _code(ban: Closure | Passing) -> Code:
    return Code.PART_CLOSED if isinstance(ban, Closure) else Code.PASSING_TRAFFIC


def _which(scenario: SiteScenario, ban: Closure | Passing) -> str:
    """Why a part cannot be used, such as "which is closed from 01:00 to 02:00"."""
    state = "closed" if isinstance(ban, Closure) else f"held by {ban.name}"
    return f"which is {state} from {scenario.when(ban.since)} to {scenario.when(ban.until)}"
