"""The states that a planner has been through, and the job that may be making the next one."""

import logging
import secrets
import threading
from collections.abc import Callable, Sequence
from functools import partial

from attrs import frozen

from sidings.api.results import Progress
from sidings.cpmodels.runtime import interrupts
from sidings.scenarios.core.errors import InputError
from sidings.server.jobs import Job, Work
from sidings.server.state import State

_MOST_STATES = 200
"""How far undo goes back. More would keep more plans and their replays in memory."""

_logger = logging.getLogger(__name__)


class Conflict(Exception):
    """A change that was asked for at the wrong moment. Its message is for the planner."""


@frozen
class View:
    """A session at one instant.

    Attributes:
        version: Counts everything that the page should hear of, a job's progress included.
        revision: Names the state. A request for a change must quote it.
        state: What to show.
        undo: The label of the step that can be undone, if there is one.
        redo: Likewise for redoing.
        job: The work that is under way.
        failure: Why the last job has failed, if it has.
        unsaved: Why the state could not be saved, if it could not.
        greeting: What to say of the state that the server began with, while that is shown.
    """

    version: int
    revision: str
    state: State
    undo: str | None
    redo: str | None
    job: Job | None
    failure: str | None
    unsaved: str | None
    greeting: str | None


class Session:
    """A history of states, which all tabs share. Any thread may use it.

    Each change quotes the revision that its tab has seen, and is refused if that is out of date.

    Args:
        states: The history so far. The last is the present state.
        greeting: What to say of that state.
        save: Is called with the history whenever that changes. It may raise InputError.
    """

    def __init__(
        self,
        states: Sequence[State],
        greeting: str | None = None,
        save: Callable[[Sequence[State]], None] = lambda _: None,
    ) -> None:
        self._greeting, self._save = greeting, save
        self._unsaved: str | None = None
        self._past = list(states)
        self._future: list[State] = []
        self._version = 0
        self._revision = secrets.token_hex(8)
        self._job: Job | None = None
        self._failure: str | None = None
        self._news = threading.Condition()

    def view(self, after: int | None = None, patience: float = 0) -> View:
        """The session now. While its version is `after`, wait so many seconds for a newer one."""
        with self._news:
            self._news.wait_for(lambda: self._version != after, patience)
            return View(
                version=self._version,
                revision=self._revision,
                state=self._job.shown if self._job else self._past[-1],
                undo=self._past[-1].label if len(self._past) > 1 else None,
                redo=self._future[-1].label if self._future else None,
                job=self._job,
                failure=self._failure,
                unsaved=self._unsaved,
                greeting=self._greeting,
            )

    def change(self, revision: str, make: Callable[[State], State]) -> None:
        """Go on to the state that `make` returns for the present one, unless that is the same."""
        with self._news:
            self._check(revision)
            self._add(make(self._past[-1]))

    def undo(self, revision: str) -> None:
        """Go back one state, if there is an earlier one."""
        with self._news:
            self._check(revision)
            if len(self._past) > 1:
                self._future.append(self._past.pop())
                self._changed()

    def redo(self, revision: str) -> None:
        """Go forward to the state that was last undone, if there is one."""
        with self._news:
            self._check(revision)
            if self._future:
                self._past.append(self._future.pop())
                self._changed()

    def start(self, revision: str, label: str, work: Work) -> None:
        """Begin a job in a thread of its own. No other change is taken until it has ended."""
        with self._news:
            self._check(revision)
            self._job, self._failure = Job(label, self._past[-1]), None
            threading.Thread(target=self._run, args=(self._job, work), daemon=True).start()
            self._announce()

    def stop(self) -> None:
        """Ask the job, if there is one, to end with the best that it has."""
        with self._news:
            if self._job is not None:
                self._job.interrupt.is_requested = True
                self._announce()

    def close(self) -> None:
        """Stop the job, and wait until its outcome is in the history."""
        with self._news:
            self.stop()
            self._news.wait_for(lambda: self._job is None)

    def _run(self, job: Job, work: Work) -> None:
        failure = None
        try:
            with interrupts.obeying(job.interrupt):
                outcome = work(job.shown, partial(self._hear, job))
        except KeyboardInterrupt:
            outcome = job.shown
        except InputError as error:
            outcome, failure = job.shown, str(error)
        except Exception as error:  # The page must not be left waiting, whatever has gone wrong.
            _logger.exception("%s has failed", job.label)
            outcome, failure = job.shown, f"internal error: {error}"
        with self._news:
            self._job = None
            self._add(outcome)
            self._failure = failure
            self._announce()

    def _hear(self, job: Job, step: Progress) -> None:
        before = job.shown
        job.hear(step)
        with self._news:
            if job.shown is not before:
                self._keep([*self._past, job.shown])
            self._announce()

    def _check(self, revision: str) -> None:
        if self._job is not None:
            raise Conflict("A search is running. Wait for it, or stop it, and then try again.")
        if revision != self._revision:
            raise Conflict(
                "Something was changed meanwhile, perhaps in another tab, so this was not done. "
                "The page now shows the latest state."
            )

    def _add(self, state: State) -> None:
        if state is not self._past[-1]:
            self._past = [*self._past, state][-_MOST_STATES:]
            self._future = []
            self._changed()

    def _changed(self) -> None:
        self._revision, self._failure, self._greeting = secrets.token_hex(8), None, None
        self._keep(self._past)
        self._announce()

    def _keep(self, history: Sequence[State]) -> None:
        try:
            self._save(history)
            self._unsaved = None
        except InputError as error:
            self._unsaved = str(error)

    def _announce(self) -> None:
        self._version += 1
        self._news.notify_all()
