"""Ties the kind `diagrams` to its solver, validator, tables and views."""

from sidings.cpmodels.diagrams import prepare
from sidings.diagrams.explain import explain
from sidings.diagrams.report.page import overview
from sidings.diagrams.report.timeline import work_list
from sidings.kinds import Kind
from sidings.scenarios.core.files import FilePath
from sidings.scenarios.diagrams import DiagramsPlan, DiagramsScenario, tables
from sidings.scenarios.diagrams.scenario import horizon
from sidings.scenarios.formats.gtfs.blocks import read_blocks
from sidings.scenarios.formats.gtfs.feed import is_feed
from sidings.scenarios.formats.tables.cells import Reading
from sidings.sim.diagrams import Trace
from sidings.validators.diagrams import spelled_out, validate

_REPLAY_SECONDS_A_TRIP = 1.5e-4
_REPLAY_SECONDS_A_RULE_AT_A_TRIP = 1e-7
"""Estimates for `Kind.replay_seconds`. More keeps a time limit better, and searches less."""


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


KIND = _Diagrams()
