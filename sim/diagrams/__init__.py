"""The replay of unit diagrams."""

from sidings.sim.diagrams.replay import replay
from sidings.sim.diagrams.trace import Connection, Interval, Link, Step, Trace, Unit

__all__ = ["Connection", "Interval", "Link", "Step", "Trace", "Unit", "replay"]
