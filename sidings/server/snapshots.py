"""A session as the JSON that the page's frame is drawn from."""

from collections.abc import Sequence
from typing import Any

from sidings.api.results import Progress
from sidings.cpmodels.runtime.results import Status
from sidings.reports.plain_words import in_plain_words
from sidings.reports.summary import Summary
from sidings.server.jobs import Job
from sidings.server.session import View

Json = dict[str, Any]

_MOST_STEPS = 200
"""The steps of a search that are drawn. The picture is too small to show more."""


def snapshot(view: View) -> Json:
    """What every part of the page needs to know. Each part fetches its own details."""
    state, scenario, summary = view.state, view.state.scenario, view.state.summary
    return {
        "version": view.version,
        "revision": view.revision,
        "name": state.name,
        "title": (scenario and scenario.name) or state.name,
        "kind": scenario and scenario.kind,
        "isOpen": state.is_open,
        "hasPlan": state.plan is not None,
        "summary": summary and _summary(summary, state.result.warnings if state.result else ()),
        "undo": view.undo,
        "redo": view.redo,
        "job": view.job and _job(view.job),
        "failure": view.failure,
        "unsaved": view.unsaved,
        "greeting": view.greeting,
    }


def _summary(summary: Summary, warnings: Sequence[str]) -> Json:
    remarks = [*summary.plain_remarks, *(f"Warning: {warning}." for warning in warnings)]
    return {"tone": summary.tone, "headline": summary.plain_headline, "remarks": remarks}


def _job(job: Job) -> Json:
    steps = list(job.steps)
    return {
        "label": job.label,
        "seconds": job.seconds,
        "isStopping": job.interrupt.is_requested,
        "best": in_plain_words(steps[-1].objective) if steps else "",
        "bound": in_plain_words(steps[-1].bound) if steps else "",
        "hasNoPlan": bool(steps) and steps[-1].status is Status.INFEASIBLE,
        "course": _course(steps),
    }


def _course(steps: Sequence[Progress]) -> list[tuple[float, float, float]]:
    """The time, the best value and the bound at each step, in the first key that is still open."""
    if not steps or not (last := steps[-1]).objective:
        return []
    keys = list(last.objective)
    key = next((key for key in keys if last.objective[key] > last.bound[key]), keys[-1])
    settled = keys[: keys.index(key)]
    return [
        (step.seconds, step.objective[key], step.bound[key])
        for step in steps[-_MOST_STEPS:]
        if step.objective and all(step.objective[own] == last.objective[own] for own in settled)
    ]
