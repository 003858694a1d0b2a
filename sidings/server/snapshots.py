"""A session as the JSON that the page's frame is drawn from."""

from typing import Any

from sidings.reports.summary import figures
from sidings.server.jobs import Job
from sidings.server.session import View

Json = dict[str, Any]


def snapshot(view: View) -> Json:
    """What every part of the page needs to know. Each part fetches its own details."""
    state, scenario, summary = view.state, view.state.scenario, view.state.summary
    return {
        "version": view.version,
        "revision": view.revision,
        "name": state.name,
        "title": (scenario and scenario.name) or state.name,
        "kind": scenario and scenario.kind,
        "hasPlan": state.plan is not None,
        "summary": summary
        and {"headline": summary.headline, "tone": summary.tone, "remarks": summary.remarks},
        "undo": view.undo,
        "redo": view.redo,
        "job": view.job and _job(view.job),
        "failure": view.failure,
    }


def _job(job: Job) -> Json:
    last = job.steps[-1] if job.steps else None
    return {
        "label": job.label,
        "seconds": job.seconds,
        "isStopping": job.interrupt.is_requested,
        "best": figures(last.objective) if last else "",
        "bound": figures(last.bound) if last else "",
    }
