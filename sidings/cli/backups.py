"""Keep a file that an output replaces as NAME.bak, unless replacing it loses nobody's work.

No copy is made of an empty file, of one that says the same as the output, or of an earlier result
of the same sort, such as the plan of the last run. Everything else is kept, even if it is broken.
"""

import csv
import filecmp
import io
import json
import os
import re
import zipfile
from collections.abc import Hashable
from contextlib import suppress
from itertools import count
from pathlib import Path

from sidings.cli import terminal
from sidings.scenarios.core import files
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.formats import documents
from sidings.scenarios.formats.tables.grids import grids_of, is_workbook

_MARKS = {
    b"<!doctype html>": b"--fault:",
    b"\x89PNG": b"Matplotlib",
    b"%PDF": b"Matplotlib",
    b"<?xml": b"Matplotlib",
}
"""How a report or a picture begins, and what it holds if it was drawn by a command."""

_RESULT_SHEETS = (["plan"], ["capacity"])
_RESULT_COLUMNS = re.compile(rb"\baction,|\bvariant,|\bunit,type,trip,|\btrain,track,")
"""What the header of a plan or a study has, and that of no table of a scenario."""
_TIME_OF_SAVING = "docProps/core.xml"


def keep_replaced(path: files.FilePath, content: bytes) -> None:
    """If writing `content` to `path` would lose something, copy that file first, and say so.

    An older, different NAME.bak moves on to the first free name of NAME.bak.1, NAME.bak.2, ...

    Raises:
        InputError: The copy cannot be made.
    """
    old = Path(os.path.realpath(path) if os.path.islink(path) else path)
    if not old.is_file() or _may_replace(old, content):
        return
    backup, moved = Path(f"{old}.bak"), ""
    try:
        if not (backup.is_file() and filecmp.cmp(old, backup, shallow=False)):
            if os.path.lexists(backup):
                names = (f"{backup}.{number}" for number in count(1))
                older = backup.rename(next(name for name in names if not os.path.lexists(name)))
                moved = f", and the older {backup} as {older}"
            files.copy(old, backup)
    except OSError as error:
        problem = f"cannot be kept as {backup} ({error.strerror}); move it, or choose another path"
        raise InputError(problem, source=os.fspath(path)) from None
    terminal.complain(f"Kept the replaced {old} as {backup}{moved}.")


def _may_replace(path: Path, new: bytes) -> bool:
    """Whether nothing is lost if the file at `path` gets the new content."""
    # Each reader fails in its own ways on a file of another sort, and such a file is kept.
    with suppress(Exception):
        old = files.read_bytes(path)
        if not old.strip() or old == new:
            return True
        sort = _sort_of_result(new, path)
        if sort is not None:
            return sort == _sort_of_result(old, path)
        return _meaning(old) == _meaning(new)
    return False


def _sort_of_result(content: bytes, path: Path) -> Hashable | None:
    """What a result has in common with that of any other run; None for what is no result.

    A table's header is part of that, so one to which a user has added a column is another sort.
    """
    for beginning, mark in _MARKS.items():
        if content.lstrip().startswith(beginning):
            return beginning if mark in content else None
    if is_workbook(content):
        return None if path.suffix.lower() == ".zip" else _header_of_result(content)
    if path.suffix.lower() == ".pb" or content.startswith((b"name:", b"variables {")):
        return None  # A CP-SAT model may hold a user's constraints, so it is always kept.
    if not content.lstrip().startswith(b"{"):
        header = content.splitlines()[0]
        return header if _RESULT_COLUMNS.search(header) else None
    data = json.loads(content)
    if "kind" in data:
        return "plan" if data["kind"].endswith("-plan") else None
    if "actions" in data:
        return "Robust-Rail plan"
    return "schema" if data.get("title", "").startswith("sidings ") else None


def _header_of_result(workbook: bytes) -> Hashable | None:
    sheets = grids_of(workbook, "", None)
    if [grid.sheet for grid in sheets] not in _RESULT_SHEETS:
        return None
    return tuple(next(sheets[0].lines()).values)


def _meaning(content: bytes) -> object:
    """What a file says, apart from its layout, its time of saving and a feed's planned blocks."""
    if not is_workbook(content):
        data = json.loads(content)
        return documents.to_dict(documents.from_dict(data)) if "kind" in data else data
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist() if name != _TIME_OF_SAVING}
    trips = csv.DictReader(io.StringIO(parts.pop("trips.txt", b"").decode("utf-8-sig")))
    return parts, [trip | {"block_id": ""} for trip in trips]
