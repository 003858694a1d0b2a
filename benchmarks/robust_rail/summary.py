"""Sum up the rows of a trial in a Markdown table, with a line for each group of cases."""

from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import median

from benchmarks.robust_rail.trials import Row

_LEFT_OUT = ("case", "group", "reason")
# A longer text is a complaint of their evaluator, or a list of faults.
_LONGEST_WORDS = 22


def table(rows: Sequence[Row]) -> Iterator[str]:
    """The lines of the table. Words are counted, and numbers get their median and range."""
    columns = list(dict.fromkeys(key for row in rows for key in row if key not in _LEFT_OUT))
    yield f"| group | cases | {' | '.join(columns)} |"
    yield "|---" * (len(columns) + 2) + "|"
    for group in dict.fromkeys(row["group"] for row in rows):
        own = [row for row in rows if row["group"] == group]
        cells = (_cell([row[key] for row in own if key in row]) for key in columns)
        yield f"| {group} | {len(own)} | {' | '.join(cells)} |"


def _cell(values: Sequence[str | float]) -> str:
    numbers = [value for value in values if not isinstance(value, str)]
    if not numbers:
        words = Counter(
            value if len(str(value)) <= _LONGEST_WORDS else "rejected" for value in values
        )
        return ", ".join(f"{count} {word}" for word, count in words.most_common())
    if isinstance(numbers[0], bool):
        return str(sum(numbers))
    return f"{median(numbers):g} ({min(numbers):g} to {max(numbers):g})"
