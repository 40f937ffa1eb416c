"""Durations, rates, shares and money. What could mean two things is refused, never guessed."""

import functools
import re
from fractions import Fraction

from sisctl.reading.numbers import Notation, bare_number, plain, split_number, starts_with_number
from sisctl.reading.problems import UnreadableError
from sisopt.model.units import HOURS_PER_DAY, HOURS_PER_MONTH, HOURS_PER_WEEK, HOURS_PER_YEAR

_HOURS_IN = {
    spelling: Fraction(hours)
    for spellings, hours in (
        ("ms msec millisecond milliseconds", Fraction(1, 3_600_000)),
        ("s sec secs second seconds", Fraction(1, 3600)),
        ("min mins minute minutes", Fraction(1, 60)),
        ("h hr hrs hour hours", 1),
        ("d day days", HOURS_PER_DAY),
        ("w wk wks week weeks", HOURS_PER_WEEK),
        ("mo mos mon mth mths month months", HOURS_PER_MONTH),
        ("a y yr yrs year years annum", HOURS_PER_YEAR),
    )
    for spelling in spellings.split()
}
_NAMED_RATES = {"fit": Fraction(1, 10**9), "fits": Fraction(1, 10**9), "fpmh": Fraction(1, 10**6)}
_MULTIPLES = {"million": 10**6, "billion": 10**9}
PERCENT = ("%", "percent", "per cent", "pct")
AT_LEAST = re.compile(r"^(?:>=?|≥|⩾) ?")
AT_MOST = re.compile(r"^(?:<=?|≤|⩽) ?")
_ONE_IN = re.compile(r"(?:/|in ) ?(.+)")
_MTTF = re.compile(r"mt[tb]f ?(?:[=:]|of)? ?(.+)|(.+?) \(?mt[tb]f\)?")
_PER = re.compile(r"(?:(?:failures?|demands?|events?|times?|f|1) ?)?(?:/|per |in |every ) ?(.+)")
_INVERSE = re.compile(r"([a-z]+) ?\^?-1")
_CURRENCY = r"[a-z]{2,3}|[a-z]{0,2}[$€£¥₹₽₩]"
_CURRENCY_FIRST = re.compile(rf"({_CURRENCY}) ?(?=[-+.,0-9])")
_CURRENCY_SIGNS = {
    "$": ("usd", "cad", "aud", "nzd", "sgd", "hkd", "mxn"),
    "us$": ("usd",),
    "€": ("eur",),
    "£": ("gbp",),
    "¥": ("jpy", "cny"),
    "₹": ("inr",),
    "₽": ("rub",),
    "₩": ("krw",),
    "kr": ("nok", "sek", "dkk", "isk"),
}
_MONEY_SCALES = {"k": 10**3, "m": 10**6, "thousand": 10**3, "million": 10**6}
_SCALED_CURRENCY = re.compile(r"(thousand|million|k|m) ?([a-z]{3}|[$€£¥₹₽₩]|kr)")
_LARGEST_COUNT = 10**9

_A_DURATION = "a duration such as 8 h, 12 weeks or 1 year"
_A_RATE = "a rate such as 2e-6 /h, 0.02 /year, 2000 FIT or MTTF 50 years"


@functools.lru_cache(maxsize=4096)
def duration(text: str, notation: Notation) -> Fraction:
    """In hours."""
    text = plain(text)
    number, unit = split_number(text, notation, _A_DURATION)
    if not unit:
        raise UnreadableError(
            f"a duration needs its unit; write {text} h, {text} weeks or {text} years"
        )
    return number * _hours_in(unit)


def whole_weeks(text: str, notation: Notation) -> int:
    weeks = duration(text, notation) / Fraction(HOURS_PER_WEEK)
    if weeks.denominator != 1:
        raise UnreadableError(
            f"is {float(weeks):.4g} weeks, but rosters count whole weeks; "
            f"write {int(weeks)} weeks or {int(weeks) + 1} weeks"
        )
    return _bounded(weeks)


def whole_days(text: str, notation: Notation) -> int:
    days = duration(text, notation) / Fraction(HOURS_PER_DAY)
    if days.denominator != 1:
        raise UnreadableError(f"is {float(days):.4g} days, but a rotation counts whole days")
    return _bounded(days)


@functools.lru_cache(maxsize=4096)
def rate(text: str, notation: Notation) -> Fraction:
    """Per hour."""
    text = plain(text)
    if mean_time := _MTTF.fullmatch(text):
        return rate_from_mttf(mean_time[1] or mean_time[2], notation)
    number, unit = split_number(text, notation, _A_RATE)
    if not unit:
        raise UnreadableError(
            f"a rate needs its unit; write {text} /h, {text} /year or {text} FIT, as you mean"
        )
    if unit in _NAMED_RATES:
        return number * _NAMED_RATES[unit]
    if unit in _HOURS_IN:
        # 60 years is a mean time, whereas 2e-6 h has lost its slash.
        mend = f"1 per {text}" if number > 1 else f"{float(number):g} /{unit}"
        raise UnreadableError(f"is a duration, not a rate; if you mean {mend}, write that")
    if period := _PER.fullmatch(unit) or _INVERSE.fullmatch(unit):
        return number / _period(period[1], notation)
    raise UnreadableError(f"{unit!r} is no unit of a rate; write {_A_RATE}")


def rate_from_mttf(text: str, notation: Notation) -> Fraction:
    hours = duration(text, notation)
    if not hours:
        raise UnreadableError("a mean time to failure must be above 0")
    return 1 / hours


def share(text: str, notation: Notation) -> Fraction:
    value = open_share(text, notation)
    if value > 1:
        raise UnreadableError("is more than the whole; write a share from 0% to 100%")
    return value


def probability(text: str, notation: Notation) -> Fraction:
    if (factor := bare_number(text, notation)) and factor > 1:
        raise UnreadableError(
            f"a probability is at most 1; for a risk reduction of {text}, "
            f"write {float(1 / factor):.6g}"
        )
    return share(text, notation)


def open_share(text: str, notation: Notation) -> Fraction:
    """A share that may pass 100%, if it is written with the sign."""
    text = plain(text)
    number, unit = split_number(text, notation, "a share such as 3.5% or 0.035")
    if unit in PERCENT:
        return number / 100
    if (ratio := _ONE_IN.fullmatch(unit)) and (whole := bare_number(ratio[1], notation)):
        if number != 1:
            raise UnreadableError("may be two figures; keep one, or write a ratio like 1/250")
        return 1 / whole
    if unit:
        raise UnreadableError(f"{unit!r} is no unit of a share; write it like 3.5% or 0.035")
    if number > 1:
        raise UnreadableError(
            f"a share above 1 needs its % sign; write {text}% or {float(number / 100):g}"
        )
    return number


def money(text: str, notation: Notation) -> Fraction:
    text, before = plain(text), ""
    if leading := _CURRENCY_FIRST.match(text):
        text, before = text[leading.end() :], leading[1]
    amount, after = split_number(text, notation, "an amount such as 1400 or 1.5e6")
    scale, after = scale_of_currency(after)
    for label in filter(None, (before, after)):
        check_currency(label, notation)
    return amount * scale


def hourly_money(text: str, notation: Notation) -> Fraction:
    return money(re.sub(r"\s*(/\s*|per )(h|hr|hour)$", "", plain(text)), notation)


def scale_of_currency(label: str) -> tuple[int, str]:
    """Split `plain` text such as keur into 1000 and eur."""
    scaled = _SCALED_CURRENCY.fullmatch(label)
    return (_MONEY_SCALES[scaled[1]], scaled[2]) if scaled else (1, label)


def is_currency(label: str) -> bool:
    """Whether `plain` text looks like a currency's code or sign, perhaps in thousands."""
    return bool(re.fullmatch(_CURRENCY, scale_of_currency(label)[1]))


def check_currency(label: str, notation: Notation) -> None:
    """Require `plain` text beside an amount to be the case's currency."""
    currency = notation.currency.lower()
    if currency and (label == currency or currency in _CURRENCY_SIGNS.get(label, ())):
        return
    stated = f"is {notation.currency}" if currency else "is not given"
    raise UnreadableError(
        f"the case's currency {stated}, and {label!r} is not converted; "
        "write the full amount as a plain number, or set currency to match"
    )


def number(text: str, notation: Notation) -> Fraction:
    value, rest = split_number(plain(text), notation, "a plain number")
    if rest:
        raise UnreadableError(f"must be a plain number; remove {rest!r}")
    return value


def hours_number(text: str, notation: Notation) -> Fraction:
    """For a key whose name already says hours."""
    return number(re.sub(r" ?(h|hrs?|hours?)$", "", plain(text)), notation)


def count(text: str, notation: Notation) -> int:
    value = number(text, notation)
    if value.denominator != 1:
        raise UnreadableError(f"must be a whole number, such as {int(value) + 1}")
    return _bounded(value)


def _bounded(whole: Fraction) -> int:
    if whole > _LARGEST_COUNT:
        raise UnreadableError("is far too large")
    return int(whole)


def _hours_in(unit: str) -> Fraction:
    if hours := _HOURS_IN.get(unit.removesuffix(".")):
        return hours
    if unit == "m":
        raise UnreadableError("'m' may mean minutes or months; write min or months")
    raise UnreadableError(
        f"{unit!r} is no unit of time; use one of h, days, weeks, months and years"
    )


def _period(text: str, notation: Notation) -> Fraction:
    """The hours in what follows "per": `h`, `10 years`, `1e6 h` or `million hours`."""
    multiple = Fraction(1)
    if starts_with_number(text):
        if garbled := re.match(r"10e\+?([0-9]*)|10([69]) ?h", text):
            power = garbled[1] or garbled[2] or 6
            raise UnreadableError(
                f"the period looks like a garbled power of ten; write 1e{power} h for 10^{power} h"
            )
        multiple, text = split_number(text, notation, _A_RATE)
    word, _, rest = text.partition(" ")
    if word in _MULTIPLES:
        multiple, text = multiple * _MULTIPLES[word], rest
    if not multiple or not text:
        raise UnreadableError(f"a rate needs a period above 0 with its unit; write {_A_RATE}")
    return multiple * _hours_in(text)
