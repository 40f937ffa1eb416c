"""From a catalogue's file to its devices."""

from pathlib import Path

from sisctl.reading.catalogue.delimited import delimited_tables
from sisctl.reading.catalogue.entries import Entries
from sisctl.reading.catalogue.layout import find_layout
from sisctl.reading.catalogue.table import Table
from sisctl.reading.files import ZIP_MARK, decode, read_bytes
from sisctl.reading.grammar import CatalogueUse, Fields, Reading, Spot
from sisctl.reading.problems import UnreadableError

_OLE_MARK = b"\xd0\xcf\x11\xe0"


def read_catalogue(
    path: Path, sheet: str, encoding: str, spot: Spot, reading: Reading
) -> list[Fields] | None:
    """Return its devices, or None once a fault of whole rows or columns is reported."""
    layout = find_layout(_tables(path, sheet, encoding, reading), str(path), reading.notation)
    reading.catalogue = CatalogueUse(
        str(layout.table.place),
        {each.text: each.heading.key for each in (layout.name, *layout.figures)},
        layout.ignored,
    )
    return Entries(layout, reading).read(spot)


def _tables(path: Path, sheet: str, encoding: str, reading: Reading) -> list[Table]:
    try:
        data = read_bytes(path)
    except UnreadableError as error:
        raise UnreadableError(f"the catalogue {path} {error}") from error
    if data.startswith(_OLE_MARK) or path.suffix.lower() in (".ods", ".xlsb", ".numbers"):
        raise UnreadableError("is no plain xlsx workbook; save it as xlsx with no password, or CSV")
    if data.startswith(ZIP_MARK):
        # openpyxl is slow to import, and CSV does without it.
        from sisctl.reading.catalogue.workbook import workbook_tables

        return workbook_tables(data, str(path), sheet)
    if sheet:
        raise UnreadableError("only an xlsx workbook has sheets; remove 'sheet'")
    return delimited_tables(decode(data, str(path), reading.warnings, encoding), str(path))
