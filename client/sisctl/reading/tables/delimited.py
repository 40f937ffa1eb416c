"""CSV and its relatives."""

import csv
import functools
import io
import re

from sisctl.reading.limits import MAX_CELLS, MAX_COLUMNS
from sisctl.reading.problems import Place, refusal
from sisctl.reading.tables.shown import error_cell
from sisctl.reading.tables.table import EMPTY, Cell, Grid, Row, Table, check_extent

_DELIMITERS = "\t;,|"
# Excel keeps leading zeros by writing ="007".
_KEPT_AS_TEXT = re.compile(r'="(.*)"')
_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?]|#{2,})|Err:5[0-9]{2}")


def delimited_tables(text: str, file: str) -> list[Table]:
    """The text as split by each delimiter in it. The one that yields a header is right."""
    present = [each for each in _DELIMITERS if each in text] or [","]
    check_extent(Place(file), text.rstrip(f'{_DELIMITERS}" \n').count("\n") + 1, 0)
    return [
        # Only a comma between cells vouches for decimal points.
        Table(Place(file), functools.partial(_grid, text, each, file), "." * (each == ","), each)
        for each in present
    ]


def _grid(text: str, delimiter: str, file: str) -> Grid:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows, line, filled = [], 1, 0
    try:
        for fields in reader:
            if "".join(fields).strip():
                is_too_wide = "".join(fields[MAX_COLUMNS:]).strip()
                check_extent(Place(file), line, len(fields) if is_too_wide else 0)
                filled += len(fields) - fields.count("")
                if filled > MAX_CELLS:
                    raise refusal(Place(file), f"too many cells; at most {MAX_CELLS:,}")
                rows.append(Row(line, [_cell(each) for each in fields[:MAX_COLUMNS]]))
            line = reader.line_num + 1
    except csv.Error as error:
        cause = f"not valid CSV: {error}; look for an unclosed quotation mark"
        raise refusal(Place(file, line), cause) from error
    return Grid(rows)


def _cell(field: str) -> Cell:
    if not (text := field.strip()):
        return EMPTY
    if _ERROR.fullmatch(text):
        return error_cell(text)
    kept = _KEPT_AS_TEXT.fullmatch(text)
    return Cell(kept[1] if kept else text)
