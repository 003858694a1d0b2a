"""Read and write files, whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from difflib import get_close_matches
from itertools import islice
from pathlib import Path

from sidings.scenarios.core import limits
from sidings.scenarios.core.errors import InputError, quoted

FilePath = str | os.PathLike[str]
Guard = Callable[[FilePath, bytes], None]

_MOST_COMPARED = 1000
_guard: ContextVar[Guard | None] = ContextVar("guard", default=None)


def read_bytes(path: FilePath) -> bytes:
    """Read a whole file. Raises InputError if it is missing, unreadable or over the size limit."""
    try:
        with open(path, "rb") as file:
            content = file.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"no such file; {_where_to_look(path)}", source=os.fspath(path)) from None
    except OSError as error:
        problem = f"cannot be read ({error.strerror}); give the path of a readable file"
        raise InputError(problem, source=os.fspath(path)) from None
    if len(content) > limits.FILE_BYTES:
        problem = f"is over the limit of {limits.FILE_BYTES // 10**6} MB; split the scenario"
        raise InputError(problem, source=os.fspath(path))
    return content


def _where_to_look(missing: FilePath) -> str:
    """The cure for a missing file: a file beside it with nearly that name, if there is one.

    That catches a slip of the keys, and the ".txt" that an editor may add to a name unseen.
    """
    folder, name = os.path.split(missing)
    with suppress(OSError), os.scandir(folder or ".") as entries:
        names = [entry.name for entry in islice(entries, _MOST_COMPARED) if entry.is_file()]
        for nearest in get_close_matches(name, names, n=1, cutoff=0.8):
            return f"did you mean {quoted(nearest)}?"
    return "check the path"


def check_writable(path: FilePath) -> None:
    """Refuse a path that cannot be written, before long work is spent on it."""
    target = Path(os.path.realpath(path))
    if os.path.isdir(target):
        problem = "is a folder; give a file name"
    elif not os.path.isdir(target.parent):
        problem = "its folder does not exist; create it, or choose another path"
    elif not os.access(path if os.path.exists(path) else target.parent, os.W_OK):
        problem = "may not be written; choose another path"
    else:
        return
    raise InputError(problem, source=os.fspath(path))


@contextmanager
def guarded_by(guard: Guard) -> Iterator[None]:
    """Within the block, call `guard` with the path and the content before a file is written.

    If it raises an error, the file stays as it was. Pipes and devices are not guarded.
    """
    token = _guard.set(guard)
    try:
        yield
    finally:
        _guard.reset(token)


def write_bytes(path: FilePath, content: bytes) -> None:
    """Write a file whole or not at all. Raises InputError if it cannot be written."""
    check_writable(path)
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            Path(path).write_bytes(content)  # a pipe or device must not be replaced
        else:
            guard = _guard.get()
            if guard is not None:
                guard(path, content)
            _replace(Path(os.path.realpath(path)), content)
    except OSError as error:
        # Windows refuses to replace a file that is open, for example in a spreadsheet program.
        is_refused = isinstance(error, PermissionError)
        cure = "close it in any other program," if is_refused else "free some space"
        problem = f"cannot be written ({error.strerror}); {cure} or choose another path"
        raise InputError(problem, source=os.fspath(path)) from None


def copy(source: Path, target: Path) -> None:
    """Copy a file, with its permissions and dates, whole or not at all. Raises OSError."""
    with _draft_of(target) as draft:
        with open(source, "rb") as original, open(draft, "xb") as file:
            shutil.copyfileobj(original, file)
            file.flush()
            os.fsync(file.fileno())
        shutil.copystat(source, draft)


def _replace(target: Path, content: bytes) -> None:
    with _draft_of(target) as draft:
        with open(draft, "xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)


@contextmanager
def _draft_of(target: Path) -> Iterator[Path]:
    """A name to write to. That file takes the place of `target` if the block ends well."""
    draft = target.with_name(f".sidings-{secrets.token_hex(6)}.tmp")
    try:
        yield draft
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
