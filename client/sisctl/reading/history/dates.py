"""Dates as maintenance systems write them. One that could be read in two ways is refused."""

import calendar
import re
from collections.abc import Collection, Iterable
from datetime import date
from typing import NamedTuple

from sisctl.reading.history.keys import DATE_ORDERS
from sisctl.reading.problems import UnreadableError

_EARLIEST_YEAR = 1950
# English, German, French, Spanish, Italian, Dutch and the Scandinavian languages.
_MONTHS = (
    "january januar jänner janvier enero gennaio januari",
    "february februar février febrero febbraio februari",
    "march märz mrz mars marzo maart mrt marts",
    "april avril abril aprile",
    "may mai mayo maggio mei maj",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august août agosto augustus augusti",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember décembre diciembre dicembre desember",
)
_TIME = re.compile(
    r"(?:t|,? (?:at )?)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\.?)?"
    r"(?: ?(?:z|[a-z]{3,4}))?(?: ?[-+]\d\d(?::?\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\.?,? ")
_FILLERS = re.compile(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de)\b|[年月日년월일]")
_ORDER_IN_HEADING = re.compile(r"\b([dtmyj])\1*[-./]([dtm])\2*[-./]([dtyj])\3*\b")
_DAY_NUMBER = re.compile(r"[2-5]\d{4}(?:[.,]\d+)?")
_UNREAD = f"is no date from {_EARLIEST_YEAR} on; write it like 2021-03-25 or 25 Mar 2021"


class Period(NamedTuple):
    """One day, or the month or year where no more is written."""

    first: date
    last: date


def possible_orders(texts: Iterable[str], today: date) -> set[str]:
    """The orders of day, month and year that suit all the dates of one table."""
    orders = set(DATE_ORDERS)
    for text in texts:
        if is_open_to_order(text) and (readings := _readings(_parts(text), today)):
            orders &= readings.keys()
    return orders


def order_in_heading(heading: str) -> str:
    """As in "Date (dd/mm/yyyy)"; empty if it gives none."""
    match = _ORDER_IN_HEADING.search(heading.lower())
    order = "".join(match.groups()).replace("t", "d").replace("j", "y") if match else ""
    return order if order in DATE_ORDERS else ""


def is_open_to_order(text: str) -> bool:
    parts = _parts(text)
    return len(parts) == 3 and all(part.isdecimal() for part in parts) and len(parts[0]) <= 2


def read_date(text: str, orders: Collection[str], today: date) -> Period:
    parts = _parts(text)
    if _DAY_NUMBER.fullmatch(text):
        raise UnreadableError("may be a spreadsheet's day number; format its column as dates")
    if is_open_to_order(text):
        return _in_order(_readings(parts, today), orders)
    words = [part for part in parts if not part.isdecimal()]
    numbers = [part for part in parts if part.isdecimal()]
    if len(words) > 1 or not numbers or len(parts) > 3:
        raise UnreadableError(_UNREAD)
    if len(parts) == 1 and len(parts[0]) == 8:
        numbers = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    if len(numbers[0]) != 4:
        numbers.reverse()
    year, *rest = numbers
    # "Mar 21" may be a day or a year.
    if len(year) != 4 and not (len(year) == 2 and words and rest):
        raise UnreadableError(_UNREAD)
    if not (period := _period(_year(year, today), *map(_month, words), *map(int, rest))):
        raise UnreadableError(_UNREAD)
    return period


def _parts(text: str) -> list[str]:
    bare = _FILLERS.sub(" ", _WEEKDAY.sub("", _TIME.sub("", text.lower().strip())))
    return re.findall(r"\d{1,9}|[^\W\d]+|[^-\w\s./,'’–]", bare)


def _readings(parts: list[str], today: date) -> dict[str, Period]:
    readings = {}
    for order in DATE_ORDERS:
        year, month, day = (parts[order.index(letter)] for letter in "ymd")
        # Those who put the year first also pad the month and the day.
        is_written_so = len(year) in (2, 4) and (order != "ymd" or len(month) == len(day) == 2)
        period = _period(_year(year, today), int(month), int(day)) if is_written_so else None
        if period:
            readings[order] = period
    return readings


def _in_order(readings: dict[str, Period], orders: Collection[str]) -> Period:
    if not readings:
        raise UnreadableError(_UNREAD)
    days = sorted({period for order, period in readings.items() if order in orders})
    if not days:
        raise UnreadableError(
            "does not have day and month in the order of the other dates; write all like 2021-03-25"
        )
    if len(days) > 1:
        either = " or ".join(f"{day.day} {day:%B %Y}" for day, _ in days)
        raise UnreadableError(
            f"may be {either}; write it like 2021-03-25, or give history a date_order: "
            f"{' or '.join(DATE_ORDERS[each] for each in readings if each in orders)}"
        )
    return days[0]


def _year(digits: str, today: date) -> int:
    """Two digits stand for the last such year that has begun."""
    return int(digits) if len(digits) == 4 else today.year - (today.year - int(digits)) % 100


def _month(word: str) -> int:
    months = [
        number
        for number, names in enumerate(_MONTHS, 1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    ]
    if len(months) != 1:
        raise UnreadableError(_UNREAD)
    return months[0]


def _period(year: int, month: int | None = None, day: int | None = None) -> Period | None:
    if year < _EARLIEST_YEAR:
        return None
    try:
        if month is None:
            return Period(date(year, 1, 1), date(year, 12, 31))
        days = (1, calendar.monthrange(year, month)[1]) if day is None else (day, day)
        return Period(date(year, month, days[0]), date(year, month, days[1]))
    except ValueError:
        return None
