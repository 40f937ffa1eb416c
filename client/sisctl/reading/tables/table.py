"""Rows of text, whichever kind of file held them."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from sisctl.reading.limits import MAX_COLUMNS, MAX_ROWS
from sisctl.reading.problems import Place, refusal


class Cell(NamedTuple):
    text: str = ""
    """As a person sees it, but with all the digits that are stored."""
    is_number: bool = False
    """Stored as a number, so that its point is surely a decimal mark."""
    fault: str = ""
    """Why the text cannot be trusted."""
    is_date: bool = False
    """Stored as a date. The text is then in ISO 8601."""
    is_struck: bool = False
    span: int = 1
    """The columns that it is merged over."""


EMPTY = Cell()


class Row(NamedTuple):
    line: int
    cells: list[Cell]

    def at(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else EMPTY


class Grid(NamedTuple):
    rows: list[Row]
    """Those that are not empty."""
    hidden_lines: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Table:
    place: Place
    load: Callable[[], Grid]
    """Called on first use, since a workbook's other sheets may hold anything."""
    decimal_mark: str = "."
    """What its kind of file suggests, unless its cells prove otherwise."""
    delimiter: str = ""
    is_hidden: bool = False
    is_turned: bool = False

    @functools.cached_property
    def grid(self) -> Grid:
        return self.load()

    def place_of(self, row: Row, index: int | None = None) -> Place:
        file, _, sheet, _ = self.place
        if self.is_turned:
            return Place(file, (index or 0) + 1, sheet, column_letters(row.line - 1))
        return Place(file, row.line, sheet, "" if index is None else column_letters(index))

    def turned(self) -> "Table":
        """With its columns as rows, for a table whose headings run down the side."""
        return Table(self.place, self._turned_grid, self.decimal_mark, is_turned=True)

    def _turned_grid(self) -> Grid:
        rows, lines, columns = self.grid
        if rows and rows[-1].line > MAX_COLUMNS:
            raise refusal(self.place, f"has its headings down the side; at most {MAX_COLUMNS} rows")
        by_line = {row.line: row for row in rows}
        every = [by_line.get(line, Row(0, [])) for line in range(1, max(by_line, default=0) + 1)]
        turned = (
            Row(index + 1, [row.at(index)._replace(span=1) for row in every])
            for index in range(max((len(row.cells) for row in rows), default=0))
        )
        return Grid(
            [row for row in turned if any(cell.text for cell in row.cells)],
            frozenset(index + 1 for index in columns),
            frozenset(line - 1 for line in lines),
        )


def check_extent(place: Place, line: int, width: int) -> None:
    """Refuse a filled cell beyond the limits."""
    if line > MAX_ROWS:
        raise refusal(place._replace(line=line), f"too many rows; at most {MAX_ROWS:,}")
    if width > MAX_COLUMNS:
        raise refusal(place._replace(line=line), f"too many columns; at most {MAX_COLUMNS}")


@functools.cache
def column_letters(index: int) -> str:
    above, letter = divmod(index, 26)
    return (column_letters(above - 1) if above else "") + chr(ord("A") + letter)
