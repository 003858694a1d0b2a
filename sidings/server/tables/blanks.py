"""The sheet that the grid offers for a table that has not been given."""

from functools import cache

from sidings.kinds import kind_of
from sidings.scenarios.core.kinds import Scenario
from sidings.scenarios.examples import example_bytes
from sidings.scenarios.formats.documents import from_json
from sidings.scenarios.formats.tables.layouts import Layout
from sidings.scenarios.formats.tables.settings import SETTINGS
from sidings.server.tables.sheets import Sheet, columns_of

_EXAMPLES = {"shunting": "haahr-lusby", "site": "small-depot"}
"""For some kinds, an example from which to learn the names of the settings."""


@cache
def blank_sheet(layout: Layout, kind: str) -> Sheet:
    """A header without rows. Of several ways to fill the table in, it has the first.

    The settings also have their names, since nobody could guess those.
    """
    first, *others = layout.either or [()]
    unwanted = {column for own in others for column in own} - set(first)
    header = [column for column in columns_of(layout) if column not in unwanted]
    names = []
    if layout is SETTINGS and kind in _EXAMPLES:
        example = from_json(example_bytes(_EXAMPLES[kind]))
        assert isinstance(example, Scenario)
        names = [row[:1] for row in kind_of(example).scenario_tables(example)[layout.name][1:]]
    return Sheet.of_rows(layout.name, [header, *names])
