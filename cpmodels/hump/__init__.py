"""The solver for hump yards: when each train takes a track over, and then which track."""

from sidings.cpmodels.hump.solver import prepare

__all__ = ["prepare"]
