"""Scenarios and plans as JSON documents, told apart by their kind."""

import json
import os
import re
from contextlib import suppress
from importlib import import_module
from typing import Any

from sidings.scenarios.core import files, json_records, records
from sidings.scenarios.core.decoding import decode
from sidings.scenarios.core.errors import InputError, inside, quoted, suggestion, unknown
from sidings.scenarios.core.kinds import KIND_NAMES, Changes, Document, Plan, Scenario
from sidings.scenarios.core.values import unquoted
from sidings.scenarios.core.words import listed
from sidings.scenarios.examples import example_bytes, examples

VERSION = 1
"""The version of the file format, which every document states."""

_TYPES: list[type[Document]] = [
    cls for name in KIND_NAMES for cls in import_module(f"sidings.scenarios.{name}").DOCUMENTS
]
KINDS = {
    cls.kind: cls for base in (Scenario, Plan, Changes) for cls in _TYPES if issubclass(cls, base)
}
"""The type of document for each value of a file's key `kind`."""

_NOT_JSON = {
    ".csv": "is one table, not a whole scenario; join the tables with `sidings import table`, "
    "or if this one is a plan, give it after its scenario",
    ".xlsx": "is a workbook, not JSON; read it with `import_tables`, or a plan with `load_plan`",
}
"""What to say of a table that is given in place of a JSON file, by the end of its name."""
_LONGEST_LINE = 300
"""An object with a list of records in it is spread over lines if it is longer than this.

Less makes narrower files, but longer ones.
"""
_STRING = r'"(?:[^"\\\n]|\\.)*+"?'
_COMMENT = re.compile(rf"({_STRING})|(?://|#)[^\r\n]*|/\*(?s:.*?)(?:\*/|\Z)")
_TRAILING_COMMA = re.compile(rf"({_STRING}|,\s*,)|,(?=\s*[\]}}])")


def load(path: files.FilePath) -> Any:
    """Read a scenario or a plan from a JSON file; its `kind` says which.

    The name of a bundled example works too, unless a file has that name.

    Args:
        path: The file, or the name of an example.

    Returns:
        The scenario, plan or changes in the file. A type checker cannot know which.

    Raises:
        InputError: The file cannot be read or is not a well-formed scenario or plan.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{quoted(path)} is not a path; give the name of a JSON file")
    name = os.fspath(path)
    if name in examples() and not os.path.isfile(name):
        return from_json(example_bytes(name))
    if name.replace("-", "").isalpha() and not os.path.exists(name):
        raise InputError(f"no such file or example; {suggestion(name, examples())}", source=name)
    content = files.read_bytes(path)
    with inside(source=name):
        try:
            return from_json(content, name)
        except InputError:
            problem = _NOT_JSON.get(os.path.splitext(name)[1].lower())
            if problem is None:
                raise
            raise InputError(problem) from None


def save(document: Document, path: files.FilePath) -> None:
    """Write a scenario or a plan as JSON. The file is written whole or not at all.

    Args:
        document: A scenario, a plan or changes, of any kind.
        path: The file to write. One that exists is replaced.

    Raises:
        InputError: The document is none of these, or the file cannot be written.
    """
    files.write_bytes(path, to_json(document).encode())


def from_json(content: bytes, source: str = "") -> Document:
    """The document in the bytes of a JSON file. `source` names the file in warnings."""
    return from_dict(parse(decode(content, source=source)))


def from_dict(data: object) -> Document:
    """The document in parsed JSON."""
    return json_records.read(*opened(data))


def opened(data: object) -> tuple[dict[str, object], type[Document]]:
    """The fields of a document in parsed JSON, and its type, once its version is checked."""
    if not isinstance(data, dict):
        raise InputError(f'holds {quoted(data)}; write one object with "kind" and "version"')
    fields = {name: value for name, value in data.items() if name != "$schema"}
    kind, version = fields.pop("kind", None), unquoted(fields.pop("version", None))
    if kind is None and not fields.keys().isdisjoint(("trackParts", "in", "inStanding")):
        raise InputError("is a Robust-Rail file; convert it with `sidings import robust-rail`")
    if not isinstance(kind, str):
        raise InputError(f"is missing; write {listed(map(quoted, KINDS), 'or')}", "kind")
    if type(version) in (int, float) and version > VERSION:
        problem = f"{quoted(version)} is newer than this sidings reads ({VERSION}); upgrade sidings"
        raise InputError(problem, "version")
    if kind not in KINDS:
        raise unknown("kind", kind, KINDS, "kind")
    if isinstance(version, bool) or version != VERSION:
        found = "is missing" if version is None else f"{quoted(version)} is not a format version"
        raise InputError(f'{found}; write "version": {VERSION}', "version")
    return fields, KINDS[kind]


def to_dict(document: Document) -> dict[str, Any]:
    """A document as JSON data, with its kind and version. Raises InputError for anything else."""
    if not isinstance(document, Document):
        hint = "; a result without a plan has nothing to save" if document is None else ""
        raise InputError(f"{type(document).__name__} is not a scenario or a plan{hint}")
    return {"kind": document.kind, "version": VERSION, **records.to_data(document)}


def to_json(document: Document) -> str:
    """A document as JSON text, with a line for each track or train so that files compare well."""
    return _laid_out(to_dict(document), 0) + "\n"


def _laid_out(value: object, depth: int) -> str:
    """JSON text in which the top object, its lists of records, and long values are spread out."""
    line = json.dumps(value, ensure_ascii=False)
    is_long = len(line) > _LONGEST_LINE and "[{" in line
    if isinstance(value, dict) and (is_long or not depth):
        rows = [f"{_laid_out(name, 0)}: {_laid_out(v, depth + 1)}" for name, v in value.items()]
    elif isinstance(value, list) and line.startswith("[{") and (is_long or depth == 1):
        rows = [_laid_out(item, depth + 1) for item in value]
    else:
        return line
    indent = " " * depth
    return f"{line[0]}\n{indent} " + f",\n{indent} ".join(rows) + f"\n{indent}{line[-1]}"


def parse(content: str) -> object:
    """Read JSON as people edit it: it may have comments, and a comma after a last item."""
    if not content.strip():
        raise InputError("is empty; `sidings examples` has scenarios to start from")
    try:
        with suppress(json.JSONDecodeError):
            return json.loads(content, object_pairs_hook=_without_repeats)
        strict = _TRAILING_COMMA.sub(_blanked, without_comments(content))
        return json.loads(strict, object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(
            f"broken JSON ({error.msg}); look for a missing or extra comma, quote or bracket",
            f"line {error.lineno}, column {error.colno}",
        ) from None
    except (RecursionError, ValueError):
        raise InputError("has nesting or a number too large to read; is it a scenario?") from None


def without_comments(content: str) -> str:
    """JSON text with spaces in place of its comments, so that lines and columns stay true."""
    return _COMMENT.sub(_blanked, content)


def _blanked(match: re.Match[str]) -> str:
    """A string stays as it is, whatever it holds. Any other match becomes spaces."""
    return match[1] or re.sub(r"[^\n]", " ", match[0])


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """An object from its fields. The json module would silently keep the last of two alike."""
    found: dict[str, object] = {}
    for name, value in pairs:
        if name in found:
            owner = f" (named {quoted(found['name'])})" if "name" in found else ""
            raise InputError(f"one object{owner} has the field {quoted(name)} twice; keep one")
        found[name] = value
    return found
