"""Finding the header among a file's tables and title rows, and the columns that it names."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from sisctl.reading.catalogue.headings import (
    NAME,
    NAME_HEADINGS,
    Heading,
    heading_words,
    read_heading,
)
from sisctl.reading.catalogue.table import Cell, Row, Table
from sisctl.reading.devices import DANGEROUS_KEYS
from sisctl.reading.limits import MAX_TITLE_ROWS
from sisctl.reading.numbers import Notation
from sisctl.reading.problems import Place, UnreadableError, refusal
from sisopt.validation.fields import quoted
from sisopt.wording import listed

_UNITS_ROW_LABELS = ("", "unit", "units", "-", "[-]")
_RATE_HEADINGS = "'λDU (FIT)' and 'λDD (FIT)', or 'dangerous_rate' and 'diagnostic_coverage'"
_EMPTY = "is empty; a catalogue has a header, and a device to a row"
_NO_NAMES = "the header has no column of device names; head one 'name'"
_NO_RATES = f"the header has no column of dangerous failure rates; head two {_RATE_HEADINGS}"
_NO_HEADER = (
    f"no header in the first {MAX_TITLE_ROWS} rows; add one with 'name' and {_RATE_HEADINGS}"
)


class _Miss(NamedTuple):
    """The row that came nearest to being a header."""

    place: Place
    cause: str
    columns: int = -1


class Column(NamedTuple):
    position: int
    text: str
    heading: Heading


@dataclass(frozen=True)
class Layout:
    table: Table
    header: Row
    name: Column
    figures: list[Column]
    ignored: list[str]
    body: Iterator[Row]


def find_layout(tables: list[Table], file: str, notation: Notation) -> Layout:
    """Return the one table that has a header. The others may hold anything."""
    outcomes = [_layout(table, notation) for table in tables]
    found = [each for each in outcomes if isinstance(each, Layout)]
    if not found:
        misses = [each for each in outcomes if isinstance(each, _Miss)]
        nearest = max(misses, key=lambda miss: miss.columns, default=_Miss(Place(file), _EMPTY))
        raise refusal(nearest.place, nearest.cause)
    sheets = [quoted(each.table.place.sheet) for each in found if each.table.place.sheet]
    if len(sheets) > 1:
        raise UnreadableError(
            f"sheets {listed(sheets, 5)} each hold a catalogue; choose one with "
            f"devices: {{file: …, sheet: {sheets[0]}}}"
        )
    return max(found, key=lambda layout: len(layout.figures))


def _layout(table: Table, notation: Notation) -> Layout | _Miss:
    miss = _Miss(table.place, _EMPTY)
    above = Row(0, [])
    for written in itertools.islice(table.rows, MAX_TITLE_ROWS):
        row, above = _with_headings_above(written, above, notation), written
        columns = _columns(row.cells, notation)
        names = [column for column in columns if column.heading.key == NAME]
        has_rates = any(column.heading.key in DANGEROUS_KEYS for column in columns)
        if names and has_rates:
            name = min(names, key=lambda column: NAME_HEADINGS.index(heading_words(column.text)))
            return _under(table, row, name, notation)
        if len(columns) > miss.columns:
            cause = _NO_NAMES if has_rates else _NO_RATES if columns else _NO_HEADER
            miss = _Miss(table.place_of(row), cause, len(columns))
    return miss


def _with_headings_above(row: Row, above: Row, notation: Notation) -> Row:
    """In a header of two rows, a heading that is merged over both is stored in the upper."""
    if above.line != row.line - 1:
        return row
    cells = list(row.cells)
    for column in _columns(above.cells, notation):
        if not row.at(column.position).text:
            cells += [Cell()] * (column.position + 1 - len(cells))
            cells[column.position] = above.at(column.position)
    return Row(row.line, cells)


def _under(table: Table, header: Row, name: Column, notation: Notation) -> Layout:
    body, cells = table.rows, header.cells
    following = next(body, None)
    if following and _holds_units(following, name, _columns(cells, notation)):
        cells = [_with_unit(cell, following.at(index)) for index, cell in enumerate(cells)]
    elif following:
        body = itertools.chain([following], body)
    figures = [column for column in _columns(cells, notation) if column.heading.key != NAME]
    used = {column.position for column in (name, *figures)}
    ignored = [cell.text for index, cell in enumerate(cells) if cell.text and index not in used]
    return Layout(table, header, name, figures, ignored, body)


def _columns(cells: list[Cell], notation: Notation) -> list[Column]:
    headings = ((cell.text, read_heading(cell.text, notation)) for cell in cells)
    return [
        Column(index, text, heading) for index, (text, heading) in enumerate(headings) if heading
    ]


def _holds_units(row: Row, name: Column, columns: list[Column]) -> bool:
    """Whether the row under the header gives its units, as in ",FIT,FIT,%"."""
    rates = [row.at(each.position).text for each in columns if each.heading.key in DANGEROUS_KEYS]
    return (
        row.at(name.position).text.lower() in _UNITS_ROW_LABELS
        and any(rates)
        and not any(text[-1:].isdigit() and "h" not in text for text in rates)
    )


def _with_unit(heading: Cell, unit: Cell) -> Cell:
    is_unit = unit.text.lower() not in _UNITS_ROW_LABELS
    return Cell(f"{heading.text} ({unit.text})") if is_unit and heading.text else heading
