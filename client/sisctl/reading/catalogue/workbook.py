"""xlsx workbooks. openpyxl is used because it tells a cell shown as 60% from one that holds 0.6."""

import contextlib
import functools
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import openpyxl

from sisctl.reading.catalogue.table import Cell, Row, Table, check_extent
from sisctl.reading.files import tidy
from sisctl.reading.limits import MAX_COLUMNS, MAX_UNPACKED_WORKBOOK_BYTES, MAX_WORKBOOK_PARTS
from sisctl.reading.numbers import Notation
from sisctl.reading.problems import CaseError, Place, UnreadableError, refusal
from sisopt.validation.fields import quoted, suggestion

_LITERALS = re.compile(r'"[^"]*"|[\\_*].')
_SUFFIX = re.compile(r'[^;]*?[0#?l]((?:"[^"]*"|\\.| )+)(?:;|$)')
_UNIT_OR_SCALE = re.compile(
    r" ?(?:fit|fpmh|1?/|per |e-[0-9]|[x×*] ?10|(?:h|hrs?|hours|yrs?|years)$)", re.IGNORECASE
)
_FORMULA = re.compile(rb"<(\w+:)?f[ >]")
_LONGEST_FORMAT = 255
_EMPTY = Cell()
_UNCALCULATED = Cell(
    "a formula",
    fault="was never calculated; open the workbook in a spreadsheet program and save it",
)


def workbook_tables(data: bytes, file: str, sheet: str) -> list[Table]:
    """The sheet of that name, or else every visible one."""
    with _refusing_damage(Place(file)):
        parts = _unpacked(data, file)
        values = _opened(parts, data_only=True)
        formulas = _opened(parts, data_only=False) if _may_lack_results(parts) else None
    if sheet:
        titles = [each.title for each in values.worksheets]
        chosen = [title for title in titles if tidy(title).strip().casefold() == sheet.casefold()]
        if not chosen:
            hint = suggestion(sheet, titles) or "check its name"
            raise UnreadableError(f"the workbook has no sheet {quoted(sheet)}; {hint}")
    else:
        chosen = [each.title for each in values.worksheets if each.sheet_state == "visible"]
    places = [Place(file, sheet=title) for title in chosen]
    return [Table(place, _rows(place, values, formulas), Notation()) for place in places]


@contextlib.contextmanager
def _refusing_damage(place: Place) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # They are about charts, styles and the like, which a catalogue does not need.
            warnings.simplefilter("ignore")
            yield
    except CaseError:
        raise
    except Exception as error:  # Damage surfaces from zip, XML and openpyxl in any type.
        cause = f"is not a readable xlsx workbook ({str(error)[:80]}); save it again as xlsx or CSV"
        raise refusal(place, cause) from error


def _unpacked(data: bytes, file: str) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        entries = [each for each in archive.infolist() if "/media/" not in each.filename]
        size = sum(each.file_size for each in entries)
        if size > MAX_UNPACKED_WORKBOOK_BYTES or len(entries) > MAX_WORKBOOK_PARTS:
            raise refusal(
                Place(file),
                f"unpacks to {size / 2**20:.1f} MiB in {len(entries)} parts; at most "
                f"{MAX_UNPACKED_WORKBOOK_BYTES >> 20} MiB in {MAX_WORKBOOK_PARTS}, "
                "so copy the catalogue's sheet to a workbook of its own",
            )
        if any(each.compress_type > zipfile.ZIP_DEFLATED for each in entries):
            raise zipfile.BadZipFile("unusual compression")
        # Asking for the declared size keeps a false declaration from filling memory.
        return {each.filename: archive.open(each).read(each.file_size) for each in entries}


def _opened(parts: dict[str, bytes], *, data_only: bool) -> openpyxl.Workbook:
    stored = io.BytesIO()
    with zipfile.ZipFile(stored, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return openpyxl.load_workbook(stored, read_only=True, data_only=data_only, keep_links=False)


def _may_lack_results(parts: dict[str, bytes]) -> bool:
    """Programs that write formulas without calculating them store 0 or nothing, and say so."""
    return b'fullCalcOnLoad="1"' in parts.get("xl/workbook.xml", b"") and any(
        _FORMULA.search(content) for name, content in parts.items() if "/worksheets/" in name
    )


def _rows(
    place: Place, values: openpyxl.Workbook, formulas: openpyxl.Workbook | None
) -> Iterator[Row]:
    stored = _stored_rows(values[place.sheet])
    written = _stored_rows(formulas[place.sheet]) if formulas else itertools.repeat(())
    for line in itertools.count(1):
        with _refusing_damage(place):
            found = next(stored, None)
            if found is None:
                return
            filled = {at: _cell(each) for at, each in enumerate(found) if each.value is not None}
            for index, each in enumerate(next(written)):
                if each.data_type == "f" and not found[index].value:
                    filled[index] = _UNCALCULATED
        width = max((index + 1 for index, cell in filled.items() if cell.text), default=0)
        cells = [filled.get(index, _EMPTY) for index in range(width)]
        check_extent(place, Row(line, cells))
        if cells:
            yield Row(line, cells)


def _stored_rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    # Some programs record a sheet's extent wrongly, which would cut rows off.
    sheet.reset_dimensions()
    yield from sheet.iter_rows(max_col=MAX_COLUMNS + 1)


def _cell(stored: Any) -> Cell:
    value = stored.value
    if isinstance(value, str | bool):
        return Cell(tidy(str(value)).strip())
    if not isinstance(value, int | float):
        return Cell(str(value), fault="is stored as a date or time; retype it in a General cell")
    # Spreadsheets keep 15 digits; the rest is noise from binary arithmetic.
    digits, shown_as = f"{value:.15g}", stored.number_format or ""
    if "%" in _LITERALS.sub("", shown_as):
        return Cell(f"{Decimal(digits).scaleb(2):f}%", is_number=True)
    if re.search(r'\\%|"[^"]*%', shown_as):
        return Cell(f"{digits}%", is_number=True)
    if unit := _unit_shown(shown_as):
        return Cell(f"{digits}{unit}", is_number=True)
    if re.fullmatch("0+", shown_as) and digits.isdigit():
        digits = digits.zfill(len(shown_as))
    return Cell(digits, is_number=True)


@functools.lru_cache(maxsize=256)
def _unit_shown(number_format: str) -> str:
    """A format such as 0.0" fpmh" shows a unit or a scale that the stored number lacks."""
    suffix = _SUFFIX.match(number_format[:_LONGEST_FORMAT])
    text = re.sub(r'["\\]', "", suffix[1]).rstrip() if suffix else ""
    return text if _UNIT_OR_SCALE.match(text) else ""
