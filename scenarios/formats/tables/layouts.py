"""Which columns a table has, and which of a file's headings stands for which."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property

from attrs import field, frozen

from sidings.scenarios.core.words import listed
from sidings.scenarios.formats.tables import headings
from sidings.scenarios.formats.tables.cells import Reading, Value
from sidings.scenarios.formats.tables.headings import key, without_unit

NOTE = "note"
"""The cell of a row's remarks. `--column` sends a heading there that is to be left out."""

# The ranks of a title that the user names, of a track's usable length, and of the table's own.
_GIVEN, _USABLE, _OWN = -2, -1, 0
_USUAL_OF = {"from": ("origin",), "to": ("destination",), "trip": ("trip", "train")}


@frozen(eq=False)
class Layout:
    """The columns of one kind of table.

    Attributes:
        names: What its sheet may be called. The first is the table's own name.
        required: The columns that it needs, each with its other titles.
        optional: The columns that it may have, each with its other titles.
        either: Sets of optional columns, of which it needs one whole set.
        usual: For a column, the lists in `headings.COLUMNS` that have its usual headings. By
            default that is the list of the column's own name.
        summed: The columns that people add up in a row of totals.
        has_notes: Whether its columns of remarks are read, as the cell `note` of each row.
        shares_name: Whether people give its name to sheets of their own. A sheet is then this
            table only if it has the columns.
        hints: For a usual heading that is not read, what to say about it; by list, as in `usual`.
    """

    names: tuple[str, ...]
    required: Mapping[str, tuple[str, ...]]
    optional: Mapping[str, tuple[str, ...]] = field(factory=dict)
    either: Sequence[tuple[str, ...]] = ()
    usual: Mapping[str, tuple[str, ...]] = field(factory=dict)
    summed: tuple[str, ...] = ()
    has_notes: bool = False
    shares_name: bool = False
    hints: Mapping[str, str] = field(factory=dict)

    @property
    def name(self) -> str:
        """The table's own name, which messages and `--sheet` use."""
        return self.names[0]

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of all its columns, the required ones first."""
        return (*self.required, *self.optional)

    @cached_property
    def own_titles(self) -> Mapping[str, str]:
        """The column for the key of each of the table's own titles."""
        both = {**self.required, **self.optional}
        return {key(title): name for name, others in both.items() for title in (name, *others)}

    @cached_property
    def _usual_titles(self) -> Mapping[str, list[tuple[int, str]]]:
        """For the key of each usual heading, the columns that it may be, with its rank there."""
        found: dict[str, list[tuple[int, str]]] = {}
        for column in self.columns:
            lists = self.usual.get(column, _USUAL_OF.get(column, (column,)))
            titles = (title for name in lists for title in headings.COLUMNS.get(name, ()))
            for rank, title in enumerate(titles, _OWN + 1):
                found.setdefault(key(title), []).append((rank, column))
        return found

    def sheet_rank(self, title: str | None, reading: Reading) -> int | None:
        """How surely a sheet's name is this table's, the lower the surer; None if it is not."""
        given = {key(theirs): ours for ours, titles in reading.sheets.items() for theirs in titles}
        if key(title) in given:
            return _GIVEN if key(given[key(title)]) == key(self.name) else None
        names = [key(name) for name in (*self.names, *headings.SHEETS.get(self.name, ()))]
        return names.index(key(title)) if key(title) in names else None

    def is_given(self, title: str | None, reading: Reading) -> bool:
        """Whether the user has said that a sheet holds this table."""
        return self.sheet_rank(title, reading) == _GIVEN

    def match(self, header: Sequence[Value], reading: Reading) -> dict[str, int]:
        """Where each column stands in a header.

        A heading that the user has named goes first, then the table's own titles, and then the
        usual ones, of which the needed columns have the first choice. But a track's usable length
        goes before its plain length, which would allow too much.
        """
        needed = {*self.required, *(column for own in self.either for column in own)}
        # Each possible meaning of each heading, the surest first. They are granted in that order.
        offers = sorted(
            (min(rank, _OWN + 1), column not in needed, rank, index, column)
            for index, title in enumerate(header)
            for rank, column in self.meanings(title, reading)
        )
        places: dict[str, int] = {}
        for *_, index, column in offers:
            if column not in places and index not in places.values():
                places[column] = index
        return places

    def meanings(self, title: Value, reading: Reading) -> Iterator[tuple[int, str]]:
        """The columns that a heading may be, each with a rank: the lower, the surer."""
        if title is None or title == "":
            return
        keys = list(dict.fromkeys((key(title), without_unit(title)[0])))
        own = {key(column): column for column in (NOTE, *self.columns)}
        for ours, theirs in reading.columns.items():
            if key(ours) in own and any(key(each) in keys for each in theirs):
                if own[key(ours)] in self.columns:
                    yield _GIVEN, own[key(ours)]
                return
        if self.name == "tracks" and not headings.USABLE_LENGTHS.isdisjoint(keys):
            yield _USABLE, "length"
            return
        for each in keys:
            if each in self.own_titles:
                yield _OWN, self.own_titles[each]
                return
        for each in keys:
            yield from self._usual_titles.get(each, ())

    def is_own(self, title: Value, column: str, reading: Reading) -> bool:
        """Whether a heading is one of the table's own titles for a column."""
        return (_OWN, column) in self.meanings(title, reading)

    def hint(self, title: Value) -> str | None:
        """What to say about a heading that is left out, if it is one of the `hints`."""
        for name, words in self.hints.items():
            if key(title) in map(key, (name, *headings.COLUMNS.get(name, ()))):
                return words
        return None

    def missing(self, found: Collection[str]) -> list[str]:
        """The columns that a header lacks. Of several ways to complete it, the nearest counts."""

        def lacking(alternative: tuple[str, ...]) -> list[str]:
            return [column for column in (*self.required, *alternative) if column not in found]

        def nearness(alternative: tuple[str, ...]) -> tuple[bool, int]:
            return not lacking(alternative), sum(column in found for column in alternative)

        return lacking(max(self.either, key=nearness, default=()))

    def needs(self) -> str:
        """The columns that the table needs, in words."""
        ways = [listed((*self.required, *own)) for own in self.either]
        return "; or with ".join(ways) or listed(self.required)
