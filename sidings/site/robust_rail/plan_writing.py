"""A replayed plan for a site, as a Robust-Rail plan."""

import warnings

from attrs import evolve

from sidings.scenarios.core.errors import InputError, warn
from sidings.scenarios.formats.robust_rail.nodes import Node
from sidings.scenarios.formats.robust_rail.writing import Data, Writer
from sidings.scenarios.site import SitePlan
from sidings.sim.site import Trace
from sidings.site.robust_rail.actions import TheirAction, their_actions
from sidings.site.robust_rail.plan_reading import read_plan
from sidings.validators.core.verdict import Verdict, Violation
from sidings.validators.site import validate
from sidings.validators.site.simple import simple_faults

# How the codes begin of the violations that their files cannot express.
_INEXPRESSIBLE = ("unknown-", "repeated", "bad-split", "not-one-train", "not-there")


def plan_data(writer: Writer, plan: SitePlan, verdict: Verdict[Trace]) -> Data:
    """The content of their plan file, from a plan and the validator's verdict on it.

    Raises:
        InputError: The plan has a fault that their files cannot express.
    """
    for violation in verdict.violations:
        if violation.code.startswith(_INEXPRESSIBLE):
            raise _refusal(violation)
    actions = their_actions(writer, plan, verdict.trace)
    data: Data = {"actions": [_written(writer, action) for action in actions]}
    is_feasible = verdict.valid and not (verdict.late or verdict.undone)
    if verdict.late or verdict.undone:
        first = (*verdict.late, *verdict.undone)[0]
        warn(f"Robust-Rail allows no late train or undone task, and in this plan {first}")
    if writer.dialect == "unified":
        data |= {"feasibility": "Feasible" if is_feasible else "Infeasible", "origin": "sidings"}
    elif verdict and (beyond := next(simple_faults(writer.scenario, verdict.trace), None)):
        warn(
            f"their evaluator may reject this plan, since {beyond.message}; "
            "for a plan that it can follow, import the site with --simple-shunting"
        )
    _check_verdict(writer, data, verdict)
    return writer.headed(data)


def _check_verdict(writer: Writer, data: Data, verdict: Verdict[Trace]) -> None:
    """Read the data back. Refuse it if a fault has vanished, and warn if one has appeared."""
    scenario = writer.scenario
    if writer.dialect != "unified" and scenario.staff:
        warn(f"plans in the dialect {writer.dialect} name no staff; unified does")
        scenario = evolve(scenario, staff=())
    with warnings.catch_warnings(action="ignore"):
        again = validate(scenario, read_plan(Node(data), scenario))
    if again.valid and not verdict.valid:
        raise _refusal(verdict.violations[0])
    if verdict.valid and not again.valid:
        warn(f"this dialect cannot say all of the plan, so that {again.violations[0]}")


def _refusal(violation: Violation) -> InputError:
    return InputError(f"Robust-Rail files cannot say this: {violation}; correct it", "plan")


def _written(writer: Writer, action: TheirAction) -> Data:
    """One action as JSON, in the writer's dialect."""
    number, train, service = writer.number, action.train, action.service
    unit: Data = {
        "id": number(train.number),
        "parentIDs": [number(each.number) for each in train.parents],
        "childIDs": [number(each.number) for each in train.children],
    }
    ids, kind = writer.numbers.units, action.kind
    units = list(action.units if writer.unit_order == "head-first" else train.listed)
    if service and writer.dialect != "unified":
        # Their old evaluator looks for the task in the first unit.
        units.sort(key=lambda each: each not in service.units)
    used = [("trackPart", part) for part in action.parts]
    if service:
        used.append(("facility", writer.numbers.facilities[service.facility]))
    if writer.dialect == "unified":
        used += [("staff", writer.numbers.staff[name]) for name in action.staff]
        unit["memberIDs"] = [ids[each] for each in units]
        resources: list[Data] = [{"kind": what, "id": each} for what, each in used]
    else:
        types = (writer.embedded_type(writer.scenario.fleet[each].type) for each in units)
        unit["members"] = [
            {"id": str(ids[each]), "type": own} for each, own in zip(units, types, strict=True)
        ]
        if kind in ("StandIn", "StandOut"):
            kind, unit["standingType"] = (
                ("Arrive", "InStanding") if kind == "StandIn" else ("Exit", "OutStanding")
            )
        resources = [{"name": str(each), f"{what}Id": str(each)} for what, each in used]
    data: Data = {
        "startTime": number(action.time),
        "endTime": number(action.until),
        "taskType": {"other": service.task} if service else {"predefined": kind},
        "shuntingUnit": unit,
        "location": number(action.place),
        "resources": resources,
    }
    if service and writer.dialect != "unified":
        data["trainUnitIds"] = [str(ids[each]) for each in service.units]
    return data
