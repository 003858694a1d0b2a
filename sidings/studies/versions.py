"""Which sidings this is, exactly enough that no kept result outlives a fix.

The version number alone would not do, since a fix from the repository need not raise it.
"""

import hashlib
from collections.abc import Iterator
from functools import cache
from importlib import import_module, metadata
from importlib.util import find_spec
from pathlib import Path

from sidings._checkout import LOWER_PACKAGES
from sidings.scenarios.core.kinds import KIND_NAMES

_LIBRARIES = ("ortools", "simpy")


@cache
def of_source() -> str:
    """A digest of the Python source, version number included. It is alike on every platform."""
    digest = hashlib.sha256()
    for name, path in sorted(_python_files()):
        digest.update(name.encode() + b"\0" + path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


@cache
def of_installation() -> str:
    """The version number, and a digest of the source, the compiled searches and the libraries."""
    digest = hashlib.sha256(of_source().encode())
    for kind in KIND_NAMES:
        compiled = find_spec(f"sidings.cpmodels.{kind}._native")
        if compiled and compiled.origin:
            digest.update(Path(compiled.origin).read_bytes())
    for library in _LIBRARIES:
        digest.update(metadata.version(library).encode())
    return f"{import_module('sidings').__version__}+{digest.hexdigest()[:16]}"


def _python_files() -> Iterator[tuple[str, Path]]:
    """Each of the package's Python files, and its name within the package."""
    for folder in ("", *LOWER_PACKAGES):
        root = Path(import_module(f"sidings.{folder}" if folder else "sidings").__path__[0])
        for path in root.rglob("*.py"):
            parts = path.relative_to(root).parts
            if folder or parts[0] not in LOWER_PACKAGES:
                yield "/".join((folder, *parts)), path
