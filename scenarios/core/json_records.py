"""Records from parsed JSON. All that is wrong with a document is raised as one error."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import timedelta
from functools import cache
from typing import Any, NamedTuple, TypeVar
from warnings import catch_warnings

import attrs

from sidings.scenarios.core import records, values
from sidings.scenarios.core.errors import BadName, InputError, inside, quoted, together, unknown
from sidings.scenarios.core.problems import Problems, read_each

T = TypeVar("T")

TimeReader = Callable[[str, object], object]
"""From a field's name and a time as it was typed, to that time as files have it."""

_STAND_INS: dict[object, object] = {float: 1, int: 1, timedelta: "0:00"}
"""A harmless value of each type. It replaces a wrong one, so that checking can go on."""


class _Field(NamedTuple):
    """How one field of a record is read."""

    attribute: "attrs.Attribute[Any]"
    members: tuple[type, ...]
    """The types of record in it, if it is a list of records."""
    single: type | None
    """Its type, if it is one record."""
    holds_times: bool


def read(data: object, cls: type[T], read_time: TimeReader | None = None) -> T:
    """Make a record, and the records in it, from parsed JSON.

    Raises:
        InputError: For every value that is wrong, and every name that refers to nothing.
    """
    try:
        return _Reader(read_time).record(data, cls)
    except InputError as error:
        known = {each.field for each in error.errors}
        names = [each for each in _bad_names(data, cls) if each.field not in known]
        raise together([*error.errors, *names]) from None


def _bad_names(data: object, cls: type) -> list[InputError]:
    """The errors about names that refer to nothing, in a document that has other errors too.

    Names are checked only once a whole record exists, so this reads with stand-ins for wrong
    values.
    """
    reader = _Reader(None, forgives=True)
    try:
        with catch_warnings(action="ignore"):
            reader.record(data, cls)
    except InputError as error:
        return [each for each in error.errors if isinstance(each, BadName)]
    return []


@cache
def _fields(cls: type) -> Mapping[str, _Field]:
    """How to read each field of a type of record, by its key in files."""
    fields = {}
    for each in attrs.fields(cls):
        members, single = records.member_types(each.type), records.record_type(each.type)
        holds_times = each.type in (timedelta, timedelta | None, tuple[timedelta, ...])
        holds_times &= not each.metadata.get("period")
        fields[records.key(each)] = _Field(each, members, single, holds_times)
    return fields


def _mapping(data: object) -> Mapping[str, object]:
    if not isinstance(data, dict):
        raise InputError(f"{quoted(data)} is not an object; write its fields between {{ and }}")
    return data


@attrs.frozen
class _Reader:
    """Reads records, and gathers the errors of all their fields."""

    read_time: TimeReader | None
    forgives: bool = False
    """Whether a wrong number or time is replaced by a harmless one."""

    def record(self, data: object, cls: type[T]) -> T:
        """Make one record. If its class names a `shorthand` field, that value alone will do."""
        shorthand = getattr(cls, "shorthand", None)
        given = _mapping({shorthand: data} if shorthand and isinstance(data, str | int) else data)
        fields, found = _fields(cls), {}  # type: ignore[arg-type]
        with Problems() as problems:
            for name, value in given.items():
                if name not in fields:
                    problems.add(unknown("field", name, fields))
                elif value is not None:
                    with problems.noted:
                        found[fields[name].attribute.name] = self._value(name, value, fields[name])
            # A field that seems to be missing may be the one that is misspelt.
            if given.keys() <= fields.keys():
                for name, field in fields.items():
                    if field.attribute.default is attrs.NOTHING and given.get(name) is None:
                        problems.add(InputError("is missing; add it", name))
            if problems:
                records.check_values(cls, found)
        return records.build(cls, self._forgiven(cls, found) if self.forgives else found)

    def _value(self, name: str, value: Any, field: _Field) -> object:
        if field.members:
            with inside(name):
                items = enumerate(values.items(value))
                return read_each(items, lambda item: self._member(*item, field.members))
        if field.single:
            with inside(name):
                return self.record(value, field.single)
        if field.holds_times and self.read_time:
            with inside(name):
                if isinstance(value, list):
                    return [self.read_time(name, each) for each in value]
                return self.read_time(name, value)
        return value  # The record's own converter checks a plain value.

    def _member(self, index: int, data: object, members: tuple[type, ...]) -> object:
        """Read one item of a list of records. Where several types may come, its tag tells which."""
        with inside(f"[{index}]"):
            if len(members) == 1:
                return self.record(data, members[0])
            tagged = {getattr(member, records.TAG): member for member in members}
            fields = dict(_mapping(data))
            with inside(records.TAG):
                if records.TAG not in fields:
                    raise InputError(f"is missing; write {' or '.join(map(quoted, tagged))}")
                tag = values.choice(fields.pop(records.TAG), tuple(tagged))
            return self.record(fields, tagged[tag])

    def _forgiven(self, cls: type, found: Mapping[str, object]) -> dict[str, object]:
        """The values without the wrong optional ones, and with stand-ins for the needed ones."""
        kept = {}
        for field in (field for field in attrs.fields(cls) if field.name in found):
            with suppress(InputError):
                records.check_values(cls, {field.name: found[field.name]})
                kept[field.name] = found[field.name]
                continue
            # A name cannot be left out or made up, since others may refer to it.
            if field.default is attrs.NOTHING or field.type == (str | None):
                kept[field.name] = _STAND_INS.get(field.type, found[field.name])
        return kept
