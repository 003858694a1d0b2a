"""Check that no train uses a part while it is closed, or held by passing traffic."""

from bisect import bisect_right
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
    """The closures and the passing traffic of each part, ready to be looked up by time."""

    def __init__(self, scenario: SiteScenario) -> None:
        uses: list[tuple[str, Closure | Passing]] = [(ban.part, ban) for ban in scenario.closures]
        uses += [(name, traffic) for traffic in scenario.passing for name in traffic.parts]
        self._lists: dict[tuple[str, Code], list[Closure | Passing]] = defaultdict(list)
        for name, ban in sorted(uses, key=lambda use: use[1].since):
            own = self._lists[name, _code(ban)]
            # One that lies within another forbids nothing more. So the ends are in order too.
            if not own or ban.until > own[-1].until:
                own.append(ban)

    def during(self, part: str, since: int, until: int | None) -> Iterator[Closure | Passing]:
        """The first closure, and the first traffic, that forbid using a part between two seconds.

        With no `until`, the use is for good.
        """
        for code in (Code.PART_CLOSED, Code.PASSING_TRAFFIC):
            own = self._lists.get((part, code), [])
            index = bisect_right(own, since, key=lambda ban: seconds(ban.until))
            if index < len(own) and (until is None or until > seconds(own[index].since)):
                yield own[index]


def _code(ban: Closure | Passing) -> Code:
    return Code.PART_CLOSED if isinstance(ban, Closure) else Code.PASSING_TRAFFIC


def _which(scenario: SiteScenario, ban: Closure | Passing) -> str:
    """Why a part cannot be used, such as "which is closed from 01:00 to 02:00"."""
    state = "closed" if isinstance(ban, Closure) else f"held by {ban.name}"
    return f"which is {state} from {scenario.when(ban.since)} to {scenario.when(ban.until)}"
