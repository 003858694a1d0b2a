"""Run the solves of a study on the local cores, each in a process of its own.

A question is a scenario with the options for solving it. It goes to a worker process as one line of
JSON, and the reply comes back as another. `worker.py` has the other end.
"""

import json
import os
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Generator, Mapping
from contextlib import suppress
from typing import Any

from sidings import _checkout
from sidings.cpmodels.runtime import interrupts
from sidings.cpmodels.runtime.processes import end_process, start_python

Record = dict[str, Any]
"""A question, a reply or a result, as parsed JSON."""
Answers = Generator[tuple[str, Record], None, None]
"""The key of each question with its reply, once, in any order."""

TICK = 0.05
"""Seconds between looks for an interrupt. Fewer respond sooner, and cost more idle work."""

GRACE = 5.0
"""Seconds that interrupted solves get to hand in their plans. More would save the plans of larger
scenarios, but a container is killed ten seconds after its SIGTERM, and they must be written too."""

STOP = "stop"
"""The line that asks a worker process for its best plan so far."""

_ATTEMPTS = 3
"""How often a question is tried if its process is lost.

More outlast a passing lack of memory, but waste time on a scenario that always kills its process.
"""
_SERVE = "from sidings.studies.worker import serve; serve()"


def on_cores(questions: Mapping[str, Record], cores: int) -> Answers:
    """Answer the questions. After an interrupt, only those that were under way are answered."""
    waiting, done = list(questions)[::-1], queue.SimpleQueue[tuple[str, Record] | None]()
    workers = [_Worker() for _ in range(min(cores, len(waiting)))]

    def work(worker: _Worker) -> None:
        try:
            with suppress(IndexError):
                while key := waiting.pop():
                    if (reply := worker.ask(questions[key])) is not None:
                        done.put((key, reply))
        finally:
            done.put(None)

    threads = [threading.Thread(target=work, args=[worker], daemon=True) for worker in workers]
    at_work, deadline = len(threads), None
    try:
        for thread in threads:
            thread.start()
        while at_work:
            if deadline is None and interrupts.requested():
                deadline = time.monotonic() + GRACE
                waiting.clear()
                for worker in workers:
                    worker.stop()
            try:
                answer = done.get(timeout=TICK)
            except queue.Empty:
                if deadline is not None and time.monotonic() > deadline:
                    return
                continue
            if answer is None:
                at_work -= 1
            else:
                yield answer
    finally:
        waiting.clear()
        for worker, thread in zip(workers, threads, strict=True):
            worker.dismiss()
            with suppress(RuntimeError):  # it never started
                thread.join()
            worker.end()


class _Worker:
    """A worker process, which is started when it is first needed and replaced when it is lost."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._is_dismissed = False
        self._is_solving = False
        self._lock = threading.Lock()

    def ask(self, question: Record) -> Record | None:
        """The worker's reply, or None if it was stopped or dismissed before it had one."""
        for _ in range(_ATTEMPTS):
            with suppress(OSError, ValueError):
                with self._lock:
                    if self._is_dismissed:
                        return None
                    process = self._process = self._process or _start()
                assert process.stdout
                _send(process, json.dumps(question))
                with self._lock:
                    if self._is_dismissed:
                        return None
                    self._is_solving = True
                try:
                    reply: Record = json.loads(process.stdout.readline())
                finally:
                    with self._lock:
                        self._is_solving = False
                return reply
            self.end()
        return {"error": f"its process was lost {_ATTEMPTS} times, perhaps for lack of memory"}

    def stop(self) -> None:
        """Have the solve that is under way end with its best plan, and begin no other."""
        with self._lock, suppress(OSError):
            self._is_dismissed = True
            if self._process and self._is_solving:
                _send(self._process, STOP)

    def dismiss(self) -> None:
        """Kill the process, whatever it is doing."""
        with self._lock:
            self._is_dismissed = True
            if self._process:
                self._process.kill()

    def end(self) -> None:
        """Kill the process and wait for it. The next question starts a new one."""
        process, self._process = self._process, None
        if process is not None:
            end_process(process)


def _start() -> subprocess.Popen[bytes]:
    """Start a worker process that finds its modules where this process does."""
    checkout = [str(_checkout.ROOT)] if _checkout.IS_CHECKOUT else []
    search_path = os.pathsep.join(filter(None, [*checkout, *sys.path[1:]]))
    return start_python("-c", _SERVE, environment=os.environ | {"PYTHONPATH": search_path})


def _send(process: subprocess.Popen[bytes], line: str) -> None:
    assert process.stdin
    process.stdin.write(line.encode() + b"\n")
    process.stdin.flush()
