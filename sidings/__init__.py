"""Plan railway yards with CP-SAT, and check every plan with an independent SimPy replay.

The names listed here are the public interface. All submodules are internal.
"""

from sidings.api import solve, validate
from sidings.cpmodels.results import Progress, Result, SolverBug, Status, Stop
from sidings.scenarios.documents import load, save
from sidings.scenarios.errors import InputError
from sidings.scenarios.examples import examples
from sidings.scenarios.shunting import (
    Arrive,
    Depart,
    Move,
    Placement,
    Route,
    ShuntingPlan,
    ShuntingScenario,
    Standing,
    Track,
    Train,
    Unit,
    UnitType,
    Via,
)
from sidings.scenarios.shunting.generator import generate
from sidings.validators.verdict import Verdict, Violation

__version__ = "0.1.0"

__all__ = [
    "Arrive",
    "Depart",
    "InputError",
    "Move",
    "Placement",
    "Progress",
    "Result",
    "Route",
    "ShuntingPlan",
    "ShuntingScenario",
    "SolverBug",
    "Standing",
    "Status",
    "Stop",
    "Track",
    "Train",
    "Unit",
    "UnitType",
    "Verdict",
    "Via",
    "Violation",
    "examples",
    "generate",
    "load",
    "save",
    "solve",
    "validate",
]
