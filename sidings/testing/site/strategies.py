"""Hypothesis strategies for small sites, on layouts that are themselves drawn."""

from collections.abc import Collection
from random import Random

from attrs import evolve
from hypothesis import strategies as st

from sidings.scenarios.site import SiteScenario
from sidings.testing.cases import checked_features, checked_size
from sidings.testing.site.depot_rules import SiteCase, with_depot_rules
from sidings.testing.site.layouts import empty_site
from sidings.testing.site.script import scripted

FEATURES = (
    "loops",
    "restrictions",
    "electric",
    "gateways",
    "coupling",
    "tasks",
    "standing",
    "remaining",
    "demands",
)
"""What a drawn site may use beyond the plainest rules."""

DEPOT_FEATURES = ("waiting", "closures", "passing", "sectional", "staff", "optional", "late")
"""The optional rules that a drawn site may have. A planner gets them only if it asks for them."""


def solvable(*, features: Collection[str] = (), max_units: int = 4) -> st.SearchStrategy[SiteCase]:
    """A strategy for sites with a plan that is valid by construction.

    Args:
        features: What the sites may use, from `FEATURES` and `DEPOT_FEATURES`.
        max_units: The most units, 1 to 200.

    Returns:
        A strategy for cases. The plan is seldom the best.

    Raises:
        InputError: A feature is unknown, or the size is not allowed.
    """
    chosen, most = checked_site_features(features), checked_size(max_units, "max_units")
    return st.randoms(use_true_random=False).map(lambda chance: drawn_case(chance, chosen, most))


def sites(*, features: Collection[str] = (), max_units: int = 4) -> st.SearchStrategy[SiteScenario]:
    """A strategy for sites that may or may not have a plan.

    Args:
        features: What the sites may use, from `FEATURES` and `DEPOT_FEATURES`.
        max_units: The most units, 1 to 200.

    Returns:
        A strategy for scenarios: solvable ones, with some departures made earlier.

    Raises:
        InputError: A feature is unknown, or the size is not allowed.
    """
    cases = solvable(features=features, max_units=max_units)
    return st.builds(hurried, st.randoms(use_true_random=False), cases)


def checked_site_features(features: Collection[str]) -> frozenset[str]:
    """The features that a user asks for. Raises InputError if one is unknown."""
    return checked_features(features, (*FEATURES, *DEPOT_FEATURES))


def drawn_case(chance: Random, features: Collection[str], max_units: int) -> SiteCase:
    """Draw a layout, and play a night on it."""
    site = empty_site(chance, features, junctions=chance.randint(1, 3 + max_units // 4))
    case = scripted(chance, site, features, units=chance.randint(1, max_units))
    return with_depot_rules(chance, case, features)


def hurried(chance: Random, case: SiteCase) -> SiteScenario:
    """The case's scenario with some of its departures made earlier."""
    scenario: SiteScenario = case.scenario
    departures = [
        evolve(
            t, time=max(scenario.start, t.time - scenario.track_time * chance.choice((0, 1, 2, 5)))
        )
        for t in scenario.departures
    ]
    return evolve(scenario, departures=departures)
