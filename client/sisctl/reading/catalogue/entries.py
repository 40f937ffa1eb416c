"""A catalogue's rows as devices, read by the same keys as devices in a case file."""

import collections
import itertools
import re

from sisctl.reading import values
from sisctl.reading.catalogue.headings import heads_units, looks_like_figure, rate_scale
from sisctl.reading.catalogue.layout import Column, Layout
from sisctl.reading.catalogue.table import Cell, Row, column_letters
from sisctl.reading.devices import DANGEROUS_KEYS, DEVICE, SAFE_KEYS
from sisctl.reading.document import Mapping, Scalar
from sisctl.reading.grammar import Fields, Reading, Spot
from sisctl.reading.numbers import Notation, bare_number, decimal_mark_shown, unambiguous
from sisctl.reading.problems import Origin, Problem, refusal
from sisopt.validation.fields import quoted
from sisopt.validation.limits import MAX_DEVICES
from sisopt.wording import listed

_BLANK = re.compile(r"[-–—]*")
_UNKNOWN = re.compile(r"n\.?/?a\.?|unknown", re.IGNORECASE)
_SUMMARY = re.compile(r"((grand |sub-?)?totals?|sum|average|mean):?", re.IGNORECASE)


class Entries:
    def __init__(self, layout: Layout, reading: Reading) -> None:
        self.layout = layout
        self.table = layout.table
        self.reading = reading

    def read(self, spot: Spot) -> list[Fields] | None:
        rows = list(itertools.islice(filter(self._is_device, self.layout.body), MAX_DEVICES + 1))
        if not rows or len(rows) > MAX_DEVICES:
            cause = f"more than {MAX_DEVICES} devices" if rows else "no device under its header"
            raise refusal(self.table.place, f"has {cause}; a catalogue holds 1 to {MAX_DEVICES}")
        errors_before = len(self.reading.errors)
        case_notation, self.reading.notation = self.reading.notation, self._notation(rows)
        try:
            self._check_columns(rows)
            self._check_row_lengths(rows)
            self._check_unit_columns(rows)
            if len(self.reading.errors) > errors_before:
                return None
            return [self._device(row, spot, index) for index, row in enumerate(rows)]
        finally:
            self.reading.notation = case_notation

    def _is_device(self, row: Row) -> bool:
        """Pass over group titles, footnotes and totals, unless the case names them as devices."""
        if row.cells == self.layout.header.cells:
            return False
        name = self._name(row)
        rates = self._columns((*DANGEROUS_KEYS, *SAFE_KEYS))
        has_rates = any(_is_filled(row, each) for each in rates)
        label = name or next(cell.text for cell in row.cells if cell.text)
        if name in self.reading.devices_named or (has_rates and not _SUMMARY.fullmatch(label)):
            return True
        cause = "sums up other rows" if has_rates else "has no failure rates"
        origin = Origin(self.table.place_of(row), written=label)
        self.reading.warnings.append(Problem(origin, f"{cause}, so the row is skipped"))
        return False

    def _name(self, row: Row) -> str:
        """Text that was wrapped in its cell is one line again."""
        return re.sub(r"\s*[\n\t]\s*", " ", row.at(self.layout.name.position).text)

    def _columns(self, keys: tuple[str, ...]) -> list[Column]:
        return [column for column in self.layout.figures if column.heading.key in keys]

    def _notation(self, rows: list[Row]) -> Notation:
        figures = [each for each in self.layout.figures if each.heading.key != "vendor"]
        cells = {row.at(column.position) for row in rows for column in figures}
        marks = {decimal_mark_shown(cell.text) for cell in cells if not cell.is_number} - {""}
        currency = self.reading.notation.currency
        if len(marks) == 1:
            return Notation(marks.pop(), groups_thousands=True, currency=currency)
        return Notation("" if marks else self.table.notation.decimal_mark, currency=currency)

    def _check_columns(self, rows: list[Row]) -> None:
        header, seen = self.layout.header, dict[str, Column]()
        for column in self.layout.figures:
            first = seen.setdefault(column.heading.key, column)
            fault = column.heading.fault or self._unit_fault(column, rows)
            if first is not column and column.heading.key != "vendor":
                fault = (
                    f"gives {column.heading.key} again, after column "
                    f"{column_letters(first.position)}; remove or rename one"
                )
            if fault:
                place = self.table.place_of(header, column.position)
                self.reading.report(Origin(place, written=column.text), fault)
        if doubtful := [quoted(text) for text in self.layout.ignored if looks_like_figure(text)]:
            origin = Origin(self.table.place_of(header))
            cause = f"not read, since no key of a device matches: {listed(doubtful, 8)}"
            if len(self._columns(DANGEROUS_KEYS)) > 1:
                self.reading.warnings.append(Problem(origin, cause))
            else:
                mend = "a device needs two of λDU, λDD, λD and DC, headed like 'λDU (FIT)'"
                self.reading.report(origin, f"{cause}; {mend}")

    def _check_unit_columns(self, rows: list[Row]) -> None:
        """A column of units must not say otherwise than the headings, by which rates are read."""
        headed = enumerate(self.layout.header.cells)
        positions = [index for index, cell in headed if heads_units(cell.text)]
        rates = [
            (column, rate_scale(column.heading.unit))
            for column in self.layout.figures
            if DEVICE.by_name[column.heading.key].grammar.schema() is values.RATE.json
            and column.heading.unit
        ]
        for position, row in itertools.product(positions, rows):
            unit = row.at(position).text
            if not (stated := rate_scale(unit)):
                continue
            if others := [
                quoted(column.text)
                for column, scale in rates
                if scale != stated
                and bare_number(_figure(row.at(column.position)), self.reading.notation)
            ]:
                self.reading.report(
                    Origin(self.table.place_of(row, position), written=unit),
                    f"is not the unit of {listed(others)}; write it beside each rate of this row",
                )

    def _unit_fault(self, column: Column, rows: list[Row]) -> str:
        """A fault of the whole column, told once and not for each cell."""
        kind, unit = DEVICE.by_name[column.heading.key].grammar.schema(), column.heading.unit
        filled = (row.at(column.position) for row in rows if _is_filled(row, column))
        numbers = (bare_number(_figure(cell), self.reading.notation) for cell in filled)
        if kind in (values.RATE.json, values.MTTF.json) and not unit:
            found = list(numbers)
            if found and None not in found:
                examples = (
                    "(FIT), (/h) or (/year)" if kind is values.RATE.json else "(years) or (h)"
                )
                return f"the column needs its unit; add {examples} to the heading, as you mean"
        elif unit == "%" and 0 < max(filter(None, numbers), default=0) <= 1:
            return (
                "is headed % but no number in it is above 1, so 0.9 may mean 90% or 0.9%; "
                "remove the % from the heading, or write it in each cell"
            )
        return ""

    def _check_row_lengths(self, rows: list[Row]) -> None:
        """In CSV, one stray or missing delimiter moves figures into the wrong columns."""
        if self.table.place.sheet:
            return
        width = len(self.layout.header.cells)
        usual = collections.Counter(len(row.cells) for row in rows).most_common(1)[0][0]
        last_read = max(column.position for column in self.layout.figures)
        for row in rows:
            origin, count = Origin(self.table.place_of(row)), len(row.cells)
            cause = f"has {count} cells, but the header has {width}"
            if count > max(width, usual) or any(cell.text for cell in row.cells[width:]):
                self.reading.report(origin, f"{cause}; quote any value that holds the delimiter")
            elif count <= last_read:
                self.reading.report(origin, f"{cause}; keep the delimiter of each empty cell")
            enclosed = (line for cell in row.cells for line in cell.text.split("\n")[1:])
            if any(line.count(self.table.delimiter) >= width - 1 for line in enclosed):
                cause = "a quoted cell takes in later rows; look for an unclosed quotation mark"
                self.reading.warnings.append(Problem(origin, cause))

    def _device(self, row: Row, devices: Spot, index: int) -> Fields:
        name = self._name(row)
        spot = devices.entry(index, name[:60], self.table.place_of(row))
        name_place = self.table.place_of(row, self.layout.name.position)
        name_spot = spot.child("name", "", name_place)
        if not name:
            cause = "the device has no name; give one, or delete the row"
            self.reading.fail(devices.path, Origin(name_place), cause)
            return {}
        figures = Mapping(spot.place)
        for column in self.layout.figures:
            key, cell = column.heading.key, row.at(column.position)
            place = self.table.place_of(row, column.position)
            if cell.fault and key != "vendor":
                at_cell = spot.child(DEVICE.by_name[key].target, key, place)
                self.reading.fail(at_cell.path, Origin(place, at_cell.label, cell.text), cell.fault)
            elif (text := self._text(row, column)) is not None:
                figures.entries.setdefault(key, (place, Scalar(place, text)))
            elif key == "proof_test_coverage":
                cause = "is not given, so proof tests are taken to reveal every failure"
                self.reading.warnings.append(Problem(Origin(place, f"{spot.label}.{key}"), cause))
        return {
            "name": self.reading.read(values.NAME, Scalar(name_place, name), name_spot),
            **self.reading.read(DEVICE, figures, spot),
        }

    def _text(self, row: Row, column: Column) -> str | None:
        """The cell as a case file would write it, or None to leave its key out."""
        key, unit, _ = column.heading
        cell = row.at(column.position)
        if key == "vendor":
            return " ".join(cell.text.split())
        if _is_filled(row, column):
            figure = _figure(cell)
            needs_unit = unit and bare_number(figure, self.reading.notation) is not None
            return f"{figure} {unit}" if needs_unit else figure
        # An empty rate goes on to be refused, unless the row gives it in another form.
        if key in DANGEROUS_KEYS:
            given = sum(_is_filled(row, each) for each in self._columns(DANGEROUS_KEYS))
            return None if given >= 2 else ""
        if key in SAFE_KEYS and not _UNKNOWN.fullmatch(cell.text):
            return None if any(_is_filled(row, each) for each in self._columns(SAFE_KEYS)) else ""
        return None


def _is_filled(row: Row, column: Column) -> bool:
    text = row.at(column.position).text
    return not (_BLANK.fullmatch(text) or _UNKNOWN.fullmatch(text))


def _figure(cell: Cell) -> str:
    return unambiguous(cell.text) if cell.is_number else cell.text
