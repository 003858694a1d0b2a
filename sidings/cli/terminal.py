"""Output for people. Users' text is never read as markup or as control codes."""

import errno
import json
import logging
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum
from time import perf_counter
from typing import TextIO, cast

from rich import box
from rich.console import Console
from rich.live import Live
from rich.progress import MofNCompleteColumn
from rich.progress import Progress as Bar
from rich.spinner import Spinner
from rich.table import Table as RichTable
from rich.text import Text

from sidings import Progress, Status
from sidings.cpmodels.runtime import interrupts
from sidings.reports.summary import Summary, figures
from sidings.reports.table import Table

_STYLES = {"good": "bold green", "open": "bold yellow", "bad": "bold red"}
_SECONDS_BETWEEN_LINES = 2  # Fewer would show progress more closely, but fill a log.


class Exit(IntEnum):
    """The exit codes. YES is for a plan or a valid one, and NO for infeasible or invalid."""

    YES = 0
    NO = 1
    BAD_INPUT = 2
    NO_ANSWER = 3
    BUG = 70


class _Stream:
    """Standard output or standard error, which falls silent if its reader has gone.

    The signal that ends a search often closes the terminal or the pipe too. Text that nobody can
    read must not keep the plan from being saved, nor change the exit code. Without such a signal,
    a failure to write standard output is still an error.
    """

    def __init__(self, stderr: bool = False) -> None:
        self._is_stderr = stderr
        self._stream = sys.stderr if stderr else sys.stdout
        self.encoding = self._stream.encoding
        self.isatty = self._stream.isatty
        self.fileno = self._stream.fileno

    def write(self, text: str) -> None:
        """Write text, unless nobody is left to read it."""
        with self._unless_unread():
            self._stream.write(text)

    def flush(self) -> None:
        """Send what is buffered, unless nobody is left to read it."""
        with self._unless_unread():
            self._stream.flush()

    @contextmanager
    def _unless_unread(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            closed = (errno.EIO, errno.EPIPE, errno.EINVAL)  # Windows gives the last for a pipe.
            has_gone = interrupts.requested() and error.errno in closed
            if not (has_gone or self._is_stderr):
                raise
            # Otherwise Python fails once more when it exits, over the text left in the buffer.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self.fileno())


def _console(stderr: bool = False) -> Console:
    stream = cast(TextIO, _Stream(stderr))
    return Console(file=stream, width=None if stream.isatty() else 10_000, highlight=False)


def _plain(text: str) -> str:
    """A text with its control characters written as escapes, so that no terminal obeys them."""
    return "".join(c if c >= " " and not "\x7f" <= c <= "\x9f" else repr(c)[1:-1] for c in text)


def say(text: str, style: str = "") -> None:
    """Print a line to standard output, in one of Rich's styles if that is a terminal."""
    _console().print(Text(_plain(text), style), soft_wrap=True)


def complain(text: str) -> None:
    """Print a line to standard error, where it stays out of a command's result."""
    print(_plain(text), file=_Stream(stderr=True))


def warn(warnings: Iterable[object]) -> None:
    """Print each warning to standard error."""
    for warning in warnings:
        complain(f"warning: {warning}")


def print_json(data: object) -> None:
    """Print JSON data to standard output."""
    print(json.dumps(data, indent=1), file=_Stream(), flush=True)


def print_table(table: Table) -> None:
    """Print a table with aligned columns, and its stressed rows in colour."""
    drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for title in table.header:
        drawn.add_column(title, overflow="fold")
    for index, row in enumerate(table.rows):
        drawn.add_row(*map(Text, row), style="bold cyan" if index in table.stressed else None)
    console = _console()
    with console.capture() as captured:
        console.print(drawn)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()), file=_Stream())


def print_summary(summary: Summary) -> None:
    """Print a summary's headline and remarks, and any explanation and fallback."""
    say(summary.headline, _STYLES[summary.tone])
    for remark in summary.remarks:
        say(f"  {remark}")
    for part in filter(None, (summary.explanation, summary.fallback)):
        for line in ("", *str(part).split("\n")):
            say(line)


@contextmanager
def counting(what: str) -> Iterator[Callable[[int, int], None]]:
    """Give a callback for the work done and the work in all, which shows progress.

    On a terminal that is a bar; anywhere else, a line now and then. `what` is a plural noun.
    """
    columns, told = (*Bar.get_default_columns(), MofNCompleteColumn()), perf_counter()
    is_live = sys.stderr.isatty()
    with Bar(*columns, console=_console(stderr=True), transient=True, disable=not is_live) as bar:
        task = bar.add_task(what, total=None)

        def tell(done: int, total: int) -> None:
            nonlocal told
            bar.update(task, completed=done, total=total)
            if not is_live and perf_counter() > told + _SECONDS_BETWEEN_LINES:
                complain(f"{done} of {total} {what}")
                told = perf_counter()

        yield tell


class ProgressLine:
    """The `progress` callback of a solve: a live line on a terminal, or else plain lines."""

    def __init__(self) -> None:
        self._began = perf_counter()
        self._state = "no plan yet"
        self._spinner = Spinner("line")

    def __call__(self, progress: Progress) -> None:
        """Take note of the search's latest state, and print it if there is no live line."""
        best = f"best: {figures(progress.objective)}" if progress.objective else "no plan yet"
        self._state = f"{best} | bound: {figures(progress.bound)}"
        if progress.status is Status.INFEASIBLE:
            self._state = "there is no plan; looking for the cause and for cures"
        worth_a_line = progress.objective or any(progress.bound.values())
        is_logged = logging.getLogger("sidings").isEnabledFor(logging.INFO)
        if worth_a_line and not is_logged and not sys.stderr.isatty():
            complain(f"{progress.seconds:6.2f} s  {self._state}")

    def __rich__(self) -> Spinner:
        self._spinner.update(text=Text(f"{perf_counter() - self._began:.1f} s  {self._state}"))
        return self._spinner

    @contextmanager
    def showing(self) -> Iterator[None]:
        """Keep the live line up to date within the block, and remove it afterwards."""
        if not sys.stderr.isatty():
            yield
            return
        with Live(self, console=_console(stderr=True), transient=True, refresh_per_second=8):
            yield
