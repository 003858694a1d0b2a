"""Keep the planner's work on disk after every change, so that a killed server loses none of it.

Drafts lie in a folder of their own, so the file that was opened is never written. Each server
writes a file of its own, and two that have opened the same file cannot overwrite each other.
"""

import hashlib
import secrets
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from weakref import WeakKeyDictionary

from sidings.scenarios.core import files
from sidings.scenarios.core.errors import InputError, warn
from sidings.server.saving import as_line, from_line
from sidings.server.state import State

# A draft has the present state and, within these limits, the earlier ones. More would let undo go
# further back after a restart, but would slow every edit.
_MOST_STATES = 20
_MOST_CHARACTERS = 2_000_000


class Drafts:
    """The saved work on one file.

    Args:
        folder: Where all drafts lie. It is made when the first is saved.
        subject: What the work is on, such as the file's whole path.
        original: The state that the file gives now.
    """

    def __init__(self, folder: Path, subject: str, original: State) -> None:
        self._prefix = _digest(subject)
        self._original = original
        self._fingerprint = _digest(as_line(original))
        self._lines = WeakKeyDictionary[State, str]()
        self._taken_over: dict[Path, int] = {}
        self.path = folder / f"{self._prefix}-{secrets.token_hex(4)}.jsonl"

    def restore(self) -> tuple[list[State], str | None]:
        """The history to begin with, and if it has earlier work, words that say so."""
        states: list[State] = []
        last_states: list[State] = []
        fingerprint = None
        saved = self.path.parent.glob(f"{self._prefix}-*.jsonl")
        for written_at, path in sorted((each.stat().st_mtime_ns, each) for each in saved):
            try:
                first, *lines = path.read_text(encoding="utf-8").splitlines()
                history = [*map(from_line, lines)]
                last = history[-1]
            except (OSError, ValueError, LookupError, TypeError):
                warn("holds earlier work that cannot be read; it is left as it is", str(path))
            else:
                # Of an older draft only the last state is kept, to which undo then leads.
                states = [*last_states, *history]
                last_states.append(last)
                fingerprint, self._taken_over[path] = first, written_at
        if not states:
            return [self._original], None
        if fingerprint == self._fingerprint:
            return states, "Your work is as you left it. Use Open to start afresh."
        words = "has changed since you last worked on it, and is shown as it is now"
        return [
            *states,
            self._original,
        ], f"{self._original.name} {words}. Undo brings your work back."

    def save(self, history: Sequence[State]) -> None:
        """Write the latest states, whole or not at all. Raises InputError if that fails."""
        lines: list[str] = []
        for state in reversed(history[-_MOST_STATES:]):
            if state not in self._lines:
                self._lines[state] = as_line(state)
            lines.append(self._lines[state])
            if sum(map(len, lines)) > _MOST_CHARACTERS:
                break
        try:
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            problem = f"cannot be made a folder ({error.strerror})"
            raise InputError(problem, source=str(self.path.parent)) from None
        files.write_bytes(self.path, "\n".join((self._fingerprint, *reversed(lines))).encode())
        self._remove_taken_over()

    def _remove_taken_over(self) -> None:
        """Delete the drafts that this one continues, unless their server has written since."""
        for path, written_at in self._taken_over.items():
            with suppress(OSError):
                if path.stat().st_mtime_ns == written_at:
                    path.unlink()
        self._taken_over = {}


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]
