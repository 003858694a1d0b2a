"""What would give a site a punctual plan: each of the `easings`, of the least amount found to do.

Each cure comes with a plan that has passed the replay. `solve` adds the fallback as one more cure.
"""

from contextlib import suppress

from attrs import evolve

from sidings.cpmodels.runtime.control import Stopped
from sidings.explanations.amounts import keep_least, least_cures
from sidings.explanations.explanation import Cure, Explanation, of_cures
from sidings.explanations.probing import Prober
from sidings.scenarios.site import SitePlan, SiteScenario
from sidings.site.easings import easings


def explain(
    site: SiteScenario, probe: Prober[SiteScenario, SitePlan]
) -> Explanation[SiteScenario, SitePlan]:
    """Find the cures for a site that is proven to have no plan.

    Ctrl-C or the end of the time ends the work, and what is known by then is returned.
    """
    kinds = easings(site)
    cures: dict[str, Cure[SiteScenario, SitePlan]] = {}
    # The fallback is a cure already, so the search for others takes only the usual few seconds.
    probe.has_cure = True
    with suppress(KeyboardInterrupt, Stopped):
        for _ in probe.rounds():
            for easing in kinds:
                # A site that just fails is seldom proven to, so no round waits for such a proof.
                for cure in least_cures(probe, *easing, is_patient=False):
                    # A later end can take a plan away, from a train left where it may not park.
                    is_sure = cure.code != "later-end" or cure.amount == 1
                    keep_least(cures, evolve(cure, least=cure.least and is_sure))
    return of_cures(cures.values(), probe.seconds)
