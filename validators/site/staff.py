"""Check that moves and services have the people they need, and that those can be there."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import combinations
from typing import NamedTuple

from sidings.scenarios.core.values import seconds
from sidings.scenarios.core.words import listed
from sidings.scenarios.site import Action, Move, Person, Service, SiteScenario
from sidings.scenarios.site.staff import DRIVE
from sidings.sim.site import Step, Trace, durations
from sidings.validators.core.particulars import Duty
from sidings.validators.core.verdict import Faults
from sidings.validators.site.faults import Code, lasting, step_fault, until


class _Turn(NamedTuple):
    """One step in a person's night, with the step that the person comes from and that walk."""

    step: Step
    previous: Step | None
    walk: int


def crew_faults(scenario: SiteScenario, step: Step) -> Faults:
    """A move without a driver who may drive, or a service without the people for its task."""
    action, names = step.action, crew(step.action)
    if unknown := [name for name in names if name not in scenario.person_named]:
        yield step_fault(Code.UNKNOWN_STAFF, step, f"names {listed(unknown)}, not on the staff")
        return
    people = [scenario.person_named[name] for name in names]
    if scenario.staff and isinstance(action, Move):
        if not people:
            yield step_fault(Code.NO_DRIVER, step, "has no driver")
        elif DRIVE not in people[0].skills:
            words = f"is given to {people[0].name}, who lacks the skill {DRIVE}"
            yield step_fault(Code.NOT_A_DRIVER, step, words)
    elif scenario.staff and isinstance(action, Service):
        tasks = (task for unit in step.units for task in scenario.fleet[unit].tasks)
        for skills in dict.fromkeys(task.skills for task in tasks if task.name == action.task):
            if not _can_share_out(skills, people):
                has = listed(f"{each.name} ({', '.join(each.skills)})" for each in people)
                words = f"needs one person each for {listed(skills)}, but has {has or 'nobody'}"
                yield step_fault(Code.SHORT_OF_STAFF, step, words)


def duty_faults(scenario: SiteScenario, trace: Trace) -> Faults:
    """Duties outside a person's shifts, or too soon after the person's last one."""
    for name, steps in _steps_by_person(scenario, trace).items():
        shifts = scenario.person_named[name].shifts
        for step, previous, walk in _turns(scenario, steps):
            who = f"needs {name}, who"
            if shifts and not any(
                seconds(shift.since) <= step.time and step.until <= seconds(shift.until)
                for shift in shifts
            ):
                spans = (f"{scenario.when(s.since)} to {scenario.when(s.until)}" for s in shifts)
                yield step_fault(Code.OFF_SHIFT, step, f"{who} works only {listed(spans)}")
            if previous is None:
                continue
            if step.time < previous.until:
                yield step_fault(Code.STAFF_BUSY, step, f"{who} has {until(scenario, previous)}")
            elif step.time < previous.until + walk:
                way = f"from {_places(previous)[1]} to {_places(step)[0]}"
                words = f"{who} has {lasting(step.time - previous.until)} to walk {way}"
                yield step_fault(Code.WALK_TOO_FAST, step, f"{words}, and needs {lasting(walk)}")


def duty_lists(scenario: SiteScenario, trace: Trace) -> dict[str, tuple[Duty, ...]]:
    """By the name of each member of staff, that person's duties in time order."""
    return {
        name: tuple(map(_duty, _turns(scenario, steps)))
        for name, steps in _steps_by_person(scenario, trace).items()
    }


def _duty(turn: _Turn) -> Duty:
    step = turn.step
    what = step.action.task if isinstance(step.action, Service) else DRIVE
    time, end, walk = (timedelta(seconds=each) for each in (step.time, step.until, turn.walk))
    return Duty(time, end, *_places(step), what, step.action.units or (), walk)


def crew(action: Action) -> tuple[str, ...]:
    """The names of the people that the plan gives an action."""
    if isinstance(action, Move) and action.driver:
        return (action.driver,)
    return action.staff if isinstance(action, Service) else ()


def _can_share_out(skills: Sequence[str], people: Sequence[Person]) -> bool:
    """Whether each entry of `skills` can be given to a different person who has that skill.

    By Hall's theorem it can, unless some of the skills are asked for more often than there are
    people who have any of them.
    """
    kinds = set(skills)
    groups = (set(group) for size in range(len(kinds)) for group in combinations(kinds, size + 1))
    return all(
        sum(skill in group for skill in skills) <= sum(bool(group & set(p.skills)) for p in people)
        for group in groups
    )


def _steps_by_person(scenario: SiteScenario, trace: Trace) -> dict[str, list[Step]]:
    """Each person's steps in time order. A step whose units are not at the site is left out."""
    steps: dict[str, list[Step]] = {person.name: [] for person in scenario.staff}
    for step in trace.steps:
        for name in crew(step.action):
            if name in steps and step.units:
                steps[name].append(step)
    return steps


def _turns(scenario: SiteScenario, steps: Sequence[Step]) -> Iterator[_Turn]:
    """A person's steps, each with the earlier one that ends last."""
    previous = None
    for step in steps:
        walk = (
            durations.walking(scenario, _places(previous)[1], _places(step)[0]) if previous else 0
        )
        yield _Turn(step, previous, walk)
        if previous is None or step.until > previous.until:
            previous = step


def _places(step: Step) -> tuple[str, str]:
    """The tracks on which a move or a service begins and ends."""
    if isinstance(step.action, Move):
        return step.action.route[0], step.action.route[-1]
    return step.tracks[0], step.tracks[0]
