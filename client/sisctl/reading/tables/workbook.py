"""xlsx workbooks, read by ECMA-376 in its transitional and strict forms.

The parts are parsed here because a cell's meaning rests on its value, formula, fonts and merging
at once, and openpyxl gives only some of them in one pass, and none of a strict workbook.
"""

import contextlib
import functools
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from defusedxml import ElementTree as GuardedTree

from sisctl.reading.limits import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_UNPACKED_WORKBOOK_BYTES,
    MAX_WORKBOOK_PARTS,
)
from sisctl.reading.problems import CaseError, Place, refusal
from sisctl.reading.tables.shown import STRUCK_OUT, Run, error_cell, number_cell, text_cell
from sisctl.reading.tables.table import EMPTY, Cell, Grid, Row, Table, check_extent, column_letters

# The built-in formats that change what a number means. Their currency signs follow the reader's
# locale, and so say nothing.
_BUILT_IN_FORMATS = {2: "0.00", 9: "0%", 10: "0.00%", 46: "[h]:mm:ss", 67: "0%", 68: "0.00%"} | (
    dict.fromkeys((*range(14, 23), *range(27, 37), 45, 47, *range(50, 59), *range(71, 82)), "y")
)
_ADDRESS = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]+)")
_ROW_NUMBER = re.compile(rb'<row r="([0-9]{1,9})"')
_UNCALCULATED = Cell(
    "a formula",
    fault="was never calculated; recalculate the whole workbook (Ctrl+Alt+F9 in Excel, "
    "Ctrl+Shift+F9 in LibreOffice) and save it",
)
_Cells = dict[int, dict[int, Cell]]
"""By line and column."""


def workbook_tables(data: bytes, file: str) -> list[Table]:
    with _refusing_damage(Place(file)):
        return list(_Workbook(data, file).tables())


@contextlib.contextmanager
def _refusing_damage(place: Place) -> Iterator[None]:
    try:
        yield
    except CaseError:
        raise
    except Exception as error:  # Damage surfaces from zip and XML in any type.
        cause = f"is not a readable xlsx workbook ({str(error)[:80]}); save it again as xlsx or CSV"
        raise refusal(place, cause) from error


class _Workbook:
    def __init__(self, data: bytes, file: str) -> None:
        self.file = file
        self.archive = zipfile.ZipFile(io.BytesIO(data))
        self.parts = self._listed_parts()
        main = self._related("")["officeDocument"]
        self.related = self._related(main)
        self.root = self._tree(main)
        self.counts_from_1904 = _is_on(self.root.find("{*}workbookPr"), "date1904")
        calculation = self.root.find("{*}calcPr")
        self.awaits_calculation = _is_on(calculation, "fullCalcOnLoad")
        self.is_stale = calculation is not None and not (
            _is_on(calculation, "calcCompleted", default=True)
            and (
                calculation.get("calcMode") != "manual"
                or _is_on(calculation, "calcOnSave", default=True)
            )
        )
        self.styles = self._styles()
        self.strings = [_runs(each) for each in self._tree(self.related.get("sharedStrings", ""))]
        self.cell = functools.lru_cache(maxsize=2**14)(self._cell)

    def tables(self) -> Iterator[Table]:
        for sheet in self.root.iterfind("{*}sheets/{*}sheet"):
            place = Place(self.file, sheet=text_cell([Run(sheet.attrib["name"])]).text or " ")
            part = next(value for name, value in sheet.items() if name.endswith("}id"))
            load = functools.partial(self._grid, self.related[part], place)
            yield Table(place, load, is_hidden=sheet.get("state", "visible") != "visible")

    def _listed_parts(self) -> dict[str, zipfile.ZipInfo]:
        entries = [each for each in self.archive.infolist() if "/media/" not in each.filename]
        size = sum(each.file_size for each in entries)
        if size > MAX_UNPACKED_WORKBOOK_BYTES or len(entries) > MAX_WORKBOOK_PARTS:
            raise refusal(
                Place(self.file),
                f"unpacks to {size / 2**20:.1f} MiB in {len(entries)} parts; at most "
                f"{MAX_UNPACKED_WORKBOOK_BYTES >> 20} MiB in {MAX_WORKBOOK_PARTS}, "
                "so copy the sheets that are needed to a workbook of their own",
            )
        if any(each.compress_type > zipfile.ZIP_DEFLATED for each in entries):
            raise zipfile.BadZipFile("unusual compression")
        return {each.filename.replace("\\", "/").lower(): each for each in entries}

    def _xml(self, part: str) -> bytes:
        if not (entry := self.parts.get(part.lower())):
            raise zipfile.BadZipFile(f"it lacks {part}")
        # Asking for the declared size keeps a false declaration from filling memory.
        xml = self.archive.open(entry).read(entry.file_size)
        # The guarded parser is slow, so it only checks that no entities are declared at the top.
        next(GuardedTree.iterparse(io.BytesIO(xml), ("start",), forbid_dtd=True))
        return xml

    def _tree(self, part: str) -> Element:
        return ElementTree.fromstring(self._xml(part)) if part else Element("absent")

    def _related(self, part: str) -> dict[str, str]:
        """The parts that one refers to, by their id and by their type."""
        folder, name = posixpath.split(part)
        related = {}
        for each in self._tree(posixpath.join(folder, "_rels", f"{name}.rels")):
            target = posixpath.normpath(posixpath.join(folder, each.attrib["Target"])).lstrip("/")
            related[each.attrib["Id"]] = related[posixpath.basename(each.attrib["Type"])] = target
        return related

    def _styles(self) -> list[tuple[str, bool]]:
        """Each style's number format, and whether its font is struck out."""
        root = self._tree(self.related.get("styles", ""))
        formats = _BUILT_IN_FORMATS | {
            int(each.attrib["numFmtId"]): each.attrib["formatCode"]
            for each in root.iterfind("{*}numFmts/{*}numFmt")
        }
        struck = {
            index
            for index, font in enumerate(root.iterfind("{*}fonts/{*}font"))
            if _is_on(font.find("{*}strike"), "val", default=True)
        }
        return [
            (formats.get(int(each.get("numFmtId", 0)), ""), int(each.get("fontId", 0)) in struck)
            for each in root.iterfind("{*}cellXfs/{*}xf")
        ] or [("", False)]

    def _grid(self, part: str, place: Place) -> Grid:
        with _refusing_damage(place):
            return _Sheet(self, place).read(self._xml(part))

    def _cell(self, kind: str, value: str, style: int) -> Cell:
        number_format, is_struck = self.styles[style]
        if kind == "s":
            return self.text(self.strings[int(value)], style)
        if kind == "n":
            cell = number_cell(float(value), number_format, counts_from_1904=self.counts_from_1904)
        elif kind == "e":
            cell = error_cell(value)
        elif kind == "b":
            cell = Cell("TRUE" if value in ("1", "true") else "FALSE")
        elif kind == "d":
            cell = Cell(re.sub(r" 00:00:00.*", "", value.replace("T", " ")), is_date=True)
        else:
            cell = text_cell([Run(value)])
        return cell._replace(fault=STRUCK_OUT, is_struck=True) if is_struck and cell.text else cell

    def text(self, runs: list[Run | str], style: int) -> Cell:
        """A run without a font of its own has the cell's."""
        is_struck = self.styles[style][1]
        return text_cell([Run(run, is_struck) if isinstance(run, str) else run for run in runs])


class _Sheet:
    def __init__(self, workbook: _Workbook, place: Place) -> None:
        self.workbook = workbook
        self.place = place
        self.cells: _Cells = {}
        self.formulas: list[str] = []
        """The ranges that hold formulas' results."""
        self.hidden_lines: set[int] = set()
        self.line = 0

    def read(self, xml: bytes) -> Grid:
        if sum(map(xml.count, (b"</v>", b":v>", b"</is>", b":is>"))) > MAX_CELLS:
            raise refusal(self.place, f"too many cells; at most {MAX_CELLS:,}")
        # A row past the limit is found at once from the end, and else on the way there.
        last_value = max(xml.rfind(b"</v>"), xml.rfind(b"</is>"), 0)
        last_row = _ROW_NUMBER.match(xml, max(xml.rfind(b"<row ", 0, last_value), 0))
        if last_row and not xml.endswith(b"<v>", 0, last_value):
            check_extent(self.place, int(last_row[1]), 0)
        for _, root in ElementTree.iterparse(io.BytesIO(xml)):
            if root.tag.endswith("}row"):
                self._read_row(root)
                root.clear()
        self._distrust_formulas(_is_on(root.find("{*}sheetCalcPr"), "fullCalcOnLoad"))
        self._merge([each.attrib["ref"] for each in root.iterfind("{*}mergeCells/{*}mergeCell")])
        rows = [
            Row(line, [cells.get(index, EMPTY) for index in range(max(cells) + 1)])
            for line, cells in sorted(self.cells.items())
            if cells
        ]
        hidden_columns = frozenset(
            index
            for each in root.iterfind("{*}cols/{*}col")
            if _is_on(each, "hidden")
            for index in range(MAX_COLUMNS)[int(each.attrib["min"]) - 1 : int(each.attrib["max"])]
        )
        return Grid(rows, frozenset(self.hidden_lines), hidden_columns)

    def _read_row(self, row: Element) -> None:
        self.line = int(row.get("r") or self.line + 1)
        cells, index = {}, -1
        for stored in row:
            address = stored.get("r")
            index = _column_index(address.rstrip("0123456789")) if address else index + 1
            if len(stored) and (cell := self._read_cell(stored, index)).text:
                cells[index] = cell
        if cells:
            check_extent(self.place, self.line, max(cells) + 1)
            self.cells.setdefault(self.line, {}).update(cells)
            if _is_on(row, "hidden"):
                self.hidden_lines.add(self.line)

    def _read_cell(self, stored: Element, index: int) -> Cell:
        kind, style = stored.get("t", "n"), int(stored.get("s", 0))
        value = formula = None
        cell = EMPTY
        for child in stored:
            if child.tag.endswith("}v"):
                value = child.text or ""
            elif child.tag.endswith("}f"):
                formula = child
            elif child.tag.endswith("}is"):
                value, cell = "", self.workbook.text(_runs(child), style)
                kind = "str"
        if value and value.strip():
            cell = self.workbook.cell(kind, value, style)
        if formula is None:
            return cell
        is_array = formula.get("t") in ("array", "dataTable")
        own = f"{column_letters(index)}{self.line}"
        self.formulas.append(formula.attrib["ref"] if is_array else own)
        # Only a formula whose result is text can have an empty one.
        return cell if cell.text or (kind == "str" and value is not None) else _UNCALCULATED

    def _distrust_formulas(self, sheet_awaits_calculation: bool) -> None:
        """Programs that write formulas without calculating them store 0 or nothing, and say so."""
        is_stale = self.workbook.is_stale
        if not (is_stale or self.workbook.awaits_calculation or sheet_awaits_calculation):
            return
        for lines, columns in self._ranges(self.formulas):
            for line in lines:
                cells = self.cells.setdefault(line, {})
                for index in columns:
                    cell = cells.get(index, EMPTY)
                    is_zero = cell.is_number and not re.search("[1-9]", cell.text)
                    is_zero |= cell.is_date and cell.text.startswith("00:00:00")
                    if is_stale or is_zero or cell.text in ("", "0", "FALSE"):
                        cells[index] = _UNCALCULATED

    def _merge(self, references: list[str]) -> None:
        """A merged cell holds for each of its rows, and hides whatever is stored beneath it."""
        for lines, columns in self._ranges(references):
            shown = self.cells.get(lines[0], {}).get(columns[0])
            for line in lines:
                cells = self.cells.get(line, {})
                for index in columns:
                    cells.pop(index, None)
                if shown and (cells or line == lines[0]):
                    cells[columns[0]] = shown._replace(span=len(columns))

    def _ranges(self, references: list[str]) -> Iterator[tuple[range, range]]:
        """Their lines and columns, as far as they lie within the filled rows."""
        last_line, area = max(self.cells, default=0), 0
        for reference in references:
            corners = [(int(n), _column_index(c)) for c, n in _ADDRESS.findall(reference)]
            (top, left), (bottom, right) = corners[0], corners[-1]
            lines = range(top, min(bottom, last_line) + 1)
            columns = range(left, min(right + 1, MAX_COLUMNS))
            area += len(lines) * len(columns)
            if area > MAX_CELLS:
                raise refusal(self.place, f"too many cells; at most {MAX_CELLS:,}")
            if lines and columns:
                yield lines, columns


def _runs(string: Element) -> list[Run | str]:
    """A string's text, without the phonetic guides that East Asian workbooks store beside it."""
    runs: list[Run | str] = []
    for child in string:
        if child.tag.endswith("}t"):
            runs.append(child.text or "")
        elif child.tag.endswith("}r"):
            text, font = child.findtext("{*}t", ""), child.find("{*}rPr")
            if font is None:
                runs.append(text)
                continue
            position = font.find("{*}vertAlign")
            is_struck = _is_on(font.find("{*}strike"), "val", default=True)
            runs.append(Run(text, is_struck, "" if position is None else position.get("val", "")))
    return runs


def _is_on(element: Element | None, attribute: str, *, default: bool = False) -> bool:
    """An XML Schema boolean, which is off where its whole element is absent."""
    if element is None:
        return False
    value = element.get(attribute)
    return default if value is None else value.strip() in ("1", "true")


@functools.lru_cache(maxsize=1024)
def _column_index(letters: str) -> int:
    return functools.reduce(lambda left, c: 26 * left + ord(c) - 64, letters.upper(), 0) - 1
