"""Add closures, staff and lateness to a played night, in such a way that its plan stays valid.

Most of what is added fits the plan to the second, so that a planner is tried at the rules' limits.
"""

from collections.abc import Collection, Iterator, Sequence
from datetime import timedelta
from itertools import permutations
from random import Random

from attrs import Factory, define, evolve

from sidings.scenarios import site
from sidings.scenarios.core.values import seconds
from sidings.scenarios.site import SitePlan, SiteScenario
from sidings.scenarios.site.staff import DRIVE
from sidings.sim.site import Trace, durations, replay
from sidings.testing.cases import Case

SiteCase = Case[SiteScenario, SitePlan]

Span = tuple[int, int]
"""A time from one second to another."""

_SKILLS = ("mop", "fit", DRIVE)
"""What a task may ask of its staff."""


def with_depot_rules(chance: Random, case: SiteCase, features: Collection[str]) -> SiteCase:
    """The case with those of the rules that its features ask for."""
    for feature, add in (
        ("closures", _with_closures),
        ("passing", _with_passing),
        ("staff", _with_staff),
        ("optional", _with_optional_tasks),
        ("late", _with_lateness),
    ):
        if feature in features:
            case = add(chance, case)
    return case


def _at(second: int) -> timedelta:
    return timedelta(seconds=second)


def _with_closures(chance: Random, case: SiteCase) -> SiteCase:
    """Close a few parts, each at a time when the plan does not use it."""
    scenario, trace = case.scenario, replay(*case)
    names = [chance.choice(scenario.parts).name for _ in range(chance.randint(1, 3))]
    closures = [
        site.Closure(name, *map(_at, span))
        for name in names
        if (span := _unused_span(chance, scenario, trace, [name]))
    ]
    return Case(evolve(scenario, closures=closures), case.plan)


def _with_passing(chance: Random, case: SiteCase) -> SiteCase:
    """Let other traffic hold a part and a neighbour, at a time when the plan uses neither."""
    scenario, trace, passing = case.scenario, replay(*case), []
    for number in range(1, chance.randint(1, 2) + 1):
        part = chance.choice(scenario.parts)
        names = [part.name, *(*part.a, *part.b)[:1]]
        if span := _unused_span(chance, scenario, trace, names):
            passing.append(site.Passing(f"goods{number}", names, *map(_at, span)))
    return Case(evolve(scenario, passing=passing), case.plan)


def _unused_span(
    chance: Random, scenario: SiteScenario, trace: Trace, names: Sequence[str]
) -> Span | None:
    """Draw a time in which no train uses any of some parts; None if there is no such time."""
    last = max((step.until for step in trace.steps), default=0) + 2 * seconds(scenario.track_time)
    uses = [(step.time, step.holds[n]) for step in trace.steps for n in names if n in step.holds]
    uses += [
        (visit.claimed, last if visit.until is None else visit.until)
        for visits in trace.visits.values()
        for visit in visits
        if visit.track in names
    ]
    gaps, free = [], 0
    for since, until in sorted([*uses, (last, last)]):
        if since > free:
            gaps.append((free, since))
        free = max(free, until)
    if not gaps:
        return None
    since, until = chance.choice(gaps)
    middle = (since + until) // 2
    return chance.choice(((since, until), (since, middle + 1), (middle, until)))


@define
class _Hand:
    """A person whose duties are still being dealt, with the track on which the last one ends."""

    name: str
    skills: list[str] = Factory(list)
    duties: list[Span] = Factory(list)
    track: str = ""


class _Roster:
    """Deals the duties in time order, and takes on a new person when nobody can be there."""

    def __init__(self, scenario: SiteScenario) -> None:
        self._scenario = scenario
        self.hands: list[_Hand] = []

    def deal(self, skill: str, span: Span, origin: str, destination: str) -> str:
        """Give a duty to the first person who can be there, and return that person's name."""
        hand = next(self._within_reach(origin, span[0]), None)
        if hand is None:
            self.hands.append(hand := _Hand(f"person{len(self.hands) + 1}"))
        hand.skills += [skill] * (skill not in hand.skills)
        hand.duties.append(span)
        hand.track = destination
        return hand.name

    def _within_reach(self, track: str, time: int) -> Iterator[_Hand]:
        for hand in self.hands:
            if hand.duties[-1][1] + durations.walking(self._scenario, hand.track, track) <= time:
                yield hand


def _with_staff(chance: Random, case: SiteCase) -> SiteCase:
    """Draw walking times and the skills of tasks, and take on as many people as the plan needs."""
    scenario, tick = case.scenario, case.scenario.track_time
    ways = list(permutations((track.name for track in scenario.tracks), 2))
    listed = dict.fromkeys(chance.choice(ways) for _ in range(chance.randint(0, 2)) if ways)
    scenario = evolve(
        scenario,
        walking_time=tick * chance.choice((0, 1, 3)),
        walks=[site.Walk(*way, tick * chance.choice((0, 2, 5))) for way in listed],
    )
    tasks = {unit.id: list(unit.tasks) for unit in scenario.fleet.values()}
    roster, actions = _Roster(scenario), []
    for step in replay(*case).steps:
        action, span = step.action, (step.time, step.until)
        if isinstance(action, site.Move):
            driver = roster.deal(DRIVE, span, action.route[0], action.route[-1])
            action = evolve(action, driver=driver)
        elif isinstance(action, site.Service):
            skills = [chance.choice(_SKILLS) for _ in range(chance.choice((1, 1, 0, 2)))]
            (unit,), track, name = action.units, step.tracks[0], action.task
            tasks[unit] = [evolve(t, skills=skills) if t.name == name else t for t in tasks[unit]]
            action = evolve(action, staff=[roster.deal(s, span, track, track) for s in skills])
        actions.append(action)
    staff = [
        site.Person(hand.name, skills=hand.skills, shifts=_shifts(chance, hand.duties))
        for hand in roster.hands
    ]
    scenario = evolve(_with_tasks(scenario, tasks), staff=staff or [site.Person("person1")])
    return Case(scenario, SitePlan(actions=actions))


def _shifts(chance: Random, duties: Sequence[Span]) -> list[site.Hours]:
    """Draw up to two shifts that only just cover some duties. None means always at work."""
    if not chance.randint(0, 2):
        return []
    cut = chance.randint(0, len(duties) - 1)
    runs = filter(None, (duties[:cut], duties[cut:]))
    return [site.Hours(_at(run[0][0]), _at(run[-1][1])) for run in runs]


def _with_optional_tasks(chance: Random, case: SiteCase) -> SiteCase:
    """Make some of the tasks optional, and add optional ones that the plan leaves undone."""
    tasks = {
        unit.id: [evolve(task, optional=bool(chance.randint(0, 1))) for task in unit.tasks]
        + _further_task(chance, case.scenario, unit.tasks, optional=True)
        for unit in case.scenario.fleet.values()
    }
    return Case(_with_tasks(case.scenario, tasks), case.plan)


def _further_task(
    chance: Random, scenario: SiteScenario, own: Sequence[site.Task], optional: bool
) -> list[site.Task]:
    """Now and then, a task that a facility offers and that a unit does not have yet."""
    offered = {name for facility in scenario.facilities for name in facility.tasks}
    names = sorted(offered - {task.name for task in own})
    if not names or chance.randint(0, 2) < 2:
        return []
    time = scenario.track_time * chance.randint(1, 4)
    return [site.Task(chance.choice(names), time, optional=optional)]


def _with_lateness(chance: Random, case: SiteCase) -> SiteCase:
    """Timetable some trains earlier than the plan has them, and add tasks that it leaves undone."""
    scenario, tick = case.scenario, case.scenario.track_time
    played = {train.name: train.time for train in (*scenario.arrivals, *scenario.departures)}
    due = {
        name: max(scenario.start, time - chance.choice((_at(0), _at(0), _at(1), tick, 4 * tick)))
        for name, time in played.items()
    }
    tasks = {
        unit.id: [*unit.tasks, *_further_task(chance, scenario, unit.tasks, optional=False)]
        for unit in scenario.fleet.values()
    }
    scenario = evolve(
        scenario,
        allow_late=True,
        arrivals=[evolve(train, time=due[train.name]) for train in scenario.arrivals],
        departures=[evolve(train, time=due[train.name]) for train in scenario.departures],
    )
    if scenario.end is not None and due != played and chance.randint(0, 1):
        end = max(due.values())
        scenario = evolve(scenario, end=end, overtime=scenario.end - end)
    actions = [
        evolve(action, time=played[action.train])
        if isinstance(action, site.Arrive | site.Depart)
        else action
        for action in case.plan.actions
    ]
    return Case(_with_tasks(scenario, tasks), SitePlan(actions=actions))


def _with_tasks(scenario: SiteScenario, tasks: dict[str, list[site.Task]]) -> SiteScenario:
    """The scenario in which each unit has the tasks that are listed under its id."""

    def units(train: site.Train | site.Standing) -> list[site.Unit]:
        return [evolve(unit, tasks=tasks[str(unit.id)]) for unit in train.units]

    return evolve(
        scenario,
        standing=[evolve(train, units=units(train)) for train in scenario.standing],
        arrivals=[evolve(train, units=units(train)) for train in scenario.arrivals],
    )
