"""From a file to the tables in it."""

from pathlib import Path

from sisctl.reading.files import OLE_MARK, ZIP_MARK, decode, read_bytes
from sisctl.reading.grammar import Reading
from sisctl.reading.problems import UnreadableError
from sisctl.reading.tables.delimited import delimited_tables
from sisctl.reading.tables.table import Table
from sisctl.reading.tables.workbook import workbook_tables
from sisopt.validation.fields import quoted, suggestion


def read_tables(
    path: Path, reading: Reading, sheet: str = "", encoding: str = "", *, hidden_too: bool = False
) -> list[Table]:
    """The sheet of that name, or else every visible one; or each way to split a CSV file."""
    if (path, encoding) not in reading.opened:
        reading.opened[path, encoding] = _opened(path, encoding, reading)
    tables = reading.opened[path, encoding]
    if not sheet:
        return [table for table in tables if hidden_too or not table.is_hidden]
    if any(table.delimiter for table in tables):
        raise UnreadableError("only an xlsx workbook has sheets; remove 'sheet'")
    if chosen := [each for each in tables if each.place.sheet.casefold() == sheet.casefold()]:
        return chosen
    hint = suggestion(sheet, [table.place.sheet for table in tables]) or "check its name"
    raise UnreadableError(f"the workbook has no sheet {quoted(sheet)}; {hint}")


def _opened(path: Path, encoding: str, reading: Reading) -> list[Table]:
    try:
        data = read_bytes(path)
    except UnreadableError as error:
        raise UnreadableError(f"the file {path} {error}") from error
    if data.startswith(OLE_MARK) or path.suffix.lower() in (".ods", ".xlsb", ".numbers"):
        raise UnreadableError("is no plain xlsx workbook; save it as xlsx with no password")
    if data.startswith(ZIP_MARK):
        return workbook_tables(data, str(path))
    return delimited_tables(decode(data, str(path), reading.warnings, encoding), str(path))
