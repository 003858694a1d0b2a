"""Solve many scenarios, except those whose results are kept already."""

import hashlib
import json
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from typing import Any

from attrs import frozen

from sidings.api import checked_workers
from sidings.scenarios.documents import Scenario, to_dict
from sidings.scenarios.errors import warn
from sidings.scenarios.files import FilePath
from sidings.studies import pools
from sidings.studies.journal import Journal
from sidings.studies.pools import Record


@frozen(kw_only=True)
class Venue:
    """Where a study runs and is kept, and who hears of it."""

    workers: int | None = None
    scheduler: str | None = None
    results: FilePath | None = None
    progress: Callable[[int, int], object] | None = None


def run(
    cases: Sequence[tuple[str, Scenario]], options: dict[str, Any], venue: Venue, any_plan: bool
) -> list[Record | None]:
    """For each labelled scenario, its result as JSON; None if it failed or Ctrl-C came first."""
    workers = checked_workers(venue.workers)
    asked = [{"scenario": to_dict(s), "options": options, "any_plan": any_plan} for _, s in cases]
    keys = [hashlib.sha256(json.dumps(each).encode()).hexdigest()[:32] for each in asked]
    labels = {key: label for key, (label, _) in zip(keys, cases, strict=True)}
    journal = Journal(venue.results)
    left = {key: each for key, each in zip(keys, asked, strict=True) if key not in journal.results}
    is_local = venue.scheduler is None or not left
    answers = (
        pools.on_cores(left, workers) if is_local else pools.on_cluster(left, venue.scheduler or "")
    )
    with suppress(KeyboardInterrupt), closing(answers):
        for done, (key, result) in enumerate(answers, len(labels) - len(left) + 1):
            if "error" in result:
                warn(f"{labels[key]} has no result: {result['error']}")
            else:
                journal.add(key, {"case": labels[key], **result})
            if venue.progress is not None:
                venue.progress(done, len(labels))
    return [journal.results.get(key) for key in keys]
