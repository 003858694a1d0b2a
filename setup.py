"""Finds the packages and compiles the searches. All else about the package is in pyproject.toml.

The environment variable SIDINGS_COMPILE may be `yes` or `no`. Without it, the searches are compiled
if there is a compiler. A wheel has either all of them, or none and the tag `py3-none-any`.
"""

import os
import sys
import tempfile
from pathlib import Path

from pybind11.setup_helpers import ParallelCompile, Pybind11Extension
from setuptools import Distribution, errors, find_packages, setup
from setuptools.command.build_py import build_py

COMMON = Path("cpmodels/backends/include")

# These install under `sidings`, since a top-level `validators` would overwrite another package.
LOWER_PACKAGES = ("cpmodels", "scenarios", "sim", "validators")

# These make Microsoft's compiler read the source as the others do: as UTF-8, and as standard C++.
FLAGS = ["/utf-8", "/permissive-"] if sys.platform == "win32" else []


def packages() -> list[str]:
    """List every package by its installed name. The links in `sidings/` are only for editors."""
    own = [name for name in find_packages("sidings") if name.split(".")[0] not in LOWER_PACKAGES]
    for folder in LOWER_PACKAGES:
        own += [folder, *(f"{folder}.{name}" for name in find_packages(folder))]
    return ["sidings", *(f"sidings.{name}" for name in own)]


def extension(folder: Path) -> Pybind11Extension:
    """Describe the module `_native` that is compiled from one kind's `native/` folder."""
    return Pybind11Extension(
        f"sidings.cpmodels.{folder.parent.name}._native",
        sources=sorted(path.as_posix() for path in folder.glob("*.cpp")),
        depends=sorted(path.as_posix() for each in (folder, COMMON) for path in each.glob("*.hpp")),
        include_dirs=[COMMON.as_posix()],
        cxx_std=17,
        extra_compile_args=[*FLAGS],
        # Assertions slow the searches down. Only `make sanitize` compiles them in.
        define_macros=[("NDEBUG", None)],
    )


def has_compiler() -> bool:
    """Whether a tiny module builds here. That takes a C++17 compiler and Python's headers."""
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "trial.cpp")
        source.write_text(
            "#include <Python.h>\n#include <optional>\n"
            "PyMODINIT_FUNC PyInit_trial() { return *std::optional<PyObject*>(nullptr); }",
            encoding="utf-8",
        )
        trial = Pybind11Extension("trial", [str(source)], cxx_std=17)
        build = Distribution({"ext_modules": [trial]}).get_command_obj("build_ext")
        build.build_lib = build.build_temp = folder
        try:
            build.ensure_finalized()
            build.run()
        except (errors.BaseError, errors.CCompilerError, OSError) as error:
            print(f"warning: no C++17 compiler works here: {error}", file=sys.stderr)
            return False
    return True


def extensions() -> list[Pybind11Extension]:
    """The searches to compile. An error in one of them fails the build."""
    choice = os.environ.get("SIDINGS_COMPILE", "")
    if choice not in ("", "yes", "no"):
        sys.exit(f"SIDINGS_COMPILE must be yes or no, not {choice!r}")
    if choice == "yes" or (choice == "" and has_compiler()):
        return [extension(folder) for folder in sorted(Path("cpmodels").glob("*/native"))]
    print("warning: sidings is built without its compiled search", file=sys.stderr)
    return []


class FreshBuild(build_py):
    """Copies the Python files afresh, so that none of an older version stays in `build/`."""

    def run(self) -> None:
        """Delete all but the compiled searches, which take minutes to make again, and copy."""
        for path in Path(self.build_lib, "sidings").rglob("*"):
            if path.is_file() and path.suffix not in (".so", ".pyd"):
                path.unlink()
        super().run()


with ParallelCompile(max=4):
    setup(
        packages=packages(),
        package_dir={"sidings": "sidings"} | {f"sidings.{each}": each for each in LOWER_PACKAGES},
        ext_modules=extensions(),
        cmdclass={"build_py": FreshBuild},
    )
