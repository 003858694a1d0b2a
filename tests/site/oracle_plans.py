"""Plans to and from the exhaustive search: its own plans, and its verdict on a given one."""

from datetime import timedelta
from operator import add

from sidings.scenarios.core.values import seconds
from sidings.site import Arrive, Depart, Join, Move, Service, SitePlan, Split
from tests.site.oracle import FREE, OVER, Deed, Oracle


def plan_of(deeds):
    return SitePlan(actions=map(action_of, deeds))


def action_of(deed):
    time, units = timedelta(seconds=deed.time), sorted(deed.units)
    match deed.action, deed.details:
        case "arrive", (train,):
            return Arrive(train, time=time)
        case "depart", (train,):
            return Depart(train, units, time=time)
        case "move", (until, route, driver):
            return Move(time, units, route, until=timedelta(seconds=until), driver=driver)
        case "service", (task, facility, crew):
            return Service(time, units, task, facility, staff=sorted(crew))
    return {"split": Split, "join": Join}[deed.action](time, units)


def deed_of(oracle, action):
    """Only a move may say when it ends. Anything else takes its least time."""
    time = oracle.due[action.train] if action.time is None else seconds(action.time)
    units, details = frozenset(action.units or ()), ()
    if isinstance(action, Arrive):
        units, details = frozenset(), (action.train,)
    elif isinstance(action, Depart):
        details = (action.train,)
    elif isinstance(action, Move):
        until = seconds(action.until) if action.until else time + oracle.running(action.route)
        details = until, action.route, action.driver
    elif isinstance(action, Service):
        details = action.task, action.facility, frozenset(action.staff)
    return Deed(action.action, time, units, details)


def objective_by_oracle(scenario, plan):
    """The plan's objective if the exhaustive search can do just what it says, and else None."""
    oracle = Oracle(scenario)
    whole = sorted((deed_of(oracle, action) for action in plan.actions), key=lambda d: d.time)
    paths = [(state, FREE, without(whole, deeds)) for state, deeds in oracle.beginnings()]
    while paths:
        state, cost, rest = paths.pop()
        if rest is None or (rest and rest[0].time < state.time):
            continue
        if state.phase != OVER:
            paths += [
                (after, tuple(map(add, cost, price)), without(rest, deeds))
                for after, price, deeds in oracle.successors(state)
            ]
        elif not rest:
            return oracle.objective(cost)
    return None


def without(rest, deeds):
    """What is left to do after some deeds; None unless they are due. Moves keep their order."""
    rest = list(rest)
    for deed in deeds:
        first_move = next((each for each in rest if each.action == "move"), None)
        if deed not in rest or (deed.action == "move" and deed != first_move):
            return None
        rest.remove(deed)
    return rest
