"""Lets sidings run from a clone of its repository as it does once installed.

Python looks in the working folder first, so in a clone it imports the source. That source lacks
two things. Its lower packages lie beside `sidings/`, and Git on Windows makes no links to them.
And `pip install .` puts the compiled searches in the environment, and none in the clone. Importing
this module makes Python find both. In an installed copy it does nothing.
"""

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

LOWER_PACKAGES = ("cpmodels", "scenarios", "sim", "validators")
"""The packages that lie beside `sidings` in a checkout, and inside it once installed."""

ROOT = Path(__file__).parents[1]
"""The folder that holds this copy of `sidings`."""

IS_CHECKOUT = all((ROOT / name).exists() for name in ("setup.py", *LOWER_PACKAGES))
"""Whether sidings runs from its source folder."""


class _Finder:
    """Finds the modules that a checkout does not have under their installed names."""

    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        """Say where a module is, or return None to leave it to Python's own finders."""
        match name.split("."):
            case ["sidings", package] if package in LOWER_PACKAGES:
                return PathFinder.find_spec(name, [str(ROOT)])
            case ["sidings", "cpmodels", kind, "_native"]:
                return PathFinder.find_spec(name, [*(path or ()), *_installed_folders(kind)])
        return None


def _installed_folders(kind: str) -> list[str]:
    """The folders of a kind's solver in installed copies that have the same C++ as the checkout.

    A search that was compiled from other C++ may follow other rules, and so give wrong bounds.
    """
    installed = [Path(entry, "sidings", "cpmodels") for entry in sys.path if isinstance(entry, str)]
    own = _cpp_of(ROOT / "cpmodels", kind)
    return [str(each / kind) for each in installed if _cpp_of(each, kind) == own]


def _cpp_of(cpmodels: Path, kind: str) -> dict[str, bytes]:
    """The C++ files of a kind's search by name, with the same line ends on every platform."""
    return {
        path.name: path.read_bytes().replace(b"\r\n", b"\n")
        for folder in (cpmodels / kind / "native", cpmodels / "backends" / "include")
        for path in folder.glob("*.[ch]pp")
    }


if IS_CHECKOUT:
    sys.meta_path.insert(0, _Finder())
