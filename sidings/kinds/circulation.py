"""The kind `circulation`."""

from collections.abc import Iterator
from functools import partial

from sidings.cpmodels import circulation as solver
from sidings.cpmodels.control import Control
from sidings.cpmodels.solving import Solve
from sidings.explaining.circulation import explain
from sidings.kinds.kind import Kind, Replanning, views_from
from sidings.reports.circulation.differences import differences
from sidings.reports.circulation.moments import work_list
from sidings.reports.circulation.page import overview
from sidings.scenarios.circulation import CirculationChanges, CirculationPlan, CirculationScenario
from sidings.scenarios.circulation.disruption import disrupted
from sidings.scenarios.circulation.tables import plan_tables, read_plan
from sidings.validators import circulation as validator
from sidings.validators.circulation.recovery import old_plan
from sidings.validators.verdict import Verdict


def _prepare(
    scenario: CirculationScenario, control: Control, start: CirculationPlan | None
) -> Solve:
    return solver.prepare(scenario, control, start, validator.present_situation(scenario))


def _rules_given_up(
    scenario: CirculationScenario, changes: CirculationChanges, verdict: Verdict
) -> Iterator[str]:
    for part in ("missing_seat_km", "missing_unit", "cancellation"):
        if (
            verdict.parts.get(part)
            and getattr(scenario.costs, part) is getattr(changes, part) is None
        ):
            yield (
                f"the scenario has no price for {part}, so the recovery uses a high one; "
                f"to choose it, give {part} in the changes"
            )


KIND = Kind(
    plan_type=CirculationPlan,
    prepare=_prepare,
    validate=validator.validate,
    spelled_out=validator.spelled_out,
    work_list=work_list,
    explain=explain,
    read_plan=read_plan,
    plan_tables=plan_tables,
    replanning=Replanning(
        changes_type=CirculationChanges,
        disrupted=disrupted,
        last_resort=(
            partial(disrupted, platforms=True),
            "there is no plan with the stranded trains in the depots, so they wait at their "
            "platforms for a trip that has lost its own train; to choose that trip, use connect",
        ),
        carried_over=lambda scenario: old_plan(scenario.recovery),
        differences=differences,
        warnings=_rules_given_up,
    ),
    **views_from(overview),
)
