"""The mixed-integer model: a flow of compositions, and the refinements that failed drafts gave.

Without refinements it has every rule but the order of units on depot tracks and the rules for
single units. So every plan is a solution at its own cost, and the optimum is a lower bound. It
follows Haahr and Lusby (2017), section 3.1, who take it from Fioole and others (2006).
"""

from sidings.cpmodels.circulation.model import cuts, stacks, stock, tracking
from sidings.cpmodels.circulation.model.flow import Flow, Kernel
from sidings.cpmodels.circulation.network import Network
from sidings.cpmodels.circulation.refinements import Refinements
from sidings.cpmodels.runtime.control import Control

__all__ = ["Flow", "Kernel", "build"]


def build(network: Network, kernel: Kernel, refinements: Refinements, control: Control) -> Flow:
    """Build the model over the changes of a kernel. Each call below adds one rule."""
    flow = Flow(network, kernel, control)
    for station in network.scenario.stations:
        control.check()
        stock.units_are_there_to_leave(flow, station)
        stock.stations_end_as_wanted(flow, station)
    for yard in network.start.yards.values():
        stock.depots_hold_their_units(flow, yard)
        stock.open_tracks_hold_their_units(flow, yard)
    stackings = {
        name: stacks.tracks_are_last_in_first_out(flow, network.start.yards[name], horizon)
        for name, horizon in refinements.horizons.items()
    }
    tracking.single_units_keep_their_rules(flow, sorted(refinements.tracked), stackings)
    for cut in refinements.cuts:
        cuts.a_failed_draft_does_not_return(flow, cut)
    return flow
