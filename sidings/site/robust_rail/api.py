"""The public functions that import and export Robust-Rail files."""

import json
import os

from attrs import evolve

from sidings.kinds import checked_plan, kind_of
from sidings.scenarios.core import files, values
from sidings.scenarios.core.errors import InputError, inside, warn
from sidings.scenarios.core.files import FilePath
from sidings.scenarios.core.words import listed
from sidings.scenarios.formats.robust_rail import terms
from sidings.scenarios.site import SitePlan, SiteScenario


def import_robust_rail(
    location: FilePath,
    scenario: FilePath | None = None,
    *,
    unit_order: str | None = None,
    electrify_switches: bool = False,
    gateway_waiting: bool = True,
    staff: bool = True,
    simple_shunting: bool = False,
) -> SiteScenario:
    """Read a site from Robust-Rail files of any dialect. `load_plan` reads their plans for it.

    Each guess, and all that is left out, is an InputWarning.

    Args:
        location: The file of the layout.
        scenario: The file of the trains. Without it, the site has none.
        unit_order: Which unit of a train is listed first. `outer-first`: the one nearest to the
            gateway; `inner-first`: the one farthest from it; `head-first`: the one that leads.
            By default `outer-first`, and `head-first` from schemaVersion 3.
        electrify_switches: Take all switches, slips and crossings to be electrified, whatever
            the location says.
        gateway_waiting: Let trains wait on a gateway that has no parking, and block it meanwhile.
        staff: Read the `workers`. Without them, moves and services need nobody.
        simple_shunting: Set the site's field of this name, so that it is planned within what
            their evaluator can follow.

    Returns:
        The site.

    Raises:
        InputError: A file is wrong. The message names the place.
    """
    from sidings.scenarios.formats.robust_rail import nodes
    from sidings.scenarios.formats.robust_rail.location import read_location
    from sidings.scenarios.formats.robust_rail.timetable import read_scenario

    order = None if unit_order is None else _chosen(unit_order, terms.UNIT_ORDERS, "unit_order")
    layout = read_location(nodes.opened(location), electrify_switches)
    empty = nodes.Node({"in": []}, source=os.fspath(location))
    root = empty if scenario is None else nodes.opened(scenario)
    site = read_scenario(root, layout, order, gateway_waiting=gateway_waiting, staff=staff)
    return evolve(site, simple_shunting=True) if simple_shunting else site


def export_robust_rail(
    scenario: SiteScenario,
    path: FilePath,
    *,
    plan: SitePlan | None = None,
    location: FilePath | None = None,
    dialect: str = "unified",
    unit_order: str = "outer-first",
) -> None:
    """Write a plan as a Robust-Rail file, or without one the scenario.

    What a dialect cannot hold is an InputWarning.

    Args:
        scenario: The site.
        path: The file to write.
        plan: A plan for the site.
        location: A second file to write, for the layout.
        dialect: `unified`, `tors` or `hip`. The last two have the same plans.
        unit_order: As for `import_robust_rail`.

    Raises:
        InputError: The scenario is no site, the dialect cannot express the plan or the unit types,
            or a file cannot be written.
    """
    from sidings.scenarios.formats.robust_rail.writing import Writer
    from sidings.site.robust_rail.plan_writing import plan_data

    kind_of(scenario)  # This refuses what is no scenario at all.
    if not isinstance(scenario, SiteScenario):
        raise InputError(f'kind "{scenario.kind}" has no Robust-Rail form; give one of kind "site"')
    dialect = _chosen(dialect, terms.DIALECTS, "dialect")
    writer = Writer(scenario, dialect, _chosen(unit_order, terms.UNIT_ORDERS, "unit_order"))
    if plan is None:
        data = writer.timetable()
    else:
        checked_plan(scenario, plan)
        from sidings.validators.site import validate

        data = plan_data(writer, plan, validate(scenario, plan))
    outputs = [(path, data)]
    if location:
        outputs.append((location, writer.location()))
    for target, _ in outputs:
        files.check_writable(target)
    if (plan is None or location) and (lost := list(writer.losses())):
        warn(f"the dialect {dialect} cannot hold {listed(lost)}")
    for change in writer.changes():
        warn(change)
    if renamed := [f"{u} is {n}" for u, n in writer.numbers.units.items() if u != str(n)]:
        warn(f"units are numbered in the order of the scenario, so that {listed(renamed)}")
    for target, content in outputs:
        _save(content, target)


def _chosen(word: str, allowed: tuple[str, ...], argument: str) -> str:
    with inside(argument):
        return values.choice(word, allowed)


def _save(data: object, path: FilePath) -> None:
    files.write_bytes(path, f"{json.dumps(data, indent=1, ensure_ascii=False)}\n".encode())
