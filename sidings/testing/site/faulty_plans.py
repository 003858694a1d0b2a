"""Plans that break one chosen rule about closures, passing traffic or staff.

The fault is an episode on the tracks X and Y, which are connected to each other and to nothing
else. Meanwhile the rest of the site works a valid plan. So the fault is always there, and nothing
else is wrong, however the rest shrinks.
"""

from collections.abc import Collection
from datetime import timedelta
from random import Random

from attrs import evolve
from hypothesis import strategies as st

from sidings.scenarios import site
from sidings.scenarios.core.errors import unknown
from sidings.testing.cases import Case
from sidings.testing.site.depot_rules import SiteCase
from sidings.testing.site.strategies import checked_site_features, drawn_case
from sidings.validators.site.faults import Code

_OF_PARTS = (Code.PART_CLOSED, Code.PASSING_TRAFFIC)
_OF_STAFF = (
    Code.UNKNOWN_STAFF,
    Code.NO_DRIVER,
    Code.NOT_A_DRIVER,
    Code.SHORT_OF_STAFF,
    Code.OFF_SHIFT,
    Code.STAFF_BUSY,
    Code.WALK_TOO_FAST,
)
CODES = tuple(code.value for code in (*_OF_PARTS, *_OF_STAFF))
"""The violations that `faulty` can put into a plan: those of closed parts and of staff."""

_TASK = timedelta(minutes=10)
_WALK = timedelta(minutes=5)


def faulty(
    code: str | None = None, *, features: Collection[str] = ()
) -> st.SearchStrategy[SiteCase]:
    """A strategy for sites with a plan that has just one fault.

    Args:
        code: The code of the plan's violation, from `CODES`; by default one is drawn.
        features: What the rest of the site may use, from `FEATURES` and `DEPOT_FEATURES`. A code
            about staff brings the feature `staff` with it.

    Returns:
        A strategy for cases.

    Raises:
        InputError: The code or a feature is unknown.
    """
    used = checked_site_features(features)
    if code is not None and code not in CODES:
        raise unknown("code", str(code), CODES, "code")
    codes = st.sampled_from(CODES) if code is None else st.just(code)
    return st.builds(_drawn, st.randoms(use_true_random=False), codes, st.just(used))


def _drawn(chance: Random, code: str, features: frozenset[str]) -> SiteCase:
    """Draw a valid case, and add the episode with the fault."""
    rest = drawn_case(chance, features | {"staff"} if code in _OF_STAFF else features, max_units=3)
    return _with_episode(rest, code, timedelta(seconds=chance.randint(1, 60)))


def _with_episode(rest: SiteCase, code: str, margin: timedelta) -> SiteCase:
    """Add a night on X and Y: a fitter checks the unit on Y, walks to X, and drives that unit to Y.

    The episode breaks the rule of `code`, by `margin` if the rule is about time.
    """
    scenario = rest.scenario
    leaves = _TASK + _WALK
    stops = leaves + 2 * scenario.track_time

    skills: dict[str, list[str]] = {Code.NOT_A_DRIVER: ["fit"], Code.SHORT_OF_STAFF: ["drive"]}
    hasty: dict[str, timedelta] = {Code.STAFF_BUSY: _TASK, Code.WALK_TOO_FAST: leaves}
    fitter = site.Person(
        "fitter",
        skills=skills.get(code, ["fit", "drive"]),
        shifts=[site.Hours(timedelta(0), stops - margin if code == Code.OFF_SHIFT else stops)],
    )
    staff = [fitter] if scenario.staff else []
    driver = "stranger" if code == Code.UNKNOWN_STAFF else fitter.name
    begins = hasty[code] - margin if code in hasty else leaves
    checked = site.Unit("F", "f2", tasks=[site.Task("check", _TASK, skills=["fit"])])
    scenario = evolve(
        scenario,
        end=None,
        unit_types=[*scenario.unit_types, site.UnitType("F", 100)],
        parts=[
            *scenario.parts,
            site.Part("X", b="Y", length=100),
            site.Part("Y", a="X", length=200),
        ],
        facilities=[*scenario.facilities, site.Facility("pit", tracks=["Y"], tasks=["check"])],
        standing=[
            *scenario.standing,
            site.Standing(track="X", units=[site.Unit("F", "f1")]),
            site.Standing(track="Y", units=[checked]),
        ],
        staff=[*scenario.staff, *staff],
        walks=[*scenario.walks, site.Walk("Y", "X", _WALK)],
    )
    if code == Code.PART_CLOSED:
        closure = site.Closure("X", leaves - margin, stops)
        scenario = evolve(scenario, closures=[*scenario.closures, closure])
    elif code == Code.PASSING_TRAFFIC:
        traffic = site.Passing("express", ["X"], leaves - margin, stops)
        scenario = evolve(scenario, passing=[*scenario.passing, traffic])
    episode = (
        site.Service(timedelta(0), ["f2"], "check", "pit", staff=[each.name for each in staff]),
        site.Move(
            begins, ["f1"], ["X", "Y"], driver=driver if staff and code != Code.NO_DRIVER else None
        ),
    )
    return Case(scenario, site.SitePlan(actions=[*rest.plan.actions, *episode]))
