"""The replay of a hump yard."""

from sidings.sim.hump.replay import replay
from sidings.sim.hump.trace import Formation, PullOut, Step, Trace

__all__ = ["Formation", "PullOut", "Step", "Trace", "replay"]
