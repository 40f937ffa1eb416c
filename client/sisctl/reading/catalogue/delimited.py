"""CSV and its relatives."""

import csv
import io
import re
from collections.abc import Iterator

from sisctl.reading.catalogue.table import Cell, Row, Table, check_extent
from sisctl.reading.limits import MAX_COLUMNS
from sisctl.reading.numbers import Notation
from sisctl.reading.problems import Place, refusal

_DELIMITERS = "\t;,|"
# Excel keeps leading zeros by writing ="007".
_KEPT_AS_TEXT = re.compile(r'="(.*)"')


def delimited_tables(text: str, file: str) -> list[Table]:
    """The text as split by each delimiter in it. The one that yields a header is right."""
    check_extent(Place(file), Row(text.rstrip().count("\n") + 1, []))
    present = [each for each in _DELIMITERS if each in text] or [","]
    return [
        # Only a comma between cells vouches for decimal points.
        Table(Place(file), _rows(text, each, file), Notation("." if each == "," else ""), each)
        for each in present
    ]


def _rows(text: str, delimiter: str, file: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for fields in reader:
            if "".join(fields).strip():
                beyond = ["".join(fields[MAX_COLUMNS:])] if len(fields) > MAX_COLUMNS else []
                row = Row(line, [_cell(each) for each in (*fields[:MAX_COLUMNS], *beyond)])
                check_extent(Place(file), row)
                yield row
            line = reader.line_num + 1
    except csv.Error as error:
        cause = f"not valid CSV: {error}; look for an unclosed quotation mark"
        raise refusal(Place(file, line), cause) from error


def _cell(field: str) -> Cell:
    text = field.strip()
    kept = _KEPT_AS_TEXT.fullmatch(text)
    return Cell(kept[1] if kept else text)
