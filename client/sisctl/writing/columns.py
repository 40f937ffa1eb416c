"""A key's column in a written workbook: its heading, its unit, and its cells in that unit."""

import collections
import re
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from sisctl.reading.document import Mapping, Node, Scalar, Sequence
from sisctl.reading.numbers import Notation, plain, split_number, unambiguous
from sisctl.reading.problems import UnreadableError
from sisctl.reading.quantities import PERCENT
from sisctl.reading.tables.forms import FIGURES, Field, Kind
from sisctl.reading.tables.headings import unit_scale
from sisctl.reading.tables.lists import list_text, name_text, section_text

_UNITS = {
    Kind.DURATION: ("h", "s", "min", "days", "weeks", "months", "years"),
    Kind.RATE: ("FIT", "/h", "/year", "fpmh"),
}
_HEADINGS = {
    "du_rate": "λDU",
    "dd_rate": "λDD",
    "dangerous_rate": "λD",
    "spurious_rate": "λS",
    "sd_rate": "λSD",
    "su_rate": "λSU",
}
_ABBREVIATIONS = re.compile(r"\b(?:sil|pf[dh]|mttf|du|d$)\b", re.IGNORECASE)
_BARE_SHARE = re.compile(r"(?P<bound>[^0-9.]*)(?P<figure>[0-9]*\.?[0-9]+)")
_YES_OR_NO = {"true": "yes", "false": "no"}
_NONE = "-"


class Percentage(NamedTuple):
    """One that must show its sign, since 0.5 alone under "%" could mean a half."""

    share: float
    decimals: int


Content = str | float | Percentage


class Column(NamedTuple):
    key: str
    field: Field
    unit: str

    def heading(self, words: str) -> str:
        words = _ABBREVIATIONS.sub(lambda m: m[0].upper(), words.replace("_", " ").capitalize())
        return f"{words} ({self.unit})" if self.unit else words

    def device_heading(self) -> str:
        symbol = _HEADINGS.get(self.key)
        return f"{symbol} ({self.unit})" if symbol else self.heading(self.key.replace(".", " "))

    def content(self, node: Node) -> Content:
        field = self.field
        if isinstance(node, Mapping) and not field.is_list:
            return section_text(node)[1:-1] if node.entries else "{}"
        items: list[Node] = node.items if isinstance(node, Sequence) else [node]
        if isinstance(node, Scalar) and node.is_null:
            return _NONE
        if field.has_free_keys and isinstance(node, Scalar):
            return node.text
        if field.kind in FIGURES:
            texts = [each.text for each in items if isinstance(each, Scalar)]
            figures = [self._figure(each) for each in texts]
            if len(figures) == 1:
                return figures[0]
            if all(isinstance(each, float) for each in figures):
                return "; ".join(unambiguous(f"{each:.15g}") for each in figures)
            return "; ".join(map(_respelt, texts))
        if field.kind is Kind.TEXT and not field.is_list and isinstance(node, Sequence):
            return "\n".join(e.text for e in items if isinstance(e, Scalar) and not e.is_null)
        if field.is_list or not isinstance(node, Scalar):
            return list_text(items)
        if field.choices:
            return (
                int(node.text)
                if re.fullmatch("[1-9]", node.text)
                else _YES_OR_NO.get(node.text, node.text)
            )
        return name_text(node.text) if field.kind is Kind.NAME else node.text

    def as_printed(self, text: str) -> str:
        """With its own digits and unit, where the digits decide whether figures agree."""
        if self.unit == "%" and (share := _BARE_SHARE.fullmatch(text)):
            return f"{share['bound']}{Decimal(share['figure']).scaleb(2)}%"
        return text

    def _figure(self, text: str) -> Content:
        number, unit = _split(text)
        if number is None:
            return self.as_printed(text)
        if self.unit == "%" and (not unit or unit in PERCENT):
            percent = number if unit else number.scaleb(2)
            if 0 < percent <= 1:
                decimals = len(f"{percent:f}".partition(".")[2])
                return Percentage(float(percent.scaleb(-2)), decimals)
            return float(percent)
        is_hours = self.field.kind is Kind.NUMBER and unit_scale(Kind.DURATION, unit) == 1
        if is_hours or self.unit == _usual_spelling(self.field.kind, unit):
            return float(number)
        return _respelt(text)


def column_for(key: str, field: Field, nodes: list[Node]) -> Column:
    """The unit is the one that most of its values are written in."""
    if field.kind is Kind.SHARE:
        return Column(key, field, "" if "pfd" in key else "%")
    if field.kind not in _UNITS:
        return Column(key, field, "")
    items = (each for node in nodes for each in getattr(node, "items", [node]))
    written = collections.Counter(each.text for each in items if isinstance(each, Scalar))
    units = collections.Counter[str]()
    for text, count in written.items():
        units[_usual_spelling(field.kind, _split(text)[1])] += count
    usual = (unit for unit, _ in units.most_common() if unit in _UNITS[field.kind])
    return Column(key, field, next(usual, "") or _likely_unit(key, field))


def _likely_unit(key: str, field: Field) -> str:
    if field.kind is Kind.RATE:
        return "/year" if "demand" in key else "/h" if "pfh" in key else "FIT"
    if "interval" in key:
        return "months"
    if "response" in key or "safety_time" in key:
        return "s"
    return "years" if "service" in key else field.example.rpartition(" ")[2]


def _usual_spelling(kind: Kind, unit: str) -> str:
    scale = unit_scale(kind, unit) if kind in _UNITS else None
    return next((each for each in _UNITS.get(kind, ()) if unit_scale(kind, each) == scale), unit)


def _split(text: str) -> tuple[Decimal | None, str]:
    """The number that starts the text, if a cell can hold it exactly, and what follows it."""
    try:
        number, unit = split_number(plain(text), Notation(), "")
    except UnreadableError:
        return None, ""
    digits = f"{float(number):.15g}"
    return (Decimal(digits), unit) if Fraction(digits) == number else (None, "")


def _respelt(text: str) -> str:
    """So that no decimal comma or thousands mark can sway how the sheet's other cells are read."""
    number, unit = _split(text)
    if number is None or not re.search(r",|\.[0-9]{3}", text):
        return text
    return unambiguous(f"{number:g} {unit}".strip())
