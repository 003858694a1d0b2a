"""Give the rest of a night to the compiled search, with the old plan as its guide.

What is under way at the moment is put into terms that the search knows. The route of a running move
is closed, a place at a facility opens when its service ends, and a train pauses while it is busy.
"""

from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta

from attrs import evolve

from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.portfolio import Task
from sidings.cpmodels.site.job import SiteJob
from sidings.cpmodels.site.problem import Problem
from sidings.cpmodels.site.search import search
from sidings.cpmodels.site.survey import Survey, surveyed
from sidings.cpmodels.site.terms import Pause, Terms
from sidings.scenarios.core.values import seconds
from sidings.scenarios.site import Action, Closure, Facility, Hours, Move, Service, SitePlan
from sidings.scenarios.site.layout import hours_without
from sidings.sim.site import Coupled, Step, durations
from sidings.site.replan.rest import Rest, allows_standing

_SECOND = timedelta(seconds=1)


def guided_tasks(rest: Rest, control: Control, offer: Callable[[SitePlan], None]) -> list[Task]:
    """A search for each core, which calls `offer` with ever better plans for the rest."""
    job = _GuidedJob(rest, control, offer)
    terms = Terms(
        guide=SitePlan(actions=job.places.in_guide(rest.recovery.future)),
        pauses={train[0]: _pause(rest, train) for train in rest.trains},
        duties=_duties(rest),
        grounded=rest.recovery.failed,
        barred=rest.closed(are_empty=False),
    )
    return [Task(search(job, n, terms), name="local search") for n in range(control.workers)]


class _GuidedJob(SiteJob):
    """Hands the plans of the compiled search on, and proves nothing."""

    def __init__(self, rest: Rest, control: Control, offer: Callable[[SitePlan], None]) -> None:
        self.places = _Places(rest)
        site = rest.site()
        closures = [*site.closures, *_held_parts(rest)]
        super().__init__(evolve(site, closures=closures, facilities=self.places.all), control)
        self._rest, self._offer = rest, offer

    def offer(self, plan: SitePlan) -> None:
        """Hand on a plan, with the real names of its facilities."""
        self._offer(SitePlan(actions=map(self.places.as_named, plan.actions)))

    def _survey(self) -> Survey | None:
        """A survey takes standing trains to be at rest, so it is made where they may all park."""
        found = surveyed(Problem(self._rest.at_ease(self.scenario), self.control), self.control)
        if not isinstance(found, Survey):
            return None
        return evolve(found, problem=Problem(self.scenario, self.control, found.problem.network))


def _held_parts(rest: Rest) -> Iterator[Closure]:
    """The parts that running moves have yet to give up, but for the tracks that they go to."""
    at = rest.recovery.at
    for step in rest.running:
        for name, until in step.holds.items():
            if until > seconds(at) and step.entering and name != step.entering.track:
                yield Closure(name, at, until * _SECOND)


def _duties(rest: Rest) -> dict[str, tuple[str, timedelta]]:
    """By person, the track and the time at which the last duty that has begun ends."""
    lasts = {name: duties[-1] for name, duties in rest.past.duties.items() if duties}
    return {name: (duty.destination, duty.until) for name, duty in lasts.items()}


def _pause(rest: Rest, train: Coupled) -> Pause:
    """How a train has come to stand, and until when it is busy."""
    visits = [rest.past.trace.visits[unit][-1] for unit in train]
    last = max(visits, key=lambda visit: (visit.came_by is not None, visit.since))
    busy = (step.until for step in rest.running if not set(train).isdisjoint(_involved(step)))
    since, ready = last.since, max([seconds(rest.recovery.at), *busy])
    reversal = durations.reversing(rest.whole, train)
    # Units that came by the other end have to stand for their reversal too.
    others = (visit for visit in visits if visit.came_by not in (None, last.came_by))
    ready = max([ready, *(visit.since + reversal for visit in others)])
    if last.needed and not allows_standing(rest.whole, last.track):
        # The services that it has had allow a longer stay, as if it had come so much later. But
        # it may have reversed meanwhile, and be due to leave sooner.
        moves = (a for a in rest.recovery.future if isinstance(a, Move) and train[0] in a.units)
        since += last.needed
        move, track = next(moves, None), rest.whole.part_named[last.track]
        if move and move.route[0] == track.name and track.end_at(move.route[1]) == last.came_by:
            since = max(last.since, min(since, seconds(move.time) - reversal))
    return Pause(last.came_by, since * _SECOND, ready * _SECOND)


def _involved(step: Step) -> list[str]:
    """The units that a step keeps busy: all of each train that it concerns."""
    return [unit for train in step.trains for unit in train]


class _Places:
    """The facilities. Each place that is in use becomes a facility that opens when it is free.

    Attributes:
        all: The facilities for the search.
    """

    def __init__(self, rest: Rest) -> None:
        self.all: list[Facility] = []
        self._real_names: dict[str, str] = {}
        self._free_from: dict[str, timedelta] = {}
        running = [step.action for step in rest.running if isinstance(step.action, Service)]
        for facility in rest.whole.facilities:
            ends = [each.until or each.time for each in running if each.facility == facility.name]
            if len(ends) < facility.capacity:
                self.all.append(evolve(facility, capacity=facility.capacity - len(ends)))
            for end in ends:
                name = f"place {len(self.all)}"
                while name in rest.whole.facility_named:
                    name += "'"
                self._real_names[name], self._free_from[name] = facility.name, end
                hours = hours_without(facility.hours, Hours(timedelta(0), end))
                tasks = facility.tasks if hours else ()
                self.all.append(evolve(facility, name=name, capacity=1, hours=hours, tasks=tasks))

    def in_guide(self, actions: Sequence[Action]) -> Iterator[Action]:
        """The old plan's actions. A service takes a place that was in use, if that is free."""
        free_from = dict(self._free_from)
        for action in actions:
            if isinstance(action, Service):
                own = (name for name, real in self._real_names.items() if real == action.facility)
                if name := next((name for name in own if free_from[name] <= action.time), None):
                    free_from[name] = action.until or action.time
                    yield evolve(action, facility=name)
                    continue
            yield action

    def as_named(self, action: Action) -> Action:
        """An action of the search's plan, with the real name of its facility."""
        if isinstance(action, Service) and action.facility in self._real_names:
            return evolve(action, facility=self._real_names[action.facility])
        return action
