"""The command `import robust-rail`."""

from typing import Annotated

import typer

import sidings
from sidings.cli import arguments, converting, terminal
from sidings.cli.arguments import OutputOrScreen, UnitOrder
from sidings.reports.summary import verdict_summary
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.formats.tables.cells import Reading
from sidings.scenarios.formats.tables.writing import is_table_name


def import_robust_rail(
    location: Annotated[str, typer.Argument(metavar="LOCATION", help="The file of the layout.")],
    scenario: Annotated[
        str | None, typer.Argument(metavar="[SCENARIO]", help="The file of the trains.")
    ] = None,
    plan: Annotated[
        str | None, typer.Option("--plan", metavar="PLAN", help="A plan of theirs to convert too.")
    ] = None,
    plan_output: Annotated[
        str | None, typer.Option(metavar="FILE", help="Where to save that plan.")
    ] = None,
    unit_order: UnitOrder = None,
    electrify_switches: Annotated[
        bool,
        typer.Option(
            "--electrify-switches", help="For files that mark only tracks as electrified."
        ),
    ] = False,
    gateway_waiting: Annotated[
        bool, typer.Option(help="Whether trains may wait on a gateway that has no parking.")
    ] = True,
    staff: Annotated[
        bool, typer.Option(help="Whether moves and services need the workers.")
    ] = True,
    simple_shunting: Annotated[
        bool,
        typer.Option("--simple-shunting", help="Plan only what their evaluator can follow."),
    ] = False,
    output: OutputOrScreen = None,
) -> None:
    """Make a site from the files of Robust-Rail (TORS), in any of their dialects."""
    if (plan is None) != (plan_output is None):
        raise InputError("and --plan-output go together; give both, or neither", "--plan")
    for each in (output, plan_output):
        arguments.check_output(each, location, scenario, plan)
    arguments.check_apart(output, plan_output)
    if output is not None and is_table_name(output):
        raise InputError("cannot hold a site; end its name in .json", source=output)
    with arguments.as_options():
        site = sidings.site.import_robust_rail(
            location,
            scenario,
            unit_order=unit_order,
            electrify_switches=electrify_switches,
            gateway_waiting=gateway_waiting,
            staff=staff,
            simple_shunting=simple_shunting,
        )
    converted = arguments.load_plan(site, plan, Reading())
    if plan_output is not None:  # before any printing, which fails if the terminal has closed
        if is_table_name(plan_output):
            sidings.export(site, plan_output, plan=converted)
        else:
            sidings.save(converted, plan_output)
    converting.deliver_scenario(site, output)
    if plan_output is not None:
        headline = verdict_summary(sidings.validate(site, converted)).headline
        say = terminal.complain if output is None else terminal.say
        say(f"Saved to {plan_output}. The plan is {headline}")
