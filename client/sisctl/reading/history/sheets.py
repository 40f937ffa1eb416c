"""The tables of a history. Their columns say whether they hold totals, units, failures or both."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from datetime import date
from typing import NamedTuple, TypeVar

from sisctl.reading.document import Scalar
from sisctl.reading.grammar import Reading, Spot, TableUse, UnreadColumn, Value
from sisctl.reading.history import dates
from sisctl.reading.history.dates import Period
from sisctl.reading.problems import CaseError, Origin, Place, Problem, UnreadableError, refusal
from sisctl.reading.tables.forms import Field, Form, Kind
from sisctl.reading.tables.layout import HeaderSearch, comparable
from sisctl.reading.tables.records import Record, read_records
from sisctl.reading.tables.table import Table

T = TypeVar("T")

_DATES = ("installed", "last_test", "removed", "date")
_DU = "(?:du|dangerous,? undetected)"
_SINCE = "(?: date| on| since| from)?"
FORM = Form(
    "history",
    "device",
    {
        "tag": Field(Kind.NAME),
        "service_time": Field(Kind.DURATION),
        "du_failures": Field(Kind.NUMBER),
        "count": Field(Kind.NUMBER),
        "class": Field(Kind.NAME),
        **dict.fromkeys(_DATES, Field(Kind.DATE)),
    },
    names=("device", "device name", "device type", "model", "equipment type", "name"),
    needs=("service_time", "du_failures", "installed", "last_test", "class", "date"),
    needs_text="'Service time (h)' and 'DU failures', 'Installed' and 'Last test', or 'Class'",
    synonyms={
        "tag": "(?:instrument |equipment )?tag(?: no| number| name| id)?|functional loc(?:ation)?"
        "|(?:equipment|asset) (?:no|number|id)",
        "service_time": "(?:total |aggregated? )?(?:(?:service|operating) time|time in service"
        "|(?:service|operating|unit|device)(?= (?:hours|years)))",
        # "DU" alone is a cell of a log, and must not make its row a header.
        "du_failures": f"(?:number|no) of {_DU}(?: failures)?|{_DU} (?:failures(?: found)?|count)"
        r"|failures,? \(?du\)?",
        "count": "quantity|qty|population|(?:installed |(?:number|no) of )?units(?: installed)?",
        "class": "(?:failure )?(?:class(?:ification)?|category)|failure type|type of failure",
        "installed": f"(?:date )?(?:install(?:ed|ation)?|in service|commission(?:ed|ing)){_SINCE}"
        "|(?:start(?: ?up)?) date|since",
        "last_test": "(?:date of )?last (?:proof ?)?test(?:ed)?(?: date| on)?",
        "removed": "(?:date )?(?:removed|removal|retired|decommissioned)(?: date| on)?",
        "date": "(?:failure|event|notification) date|date (?:of failure|found|detected|reported)"
        "|(?:found|failed|detected|reported) on|malfunct(?:ion)? start",
    },
)
_WITHOUT_DEVICES = replace(FORM, names=())
_NEEDED_WITH = {
    "installed": ("last_test", "'Last test', since service counts only up to the last proof test"),
    "last_test": ("installed", "'Installed', the day from which each unit has served"),
    "du_failures": ("service_time installed", "'Service time (h)', or 'Installed' and 'Last test'"),
    "date": ("class", "'Class', which says whether each failure was dangerous and undetected"),
    "class": ("date", "'Date', the day on which each failure was found"),
}


class Sheet(NamedTuple):
    header: Place
    keys: frozenset[str]
    unread: list[UnreadColumn]
    rows: list["HistoryRow"]


class HistoryRow(NamedTuple):
    """Each method gives None for a blank. A fault raises, with its place."""

    record: Record
    reading: Reading
    date_orders: Collection[str]
    today: date

    @property
    def device(self) -> str:
        name = self.record.name
        if name.fault:
            raise self.refusal("", name.fault)
        return name.text

    @property
    def tag(self) -> str:
        return self.parsed("tag", str) or ""

    def parsed(self, key: str, parse: Callable[[str], T]) -> T | None:
        cell = self.record.cells.get(key)
        if not isinstance(cell, Scalar):
            return None
        try:
            if cell.fault:
                raise UnreadableError(cell.fault)
            return parse(cell.text)
        except UnreadableError as error:
            raise self.refusal(key, str(error)) from error

    def figure(self, key: str, value: Value) -> float | None:
        cell, trial = self.record.cells.get(key), Reading(self.reading.notation)
        figure = trial.read(value, cell, Spot(key, key, cell.place)) if cell else None
        self.reading.warnings.extend(trial.warnings)
        if trial.errors:
            raise CaseError(trial.errors)
        return None if figure is None else float(figure)

    def day(self, key: str) -> Period | None:
        period = self.parsed(key, lambda text: dates.read_date(text, self.date_orders, self.today))
        if period and period.first > self.today and key != "removed":
            raise self.refusal(key, "lies in the future; a history holds only what has happened")
        return period

    def origin(self, key: str) -> Origin:
        """Of the cell of that key, or else of the row's device."""
        cell = self.record.cells.get(key) or self.record.blanks.get(key) or self.record.name
        return Origin(cell.place, key, cell.text if isinstance(cell, Scalar) else "")

    def refusal(self, key: str, cause: str) -> CaseError:
        return CaseError([Problem(self.origin(key), cause)])


class SheetReader(NamedTuple):
    reading: Reading
    meanings: Mapping[str, str]
    devices: Collection[str]
    date_order: str
    today: date

    def form_of(self, tables: list[Table]) -> Form:
        """A log may name its units by tag alone. Raises if no header of a history is found."""
        if len(tables) == 1 and not tables[0].grid.rows:
            cause = "is empty; even a log without failures needs its header: Tag, Date, Class"
            raise refusal(tables[0].place, cause)
        meanings = {comparable(heading): meaning for heading, meaning in self.meanings.items()}
        search = HeaderSearch(FORM, self.reading.notation, meanings, self.devices)
        try:
            search.find(tables, tables[0].place.file)
        except CaseError:
            replace(search, form=_WITHOUT_DEVICES).find(tables, tables[0].place.file)
            return _WITHOUT_DEVICES
        return FORM

    def read(self, tables: list[Table], form: Form) -> Sheet:
        """`tables` is one sheet, or the ways to split one CSV file."""
        records = read_records(tables, form, self.reading, self.meanings, self.devices)
        use = self.reading.tables[-1]
        keys = frozenset(key for _, key in use.columns.values())
        for key, (needed, words) in _NEEDED_WITH.items():
            is_spare = key in ("installed", "last_test") and "service_time" in keys
            if key in keys and keys.isdisjoint(needed.split()) and not is_spare:
                mend = "add it, or say what your headings mean under 'columns'"
                raise refusal(use.header, f"lacks a column {words}; {mend}")
        _refuse_half_converted_dates(records, use)
        orders = self._date_orders(records, use)
        rows = [HistoryRow(each, self.reading, orders, self.today) for each in records]
        return Sheet(use.header, keys, use.unread, rows)

    def is_log(self, table: Table) -> bool:
        trial = self._replace(reading=Reading(self.reading.notation))
        try:
            return "class" in trial.read([table], trial.form_of([table])).keys
        except CaseError:
            return False

    def _date_orders(self, records: list[Record], use: TableUse) -> set[str]:
        headed = {dates.order_in_heading(text) for text, _ in use.columns.values()} - {""}
        if stated := {self.date_order} - {""} or headed:
            return stated
        cells = (each.cells.get(key) for each in records for key in _DATES)
        return dates.possible_orders({c.text for c in cells if isinstance(c, Scalar)}, self.today)


def _refuse_half_converted_dates(records: list[Record], use: TableUse) -> None:
    """Opening foreign dates, a spreadsheet swaps those that it can and leaves the rest as text."""
    for position, (heading, key) in use.columns.items():
        cells = [each.row.at(position) for each in records if key in _DATES]
        days = [cell.text[8:10] for cell in cells if cell.is_date]
        if days and max(days) <= "12" and any(dates.is_open_to_order(c.text) for c in cells):
            cause = (
                "holds dates as text, beside stored dates that all fall on the 12th or earlier, so "
                "the spreadsheet may have swapped day and month; import the export again as text"
            )
            raise CaseError([Problem(Origin(use.header, written=heading), cause)])
