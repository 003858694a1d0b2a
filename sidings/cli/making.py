"""The commands that make files to work with: `examples`, `generate` and `schema`."""

import json
from typing import Annotated

import typer

import sidings
from sidings.cli import arguments, terminal
from sidings.cli.arguments import Mix, OutputOrScreen, Seed
from sidings.reports.table import Table
from sidings.scenarios.core.errors import InputError, unknown
from sidings.scenarios.core.kinds import Scenario
from sidings.scenarios.examples import example_bytes
from sidings.scenarios.formats.documents import from_dict, parse, to_json
from sidings.scenarios.formats.schema import schema as json_schema


def examples(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Print this one.")] = None,
    output: OutputOrScreen = None,
) -> None:
    """List the bundled scenarios, or copy one to edit, as JSON or as an .xlsx workbook."""
    known = sidings.examples()
    if name is None and output is not None:
        raise InputError(f"needs an example's name: sidings examples NAME -o {output}", "--output")
    if name is None:
        terminal.print_table(Table(("Name", "Scenario"), list(known.items())))
        terminal.say("")
        terminal.say("Solve one with: sidings solve NAME")
    elif name in known and output is not None and output.lower().endswith(".xlsx"):
        example = from_dict(parse(example_bytes(name).decode()))
        assert isinstance(example, Scenario)
        sidings.export(example, output)
    elif name in known:
        arguments.deliver(example_bytes(name).decode(), output)
    else:
        raise unknown("example", name, known)


def generate(
    yard: Annotated[
        str, typer.Argument(metavar="YARD", help="A scenario or example that gives the yard.")
    ],
    units: Annotated[int | None, typer.Option(metavar="N", help="Units that arrive a day.")] = None,
    trains: Annotated[
        int | None, typer.Option(metavar="N", help="Trains that leave a hump yard a day.")
    ] = None,
    mix: Mix = None,
    fill: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE",
            help="The most of the track length in use at once; 0.75 (for a site 0.5) unless "
            "--units is given.",
        ),
    ] = None,
    days: Annotated[int, typer.Option(metavar="N", help="How many days.")] = 1,
    seed: Seed = 0,
    output: OutputOrScreen = None,
) -> None:
    """Make a seeded random timetable for a yard or a site."""
    scenario = arguments.load_scenario(yard)
    arguments.check_output(output, yard)
    is_hump, made = scenario.kind == "hump", scenario
    others = {"units": units, "mix": mix or None, "fill": fill} if is_hump else {"trains": trains}
    for name, value in others.items():
        if value is not None:
            raise InputError(f'is not for kind "{scenario.kind}"; leave it out', f"--{name}")
    with arguments.as_options():
        if is_hump:
            made = sidings.hump.generate(scenario, trains=trains, days=days, seed=seed)
        else:
            weights = arguments.weights(mix)
            made = sidings.generate(
                scenario, units=units, mix=weights, fill=fill, days=days, seed=seed
            )
    if output is not None and output.lower().endswith(".xlsx"):
        sidings.export(made, output)
    else:
        arguments.deliver(to_json(made), output)


def schema(
    kind: Annotated[
        str | None, typer.Argument(metavar="[KIND]", help="One kind of file; by default any.")
    ] = None,
    output: OutputOrScreen = None,
) -> None:
    """Print the JSON Schema of sidings files, for editors."""
    arguments.deliver(json.dumps(json_schema(kind), indent=1) + "\n", output)
