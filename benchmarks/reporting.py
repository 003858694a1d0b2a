"""The table, the ratios, the missed targets and the plot."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from statistics import geometric_mean, median

from benchmarks.running import SIDINGS, Run
from benchmarks.suites import SUITES

Results = Mapping[str, Sequence[Run]]

_STYLES = {
    SIDINGS: ("#0072b2", "o"),
    "NR-MIP": ("#009e73", "s"),
    "RG": ("#cc79a7", "^"),
    "TS-RG": ("#d55e00", "D"),
    "compact": ("#e69f00", "v"),
}


def _spread(seconds: Sequence[float]) -> str:
    return f"{median(seconds):.2f} / {max(seconds):.2f}" if seconds else "-"


def table(results: Results) -> Iterator[str]:
    yield (
        "| Suite | Method | Cases | Valid plans | Failed plans | Proofs "
        "| First plan, s | Proof, s | Value | Bound | MB |"
    )
    yield "|---|---|" + "--:|" * 9
    for suite, all_runs in results.items():
        for method in SUITES[suite].methods:
            runs = [run for run in all_runs if run.method == method]
            valid = [run for run in runs if run.valid]
            cells = (
                suite,
                method,
                len(runs),
                len(valid),
                sum(run.valid is False for run in runs),
                sum(run.proven for run in runs),
                _spread([run.first_plan for run in valid if run.first_plan is not None]),
                _spread([run.seconds for run in runs if run.proven]),
                round(sum(run.value or 0 for run in valid)) if valid else "-",
                round(sum(run.bound or 0 for run in valid)) if valid and method != "TS-RG" else "-",
                max(run.megabytes for run in runs),
            )
            yield "| " + " | ".join(map(str, cells)) + " |"


def depot_table(results: Results) -> Iterator[str]:
    if "depots" in results:
        yield "\n| Case | Method | Status | Cost | Bound | Circulations rejected | Seconds | MB |"
        yield "|---|---|---|" + "--:|" * 5
    for run in results.get("depots", ()):
        costs = ("-" if cost is None else f"{cost:.1f}" for cost in (run.value, run.bound))
        rejected = "-" if run.method == SIDINGS else run.rejected
        cells = (run.case, run.method, run.status, *costs, rejected, f"{run.seconds:.1f}")
        yield "| " + " | ".join(map(str, (*cells, run.megabytes))) + " |"


def diagrams_table(results: Results) -> Iterator[str]:
    runs = [*results.get("diagrams", ()), *results.get("harder diagrams", ())]
    if runs:
        yield "\n| Case | Method | Units | Bound | Cost | Bound | First plan, s | Seconds | MB |"
        yield "|---|---|" + "--:|" * 7
    for run in runs:
        counts = (run.fleet, run.least_fleet, run.value, run.bound)
        times = (f"{time:.1f}" if time else "-" for time in (run.first_plan, run.seconds))
        cells = (run.case, run.method, *(count or "-" for count in counts), *times, run.megabytes)
        yield "| " + " | ".join(map(str, cells)) + " |"


def ratios(results: Results) -> Iterator[str]:
    """A rival that ran out of time is counted at the limit, which favours it."""
    for suite, runs in results.items():
        ours = {run.case: run for run in runs if run.method == SIDINGS}
        for method in SUITES[suite].methods[1:] if SUITES[suite].gap is None else ():
            pairs = [(run, ours[run.case]) for run in runs if run.method == method]
            to_end = geometric_mean(rival.seconds / own.seconds for rival, own in pairs)
            to_plan = geometric_mean(r.seconds / (o.first_plan or o.seconds) for r, o in pairs)
            beaten = sum(bool(r.valid) and (o.value or 0) > (r.value or 0) for r, o in pairs)
            yield (
                f"{suite}: {method} takes {to_end:.0f} times as long as sidings to its proof, and "
                f"{to_plan:.0f} times as long as sidings to its first plan; "
                f"it has a better valid plan in {beaten} of {len(pairs)} cases."
            )


def missed_targets(results: Results) -> Iterator[str]:
    for name, runs in results.items():
        suite = SUITES[name]
        for run in (run for run in runs if run.method == SIDINGS):
            if suite.proof_within and not (run.proven and run.seconds <= suite.proof_within):
                yield f"{run.case}: no proof within {suite.proof_within} s"
            if (most := suite.first_plan_within) and (run.first_plan or suite.limit) > most:
                yield f"{run.case}: no plan within {most} s"
            pairs = ((run.fleet, run.least_fleet), (run.value, run.bound))
            if suite.gap and not all(v and b and v <= b * (1 + suite.gap) for v, b in pairs):
                yield f"{run.case}: not within {suite.gap:.0%} of the bound"
            for rival in (each for each in runs if each.case == run.case and each is not run):
                if suite.lead and rival.seconds < suite.lead * run.seconds:
                    yield f"{run.case}: not {suite.lead} times faster than {rival.method}"
            if run.megabytes > suite.megabytes:
                yield f"{run.case}: {run.megabytes} MB"


def plot(results: Results, path: Path) -> None:
    from matplotlib.figure import Figure

    panels = {
        "Shunting nights": ["18-24 units", "26-40 units"],
        "Parking with a fixed matching": ["parking"],
        "Long horizons, 28 units a day": ["days"],
    }
    figure = Figure(figsize=(11, 3.8), layout="constrained")
    axes = figure.subplots(1, len(panels), sharey=True)
    for ax, (title, suites) in zip(axes, panels.items(), strict=True):
        runs = [run for suite in suites for run in results.get(suite, ())]
        for number, (method, (colour, marker)) in enumerate(_STYLES.items()):
            if not (own := [run for run in runs if run.method == method]):
                continue
            answered = [run.proven or (method == "TS-RG" and run.valid) for run in own]
            ax.scatter(
                [run.units + 0.15 * number for run in own],
                [run.seconds for run in own],
                marker=marker,
                edgecolors=colour,
                facecolors=[colour if done else "none" for done in answered],
            )
            ax.scatter([], [], marker=marker, color=colour, label=method)
        ax.set(title=title, xlabel="units", yscale="log")
        ax.grid(axis="y", alpha=0.3)
        if runs:
            ax.legend(loc="lower right", fontsize="small")
    axes[0].set_ylabel("seconds until the method ends")
    figure.supxlabel(
        "Filled: a proof, or for TS-RG a valid plan. Hollow: anything else.",
        fontsize="small",
    )
    figure.savefig(path, dpi=110)
