"""Ties the kind `diagrams` to its solver, validator, tables and views."""

from collections.abc import Sequence
from datetime import timedelta

from sidings.cpmodels.diagrams import prepare
from sidings.diagrams.explain import explain
from sidings.diagrams.replan.notices import notices
from sidings.diagrams.replan.recovery import carried_over, disrupted
from sidings.diagrams.report.differences import differences
from sidings.diagrams.report.page import overview
from sidings.diagrams.report.timeline import work_list
from sidings.kinds import Kind, Replanning
from sidings.scenarios.core.files import FilePath
from sidings.scenarios.diagrams import DiagramsChanges, DiagramsPlan, DiagramsScenario, tables
from sidings.scenarios.diagrams.scenario import horizon
from sidings.scenarios.diagrams.tables.changes import CHANGES, read_changes
from sidings.scenarios.formats.gtfs.blocks import read_blocks
from sidings.scenarios.formats.gtfs.feed import is_feed
from sidings.scenarios.formats.tables.cells import Reading
from sidings.scenarios.formats.tables.rows import Row
from sidings.sim.diagrams import Trace
from sidings.validators.diagrams import spelled_out, validate

_REPLAY_SECONDS_A_TRIP = 1.5e-4
_REPLAY_SECONDS_A_RULE_AT_A_TRIP = 1e-7
"""Estimates for `Kind.replay_seconds`. More keeps a time limit better, and searches less."""


class _Replanning(
    Replanning[DiagramsScenario, DiagramsPlan, DiagramsChanges | DiagramsScenario, Trace]
):
    """How diagrams are replanned. `Replanning` says what each member does."""

    changes_layout = CHANGES
    repairs = takes_scenario = True
    disrupted = staticmethod(disrupted)
    carried_over = staticmethod(carried_over)
    differences = staticmethod(differences)
    warnings = staticmethod(notices)

    def no_changes(self) -> DiagramsChanges:
        """An empty list of changes."""
        return DiagramsChanges(())

    def read_changes(
        self, scenario: DiagramsScenario, rows: Sequence[Row], reading: Reading
    ) -> tuple[DiagramsChanges, list[Row]]:
        """The changes in a table, and the row of each."""
        found = read_changes(scenario, rows, reading)
        return DiagramsChanges(found.values()), list(found)

    def undisturbed(
        self,
        scenario: DiagramsScenario,
        plan: DiagramsPlan,
        at: timedelta | None,
        no_changes: DiagramsChanges | DiagramsScenario,
    ) -> DiagramsScenario:
        """The recovery without changes. A rotation is no plan for one that has a moment."""
        if scenario.period and at is not None:
            return scenario
        return disrupted(scenario, plan, at, no_changes)


class _Diagrams(Kind[DiagramsScenario, DiagramsPlan, Trace]):
    """The kind `diagrams`. `Kind` says what each member does."""

    plan_type = DiagramsPlan
    prepare = staticmethod(prepare)
    validate = staticmethod(validate)
    spelled_out = staticmethod(spelled_out)
    horizon = staticmethod(horizon)
    work_list = staticmethod(work_list)
    overview = staticmethod(overview)
    explain = staticmethod(explain)
    read_scenario = staticmethod(tables.read_scenario)
    read_plan = staticmethod(tables.read_plan)
    scenario_tables = staticmethod(tables.scenario_tables)
    plan_tables = staticmethod(tables.plan_tables)

    def replay_seconds(self, scenario: DiagramsScenario) -> float:
        """The time grows with the trips, and with the rules about the journey."""
        # Rules about the journey are tried one by one for each trip; the others are looked up.
        rules = sum(rule.journey is not None for rule in scenario.turnarounds)
        a_trip = _REPLAY_SECONDS_A_TRIP + _REPLAY_SECONDS_A_RULE_AT_A_TRIP * rules
        return a_trip * len(scenario.trips)

    def read_foreign_file(
        self, scenario: DiagramsScenario, path: FilePath, reading: Reading
    ) -> DiagramsPlan | None:
        """The blocks of a GTFS feed as a plan; None if the file is no feed."""
        return read_blocks(scenario, path, reading.encoding) if is_feed(path) else None

    def replanning(self) -> _Replanning:
        """Diagrams can be replanned."""
        return _Replanning()


KIND = _Diagrams()
