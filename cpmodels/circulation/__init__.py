"""The circulation solver: a flow of compositions that learns what its depots and units can do."""

from sidings.cpmodels.circulation.solver import prepare

__all__ = ["prepare"]
