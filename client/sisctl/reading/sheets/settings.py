"""A workbook as a whole case: a sheet of settings, and a sheet for each of its tables."""

import difflib
import re
from collections.abc import Iterator

from sisctl.reading.document import Mapping, Scalar
from sisctl.reading.grammar import Reading
from sisctl.reading.key_hints import ADVICE
from sisctl.reading.limits import MAX_TITLE_ROWS
from sisctl.reading.numbers import Notation
from sisctl.reading.problems import Origin, Place, Problem, refusal
from sisctl.reading.sheets.case_forms import SETTINGS, TABLES
from sisctl.reading.sheets.entries import section
from sisctl.reading.tables.headings import heading_words
from sisctl.reading.tables.records import read_records
from sisctl.reading.tables.table import EMPTY, Grid, Row, Table
from sisopt.validation.fields import quoted, suggestion
from sisopt.validation.limits import CASE_FORMAT

_ORDERS = (["setting", "value"], ["setting", "unit", "value"], ["setting", "value", "unit"])
_KNOWN = [form.key.capitalize() for form in TABLES.values()]
_NOT_FOR_READING = re.compile(r"x-|notes|read ?me|about", re.IGNORECASE)


def read_settings(sheets: list[Table], file: str, reading: Reading) -> Mapping:
    """The settings are one record whose headings run down the side, beside a column "Value"."""
    titles = [heading_words(each.place.sheet) for each in sheets]
    if SETTINGS.key not in titles:
        raise refusal(
            Place(file),
            "is not a case, since it has no sheet 'Settings'; `sisctl init plant.xlsx` writes one. "
            "A case may also name this file as its functions, subsystems or devices",
        )
    for sheet, title in zip(sheets, titles, strict=True):
        first = sheets[titles.index(title)]
        if first is not sheet and title.capitalize() in ("Settings", *_KNOWN):
            cause = f"has nearly the name of sheet {quoted(first.place.sheet)}"
            raise refusal(sheet.place, f"{cause}; start the name of the spare one with x-")
    sheet = sheets[titles.index(SETTINGS.key)]
    grid = _without_remarks(sheet, reading)
    for texts in ([cell.text for cell in row.cells if cell.text] for row in grid.rows):
        if len(texts) > 1 and heading_words(texts[0]) == "currency":
            reading.notation = Notation(currency=texts[1])
    # The reader looks for units right under a header.
    turned = Table(sheet.place, lambda: grid).turned().grid
    rows = sorted(
        turned.rows, key=lambda row: row.at(grid.rows[0].line - 1).text.lower() == "value"
    )
    table = Table(sheet.place, lambda: turned._replace(rows=rows), is_turned=True)
    records = read_records([table], SETTINGS, reading)
    record = next((each for each in records if heading_words(each.name.text) == "value"), None)
    if not record:
        raise refusal(sheet.place, "has no values; write each setting's under 'Value'")
    use = reading.tables.pop()
    reading.tables.append(use._replace(unread=[]))
    for column in use.unread:
        if written := record.row.at(column.position).text:
            place = table.place_of(record.row, column.position)
            reading.report(Origin(place, column.text, written), _unknown(column.text))
    document = section(record.cells, sheet.place, reading)
    document.entries.setdefault("format", (sheet.place, Scalar(sheet.place, str(CASE_FORMAT))))
    return document


def _without_remarks(sheet: Table, reading: Reading) -> Grid:
    """Only the columns of settings, values and units, from their header down."""
    rows = sheet.grid.rows
    tops = [[heading_words(cell.text) for cell in row.cells] for row in rows[:MAX_TITLE_ROWS]]
    words = next((each for each in tops if each.count("setting") == each.count("value") == 1), None)
    if not words:
        raise refusal(sheet.place, "needs the headings 'Setting' and 'Value', each once")
    index = tops.index(words)
    kept = [at for at, word in enumerate(words) if word in ("setting", "value", "unit")]
    if [words[at] for at in kept] not in _ORDERS:
        raise refusal(sheet.place_of(rows[index]), "'Setting' must come first, then 'Value'")
    for row in rows[index:]:
        for at, cell in enumerate(row.cells):
            if at not in kept and cell.is_number:
                origin = Origin(sheet.place_of(row, at), written=cell.text)
                reading.warnings.append(
                    Problem(origin, "is not read, since it is not under 'Value'")
                )
    return sheet.grid._replace(
        rows=[
            Row(row.line, [cell if at in kept else EMPTY for at, cell in enumerate(row.cells)])
            for row in rows[index:]
        ]
    )


def stray_sheets(reading: Reading) -> Iterator[Table]:
    """Those of the case's own that are not read, and not named as notes."""
    read = {use.header._replace(line=0, column="") for use in reading.tables}
    for sheet in reading.own_sheets:
        title = sheet.place.sheet
        if not (
            sheet.place in read or title.capitalize() in _KNOWN or _NOT_FOR_READING.match(title)
        ):
            yield sheet


def unread_sheets(reading: Reading) -> Iterator[Problem]:
    for sheet in stray_sheets(reading):
        close = difflib.get_close_matches(sheet.place.sheet.capitalize(), _KNOWN, n=1)
        mend = f"did you mean '{close[0]}'?" if close else "start its name with x- if that is meant"
        yield Problem(Origin(sheet.place), f"is not read; {mend}")


def _unknown(setting: str) -> str:
    keys = [key for key, field in SETTINGS.fields.items() if not field.is_section]
    word = heading_words(setting.partition("(")[0]).replace(" ", "_")
    hint = suggestion(word, keys) or ADVICE.get(word) or "see the case file's keys in the manual"
    return f"is no setting; {hint}"
