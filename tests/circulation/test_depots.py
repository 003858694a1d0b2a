"""Each rule of a depot binds the solver, the replay and the oracle, which read it separately."""

from pathlib import Path

import pytest
from attrs import evolve, fields_dict
from hypothesis import given, settings

import sidings
from sidings import Arrive, Closure, Depart, Move, Quiet, Route, Standing, Track, Via
from sidings.circulation import (
    Assignment,
    CirculationChanges,
    CirculationPlan,
    CirculationScenario,
    Costs,
    Depot,
    DepotPlan,
    NamedUnit,
    Station,
    Trip,
    UnitType,
)
from sidings.circulation.explain import _easings
from tests.circulation.networks import with_station
from tests.circulation.oracle import NetworkOracle
from tests.circulation.test_model import TICK, drawn
from tests.circulation.test_solver import assert_like_oracle
from tests.shunting.strategies import chances
from tests.support.tables import save

SAMPLES = Path(__file__).parents[1] / "samples" / "version-1.1"
ONE, TWO, THREE = Track("1", 200), Track("2", 100), Track("3", 10)
DEPOT = Depot(
    tracks=[ONE, TWO, THREE],
    standing=[Standing(track="1", units=["S", "T", "L"])],
    move_time="00:03",
    max_moves_per_unit=1,
    max_units_per_move=2,
    max_move_length=100,
    min_dwell="00:20",
    start="05:57",
)
S, T, L = (
    UnitType("S", family="X", seats=1, length=50),
    UnitType("T", family="X", seats=1, length=50),
    UnitType("L", seats=200, length=100),
)
TIGHT = CirculationScenario(
    unit_types=[S, T, L],
    max_units=1,
    max_cars=9,
    stations=[Station("P", depot=DEPOT), Station("Q")],
    trips=[
        Trip("a", "P", "Q", "06:00", "06:30", km=1, demand=200),
        Trip("b", "Q", "P", "06:30", "07:00", km=1, demand=200),
        Trip("c", "P", "Q", "07:20", "07:50", km=1, demand=200),
    ],
)
"""Two units stand before the one that is wanted, and every rule only just lets them make way."""
SHUNTING = [
    Move("05:57", ["1.1", "1.2"], "1", "2"),
    Depart("a/1", "1"),
    Arrive("b/1", "1"),
    Depart("c/1", "1"),
]
PLAN = CirculationPlan(
    trips=[Assignment(trip, ["1.3"]) for trip in "abc"], depots=[DepotPlan("P", actions=SHUNTING)]
)


def with_depot(**fields):
    return with_station("P", TIGHT, depot=evolve(DEPOT, **fields))


TIGHTER = {
    "tracks": (with_depot(tracks=[ONE, evolve(TWO, length=99)]), "overfull"),
    "open": (with_depot(tracks=[ONE, evolve(TWO, open="B")]), "closed-end"),
    "max_train_length": (
        with_depot(tracks=[ONE, evolve(TWO, max_train_length=99)]),
        "train-too-long",
    ),
    "routes": (with_depot(routes=[Route(["1", "2"], 99)]), "no-route"),
    "via": (with_depot(routes=[Route(["1", "2"], via=[Via("3", 89)])]), "no-route"),
    "side": (with_depot(side="B"), "closed-end"),
    "move_time": (with_depot(move_time="00:03:01"), "throat-busy"),
    "max_moves_per_unit": (with_depot(max_moves_per_unit=0), "too-many-moves"),
    "max_units_per_move": (with_depot(max_units_per_move=1), "block-too-big"),
    "max_move_length": (with_depot(max_move_length=99), "no-route"),
    "min_dwell": (with_depot(min_dwell="00:20:01"), "min-dwell"),
    "the station's min_dwell": (with_station("P", TIGHT, min_dwell="00:20:01"), "min-dwell"),
    "start": (with_depot(start="05:57:01"), "before-start"),
    "no start": (with_depot(start=None), "before-start"),
    "barred": (with_depot(tracks=[ONE, evolve(TWO, barred=["T"])]), "barred-track"),
    "closures": (with_depot(closures=[Closure("2", "05:00", "05:57:01")]), "closure"),
    "quiet": (with_depot(quiet=[Quiet("05:59:59", "09:00")]), "quiet"),
    "family": (evolve(TIGHT, unit_types=[S, evolve(T, family="Z"), L]), "mixed-families"),
}
AS_LOOSE = {
    "as it is": TIGHT,
    "via": with_depot(routes=[Route(["1", "2"], 100, [Via("3", 90)])], max_move_length=1),
    "barred": with_depot(tracks=[ONE, evolve(TWO, barred=["L"])]),
    "closures": with_depot(closures=[Closure("2", None, "05:57"), Closure("1", "07:20")]),
    "quiet": with_depot(quiet=[Quiet("05:00", "05:57"), Quiet("06:00", "09:00")]),
    "split_time": with_depot(split_time="09:00"),
    "couple_time": with_depot(couple_time="09:00"),
}


def test_every_field_of_a_depot_has_a_case():
    """The standing units decide every case, and `allow_unparked` can only be false."""
    assert set(fields_dict(Depot)) - {*TIGHTER, *AS_LOOSE} == {"standing", "allow_unparked"}


@pytest.mark.parametrize("rule", TIGHTER)
def test_the_replay_keeps_a_depots_rule(rule):
    scenario, code = TIGHTER[rule]
    assert {violation.code for violation in sidings.validate(scenario, PLAN).violations} == {code}


@pytest.mark.parametrize("rule", TIGHTER)
def test_the_solver_and_the_oracle_keep_a_depots_rule(rule):
    scenario, _ = TIGHTER[rule]
    assert sidings.solve(scenario, time_limit=None).status == "infeasible"
    assert NetworkOracle(scenario).best() is None


@pytest.mark.parametrize("rule", AS_LOOSE)
def test_nobody_is_stricter_than_the_depot(rule):
    scenario = AS_LOOSE[rule]
    assert sidings.validate(scenario, PLAN).violations == ()
    assert sidings.solve(scenario, time_limit=None).status == "optimal"
    assert NetworkOracle(scenario).best() == 0


def test_a_unit_that_must_dwell_blocks_the_one_behind_it():
    """By their numbers alone a unit is ready, so only the depot's shunting can find this."""
    depot = Depot(tracks=[ONE], standing=[Standing(track="1", units=["L"])], min_dwell="00:20:01")
    stations = [Station("P", depot=depot), Station("Q", start={"L": 1})]
    scenario = evolve(TIGHT, stations=stations, trips=TIGHT.trips[1:])
    assert sidings.solve(scenario, time_limit=None).status == "infeasible"
    assert NetworkOracle(scenario).best() is None


def test_neither_solver_nor_replay_asks_the_scenario_for_a_depots_rules(monkeypatch):
    ruled = evolve(TIGHT, units=[NamedUnit("1.3", ends_at="Q")])
    recovery = sidings.replan(ruled, PLAN, at="07:10", changes=CirculationChanges([])).scenario

    def refuse(*_, **__):
        pytest.fail("a rule that solver and replay share is checked by neither")

    monkeypatch.setattr(Depot, "as_yard", refuse)
    monkeypatch.setattr(Station, "dwell", property(refuse))
    for scenario in (ruled, recovery):
        assert sidings.solve(scenario, time_limit=None).status == "optimal"
        assert sidings.validate(scenario, PLAN).valid


def test_a_user_can_have_a_depot_as_a_shunting_scenario():
    depot = evolve(DEPOT, routes=[Route(["1", "2"])])
    yard = depot.as_yard(TIGHT.unit_types, name="P")
    assert (yard.name, yard.type_named["L"].length) == ("P", 100)
    rules = ("move_time", "max_moves_per_unit", "max_units_per_move", "max_move_length", "start")
    for name in ("tracks", "standing", "routes", *rules):
        assert getattr(yard, name) == getattr(depot, name)
    assert TIGHT.stations[0].dwell == DEPOT.min_dwell


def ruled_day(chance):
    """A tiny day whose depot has bars, closures and a quiet time, which often decide its cost."""
    scenario = drawn(chance.randrange(10**6))
    depot = scenario.station_named["P"].depot

    def band():
        since = TICK * chance.randint(0, 9) + chance.choice([0, 0, 4]) * TICK / 10
        return since, since + TICK * chance.randint(1, 3)

    standing = {unit.type for group in depot.standing if group.track for unit in group.units}
    free = [kind for kind in "SL" if kind not in standing]
    tracks = [
        evolve(depot.tracks[0], barred=[kind for kind in free if chance.random() < 0.3]),
        Track("2", chance.choice([100, 150, 200]), barred=chance.choice([[], [], ["S"], ["L"]])),
    ]
    rules = {
        "closures": [Closure(chance.choice("112"), *band()) for _ in range(chance.randint(0, 2))],
        "quiet": [Quiet(*band())],
        "max_moves_per_unit": chance.choice([0, 1]),
        "start": chance.choice([None, None, 3 * TICK]),
    }
    return with_station("P", scenario, depot=evolve(depot, tracks=tracks, **rules))


@settings(max_examples=settings().max_examples // 10)
@given(chances)
def test_a_depots_own_rules_give_the_optimum_of_the_oracle(chance):
    assert_like_oracle(sidings.solve(ruled_day(chance), workers=1))


def test_a_later_departure_may_clear_a_track_for_its_closure():
    """The cheapest draft fails only after its last movement, and the best one begins as it does."""
    depot = Depot(
        tracks=[Track("1", 100), Track("2", 100, open="B")],
        standing=[Standing(track="1", units=["S", "S"])],
        closures=[Closure("1", "09:00", "10:00")],
    )
    scenario = evolve(
        TIGHT,
        max_units=2,
        costs=Costs(unit_km=1),
        stations=[Station("P", depot=depot), Station("Q")],
        trips=[Trip("a", "P", "Q", "06:00", "06:30", km=1)],
    )
    result = sidings.solve(scenario)
    assert (result.status, result.objective) == ("optimal", {"cost": 2})


@pytest.mark.parametrize(
    ("rule", "cure"),
    [("barred", "lift-bar"), ("closures", "open-track"), ("quiet", "shorten-quiet")],
)
def test_a_depots_own_rule_has_its_cure(rule, cure):
    (easing,) = (each for each in _easings(TIGHTER[rule][0]) if each.code == cure)
    plan = sidings.solve(easing.question).plan
    words, _, cured = easing.cure(plan)
    assert words.endswith(" at P")
    assert sidings.validate(cured, plan).valid


def test_a_closure_counts_from_the_days_first_trip_though_the_depot_is_idle():
    depot = Depot(
        tracks=[ONE],
        standing=[Standing(track="1", units=["L"])],
        closures=[Closure("1", "06:40", "06:50")],
    )
    stations = [Station("P", depot=depot), Station("Q", start={"L": 1})]
    scenario = evolve(TIGHT, stations=stations, trips=TIGHT.trips[1:2])
    assert sidings.solve(scenario).status == "infeasible"
    plan = CirculationPlan(
        trips=[Assignment("b", ["Q.1"])], depots=[DepotPlan("P", actions=[Arrive("b/1", "1")])]
    )
    assert [each.code for each in sidings.validate(scenario, plan).violations] == ["closure"]


@pytest.mark.usefixtures("run")
def test_the_rules_are_read_from_tables_and_the_notes_reach_the_work_list():
    tables = {
        "types": "type,seats,length\nEMU,100,80\nDMU,100,50\n",
        "trips": "trip,from,to,departs,arrives,km,demand\na,P,Q,08:30,09:00,10,100\n",
        "tracks": "depot,road,length,barred,notes\nP,1,160,,\nP,Fuel,160,EMU,No third rail\n",
        "standing": "depot,road,units,ids,notes\nP,1,EMU,,\nP,1,DMU,171,Low on fuel\n",
        "closures": "depot,road,from,to\nP,1,09:00,12:00\n",
        "quiet": "depot,from,to\nP,08:00,08:45\n",
    }
    found = sidings.import_tables(**{name: save(name, text) for name, text in tables.items()})
    sample = sidings.load(SAMPLES / "circulation-depot-rules.json")
    assert found == sample
    plan = sidings.solve(found).plan
    assert "Low on fuel" in sidings.report(found, plan).html
    sidings.export(found, "work.csv", plan=plan)
    assert sidings.validate(found, sidings.load_plan(found, "work.csv")).valid
    assert "171: Low on fuel; track Fuel: No third rail" in Path("work.csv").read_text("utf-8")
