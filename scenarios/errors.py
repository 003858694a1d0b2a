"""The error for bad input, the warning for doubtful input, and the wording that they share."""

import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

_LONGEST_QUOTE = 60
_MOST_LISTED = 12


class InputError(ValueError):
    """Input that sidings cannot use. The message names the place and the cure.

    Attributes:
        problem: What is wrong and how to put it right.
        field: The path of the offending value, such as `tracks[2].length`.
        source: The file or object that holds it.
    """

    def __init__(self, problem: str, field: str = "", source: str = "") -> None:
        super().__init__(problem, field, source)
        self.problem = problem
        self.field = field
        self.source = source

    def __str__(self) -> str:
        return ": ".join(part for part in (self.source, self.field, self.problem) if part)


class InputWarning(UserWarning):
    """A file was read, but with a guess or with something left out. The message says which."""


class MissingExtra(ImportError):
    def __init__(self, who_needs: str, package: str, extra: str) -> None:
        super().__init__(
            f"{who_needs} {package}; run pip install {package}, "
            f'or install sidings with its extra: pip install ".[{extra}]"'
        )


def warn(problem: str, source: str = "") -> None:
    warnings.warn(InputWarning(f"{source}: {problem}" if source else problem), stacklevel=2)


@contextmanager
def inside(field: str = "", *, source: str = "") -> Iterator[None]:
    """Put `field` in front of the place of any InputError raised in the block."""
    try:
        yield
    except InputError as error:
        raise placed(error, field, source) from None


def placed(error: InputError, field: str = "", source: str = "") -> InputError:
    dot = "." if field and error.field and not error.field.startswith("[") else ""
    return InputError(error.problem, field + dot + error.field, source or error.source)


def quoted(value: object) -> str:
    """Show a user's value in a message: short, and with no control characters."""
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "a list"
    text = repr(value)
    return text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "..."


def suggestion(name: str, known: Collection[str]) -> str:
    """The cure for an unknown name: the nearest known one, or else the choice."""
    folded = {candidate.casefold(): candidate for candidate in known}
    if nearest := get_close_matches(name[:_LONGEST_QUOTE].casefold(), folded, n=1):
        return f"did you mean {quoted(folded[nearest[0]])}?"
    if not known:
        return "none is defined"
    listed = ", ".join(map(quoted, list(known)[:_MOST_LISTED]))
    return f"use one of {listed}" + (", ..." if len(known) > _MOST_LISTED else "")


def require(what: str, name: str | None, known: Collection[str], field: str = "") -> None:
    """Refuse a name that is given but not known."""
    if name is not None and name not in known:
        raise unknown(what, name, known, field)


def unknown(what: str, name: str, known: Collection[str], field: str = "") -> InputError:
    return InputError(f"unknown {what} {quoted(name)}; {suggestion(name, known)}", field)
