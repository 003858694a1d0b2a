"""In a recovery: who left a depot with which train in the old plan."""

from sidings.cpmodels.circulation.depots import Source
from sidings.cpmodels.circulation.draft import Draft, Slot


def old_matching(draft: Draft, station: str) -> dict[Slot, Source]:
    """As far as the draft has the same movements."""
    network, trips = draft.network, draft.network.scenario.trips
    sources: dict[str, Source] = {unit.id: unit.id for unit in draft.stock[station]}
    wishes = {}
    for slot, _, position in draft.movements[station]:
        for unit in network.old.get(trips[slot.trip].name, ())[position : position + 1]:
            if not slot.departs:
                sources[unit] = slot
            elif unit in sources:
                wishes[slot] = sources.pop(unit)
    return wishes
