"""Units that a table states away from its headings: in titles, notes and columns of their own."""

import re
from collections.abc import Iterator

from sisctl.reading import quantities
from sisctl.reading.numbers import Notation
from sisctl.reading.problems import UnreadableError
from sisctl.reading.tables.forms import Kind
from sisctl.reading.tables.headings import heading_words, read_unit, stated_unit, unit_scale
from sisopt.validation.fields import quoted

UNIT_COLUMN = re.compile(r"(?:(?:failure )?rate |lambda |time )?(?:units?|uom)(?: of measure)?")
CURRENCY_COLUMN = re.compile(r"(?:(?:price|cost) )?(?:currency|curr?|ccy)(?: code)?|währung|valuta")
_SPEAKS_OF = {
    Kind.RATE: re.compile(r"\b(?:rates?|lambda|values|figures|data)\b"),
    Kind.MONEY: re.compile(r"\b(?:costs?|prices?|amounts?|money|currency|values|figures)\b"),
}
_SCALES = {
    Kind.RATE: re.compile(r"\bx ?1(?:0|e)|^1(?:0 ?\^|e-)"),
    Kind.MONEY: re.compile(
        r"thousand|million|'000|\bx ?1[ ,.']?000"
        r"|\b[kmt](?:eur|usd|gbp|[nsd][oek]k|chf)\b|\b[kmt] ?[€$£]"
    ),
}
_CURRENCY_CODE = re.compile(r"\b[kM]?[A-Z]{3}\b|[$€£¥₹₽₩]")


def column_unit(
    key: str, kind: Kind, own: str, group: str, notes: list[str], notation: Notation
) -> str:
    """The unit of a column, from its heading, its group's title and the notes around the table."""
    unit, source = own, "the heading"
    for note, stated in _stated_units(key, kind, group, notes, notation):
        if not unit:
            unit, source = stated, quoted(note)
        elif unit_scale(kind, unit) != unit_scale(kind, stated) and (note == group or not own):
            raise UnreadableError(f"{source} and {quoted(note)} give different units; keep one")
    return unit


def contradicts(note: str, kind: Kind, unit: str) -> bool:
    """Whether a note among the rows, such as "Valves, rates in FIT", gives another unit."""
    if kind not in _SPEAKS_OF or not unit:
        return False
    stated = stated_unit(note)
    if kind is Kind.MONEY and not _SCALES[kind].search(stated):
        return False
    return unit_scale(kind, stated) not in (None, unit_scale(kind, unit))


def _stated_units(
    key: str, kind: Kind, group: str, notes: list[str], notation: Notation
) -> Iterator[tuple[str, str]]:
    for note in dict.fromkeys(filter(None, (group, *notes))):
        words = heading_words(note) or note.lower()
        is_about_it = kind in _SPEAKS_OF and bool(_SPEAKS_OF[kind].search(words))
        has_scale = kind in _SCALES and bool(_SCALES[kind].search(words))
        if not (note == group or is_about_it or (has_scale and kind is Kind.MONEY)):
            continue
        stated = stated_unit(note)
        try:
            unit = read_unit(key, kind, stated, notation)
        except UnreadableError as error:
            is_foreign = (
                kind is Kind.MONEY
                and is_about_it
                and notation.currency
                and _CURRENCY_CODE.search(note)
                and quantities.is_currency(stated)
            )
            if has_scale or is_foreign:
                raise UnreadableError(
                    f"{quoted(note)} seems to give its unit, but {error}"
                ) from error
        else:
            if unit:
                yield note, unit
