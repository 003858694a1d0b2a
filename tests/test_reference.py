"""The reference pages list exactly the commands, codes, fields and limits that the program has."""

import json
import re
from importlib import import_module
from pathlib import Path

import pytest
import typer

import sidings
from sidings.cli import app
from sidings.cli.terminal import Exit
from sidings.scenarios.core import limits
from sidings.scenarios.formats.schema import schema

REFERENCE = Path(__file__).parents[1] / "docs" / "reference"
KINDS = {
    "shunting": "Shunting",
    "diagrams": "Unit diagrams",
    "circulation": "Circulation",
    "hump": "Hump yards",
}
"""The kinds whose codes are in validation.md, with their headings there."""


def page(name):
    return (REFERENCE / f"{name}.md").read_text(encoding="utf-8")


def section(name, heading):
    """The text of a page from a heading to the next heading of any level."""
    return re.split(r"\n#+ ", re.split(rf"\n#+ {heading}\n", page(name))[1])[0]


def rows(text, first_column):
    """The cells of each row in those tables of a text that have a given first column."""
    tables = re.findall(rf"^\| {first_column} \|.*\n.*\n((?:\|.*\n)+)", text, re.MULTILINE)
    lines = "".join(tables).splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]


def quoted(text):
    return re.findall(r"`([^`]+)`", text)


def commands(group, prefix=""):
    """Each command by its full name, such as `import gtfs`."""
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, f"{name} ")
        else:
            yield prefix + name, command


COMMANDS = dict(commands(typer.main.get_command(app)))


def documented_defaults(name):
    """The default that the page gives for each option of a command, the shared ones included."""
    text = section("command-line", name)
    shared = re.search(r"It also takes the options(.*?)\)\.", text, re.DOTALL)
    for anchor in re.findall(r"\(#([a-z-]+)", shared[1]) if shared else ():
        text += section("command-line", anchor.replace("-", " ").capitalize())
    return {
        option.split()[0]: default.strip("`")
        for options, default, _ in rows(text, "Option")
        for option in quoted(options)
    }


def test_the_overview_lists_every_command():
    listed = [quoted(row[0])[0] for row in rows(page("command-line"), "Command")]
    assert set(listed) == set(COMMANDS)


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_has_the_options_and_defaults_on_its_page(name):
    documented = documented_defaults(name)
    options = [each for each in COMMANDS[name].params if each.param_type_name == "option"]
    assert set(documented) == {flag for each in options for flag in each.opts + each.secondary_opts}
    for option in options:
        stated, default = documented[option.opts[0]], option.default
        assert (stated == "required") == option.required, option.name
        if not (option.required or option.is_flag or default is None):
            assert stated == (default if isinstance(default, str) else f"{default:g}"), option.name


def test_the_exit_codes_are_those_of_the_program():
    listed = [row[0] for row in rows(page("command-line"), "Exit code")]
    assert {int(code) for code in listed if code.isdigit()} == set(Exit)


def test_every_example_has_its_source():
    listed = [name for row in rows(page("command-line"), "Example") for name in quoted(row[0])]
    assert sorted(listed) == sorted(sidings.examples())


def test_the_json_of_solve_and_validate_has_the_keys_on_the_page(run):
    _, result, _ = run("solve", "bohlin", "-o", "plan.json", "--json")
    _, verdict, _ = run("validate", "bohlin", "plan.json", "--json")
    for name, printed in (("solve", result), ("validate", verdict)):
        sentence = re.search(r"has the keys ([^.]*)", section("command-line", name))[1]
        assert set(quoted(sentence)) == set(json.loads(printed))


@pytest.mark.parametrize("kind", KINDS)
def test_each_violation_code_has_one_row(kind):
    codes = import_module(f"sidings.validators.{kind}.faults").Code
    listed = [row[0].strip("`") for row in rows(section("validation", KINDS[kind]), "Code")]
    assert sorted(listed) == sorted(codes)


def test_each_violation_code_of_a_site_has_one_row():
    listed = [row[0].strip("`") for row in rows(section("site", "Violations"), "Code")]
    assert sorted(listed) == sorted(import_module("sidings.validators.site.faults").Code)


def field_names(node, definitions):
    """The names of all fields in a JSON Schema, except those that `replan` puts in `recovery`."""
    if isinstance(node, list):
        return {name for each in node for name in field_names(each, definitions)}
    if not isinstance(node, dict):
        return set()
    if "$ref" in node:
        return field_names(definitions[node["$ref"].rpartition("/")[2]], definitions)
    fields = node.get("properties", {})
    inner = [each for name, each in fields.items() if name != "recovery"]
    inner += [each for key, each in node.items() if key not in ("properties", "definitions")]
    return set(fields) | field_names(inner, definitions)


@pytest.mark.parametrize("ending", ["", "-plan"])
@pytest.mark.parametrize("kind", [*KINDS, "site"])
def test_every_field_of_a_file_is_on_its_page(kind, ending):
    # A depot has the fields of a yard, and diagrams have the types and trips of a circulation.
    borrowed = {"circulation": ["shunting"], "diagrams": ["circulation"]}.get(kind, [])
    text = "".join(page(name) for name in (kind, "files", *borrowed))
    file = schema(kind + ending)
    fields = field_names(file, file.get("definitions", {})) - {"$schema"}
    assert len(fields) > 3
    assert {name for name in fields if f"`{name}`" not in text} == set()


def test_the_size_limits_are_those_of_the_program():
    stated = [int(row[2].replace(",", "")) for row in rows(page("files"), "Where")]
    assert stated == [
        *(limits.FILE_BYTES, limits.LIST_ITEMS, limits.NAME_CHARACTERS),
        *(limits.NOTE_CHARACTERS, limits.METRES),
        *(limits.HOURS, limits.WHOLE_NUMBER, limits.UNIT_TYPES, limits.UNITS_IN_A_TRAIN),
        *(limits.TRACKS, limits.ROUTES, limits.UNITS, limits.RULES),
        *(limits.TRIPS, limits.STATIONS, limits.UNITS, limits.ROUTES, limits.RULES),
        *(limits.TRACKS, limits.HUMP_TRAINS, limits.GROUPS, limits.PULL_OUTS, limits.RULES),
    ]
