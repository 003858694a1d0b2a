"""One solve of a study, and the worker process that does one after another."""

import json
import os
import queue
import signal
import threading
from contextlib import suppress
from typing import Any

from sidings.api.solving import solve
from sidings.cpmodels.runtime import interrupts
from sidings.cpmodels.runtime.interrupts import Interrupt
from sidings.scenarios.formats.documents import from_dict
from sidings.studies import versions
from sidings.studies.pools import STOP, Record


def answer(question: Record, interrupt: Interrupt) -> Record:
    """Solve one scenario. Question and reply are plain JSON, so that they travel anywhere.

    The reply has the `result`, whether `interrupt` has `cut_short` the solve, and the digest of
    the `source` that solved it. A pool puts an `error` in the place of a reply that fails.
    """
    options = question["options"] | ({"first_plan": True} if question["any_plan"] else {})
    scenario: Any = from_dict(question["scenario"])
    source = versions.of_source()
    with interrupts.obeying(interrupt):
        result = solve(scenario, workers=1, fallback=False, **options)
    is_enough = question["any_plan"] and result.plan is not None
    cut_short = result.stop == "interrupt" and not is_enough
    return {"result": result.to_dict(), "cut_short": cut_short, "source": source}


def failure(error: BaseException) -> Record:
    """The reply for a solve that has failed."""
    return {"error": str(error) or repr(error)}


def serve() -> None:
    """Answer each line of standard input with one of output, until the parent has gone."""
    # A scheduler signals every process of a job. This one ends when its parent does.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    questions, interrupt = queue.SimpleQueue[str](), Interrupt()
    # On Windows, importing NumPy hangs while another thread waits for standard input.
    lines = os.fdopen(os.dup(0), encoding="utf-8")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def listen() -> None:
        try:
            for line in lines:
                if line.strip() == STOP:
                    interrupt.is_requested = True
                else:
                    questions.put(line)
        finally:
            os._exit(0)  # the parent has gone

    threading.Thread(target=listen, daemon=True).start()
    with suppress(OSError), os.fdopen(os.dup(1), "w") as replies:
        os.dup2(2, 1)  # nothing that a library prints may be taken for a reply
        while True:
            try:
                reply = answer(json.loads(questions.get()), interrupt)
            except Exception as error:
                reply = failure(error)
            print(json.dumps(reply), file=replies, flush=True)
    os._exit(0)  # the parent has gone, and an orderly exit would trip over the listening thread
