"""Declares the compiled search. All else about the package is in pyproject.toml."""

from pathlib import Path

from pybind11.setup_helpers import Pybind11Extension
from setuptools import setup

NATIVE = Path("cpmodels/shunting/native")

setup(
    ext_modules=[
        Pybind11Extension(
            "sidings.cpmodels.shunting._native",
            sources=sorted(path.as_posix() for path in NATIVE.glob("*.cpp")),
            depends=sorted(path.as_posix() for path in NATIVE.glob("*.hpp")),
            cxx_std=17,
            # Without a compiler the package still installs, and CP-SAT does all the work.
            optional=True,
        )
    ]
)
