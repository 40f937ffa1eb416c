"""A workbook as a whole case: a sheet of settings, and a sheet for each of its tables."""

import difflib
import re
from collections.abc import Iterator

from sisctl.reading.document import Mapping, Scalar
from sisctl.reading.grammar import Reading
from sisctl.reading.key_hints import ADVICE
from sisctl.reading.numbers import Notation
from sisctl.reading.problems import Origin, Place, Problem, refusal
from sisctl.reading.sheets.case_forms import SETTINGS, TABLES
from sisctl.reading.sheets.entries import section
from sisctl.reading.tables.headings import heading_words
from sisctl.reading.tables.records import read_records
from sisctl.reading.tables.table import Table
from sisopt.validation.fields import suggestion
from sisopt.validation.limits import CASE_FORMAT

_VALUE = "value"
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
    sheet = sheets[titles.index(SETTINGS.key)]
    for row in sheet.grid.rows:
        texts = [cell.text for cell in row.cells if cell.text]
        if len(texts) > 1 and texts[0].lower() == "currency" and len(texts[1]) < 20:
            reading.notation = Notation(currency=texts[1])
    records = read_records([sheet.turned()], SETTINGS, reading)
    values = [each for each in records if each.name.text.lower() == _VALUE]
    if len(values) != 1:
        raise refusal(sheet.place, "needs the headings 'Setting' and 'Value', each once")
    use = reading.tables.pop()
    reading.tables.append(use._replace(unread=[]))
    for column in use.unread:
        if written := values[0].row.at(column.position).text:
            place = values[0].place._replace(line=column.position + 1)
            reading.report(Origin(place, column.text, written), _unknown(column.text))
    for other in records:
        if other is not values[0] and any(cell.is_number for cell in other.row.cells):
            origin = Origin(sheet.place, f"column {other.place.column}", other.name.text)
            reading.warnings.append(Problem(origin, "holds figures, but only 'Value' is read"))
    document = section(values[0].cells, sheet.place, reading)
    document.entries.setdefault("format", (sheet.place, Scalar(sheet.place, str(CASE_FORMAT))))
    return document


def unread_sheets(reading: Reading) -> Iterator[Problem]:
    read = {use.header._replace(line=0, column="") for use in reading.tables}
    known = [form.key.capitalize() for form in TABLES.values()]
    for sheet in reading.own_sheets:
        title = sheet.place.sheet
        if sheet.place in read or title.capitalize() in known or _NOT_FOR_READING.match(title):
            continue
        close = difflib.get_close_matches(title.capitalize(), known, n=1)
        mend = f"did you mean '{close[0]}'?" if close else "start its name with x- if that is meant"
        yield Problem(Origin(sheet.place), f"is not read; {mend}")


def _unknown(setting: str) -> str:
    keys = [key for key, field in SETTINGS.fields.items() if not field.is_section]
    word = heading_words(setting.partition("(")[0]).replace(" ", "_")
    hint = suggestion(word, keys) or ADVICE.get(word) or "see the case file's keys in the manual"
    return f"is no setting; {hint}"
