"""HiGHS in its own process."""

import signal
import threading

import sidings
from sidings import Standing, Track
from sidings.circulation import CirculationScenario, Costs, Depot, Station, Trip, UnitType
from sidings.cpmodels.mip import highs


def depot(lengths, track, units):
    tracks = [Track(name, length) for name, length in lengths.items()]
    return Depot(tracks=tracks, standing=[Standing(track=track, units=units)], max_moves_per_unit=0)


def test_a_model_on_which_presolve_never_ends_is_solved():
    scenario = CirculationScenario(
        unit_types=[UnitType("S", family="X", length=50), UnitType("L", family="X", length=75)],
        max_units=3,
        costs=Costs(unit_km=1, coupling=5, cancellation=45.5),
        stations=[
            Station("P", min_dwell="00:30", depot=depot({"P1": 225, "P2": 75}, "P2", ["L"])),
            Station(
                "Q", coupling="rear", min_dwell="00:10", depot=depot({"Q1": 175}, "Q1", [*"LSS"])
            ),
        ],
        trips=[
            Trip("t1", "Q", "P", "07:20", "07:30", km=2.5),
            Trip("t2", "P", "Q", "07:30", "07:50", km=30, next="t3", turns=True),
            Trip("t3", "Q", "P", "08:10", "08:40", km=30),
        ],
    )
    result = sidings.solve(scenario, workers=1)
    assert (result.status, result.objective) == ("optimal", {"cost": 62.5})


def test_ctrl_c_ends_the_process_that_is_at_work(monkeypatch):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    busy = []

    def hang(worker):
        busy.append(worker.process)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        worker.process.wait()
        raise EOFError

    monkeypatch.setattr(highs._Worker, "receive", hang)
    result = sidings.solve(sidings.load("three-stations"), workers=1)
    assert (result.status, result.stop) == ("unknown", "interrupt")
    assert [process.poll() is not None for process in busy] == [True]
