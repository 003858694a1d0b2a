"""One solve of a study. Run as a module, it answers each line of its input with one of output."""

import json
import os
import sys
from typing import Any

from sidings.api import solve
from sidings.results import Progress
from sidings.scenarios.documents import from_dict

Record = dict[str, Any]


def answer(question: Record) -> Record:
    """Both are plain JSON, so that they travel anywhere."""

    def stop_at_a_plan(progress: Progress[Any]) -> None:
        if progress.plan is not None:
            raise KeyboardInterrupt

    options = question["options"] | {"progress": stop_at_a_plan if question["any_plan"] else None}
    scenario: Any = from_dict(question["scenario"])
    return solve(scenario, workers=1, **options).to_dict()


def _serve() -> None:
    with os.fdopen(os.dup(1), "w") as replies:
        os.dup2(2, 1)  # nothing that a library prints may be taken for a reply
        for line in sys.stdin:
            try:
                reply = answer(json.loads(line))
            except Exception as error:
                reply = {"error": str(error) or repr(error)}
            print(json.dumps(reply), file=replies, flush=True)


if __name__ == "__main__":
    _serve()
