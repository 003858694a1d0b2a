"""Try a draft against the depots and the rules for single units, to get a plan or a refinement.

Each depot is shunted by itself, as in Haahr and Lusby (2017), section 4.1. If all succeed and some
unit then breaks its own rules, all units are routed together.

Only what holds for every plan goes to the job: a cut where the failure is proven, stacks for a
depot whose tracks really are stacks, and a flow for a unit that has rules. A depot that merely runs
out of time gives unproven refinements, which the caller must keep away from any bound.
"""

from collections.abc import Generator, Mapping

from sidings.cpmodels.circulation.depots import Shunting, Source, first_failure, slot_of_whole_day
from sidings.cpmodels.circulation.draft import END_OF_DAY, Draft, Slot
from sidings.cpmodels.circulation.job import CirculationJob
from sidings.cpmodels.circulation.old_plan import old_matching, on_old_tracks
from sidings.cpmodels.circulation.refinements import Cut, Refinements
from sidings.cpmodels.circulation.rides import Roster
from sidings.cpmodels.circulation.start import Yard
from sidings.cpmodels.circulation.writing import write_plan
from sidings.cpmodels.shunting.schedule import Schedule

_LEAST_LOOKAHEAD = 3600
"""For how many seconds past a failure a depot's tracks are modelled.

More saves rounds of the search, but makes each model larger.
"""

Trial = Generator[float, None, Refinements | None]
"""Yields the effort that it uses.

It returns None if the draft became a plan, and otherwise the unproven refinements, which may be
none.
"""


def try_out(job: CirculationJob, draft: Draft, tracked: frozenset[str], effort: float) -> Trial:
    """Turn a draft into a plan and offer it to the incumbent, or else refine the job's model.

    Args:
        job: The solve.
        draft: What is to be tried.
        tracked: The units that had a flow of their own in the draft's model.
        effort: The most for each depot, and for the routing.
    """
    depots: dict[str, Shunting] = {}
    unproven = None
    for station, yard in job.control.each(job.network.start.yards.items()):
        movements = draft.movements[station]
        key = (station, *(movement[:2] for movement in movements), *draft.stock[station])
        if key not in job.shunted:
            shunting = Shunting(draft, yard, movements, old_matching(draft, station), job.control)
            yield shunting.work(effort)
            if not shunting.has_plan:
                unproven = (unproven or Refinements()) | _after_depot_failure(
                    job, draft, yard, shunting, effort
                )
                continue
            shunting.polish()
            job.shunted[key] = shunting
        depots[station] = job.shunted[key]
    if unproven is not None:
        return unproven
    schedules = {s: done for s, shunting in depots.items() if (done := shunting.job.state.solution)}
    matching = _matching(depots, schedules)
    job.control.check()
    roster = Roster(draft, matching, job.control)
    if roster.broken:
        # Imported late, because it loads OR-Tools.
        from sidings.cpmodels.circulation.routing import route

        routing = route(draft, depots, job.control, effort)
        yield routing.effort
        if routing.matching is None or routing.broken:
            job.refine(Refinements(tracked=routing.broken or roster.broken))
            return _after_routing_failure(
                job, draft, routing.is_impossible, job.refinements.tracked <= tracked
            )
        schedules |= routing.schedules or {}
        roster = Roster(draft, matching | dict(routing.matching), job.control)
    schedules = {
        s: on_old_tracks(draft, s, depots[s], done)
        for s, done in job.control.each(schedules.items())
    }
    plan = write_plan(draft, roster, depots, schedules, job.situation, job.control)
    job.incumbent.offer(plan, (draft.parts.total(),))
    return None


def _after_depot_failure(
    job: CirculationJob, draft: Draft, yard: Yard, shunting: Shunting, effort: float
) -> Refinements:
    """Give the job what a depot's failure proves, and return what it only suggests."""
    movements = draft.movements[yard.station]
    last = first_failure(draft, yard, job.control, effort / 4)
    began, failed = (movements[0].slot.time, last.time) if last and movements else (0, 0)
    if last == END_OF_DAY:
        times = [movement.slot.time for movement in movements[-1:]]
        failed = max([began, *times, *(since for since, *_ in yard.closures)])
    # The next failure is often near, so the tracks are modelled for a while beyond this one.
    stacks = Refinements({yard.station: failed + max(_LEAST_LOOKAHEAD, (failed - began) // 2)})
    cut = Refinements(cuts=(Cut(draft, yard.station, last),))
    unproven = Refinements()
    if yard.is_stacks:
        job.refine(stacks)  # These hold whether or not the draft is proven to fail.
    else:
        unproven |= stacks
    is_shortened = last != slot_of_whole_day(draft, yard)  # Only a proof shortens it.
    if shunting.has_plan is False or is_shortened:
        job.refine(cut)
    else:
        unproven |= cut
    return unproven


def _after_routing_failure(
    job: CirculationJob, draft: Draft, is_proven: bool, was_tracked: bool
) -> Refinements:
    """Give the job what a failed routing proves, and return what it only suggests.

    If the units had flows of their own and still fail, others must stand in their way in some
    depot. Then the tracks of the depots that they leave from are modelled too.
    """
    unproven, cut = Refinements(), Refinements(cuts=(Cut(draft),))
    if is_proven:
        job.refine(cut)
    if not was_tracked:
        return unproven  # The units' new flows are refinement enough.
    for station, yard in job.network.start.yards.items():
        if station in draft.fetched:
            stacks = Refinements({station: draft.fetched[station] + _LEAST_LOOKAHEAD})
            if yard.is_stacks:
                job.refine(stacks)
            else:
                unproven |= stacks
    return unproven if is_proven else unproven | cut


def _matching(
    depots: Mapping[str, Shunting], schedules: Mapping[str, Schedule]
) -> dict[Slot, Source]:
    """The unit that each departure takes in the depots' schedules."""
    matching = {}
    for station, shunting in depots.items():
        leaving = [movement.slot for movement in shunting.movements if movement.slot.departs]
        for slot, unit in zip(leaving, schedules[station].served_by, strict=True):
            matching[slot] = shunting.sources[unit]
    return matching
