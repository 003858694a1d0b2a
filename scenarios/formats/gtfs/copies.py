"""Finds the trips that a feed lists twice, in whole or in part."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

from sidings.scenarios.core.errors import warn
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.formats.gtfs.stops import Stops
from sidings.scenarios.formats.gtfs.timetable import Journey


def without_copies(
    journeys: Sequence[Journey], stops: Stops, source: str
) -> tuple[list[Journey], dict[str, str]]:
    """The journeys that are not copies, and for the name of each copy that of its original.

    A copy runs between the same stops at the same times, for the same agency and mode. Trips of one
    service in different blocks are no copies, since the feed says that they are two vehicles.
    """
    kept: dict[Hashable, list[Journey]] = defaultdict(list)
    originals = {}
    # Of several copies, one with a block is kept, so that the block stays whole.
    for journey in sorted(journeys, key=lambda journey: not journey.listing.block):
        ends = journey.calls[0].stop, journey.calls[-1].stop
        twins = kept[journey.listing.route.pool, ends, journey.departs, journey.arrives]
        if original := next((each for each in twins if _is_copy(journey, each)), None):
            originals[journey.name] = original.name
        else:
            twins.append(journey)
    if originals:
        words = listed(f"{copy} of {original}" for copy, original in originals.items())
        count = counted(len(originals), "trip")
        warn(f"left out: {count} with the same stops and times as another ({words})", source)
    distinct = [journey for journey in journeys if journey.name not in originals]
    _warn_of_shared_stretches(distinct, stops, source)
    return distinct, originals


def _is_copy(journey: Journey, other: Journey) -> bool:
    one, two = journey.listing, other.listing
    if one.service == two.service and one.block and two.block and one.block != two.block:
        return False
    # One of two copies may lack a call, but with calls of its own each is a train of its own.
    ours, theirs = ({call.stop for call in each.calls} for each in (journey, other))
    return ours <= theirs or theirs <= ours


def _warn_of_shared_stretches(journeys: Sequence[Journey], stops: Stops, source: str) -> None:
    """Warn of trips that begin or end side by side, as the portions of one train do."""
    first: dict[Hashable, Journey] = {}
    pairs = {}
    for journey in journeys:
        for end, (one, two) in enumerate((journey.calls[:2], journey.calls[-2:])):
            if one.departs is None or two.arrives is None:
                continue
            places = stops.station_of(one.stop), stops.station_of(two.stop)
            times = one.departs + journey.shift, two.arrives + journey.shift
            other = first.setdefault((end, journey.listing.route.pool, places, times), journey)
            if other is not journey:
                pairs[other.name, journey.name] = f"{other.name} with {journey.name}"
    if pairs:
        warn(
            f"{counted(len(pairs), 'pair')} of trips share a stretch at the same times "
            f"({listed(pairs.values())}), and each trip gets units of its own; if a pair is one "
            "train that divides or joins, cut its trips there and give through connections",
            source,
        )
