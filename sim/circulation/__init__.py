"""The replay of a circulation plan."""

from sidings.sim.circulation.replay import replay
from sidings.sim.circulation.trace import Step, Trace

__all__ = ["Step", "Trace", "replay"]
