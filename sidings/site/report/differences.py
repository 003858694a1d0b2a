"""What a new plan for a site does differently from the old one."""

from collections.abc import Iterator

from sidings.reports.differences import Aspects, Difference, Order, of_aspects, of_orders
from sidings.scenarios.core.words import in_minutes, listed
from sidings.scenarios.site import Arrive, Depart, Move, Service, SitePlan, SiteScenario

Planned = tuple[SiteScenario, SitePlan]


def differences(old: Planned, new: Planned) -> Iterator[Difference]:
    """Yield what has changed about each train, move and service of two spelled-out plans."""
    yield from of_aspects(_aspects(*old), _aspects(*new))
    yield from of_orders(list(_orders(*old)), list(_orders(*new)))


def _aspects(site: SiteScenario, plan: SitePlan) -> Aspects:
    """The time and the aspects in words of each train."""
    actions = {a.train: a for a in plan.actions if isinstance(a, Arrive | Depart)}
    found = {}
    for train in (*site.arrivals, *site.departures):
        action = actions[train.name]
        delay = (action.time or train.time) - train.time
        aspects = {
            "timetable": site.when(train.time),
            "composition": " + ".join(unit.type for unit in train.units),
            "late": in_minutes(delay) if delay else "none",
        }
        if isinstance(action, Depart):
            aspects["units"] = " + ".join(action.units)
        found[train.name] = train.time, aspects
    return found


def _orders(site: SiteScenario, plan: SitePlan) -> Iterator[Order]:
    """The moves and the services. Their units are sorted, since a train's front may change."""
    for action in plan.actions:
        if isinstance(action, Move):
            aspect, people = "move", [action.driver] if action.driver else []
            passed = [name for name in action.route[1:-1] if site.part_named[name].length]
            place = f"{action.route[0]} to {action.route[-1]}"
            place += f" via {listed(passed)}" if passed else ""
            details: object = action.route
        elif isinstance(action, Service):
            aspect, people = action.task, sorted(action.staff)
            place, details = f"on {action.track}", action.facility
        else:
            continue
        words = ", ".join((site.when(action.time), place, *people))
        yield Order(action.time, " + ".join(sorted(action.units)), aspect, words, details)
