"""What a workbook's cell shows, given its number format or the formatting of its text."""

import functools
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from sisctl.reading.files import tidy
from sisctl.reading.tables.table import EMPTY, Cell

STRUCK_OUT = "is struck out; delete it, or remove the line through it"
_FOOTNOTE = "has a footnote mark on its figure; remove the mark"
_RAISED = str.maketrans("0123456789+-−–()", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁽⁾")
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
# As likely the figure 10 with a footnote as a power of ten.
_TEN_WITH_MARK = re.compile(r"10[¹²³](?![⁰¹²³⁴-⁹])")
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")
_LONGEST_FORMAT = 255
_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|general|e[-+]|.', re.IGNORECASE | re.DOTALL)
_PLACEHOLDERS = ("0", "#", "?", "general", "@")


class Run(NamedTuple):
    """A stretch of text in one font."""

    text: str
    is_struck: bool = False
    position: str = ""
    """Superscript or subscript, if it is either."""


class _Format(NamedTuple):
    before: str = ""
    after: str = ""
    is_percent: bool = False
    least_digits: int = 0
    least_decimals: int = 0
    is_date: bool = False
    is_elapsed_time: bool = False
    fault: str = ""


def error_cell(text: str) -> Cell:
    return Cell(text, fault="is not a number or a name, but a formula's error; mend the formula")


def text_cell(runs: Sequence[Run]) -> Cell:
    text = fault = ""
    for run in runs:
        part = run.text
        if run.position == "superscript" and text:
            part = part.translate(_RAISED)
            if text.rstrip()[-1:].isdigit() and re.search("[a-zA-Z]", part):
                fault = _FOOTNOTE
            part = re.sub(r"^ ?[a-z]⁾?$", "*", part)
        elif run.position == "subscript" and text[-1:].isdigit():
            part = part.translate(_LOWERED)
        text += part
    if "_x" in text:
        text = _ESCAPED.sub(lambda code: chr(int(code[1], 16)), text)
        text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    text = tidy(text.replace("\r\n", "\n").replace("\r", "\n")).strip()
    if len(runs) > 1 and _TEN_WITH_MARK.match(text):
        fault = "may be a power of ten, or 10 with a footnote mark; write the plain figure"
    struck = {run.is_struck for run in runs if run.text.strip()}
    if True in struck:
        fault = (
            "is partly struck out; delete what no longer holds" if False in struck else STRUCK_OUT
        )
    return Cell(text, fault=fault, is_struck=struck == {True}) if text else EMPTY


def number_cell(value: float, number_format: str, *, counts_from_1904: bool) -> Cell:
    shown = _format(number_format[:_LONGEST_FORMAT])
    # Spreadsheets keep 15 digits; the rest is noise from binary arithmetic.
    digits = f"{value:.15g}"
    if shown.is_elapsed_time:
        return Cell(f"{round(value * 24, 9):.15g} h", is_number=True)
    if shown.is_date:
        return Cell(_date(value, counts_from_1904), is_date=True)
    if shown.is_percent:
        digits = f"{Decimal(digits).scaleb(2):f}"
    if (shown.least_digits > 1 or shown.least_decimals) and "e" not in digits:
        whole, _, decimals = digits.partition(".")
        decimals = decimals.ljust(shown.least_decimals, "0")
        digits = f"{whole.zfill(shown.least_digits)}.{decimals}".rstrip(".")
    return Cell(f"{shown.before}{digits}{shown.after}", is_number=True, fault=shown.fault)


def _date(serial: float, counts_from_1904: bool) -> str:
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    try:
        moment = from_excel(serial, MAC_EPOCH if counts_from_1904 else WINDOWS_EPOCH)
    except (OverflowError, ValueError):
        return "####"
    return str(moment).removesuffix(" 00:00:00")


@functools.lru_cache(maxsize=1024)
def _format(code: str) -> _Format:
    """Read a number format by ECMA-376 part 1, 18.8.31. Its first section is for positives."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code or "General"):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    first = _section(sections[0])
    has_conditions = any(token.startswith(("[<", "[>", "[=")) for token in sections[0])
    if has_conditions and any(
        (other.before, other.after, other.fault) != (first.before, first.after, "")
        for other in map(_section, sections[:3])
    ):
        return _misleading("depends on its size")
    return first


def _section(tokens: list[str]) -> _Format:
    lowered = [token.lower() for token in tokens]
    if any(re.fullmatch(r"\[(h+|m+|s+)\]", token) for token in lowered):
        return _Format(is_elapsed_time=True)
    places = [index for index, token in enumerate(lowered) if token in _PLACEHOLDERS]
    if not set("ymdhs").isdisjoint(lowered[: places[0]] if places else lowered):
        return _Format(is_date=True)
    if not places:
        return _misleading("hides its number")
    start, end = places[0], places[-1] + 1
    if tokens[end : end + 1] == [","]:
        return _misleading("shows it in thousands or millions")
    number = "".join(map(_literal, lowered[start:end]))
    if not re.fullmatch(r"general|@|[0-9#?,./ ']*(e[-+][0#]+)?", number):
        return _misleading("puts text among its digits")
    whole, _, decimals = ("" if "e" in number else number).partition(".")
    before, after = ("".join(map(_literal, part)) for part in (tokens[:start], tokens[end:]))
    if tokens.count("%") > 1:
        return _misleading("has two % signs")
    return _Format(
        tidy(before).lstrip(". "),
        tidy(after).rstrip(". "),
        "%" in tokens,
        whole.count("0"),
        decimals.count("0"),
    )


def _literal(token: str) -> str:
    if token.startswith("["):
        return token[2:-1].partition("-")[0] if token.startswith("[$") else ""
    if len(token) == 2 and token[0] in "_*":
        return ""
    return token[1:-1] if token[0] == '"' else token.removeprefix("\\")


def _misleading(how: str) -> _Format:
    return _Format(fault=f"has a number format that {how}; set the format to General, and check it")
