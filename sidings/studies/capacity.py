"""How many units a yard can take: the share of generated nights that have a plan."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from itertools import product
from typing import TYPE_CHECKING, Any
from warnings import catch_warnings

from attrs import asdict, frozen

from sidings.api.generating import NO_YARD, YardT, generate, night_in
from sidings.api.solving import checked_seconds, checked_seed, whole
from sidings.scenarios.core import limits, values
from sidings.scenarios.core.errors import InputError, InputWarning, inside
from sidings.scenarios.core.files import FilePath
from sidings.scenarios.shunting import ShuntingScenario
from sidings.scenarios.site import SiteScenario
from sidings.scenarios.site.generator import completed
from sidings.studies.running import StudyOptions, run

if TYPE_CHECKING:
    from matplotlib.axes import Axes

AS_GIVEN = "as given"
"""The name of the variant that is the yard itself."""
DEFAULT_TIME_LIMIT = 5.0
"""Seconds for each night. More leaves fewer nights unknown, but slows the study of a full yard."""

# All nights are generated before any is solved, so higher limits would risk running out of memory.
_MOST_NIGHTS = 1000
_MOST_UNITS_IN_ALL = 2_000_000


@frozen(kw_only=True)
class Nights:
    """What came of the nights with one number of units, on one variant of the yard.

    Attributes:
        variant: The variant's name.
        units: How many units each night has.
        solved: The nights with a valid plan.
        infeasible: Those that are proven to have none.
        unknown: Those that ran out of time.
        missing: Those without a result, after Ctrl-C or a failure.
    """

    variant: str
    units: int
    solved: int
    infeasible: int
    unknown: int
    missing: int

    @property
    def done(self) -> int:
        """How many nights have a result, whichever it is."""
        return self.solved + self.infeasible + self.unknown


@frozen
class Capacity:
    """The outcome of `capacity`.

    Attributes:
        name: The yard's name.
        rows: For each variant, each number of units.
    """

    name: str
    rows: tuple[Nights, ...]

    def to_dict(self) -> dict[str, Any]:
        """Return the study as plain JSON data, as `sidings capacity --json` prints it."""
        return {"name": self.name, "rows": list(map(asdict, self.rows))}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the share of nights solved against the number of units, with a line for each
        variant.

        Args:
            ax: The Matplotlib axes to draw on; by default those of a new figure.

        Returns:
            The axes.

        Raises:
            ImportError: The extra `plot` is not installed.
        """
        from sidings.studies.capacity_chart import plot

        return plot(self.name, self.rows, ax, for_file=False)


def capacity(
    yard: YardT,
    *,
    units: Iterable[int] | None = None,
    nights: int = 10,
    variants: Mapping[str, YardT] | None = None,
    mix: Mapping[str, float] | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    results: FilePath | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Capacity:
    """Generate nights for a yard, and look for a plan that parks every unit in each.

    Ctrl-C ends the study, and returns what is known.

    Args:
        yard: Any shunting scenario or site. Its tracks and rules are used, and its trains are not.
        units: The numbers of units to try; by default some twenty, up to a full yard.
        nights: How many nights for each number.
        variants: Other yards of the same kind by name, which get the very same nights.
        mix: Relative weights by unit type, as for `generate`.
        time_limit: Seconds for each night.
        seed: Chooses the nights.
        workers: How many local cores to use; by default all.
        scheduler: The address of a Dask scheduler, in place of the local cores.
        results: A file that keeps each result as it arrives. Those in it are not solved again.
        progress: Called with the nights done and the nights in all.

    Returns:
        For each variant and number of units, how many nights have a plan.

    Raises:
        InputError: An argument is out of range, or the file of results or the scheduler is
            unusable.
    """
    yards = {AS_GIVEN: yard, **(variants or {})}
    if not isinstance(yard, ShuntingScenario | SiteScenario):
        raise InputError(NO_YARD, "yard")
    for name, each in yards.items():
        if not isinstance(each, type(yard)):
            problem = f"is not a {yard.kind} scenario; give one that has the tracks"
            raise InputError(problem, f"variants[{name}]")
    if isinstance(yard, SiteScenario):
        # Whatever a bare layout lacks is supplied, and told of, once for all its nights.
        yards = {name: completed(each) for name, each in yards.items()}
        yard = yards[AS_GIVEN]
    with inside("units"):
        given = _up_to_full(yard, mix) if units is None else values.items(units)
    counts = sorted({whole(count, "units", 1, limits.UNITS) for count in given})
    nights, seed = whole(nights, "nights", 1, _MOST_NIGHTS), checked_seed(seed)
    if not 0 < sum(counts) * nights * len(yards) <= _MOST_UNITS_IN_ALL:
        problem = f"must come to between 1 and {_MOST_UNITS_IN_ALL:,} over all nights; change them"
        raise InputError(problem, "units")
    options = {"time_limit": checked_seconds(time_limit), "seed": seed}
    groups: list[tuple[str, int]] = []
    cases: list[tuple[str, YardT]] = []
    for count, night in product(counts, range(nights)):
        own_seed = (seed * _MOST_NIGHTS + night) * 100_000 + count
        with catch_warnings(action="ignore" if cases else None, category=InputWarning):
            made = generate(yard, units=count, mix=mix, seed=own_seed)
        for name, variant in yards.items():
            groups.append((name, count))
            cases.append((f"{name}, {count} units, seed {own_seed}", night_in(made, variant)))
    study_options = StudyOptions(
        workers=workers, scheduler=scheduler, results=results, progress=progress
    )
    found = run(cases, options, study_options, any_plan=True)
    pairs = zip(groups, found, strict=True)
    tally = Counter((name, count, result and result["status"]) for (name, count), result in pairs)
    rows = (
        Nights(
            variant=name,
            units=count,
            solved=tally[name, count, "optimal"] + tally[name, count, "feasible"],
            infeasible=tally[name, count, "infeasible"],
            unknown=tally[name, count, "unknown"],
            missing=tally[name, count, None],
        )
        for name, count in product(yards, counts)
    )
    return Capacity(yard.name, tuple(rows))


def _up_to_full(yard: YardT, mix: Mapping[str, float] | None) -> range:
    """About twenty numbers of units, up to a little more than the tracks can hold."""
    with catch_warnings(action="ignore", category=InputWarning):
        full = len(generate(yard, mix=mix, fill=1.05).fleet)
    step = max(1, round(full / 20))
    return range(step, full + step, step)
