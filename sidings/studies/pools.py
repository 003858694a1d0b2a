"""Where the solves of a study run. Both kinds of pool give each answer once, in any order."""

import json
import os
import queue
import subprocess
import sys
import threading
from collections.abc import Generator, Mapping
from contextlib import suppress
from typing import Any

from sidings.scenarios.errors import InputError, MissingExtra

Record = dict[str, Any]
Answers = Generator[tuple[str, Record], None, None]

_ATTEMPTS = 3
_CONNECTING_SECONDS = 10


def on_cores(questions: Mapping[str, Record], workers: int) -> Answers:
    waiting, done = list(questions)[::-1], queue.SimpleQueue[tuple[str, Record]]()
    helpers = [_Helper() for _ in range(min(workers, len(waiting)))]

    def work(helper: _Helper) -> None:
        with suppress(IndexError):
            while key := waiting.pop():
                done.put((key, helper.ask(questions[key])))

    threads = [threading.Thread(target=work, args=[helper], daemon=True) for helper in helpers]
    try:
        for thread in threads:
            thread.start()
        for _ in questions:
            yield done.get()
    finally:
        waiting.clear()
        for helper, thread in zip(helpers, threads, strict=True):
            helper.dismiss()
            with suppress(RuntimeError):  # it never started
                thread.join()
            helper.end()


class _Helper:
    """A process that is replaced when it is lost. Unlike multiprocessing, it never runs the
    caller's script again.
    """

    def __init__(self) -> None:
        self._process: subprocess.Popen[str] | None = None
        self._is_dismissed = False
        self._lock = threading.Lock()

    def ask(self, question: Record) -> Record:
        for _ in range(_ATTEMPTS):
            with suppress(OSError, ValueError):
                with self._lock:
                    if self._is_dismissed:
                        break
                    process = self._process = self._process or _start()
                assert process.stdout
                print(json.dumps(question), file=process.stdin, flush=True)
                reply: Record = json.loads(process.stdout.readline())
                return reply
            self.end()
        return {"error": f"its process was lost {_ATTEMPTS} times, perhaps for lack of memory"}

    def dismiss(self) -> None:
        with self._lock:
            self._is_dismissed = True
            if self._process:
                self._process.kill()

    def end(self) -> None:
        if process := self._process:
            self._process = None
            process.kill()
            with suppress(OSError), process:
                pass


def _start() -> "subprocess.Popen[str]":
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "sidings.studies.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path[1:]))},
        # Ctrl-C is for the parent alone.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def on_cluster(questions: Mapping[str, Record], scheduler: str) -> Answers:
    """Dask itself gives a lost worker's solves to the others."""
    from sidings.studies.worker import answer

    try:
        from distributed import Client, as_completed
    except ImportError:
        raise MissingExtra("A cluster needs", "Dask", "cluster") from None
    try:
        client = Client(scheduler, timeout=_CONNECTING_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        problem = "has no Dask scheduler that answers; give an address such as tcp://host:8786"
        raise InputError(problem, "scheduler") from None
    with client:
        keys = {client.submit(answer, each, pure=False): key for key, each in questions.items()}
        for future in as_completed(list(keys), loop=client.loop):
            try:
                reply = future.result()
            except Exception as error:
                reply = {"error": str(error) or repr(error)}
            yield keys.pop(future), reply
            future.release()
