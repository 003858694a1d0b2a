"""Read JSON in which anything may be missing, null or quoted, and tell what was never read."""

import math
import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta
from typing import Any, TypeVar

from sidings.scenarios.core import files, limits, values
from sidings.scenarios.core.decoding import decode
from sidings.scenarios.core.errors import InputError, inside, quoted, warn
from sidings.scenarios.formats import documents
from sidings.scenarios.site.layout import foreign_id

T = TypeVar("T")


class Node:
    """A JSON value and its place in a file. One that is missing reads as empty, 0 or false.

    Index it by a key, or iterate over it, to get the nodes within. A method that reads a value
    raises an InputError with the place if the value is of the wrong kind.

    Attributes:
        data: The value as it was parsed; None if it is missing.
        place: Its path in the file, such as `in[0].time`.
        source: The file's name.
    """

    def __init__(self, data: Any, place: str = "", source: str = "") -> None:
        self.data = data
        self.place = place
        self.source = source
        self._children: dict[str | int, Node] = {}
        self._is_read = False

    def __getitem__(self, keys: str | tuple[str, ...]) -> "Node":
        """The first of some keys that is there."""
        keys = (keys,) if isinstance(keys, str) else keys
        if not isinstance(self.data, dict | None):
            raise self.error(f"{quoted(self.data)} is not an object; write it between {{ and }}")
        fields = self.data or {}
        key = next((key for key in keys if fields.get(key) is not None), keys[0])
        if key not in self._children:
            place = f"{self.place}.{key}".lstrip(".")
            self._children[key] = Node(fields.get(key), place, self.source)
        return self._children[key]

    def __iter__(self) -> Iterator["Node"]:
        with self.blamed():
            items = values.items(() if self.data is None else self.data)
        for index, item in enumerate(items):
            place = f"{self.place}[{index}]"
            yield self._children.setdefault(index, Node(item, place, self.source))

    def __bool__(self) -> bool:
        return self.data is not None

    def error(self, problem: str) -> InputError:
        """An error about this value, for the caller to raise."""
        return InputError(problem, self.place, self.source)

    def warn(self, problem: str) -> None:
        """Give an InputWarning about this value."""
        warn(f"{self.place}: {problem}" if self.place else problem, self.source)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Give this node's place to any InputError in the block that has none in this file yet."""
        try:
            yield
        except InputError as error:
            raise error if error.source == self.source else self.error(error.problem) from None

    def read(self, convert: Callable[[Any], T], default: T) -> T:
        """The converted value, or `default` if it is missing or an empty string."""
        self._is_read = True
        with self.blamed():
            return default if self.data in (None, "") else convert(self.data)

    def skip(self) -> None:
        """Count this value as read, because it only repeats something that is read elsewhere."""
        self._is_read = True

    def text(self) -> str:
        """The value as text. A whole number will do."""
        is_whole = isinstance(self.data, float) and self.data.is_integer()
        return str(self.whole()) if is_whole else self.read(values.text, "")

    def flag(self) -> bool:
        """The value as true or false."""
        return self.read(values.flag, False)

    def whole(self) -> int:
        """The value as a whole number from 0 up. It may be quoted."""
        return self.read(foreign_id, 0)

    def time(self) -> timedelta:
        """The value, which counts seconds, as a time."""
        if (seconds := self.whole()) > limits.HOURS * 3600:
            raise self.error(f"{seconds} is too late; count the seconds from the start of the day")
        return timedelta(seconds=seconds)

    def rounded_time(self, up: bool = False) -> timedelta:
        """Seconds that may have a fraction, as a time rounded down or `up` to the second.

        A time too late to be written means never, and becomes the latest time.
        """
        exact = self.read(values.unquoted, 0)
        if isinstance(exact, float) and 0 <= exact < math.inf:
            exact = math.ceil(exact) if up else math.floor(exact)
        latest = limits.HOURS * 3600
        with self.blamed():
            return timedelta(
                seconds=latest if type(exact) is int and exact > latest else foreign_id(exact)
            )

    def metres(self, up: bool = False) -> float:
        """A length, rounded down to the centimetre; `up` for one that takes room."""
        exact: float = self.read(values.unquoted, 0)
        rounded = exact
        if isinstance(exact, float) and 0 <= exact <= limits.METRES:
            # Their programs keep lengths in single precision, which blurs the third decimal.
            rounded = values.to_centimetre(round(exact, 3), up)
        with self.blamed():
            rounded = values.distance(rounded)
        if abs(rounded - exact) > 5e-4:
            self.warn(f"{exact} is rounded to the centimetre, to the safe side")
        return rounded

    def named(self, names: Mapping[int, str], what: str) -> str:
        """The name that this id has in `names`. `what` says what it is an id of, for the error."""
        if (number := self.whole()) not in names:
            raise self.error(f"the location has no {what} {number}; are the files of one yard?")
        return names[number]

    def unread(self) -> Iterator[str]:
        """The keys within this value that hold something, but were never read."""
        if self._is_read or not self._children:
            return
        keys = self.data if isinstance(self.data, dict) else range(len(self.data or ()))
        for key in keys:
            child = self._children.get(key)
            if child is not None and (child._is_read or child._children):
                yield from child.unread()
            elif isinstance(key, str) and self.data[key] and self.data[key] != "0":
                yield key


def opened(path: files.FilePath) -> Node:
    """Read a JSON file, and return its root."""
    content, source = files.read_bytes(path), os.fspath(path)
    with inside(source=source):
        return Node(documents.parse(decode(content, source=source)), source=source)


def check_kind(root: Node, what: str, *keys: str) -> None:
    """Raise an InputError unless the file has one of the keys that mark it as a `what`."""
    if not isinstance(root.data, dict) or "kind" in root.data or root.data.keys().isdisjoint(keys):
        raise root.error(
            f"is not a Robust-Rail {what}, which has {quoted(keys[0])}; "
            "give the location first, then the scenario, and the plan by itself"
        )
    if (version := root["schemaVersion"].whole()) > 3:
        root.warn(f"schemaVersion {version} is newer than sidings knows, and is read as 3")


def tell_unread(root: Node) -> None:
    """Warn of all keys in a file that were never read, so that nothing is dropped in silence."""
    if unread := Counter(root.unread()):
        keys = (f"{quoted(key)} ({n} times)" if n > 1 else quoted(key) for key, n in unread.items())
        root.warn(f"left out, as sidings has no use for them: {', '.join(keys)}")


def unique(name: str, taken: set[str]) -> str:
    """The name, with a number such as " #2" if it is taken. The result is added to `taken`."""
    candidates = (f"{name} #{number}" if number > 1 else name for number in range(1, 10**6))
    chosen = next(each for each in candidates if each not in taken)
    taken.add(chosen)
    return chosen
