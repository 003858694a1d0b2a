"""A valid plan for a yard or a site, in the one form in which `stress` runs it with delays."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from sidings.scenarios.shunting import ShuntingScenario
from sidings.scenarios.site import Arrive, Depart, SiteScenario
from sidings.sim import shunting, site
from sidings.sim.shunting import delayed as yards
from sidings.sim.site import delayed as sites
from sidings.validators.shunting.faults import subject as subject_in_yard
from sidings.validators.site.faults import subject as subject_at_site


class Stage(NamedTuple):
    """One step of a plan.

    Attributes:
        name: The name of its train if it arrives or departs, and otherwise the step in words.
        action: Its action, such as "arrive", "move" or "depart".
        tracks: The tracks that it enters or leaves.
    """

    name: str
    action: str
    tracks: Collection[str]


class Rehearsal(NamedTuple):
    """A plan that is ready to be run on many nights.

    Attributes:
        stages: Its steps, in the order in which they begin.
        run: From the delay of each step to how long each has to wait, in seconds. The wait of a
            step that can never happen is infinite.
    """

    stages: Sequence[Stage]
    run: Callable[[Sequence[float]], Sequence[float]]


def of_yard(scenario: ShuntingScenario, trace: shunting.Trace) -> Rehearsal:
    """The rehearsal of the plan that left this trace in a yard."""
    stages = [
        Stage(subject_in_yard(step), step.kind, {p.track for p in (step.leaves, step.enters) if p})
        for step in trace.steps
    ]
    return Rehearsal(stages, yards.DelayedReplay(scenario, trace).run)


def of_site(scenario: SiteScenario, trace: site.Trace) -> Rehearsal:
    """The rehearsal of the plan that left this trace at a site."""

    def stage(step: site.Step) -> Stage:
        action = step.action
        name = action.train if isinstance(action, Arrive | Depart) else subject_at_site(step)
        return Stage(name, action.action, sites.tracks_used(scenario, step))

    return Rehearsal(list(map(stage, trace.steps)), sites.DelayedReplay(scenario, trace).run)
