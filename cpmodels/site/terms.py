"""What the compiled search must know to plan the rest of a night that has begun.

The rest of the night is an ordinary scenario, whose standing trains are those at the site. `Terms`
holds what a scenario cannot say about it.
"""

from collections.abc import Collection, Mapping, Sequence
from datetime import timedelta

from attrs import field, frozen

from sidings.scenarios.site import Closure, SitePlan


@frozen
class Pause:
    """How a standing train has come to stand.

    Attributes:
        came_by: The end by which it came to its track, "A" or "B"; None if it has never moved.
        since: When that move ends. Its reversal, and its stay without parking, count from then. If
            that is after the start, it holds its track until then.
        ready: When its present work ends. It does nothing earlier.
    """

    came_by: str | None
    since: timedelta
    ready: timedelta


@frozen(kw_only=True)
class Terms:
    """The state of a night that has begun, and the plan that was made for it.

    Attributes:
        guide: An earlier plan, which need not be valid. Actions that name unknown units, trains or
            routes are ignored.
        keeps_guide: Whether to minimise the moves and services that the guide does not have, and
            the units that depart in another train, before the moves. Otherwise the guide is only
            where the search begins.
        pauses: By the id of any one of its units, how a standing train has come to stand.
        duties: By a person's name, the track and the time at which their last duty ends.
        grounded: The ids of the units that may not depart.
        barred: Times in which no move may hold a part, and no train may come or go on it. Unlike a
            closure, this lets the trains that are on it stay.
    """

    guide: SitePlan | None = None
    keeps_guide: bool = True
    pauses: Mapping[str, Pause] = field(factory=dict)
    duties: Mapping[str, tuple[str, timedelta]] = field(factory=dict)
    grounded: Collection[str] = ()
    barred: Sequence[Closure] = ()
