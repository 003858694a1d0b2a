"""A replayed hump plan step by step, and as a list with a row for each train."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate

from sidings.reports.board import Board, Change
from sidings.reports.playback import Event, listing
from sidings.reports.table import Listing, Table, Time
from sidings.reports.time_axis import day_clock
from sidings.scenarios.core.values import in_metres, seconds
from sidings.scenarios.core.words import counted
from sidings.scenarios.hump import HumpPlan, HumpScenario
from sidings.sim.hump import Formation, Trace
from sidings.validators.core.verdict import Verdict

HEADER = ("Time", "Action", "Train", "Cars", "To track", "On the mixing track")
DIRECT, MIXED = 0, 1
"""The fills for cars that go straight to their track, and for those that are mixed."""

_MIXING = "mixing track"


def work_list(scenario: HumpScenario, plan: HumpPlan, verdict: Verdict[Trace]) -> Table:
    """Make a table with a row for each outbound train. Those with mixed cars stand out."""
    formations = sorted(verdict.trace.formations.values(), key=lambda each: each.train.time)
    rows = _rows(scenario, formations)
    header = ("Train", "Track", "First cars", "Leaves", "Cars", "Length", "Mixed", "Roll-ins")
    return Table(header, rows, {row for row, each in enumerate(formations) if each.mixed})


def _rows(scenario: HumpScenario, formations: Iterable[Formation]) -> list[tuple[str, ...]]:
    return [
        (
            each.train.name,
            each.track,
            Time.of(each.arrived[0][0], scenario.date) if each.arrived else "",
            Time.of(each.train.time, scenario.date),
            str(each.train.cars),
            in_metres(each.train.length_cm),
            str(sum(group.cars for group in each.mixed) or ""),
            str(each.roll_ins or ""),
        )
        for each in formations
    ]


def timeline(scenario: HumpScenario, trace: Trace) -> tuple[list[Event], Board]:
    """Return an event for each step, and a board that counts each train's cars on each track.

    The steps that touch the mixing track stand out.
    """
    cars: dict[str, Counter[str]] = {f"track {name}": Counter() for name in scenario.track_named}
    cars[_MIXING] = Counter()
    events, changes = [], []
    for step in trace.steps:
        track = trace.formations[step.train].track
        own_place, number = f"track {track}", sum(group.cars for group in step.groups)
        # For each kind of step: the track that the cars go to, and how many each place gains.
        goal, gains = {
            "roll-in": (track, {own_place: number}),
            "mix": ("mixing", {_MIXING: number}),
            "pull-out": (track, {_MIXING: -number, own_place: number}),
            "return": ("mixing", {_MIXING: 0}),
            "depart": ("", {own_place: -number, _MIXING: -cars[_MIXING][step.train]}),
        }[step.kind]
        changed: dict[str, Change] = {}
        for place, gain in gains.items():
            # Cars that return change no number, but they go to the back of the mixing track.
            if gain or step.kind == "return":
                before = cars[place][step.train]
                cars[place][step.train] = after = max(0, before + gain)
                changed[place] = _recounted(place, step.train, before, after)
        load = in_metres(step.mixing_load) if _MIXING in changed else ""
        row = (
            Time.of(step.time, scenario.date),
            step.kind,
            step.train,
            counted(number, "car"),
            goal,
            load,
        )
        events.append(Event(seconds(step.time), step.train, row, bool(load), [step.train, track]))
        changes.append(list(changed.values()))
    return events, Board("Cars in the bowl", dict.fromkeys(cars, ()), changes)


def fullest_frame(trace: Trace) -> int:
    """Return the first frame in which the most cars are in the bowl."""
    signs = {"roll-in": 1, "mix": 1, "depart": -1}
    gains = (signs.get(s.kind, 0) * sum(group.cars for group in s.groups) for s in trace.steps)
    cars = list(accumulate(gains, initial=0))
    return cars.index(max(cars))


def lists(
    scenario: HumpScenario, trace: Trace, events: Sequence[Event]
) -> dict[str, list[Listing]]:
    """List the events of each train, and the trains of each track."""
    own: dict[str | None, list[Event]] = defaultdict(list)
    for event in events:
        own[event.train].append(event)
    by_train, on_track = [], defaultdict(list)
    for each in sorted(trace.formations.values(), key=lambda each: each.train.time):
        train = each.train
        summary = f"{counted(train.cars, 'car')} on track {each.track}"
        summary += f", leaves at {day_clock(train.time, scenario.date)}"
        by_train.append(listing(train.name, summary, HEADER, own[train.name]))
        on_track[each.track].append(each)
    by_track = [
        Listing(
            track.name,
            f"{track.length:.0f} m, {counted(len(on_track[track.name]), 'train')}",
            Table(
                ("Leaves", "Train", "First cars", "Cars", "Length", "Mixed", "Extra roll-ins"),
                [
                    (row[3], row[0], row[2], *row[4:])
                    for row in _rows(scenario, on_track[track.name])
                ],
                names=[[each.train.name, track.name] for each in on_track[track.name]],
            ).without_empty_columns(),
        )
        for track in scenario.tracks
        if track.name in on_track
    ]
    return {"By train": by_train, "By track": by_track}


def _recounted(place: str, train: str, before: int, after: int) -> Change:
    """Replace a train's item on the board, with its new number of cars."""
    fill = MIXED if place == _MIXING else DIRECT
    return Change(
        place,
        gone=[train] if before else [],
        come=[(train, fill, counted(after, "car"))] if after else [],
    )
