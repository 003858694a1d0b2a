"""What is known of a scenario or a plan, in a few lines that the terminal and the page share."""

from collections.abc import Mapping
from typing import Literal

from attrs import Factory, field, frozen

from sidings.explanations.explanation import Explanation
from sidings.explanations.fallback import Fallback
from sidings.reports.plain_words import cost_in_plain_words, in_plain_words, retimed
from sidings.scenarios.core.words import counted
from sidings.validators.core.particulars import Particulars
from sidings.validators.core.verdict import Verdict


def _as_sentence(summary: "Summary") -> str:
    """Turn a headline into a sentence, without the status that it begins with."""
    words = summary.headline.split(": ", 1)[-1]
    return f"{words[:1].upper()}{words[1:]}."


def _retimed(summary: "Summary") -> tuple[str, ...]:
    return tuple(map(retimed, summary.remarks))


@frozen
class Summary:
    """The outcome of a solve or a check, in words.

    Attributes:
        headline: The outcome in one line.
        tone: Whether that is good news, bad news or undecided. It sets the colour.
        remarks: Further sentences.
        explanation: Why there is no plan, if that is known.
        fallback: What can be worked instead, if there is no plan.
        plain_headline: The headline as a page says it, without the keys of the objective.
        plain_remarks: The remarks as a page says them.
    """

    headline: str
    tone: Literal["good", "open", "bad"]
    remarks: tuple[str, ...] = ()
    explanation: Explanation | None = None
    fallback: Fallback | None = None
    plain_headline: str = field(kw_only=True, default=Factory(_as_sentence, takes_self=True))
    plain_remarks: tuple[str, ...] = field(kw_only=True, default=Factory(_retimed, takes_self=True))


def figures(values: Mapping[str, float]) -> str:
    """Write named numbers in one line, such as "moves 1, swaps 0"."""
    return ", ".join(f"{key} {value}" for key, value in values.items())


def shortfalls(source: Particulars) -> tuple[str, ...]:
    """Return a remark on each late train and each undone task."""
    return (
        *(f"Late: {train}." for train in source.late),
        *(f"Undone: {task}." for task in source.undone),
    )


def plan_summary(
    status: Literal["valid", "optimal", "feasible"],
    objective: Mapping[str, float],
    parts: Mapping[str, float],
    source: Particulars,
    aside: str = "",
    bound: Mapping[str, float] | None = None,
) -> Summary:
    """Summarise a valid plan. `aside` says how its search ended, and `bound` what may be better."""
    remarks = [f"By part: {figures(parts)}."] if len(parts) > 1 else []
    remarks += shortfalls(source)
    plain_remarks = [*cost_in_plain_words(parts), *shortfalls(source)]
    if bound is not None:
        remarks.append(f"A better plan may exist; the bound is {figures(bound)}.")
        plain_remarks.append(f"A better plan may exist, at best with {in_plain_words(bound)}.")
    opening = "Best possible plan" if status == "optimal" else "Valid plan"
    ending = f" ({aside})" if aside else ""
    return Summary(
        f"{status}: {figures(objective)}{ending}",
        "open" if status == "feasible" else "good",
        tuple(remarks),
        plain_headline=f"{opening}: {in_plain_words(objective)}{ending}.",
        plain_remarks=tuple(plain_remarks),
    )


def verdict_summary(verdict: Verdict) -> Summary:
    """Summarise a verdict: a valid plan's objective, or an invalid one's number of violations."""
    if verdict.valid:
        return plan_summary("valid", verdict.objective, verdict.parts, verdict)
    faults = counted(len(verdict.violations), "violation")
    return Summary(f"invalid: {faults}", "bad", plain_headline=f"This plan is invalid: {faults}.")
