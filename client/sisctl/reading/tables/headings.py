"""What a column's heading means: which key, and in what unit."""

import functools
import re
from fractions import Fraction
from typing import NamedTuple

from sisctl.reading import quantities
from sisctl.reading.numbers import Notation, plain
from sisctl.reading.problems import UnreadableError
from sisctl.reading.tables.forms import FIGURES, IGNORE, NAME, Form, Kind

_NEGATIVE_POWER = re.compile(r"x? ?(?:1?e|10 ?\^?)-([0-9]{1,2}) ?(.+)")
_MILLION_HOURS = re.compile(r"(?:10 ?\^6|1e6|million) ?(?:h|hrs?|hours)")
_BARE_SHARE = ("0-1", "0..1", "fraction", "share")
# A raised digit after 10 or after a raised minus is a power.
_FOOTNOTE = re.compile(r"(?<![0-9⁻⁰¹²³⁴-⁹])⁽?[⁰¹²³⁴-⁹]+⁾?|(?<=[^\W\d]|[)\]%])[*†‡]+(?=[\s(\[]|$)")
_SEPARATORS = re.compile(r"_|(?<=[a-z ])-(?=[a-z ])|(?<=[a-z])[.:](?= ?[a-z])")
_BRACKETED = re.compile(r".*[(\[](.+)[)\]]")
_STATED_UNIT = re.compile(r".*?(?:\bin\b|[(\[:,]) ?(.+?)[)\]]?")
_THOUSANDS = re.compile(r"(?:x ?)?(?:thousands?|1[ ,.']?000|'?000s?)(?: of)?|^t(?=eur|€|chf)")
_PER_YEAR = re.compile(r" ?(?:(?:/|per) ?(?:year|yr|a)|p\.? ?a\.?)$")
_PER_HOUR = re.compile(r" ?(?:/|per) ?(?:hour|hr|h)$")


class Heading(NamedTuple):
    key: str
    unit: str = ""
    """As a cell would write it after its number."""
    fault: str = ""
    entry: str = ""
    """The user's own key within `key`, as in `beta_factors.2oo3`."""


@functools.lru_cache(maxsize=2**12)
def read_heading(text: str, form: Form, notation: Notation) -> Heading | None:
    """Return None for a column that is none of the form's fields."""
    for key, field in form.fields.items():
        prefix = key.replace("_", "[ _]") + r" ?[.:] ?(.+)"
        is_free = field.has_free_keys and "properties" not in (field.entry or {})
        if is_free and (free := re.fullmatch(prefix, text, re.IGNORECASE)):
            return Heading(key, entry=free[1])
    words = heading_words(text)
    matches = [(m.end(), key, each) for key, each in form.patterns if (m := each.match(words))]
    for end, key, _ in sorted(matches, key=lambda match: -match[0]):
        after = words[end:].strip()
        rest = " ".join(re.sub(r"[][(){},:]", " ", after).split())
        # As in "Diagnostic coverage (DC)".
        repeats = [m.end() for k, each in form.patterns if k == key and (m := each.match(rest))]
        rest = rest[max(repeats, default=0) :].strip().removeprefix("in ")
        kind, is_bracketed = form.fields[key].kind, after.startswith(("(", "["))
        if kind not in FIGURES and is_bracketed and after.endswith((")", "]")):
            return Heading(key)
        try:
            return Heading(key, read_unit(key, kind, rest, notation))
        except UnreadableError as error:
            if is_bracketed and kind in FIGURES:
                return Heading(key, fault=f"the heading's unit is not understood: {error}")
    return None


def mapped_heading(text: str, meaning: str, form: Form, notation: Notation) -> Heading | None:
    """What the user says a heading means. The unit is in the meaning, or else in the heading."""
    if meaning.lower() in (NAME, IGNORE):
        return Heading(meaning.lower())
    heading = read_heading(meaning, form, notation)
    if not heading or heading.unit or heading.fault or form.fields[heading.key].kind not in FIGURES:
        return heading
    kind, words = form.fields[heading.key].kind, heading_words(text)
    bracketed = _BRACKETED.fullmatch(words)
    last_words = (words[start.start() :] for start in re.finditer(r"(?<= )\S|[%/]", words))
    for unit in [bracketed[1]] if bracketed else last_words:
        try:
            return heading._replace(unit=read_unit(heading.key, kind, unit, notation))
        except UnreadableError as error:
            if bracketed and "(" not in meaning:
                mend = f"give it under columns, as '{heading.key} (unit)', or (-) for none"
                return heading._replace(
                    fault=f"the heading's unit is not understood: {error}; {mend}"
                )
    return heading


@functools.lru_cache(maxsize=2**12)
def heading_words(text: str) -> str:
    try:
        words = plain(" ".join(_FOOTNOTE.sub("", text).rstrip("*:. ").split()))
    except UnreadableError:
        return ""
    return " ".join(_SEPARATORS.sub(" ", words.replace("λ", "lambda ")).split())


def stated_unit(note: str) -> str:
    """The unit at the end of a title such as "Costs in kEUR", or else the whole title."""
    words = heading_words(note)
    stated = _BRACKETED.fullmatch(words) or _STATED_UNIT.fullmatch(words)
    return stated[1].removeprefix("in ") if stated else words


@functools.lru_cache(maxsize=256)
def unit_scale(kind: Kind, unit: str) -> Fraction | None:
    """One of this unit in hours, per hour or in money; None if it is no unit of that kind."""
    try:
        if kind is Kind.RATE:
            return quantities.rate(f"1 {_rate_unit(plain(unit))}", Notation())
        if kind is Kind.DURATION and unit.isalpha():
            return quantities.duration(f"1 {unit}", Notation())
    except UnreadableError:
        return None
    return Fraction(quantities.scale_of_currency(unit.lower())[0]) if kind is Kind.MONEY else None


def read_unit(key: str, kind: Kind, text: str, notation: Notation) -> str:
    if text in ("", "-") or (kind is Kind.SHARE and text in _BARE_SHARE):
        return ""
    if kind is Kind.RATE:
        return _rate_unit(re.sub(r"^/ ?(?=fit|fpmh)", "", text))
    text = text.lstrip("/ ")
    if kind is Kind.SHARE and text in quantities.PERCENT:
        return "%"
    if kind is Kind.DURATION and _MILLION_HOURS.fullmatch(text):
        return "x 10^6 h"
    if kind is Kind.DURATION and text.isalpha():
        quantities.duration(f"1 {text}", notation)
        return text
    if kind is Kind.NUMBER and "hours" in key and unit_scale(Kind.DURATION, text) == 1:
        return ""
    if kind is Kind.MONEY:
        return _money_unit(key, text, notation)
    raise UnreadableError(f"{text!r} does not suit {key}; correct or remove it")


def _rate_unit(text: str) -> str:
    if scaled := _NEGATIVE_POWER.fullmatch(text):
        hours = 10 ** int(scaled[1]) / quantities.rate(f"1 {scaled[2]}", Notation())
        return f"per {hours} h"
    if re.match(r"x|e[-+0-9]|[0-9]{2}", text):
        raise UnreadableError("the factor could multiply or divide; write FIT or per 1e6 h")
    quantities.rate(f"1 {text}", Notation())
    return "FIT" if text == "fit" else text


def _money_unit(key: str, text: str, notation: Notation) -> str:
    if "yearly" in key or "hour" in key:
        text = (_PER_YEAR if "yearly" in key else _PER_HOUR).sub("", f" {text}").strip()
    label, in_thousands = _THOUSANDS.subn("", text, count=1)
    if in_thousands:
        text = f"k{label.strip() or notation.currency.lower()}"
    if text:
        quantities.check_currency(quantities.scale_of_currency(text)[1], notation)
    return text
