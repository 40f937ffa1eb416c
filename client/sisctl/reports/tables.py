"""Tables whose numbers stay numbers, for the page, the workbook and CSV to format."""

import enum
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sisopt import wording


class Kind(enum.Enum):
    PROBABILITY = enum.auto()
    SHARE = enum.auto()
    MONEY = enum.auto()
    RESULT = enum.auto()
    """Any other computed figure, shown to about three digits."""
    EXACT = enum.auto()
    """An input or a count, shown as it is."""


_NUMBER_TEXTS: dict[Kind, Callable[[float], str]] = {
    Kind.PROBABILITY: wording.pfd_text,
    Kind.SHARE: wording.percent_text,
    Kind.MONEY: lambda money: wording.amount_text(round(money)),
    Kind.RESULT: wording.number_text,
    Kind.EXACT: wording.input_text,
}


class Number(NamedTuple):
    value: float
    kind: Kind = Kind.EXACT
    text: str = ""
    """How to print it, where its kind's rounding could flatter a design."""

    def __str__(self) -> str:
        return self.text or _NUMBER_TEXTS[self.kind](self.value)


class Missed(str):
    """Words that say that a target is missed, for a format to make stand out."""

    __slots__ = ()


Cell = str | Number | None
"""None is a figure that is not known."""


@dataclass(frozen=True)
class Table:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    @property
    def numeric_columns(self) -> list[bool]:
        columns = range(len(self.headings))
        return [any(isinstance(row[column], Number) for row in self.rows) for column in columns]


def cell_text(cell: Cell) -> str:
    return "" if cell is None else str(cell)


def known(figure: float | None, kind: Kind = Kind.EXACT) -> Number | None:
    return None if figure is None else Number(figure, kind)


def table_of(title: str, records: Iterable[dict[str, Cell]]) -> Table:
    """A row for each record, all with the same keys. A column that is empty is left out."""
    rows = list(records)
    filled = {key for row in rows for key, cell in row.items() if cell not in (None, "")}
    headings = [key for key in (rows[0] if rows else ()) if key in filled]
    return Table(title, headings, [[row[key] for key in headings] for row in rows])


def facts_table(title: str, facts: dict[str, Cell]) -> Table:
    """A row for each fact that is known, without headings."""
    return Table(
        title, [], [[name, cell] for name, cell in facts.items() if cell not in (None, "")]
    )
