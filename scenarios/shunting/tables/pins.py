"""Pins as a table: some rows of a work list or of a stabling sheet."""

from collections.abc import Sequence
from datetime import timedelta

from sidings.scenarios.core.problems import Problems
from sidings.scenarios.core.values import clock
from sidings.scenarios.formats.tables.cells import Reading, Value
from sidings.scenarios.formats.tables.names import joined
from sidings.scenarios.formats.tables.rows import Row
from sidings.scenarios.formats.tables.writing import Fields, Rows, as_rows, as_time
from sidings.scenarios.shunting.pins import Park, Pin, decides_something, units_of
from sidings.scenarios.shunting.plan import Move
from sidings.scenarios.shunting.scenario import ShuntingScenario, last_moment, pin_check
from sidings.scenarios.shunting.tables.stabling_sheet import is_stabling_sheet, pins_in_sheet
from sidings.scenarios.shunting.tables.work_list import read_entries

_COLUMNS = ("action", "time", "train", "track", "from", "to", "side", "units")
_DAY = timedelta(days=1)


def read_pins(scenario: ShuntingScenario, rows: Sequence[Row], reading: Reading) -> list[Pin]:
    """The pins in some rows. The error tells of every row that names something unknown."""
    if is_stabling_sheet(rows):
        entries = pins_in_sheet(scenario, rows, reading)
    else:
        entries = read_entries(scenario, rows, reading, stands_have_times=True)
    check, pins = pin_check(scenario), dict[Pin, None]()
    with Problems() as problems:
        for row, own in entries.items():
            for pin in filter(decides_something, own):
                with problems.noted, row.blamed(unit="units"):
                    check(0, pin)
                pins[pin] = None
    return list(pins)


def pins_table(scenario: ShuntingScenario) -> Rows:
    """The table of a scenario's pins, which `read_pins` reads."""
    spans_days = scenario.date is None and (last_moment(scenario) or timedelta(0)) >= _DAY

    def when(time: timedelta | None) -> Value:
        # The rows are in no order of time, so only this tells the first day from the others.
        if time is not None and spans_days and time < _DAY:
            return f"{clock(time)} +0"
        return as_time(time, scenario.date)

    def fields(pin: Pin) -> Fields:
        own = {"action": pin.action, "units": joined(units_of(pin))}
        if isinstance(pin, Move):
            way = {"from": pin.from_track, "to": pin.to_track, "side": pin.side}
            return {**own, **way, "time": when(pin.time)}
        if isinstance(pin, Park):
            action = "unparked" if pin.track is None else "stand"
            return {**own, "action": action, "track": pin.track, "time": when(pin.time)}
        return {**own, "train": pin.train, "track": pin.track, "side": pin.side}

    return as_rows(_COLUMNS, map(fields, scenario.pins))
