"""The trains of a site: those that come and go, stand at the start, or must remain at the end."""

from collections.abc import Sequence

from attrs import evolve

from sidings.scenarios.core.problems import Problems, read_each
from sidings.scenarios.formats.tables import columns
from sidings.scenarios.formats.tables.cells import Cell
from sidings.scenarios.formats.tables.names import Names
from sidings.scenarios.formats.tables.numbers import number
from sidings.scenarios.formats.tables.rows import Row
from sidings.scenarios.shunting.tables import timetable, units
from sidings.scenarios.site.scenario import SiteScenario
from sidings.scenarios.site.stock import Remaining, Standing, Train, Unit
from sidings.scenarios.site.tables.work import Work

Group = Sequence[Row]
"""The rows of one train."""


def read_units(rows: Group, types: Names, fleet: Names | None = None) -> list[Unit]:
    """The units in some rows, as yet without tasks. With a `fleet`, ids refer to its units."""
    return [Unit(unit.type, unit.id) for unit in units.read_units(rows, types, fleet)]


def read_train(
    rows: Group, clocks: timetable.Clocks, types: Names, gateways: Names, fleet: Names | None
) -> Train:
    """The arrival or the departure in some rows."""
    time = clocks.time_in(rows[0]["time"])
    train = timetable.read_train(rows, time, types, fleet)
    named = columns.known_names(gateways)([row["gateway"] for row in rows])
    gateway = next(iter(named.values()), None)
    for cell, own in named.items():
        if own != gateway:
            raise cell.refusal(f"differs from row {rows[0].number}; give a train one gateway")
    own_units = [Unit(unit.type, unit.id) for unit in train.units]
    return Train(train.name, time, own_units, None if gateway is None else str(gateway))


def standing_groups(rows: Sequence[Row]) -> list[Group]:
    """The rows of each standing train. A row without a track is coupled to the one above."""
    groups: list[list[Row]] = []
    for row in rows:
        if row["track"].text or not groups:
            groups.append([])
        groups[-1].append(row)
    return list(groups)


def read_standing(rows: Group, types: Names, parts: Names) -> Standing:
    """The standing train in some rows."""
    first = rows[0]
    with first.blamed(**units.COLUMNS):
        track = parts.require(first["track"].text, first["track"])
        return Standing(track=track, units=read_units(rows, types))


def read_remaining(row: Row, types: Names, parts: Names, fleet: Names) -> Remaining:
    """The train that one row says must remain."""
    track = parts.one(row["track"])
    with row.blamed(**units.COLUMNS):
        return Remaining(
            track=track and parts.require(track, row["track"]),
            units=read_units([row], types, fleet),
            position=number(row["position"]),  # type: ignore[arg-type]
        )


def with_tasks(
    site: SiteScenario, groups: Sequence[Group], types: Names, work: Work
) -> list[Train | Standing]:
    """The site's standing trains and then its arrivals, each with the tasks of its units.

    `groups` has the rows of each, in the same order.
    """

    def read(entry: tuple[tuple[Train | Standing, Sequence[str]], Group]) -> Train | Standing:
        (train, ids), rows = entry
        in_order = units.in_order(rows)
        cells = [row["tasks"] for row in in_order for _ in units.types_of(row, types)]
        return evolve(train, units=read_each(zip(train.units, ids, cells, strict=True), equip))

    def equip(entry: tuple[Unit, str, Cell]) -> Unit:
        unit, name, cell = entry
        with cell.blamed():
            return evolve(unit, tasks=work.tasks_of(name, unit.type, cell))

    return read_each(zip(site.lineups, groups, strict=True), read)


def check_no_tasks(departures: Sequence[Row], arrivals: Sequence[Row]) -> None:
    """Refuse tasks in the row of a departure, unless that row is an arrival's too."""
    read = {row["tasks"] for row in arrivals}
    with Problems() as problems:
        for cell in (row["tasks"] for row in departures):
            with problems.noted:
                if cell not in read and not cell.is_blank:
                    problem = "is for a departure, but tasks belong to a unit as it arrives"
                    raise cell.refusal(f"{problem}; move it to that row")
