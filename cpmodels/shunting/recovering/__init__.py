"""Replanning a yard: the past is pinned, and the rest changes as little as it can."""

from sidings.cpmodels.shunting.recovering.solver import prepare_recovery

__all__ = ["prepare_recovery"]
