"""Requests that differ from a valid one in a single place."""

import math
from typing import NamedTuple

from google.protobuf.descriptor import FieldDescriptor as Field
from google.protobuf.message import Message

# No field can mean these.
_SENSELESS = {Field.TYPE_DOUBLE: [math.nan, math.inf, -1.0], Field.TYPE_ENUM: [99]}
# Some fields can.
_EXTREME = {
    Field.TYPE_DOUBLE: [0.0, 5e-324, 1e308],
    Field.TYPE_ENUM: [0],
    Field.TYPE_UINT32: [0, 2**32 - 1],
    Field.TYPE_STRING: ["", "*.> \0\n%s{0}é" * 10_000],
}
_TOO_MANY = 5001


class Mutation(NamedTuple):
    label: str
    request: Message
    is_senseless: bool


def mutations(request):
    """Of a list, only the first entry is changed."""
    for path, field in _places(request, ()):
        label = ".".join(each.name for each in (*path, field))
        for senseless, table in ((True, _SENSELESS), (False, _EXTREME)):
            for value in table.get(field.type, ()):
                changed, holder = _copy(request, path)
                if field.is_repeated:
                    getattr(holder, field.name)[:1] = [value]
                else:
                    setattr(holder, field.name, value)
                yield Mutation(f"{label} = {value!r:.20}", changed, senseless)
        changed, holder = _copy(request, path)
        holder.ClearField(field.name)
        if changed != request:
            yield Mutation(f"{label} left out", changed, False)
        changed, holder = _copy(request, path)
        if field.is_repeated and (entries := getattr(holder, field.name)):
            entries.extend([entries[0]] * _TOO_MANY)
            yield Mutation(f"{label} too long", changed, True)


def has_only_finite_numbers(message):
    for field, value in message.ListFields():
        values = value if field.is_repeated else [value]
        if field.type == Field.TYPE_DOUBLE and not all(map(math.isfinite, values)):
            return False
        if field.type == Field.TYPE_MESSAGE and not all(map(has_only_finite_numbers, values)):
            return False
    return True


def _places(message, path):
    for field in message.DESCRIPTOR.fields:
        yield path, field
        if field.type == Field.TYPE_MESSAGE and getattr(message, field.name) != []:
            yield from _places(_inside(message, field), (*path, field))


def _copy(request, path):
    holder = copied = type(request)()
    copied.CopyFrom(request)
    for field in path:
        holder = _inside(holder, field)
    return copied, holder


def _inside(message, field):
    value = getattr(message, field.name)
    return value[0] if field.is_repeated else value
