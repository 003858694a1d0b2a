"""The replay of a shunting plan."""

from sidings.sim.shunting.replay import replay
from sidings.sim.shunting.trace import Passage, Stay, Step, Trace

__all__ = ["Passage", "Stay", "Step", "Trace", "replay"]
