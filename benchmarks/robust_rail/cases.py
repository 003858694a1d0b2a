"""Find the scenarios in a folder of Robust-Rail data, and import them."""

from collections.abc import Iterator
from pathlib import Path

from attrs import frozen

from sidings.site import SiteScenario, import_robust_rail

# Each group of cases, with the location and a pattern for the scenarios, within the data folder.
_SOURCES = (
    ("plain", "nights/location-326.json", "nights/n*_plain_*.json"),
    ("serviced", "nights/location-326.json", "nights/n*_svc_*.json"),
    ("congested", "nights/location.json", "nights/congestion_*.json"),
    ("congested", "nights/location.json", "nights/gateway-wait.json"),
    ("shipped", "unified-kb/location.json", "unified-kb/scenarios/*.json"),
    ("shipped", "unified-kb/location.json", "unified-retyped/scenario_*.json"),
    ("shipped", "unified-simple/location.json", "unified-simple/scenarios/*.json"),
    ("shipped", "validated/setting_A/location.json", "validated/setting_A/scenario.json"),
    ("shipped", "validated/setting_C/location.json", "validated/setting_C/scenario.json"),
    ("shipped", "evaluator-demo/location.json", "evaluator-demo/scenario.json"),
    ("shipped", "landmarks/location.json", "landmarks/scenarios/scenario_landmarks*.json"),
)


@frozen
class Case:
    """One scenario, and the group that it is counted in."""

    name: str
    group: str
    site: SiteScenario


def cases(folder: Path) -> Iterator[Case]:
    """Every scenario of the folder, as the import gives it.

    The landmarks' location electrifies no switch, by mistake, so that is overridden for all.
    """
    for group, location, pattern in _SOURCES:
        for path in sorted(folder.glob(pattern)):
            site = import_robust_rail(folder / location, path, electrify_switches=True)
            name = path.parent.name if path.stem == "scenario" else path.stem
            yield Case(name.removeprefix("scenario_").replace("KleineBinckhorst_", ""), group, site)
