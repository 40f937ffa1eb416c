"""Numbers as people write them. They are exact fractions, so every spelling gives one float."""

import functools
import itertools
import re
import unicodedata
from fractions import Fraction
from typing import NamedTuple

from sisctl.reading.problems import UnreadableError

_LONGEST_QUANTITY = 100
_LARGEST_EXPONENT = 60
_SUPERSCRIPTS = re.compile("[⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_SIGNS = str.maketrans(dict.fromkeys("−–‐‑", "-") | dict.fromkeys("×·⋅*", "x") | {"’": "'"})
_TWO_FIGURES = re.compile(r"[0-9](?:\s*[\n\t]\s*| {2,})[0-9]")
_RAISED_AFTER_FIGURE = re.compile(r"[0-9.,]*[0-9](?= ?[⁰¹²³⁴⁵⁶⁷⁸⁹])")
_NUMBER = re.compile(
    r"""(?P<sign>[-+])?\ ?
    (?: 10\ ?\^\ ?(?P<power>[-+]?[0-9]+)
      | (?P<digits>[0-9]{1,3}(?:[ _'][0-9]{3}(?![0-9]))+(?:[.,][0-9]+)? | [.,]?[0-9][0-9.,]*)
        (?:(?:\ ?e|\ ?x\ ?10\ ?(?:\^\ ?|(?=-)))(?P<exponent>[-+]?[0-9]+))?
    )""",
    re.VERBOSE,
)
# No program writes a trailing zero, and FIT rates are as often in the thousands as below ten.
_MAYBE_THOUSANDS = re.compile(
    r"(?<![0-9.,])[1-9][0-9]{0,2}\.[0-9]{2}(0(?![0-9.,e]| ?%)|[0-9](?= ?fit))", re.IGNORECASE
)
_NOT_FINITE = re.compile(r"[-+]?\.?(nan|inf|infinity)\b")
_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_AMBIGUOUS = re.compile(
    rf"(?<![0-9.,])(?<![0-9][ _'’]){_THOUSANDS_OR_DECIMALS.pattern}"
    r"(?![0-9.,]| ?(?:e[-+0-9]|[x×*·] ?10))",
    re.IGNORECASE,
)
# Groups of two are India's lakhs and crores.
_GROUPED = {
    mark: re.compile(rf"[1-9][0-9]{{0,2}}(?:(?:,[0-9]{{2}})*[{mark}][0-9]{{3}})+") for mark in ".,"
}


class Notation(NamedTuple):
    """What a file says about all its numbers."""

    decimal_mark: str = "."
    """Decides 1.400 and 1,400, and nothing else. Empty if it is not known."""
    groups_thousands: bool = False
    """Whether the other mark is known to group thousands."""
    currency: str = ""


@functools.lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Lower case, single spaces and ASCII signs. 10⁶ becomes 10^6, never 106."""
    if len(text) > _LONGEST_QUANTITY:
        raise UnreadableError(f"has {len(text)} characters; write one number with its unit")
    if _TWO_FIGURES.search(text):
        raise UnreadableError("holds two figures; keep the one that applies")
    if not text.isascii():
        _refuse_marks(text)
        text = unicodedata.normalize("NFKC", _SUPERSCRIPTS.sub(r"^\g<0>", text.strip("“”„‘’")))
    return " ".join(text.replace("**", "^").translate(_SIGNS).lower().split())


def _refuse_marks(text: str) -> None:
    """Unicode's plain forms would make 471 of 47①, and 47 years of 47ᵃ."""
    raised = any(figure != "10" for figure in _RAISED_AFTER_FIGURE.findall(text))
    for before, mark in itertools.pairwise(_SUPERSCRIPTS.sub("^", text).replace(" ", "")):
        form = unicodedata.decomposition(mark)
        raised |= before.isdigit() and form.startswith(("<super>", "<sub>", "<circle>"))
        if form.startswith("<fraction>"):
            raise UnreadableError(f"holds the fraction {mark}; write it with decimals")
    if raised:
        raise UnreadableError("has a footnote mark on its figure; remove the mark")


def relative_rounding(text: str) -> float:
    """Half a unit in the last digit of the text's first number, as a share of that number."""
    match = _NUMBER.search(text.lower())
    digits = int(re.sub(r"\D", "", match["digits"] or "0")) if match else 0
    return 0.5 / digits if digits else 0


def starts_with_number(text: str) -> bool:
    return bool(_NUMBER.match(text))


@functools.lru_cache(maxsize=4096)
def split_number(text: str, notation: Notation, expected: str) -> tuple[Fraction, str]:
    """Return the number that starts `plain` text, and what follows it."""
    match = _NUMBER.match(text)
    if not match:
        cause = "is not a finite number" if _NOT_FINITE.match(text) else "is not a number"
        raise UnreadableError(f"{cause}; write {expected}")
    exponent = int(match["power"] or match["exponent"] or 0)
    if abs(exponent) > _LARGEST_EXPONENT:
        raise UnreadableError("is far out of range; check the exponent")
    digits, decimals = _digits(match, notation)
    value = Fraction(digits * 10 ** max(exponent, 0), 10 ** (decimals - min(exponent, 0)))
    if value and match["sign"] == "-":
        raise UnreadableError("must not be negative; remove the minus sign")
    return value, text[match.end() :].strip()


def decimal_mark_shown(text: str) -> str:
    """The decimal mark that a cell proves its file to use, if it proves one."""
    match = _NUMBER.search(text[:_LONGEST_QUANTITY].lower())
    if not match or _is_ambiguous(match):
        return ""
    return _evident_decimal_mark((match["digits"] or "").rstrip(".,"))


def doubt_about_point(text: str, notation: Notation) -> str:
    """A warning for 14.000, which is read as 14 but is 14000 in much of the world."""
    match = None if notation.decimal_mark == "," else _MAYBE_THOUSANDS.search(text)
    if not match:
        return ""
    thousands = match[0].replace(".", "")
    return f"is read as {float(match[0]):g}; write {thousands} if the point marks thousands"


def bare_number(text: str, notation: Notation) -> Fraction | None:
    """The value of text that is a number and nothing else."""
    try:
        value, rest = split_number(plain(text), notation, "")
    except UnreadableError:
        return None
    return None if rest else value


@functools.lru_cache(maxsize=4096)
def is_bare_number(text: str) -> bool:
    """Whether it is a number and nothing else, in any notation."""
    try:
        return bool(_NUMBER.fullmatch(plain(text)))
    except UnreadableError:
        return False


def settled(text: str, notation: Notation) -> str:
    """Spell each number such as 1,400 so that it means the same without its file's notation."""

    def spelt(match: re.Match[str]) -> str:
        mark = _settled_decimal_mark(match[0], notation)
        if mark not in match[0]:
            return match[0][:-4] + match[0][-3:]
        return match[0] if mark == "." else f"{match[0].replace(',', '.')}0"

    return _AMBIGUOUS.sub(spelt, text)


def unambiguous(text: str) -> str:
    """Spell a number whose point is known to be decimal so that every notation agrees."""
    return _AMBIGUOUS.sub(r"\g<0>0", text, count=1)


def _is_ambiguous(number: re.Match[str]) -> bool:
    """1,400 is; 1,400E-06 is not, since scientific notation groups no thousands."""
    return not number["exponent"] and bool(_THOUSANDS_OR_DECIMALS.fullmatch(number["digits"] or ""))


def _digits(number: re.Match[str], notation: Notation) -> tuple[int, int]:
    """All its digits as one whole number, and how many of them are decimals."""
    digits = number["digits"] or "1"
    if digits.isdigit():
        return int(digits), 0
    if _is_ambiguous(number):
        mark = _settled_decimal_mark(digits, notation)
    else:
        mark = _evident_decimal_mark(digits) or "."
    whole, _, decimals = re.sub("[ _']", "", digits).partition(mark)
    other = "," if mark == "." else "."
    if _GROUPED[other].fullmatch(whole):
        whole = whole.replace(other, "")
    if not (whole + decimals).isdigit():
        raise UnreadableError("has misplaced points or commas; write it like 1234.5")
    return int(whole + decimals), len(decimals)


def _evident_decimal_mark(digits: str) -> str:
    marks = [each for each in digits if each in ".,"]
    if len(marks) > 1 and len(set(marks)) == 1:
        return "," if marks[0] == "." else "."
    return marks[-1] if marks else ""


def _settled_decimal_mark(digits: str, notation: Notation) -> str:
    if digits[-4] == notation.decimal_mark or notation.groups_thousands:
        return notation.decimal_mark
    whole, decimals = digits[:-4], digits[-3:]
    raise UnreadableError(
        f"is ambiguous, since {digits[-4]!r} may mark thousands or decimals; "
        f"write {whole}{decimals} or {whole}.{decimals}0"
    )
