"""Plan railway yards and rolling stock, and check every plan with an independent SimPy replay.

The public interface is the names listed here, and `sidings.testing`. Other modules are internal.
"""

from sidings import _checkout  # noqa: F401  It must come first, since it finds the other packages.

# isort: split
from sidings import circulation, diagrams, hump, shunting, site
from sidings.api.generating import generate
from sidings.api.replanning import replan
from sidings.api.results import Progress, Result
from sidings.api.solving import solve, validate
from sidings.api.tables import export, import_tables, load_changes, load_pins, load_plan
from sidings.api.viewing import plot, report
from sidings.cpmodels.runtime.results import SolverBug, Status, Stop
from sidings.explanations.explanation import Cure, Explanation
from sidings.explanations.fallback import Fallback
from sidings.reports.differences import Difference
from sidings.reports.page import Report
from sidings.scenarios.core.errors import InputError, InputWarning
from sidings.scenarios.examples import examples
from sidings.scenarios.formats.documents import load, save
from sidings.scenarios.shunting import (
    Arrive,
    Closure,
    Depart,
    Move,
    Park,
    Placement,
    Quiet,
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
from sidings.studies.capacity import Capacity, Nights, capacity
from sidings.studies.stress import Lateness, Stress, stress
from sidings.validators.core.verdict import Verdict, Violation

__version__ = "0.2.0"

__all__ = [
    "Arrive",
    "Capacity",
    "Closure",
    "Cure",
    "Depart",
    "Difference",
    "Explanation",
    "Fallback",
    "InputError",
    "InputWarning",
    "Lateness",
    "Move",
    "Nights",
    "Park",
    "Placement",
    "Progress",
    "Quiet",
    "Report",
    "Result",
    "Route",
    "ShuntingPlan",
    "ShuntingScenario",
    "SolverBug",
    "Standing",
    "Status",
    "Stop",
    "Stress",
    "Track",
    "Train",
    "Unit",
    "UnitType",
    "Verdict",
    "Via",
    "Violation",
    "capacity",
    "circulation",
    "diagrams",
    "examples",
    "export",
    "generate",
    "hump",
    "import_tables",
    "load",
    "load_changes",
    "load_pins",
    "load_plan",
    "plot",
    "replan",
    "report",
    "save",
    "shunting",
    "site",
    "solve",
    "stress",
    "validate",
]
