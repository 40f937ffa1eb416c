"""The grammar of a case file: values, sections and lists, each with its reader and JSON Schema."""

from __future__ import annotations

import difflib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from sisctl.reading.document import Mapping, Node, Scalar, Sequence
from sisctl.reading.key_hints import ADVICE, SYNONYMS
from sisctl.reading.limits import MAX_PROBLEMS
from sisctl.reading.numbers import Notation, doubt_about_point
from sisctl.reading.problems import CaseError, Origin, Place, Problem, UnreadableError
from sisctl.reading.tables.table import Table
from sisopt.validation.fields import quoted, suggestion

Json = dict[str, Any]
Fields = dict[str, Any]
"""A message's fields by name, as its constructor takes them."""


class Spot(NamedTuple):
    """One position, in the message and in the file."""

    path: str
    label: str
    place: Place

    def child(self, field_name: str, key: str, place: Place) -> Spot:
        return Spot(_joined(self.path, field_name), _joined(self.label, key), place)

    def entry(self, index: int, key: str, place: Place) -> Spot:
        return Spot(f"{self.path}[{index}]", _joined(self.label, key), place)


class UnreadColumn(NamedTuple):
    position: int
    text: str
    matters: bool
    """It holds figures, or its heading is nearly a key."""
    texts: frozenset[str]


class TableUse(NamedTuple):
    key: str
    header: Place
    columns: dict[int, tuple[str, str]]
    """By position: the heading, and the key that it was read as."""
    unread: list[UnreadColumn]


def unread_columns(tables: list[TableUse]) -> Iterator[tuple[TableUse, list[UnreadColumn]]]:
    """Each table with its columns that no key reads. One sheet may serve several keys."""
    read = {(use.header, position) for use in tables for position in use.columns}
    for use in tables:
        yield use, [each for each in use.unread if (use.header, each.position) not in read]


@dataclass
class Reading:
    """What has been learnt so far from one case's files."""

    notation: Notation = field(default_factory=Notation)
    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    origins: dict[str, Origin] = field(default_factory=dict)
    """By path in the message."""
    unread: set[str] = field(default_factory=set)
    """Paths whose fault is reported, so that the rules need not report what follows from it."""
    tables: list[TableUse] = field(default_factory=list)
    opened: dict[tuple[Path, str], list[Table]] = field(default_factory=dict)
    """By file and encoding, since several keys may name one workbook."""
    own_sheets: list[Table] = field(default_factory=list)
    """Of the case itself, if it is a workbook."""
    _told: set[tuple[Place, str, str, str]] = field(default_factory=set)

    def read(self, grammar: Grammar, node: Node, spot: Spot) -> Any:
        """Return the node's value, or None once its fault is reported."""
        written = node.text if isinstance(node, Scalar) else ""
        place = node.place if written else spot.place
        self.origins[spot.path] = Origin(place, spot.label, written)
        try:
            if isinstance(node, Scalar) and node.fault:
                raise UnreadableError(node.fault)
            return grammar.read(node, spot, self)
        except UnreadableError as error:
            self.fail(spot.path, self.origins[spot.path], str(error))
            return None

    def fail(self, path: str, origin: Origin, cause: str) -> None:
        self.unread.add(path)
        self.report(origin, cause)

    def report(self, origin: Origin, cause: str) -> None:
        # Many entries may share one value, such as a default. Its fault is told once.
        fault = (origin.place, origin.label.rpartition(".")[2], origin.written, cause)
        if origin.written and fault in self._told:
            return
        self._told.add(fault)
        self.errors.append(Problem(origin, cause))
        if len(self.errors) >= MAX_PROBLEMS:
            raise CaseError(self.errors)


class Grammar(Protocol):
    def read(self, node: Node, spot: Spot, reading: Reading) -> Any: ...

    def schema(self) -> Json: ...


@dataclass(frozen=True)
class Value:
    """One value, such as a duration."""

    parse: Callable[[str, Notation], Any]
    json: Json
    blank: Any = 0
    """Holds the position of a list entry that could not be read."""
    is_name: bool = False

    def read(self, node: Node, spot: Spot, reading: Reading) -> Any:
        if not isinstance(node, Scalar):
            raise UnreadableError(f"must be one value, not {_described(node)}")
        if not node.text or (node.is_null and not self.is_name):
            raise UnreadableError("has no value; give one, since a blank is never taken as zero")
        if node.doubt and self.is_name:
            reading.warnings.append(Problem(reading.origins[spot.path], node.doubt))
        value = self.parse(node.text, reading.notation)
        if type(value) is Fraction and (doubt := doubt_about_point(node.text, reading.notation)):
            reading.warnings.append(Problem(reading.origins[spot.path], doubt))
        return value

    def schema(self) -> Json:
        return self.json


@dataclass(frozen=True)
class Key:
    name: str
    grammar: Grammar
    meaning: str
    field: str = ""
    """Its field in the message, where that has another name."""
    required: bool = False
    may_be_blank: bool = False

    @property
    def target(self) -> str:
        return self.field or self.name


@dataclass(frozen=True)
class Section:
    """A mapping with fixed keys."""

    keys: tuple[Key, ...]
    finish: Callable[[Fields, Spot, Reading], Fields] | None = None
    """Turns what was read into the message's fields, where they differ."""

    @cached_property
    def by_name(self) -> dict[str, Key]:
        return {key.name: key for key in self.keys}

    def read(self, node: Node, spot: Spot, reading: Reading) -> Fields:
        if not isinstance(node, Mapping):
            example = ", ".join(list(self.by_name)[:3])
            raise UnreadableError(
                f"must be a section with keys such as {example}, not {_described(node)}; "
                "check the indentation, and the space after each colon"
            )
        fields: Fields = {}
        for name, (place, child) in node.entries.items():
            key = self.by_name.get(name)
            if key is None:
                self._refuse_key(name, node, spot, reading)
            elif not (key.may_be_blank and is_blank(child)):
                value = reading.read(key.grammar, child, spot.child(key.target, name, place))
                if value is not None:
                    fields[key.target] = value
        for key in self.keys:
            if key.required and key.name not in node.entries:
                absent = spot.child(key.target, key.name, spot.place)
                if absent.path not in reading.unread:
                    cause = f"is required; add it. {key.meaning}"
                    reading.fail(absent.path, Origin(spot.place, absent.label), cause)
        return self.finish(fields, spot, reading) if self.finish else fields

    def schema(self) -> Json:
        return {
            "type": "object",
            "properties": {
                key.name: {"description": key.meaning, **key.grammar.schema()} for key in self.keys
            },
            "required": [key.name for key in self.keys if key.required],
            "additionalProperties": False,
        }

    def _refuse_key(self, name: str, node: Mapping, spot: Spot, reading: Reading) -> None:
        place, child = node.entries[name]
        unused = [known for known in self.by_name if known not in node.entries]
        word = name[:40].lower()
        meant = SYNONYMS.get(word, word)
        if is_blank(child) and name[:1].isdigit():
            mend = "a comma inside { } ends a value, so write numbers like 1400 or 3.5"
        elif meant not in self.by_name and (advice := ADVICE.get(meant) or ADVICE.get(word)):
            mend = advice
        elif close := difflib.get_close_matches(meant if meant in unused else word, unused, n=1):
            mend = f"did you mean {quoted(close[0])}?"
            reading.unread.add(_joined(spot.path, self.by_name[close[0]].target))
        else:
            mend = suggestion(name, self.by_name) or f"choose from {', '.join(self.by_name)}"
        reading.report(Origin(place, spot.label), f"unknown key {quoted(name)}; {mend}")


@dataclass(frozen=True)
class ListOf:
    """A list. One entry may stand without brackets."""

    entry: Value | Section
    most: int

    def read(self, node: Node, spot: Spot, reading: Reading) -> list[Any]:
        items = node.items if isinstance(node, Sequence) else [node]
        if not items or is_blank(node):
            raise UnreadableError("is empty; list at least one entry, or remove the key")
        _check_count(len(items), self.most)
        blank = self.entry.blank if isinstance(self.entry, Value) else {}
        values = (
            reading.read(self.entry, item, spot.entry(index, "", item.place))
            for index, item in enumerate(items)
        )
        return [blank if value is None else value for value in values]

    def schema(self) -> Json:
        entry = self.entry.schema()
        many = {"type": "array", "items": entry, "minItems": 1, "maxItems": self.most}
        return {"anyOf": [many, entry]}


@dataclass(frozen=True)
class Named:
    """A mapping whose keys the user chooses. It becomes a list of messages."""

    entry: Value | Section
    most: int
    key: Value
    key_field: str = "name"
    value_field: str = ""
    """Takes the entry, if that is one value and not a section."""

    def read(self, node: Node, spot: Spot, reading: Reading) -> list[Fields]:
        if not isinstance(node, Mapping):
            raise UnreadableError(
                f"must give each entry under its {self.key_field}, as '{self.key_field}: …' "
                f"without a dash, not as {_described(node)}"
            )
        _check_count(len(node.entries), self.most)
        return [
            self._read_entry(Scalar(place, key), child, spot.entry(index, key[:60], place), reading)
            for index, (key, (place, child)) in enumerate(node.entries.items())
        ]

    def schema(self) -> Json:
        entry = self.entry.schema()
        return {"type": "object", "additionalProperties": entry, "maxProperties": self.most}

    def _read_entry(self, key: Scalar, node: Node, spot: Spot, reading: Reading) -> Fields:
        name = reading.read(self.key, key, spot.child(self.key_field, "", spot.place))
        if self.value_field:
            value = reading.read(self.entry, node, spot.child(self.value_field, "", spot.place))
            return {self.key_field: name, self.value_field: value}
        return {self.key_field: name, **(reading.read(self.entry, node, spot) or {})}


def as_floats(value: Any) -> Any:
    """Round each exact number once, at the very end."""
    if isinstance(value, dict):
        return {name: as_floats(each) for name, each in value.items()}
    if isinstance(value, list):
        return [as_floats(each) for each in value]
    return float(value) if type(value) is Fraction else value


def _check_count(count: int, most: int) -> None:
    if count > most:
        raise UnreadableError(f"has {count} entries; at most {most}")


def is_blank(node: Node) -> bool:
    return isinstance(node, Scalar) and (node.is_null or not node.text)


def _described(node: Node) -> str:
    if isinstance(node, Scalar):
        return "a blank" if is_blank(node) else "one value"
    return "a list" if isinstance(node, Sequence) else "a section"


def _joined(parent: str, child: str) -> str:
    return f"{parent}.{child}" if parent and child else parent or child
