"""A table's rows as records: for each key, what a case file would have written."""

import collections
import difflib
import functools
import re
from collections.abc import Collection, Iterator
from collections.abc import Mapping as Meanings
from dataclasses import dataclass
from typing import NamedTuple

from sisctl.reading.document import Mapping, Node, Scalar, Sequence
from sisctl.reading.grammar import Reading, TableUse, UnreadColumn
from sisctl.reading.numbers import Notation, bare_number, decimal_mark_shown
from sisctl.reading.problems import CaseError, Origin, Place, Problem, UnreadableError
from sisctl.reading.tables.cells import CellReader, bare_figure, is_nothing, one_line
from sisctl.reading.tables.forms import FIGURES, VARIANT, Field, Form, Kind
from sisctl.reading.tables.headings import heading_words, read_heading, read_unit, unit_scale
from sisctl.reading.tables.layout import Column, HeaderSearch, Layout, comparable
from sisctl.reading.tables.table import Row, Table
from sisctl.reading.tables.units import CURRENCY_COLUMN, UNIT_COLUMN, column_unit, contradicts
from sisopt.validation.fields import quoted
from sisopt.wording import listed

_HOLDS_FIGURE = re.compile(
    r"[-+<>=≥≤~≈ (]*(?:[$€£¥]|(?:[A-Z]{3}|ca\.|approx\.|m(?:in|ax)\.?) |SIL|SC|RRF|PFD)?"
    r" ?[.,]?[0-9]"
)
_FIGURE_IN_WORDS = re.compile(r"\d ?(?:[%％]|FIT\b)")
_REMARKS = re.compile(r"(?:note|comment|remark|description|source|reference)s?")
_PARTIAL_TEST = re.compile(r"\bpv?st\b|\bpartial")
# Keys whose words, such as "continuous" or "sequential", change a PFD as much as a figure does.
_DECISIVE_CHOICES = ("mode", "installed.policy")
# Per hour is the highest of the usual units, so taking it errs on the safe side.
_LARGEST_RATE_WITHOUT_UNIT = 1e-4
_NAME = CellReader(Field(Kind.NAME), "", Notation())


class _Source(NamedTuple):
    """A column that is read."""

    column: Column
    reader: CellReader
    entry: str


@dataclass(frozen=True)
class Record:
    place: Place
    name: Scalar
    """Its text is empty if the row has no name."""
    cells: dict[str, Node]
    """By key, those that are filled. A cell that cannot be trusted carries a `fault`."""
    row: Row
    table: Table
    columns: list[Column]
    """Those that it was read from."""

    @functools.cached_property
    def blanks(self) -> dict[str, Scalar]:
        """By key, the cells that are not filled: empty, a dash or n/a."""
        return {
            each.key: Scalar(
                self.table.place_of(self.row, each.position), self.row.at(each.position).text
            )
            # Of two columns for one key, the one with a dash comes last and so counts.
            for each in sorted(self.columns, key=lambda c: bool(self.row.at(c.position).text))
            if each.key not in self.cells
        }


def read_records(
    tables: list[Table],
    form: Form,
    reading: Reading,
    meanings: Meanings[str, str] | None = None,
    names_used: Collection[str] = (),
) -> list[Record]:
    """Find the table that fits the form, and read it. A fault of whole rows or columns raises.

    `meanings` says what headings mean. The column that holds `names_used` names the rows.
    """
    meanings = {comparable(heading): meaning for heading, meaning in (meanings or {}).items()}
    search = HeaderSearch(form, reading.notation, meanings, names_used)
    layout = search.find(tables, tables[0].place.file if tables else "")
    return _Records(layout, form, reading).read()


class _Records:
    def __init__(self, layout: Layout, form: Form, reading: Reading) -> None:
        self.layout, self.form, self.reading = layout, form, reading
        self.table = layout.table
        self.errors: list[Problem] = []
        self.columns = [each for each in layout.columns if each.key in form.fields]
        self.figures = [each for each in self.columns if form.fields[each.key].kind in FIGURES]
        header = [cell.text for cell in layout.header.cells]
        rows = [row for row in layout.body if [cell.text for cell in row.cells] != header]
        self.rows = [row for row in rows if not self._is_struck_out(row)]
        self.filled = {at for row in self.rows for at, cell in enumerate(row.cells) if cell.text}
        self.notes = [row for row in self.rows if self._is_note(row)]
        self.notation = self._notation()
        self.unit_columns = self._headed(UNIT_COLUMN)
        self.currency_columns = self._headed(CURRENCY_COLUMN)

    def read(self) -> list[Record]:
        sources = [self._source(column) for column in self.columns]
        variants = self._variants(sources)
        self._check_row_lengths()
        self._check_further_headers(sources)
        self._tell_hidden()
        self.reading.tables.append(self._use())
        readings = [
            (variant, [s for s in its if s.column.position in self.filled], [s.column for s in its])
            for variant, its in variants.items()
        ]
        rows = [] if self.errors else self.rows
        records = [self._record(row, *each) for row in rows for each in readings]
        if self.errors:
            raise CaseError(self.errors)
        return records

    def _headed(self, pattern: re.Pattern[str]) -> list[Column]:
        unread = (each for each in self.layout.columns if not each.heading)
        return [each for each in unread if pattern.fullmatch(heading_words(each.text))]

    def _origin(self, column: Column) -> Origin:
        return Origin(self.table.place_of(self.layout.header, column.position), written=column.text)

    def _is_struck_out(self, row: Row) -> bool:
        """Only a row that is struck out as a whole is surely meant to be gone."""
        read = filter(None, (self.layout.name, *self.columns))
        cells = [cell for column in read if (cell := row.at(column.position)).text]
        if not cells or not all(cell.is_struck for cell in cells):
            return False
        origin = Origin(self.table.place_of(row), written=cells[0].text)
        self.reading.warnings.append(Problem(origin, "is struck out, so the row is skipped"))
        return True

    def _is_note(self, row: Row) -> bool:
        texts = [cell.text for cell in row.cells if cell.text]
        return len(texts) == 1 and not any(bare_figure(row.at(c.position)) for c in self.figures)

    def _notation(self) -> Notation:
        # The commas of a list, or of a remark, say nothing about decimals.
        columns = [each for each in self.figures if not self.form.fields[each.key].is_list]
        cells = {row.at(column.position) for row in self.rows for column in columns}
        texts = (
            c.text
            for c in cells
            if not c.is_number and _HOLDS_FIGURE.match(c.text) and ": " not in c.text
        )
        marks = set(map(decimal_mark_shown, texts)) - {""}
        currency = self.reading.notation.currency
        if len(marks) == 1:
            return Notation(marks.pop(), groups_thousands=True, currency=currency)
        return Notation("" if marks else self.table.decimal_mark, currency=currency)

    def _source(self, column: Column) -> _Source:
        assert column.heading
        key, unit, fault, entry = column.heading
        field = self.form.fields[key]
        if entry:
            field = field._replace(has_free_keys=False)
        notes = [cell.text for row in (*self.layout.titles, *self.notes) for cell in row.cells]
        try:
            if fault := fault or self.layout.header.at(column.position).fault:
                raise UnreadableError(fault)
            if field.kind in FIGURES:
                unit = column_unit(key, field.kind, unit, column.group, notes, self.notation)
                unit = self._checked_unit(column, field, unit)
        except UnreadableError as error:
            self.errors.append(Problem(self._origin(column), str(error)))
        return _Source(column, CellReader(field, unit, self.notation), entry)

    def _checked_unit(self, column: Column, field: Field, unit: str) -> str:
        """A fault of the whole column is told once, and not for each cell."""
        if "pfh" in column.key:
            return unit or "/h"
        lacks_unit = field.kind in (Kind.RATE, Kind.DURATION) and not unit and not self.unit_columns
        if not lacks_unit and unit != "%":
            return unit
        cells = {row.at(column.position) for row in self.rows}
        texts = [bare_figure(cell) for cell in cells if not is_nothing(cell, field)]
        numbers = [bare_number(text, Notation()) for text in texts]
        largest = max(filter(None, numbers), default=0)
        if unit and 0 < largest <= 1:
            raise UnreadableError(
                "is headed % but no number in it is above 1, so 0.9 may mean 90% or 0.9%; "
                "remove the % from the heading, or write it in each cell"
            )
        if unit and (least := min(filter(None, numbers), default=1)) < 1:
            cause = (
                f"is headed %, so {float(least):g} is read as {float(least):g}% and not as "
                f"{float(100 * least):g}%; write the % in that cell"
            )
            self.reading.warnings.append(Problem(self._origin(column), cause))
        if unit or not texts or not all(texts):
            return unit
        is_rate = field.kind is Kind.RATE
        is_small = None not in numbers and largest < _LARGEST_RATE_WITHOUT_UNIT
        if is_rate and is_small and self.form.small_rates_are_hourly:
            cause = "has no unit, and is read as per hour; add (/h) to the heading if that is right"
            self.reading.warnings.append(Problem(self._origin(column), cause))
            return "/h"
        examples = "(FIT), (/h) or (/year)" if is_rate else "(years), (months) or (h)"
        cause = f"the column needs its unit; add {examples} to the heading, as you mean"
        if column.key == "du_rate" and "failures" in heading_words(column.text):
            cause += ". For a record, write 'History DU failures' and 'History service time (h)'"
        raise UnreadableError(cause)

    def _variants(self, sources: list[_Source]) -> dict[str, list[_Source]]:
        """The columns of each variant, where groups such as "With PVST" repeat the same keys."""
        by_key = collections.defaultdict(list)
        for each in sources:
            if not each.reader.field.is_list:
                by_key[each.column.key, each.entry].append(each.column)
        groups: dict[str, None] = {}
        for (key, _), columns in by_key.items():
            if len(columns) == 1 or key == "vendor":
                continue
            titles = [one_line(column.group) for column in columns]
            if VARIANT in self.form.fields and len(set(filter(None, titles))) == len(titles):
                groups |= dict.fromkeys(titles)
                continue
            filled = [column for column in columns if column.position in self.filled]
            if len(filled) > 1:
                cause = (
                    f"gives {key} again, after {quoted(filled[0].text)} in "
                    f"{self._where(filled[0])}; remove one, or mark it 'ignore' under 'columns'"
                )
                self.errors.append(Problem(self._origin(filled[1]), cause))

        def is_shared(each: _Source) -> bool:
            key, kind = each.column.key, each.reader.field.kind
            is_own = key in self.form.needs or kind is Kind.RATE or len(by_key[key, each.entry]) > 1
            return not is_own or one_line(each.column.group) not in groups

        return {
            group: [s for s in sources if is_shared(s) or one_line(s.column.group) == group]
            for group in groups or [""]
        }

    def _check_row_lengths(self) -> None:
        """In CSV, one stray or missing delimiter moves figures into the wrong columns."""
        notes = {row.line for row in self.notes}
        rows = [row for row in self.rows if row.line not in notes]
        if not self.table.delimiter or not rows:
            return
        width = max(len(row.cells) for row in (self.layout.header, *self.layout.titles[-1:]))
        usual = collections.Counter(len(row.cells) for row in rows).most_common(1)[0][0]
        last_read = max((column.position for column in self.columns), default=0)
        for row in rows:
            origin, count = Origin(self.table.place_of(row)), len(row.cells)
            cause = f"has {count} cells, but the header has {width}"
            if count > max(width, usual) or any(cell.text for cell in row.cells[width:]):
                self.errors.append(
                    Problem(origin, f"{cause}; quote any value that holds the delimiter")
                )
            elif count <= last_read:
                self.errors.append(
                    Problem(origin, f"{cause}; keep the delimiter of each empty cell")
                )
            enclosed = (line for cell in row.cells for line in cell.text.split("\n")[1:])
            if any(line.count(self.table.delimiter) >= width - 1 for line in enclosed):
                cause = "a quoted cell takes in later rows; look for an unclosed quotation mark"
                self.reading.warnings.append(Problem(origin, cause))

    def _check_further_headers(self, sources: list[_Source]) -> None:
        """Rows under a second header, or a note of other units, would be read by the first."""
        notes = {row.line for row in self.notes}
        figures = [each for each in sources if each.reader.field.kind in FIGURES]
        for row in [] if self.table.is_turned else self.rows:
            note = next(cell.text for cell in row.cells if cell.text) if row.line in notes else ""
            for column, (field, unit, _), _ in figures:
                cell = row.at(column.position)
                is_words = not note and cell.text[:1].isalpha() and cell.text != column.text
                if (note and contradicts(note, field.kind, unit)) or (
                    is_words and self._is_heading(cell.text, field.kind, unit)
                ):
                    origin = Origin(self.table.place_of(row), written=note or cell.text)
                    cause = (
                        f"does not agree with the heading {quoted(column.text)} above it; "
                        "keep one header and one unit to a column"
                    )
                    self.errors.append(Problem(origin, cause))
                    return

    def _is_heading(self, text: str, kind: Kind, unit: str) -> bool:
        heading = read_heading(text, self.form, self.reading.notation)
        is_figure = heading and not heading.fault and self.form.fields[heading.key].kind in FIGURES
        return bool(is_figure) or (kind is Kind.RATE and contradicts(text, kind, unit))

    def _tell_hidden(self) -> None:
        _, lines, columns = self.table.grid
        hidden = [quoted(each.text) for each in self.columns if each.position in columns]
        name = self.layout.name
        hidden += [
            quoted(row.at(name.position).text) if name else f"row {row.line}"
            for row in self.rows
            if row.line in lines
        ]
        if hidden:
            cause = f"hidden, but read all the same: {listed(hidden, 8)}"
            self.reading.warnings.append(Problem(Origin(self.table.place), cause))

    def _use(self) -> TableUse:
        name = self.layout.name
        read = {each.position: (each.text, each.key) for each in self.layout.columns if each.key}
        read |= {name.position: (name.text, "name")} if name else {}
        read |= {each.position: (each.text, "currency") for each in self.currency_columns}
        unread = list(self._unread([c for c in self.layout.columns if c.position not in read]))
        header = self.table.place_of(self.layout.header)
        return TableUse(self.form.key, header, dict(sorted(read.items())), unread)

    def _unread(self, columns: list[Column]) -> Iterator[UnreadColumn]:
        keys = [key.replace("_", " ").replace(".", " ") for key in self.form.fields]
        choices = {
            heading_words(choice)
            for key, field in self.form.fields.items()
            for choice in field.choices
            if key in _DECISIVE_CHOICES
        }
        notes = {row.line for row in self.notes}
        for column in columns:
            cells = {row.at(column.position) for row in self.rows if row.line not in notes}
            if not any(cell.text for cell in cells):
                continue
            words, texts = heading_words(column.text), frozenset(cell.text for cell in cells)
            if _REMARKS.fullmatch(words):
                cells = {cell for cell in cells if bare_figure(cell)}
            matters = column not in self.unit_columns and (
                any(
                    cell.is_number or cell.fault or _HOLDS_FIGURE.match(cell.text) for cell in cells
                )
                or any(_FIGURE_IN_WORDS.search(cell.text) for cell in cells)
                or any(heading_words(text) in choices for text in texts if choices)
                # A "no" under it must not leave a default's partial tests in force.
                or ("partial_test" in self.form.fields and bool(_PARTIAL_TEST.search(words)))
                or (words not in keys and bool(difflib.get_close_matches(words, keys, 1, 0.85)))
            )
            heading = one_line(column.text) or self._where(column)
            yield UnreadColumn(column.position, heading, matters, texts)

    def _where(self, column: Column) -> str:
        place = self.table.place_of(self.layout.header, column.position)
        return f"row {place.line}" if self.table.is_turned else f"column {place.column}"

    def _record(
        self, row: Row, variant: str, sources: list[_Source], columns: list[Column]
    ) -> Record:
        place_of, named = self.table.place_of, self.layout.name
        name = Scalar(place_of(row), "")
        if named:
            node = _NAME.read(row.at(named.position), place_of(row, named.position))
            name = node if isinstance(node, Scalar) else name
        record = Record(place_of(row), name, {}, row, self.table, columns)
        for column, reader, entry in sources:
            cell = row.at(column.position)
            # A lone merged cell is a title, unless it lists a function's tags or a device's parts.
            is_member = reader.field.is_list and column.key in self.form.needs
            is_title = cell.span > 1 and not is_member and self._is_note(row)
            if is_title or is_nothing(cell, reader.field):
                continue
            key, place = column.key, place_of(row, column.position)
            if self.unit_columns or self.currency_columns:
                reader = reader._replace(unit=self._row_unit(row, column, reader))
            node = reader.read(cell, place)
            if entry:
                node = Mapping(place, {entry: (place, node)})
            record.cells[key] = _joined(record.cells[key], node) if key in record.cells else node
        if variant:
            words = [each.text for each in [record.cells.get(VARIANT)] if isinstance(each, Scalar)]
            record.cells[VARIANT] = Scalar(record.place, ", ".join([*words, variant]))
        return record

    def _row_unit(self, row: Row, column: Column, reader: CellReader) -> str:
        """A column of units or currencies gives what a heading lacks, and must agree with it."""
        kind, unit = reader.field.kind, reader.unit
        if kind not in FIGURES or not bare_figure(row.at(column.position)):
            return unit
        others = self.currency_columns if kind is Kind.MONEY else self.unit_columns
        following = [each for each in others if each.position > column.position]
        for other in following[:1] or others[-1:]:
            stated = row.at(other.position).text
            if kind is Kind.MONEY and stated:
                currencies = {each.at(other.position).text for each in self.rows} - {""}
                if not self.notation.currency and len(currencies) == 1:
                    return unit
                return _scaled(stated, unit)
            is_beside = kind is Kind.RATE or other.position == column.position + 1
            if not is_beside or not (scale := unit_scale(kind, stated)):
                continue
            is_zero = not re.search("[1-9]", row.at(column.position).text)
            if unit and scale != unit_scale(kind, unit) and not is_zero:
                origin = Origin(self.table.place_of(row, other.position), written=stated)
                cause = f"is not the unit of {quoted(column.text)}; write it beside the figure"
                if all(each.origin != origin for each in self.errors[-1:]):
                    self.errors.append(Problem(origin, cause))
            return unit or read_unit(column.key, kind, heading_words(stated), self.notation)
        return unit


def _scaled(currency: str, unit: str) -> str:
    """A row's currency, in the thousands or millions that its column's unit has."""
    return {1000: "k", 10**6: "m"}.get(int(unit_scale(Kind.MONEY, unit) or 1), "") + currency


def _joined(first: Node, second: Node) -> Node:
    """Several columns may add to one list, such as Sensors, Logic solver and Final elements."""
    if isinstance(first, Sequence) and isinstance(second, Sequence):
        return Sequence(first.place, first.items + second.items)
    if isinstance(first, Mapping) and isinstance(second, Mapping):
        return Mapping(first.place, first.entries | second.entries)
    if isinstance(second, Scalar) and second.fault:
        return second
    if isinstance(first, Mapping) or isinstance(second, Mapping):
        return Scalar(second.place, "", fault="is given in another column too; keep one")
    if isinstance(first, Sequence):
        return Sequence(first.place, [*first.items, second])
    return Sequence(first.place, [first, *second.items]) if isinstance(second, Sequence) else first
