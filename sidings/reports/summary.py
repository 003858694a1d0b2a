"""What is known of a scenario or a plan, in a few lines that the terminal and the page share."""

from collections.abc import Mapping
from typing import Literal

from attrs import frozen

from sidings.explanations.explanation import Explanation
from sidings.explanations.fallback import Fallback
from sidings.scenarios.core.words import counted
from sidings.validators.core.particulars import Particulars
from sidings.validators.core.verdict import Verdict


@frozen
class Summary:
    """The outcome of a solve or a check, in words.

    Attributes:
        headline: The outcome in one line.
        tone: Whether that is good news, bad news or undecided. It sets the colour.
        remarks: Further sentences.
        explanation: Why there is no plan, if that is known.
        fallback: What can be worked instead, if there is no plan.
    """

    headline: str
    tone: Literal["good", "open", "bad"]
    remarks: tuple[str, ...] = ()
    explanation: Explanation | None = None
    fallback: Fallback | None = None


def figures(values: Mapping[str, float]) -> str:
    """Write named numbers in one line, such as "moves 1, swaps 0"."""
    return ", ".join(f"{key} {value}" for key, value in values.items())


def by_part(parts: Mapping[str, float]) -> tuple[str, ...]:
    """Return a remark on the parts of a cost, or none if there is only one part."""
    return (f"By part: {figures(parts)}.",) if len(parts) > 1 else ()


def shortfalls(source: Particulars) -> tuple[str, ...]:
    """Return a remark on each late train and each undone task."""
    return (
        *(f"Late: {train}." for train in source.late),
        *(f"Undone: {task}." for task in source.undone),
    )


def verdict_summary(verdict: Verdict) -> Summary:
    """Summarise a verdict: a valid plan's objective, or an invalid one's number of violations."""
    if verdict.valid:
        remarks = (*by_part(verdict.parts), *shortfalls(verdict))
        return Summary(f"valid: {figures(verdict.objective)}", "good", remarks)
    return Summary(f"invalid: {counted(len(verdict.violations), 'violation')}", "bad")
