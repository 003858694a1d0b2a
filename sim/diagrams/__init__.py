"""The replay of unit diagrams."""

from sidings.sim.diagrams.replay import replay
from sidings.sim.diagrams.trace import Connection, Step, Trace, Unit

__all__ = ["Connection", "Step", "Trace", "Unit", "replay"]
