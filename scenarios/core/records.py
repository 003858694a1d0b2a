"""What the attrs types of all scenarios and plans share: located errors, and their JSON form.

A record is an instance of such a type, like a track or a train. This module works on any of them by
looking at their fields at run time, so many of its values have no static type.
"""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date, timedelta
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args, get_origin

import attrs
import cattrs
from cattrs.gen import make_dict_unstructure_fn

from sidings.scenarios.core import values
from sidings.scenarios.core.errors import BadName, InputError, inside, placed, quoted
from sidings.scenarios.core.problems import Problems

T = TypeVar("T")

TAG = "action"
"""The key, and the class attribute, that tells the records of a union apart."""

ALWAYS_WRITTEN = {"always": True}
"""Field metadata: files have the field even at its default."""

PERIOD = {"period": True}
"""Field metadata: the field is a length of time, which no reader may put on another day."""

_OWN_CONVERTER = "own converter"


def located(cls: type, fields: "list[attrs.Attribute[Any]]") -> "list[attrs.Attribute[Any]]":
    """An attrs field transformer: a converter's error names the record and the field."""
    return [
        field
        if getattr(field, "inherited", False)
        else field.evolve(
            converter=attrs.Converter(_naming(field), takes_self=True),
            metadata={**field.metadata, _OWN_CONVERTER: field.converter},
        )
        for field in fields
    ]


def one_of(*choices: object) -> dict[str, Any]:
    """Field metadata that lists, for editors, the values that the field takes."""
    return {"schema": {"enum": list(choices)}}


def _naming(field: "attrs.Attribute[Any]") -> Callable[[Any, Any], Any]:
    """The field's converter, extended to check the types of nested records and to place errors."""
    convert: Any = field.converter
    single = record_type(field.type)
    members = (single,) if single else member_types(field.type)

    def convert_or_name(value: Any, record: Any) -> Any:
        try:
            converted = convert(value) if convert else value
            is_left_out = single and converted is None and field.default is None
            if is_left_out or not members:
                return converted
            for item in [converted] if single else converted:
                if not isinstance(item, members):
                    wanted = " or ".join(member.__name__ for member in members)
                    raise InputError(f"{quoted(item)} is not a {wanted}; build one first")
        except InputError as error:
            label = f"{type(record).__name__} {getattr(record, 'name', '')}".strip()
            raise placed(error, key(field), label) from None
        return converted

    return convert_or_name


def key(field: "attrs.Attribute[Any]") -> str:
    """A field's name in files."""
    return str(field.metadata.get("key", field.name))


def member_types(annotation: Any) -> tuple[type, ...]:
    """The record types that a `tuple[..., ...]` field holds, if it holds records."""
    if get_origin(annotation) is not tuple:
        return ()
    item = get_args(annotation)[0]
    members = get_args(item) if isinstance(item, UnionType) else (item,)
    return members if all(map(attrs.has, members)) else ()


def record_type(annotation: Any) -> type | None:
    """The type of a field that holds one record, or one or None."""
    choices = get_args(annotation) if isinstance(annotation, UnionType) else (annotation,)
    only, *others = (choice for choice in choices if choice is not NoneType)
    return only if not others and isinstance(only, type) and attrs.has(only) else None


def given_fields(
    records: Sequence[Any], holder: str = "", declared: type | None = None
) -> Iterator[str]:
    """The fields that any of some records of one type has away from their defaults.

    Those of the records inside them follow, by paths such as `tracks.barred`. `holder` is the path
    of the records themselves. What a subclass adds to their `declared` type is left out.
    """
    for field in attrs.fields(declared or type(records[0])):
        name = f"{holder}.{key(field)}".lstrip(".")
        given = [v for record in records if (v := getattr(record, field.name)) != field.default]
        if not given:
            continue
        yield name
        if single := record_type(field.type):
            yield from given_fields(given, name, single)
        for cls in member_types(field.type):
            items = [item for value in given for item in value if isinstance(item, cls)]
            yield from given_fields(items, name, cls)


def index_by_name(records: Iterable[T], what: str, field: str) -> dict[str, T]:
    """The records by their names. Raises InputError for each name that comes twice.

    Args:
        records: Things that have a `name`.
        what: Their plural noun, for the message.
        field: The field that holds them, for the place of the error.
    """
    found: dict[str, T] = {}
    with Problems() as problems:
        for index, record in enumerate(records):
            name = record.name  # type: ignore[attr-defined]
            if name in found:
                problem = f"two {what} are named {quoted(name)}; give each its own name"
                problems.add(BadName(problem, f"{field}[{index}].name"))
            found[name] = record
    return found


def build(cls: type[T], fields: Mapping[str, object]) -> T:
    """Make a record from the values of its fields. The error tells of every wrong value."""
    try:
        return cls(**fields)
    except InputError:
        check_values(cls, fields)
        raise


def check_values(cls: type, fields: Mapping[str, object]) -> None:
    """Refuse each value that its field would refuse, without making the record."""
    with Problems() as problems:
        for field in attrs.fields(cls):
            if field.name in fields and (convert := field.metadata.get(_OWN_CONVERTER)):
                with problems.noted, inside(key(field)), warnings.catch_warnings(action="ignore"):
                    convert(fields[field.name])


def _record_writer(cls: Any) -> Callable[[Any], Any]:
    """A function that turns one type of record into JSON data, with its fields in order.

    A field at its default is left out, unless it is marked ALWAYS_WRITTEN.
    """
    overrides: dict[str, Any] = {
        field.name: cattrs.override(
            rename=key(field),
            unstruct_hook=to_data,
            omit_if_default=not field.metadata.get("always"),
        )
        for field in attrs.fields(cls)
    }
    write = make_dict_unstructure_fn(cls, _converter, **overrides)
    order = [key(field) for field in attrs.fields(cls)]

    def write_record(record: Any) -> Any:
        unordered = write(record)
        data = {name: unordered[name] for name in order if name in unordered}
        if hasattr(cls, "shorthand") and list(data) == [cls.shorthand]:
            return data[cls.shorthand]
        return {TAG: getattr(cls, TAG), **data} if hasattr(cls, TAG) else data

    return write_record


_converter = cattrs.Converter(detailed_validation=False)
_converter.register_unstructure_hook_factory(attrs.has, _record_writer)
_converter.register_unstructure_hook(timedelta, values.clock)
_converter.register_unstructure_hook(date, date.isoformat)
_converter.register_unstructure_hook(tuple, lambda items: [to_data(item) for item in items])


def to_data(record: object) -> Any:
    """A record, or any value in one, as data for `json.dumps`."""
    return _converter.unstructure(record)
