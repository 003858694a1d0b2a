"""The circulation solver against exhaustive search."""

from datetime import timedelta

import pytest
from attrs import evolve
from hypothesis import event, given, reject, settings
from hypothesis import strategies as st

import sidings
from sidings import InputError, Standing, Track
from sidings.circulation import (
    AddTrip,
    Assignment,
    Cancel,
    CirculationChanges,
    CirculationPlan,
    CirculationScenario,
    CloseTrack,
    Connect,
    Costs,
    Delay,
    Depot,
    FailUnit,
    NamedUnit,
    Shorten,
    Station,
    Trip,
    UnitType,
)
from sidings.cpmodels.circulation import depots
from sidings.testing import circulation
from tests.circulation.oracle import NetworkOracle, TooLarge

ALL = circulation.FEATURES
fewer = settings(max_examples=settings().max_examples // 4)
fewest = settings(max_examples=settings().max_examples // 6)
MINUTES = timedelta(minutes=5)


def without(*features):
    return [feature for feature in ALL if feature not in features]


def assert_like_oracle(result):
    try:
        best = NetworkOracle(result.scenario).best()
    except TooLarge:
        reject()
    event(result.status)
    if best is None:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.objective, result.bound) == (
            "optimal",
            {"cost": float(best)},
            {"cost": float(best)},
        )


@fewer
@given(circulation.networks(features=without("cyclic"), max_trips=5), st.integers(1, 2))
def test_solve_finds_the_optimum(scenario, workers):
    assert_like_oracle(sidings.solve(scenario, workers=workers))


@fewest
@given(circulation.networks(features=ALL, max_trips=2).filter(lambda s: s.cyclic))
def test_a_cyclic_day_gets_the_cheapest_fleet(scenario):
    scenario = evolve(scenario, max_units=2, trips=scenario.trips[:4])
    assert_like_oracle(sidings.solve(scenario))


@fewer
@given(circulation.solvable(features=ALL, max_trips=12))
def test_larger_days_are_never_worse_than_their_known_plan(case):
    known = sidings.validate(*case)
    assert known.violations == ()
    result = sidings.solve(case.scenario, time_limit=20)
    assert result.bound["cost"] <= result.objective["cost"] <= known.objective["cost"]
    assert result.parts == sidings.validate(case.scenario, result.plan).parts


@st.composite
def disruptions(draw, features):
    scenario, plan = draw(circulation.solvable(features=features, max_trips=5))
    trips = st.sampled_from(scenario.trips)
    at = draw(trips).departs + MINUTES * draw(st.integers(-1, 7))
    names = trips.map(lambda trip: trip.name)
    stations = st.sampled_from(list(scenario.station_named))
    tracks = [t.name for s in scenario.stations if s.depot for t in s.depot.tracks]
    change = st.one_of(
        st.builds(Cancel, names),
        st.builds(Delay, names, st.sampled_from([MINUTES, 4 * MINUTES])),
        st.builds(Shorten, names, destination=stations, arrives=st.just(at + 2 * MINUTES)),
        st.builds(Connect, names, st.none() | names),
        st.builds(FailUnit, st.sampled_from([day.unit for day in plan.itineraries])),
        st.builds(CloseTrack, st.sampled_from(tracks)) if tracks else st.nothing(),
        st.builds(
            lambda a, b: AddTrip(Trip("extra", a, b, at + MINUTES, at + 3 * MINUTES, km=5)),
            stations,
            stations,
        ),
    )
    changes = []
    for each in draw(st.lists(change, min_size=1, max_size=4)):
        try:
            sidings.replan(
                scenario, plan, at=at, changes=CirculationChanges([*changes, each]), time_limit=0
            )
            changes.append(each)
        except InputError:
            pass
    return scenario, plan, at, CirculationChanges(changes)


@settings(max_examples=settings().max_examples * 2 // 3)
@given(disruptions(without("moves")))
def test_a_recovery_is_the_best_that_keeps_the_past(disruption):
    scenario, plan, at, changes = disruption
    if len(scenario.trips) > 6:
        reject()
    # A price of its own makes even an empty list of changes a call for the best way on.
    changes = evolve(changes, changed_trip=0.25)
    result = sidings.replan(scenario, plan, at=at, changes=changes, time_limit=60)
    assert_like_oracle(result)
    if result.plan is not None:
        assert_gives_up_least(scenario, result)


def assert_gives_up_least(old, result):
    """No plan breaks less of the rules that were strict, whatever else it costs."""
    new, rules = result.scenario, ("missing_seat_km", "missing_unit", "cancellation")
    prices = {rule: getattr(new.costs, rule) for rule in rules}
    given_up = [r for r in rules if getattr(old.costs, r) is None and prices[r] is not None]
    assert given_up == [r for r in rules if any(f"no price for {r}" in w for w in result.warnings)]
    assert all(result.parts[rule] for rule in given_up)
    if given_up:
        event("a rule is given up")
        costs = Costs(**{r: prices[r] if r in given_up else prices[r] and 0 for r in rules})
        alone = evolve(new, costs=costs, recovery=evolve(new.recovery, changed_trip=0, settled={}))
        paid = sum(result.parts[rule] for rule in given_up)
        assert NetworkOracle(alone).best() == pytest.approx(paid)


@fewest
@given(circulation.networks(features=ALL, max_trips=7), st.integers(0, 40), st.integers(0, 9))
def test_a_best_plan_is_found_again_from_any_moment(scenario, first, later):
    """With moves too, which the oracle's recovery leaves out."""
    best = sidings.solve(scenario)
    if best.plan is None:
        reject()
    at = timedelta(hours=6) + first * MINUTES + timedelta(minutes=later)
    result = sidings.replan(
        scenario, best.plan, at=at, changes=CirculationChanges([], changed_trip=0)
    )
    afresh = sidings.solve(result.scenario)
    assert (afresh.status, afresh.objective) == ("optimal", result.objective)
    assert afresh.objective["cost"] == best.objective["cost"]


@pytest.mark.parametrize("units", [["s", "l"], ["l", "s"]])
def test_a_recovery_keeps_the_order_of_a_train_that_nothing_else_binds(units):
    scenario = CirculationScenario(
        unit_types=[UnitType("S", family="X", seats=1), UnitType("L", family="X", seats=2)],
        stations=[Station("P", start={"S": 1, "L": 1}), Station("Q")],
        units=[NamedUnit(name, type=name.upper(), starts_at="P") for name in "sl"],
        trips=[Trip("a", "P", "Q", "07:00", "08:00", km=1, demand=3)],
    )
    old = CirculationPlan(trips=[Assignment("a", units)])
    recovery = sidings.replan(scenario, old, at="06:00", changes=CirculationChanges([])).scenario
    assert sidings.solve(recovery).objective == {"cost": 0}


def blocked(**depot):
    """The large unit is wanted first, but stands behind the small one."""
    return CirculationScenario(
        unit_types=[
            UnitType("S", seats=100, length=50, family="X"),
            UnitType("L", seats=200, length=100, family="X"),
        ],
        max_units=1,
        costs=Costs(missing_seat_km=1),
        stations=[
            Station(
                "P",
                depot=Depot(
                    tracks=[Track("1", 150), Track("2", 50)],
                    standing=[Standing(track="1", units=["S", "L"])],
                    start="05:00",
                    **depot,
                ),
            ),
            Station("Q"),
        ],
        trips=[
            Trip("a", "P", "Q", "06:00", "07:00", km=1, demand=200),
            Trip("b", "P", "Q", "06:30", "07:30", km=1, demand=100),
        ],
    )


@pytest.mark.parametrize(("moves", "cost"), [(0, 100), (1, 0)])
def test_a_depot_that_allows_a_move_saves_the_seats(moves, cost):
    result = sidings.solve(blocked(max_moves_per_unit=moves))
    assert (result.status, result.objective["cost"]) == ("optimal", cost)


def test_a_depot_that_only_times_out_proves_nothing(monkeypatch):
    has_plan = depots.Shunting.has_plan.fget

    def undecided_if_large_first(shunting):
        return None if [m.kind for m in shunting.movements][:1] == [1] else has_plan(shunting)

    monkeypatch.setattr(depots.Shunting, "has_plan", property(undecided_if_large_first))
    result = sidings.solve(blocked(), time_limit=2)
    assert (result.status, result.objective["cost"], result.bound["cost"]) == ("feasible", 100, 0)


def test_a_unit_is_sent_where_it_must_end():
    scenario = evolve(blocked(), units=[NamedUnit("1.2", ends_at="P")])
    result = sidings.solve(evolve(scenario, costs=Costs(missing_seat_km=1, cancellation=500)))
    assert (result.status, result.parts) == ("optimal", {"missing_seat_km": 0, "cancellation": 500})
    assert "1.2" in sidings.solve(scenario).reasons[0]


def test_without_limits_on_compositions_nothing_is_claimed():
    scenario = evolve(blocked(), max_units=None, cyclic=True, stations=[Station("P"), Station("Q")])
    there, back = scenario.trips[0], Trip("b", "Q", "P", "08:00", "09:00", km=1, demand=300)
    scenario = evolve(scenario, costs=Costs(unit_km=1), trips=[evolve(there, next="b"), back])
    result = sidings.solve(scenario, time_limit=20)
    assert (result.status, result.objective["cost"], result.bound["cost"]) == ("feasible", 4, 0)
    assert "set max_units" in result.warnings[-1]
