"""What holds up the work at a site: closures, passing traffic, and trains waiting on a gateway."""

from collections.abc import Iterator
from typing import NamedTuple

from sidings.reports.time_axis import TimeAxis, day_clock
from sidings.scenarios.core.values import seconds
from sidings.scenarios.core.words import listed
from sidings.scenarios.site import Closure, Passing, SiteScenario
from sidings.sim.site import Step, Trace

CLOSED, PASSING = "closed", "passing traffic"


class Blockage(NamedTuple):
    """A closure or some passing traffic.

    Attributes:
        kind: `CLOSED` or `PASSING`.
        label: The name of the closed part, or of the traffic.
        parts: The parts that cannot be used.
        since: The second at which it begins.
        until: The second at which it ends.
        words: A sentence that says all this.
    """

    kind: str
    label: str
    parts: tuple[str, ...]
    since: int
    until: int
    words: str


def blockages(scenario: SiteScenario, axis: TimeAxis) -> list[Blockage]:
    """The closures and the passing traffic that touch a stretch of time."""
    records: list[Closure | Passing] = [*scenario.closures, *scenario.passing]
    records += scenario.recovery.closed if scenario.recovery else ()
    found = []
    for record in records:
        since, until = seconds(record.since), seconds(record.until)
        if not axis.touches(since, until):
            continue
        span = f"from {day_clock(since, scenario.date)} to {day_clock(until, scenario.date)}"
        if isinstance(record, Closure):
            words = f"{record.part} is closed {span}"
            found.append(Blockage(CLOSED, record.part, (record.part,), since, until, words))
        else:
            parts = tuple(dict.fromkeys(record.parts))
            words = f"{record.name} holds {listed(parts)} {span}"
            found.append(Blockage(PASSING, record.name, parts, since, until, words))
    return found


def gateway_waits(scenario: SiteScenario, trace: Trace) -> Iterator[tuple[Step, int | None]]:
    """Each step that brings a train onto a gateway where it then waits, and for how many seconds.

    Only a gateway that is no parking track counts, and only the time beyond what the train needs
    there. A train that is left there waits for None.
    """
    parts = scenario.part_named
    tracks = {g.track for g in scenario.gateways if g.waiting and not parts[g.track].parking}
    stays = {
        (visit.unit, visit.track, visit.since): visit
        for visits in trace.visits.values()
        for visit in visits
    }
    for step in trace.steps:
        if step.entering and step.entering.track in tracks:
            stay = stays[step.units[0], step.entering.track, step.until]
            if stay.until is None:
                yield step, None
            elif stay.until - stay.since > stay.needed:
                yield step, stay.until - stay.since - stay.needed
