"""What the front door needs from a kind of problem, and how it finds the kind of a scenario.

Each kind implements `Kind` in `sidings/<kind>/kind.py`. That module is imported when it is first
needed, so that no kind slows another's start.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import timedelta
from importlib import import_module
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.incumbent import State
from sidings.cpmodels.runtime.job import Solve
from sidings.explanations.explanation import Cure, Explanation
from sidings.explanations.fallback import Fallback
from sidings.explanations.probing import Attempt, Prober
from sidings.reports.differences import Difference
from sidings.reports.overview import Overview
from sidings.reports.page import Page, page_with_board
from sidings.reports.table import Table
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.files import FilePath
from sidings.scenarios.core.horizon import Horizon
from sidings.scenarios.core.kinds import Changes, Plan, PlanT, Scenario, ScenarioT
from sidings.scenarios.formats.tables.books import Book
from sidings.scenarios.formats.tables.cells import Reading
from sidings.scenarios.formats.tables.grids import Grid
from sidings.scenarios.formats.tables.layouts import Layout
from sidings.scenarios.formats.tables.rows import Row
from sidings.scenarios.formats.tables.writing import Rows
from sidings.validators.core.verdict import Verdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes

S = TypeVar("S", bound=Scenario)
P = TypeVar("P", bound=Plan)
Trace = TypeVar("Trace")
Given = TypeVar("Given", contravariant=True)
"""What a kind's `replan` takes as its changes."""
Seen = TypeVar("Seen", contravariant=True)
"""The trace of a replay, where it is only read."""


class Kind(Protocol[S, P, Trace]):
    """One kind of problem, with scenarios `S`, plans `P`, and the `Trace` that its replay records.

    A kind must have the abstract methods. The others are for what a kind may lack.
    """

    plan_type: type[P]

    @abstractmethod
    def prepare(self, scenario: S, control: Control, start: P | None, /) -> Solve[P]:
        """Set up the search for a plan. `start` is a valid plan, spelled out, to improve on."""

    @abstractmethod
    def validate(self, scenario: S, plan: P, /) -> Verdict[Trace]:
        """Replay a plan, and judge it."""

    @abstractmethod
    def spelled_out(self, plan: P, verdict: Verdict[Trace], /) -> P:
        """A valid plan, with all that the replay worked out written into it."""

    @abstractmethod
    def replay_seconds(self, scenario: S, /) -> float:
        """About how long it takes to write down and replay a plan. A search ends so much sooner.

        The figures are about twice those of an idle core of a recent server. Higher ones would
        keep the time limit on slower machines still, and waste time on all others.
        """

    @abstractmethod
    def horizon(self, scenario: S, /) -> Horizon:
        """The stretch of time that a scenario covers."""

    @abstractmethod
    def work_list(self, scenario: S, plan: P, verdict: Verdict[Trace], /) -> Table:
        """A plan as the terminal shows it."""

    @abstractmethod
    def overview(self, scenario: S, plan: P | None, verdict: Verdict[Trace] | None, /) -> Overview:
        """The charts and tables that show a plan, or a scenario without one."""

    @abstractmethod
    def read_scenario(self, book: Book, /) -> S:
        """A scenario from its tables."""

    @abstractmethod
    def read_plan(self, scenario: S, grids: Sequence[Grid], source: str, reading: Reading, /) -> P:
        """A plan from the table in a file."""

    @abstractmethod
    def plan_tables(self, scenario: S, plan: P, /) -> Mapping[str, Rows]:
        """A plan as tables that `read_plan` reads."""

    def scenario_tables(self, scenario: S, /) -> Mapping[str, Rows]:
        """A scenario as tables that `read_scenario` reads."""
        raise InputError(f'kind "{scenario.kind}" is saved as JSON only; give a plan to export')

    def read_foreign_file(self, scenario: S, path: FilePath, reading: Reading, /) -> P | None:
        """The plan in another program's file that is neither a table nor JSON; None if it is."""
        return None

    def read_foreign_json(self, scenario: S, data: object, source: str, /) -> P | None:
        """The plan in another program's JSON; None if the JSON is not such a plan."""
        return None

    def page(self, scenario: S, plan: P | None, verdict: Verdict[Trace] | None, /) -> Page:
        """The HTML report on a plan. By default it is the overview, with its board on top."""
        return page_with_board(self.overview(scenario, plan, verdict))

    def plot(
        self,
        scenario: S,
        plan: P | None,
        verdict: Verdict[Trace] | None,
        view: str | None,
        at: timedelta | None,
        ax: "Axes | None",
        for_file: bool,
        /,
    ) -> "Axes":
        """Draw one view of a plan in Matplotlib. By default it is one of the overview's charts.

        The arguments are those of `sidings.plot`. `for_file` says that a new figure is only to be
        saved, and so needs no window.
        """
        from sidings.reports import plotting

        shown = self.overview(scenario, plan, verdict)
        heading = shown.title if verdict is None or verdict.valid else f"{shown.title} (invalid)"
        return plotting.plot(shown.charts, heading, view, at, ax, for_file)

    def explain(self, scenario: S, probe: Prober[S, P], /) -> Explanation[S, P] | None:
        """Why a scenario that is proven infeasible has no plan, and what would cure it."""
        return None

    def fallbacks(self, scenario: S, /) -> "Fallbacks[S, P] | None":
        """The search for what to offer if a scenario gets no plan, if the kind has one."""
        return None

    def allowing_late(self, scenario: S, /) -> S:
        """The scenario in which trains may be late."""
        raise InputError(
            f'is for a site, not for kind "{scenario.kind}"; leave it out', "allow_late"
        )

    def can_harden(self, scenario: S, /) -> bool:
        """Whether `harden` works on a scenario."""
        return False

    def harden(self, scenario: S, control: Control, plan: P, /) -> Solve[P]:
        """Set up the search for a plan that has the same objective, and survives more delays."""
        raise InputError(f'is not for kind "{scenario.kind}"; leave it out', "robust")

    def replanning(self) -> "Replanning[S, P, Any, Trace] | None":
        """How scenarios are replanned, if they can be. The type of the changes is its own."""
        return None


class Fallbacks(Protocol[S, P]):
    """The search for one scenario's fallback. It keeps the best draft that it has found."""

    def begin(self) -> None:
        """Make a first draft, if the kind has a quick way that cannot fail."""

    def secure(self, attempt: Attempt[S, P], control: Control, /) -> None:
        """If there is no draft yet, search for one with all cores within the time of `control`."""

    def turns(self, control: Control, seeks_cures: bool, /) -> Iterator[None]:
        """Search for better drafts, and perhaps cures, in short turns in the calling thread."""

    def gather(self, is_needed: bool) -> State[object] | None:
        """End the turns. If they found a plan that gives up nothing, return the state with it."""

    def adopt(self, cures: Iterable[Cure[S, P]], /) -> bool:
        """Take over any cure that will do, and return whether more search is then needless."""

    def improve(self, attempt: Attempt[S, P], control: Control, /) -> None:
        """Search for better drafts with all cores, within the time of `control`."""

    def finish(
        self, is_infeasible: bool, replay: Callable[[S, P], Verdict], /
    ) -> Fallback[S, P] | str | None:
        """The best draft, once it has passed the replay; or a warning on why there is none.

        It is None if there was nothing left to give up.

        Raises:
            SolverBug: The draft fails the replay.
        """

    def cures(
        self, fallback: Fallback[S, P] | None, is_infeasible: bool, /
    ) -> Iterable[Cure[S, P]]:
        """The cures that this work has found, beside those of any explanation."""


class Concessions(Protocol[S]):
    """How a recovery gives up strict rules, by putting prices on them."""

    def rules(self, scenario: S, /) -> Iterable[str]:
        """The parts of a scenario's cost that are for rules given up."""

    def allowed(self, scenario: S, /) -> S:
        """The scenario with a high price on every strict rule."""

    def dearer(self, scenario: S, /) -> S:
        """The scenario with those prices raised; the same one if they can rise no further."""

    def alone(self, scenario: S, /) -> S:
        """The scenario with those prices and no others."""

    def needed(self, scenario: S, parts: Mapping[str, float], /) -> S:
        """The scenario in which the rules are strict again that a plan with these costs keeps."""


class Replanning(Protocol[S, P, Given, Seen]):
    """How a kind makes a recovery: a scenario with some changes made, and a plan's past fixed.

    Attributes:
        changes_layout: The columns of a table of changes.
        repairs: Whether the old plan may be invalid, and the moment left out.
        takes_scenario: Whether the scenario as it is now known will do in place of changes.
        last_resort_warning: What to tell the user when `last_resort` is used.
    """

    changes_layout: Layout
    repairs: bool = False
    takes_scenario: bool = False
    last_resort_warning: str = ""

    @abstractmethod
    def no_changes(self) -> Changes[S]:
        """An empty list of this kind's changes."""

    @abstractmethod
    def read_changes(
        self, scenario: S, rows: Sequence[Row], reading: Reading, /
    ) -> tuple[Changes[S], Sequence[Row]]:
        """The changes in a table, and the row at which each begins."""

    @abstractmethod
    def disrupted(self, scenario: S, plan: P, at: timedelta | None, changes: Given, /) -> S:
        """The recovery that keeps a plan until a moment. `at` is None only if it `repairs`."""

    def undisturbed(self, scenario: S, plan: P, at: timedelta | None, no_changes: Given, /) -> S:
        """As `disrupted`, for a plan that is known to be valid, so checks may be left out."""
        return self.disrupted(scenario, plan, at, no_changes)

    @abstractmethod
    def carried_over(self, recovery: S, /) -> P:
        """A recovery's old plan, as nearly as it fits."""

    @abstractmethod
    def differences(self, old: tuple[S, P], new: tuple[S, P], /) -> Iterable[Difference]:
        """What the new plan does otherwise. Both plans are spelled out."""

    def warnings(self, old: S, new: S, verdict: Verdict[Seen], /) -> Iterable[str]:
        """What the user must know of the new plan, whose verdict is given."""
        return ()

    def concessions(self) -> Concessions[S] | None:
        """How strict rules are given up where no plan keeps them, if they can be."""
        return None

    def last_resort(
        self, scenario: S, plan: P, at: timedelta | None, changes: Given, /
    ) -> S | None:
        """An eased recovery, to be tried if that of `disrupted` has no plan."""
        return None

    def less_eased(self, recovery: S, eased: S, /) -> Iterable[S]:
        """A last resort, with each of its easings taken back in turn."""
        return ()


class OpenModel(ABC, Generic[ScenarioT, PlanT]):
    """A scenario's model, extended by a user. `solve` takes it in place of the scenario.

    Its methods are for `solve` alone. They begin with an underscore to keep them from the user.

    Attributes:
        scenario: What its plans are replayed against.
    """

    scenario: Scenario[ScenarioT, PlanT]

    @abstractmethod
    def _prepare(self, control: Control, start: PlanT | None, /) -> Solve[PlanT]:
        """Set up the search, as `Kind.prepare` does. `start` may break the user's constraints."""

    @abstractmethod
    def _added_keys(self) -> set[str]:
        """The user's keys of the objective, which the replay cannot count."""


def kind_named(name: str) -> Kind[Scenario, Any, Any]:
    """The kind that has one of the names in `KIND_NAMES`."""
    kind: Kind[Scenario, Any, Any] = import_module(f"sidings.{name}.kind").KIND
    return kind


def kind_of(
    scenario: Scenario[ScenarioT, PlanT],
) -> Kind[Scenario[ScenarioT, PlanT], PlanT, object]:
    """The kind of a scenario.

    Raises:
        InputError: It is no scenario.
    """
    if not isinstance(scenario, Scenario):
        raise InputError(f"{_described(scenario)} is not a scenario; {_cure(scenario, 'scenario')}")
    return kind_named(scenario.kind)


def replanning_of(
    scenario: Scenario[ScenarioT, PlanT],
) -> Replanning[Scenario[ScenarioT, PlanT], PlanT, object, object]:
    """How a scenario is replanned. The caller must check that its changes are of the right type.

    Raises:
        InputError: Its kind cannot be replanned.
    """
    if (replanning := kind_of(scenario).replanning()) is None:
        raise InputError(f'kind "{scenario.kind}" cannot be replanned; solve it afresh')
    return replanning


def checked_plan(scenario: Scenario[ScenarioT, PlanT], plan: object) -> PlanT:
    """Something that a user gave as a plan, once it is known to be of the scenario's kind.

    Raises:
        InputError: It is not, or the scenario is no scenario.
    """
    if not isinstance(plan, kind_of(scenario).plan_type):
        problem = f"{_described(plan)} is not a plan for this scenario"
        raise InputError(f"{problem}; {_cure(plan, 'plan')}")
    return plan


def _described(thing: object) -> str:
    if hasattr(thing, "kind"):
        return f'kind "{thing.kind}"'
    return "None" if thing is None else f"a {type(thing).__name__}"


def _cure(thing: object, wanted: str) -> str:
    if wanted == "plan" and isinstance(thing, Plan):
        return "give a plan of the scenario's own kind"
    if hasattr(thing, "kind"):
        return "give the scenario first and its plan second"
    if thing is None and wanted == "plan":
        return "a result has a plan only if its status is optimal or feasible"
    return f"read the {wanted} with sidings.load, or build one"
