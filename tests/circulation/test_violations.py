"""Each fault of a circulation plan gets its code, and nothing else does."""

import pytest
from attrs import evolve
from hypothesis import given
from hypothesis import strategies as st

import sidings
from sidings import Arrive, Depart, Move, Track
from sidings.circulation import (
    Assignment,
    CirculationChanges,
    CirculationPlan,
    CloseTrack,
    Costs,
    Depot,
    DepotPlan,
    FailUnit,
    Itinerary,
    NamedUnit,
    Station,
)
from sidings.testing import circulation
from sidings.validators.circulation import spelled_out
from sidings.validators.circulation.faults import Code
from tests.circulation.networks import LINE, SHUNTING, plan, with_station, with_trip
from tests.circulation.oracle import NetworkOracle

GOOD = plan()
ON_TRACK_2 = [*SHUNTING[:3], Arrive("c/1", "2"), Depart("d/1", "2")]


def written(*entries):
    names = {entry.trip for entry in entries}
    return evolve(GOOD, trips=[*(e for e in GOOD.trips if e.trip not in names), *entries])


def after(at, *changes):
    changes = CirculationChanges(changes)
    return sidings.replan(LINE, GOOD, at=at, changes=changes, time_limit=0).scenario


def ruled(**rule):
    return evolve(LINE, units=[*LINE.units, NamedUnit("s", **rule)])


FAULTS = {
    "unknown-trip": (LINE, plan(z=[])),
    "unknown-unit": (LINE, plan(d=["s", "z"])),
    "unknown-type": (LINE, written(Assignment("d", types=["S", "Z"]))),
    "unknown-station": (LINE, evolve(GOOD, depots=[*GOOD.depots, DepotPlan("Q")])),
    "missing-trip": (LINE, plan(SHUNTING[:-1], d=None)),
    "missing-depot": (LINE, evolve(GOOD, depots=[])),
    "repeated": (LINE, plan(d=["s", "s"])),
    "wrong-units": (LINE, written(Assignment("d", ["s"], types=["L"]))),
    "wrong-itinerary": (LINE, evolve(GOOD, itineraries=[Itinerary("l", "L", "P", ["a"])])),
    "cancelled": (LINE, plan(SHUNTING[:-1], d=[])),
    "mixed-families": (
        evolve(LINE, units=[LINE.units[0], evolve(LINE.units[1], ends_at=None)]),
        plan([*SHUNTING, Arrive("c/2", "2")], c=["s", "y"]),
    ),
    "train-too-long": (with_trip("a", max_cars=5), GOOD),
    "too-few-seats": (with_trip("d", demand=101), GOOD),
    "barred-type": (with_trip("d", barred=["S"]), GOOD),
    "bad-coupling": (with_station("Q", coupling="rear"), GOOD),
    "not-there": (LINE, plan(c=["q"])),
    "min-dwell": (with_station("P", min_dwell="00:21"), GOOD),
    "end-stock": (with_station("P", end={"L": 1, "S": 1}), GOOD),
    "too-many-km": (ruled(max_km=29.9), GOOD),
    "wrong-end": (ruled(ends_at="P"), GOOD),
    "past-changed": (after("08:15"), plan(ON_TRACK_2)),
    "failed-unit": (after("08:15", FailUnit("s")), GOOD),
    "closed-track": (after("08:05", CloseTrack("2")), plan(ON_TRACK_2)),
}


def test_the_replay_counts_the_cost_by_part():
    verdict = sidings.validate(LINE, evolve(GOOD, cost={"coupling": 0}))
    assert (verdict.valid, verdict.objective) == (True, {"cost": 10})
    assert verdict.parts == {"unit_km": 5, "coupling": 5}
    assert verdict.warnings == ("the plan puts the cost of coupling at 0, but the replay at 5",)


@pytest.mark.parametrize("code", Code)
def test_a_fault_gets_its_own_code_alone(code):
    assert {violation.code for violation in sidings.validate(*FAULTS[code]).violations} == {code}


def with_days(*days, base=GOOD):
    return evolve(base, itineraries=[Itinerary(*day) for day in days])


def bare(scenario=LINE, **trains):
    """Without the depot and the rules for single units. The small unit at Q is `q`."""
    homes = {"s": "SP", "l": "LP", "q": "SQ", "y": "YQ"}
    stations = [Station("P", start={"S": 1, "L": 1}), LINE.stations[1]]
    units = [NamedUnit(unit, type=t, starts_at=at) for unit, (t, at) in homes.items()]
    return evolve(scenario, stations=stations, units=units), evolve(plan(**trains), depots=[])


def typed(scenario, **trains):
    entries = [Assignment(trip, types=list(train)) for trip, train in trains.items()]
    return scenario, evolve(GOOD, trips=entries, depots=[])


RING = evolve(bare()[0], cyclic=True, stations=[Station("P"), Station("Q")], units=[], trips=[])
PRICED = evolve(LINE, costs=Costs(missing_seat_km=1, cancellation=1))
IDLE = with_station(
    "Q", start={}, depot=Depot(tracks=[Track("1", 99)]), scenario=evolve(LINE, units=[])
)
EARLY_MOVE = [*SHUNTING[:4], Move("08:10", ["s"], "1", "2"), Depart("d/1", "2")]


@pytest.mark.parametrize(
    ("scenario", "judged", "codes"),
    [
        (LINE, evolve(GOOD, depots=GOOD.depots * 2), ["repeated"]),
        (LINE, evolve(GOOD, depots=[DepotPlan("Z"), *GOOD.depots]), ["unknown-station"]),
        (LINE, with_days(("l", "L", "P"), ("l", "L", "P")), ["repeated"]),
        (LINE, with_days(("z", "L", "P")), ["unknown-unit"]),
        (LINE, with_days(("l", "L", "Q")), ["wrong-itinerary"]),
        (RING, with_days(("l", "Z", "P"), base=CirculationPlan()), ["unknown-type"]),
        (RING, with_days(("l", "L", "Z"), base=CirculationPlan()), ["unknown-station"]),
        (ruled(max_km=30), GOOD, []),
        (with_trip("d", PRICED, demand=999, barred=["S"]), GOOD, ["barred-type"]),
        (*bare(PRICED, b=[], c=["l"], d=["l"]), []),
        (*typed(bare()[0], a="SL", b="LSS", c="Y", d="S"), []),
        (LINE, plan(EARLY_MOVE), ["throat-busy"]),
    ],
)
def test_a_plan_has_just_these_faults(scenario, judged, codes):
    assert [violation.code for violation in sidings.validate(scenario, judged).violations] == codes


def test_a_depot_that_no_train_uses_needs_no_plan():
    assert sidings.validate(evolve(IDLE, trips=[]), CirculationPlan()).valid


def test_types_are_held_against_a_train_of_the_whole_fleet():
    scenario = evolve(RING, trips=[evolve(LINE.trips[3], destination="P")])
    entries = CirculationPlan(trips=[Assignment("d", ["s"], types=["L"])])
    (violation,) = sidings.validate(scenario, with_days(("s", "S", "P"), base=entries)).violations
    assert violation.code == "wrong-units"


@pytest.mark.parametrize(
    ("before", "after", "why"),
    [
        ("sl", "q", "units are both removed and added"),
        ("sl", "sl", "the units change their order"),
        ("l", "qly", "units change at more than one end"),
        ("sl", "s", "the station couples at the front only"),
    ],
)
def test_a_bad_coupling_is_explained(before, after, why):
    violations = sidings.validate(*bare(a=list(before), b=list(after))).violations
    assert [v.message.endswith(why) for v in violations if v.code == "bad-coupling"] == [True]


def test_a_unit_may_join_a_train_that_turns():
    scenario, joined = bare(b=["l", "s", "q"], c=["y"])
    verdict = sidings.validate(scenario, joined)
    assert verdict.violations == ()
    assert next(step for step in verdict.trace.steps if step.trip.name == "b").shunted == ("q",)


def test_a_depots_plan_cannot_put_one_unit_twice_into_a_train():
    scenario, by_type = typed(bare()[0], a="SL", b="L", c="SS", d="S")
    twice = DepotPlan("Q", actions=[Depart(f"c/{n}", "1", ["q"]) for n in (1, 2)])
    trace = sidings.validate(scenario, evolve(by_type, depots=[twice])).trace
    assert trace.compositions["c"] == ("q", "s")


def test_a_trip_that_ends_where_it_began_is_spelled_out_with_the_units_that_left():
    a, b = (evolve(trip, origin="P", destination="P") for trip in LINE.trips[:2])
    scenario, given = evolve(PRICED, trips=[a, b]), plan(SHUNTING[:2], b=["s"], c=None, d=None)
    written_out = spelled_out(given, sidings.validate(scenario, given))
    assert [action.units for action in written_out.depots[0].actions] == [("s",), ("l",)]
    assert written_out.cost == {"missing_seat_km": 1000}


def test_a_unit_that_two_trains_take_is_blamed_once():
    scenario, both = bare(c=["l"], d=["l"])
    scenario = with_station("P", scenario, min_dwell="01:00")
    verdict = sidings.validate(scenario, both)
    assert [(fault.code, fault.train) for fault in verdict.violations] == [("not-there", "c")]
    assert [step.shunted for step in verdict.trace.steps if step.trip.name == "b"] == [(), ()]


def test_a_depot_is_judged_by_the_shunting_rules():
    (violation,) = sidings.validate(with_trip("c", arrives="07:50"), GOOD).violations
    assert (violation.code, violation.station, violation.train) == ("blocked", "P", "d")
    assert str(violation) == "08:30 P: d/1 cannot leave track 1: l (L) stands in front of s"


def test_a_plan_may_give_types_only():
    types = {"a": "SL", "b": "L", "c": "S", "d": "S"}
    entries = [Assignment(trip, types=list(train)) for trip, train in types.items()]
    assert sidings.validate(evolve(LINE, units=[]), evolve(GOOD, trips=entries)).valid
    # A depot's plan that names an impossible unit is at fault, and does not change the train.
    for named in ("nobody", "s"):
        shunting = [SHUNTING[0], Depart("a/2", "1", [named]), *SHUNTING[2:]]
        verdict = sidings.validate(evolve(LINE, units=[]), evolve(plan(shunting), trips=entries))
        assert verdict.trace.compositions["a"] == ("s", "l")
        assert not verdict.valid


@given(circulation.solvable(features=set(circulation.FEATURES) - {"cyclic", "depots"}), st.data())
def test_the_verdict_on_a_changed_plan_is_that_of_the_oracle(case, data):
    scenario, oracle = case.scenario, NetworkOracle(case.scenario)
    trains = {entry.trip: entry.units for entry in case.plan.trips}
    units = st.lists(st.sampled_from(list(scenario.fleet)), max_size=3, unique=True)
    trains |= data.draw(st.dictionaries(st.sampled_from(list(trains)), units, max_size=2))
    changed = evolve(case.plan, trips=[Assignment(*t) for t in trains.items()], itineraries=[])
    by_id = {unit[0]: unit for unit in oracle.named}
    done = {trip: tuple(by_id[unit] for unit in train) for trip, train in trains.items()}
    runs = all(
        oracle.fits(t, done[t.name]) and oracle.follows(t, done[t.name], done) for t in oracle.trips
    )
    cost, verdict = oracle.cost(done) if runs else None, sidings.validate(scenario, changed)
    assert verdict.valid == (cost is not None)
    assert cost is None or verdict.objective == {"cost": float(cost)}


def test_a_type_is_kept_off_a_trip_that_bars_it():
    assert sidings.solve(with_trip("d", barred=list(LINE.type_named))).status == "infeasible"
