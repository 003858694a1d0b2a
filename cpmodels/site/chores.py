"""Group the tasks of a site's units into chores, which is how the compiled search sees them.

One service can do a task for several units, if its staff suit them all. A chore is all the tasks
that have one name, need the same people, and are all required or all optional.
"""

from collections import Counter
from typing import NamedTuple

from sidings.cpmodels.site.problem import Problem
from sidings.scenarios.core.values import seconds
from sidings.scenarios.site import Task
from sidings.scenarios.site.staff import DRIVE


class Chore(NamedTuple):
    """Tasks that one service can do together.

    Attributes:
        name: Their name.
        is_optional: Whether they are optional.
        skills: One for each person that they need, in alphabetical order. Without staff, none.
    """

    name: str
    is_optional: bool
    skills: tuple[str, ...]


class Chores:
    """The chores of one problem.

    Attributes:
        listed: Each chore, by its number.
        of_unit: For each unit, the seconds that it needs by the number of each of its chores.
        skills: The number of each skill that a duty can need. Driving is 0.
    """

    def __init__(self, problem: Problem) -> None:
        self._scenario = scenario = problem.scenario
        tasks = [scenario.fleet[unit].tasks for unit in problem.ids]
        chores = {task: self._chore(task) for own in tasks for task in own}
        if scenario.simple_shunting:
            # A service must then be for all units of its train that have a task of its name.
            merged: dict[str, Chore] = {}
            for chore in chores.values():
                merged[chore.name] = _covering(chore, merged.get(chore.name, chore))
            chores = {task: merged[task.name] for task in chores}
        self.listed = sorted(set(chores.values()))
        numbers = {chore: number for number, chore in enumerate(self.listed)}
        self.of_unit = [{numbers[chores[t]]: seconds(t.time) for t in own} for own in tasks]
        skills = dict.fromkeys([DRIVE, *(skill for each in self.listed for skill in each.skills)])
        self.skills = {skill: number for number, skill in enumerate(skills)}

    def _chore(self, task: Task) -> Chore:
        skills = tuple(sorted(task.skills)) if self._scenario.staff else ()
        return Chore(task.name, task.optional, skills)


def _covering(one: Chore, other: Chore) -> Chore:
    """A chore whose people can do two chores of one name. It is optional only if both are."""
    skills = Counter(one.skills) | Counter(other.skills)
    return Chore(one.name, one.is_optional and other.is_optional, tuple(sorted(skills.elements())))
