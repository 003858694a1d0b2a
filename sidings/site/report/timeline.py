"""A replayed plan for a site, step by step."""

from collections import defaultdict
from collections.abc import Sequence

from attrs import evolve

from sidings.reports import playback
from sidings.reports.plain_words import retimed
from sidings.reports.playback import Event
from sidings.reports.table import Table, Time
from sidings.reports.time_axis import day_clock
from sidings.scenarios.core.words import in_minutes, listed
from sidings.scenarios.site import Arrive, Depart, Move, Service, SitePlan, SiteScenario
from sidings.sim.site import Step, Trace
from sidings.site.report.hindrances import gateway_waits
from sidings.validators.core.verdict import Verdict
from sidings.validators.site.faults import lasting
from sidings.validators.site.staff import crew

_HEADER = ("Time", "Until", "Action", "Units", "Where")


def work_list(scenario: SiteScenario, plan: SitePlan, verdict: Verdict[Trace]) -> Table:
    """Make a table with a row for each step of the replay."""
    return playback.work_list(*header_and_events(scenario, verdict))


def header_and_events(
    scenario: SiteScenario, verdict: Verdict[Trace]
) -> tuple[Sequence[str], list[Event]]:
    """Return the work list's header, and an event for each step. The moves stand out.

    There are columns for staff and for notes only if the night has any.
    """
    steps, further = verdict.trace.steps, {}
    if scenario.staff:
        further["Staff"] = {step: ", ".join(crew(step.action)) for step in steps}
    if notes := _notes(scenario, verdict):
        further["Notes"] = {step: "; ".join(own) for step, own in notes.items()}
    found = []
    for step in steps:
        action = step.action
        row = (
            Time.of(step.time, scenario.date),
            Time.of(step.until, scenario.date) if step.until > step.time else "",
            action_name(step),
            " + ".join(step.units or action.units or ()),
            _where(scenario, step),
            *(column.get(step, "") for column in further.values()),
        )
        train = action.train if isinstance(action, Arrive | Depart) else None
        found.append(
            Event(step.time, train, row, isinstance(action, Move), names_in(scenario, step))
        )
    return (*_HEADER, *further), found


def for_page(scenario: SiteScenario, verdict: Verdict[Trace]) -> tuple[Sequence[str], list[Event]]:
    """Return the same with what a page has room for: each move's number, and its whole route."""
    header, events = header_and_events(scenario, verdict)
    numbers, where = move_numbers(verdict.trace), len(_HEADER)
    shown = []
    for step, event in zip(verdict.trace.steps, events, strict=True):
        time, until, action, *others = event.row
        route = ""
        if isinstance(step.action, Move):
            action, route = f"move {numbers[step]}", _route(scenario, step.action)
        if header[-1] == "Notes":
            others[-1] = retimed(others[-1])
        row = [time, until, action, *others]
        shown.append(evolve(event, row=(*row[:where], route, *row[where:])))
    return (*header[:where], "Route", *header[where:]), shown


def names_in(scenario: SiteScenario, step: Step) -> list[str]:
    """Return the units, types, places, people and the like by which a search finds a step."""
    action = step.action
    units = step.units or action.units or ()
    names = [*units, *(scenario.fleet[u].type.name for u in units if u in scenario.fleet)]
    names += [*step.tracks, *([step.entering.track] if step.entering else []), *crew(action)]
    if isinstance(action, Arrive | Depart):
        names.append(action.train)
    elif isinstance(action, Service):
        names += [action.task, action.facility]
    return list(dict.fromkeys(names))


def _route(scenario: SiteScenario, move: Move) -> str:
    """Name the parts of a route, without the tracks of no length that only join the others."""
    parts = scenario.part_named
    joints = {
        name
        for name in move.route
        if name in parts and parts[name].type == "track" and not parts[name].length
    }
    return " \u2192 ".join(name for name in move.route if name not in joints)


def _notes(scenario: SiteScenario, verdict: Verdict[Trace]) -> dict[Step, list[str]]:
    """What is to be said of some steps: a delay, tasks left undone, or a wait that follows."""
    steps = verdict.trace.steps
    step_of = {s.action.train: s for s in steps if isinstance(s.action, Arrive | Depart)}
    notes: dict[Step, list[str]] = defaultdict(list)
    for late in verdict.late:
        delay = in_minutes(late.time - late.due)
        notes[step_of[late.train]].append(f"{delay} late, due at {scenario.when(late.due)}")
    for train in dict.fromkeys(each.train for each in verdict.undone if each.train):
        tasks = (f"{t.task} of unit {t.unit}" for t in verdict.undone if t.train == train)
        notes[step_of[train]].append(f"without the {listed(tasks)}")
    for step, wait in gateway_waits(scenario, verdict.trace):
        notes[step].append(f"then {waiting_words(wait)}")
    return notes


def waiting_words(wait: int | None) -> str:
    """Say that a train waits on a gateway for so many seconds, or for good."""
    return "stays on the gateway" if wait is None else f"waits {lasting(wait)} on the gateway"


def action_name(step: Step) -> str:
    """Say in a word or two what a step does, such as "arrive a1", "move" or a task's name."""
    action = step.action
    if isinstance(action, Arrive | Depart):
        return f"{action.action} {action.train}"
    return action.task if isinstance(action, Service) else action.action


def move_numbers(trace: Trace) -> dict[Step, int]:
    """Return the place of each move among the moves, from 1."""
    moves = (step for step in trace.steps if isinstance(step.action, Move))
    return {step: number for number, step in enumerate(moves, 1)}


def move_in_words(scenario: SiteScenario, step: Step, number: int) -> str:
    """Say in a few lines which units a move takes, when, by which route, and who drives."""
    assert isinstance(step.action, Move)
    since, until = (day_clock(time, scenario.date) for time in (step.time, step.until))
    driver = f", driven by {step.action.driver}" if step.action.driver else ""
    return f"Move {number}: {' + '.join(step.action.units)}{driver}\n{since} to {until}\n" + _route(
        scenario, step.action
    )


def _where(scenario: SiteScenario, step: Step) -> str:
    action = step.action
    if isinstance(action, Move):
        passed = [track.name for track in scenario.tracks if track.name in action.route[1:-1]]
        passed.sort(key=action.route.index)
        via = f" via {', '.join(passed)}" if passed else ""
        return f"{action.route[0]} to {action.route[-1]}{via}"
    track = step.entering.track if step.entering else next(iter(step.tracks), "")
    if isinstance(action, Service) and action.facility != action.task:
        return f"{track}, {action.facility}"
    return track
