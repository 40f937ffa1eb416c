"""The report as an Excel workbook."""

import io
from collections.abc import Sequence
from typing import Any

import xlsxwriter

from sisctl.reports.content import Report
from sisctl.reports.input_tables import input_tables
from sisctl.reports.provenance import assumptions, run_table
from sisctl.reports.result_tables import (
    costs_table,
    front_table,
    review_table,
    roster_table,
    shortlist_table,
)
from sisctl.reports.tables import Cell, Kind, Number, Table, table_of

_NUMBER_FORMATS = {
    Kind.PROBABILITY: "0.000E+00",
    Kind.SHARE: "0.0#%",
    Kind.MONEY: "#,##0",
    Kind.RESULT: "#,##0.00#",
    Kind.EXACT: "General",
}
_NUMBER_WIDTH = 12
_WIDEST_COLUMN = 100
_ROWS_MEASURED = 200


def workbook(report: Report) -> bytes:
    """A sheet with nothing to show, such as the roster of a verification, is left out."""
    content = io.BytesIO()
    book = _Book(content)
    for table in (
        review_table(report),
        front_table(report.designs),
        shortlist_table(report),
        costs_table(report),
        roster_table(report),
        _requirements_table(report),
    ):
        if table.rows:
            book.add_list(table)
    notes = Table("Assumptions", [], [[sentence] for sentence in assumptions(report)])
    book.add_sections("Inputs", [run_table(report), *input_tables(report.case)])
    book.add_sections("Assumptions", [notes])
    book.close()
    return content.getvalue()


def _requirements_table(report: Report) -> Table:
    return table_of(
        "Requirements",
        (
            {
                "Design": report.chosen.name,
                "Number": clause.number,
                "Subject": section.title,
                "Topic": clause.topic,
                "Requirement": clause.text,
                "Remark": clause.remark,
            }
            for section in report.advice.requirements
            for clause in section.clauses
        ),
    )


class _Book:
    def __init__(self, content: io.BytesIO) -> None:
        self._book = xlsxwriter.Workbook(content, {"in_memory": True})
        style = self._book.add_format
        self._text = style({"text_wrap": True, "valign": "top"})
        self._title = style({"bold": True, "font_size": 13})
        self._heading = style({"bold": True, "bg_color": "#E8EEF4", "bottom": 1})
        self._numbers = {
            kind: style({"num_format": code, "valign": "top"})
            for kind, code in _NUMBER_FORMATS.items()
        }

    def add_list(self, table: Table) -> None:
        """A sheet of one table, ready to sort and filter."""
        sheet = self._book.add_worksheet(table.title)
        self._write_table(sheet, 0, table)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, len(table.rows), len(table.headings) - 1)
        _fit_columns(sheet, [table])

    def add_sections(self, name: str, tables: Sequence[Table]) -> None:
        sheet = self._book.add_worksheet(name)
        row = 0
        for table in tables:
            sheet.write_string(row, 0, table.title, self._title)
            row = self._write_table(sheet, row + 1, table) + 1
        _fit_columns(sheet, tables)

    def close(self) -> None:
        self._book.close()

    def _write_table(self, sheet: Any, row: int, table: Table) -> int:
        """Return the first free row. Text goes in string cells, never formulas or links."""
        for column, heading in enumerate(table.headings):
            sheet.write_string(row, column, heading, self._heading)
        row += bool(table.headings)
        for cells in table.rows:
            for column, cell in enumerate(cells):
                if isinstance(cell, Number):
                    sheet.write_number(row, column, cell.value, self._numbers[cell.kind])
                elif cell:
                    sheet.write_string(row, column, cell, self._text)
            row += 1
        return row


def _fit_columns(sheet: Any, tables: Sequence[Table]) -> None:
    widths: dict[int, int] = {}
    for table in tables:
        rows: list[Sequence[Cell]] = [table.headings, *table.rows[:_ROWS_MEASURED]]
        for cells in rows:
            for column, cell in enumerate(cells):
                width = len(cell) if isinstance(cell, str) else _NUMBER_WIDTH
                widths[column] = max(widths.get(column, 0), width)
    for column, width in widths.items():
        sheet.set_column(column, column, min(width + 3, _WIDEST_COLUMN))
