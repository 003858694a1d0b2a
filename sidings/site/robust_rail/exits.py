"""An Exit names no departure, so each is given the one that it is most like."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta

from attrs import evolve

from sidings.scenarios.site import Action, Depart, SitePlan, SiteScenario, Train, Wait
from sidings.sim.site import replay


def name_exits(scenario: SiteScenario, actions: Sequence[Action]) -> SitePlan:
    """A plan of these actions, with each departure named.

    Where trains may be late, the time says little, and the order of the units must decide. Their
    files do not give that order reliably, so it is taken from a replay of a first guess.
    """
    plan = SitePlan(actions=_named(scenario, actions, _unlikeness))
    if not scenario.allow_late:
        return plan
    front_first = {
        id(step.action): step.units[:: -1 if step.leaving.side == "B" else 1]
        for step in replay(scenario, plan).steps
        if isinstance(step.action, Depart) and step.leaving and not step.absent
    }
    ordered = [
        evolve(action, units=front_first[id(named)]) if id(named) in front_first else action
        for action, named in zip(actions, plan.actions, strict=True)
    ]
    return SitePlan(actions=_named(scenario, ordered, _unlikeness_if_late))


def _named(
    scenario: SiteScenario,
    actions: Sequence[Action],
    unlikeness: Callable[[SiteScenario, Depart, Train], tuple[object, ...]],
) -> Iterator[Action]:
    """The same actions, with each departure named. The likeliest pairs are matched first.

    An Exit that only marks a train that remains becomes a wait. One that is left over gets a name
    that the timetable does not have, for the validator to report.
    """
    exits = {index: action for index, action in enumerate(actions) if isinstance(action, Depart)}
    names, taken = dict[int, str](), set[str]()
    ranked = sorted(
        (unlikeness(scenario, action, train), index, train.name)
        for index, action in exits.items()
        for train in scenario.departures
        if not _is_staying(scenario, action) or train.time == action.time
    )
    for _, index, name in ranked:
        if index not in names and name not in taken:
            names[index] = name
            taken.add(name)
    for index, action in enumerate(actions):
        if not isinstance(action, Depart):
            yield action
        elif index not in names and _is_staying(scenario, action):
            yield Wait(action.time or timedelta(0), action.units, track=action.track)
        else:
            yield evolve(action, train=names.get(index, f"at {scenario.when(action.time or 0)}"))


def _is_staying(scenario: SiteScenario, action: Depart) -> bool:
    """Whether an Exit may stand for a train that remains.

    Old plans let those trains exit at the end, from the tracks that they stand on.
    """
    return action.time == scenario.end and any(
        wanted.track in (None, action.track) for wanted in scenario.remaining
    )


def _unlikeness(scenario: SiteScenario, action: Depart, train: Train) -> tuple[object, ...]:
    """A sort key for an Exit and a timetabled departure: the lower, the likelier a match."""
    fleet = scenario.fleet
    types = [fleet[unit].type.name if unit in fleet else "" for unit in action.units]
    wanted = [slot.type for slot in train.units]
    has_others = Counter(types) != Counter(wanted) or any(
        slot.id not in (None, *action.units) for slot in train.units
    )
    is_elsewhere = action.track != scenario.gateway_of(train).track
    is_on_time = action.time == train.time
    # Late trains keep their order more often than they keep near their time.
    return has_others, not is_on_time, is_elsewhere, train.time, types != wanted


def _unlikeness_if_late(scenario: SiteScenario, action: Depart, train: Train) -> tuple[object, ...]:
    """As `_unlikeness`, but any pair that may be valid comes first. The units are front first."""
    has_others, is_off_time, is_elsewhere, time, is_mirrored = _unlikeness(scenario, action, train)
    is_early = (action.time or timedelta(0)) < train.time
    names_no_unit = not any(slot.id for slot in train.units)
    return has_others, is_elsewhere, is_mirrored, is_early, names_no_unit, is_off_time, time
