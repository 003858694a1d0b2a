"""Read and write the files of Robust-Rail (TORS). See docs/guides/robust-rail.md.

Their locations and scenarios are plain data, which `scenarios.formats.robust_rail` translates.
Their plans are translated here, because that needs the replay and its durations.
"""

from sidings.site.robust_rail.api import export_robust_rail, import_robust_rail

__all__ = ["export_robust_rail", "import_robust_rail"]
