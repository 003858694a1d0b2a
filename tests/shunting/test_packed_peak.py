"""The search that first chooses how a very full yard is packed at its peak."""

from itertools import islice

import sidings
from sidings import Closure, ShuntingScenario, Track, Train, Unit, UnitType
from sidings.cpmodels.shunting.packed_peak import find_a_first_plan
from tests.shunting.yards import new_job, replayed


def night(*lengths):
    """Two trains of two units, and a spare track that closes while both are in."""
    trains = {"a": ["L", "L"], "b": ["S", "S"]}
    return ShuntingScenario(
        unit_types=[UnitType("L", 100), UnitType("S", 60)],
        tracks=[*(Track(f"t{n}", each) for n, each in enumerate(lengths)), Track("spare", 400)],
        closures=[Closure("spare", "23:00", "28:00")],
        arrivals=[
            Train(f"{name}-in", f"{20 + n}:00", [Unit(each) for each in units])
            for n, (name, units) in enumerate(trains.items())
        ],
        departures=[
            Train(f"{name}-out", f"{30 + n}:00", [Unit(each) for each in units])
            for n, (name, units) in enumerate(trains.items())
        ],
    )


def test_whole_trains_go_to_the_tracks_of_a_packing_and_nothing_is_proven():
    job = new_job(night(120, 200))
    list(islice(find_a_first_plan(job), 50))
    assert replayed(job)["moves"] == 0
    assert not any(job.state.lower_bound)


def test_a_narrowed_problem_without_a_plan_does_not_refute_the_scenario():
    # Each track takes one unit of each train, so no train can stay whole.
    scenario = night(160, 160)
    job = new_job(scenario)
    list(islice(find_a_first_plan(job), 5))
    assert job.state.status != "infeasible"
    assert sidings.solve(scenario).plan is not None


def test_a_yard_with_room_to_spare_is_left_to_the_other_searches():
    assert list(find_a_first_plan(new_job(night(400, 400)))) == []
