"""A cell as a case file would write it."""

import re
from typing import NamedTuple

from sisctl.reading.document import Node, Scalar, Sequence
from sisctl.reading.limits import MAX_VALUE_LENGTH
from sisctl.reading.numbers import Notation, is_bare_number, settled, unambiguous
from sisctl.reading.problems import Place, UnreadableError
from sisctl.reading.quantities import AT_LEAST, AT_MOST
from sisctl.reading.tables.forms import FIGURES, YES_OR_NO, Field, Kind
from sisctl.reading.tables.headings import unit_scale
from sisctl.reading.tables.lists import NOTHING, read_list, read_section, unquoted
from sisctl.reading.tables.table import Cell

_DATE = "is stored as a date or time; retype it in a cell whose format is General or Text"
_TRUTH = dict.fromkeys(("yes", "y", "x", "✓"), "true") | dict.fromkeys(("no", "n"), "false")
_ASTERISK = re.compile(r"(?<=\S) ?[*†‡]+\)?$")
_FIGURE_SEPARATOR = re.compile(r"\s*(?:[;\n]|,(?![0-9])|(?<![0-9]),)\s*")
_TWO_NUMBERS = re.compile(r"(?<![0-9.,])([1-9][0-9]?),([1-9][0-9]?)(?![0-9.,])")
_UNIT_AT_END = re.compile(r"(?<=[0-9]) ?([^\W\d]+)$")
_CURRENCY_AT_ENDS = re.compile(r"^[^-+0-9]+|(?<=[0-9]) ?(?:[A-Z]{3}|[$€£¥₹₽₩]|kr)$")


def is_nothing(cell: Cell, field: Field) -> bool:
    if not cell.text:
        return True
    if cell.is_number or (field.kind is Kind.TEXT and not (field.choices or field.is_section)):
        return False
    is_unknown = field.kind in FIGURES and cell.text.lower() == "unknown"
    return is_unknown or bool(NOTHING.fullmatch(cell.text))


def one_line(text: str) -> str:
    """Text that was wrapped in its cell is one line again."""
    return re.sub(r"\s*[\n\t]\s*", " ", text) if "\n" in text or "\t" in text else text


def bare_figure(cell: Cell) -> str:
    """The cell's number, if it has no unit of its own."""
    text = AT_MOST.sub("", AT_LEAST.sub("", _ASTERISK.sub("", cell.text)))
    return text if is_bare_number(text) else ""


class CellReader(NamedTuple):
    field: Field
    unit: str
    notation: Notation

    def read(self, cell: Cell, place: Place) -> Node:
        """A cell that cannot be read gets a fault, which is told if its value is used."""
        try:
            if cell.fault or (cell.is_date and self.field.kind not in (Kind.DATE, Kind.TEXT)):
                raise UnreadableError(cell.fault or _DATE)
            return self._node(cell, place)
        except UnreadableError as error:
            return Scalar(place, cell.text, fault=str(error))

    def _node(self, cell: Cell, place: Place) -> Node:
        field, text = self.field, cell.text
        if field.is_section or field.has_free_keys:
            return read_section(text, place) if re.search("[:{]", text) else Scalar(place, text)
        if field.is_list and field.kind in FIGURES and not cell.is_number:
            return Sequence(place, [Scalar(place, each) for each in self._figures(text)])
        if field.is_list and field.kind not in FIGURES:
            return Sequence(place, read_list(text, place))
        if len(text) > MAX_VALUE_LENGTH:
            raise UnreadableError(f"has {len(text)} characters; at most {MAX_VALUE_LENGTH}")
        if field.kind in FIGURES:
            return Scalar(place, self._figure(cell, self.unit))
        if field.choices == YES_OR_NO:
            return Scalar(place, _TRUTH.get(text.lower(), text))
        return Scalar(place, unquoted(one_line(text)) if field.kind is Kind.NAME else text)

    def _figure(self, cell: Cell, unit: str) -> str:
        if cell.span > 1:
            raise UnreadableError("is merged over several columns; give each its own figure")
        text = _ASTERISK.sub("", cell.text)
        if cell.is_number and self.field.kind is Kind.MONEY and not self.notation.currency:
            text = _CURRENCY_AT_ENDS.sub("", text)
        text = unambiguous(text) if cell.is_number else settled(text, self.notation)
        if not unit:
            return text
        if bare_figure(cell):
            return f"{text}%" if unit == "%" else f"{text} {unit}"
        # "4.2 €" under "kEUR" is either, whereas "4.2 kEUR" is clear.
        is_scaled = self.field.kind is Kind.MONEY and unit_scale(Kind.MONEY, unit) != 1
        if is_scaled and not text.lower().endswith(unit.lower()):
            raise UnreadableError(f"has a unit of its own in a column of {unit}; keep one")
        return text

    def _figures(self, text: str) -> list[str]:
        """In "6, 12, 24 months" the last unit holds for all."""
        if (two := _TWO_NUMBERS.search(text)) and int(two[1]) < int(two[2]) not in (5, 25, 75):
            raise UnreadableError(f"may be one figure or two; write {two[1]}.{two[2]} or use ';'")
        last = _UNIT_AT_END.search(text)
        unit = last[1] if last else self.unit
        parts = [Cell(each) for each in _FIGURE_SEPARATOR.split(text) if each]
        scales = {unit_scale(self.field.kind, each) for each in (unit, self.unit or unit)}
        if len(scales) > 1 and any(map(bare_figure, parts)):
            raise UnreadableError(f"may be in {self.unit} or in {unit}; give each figure its unit")
        return [self._figure(each, unit) for each in parts]
