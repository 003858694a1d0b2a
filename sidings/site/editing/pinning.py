"""Keep some trains on their tracks while the rest of a site's night is replanned.

A site has no rule for pins, and needs none. Each pin becomes a task of one second for each of its
units, which can be done only on its track and at its moment. That asks a little more than the pin
does, since a train does one thing at a time. So the plans that are found keep the pins, but nothing
that the search proves holds for them.
"""

from collections.abc import Sequence
from datetime import timedelta

from attrs import evolve, frozen

from sidings.scenarios.core.values import seconds
from sidings.scenarios.site import (
    Facility,
    Hours,
    Service,
    SitePlan,
    SiteScenario,
    Standing,
    Task,
    Train,
)
from sidings.scenarios.site.recovery import Recovery
from sidings.sim.site import Trace
from sidings.site.editing.stays import Stay, stay_at
from sidings.validators.site import spelled_out, validate

_SECOND = timedelta(seconds=1)


@frozen
class SitePin:
    """Some units are to stand on a track at a moment."""

    units: tuple[str, ...]
    track: str
    time: timedelta

    def is_kept(self, trace: Trace) -> bool:
        """Whether a replay has the units there. A moving train is on the track that it goes to."""
        now = seconds(self.time)
        return all(
            any(
                visit.track == self.track
                and visit.claimed <= now
                and (visit.until is None or now < visit.until)
                for visit in trace.visits.get(unit, ())
            )
            for unit in self.units
        )

    def holds(self, stay: Stay) -> bool:
        """Whether it says on which track some unit of a stay is to be during it."""
        now, since = seconds(self.time), stay.comes.time if stay.comes else 0
        is_during = since <= now and (stay.until is None or now < stay.until)
        return is_during and not set(self.units).isdisjoint(stay.units)


def pins_for(site: SiteScenario, trace: Trace, unit: str, time: timedelta) -> list[SitePin]:
    """The pin for a stay, at the middle of the longest time that its train stands idle.

    A stay that is past, or that lasts no time, needs none.
    """
    stay = stay_at(trace, unit, time)
    now = max(stay.since, seconds(site.recovery.at) if site.recovery else 0)
    if stay.until is not None and stay.until <= now:
        return []
    # Units that came with it may have been uncoupled, and have left before the moment.
    units = tuple(u for u in stay.units if SitePin((u,), stay.track, now * _SECOND).is_kept(trace))
    own = [s for s in trace.steps if s.until > now and not set(units).isdisjoint(s.units)]
    idle = []
    for step in own:
        idle.append((now, max(now, step.time)))
        now = max(now, step.until)
        if step.leaving:
            break
    else:
        idle.append((now, now + 120))
    since, until = max(idle, key=lambda span: span[1] - span[0])
    middle = (since + until) // 2
    return [SitePin(units, stay.track, max(since, middle - middle % 60) * _SECOND)]


class PinnedSite:
    """A site as a recovery whose best plans keep some pins, and are nearest to a given plan.

    Args:
        site: The site. If it is a recovery, its past stays as it is.
        plan: The plan to stay near. It need not be valid.
        pins: What to keep. None may be past.

    Attributes:
        scenario: What to solve.
    """

    def __init__(self, site: SiteScenario, plan: SitePlan, pins: Sequence[SitePin]) -> None:
        taken = {*site.facility_named, *(t.name for u in site.fleet.values() for t in u.tasks)}
        prefix = "pin "
        while any(name.startswith(prefix) for name in taken):
            prefix += "'"
        self._pins = {f"{prefix}{number}": pin for number, pin in enumerate(pins, 1)}
        services = (Service(p.time, p.units, name, name) for name, p in self._pins.items())
        trains = [self._with_tasks(train, ids) for train, ids in site.lineups]
        tasked = evolve(
            site,
            recovery=None,
            simple_shunting=False,
            standing=trains[: len(site.standing)],
            arrivals=trains[len(site.standing) :],
            facilities=[*site.facilities, *(_facility(*each) for each in self._pins.items())],
        )
        with_services = SitePlan(actions=[*plan.actions, *services])
        guide = spelled_out(with_services, validate(tasked, with_services)).actions
        recovery = evolve(site.recovery or Recovery(at=site.start), actions=guide)
        self.scenario = evolve(tasked, recovery=recovery)

    def real_plan(self, plan: SitePlan) -> SitePlan:
        """A plan for `scenario` as one for the site itself."""
        return SitePlan(
            actions=(
                a for a in plan.actions if not (isinstance(a, Service) and a.task in self._pins)
            )
        )

    def _with_tasks(self, train: Train | Standing, ids: Sequence[str]) -> Train | Standing:
        def tasks(unit: str) -> list[Task]:
            return [Task(name, _SECOND) for name, pin in self._pins.items() if unit in pin.units]

        pairs = zip(train.units, ids, strict=True)
        return evolve(train, units=[evolve(u, tasks=[*u.tasks, *tasks(name)]) for u, name in pairs])


def _facility(name: str, pin: SitePin) -> Facility:
    size = len(pin.units)
    hours = Hours(pin.time, pin.time + size * _SECOND)
    return Facility(name, tracks=[pin.track], tasks=[name], capacity=size, hours=[hours])
