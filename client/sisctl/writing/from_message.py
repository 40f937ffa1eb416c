"""A case's message as the document of a case file: the grammar, followed backwards.

A job keeps only its message, without comments, anchors or spellings. Each figure gets the
shortest spelling that reads back as exactly the same number.
"""

import functools
from collections.abc import Iterator
from typing import Any

from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.message import Message

from sisctl.errors import FailureError
from sisctl.reading import values
from sisctl.reading.document import Mapping, Node, Scalar, Sequence
from sisctl.reading.grammar import Grammar, Key, ListOf, Named, Section, Value
from sisctl.reading.intervals import TestIntervals
from sisctl.reading.keys import CASE
from sisctl.reading.numbers import Notation, doubt_about_point
from sisctl.reading.problems import Place, UnreadableError
from sisctl.reading.table_source import InPlaceOrTable
from sisopt.model.units import HOURS_PER_DAY, HOURS_PER_MONTH, HOURS_PER_WEEK, HOURS_PER_YEAR
from sisopt.v1 import case_pb2
from sisopt.validation.fields import architecture_name
from sisopt.wording import counted

_NOWHERE = Place("")
_WORDS_FOR_FLAGS = {
    "renewed_at_overhaul": ("mission_time", "overhaul"),
    "pds_beta_factors": ("beta_factors", "pds"),
}
"""A flag of the message that a file gives as a word under another key."""
_WHOLE_UNITS = (
    ("year", HOURS_PER_YEAR),
    ("week", HOURS_PER_WEEK),
    ("month", HOURS_PER_MONTH),
    ("day", HOURS_PER_DAY),
)
_SHORT_DIGITS = 9


def case_document(case: case_pb2.Case) -> Mapping:
    return _section(CASE, case)


def _section(grammar: Section, message: Message, skipped: str = "") -> Mapping:
    fields = _fields(message)
    # A zero is not sent, but a required key must still be written.
    given = {k.target for k in grammar.keys if k.required and _is_plain(fields.get(k.target))}
    given |= {field.name for field, _ in message.ListFields()} - {skipped}
    nodes: dict[str, Node] = {}
    for name in given:
        if name in _WORDS_FOR_FLAGS:
            key_name, word = _WORDS_FOR_FLAGS[name]
            nodes[key_name] = _text(word)
        elif name == "blocks":
            nodes["subsystems"] = _blocks(getattr(message, name))
        else:
            key = _key_of(grammar, fields[name])
            nodes[key.name] = _node(key.grammar, fields[name], getattr(message, name))
    return _mapping({name: nodes[name] for name in grammar.by_name if name in nodes})


def _fields(message: Message) -> dict[str, Any]:
    return dict(message.DESCRIPTOR.fields_by_name)


def _is_plain(field: FieldDescriptor | None) -> bool:
    return field is not None and not field.has_presence and not field.is_repeated


def _key_of(grammar: Section, field: FieldDescriptor) -> Key:
    for key in grammar.keys:
        if field.name in (key.target, f"{key.name}_per_hour"):
            return key
    raise FailureError(f"A case file has no key for {field.full_name}.")


def _node(grammar: Grammar, field: FieldDescriptor, value: Any) -> Node:
    if isinstance(grammar, InPlaceOrTable):
        grammar = grammar.in_place
    if isinstance(grammar, Named):
        return _mapping(dict(_entry(grammar, each) for each in value))
    if not field.is_repeated:
        return _single(grammar, field, value)
    if isinstance(grammar, ListOf | TestIntervals):
        grammar = grammar.entry if isinstance(grammar, ListOf) else values.DURATION
    return Sequence(_NOWHERE, [_single(grammar, field, each) for each in value])


def _entry(grammar: Named, message: Message) -> tuple[str, Node]:
    name = getattr(message, grammar.key_field)
    name = name if isinstance(name, str) else architecture_name(name)
    if isinstance(grammar.entry, Section):
        return name, _section(grammar.entry, message, grammar.key_field)
    field = _fields(message)[grammar.value_field]
    return name, _single(grammar.entry, field, getattr(message, field.name))


def _single(grammar: Grammar, field: FieldDescriptor, value: Any) -> Node:
    if isinstance(grammar, Section):
        return _section(grammar, value)
    if isinstance(value, case_pb2.Architecture):
        return _text(architecture_name(value))
    if enum := field.enum_type:
        prefix = enum.values[0].name.removesuffix("UNSPECIFIED")
        word = enum.values_by_number[value].name.removeprefix(prefix).replace("_", "-")
        return _text(word if len(word) == 1 else word.lower())
    if isinstance(value, bool | str):
        return _text(str(value).lower() if isinstance(value, bool) else value)
    assert isinstance(grammar, Value)
    return _text(_figure(grammar.parse, field.name, value))


def _blocks(blocks: Any) -> Sequence:
    return Sequence(_NOWHERE, [_block(each) for each in blocks])


def _block(block: Any) -> Node:
    if block.subsystem:
        return _text(block.subsystem)
    if not block.HasField("vote"):
        return _blocks(block.members)
    entries: dict[str, Node] = {"vote": _text(architecture_name(block.vote))}
    entries["of"] = _blocks(block.members)
    if block.separation:
        entries["separation"] = _text(block.separation)
    return _mapping(entries)


@functools.lru_cache(maxsize=2**12)
def _figure(parse: Any, field: str, value: float) -> str:
    notation = Notation()
    for text in _spellings(field, value):
        try:
            if float(parse(text, notation)) == value and not doubt_about_point(text, notation):
                return text
        except UnreadableError:
            continue
    raise FailureError(f"A case file cannot hold {value!r} as {field}.")


def _spellings(field: str, value: float) -> Iterator[str]:
    """The likeliest first. Each key's own parser sorts out those with the wrong kind of unit."""
    if field.endswith("_hours"):
        for unit, hours in _WHOLE_UNITS:
            if value >= 2 * HOURS_PER_DAY and (value / hours).is_integer():
                yield counted(int(value / hours), unit).replace(",", "")
        if 0 < value < 0.1:
            yield f"{_short(value * 3600)} s"
    if field.startswith("demand_rate") and value:
        yield f"{_short(value * HOURS_PER_YEAR)} /year"
        yield f"1 per {_short(1 / value / HOURS_PER_YEAR)} years"
    elif field.endswith("rate_per_hour"):
        yield f"{_short(value * 1e9)} FIT"
        yield f"{_short(value * HOURS_PER_YEAR)} /year"
    if "pfd" not in field:
        yield f"{_short(value * 100)}%"
    exact = repr(value).removesuffix(".0")
    # With a further zero, 1.250 is not taken for a thousand and more.
    for digits in (exact, f"{exact}0"):
        yield from (f"{digits} {unit}".strip() for unit in ("", "h", "/h", field.split("_")[-1]))


def _short(value: float) -> str:
    return f"{value:.{_SHORT_DIGITS}g}"


def _text(text: str) -> Scalar:
    return Scalar(_NOWHERE, text)


def _mapping(nodes: dict[str, Node]) -> Mapping:
    return Mapping(_NOWHERE, {name: (_NOWHERE, node) for name, node in nodes.items()})
