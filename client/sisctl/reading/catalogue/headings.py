"""What a column's heading means: which key of a device, and in what unit."""

import functools
import re
from fractions import Fraction
from typing import NamedTuple

from sisctl.reading import quantities, values
from sisctl.reading.devices import DEVICE
from sisctl.reading.numbers import Notation, plain
from sisctl.reading.problems import UnreadableError

NAME = "name"
NAME_HEADINGS = (
    "name",
    "device name",
    "device",
    "device id",
    "id",
    "device tag",
    "tag",
    "tag no",
    "tag number",
    "model",
    "model name",
    "equipment",
    "component",
    "product",
    "item",
    "part number",
    "type",
)
"""Of several such columns, the earliest in this list names the devices."""

# The Symbol font stores λ as "l". A code page without Greek turns it into "?", and in a file with
# no other foreign text, a Greek or East Asian code page's λ is taken for Western letters.
_LAMBDA = r"(?:lambda|l|\?|[¦¥]?ë|ƒé) ?"


def _rate(symbol: str, words: str) -> str:
    alone = f"|{symbol}" if len(symbol) > 1 else ""
    core = f"(?:{_LAMBDA}(?:{symbol}|{words})|{words}{alone})"
    return f"(?:(?:failure )?rate )?{core}(?: ?failures?)?(?: ?rate)?"


def _cost(words: str) -> str:
    return f"(?:{words}) ?(?:costs?|price)|cost (?:of|per) (?:{words})"


_SYNONYMS = {
    key: re.compile(f"(?:{pattern})(?![a-z])")
    for key, pattern in {
        "du_rate": _rate("du", "dangerous ?undetected|undetected dangerous"),
        "dd_rate": _rate("dd", "dangerous ?detected|detected dangerous"),
        "sd_rate": _rate("sd", "safe ?detected|detected safe"),
        "su_rate": _rate("su", "safe ?undetected|undetected safe"),
        "dangerous_mttf": "mttf ?d|mttf dangerous|dangerous ?mttf",
        "spurious_mttf": "mttf ?sp?|mttf (?:spurious|safe)|(?:spurious|safe) ?mttf",
        "dangerous_rate": _rate("d", "(?:total )?dangerous"),
        "spurious_rate": _rate("s", "spurious(?: trips?)?|(?:total )?safe|str"),
        "diagnostic_coverage": r"diag(?:nostics?|\.)? ?cov(?:erage|\.)?|dc ?(?:d|avg)?",
        "proof_test_coverage": (
            r"(?:proof ?test|proof|pt|test) ?(?:cov(?:erage|\.)?|effectiveness|efficiency)"
            "|ptc|c ?pt|pte"
        ),
        "vendor": "(?:vendor|manufacturer|supplier|maker?|brand|oem)(?: name)?",
        "design_cost": _cost("design|engineering"),
        "yearly_cost": _cost("yearly|annual|year") + "|opex",
        "repair_cost": _cost("repair"),
        "test_cost": _cost("(?:proof ?)?test(?:ing)?"),
        "renewal_cost": _cost("renewal|replacement"),
        "purchase_cost": _cost("purchase|unit") + "|price|capex",
    }.items()
}
_NEGATIVE_POWER = re.compile(r"x? ?(?:1?e|10 ?\^?)-([0-9]{1,2}) ?(.+)")
_BARE_SHARE = ("0-1", "0..1", "fraction", "share")
_FIGURE_WORDS = re.compile(
    r"cover|proof|ptc|lambda|λ|rate\b|mt[tb][fr]|beta|β|mission|useful life|cost|price"
)
_UNIT_COLUMN = re.compile(r"(?:(?:failure )?rate |lambda )?(?:units?|uom)(?: of measure)?")


class Heading(NamedTuple):
    key: str
    unit: str = ""
    """As a cell would write it after its number."""
    fault: str = ""


def read_heading(text: str, notation: Notation) -> Heading | None:
    """Return None for a column that is none of a device's."""
    words = heading_words(text)
    if words in NAME_HEADINGS:
        return Heading(NAME)
    for key, synonyms in _SYNONYMS.items():
        if not (match := synonyms.match(words)):
            continue
        after = words[match.end() :].strip()
        rest = " ".join(re.sub(r"[][(){},:]", " ", after).split())
        # As in "Diagnostic coverage (DC)".
        if repeated := synonyms.match(rest):
            rest = rest[repeated.end() :].strip()
        try:
            return Heading(key, _unit(key, rest.removeprefix("in "), notation))
        except UnreadableError as error:
            if after.startswith(("(", "[")):
                return Heading(key, fault=f"the heading's unit is not understood: {error}")
    return None


def heading_words(text: str) -> str:
    try:
        words = plain(text.rstrip("*:. ")).replace("λ", "lambda ")
    except UnreadableError:
        return ""
    return " ".join(re.sub(r"_|(?<=[a-z ])-(?=[a-z ])", " ", words).split())


def looks_like_figure(text: str) -> bool:
    return bool(_FIGURE_WORDS.search(text.lower()))


def heads_units(text: str) -> bool:
    return bool(_UNIT_COLUMN.fullmatch(heading_words(text)))


@functools.lru_cache(maxsize=256)
def rate_scale(unit: str) -> Fraction | None:
    """One of this unit as a rate per hour, or None if it is no unit of a rate."""
    try:
        return quantities.rate(f"1 {_rate_unit(plain(unit))}", Notation())
    except UnreadableError:
        return None


def _unit(key: str, text: str, notation: Notation) -> str:
    kind = DEVICE.by_name[key].grammar.schema()
    if text in ("", "-") or (kind is values.SHARE.json and text in _BARE_SHARE):
        return ""
    if kind is values.RATE.json:
        return _rate_unit(re.sub(r"^/ ?(?=fit|fpmh)", "", text))
    text = text.lstrip("/ ")
    if kind is values.SHARE.json and text in quantities.PERCENT:
        return "%"
    if kind is values.MTTF.json and text.isalpha():
        quantities.duration(f"1 {text}", notation)
        return text
    if kind is values.MONEY.json:
        per_year = r" ?(/|per) ?(year|yr|a)$" if key == "yearly_cost" else "$"
        if label := re.sub(per_year, "", text):
            quantities.check_currency(label, notation)
        return ""
    raise UnreadableError(f"{text!r} does not suit {key}; correct or remove it")


def _rate_unit(text: str) -> str:
    if scaled := _NEGATIVE_POWER.fullmatch(text):
        hours = 10 ** int(scaled[1]) / quantities.rate(f"1 {scaled[2]}", Notation())
        return f"per {hours} h"
    if re.match(r"x|e[-+0-9]|[0-9]{2}", text):
        raise UnreadableError("the factor could multiply or divide; write FIT or per 1e6 h")
    quantities.rate(f"1 {text}", Notation())
    return text
