"""Spans of time in seconds, such as a track's closures or the quiet hours of a yard."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter

Span = tuple[int, int]
"""The time from `since` to before `until`."""


def merged(spans: Iterable[Span]) -> tuple[Span, ...]:
    """The same time as spans that are in order, and neither overlap nor touch."""
    apart: list[Span] = []
    for since, until in sorted(spans):
        if apart and since <= apart[-1][1]:
            apart[-1] = apart[-1][0], max(until, apart[-1][1])
        else:
            apart.append((since, until))
    return tuple(apart)


def first_after(spans: Sequence[Span], moment: int) -> int:
    """The index of the first of some merged spans that is not over at a moment."""
    return bisect_right(spans, moment, key=itemgetter(1))


def overlap(spans: Sequence[Span], since: int, until: int) -> Span | None:
    """The first of some merged spans that meets the time from `since` to before `until`.

    If those two are equal, it is the span that holds this one moment.
    """
    index = first_after(spans, since)
    return spans[index] if index < len(spans) and spans[index][0] < max(until, since + 1) else None


def starts_clear_of(
    spans: Sequence[Span], earliest: int, latest: int, duration: int
) -> Iterator[tuple[int, int]]:
    """When something that takes `duration` can begin, and meet none of some merged spans.

    Yields:
        The first and the last moment of each run of such times from `earliest` to `latest`.
    """
    for index in range(first_after(spans, earliest), len(spans)):
        since, until = spans[index]
        if since - duration >= latest:
            break
        if earliest <= since - duration:
            yield earliest, since - duration
        earliest = until
    if earliest <= latest:
        yield earliest, latest
