"""Tiny sites whose best plans are known, and jobs on which to try one bound by itself."""

from hypothesis import reject

from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.site.job import SiteJob
from sidings.cpmodels.site.prechecks import plain_reasons
from tests.site.oracle import Oracle, TooLarge
from tests.site.oracle_plans import plan_of
from tests.site.sites import some_rules, tiny_site

NO_HURRY = 3600


def known_case(chance, most_states=1_500):
    """A tiny site with any of the optional rules, and its best plan or None if it has none."""
    scenario = tiny_site(chance, some_rules(chance))
    try:
        best = Oracle(scenario).best(most_states)
    except TooLarge:
        reject()
    return scenario, best and plan_of(best.deeds)


def surveyed(scenario):
    """A job on which the prechecks and the survey have run."""
    job = SiteJob(scenario, Control(NO_HURRY))
    if reasons := plain_reasons(scenario, job.control):
        job.incumbent.refute(reasons)
    else:
        job.survey()
    return job
