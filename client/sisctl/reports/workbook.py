"""The report as an Excel workbook."""

import io
from collections.abc import Sequence

from sisctl.reports.content import Report
from sisctl.reports.input_tables import input_tables
from sisctl.reports.overview_tables import (
    functions_table,
    rates_table,
    review_table,
    subsystems_table,
)
from sisctl.reports.provenance import assumptions, run_table
from sisctl.reports.result_tables import (
    alternatives_table,
    calendar_table,
    costs_table,
    front_sheet,
    roster_table,
    shortlist_table,
)
from sisctl.reports.sheets import Book
from sisctl.reports.summary import CAVEAT, summary
from sisctl.reports.tables import Table, table_of
from sisctl.views.review import legend, review_sentences
from sisctl.views.standings import MARGIN_LEGEND, TIGHTEST_LEGEND


def workbook(report: Report) -> bytes:
    """A sheet with nothing to show, such as the roster of a verification, is left out."""
    content = io.BytesIO()
    book = Book(content, f"{report.title}, design {report.chosen.name}")
    for table in (
        functions_table(report, in_full=True),
        subsystems_table(report, in_full=True),
        rates_table(report),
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
