"""Writes tables as the sheets of an Excel workbook, laid out to be read and printed."""

import functools
import io
import textwrap
from collections.abc import Sequence
from typing import Any

import xlsxwriter

from sisctl.reports.tables import Cell, Kind, Missed, Number, Table

_NUMBER_FORMATS = {
    Kind.SHARE: "0.0#%",
    Kind.MONEY: "#,##0",
    Kind.EXACT: "General",
}
_LEAST_WIDTH = 9
_WIDEST_COLUMN = 60
_PARAGRAPH_WIDTH = 90
_PADDING = 4
_LEFT = {"align": "left", "indent": 1}
_LINE_POINTS = 15
_TALLEST_ROW_POINTS = 409


class Book:
    def __init__(self, content: io.BytesIO, title: str) -> None:
        self._book = xlsxwriter.Workbook(content, {"in_memory": True})
        # In a page's header, & starts a code, and 255 characters are the most.
        self._page_header = "&L " + title[:100].replace("&", "&&") + "&R&A, page &P of &N"
        self._style = functools.cache(
            lambda **style: self._book.add_format({"valign": "top", **style})
        )

    def add_list(self, table: Table) -> None:
        """A sheet of one table, ready to sort and filter. An empty table gets none."""
        if not table.rows:
            return
        sheet, widths = self._add_sheet(table.title, [table])
        self._write_table(sheet, 0, table, widths)
        # A second line keeps the filter's buttons off short headings.
        sheet.set_row(0, max(_height(table.headings, widths), 2 * _LINE_POINTS))
        sheet.repeat_rows(0)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, len(table.rows), len(table.headings) - 1)

    def add_sections(self, name: str, tables: Sequence[Table]) -> None:
        sheet, widths = self._add_sheet(name, tables)
        row = 0
        for table in tables:
            sheet.write_string(row, 0, table.title, self._style(bold=True, font_size=13))
            row = self._write_table(sheet, row + 1, table, widths) + 1

    def close(self) -> None:
        self._book.close()

    def _add_sheet(self, name: str, tables: Sequence[Table]) -> tuple[Any, list[int]]:
        sheet, widths = self._book.add_worksheet(name), _column_widths(tables)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_header(self._page_header)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width + _PADDING)
        return sheet, widths

    def _write_table(self, sheet: Any, row: int, table: Table, widths: list[int]) -> int:
        """Return the first free row. Text goes in string cells, never formulas or links."""
        for column, is_numeric in enumerate(table.numeric_columns):
            side = {"align": "right"} if is_numeric else _LEFT
            style = self._style(bold=True, bg_color="#E8EEF4", bottom=1, text_wrap=True, **side)
            sheet.write_string(row, column, table.headings[column], style)
        sheet.set_row(row, _height(table.headings, widths))
        row += bool(table.headings)
        for cells in table.rows:
            # Not every program makes room for wrapped text by itself.
            sheet.set_row(row, _height(cells, widths))
            for column, cell in enumerate(cells):
                if isinstance(cell, Number):
                    style = self._style(num_format=_number_format(cell))
                    sheet.write_number(row, column, cell.value, style)
                elif cell:
                    red = (
                        {"bold": True, "font_color": "#B3261E"} if isinstance(cell, Missed) else {}
                    )
                    style = self._style(text_wrap=True, **_LEFT, **red)
                    sheet.write_string(row, column, cell, style)
            row += 1
        return row


def _number_format(number: Number) -> str:
    """A result shows as many decimals as on the page, where they keep it on its side of a limit."""
    if number.kind in _NUMBER_FORMATS:
        return _NUMBER_FORMATS[number.kind]
    text = str(number)
    decimals = "0" * len(text.partition(".")[2].partition("e")[0].removesuffix(" /h"))
    if number.kind is Kind.PROBABILITY or "e" in text:
        return f"0.{decimals or '00'}E+00"
    return f"#,##0.{decimals}".rstrip(".")


def _column_widths(tables: Sequence[Table]) -> list[int]:
    """In characters. A heading may wrap between its words."""
    widths: dict[int, int] = {}
    for table in tables:
        words = [max(each.split(), key=len, default="") for each in table.headings]
        rows: list[Sequence[Cell]] = [words, *table.rows]
        for cells in rows:
            for column, cell in enumerate(cells):
                widths[column] = max(widths.get(column, _LEAST_WIDTH), len(str(cell or "")))
    widest = _WIDEST_COLUMN if len(widths) > 1 else _PARAGRAPH_WIDTH
    return [min(widths[column], widest) for column in range(len(widths))]


def _height(cells: Sequence[Cell], widths: Sequence[int]) -> float:
    lines = (
        sum(len(textwrap.wrap(line, width)) or 1 for line in cell.splitlines())
        for cell, width in zip(cells, widths, strict=False)
        if isinstance(cell, str) and (len(cell) > width or "\n" in cell)
    )
    return min(_LINE_POINTS * max(lines, default=1), _TALLEST_ROW_POINTS)
