"""Copies of this checkout, for tests of how sidings is installed and found."""

import shutil
from pathlib import Path

from sidings._checkout import LOWER_PACKAGES

ROOT = Path(__file__).parents[2]


def fresh_clone(folder):
    """A checkout as Git on Windows makes it: nothing is compiled, and each link is a small file."""
    for package in ("sidings", *LOWER_PACKAGES):
        left_out = shutil.ignore_patterns("*.so", "*.pyd", "__pycache__", *LOWER_PACKAGES)
        shutil.copytree(ROOT / package, folder / package, ignore=left_out)
    for package in LOWER_PACKAGES:
        (folder / "sidings" / package).write_text(f"../{package}")
    for name in ("LICENSE", "MANIFEST.in", "README.md", "pyproject.toml", "setup.py"):
        shutil.copy(ROOT / name, folder)
    return folder
