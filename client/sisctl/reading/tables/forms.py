"""What a kind of table may hold. Its fields come from the case's JSON Schema, so that a new key
of the grammar is a new column without further work."""

import enum
import functools
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from sisctl.reading import quantities
from sisctl.reading.grammar import Json
from sisctl.reading.numbers import Notation
from sisctl.reading.problems import UnreadableError

NAME = "name"
IGNORE = "ignore"
YES_OR_NO = ("yes", "no")
VARIANT = "variant"
"""The key that tells apart the rows, or groups of columns, that share a name."""


class Kind(enum.Enum):
    NAME = enum.auto()
    TEXT = enum.auto()
    DATE = enum.auto()
    PATH = enum.auto()
    RATE = enum.auto()
    DURATION = enum.auto()
    SHARE = enum.auto()
    MONEY = enum.auto()
    NUMBER = enum.auto()


FIGURES = frozenset({Kind.RATE, Kind.DURATION, Kind.SHARE, Kind.MONEY, Kind.NUMBER})


class Field(NamedTuple):
    kind: Kind
    meaning: str = ""
    choices: tuple[str, ...] = ()
    is_list: bool = False
    is_section: bool = False
    """Has fields of its own, and takes no single value."""
    entry: Json | None = None
    """The schema of its entries, if they are sections or the user chooses their keys."""
    has_free_keys: bool = False
    example: str = ""


@dataclass(frozen=True, eq=False)
class Form:
    key: str
    """What the case calls the table, such as `devices`. A sheet of that title is preferred."""
    noun: str
    fields: Mapping[str, Field]
    """By key. A dot leads into a section, as in `installed.device`."""
    names: tuple[str, ...]
    """Headings of the column that names a row, the likeliest first. Empty if rows have no name."""
    needs: tuple[str, ...]
    """A row is a header if it has one of these keys."""
    needs_text: str
    """Completes "the header has no column of …"."""
    synonyms: Mapping[str, str] = field(default_factory=dict)
    """Patterns of further headings, by key. Keys that are not among the fields are passed over."""
    small_rates_are_hourly: bool = False
    """Whether a column of rates like 2e-7 may do without its unit."""
    inner_key: str = ""
    """A key whose entries take a row each, as a design's subsystems do."""

    def keys_within(self, key: str) -> list[str]:
        return [each for each in self.fields if each.startswith(f"{key}.")]

    @functools.cached_property
    def patterns(self) -> list[tuple[str, re.Pattern[str]]]:
        own = {
            key: re.sub(r"s?\.", "s? ", key).replace("_", " ") + " section" * each.is_section
            for key, each in self.fields.items()
        }
        return [
            (key, re.compile(f"(?:{pattern})(?![a-z])"))
            for key, pattern in (*self.synonyms.items(), *own.items())
            if key in self.fields
        ]


def fields_of(section: Json, prefix: str = "") -> dict[str, Field]:
    """A field for each key in a section's schema, and for each key of the sections within it."""
    fields = {}
    for name, schema in section.get("properties", {}).items():
        ways = list(_ways(schema))
        items = [way for each in ways if "items" in each for way in _ways(each["items"])]
        named = [
            entry for each in ways if isinstance(entry := each.get("additionalProperties"), dict)
        ]
        sections = [each for each in ways if "properties" in each and not _is_among(each, items)]
        values = [
            each
            for each in (*ways, *items, *named)
            if each.get("type") not in ("object", "array") and "$ref" not in each
        ]
        is_list = any(each.get("type") == "array" for each in ways)
        entries = named or [each for each in items if "properties" in each and not values]
        fields[prefix + name] = Field(
            _kind(values[0]) if values else Kind.TEXT,
            schema.get("description", ""),
            _choices(values),
            is_list,
            is_section=bool(sections) and not (values or named or is_list),
            entry=entries[0] if entries else None,
            has_free_keys=bool(named),
            example=_example(values[0]) if values else "",
        )
        for each in sections:
            fields |= fields_of(each, f"{prefix}{name}.")
    return fields


def _ways(schema: Json) -> Iterator[Json]:
    if ways := schema.get("anyOf") or schema.get("oneOf"):
        for way in ways:
            yield from _ways(way)
    else:
        yield schema


def _is_among(section: Json, others: list[Json]) -> bool:
    return any(section["properties"] == other.get("properties") for other in others)


def _kind(schema: Json) -> Kind:
    if (title := schema.get("title", "").upper()) in Kind.__members__:
        return Kind[title]
    example = _example(schema)
    if _reads(quantities.rate, example):
        return Kind.RATE
    if _reads(quantities.duration, example):
        return Kind.DURATION
    if schema.get("maximum") == 1:
        return Kind.SHARE
    return Kind.NUMBER if "minimum" in schema or "const" in schema else Kind.TEXT


def _example(schema: Json) -> str:
    return str(next(iter(schema.get("examples", [])), ""))


def _reads(parse: Callable[[str, Notation], object], text: str) -> bool:
    try:
        parse(text, Notation())
    except UnreadableError:
        return False
    return True


def _choices(schemas: list[Json]) -> tuple[str, ...]:
    if any(schema.get("type") == ["boolean", "string"] for schema in schemas):
        return YES_OR_NO
    return tuple(dict.fromkeys(str(each) for schema in schemas for each in schema.get("enum", [])))
