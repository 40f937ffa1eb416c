"""Rows of text, whichever kind of file held them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from sisctl.reading.limits import MAX_COLUMNS, MAX_ROWS
from sisctl.reading.numbers import Notation
from sisctl.reading.problems import Place, refusal


class Cell(NamedTuple):
    text: str = ""
    is_number: bool = False
    """Stored as a number, so that its point is surely a decimal mark."""
    fault: str = ""
    """Why it can be no figure."""


class Row(NamedTuple):
    line: int
    cells: list[Cell]

    def at(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else Cell()


@dataclass(frozen=True)
class Table:
    place: Place
    rows: Iterator[Row]
    """Those that are not empty."""
    notation: Notation
    """What its kind of file suggests, unless its cells prove otherwise."""
    delimiter: str = ""

    def place_of(self, row: Row, index: int | None = None) -> Place:
        column = "" if index is None else column_letters(index)
        return self.place._replace(line=row.line, column=column)


def check_extent(place: Place, row: Row) -> None:
    at_row = place._replace(line=row.line)
    if row.line > MAX_ROWS:
        raise refusal(at_row, f"too many rows; at most {MAX_ROWS:,}, with empty and formatted ones")
    if any(cell.text for cell in row.cells[MAX_COLUMNS:]):
        raise refusal(at_row, f"too many columns; at most {MAX_COLUMNS}")


def column_letters(index: int) -> str:
    above, letter = divmod(index, 26)
    return (column_letters(above - 1) if above else "") + chr(ord("A") + letter)
