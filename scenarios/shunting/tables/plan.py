"""A shunting plan from a table: a work list, a list of trains and tracks, or a stabling sheet."""

from collections.abc import Callable, Sequence

from sidings.scenarios.formats.tables.cells import Reading
from sidings.scenarios.formats.tables.grids import Grid
from sidings.scenarios.formats.tables.rows import read_table
from sidings.scenarios.shunting.plan import ShuntingPlan
from sidings.scenarios.shunting.scenario import ShuntingScenario
from sidings.scenarios.shunting.tables.layouts import PLAN
from sidings.scenarios.shunting.tables.stabling_sheet import is_stabling_sheet, read_stabling_sheet
from sidings.scenarios.shunting.tables.work_list import read_work_list


def read_plan(
    scenario: ShuntingScenario,
    grids: Sequence[Grid],
    source: str,
    reading: Reading,
    in_order: Callable[[ShuntingScenario, ShuntingPlan], ShuntingPlan],
) -> ShuntingPlan:
    """The plan in a file. Unknown names are kept as written, for the validator to tell.

    A stabling sheet says which units leave with a train, but not in which order. That follows
    from how they stand, so `in_order` is asked to sort them.
    """
    rows = read_table(grids, PLAN, source, reading)
    if is_stabling_sheet(rows):
        return in_order(scenario, read_stabling_sheet(scenario, rows, reading))
    return read_work_list(scenario, rows, reading)
