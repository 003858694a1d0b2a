"""What would give a site a plan. Each cure comes with a plan that has passed the replay.

A cure is one of the `easings`, of the least amount that is found to do. The first cure is
different: it is the night as the fallback has it, with late trains.
"""

from contextlib import suppress

from attrs import evolve

from sidings.cpmodels.runtime.control import Stopped
from sidings.explanations.amounts import keep_least, least_cures
from sidings.explanations.explanation import Cure, Explanation, of_cures
from sidings.explanations.probing import Prober
from sidings.scenarios.site import SitePlan, SiteScenario
from sidings.site.easings import easings
from sidings.site.giving_up import LATENESS_KEYS, as_cure, relaxed
from sidings.validators.site import validate


def explain(
    site: SiteScenario, probe: Prober[SiteScenario, SitePlan]
) -> Explanation[SiteScenario, SitePlan]:
    """Find the cures for a site that is proven to have no plan.

    Ctrl-C or the end of the time ends the work, and what is known by then is returned.
    """
    eased, others = relaxed(site), easings(site)
    cures: dict[str, Cure[SiteScenario, SitePlan]] = {}
    with suppress(KeyboardInterrupt, Stopped):
        for _ in probe.rounds():
            if eased != site and (answer := probe(eased, LATENESS_KEYS)).plan:
                verdict, is_least = validate(eased, answer.plan), answer.settles(LATENESS_KEYS)
                keep_least(cures, as_cure(site, eased, answer.plan, verdict, is_least))
                probe.has_cure = True
            for easing in others:
                # A site that just fails is seldom proven to, so no round waits for such a proof.
                for cure in least_cures(probe, *easing, is_patient=False):
                    # A later end can take a plan away, from a train left where it may not park.
                    is_sure = cure.code != "later-end" or cure.amount == 1
                    keep_least(cures, evolve(cure, least=cure.least and is_sure))
                    probe.has_cure = True
    return of_cures(cures.values(), probe.seconds)
