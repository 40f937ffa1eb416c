"""Signs, in the rest of a log's row, of a dangerous undetected failure that would not count."""

import re
from collections.abc import Iterator

from sisctl.reading.history.classes import says_detected, says_undetected
from sisctl.reading.history.sheets import HistoryRow, Sheet
from sisctl.reading.problems import CaseError, Origin, Problem
from sisopt.validation.fields import quoted

_NOT_BY_DIAGNOSTICS = re.compile(
    r"(?:found )?(?:by |in |on |during )?(?:(?:proof|function(?:al)?|periodic)[- ]?test|demand)",
    re.IGNORECASE,
)


def refuse_enclosed_failures(row: HistoryRow) -> None:
    """A stray quotation mark in a CSV file makes the rows after it part of one cell."""
    delimiter = row.record.table.delimiter
    for cell in row.record.row.cells if delimiter else ():
        lines = (line.split(delimiter) for line in cell.text.split("\n")[1:])
        if any(len(fields) > 2 and any(map(says_undetected, fields)) for fields in lines):
            cause = "a quoted cell takes in later rows with DU failures; close its quotation mark"
            raise CaseError([Problem(Origin(row.record.place), cause)])


def doubts_of_class(sheet: Sheet, row: HistoryRow) -> Iterator[Problem]:
    """For a row whose class does not count. Raises if another column classes it as DU."""
    for column in sheet.unread:
        text, heading = row.record.row.at(column.position).text, quoted(column.text)
        if says_undetected(text):
            mend = "under 'columns', mark the one that does not hold as 'ignore'"
            raise row.refusal("class", f"is {text} under {heading}; {mend}")
        if _NOT_BY_DIAGNOSTICS.fullmatch(text) and row.parsed("class", says_detected):
            cause = f"is not counted, but {heading} says {quoted(text)}"
            yield Problem(row.origin("class"), f"{cause}; only diagnostics make a failure DD")
