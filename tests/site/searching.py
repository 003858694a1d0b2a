"""Run the compiled search by itself, and hold each plan that it finds against the replay."""

import sidings
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.site.job import SiteJob
from sidings.cpmodels.site.search import Compiled
from sidings.cpmodels.site.terms import Terms

NO_TERMS = Terms()


def plans_found(scenario, seeds=1, turns=4, work=30_000, terms=NO_TERMS):
    """Yield each plan that some short searches find. A site that is refuted at once has none."""
    job = SiteJob(scenario, Control(600))
    if not scenario.fleet or (survey := job.survey()) is None:
        return
    compiled = Compiled(survey, terms, job)
    for own in filter(None, map(compiled.begin, range(seeds))):
        for _ in range(turns):
            if own.run(work, [0] * 6):
                yield compiled.best_plan(own)


def objectives_found(scenario, **options):
    """Return the objective of each plan found, as a tuple. Every plan must be valid."""
    verdicts = [sidings.validate(scenario, plan) for plan in plans_found(scenario, **options)]
    assert [fault for verdict in verdicts for fault in verdict.violations] == []
    return [tuple(verdict.objective.values()) for verdict in verdicts]
