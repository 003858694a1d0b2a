"""The solver for sites. docs/site.md describes the method."""

from sidings.cpmodels.site.solver import prepare

__all__ = ["prepare"]
