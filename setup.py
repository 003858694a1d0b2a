"""Declares the compiled searches. All else about the package is in pyproject.toml."""

from pathlib import Path

from pybind11.setup_helpers import ParallelCompile, Pybind11Extension
from setuptools import setup

COMMON = Path("cpmodels/native")


def extension(folder: Path) -> Pybind11Extension:
    return Pybind11Extension(
        f"sidings.cpmodels.{folder.parent.name}._native",
        sources=sorted(path.as_posix() for path in folder.glob("*.cpp")),
        depends=sorted(path.as_posix() for each in (folder, COMMON) for path in each.glob("*.hpp")),
        include_dirs=[COMMON.as_posix()],
        cxx_std=17,
        # Without a compiler the package still installs, and the exact models do all the work.
        optional=True,
    )


with ParallelCompile(max=4):
    setup(ext_modules=list(map(extension, sorted(Path("cpmodels").glob("*/native")))))
