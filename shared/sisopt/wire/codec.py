"""Converts between a message and the model's class that has the same field names.

So a new field needs no converter: add it to the `.proto` file and to the class. A field that a
message leaves out takes the class's default. A class that differs from its message in more than
that has a reader or a writer of its own, which the caller passes in.
"""

import dataclasses
import enum
import functools
import types
import typing
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar, overload

from google.protobuf.descriptor import Descriptor, EnumDescriptor, FieldDescriptor
from google.protobuf.message import Message
from google.protobuf.message_factory import GetMessageClass

T = TypeVar("T")
M = TypeVar("M", bound=Message)
E = TypeVar("E", bound=enum.Enum)
Converters = Mapping[type, Callable[[Any], Any]]
"""By the model's class."""
_Read = Callable[[FieldDescriptor, Any, Converters], Any]
_NONE: Converters = types.MappingProxyType({})


def read(kind: type[T], message: Message, readers: Converters = _NONE, /, **given: Any) -> T:
    """The model's object for a valid message. `given` replaces fields."""
    zeros, by_name = _reading_plan(kind)  # type: ignore[arg-type]
    values = zeros | given
    for field, value in message.ListFields():
        name = field.name
        if name in by_name and name not in given:
            convert = by_name[name]
            values[name] = convert(field, value, readers) if convert else value
    return kind(**values)


def write(kind: type[M], source: object, writers: Converters = _NONE, /, **given: Any) -> M:
    """The message for an object, from its fields and properties. `given` replaces fields."""
    values = dict(given)
    for name, is_list, nested in _writing_plan(kind.DESCRIPTOR, type(source)):  # type: ignore[arg-type]
        if name not in given and (value := getattr(source, name)) is not None:
            if nested is None:
                values[name] = value
            elif not is_list:
                values[name] = _written(nested, value, writers)
            elif isinstance(value, _LazyList):
                values[name] = value.messages
            else:
                values[name] = [_written(nested, each, writers) for each in value]
    return kind(**values)


@functools.cache
def enum_members(kind: type[E], descriptor: EnumDescriptor) -> dict[Any, E]:
    """By number: TEST_POLICY_PARALLEL is Policy.PARALLEL. The unspecified value has no member."""
    prefix = descriptor.values[0].name.removesuffix("UNSPECIFIED")
    return {each.number: kind[each.name.removeprefix(prefix)] for each in descriptor.values[1:]}


@functools.cache
def enum_number(descriptor: EnumDescriptor, member: enum.Enum) -> Any:
    prefix = descriptor.values[0].name.removesuffix("UNSPECIFIED")
    return descriptor.values_by_name[prefix + member.name].number


class _LazyList(Sequence[T]):
    """Converts on first use. A search passes on hundreds of rosters without reading their trips."""

    def __init__(self, messages: Sequence[Message], convert: Callable[[Message], T]) -> None:
        self.messages = messages
        self._convert = convert

    @functools.cached_property
    def _items(self) -> tuple[T, ...]:
        return tuple(map(self._convert, self.messages))

    def __len__(self) -> int:
        return len(self.messages)

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[T]: ...
    def __getitem__(self, index: int | slice) -> T | Sequence[T]:
        return self._items[index]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self._items == tuple(other)


def _written(nested: Any, value: Any, writers: Converters) -> Any:
    if isinstance(nested, EnumDescriptor):
        return enum_number(nested, value)
    own = writers.get(type(value))
    return own(value) if own else write(nested, value, writers)


@functools.cache
def _writing_plan(descriptor: Descriptor, source: type) -> list[tuple[str, bool, Any]]:
    """Each field that the class has: its name, if it is a list, and its enum or message class."""
    names = {*typing.get_type_hints(source), *dir(source)}
    return [
        (f.name, f.is_repeated, GetMessageClass(f.message_type) if f.message_type else f.enum_type)
        for f in descriptor.fields
        if f.name in names
    ]


@functools.cache
def _reading_plan(kind: Any) -> tuple[dict[str, Any], dict[str, _Read | None]]:
    """The zeros that protobuf does not send, and how to convert each field."""
    hints = typing.get_type_hints(kind)
    if dataclasses.is_dataclass(kind):
        defaults = {
            f.name for f in dataclasses.fields(kind) if f.default is not dataclasses.MISSING
        }
    else:
        defaults = set(kind._field_defaults)
    zeros = {
        name: plain()
        for name, hint in hints.items()
        if (plain := typing.get_origin(hint) or hint) in (float, int, str, bool, tuple)
        and name not in defaults
    }
    return zeros, {name: _converter(hint) for name, hint in hints.items()}


def _converter(hint: Any) -> _Read | None:
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin in (types.UnionType, typing.Union):
        return _converter(arguments[0])
    if origin in (tuple, Sequence):
        each = _converter(arguments[0])
        if each is None:
            return lambda _field, values, _readers: tuple(values)
        if origin is Sequence:
            return lambda field, values, readers: _LazyList(
                values, lambda v: each(field, v, readers)
            )
        return lambda field, values, readers: tuple([each(field, v, readers) for v in values])
    if hint in (float, int, str, bool):
        return None
    if issubclass(hint, enum.Enum):
        # A number that is not known raises KeyError, and so never passes for another.
        return lambda field, number, _readers: enum_members(hint, field.enum_type)[number]
    return lambda _field, message, readers: (
        readers[hint](message) if hint in readers else read(hint, message, readers)
    )
