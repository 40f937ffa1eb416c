"""The report as an Excel workbook."""

import io
from collections.abc import Sequence
from typing import Any

import xlsxwriter

from sisctl.reports.content import Report
from sisctl.reports.input_tables import input_tables
from sisctl.reports.overview_tables import functions_table, review_table, subsystems_table
from sisctl.reports.provenance import assumptions, run_table
from sisctl.reports.result_tables import (
    alternatives_table,
    calendar_table,
    costs_table,
    front_sheet,
    roster_table,
    shortlist_table,
)
from sisctl.reports.summary import CAVEAT, summary
from sisctl.reports.tables import Cell, Kind, Missed, Number, Table, table_of
from sisctl.views.review import legend, review_sentences
from sisctl.views.standings import MARGIN_LEGEND, TIGHTEST_LEGEND

_NUMBER_FORMATS = {
    Kind.PROBABILITY: "0.000E+00",
    Kind.SHARE: "0.0#%",
    Kind.MONEY: "#,##0",
    Kind.RESULT: "#,##0.00#",
    Kind.EXACT: "General",
}
_NUMBER_WIDTH = 9
_WIDEST_COLUMN = 100
_ROWS_MEASURED = 200


def workbook(report: Report) -> bytes:
    """A sheet with nothing to show, such as the roster of a verification, is left out."""
    content = io.BytesIO()
    book = _Book(content, f"{report.title}, design {report.chosen.name}")
    for table in (
        functions_table(report, in_full=True),
        subsystems_table(report, in_full=True),
        review_table(report),
    ):
        book.add_list(table)
    book.add_sections("Summary", _summary_tables(report))
    for table in (
        calendar_table(report),
        roster_table(report),
        shortlist_table(report),
        alternatives_table(report),
        costs_table(report),
        front_sheet(report),
        _requirements_table(report),
    ):
        book.add_list(table)
    book.add_sections("Inputs", [run_table(report), *input_tables(report.case)])
    book.add_sections("Assumptions", [_text_table("Assumptions", assumptions(report))])
    book.close()
    return content.getvalue()


def _summary_tables(report: Report) -> list[Table]:
    case, design, words = report.case, report.chosen, summary(report)
    review = report.advice.review
    changes = [" ".join(review_sentences(case, design, review))] if review else []
    legends = [MARGIN_LEGEND, TIGHTEST_LEGEND, *([legend(review)] if review else [])]
    return [
        _text_table(report.title, [words.headline, *words.paragraphs, *changes, CAVEAT]),
        _text_table("How to read the sheets", legends),
    ]


def _text_table(title: str, paragraphs: Sequence[str]) -> Table:
    return Table(title, [], [[each] for each in paragraphs])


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
    def __init__(self, content: io.BytesIO, title: str) -> None:
        self._book = xlsxwriter.Workbook(content, {"in_memory": True})
        # In a page's header, & starts a code, and 255 characters are the most.
        self._page_header = "&L " + title[:100].replace("&", "&&") + "&R&A, page &P of &N"
        style = self._book.add_format
        self._missed = style({"valign": "top", "bold": True, "font_color": "#B3261E"})
        self._text = style({"text_wrap": True, "valign": "top"})
        self._title = style({"bold": True, "font_size": 13})
        self._heading = style(
            {"bold": True, "bg_color": "#E8EEF4", "bottom": 1, "text_wrap": True, "valign": "top"}
        )
        self._numbers = {
            kind: style({"num_format": code, "valign": "top"})
            for kind, code in _NUMBER_FORMATS.items()
        }

    def add_list(self, table: Table) -> None:
        """A sheet of one table, ready to sort and filter."""
        if not table.rows:
            return
        sheet = self._add_sheet(table.title)
        sheet.repeat_rows(0)
        self._write_table(sheet, 0, table)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, len(table.rows), len(table.headings) - 1)
        _fit_columns(sheet, [table])

    def add_sections(self, name: str, tables: Sequence[Table]) -> None:
        sheet = self._add_sheet(name)
        row = 0
        for table in tables:
            sheet.write_string(row, 0, table.title, self._title)
            row = self._write_table(sheet, row + 1, table) + 1
        _fit_columns(sheet, tables)

    def close(self) -> None:
        self._book.close()

    def _add_sheet(self, name: str) -> Any:
        sheet = self._book.add_worksheet(name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_header(self._page_header)
        return sheet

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
                    style = self._missed if isinstance(cell, Missed) else self._text
                    sheet.write_string(row, column, cell, style)
            row += 1
        return row


def _fit_columns(sheet: Any, tables: Sequence[Table]) -> None:
    widths: dict[int, int] = {}
    for table in tables:
        # A heading may wrap between its words.
        words = [max(each.split(), key=len, default="") for each in table.headings]
        rows: list[Sequence[Cell]] = [words, *table.rows[:_ROWS_MEASURED]]
        for cells in rows:
            for column, cell in enumerate(cells):
                width = len(cell) if isinstance(cell, str) else _number_width(cell)
                widths[column] = max(widths.get(column, 0), width)
    for column, width in widths.items():
        sheet.set_column(column, column, min(width + 3, _WIDEST_COLUMN))


def _number_width(cell: Number | None) -> int:
    """Too narrow a column would show ### for it."""
    return max(_NUMBER_WIDTH, len(f"{cell.value:,.3f}") - 2) if cell else 0
