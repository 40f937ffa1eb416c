"""Adds up each device's time in service and its dangerous undetected failures."""

import collections
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from sisctl.reading import values
from sisctl.reading.grammar import Reading, Value
from sisctl.reading.history.classes import is_counted
from sisctl.reading.history.dates import Period
from sisctl.reading.history.doubts import doubts_of_class, refuse_enclosed_failures
from sisctl.reading.history.sheets import HistoryRow, Sheet
from sisctl.reading.problems import CaseError, Origin, Place, Problem
from sisopt.model.units import HOURS_PER_DAY, HOURS_PER_YEAR
from sisopt.validation.fields import bare_tag, quoted, suggestion
from sisopt.wording import counted, listed

_TOTAL = re.compile(r"(?:grand |sub-?)?totals?:?|sum:?", re.IGNORECASE)
_SEVERAL = re.compile(r"[,;&+/]| and |\d[A-Z]? [A-Z]+-?\d")
_LONGEST_LIFE_HOURS = 50 * HOURS_PER_YEAR
_UNLIKELY = 0.05
_NO_DATE = Period(date(1970, 1, 1), date(1970, 1, 1))
_BLANK = "has no value; give one, since a blank is never taken as zero"


@dataclass
class DeviceTotals:
    place: Place
    failures_place: Place
    service_hours: float = 0.0
    du_failures: int = 0
    units: list["_Units"] = field(default_factory=list)
    is_counted_in_row: bool = False
    """Its failures come from a column of totals, so a log must not add to them."""


class _Units(NamedTuple):
    """One row of the population: one tag, or several units with the same dates."""

    device: str
    number: int
    installed: Period
    tested_until: date
    removed: date

    def served_on(self, day: Period) -> bool:
        return self.installed.first <= day.last and day.first <= self.removed

    def hours(self, start: date = date.min, end: date = date.max) -> float:
        days = (min(end, self.tested_until) - max(start, self.installed.last)).days
        return self.number * max(0, days) * HOURS_PER_DAY


class Tally:
    def __init__(self, reading: Reading, since: date, own_classes: Mapping[str, bool]) -> None:
        self.devices: dict[str, DeviceTotals] = {}
        self._reading, self._since, self._own_classes = reading, since, own_classes
        self._by_tag = collections.defaultdict[str, list[_Units]](list)
        self._has_undated_service = False
        """Then `since` cannot cut the service, and so must not cut the failures."""
        self._logged: list[Period] = []
        self._untested: list[HistoryRow] = []

    def add(self, sheets: list[Sheet]) -> None:
        logs = [each for each in sheets if "class" in each.keys]
        services = [each for each in sheets if each.keys & {"service_time", "installed"}]
        for sheet in services:
            if "du_failures" not in sheet.keys and not logs:
                cause = (
                    "gives time in service, but no failures; add a column 'DU failures', or a "
                    "failure log with 'Date' and 'Class', even if it is empty; 'columns' can say "
                    "what your own headings mean"
                )
                self._reading.report(Origin(sheet.header), cause)
            if not sheet.rows:
                self._warn(Origin(sheet.header), "has no row under its header, so gives no history")
            self._each_row(sheet, self._add_service)
        for sheet in logs if not services else ():
            cause = (
                "is a failure log, but no table gives the units in service; add one with 'Device', "
                "'Tag', 'Installed' and 'Last test', as a sheet or as history's population"
            )
            self._reading.report(Origin(sheet.header), cause)
        # A row of the population that could not be read would make its failures look wrong too.
        for sheet in [] if self._reading.errors else logs:
            self._each_row(sheet, self._add_failure)
        if self._untested:
            names = listed([row.tag or row.device for row in self._untested], 6)
            cause = f"no last test is given for {names}, so that service is not counted"
            self._warn(Origin(self._untested[0].record.place), cause)
        if logs and not self._reading.errors:
            self._doubt_the_period(logs[0].header)

    def _each_row(self, sheet: Sheet, add: Callable[[Sheet, HistoryRow], None]) -> None:
        for row in sheet.rows:
            texts = [cell.text for cell in row.record.row.cells if cell.text]
            is_remark = len(texts) == 1 and row.record.cells.keys() <= {"tag"}
            try:
                if is_remark or _TOTAL.fullmatch(texts[0]):
                    origin = Origin(row.record.place, written=texts[0])
                    self._warn(origin, "is a title or a sum, so the row is skipped")
                else:
                    add(sheet, row)
            except CaseError as error:
                for problem in error.problems:
                    self._reading.report(problem.origin, problem.cause)

    def _add_service(self, sheet: Sheet, row: HistoryRow) -> None:
        if {"class"} <= row.record.cells.keys() <= {"tag", "class", "date"}:
            return
        if not (name := row.device if "name" in sheet.keys else row.tag):
            raise row.refusal("", "names no device; give one in a column 'Device'")
        is_new, place = name not in self.devices, row.record.place
        totals = self.devices.setdefault(name, DeviceTotals(place, place))
        if "service_time" in sheet.keys:
            if not (self._is_new_tag(row, name) or is_new):
                raise row.refusal("", f"repeats row {totals.place.line}; add them up in one row")
            self._has_undated_service = True
            totals.service_hours += (hours := _required(row, "service_time", values.DURATION))
            number = row.figure("count", values.COUNT) or 1
            if number > 1 and hours <= _LONGEST_LIFE_HOURS:
                cause = f"is taken as the sum over all {number:.0f} units; multiply it if it is not"
                self._warn(row.origin("service_time"), cause)
        else:
            self._add_units(sheet, row, name, totals)
        if "du_failures" in sheet.keys:
            totals.du_failures += int(_required(row, "du_failures", values.COUNT))
            totals.is_counted_in_row = True

    def _is_new_tag(self, row: HistoryRow, device: str) -> bool:
        """Notes the tag of a row that has a service time and no dates."""
        undated = _Units(device, 0, Period(date.min, date.min), date.min, date.max)
        known = self._by_tag[bare_tag(row.tag)] if row.tag else [undated]
        is_new = undated not in known
        known += [undated] * is_new
        return is_new

    def _add_units(self, sheet: Sheet, row: HistoryRow, name: str, totals: DeviceTotals) -> None:
        installed, tested, removed = map(row.day, ("installed", "last_test", "removed"))
        if not installed:
            raise row.refusal("installed", "has no date; give the day from which it has served")
        if installed == _NO_DATE:
            cause = "is what databases write for a missing date; give the true one, or its year"
            raise row.refusal("installed", cause)
        if "count" not in sheet.keys and not row.tag:
            raise row.refusal("tag", "needs a tag, or a column 'Count' for several units")
        for key, day in (("last_test", tested), ("removed", removed)):
            if day and day.last < installed.first:
                raise row.refusal(key, f"is before it was installed, on {installed.first}")
        is_one = row.tag and "count" not in row.record.cells
        number = 1 if is_one else int(_required(row, "count", values.COUNT))
        until = min(tested.first if tested else date.min, removed.first if removed else date.max)
        units = _Units(name, number, installed, until, removed.last if removed else date.max)
        at_tag = self._by_tag[bare_tag(row.tag)] if row.tag else []
        # A log repeats a unit's data beside each of its failures.
        if units in (at_tag if row.tag else totals.units if "class" in sheet.keys else ()):
            return
        if any(u.device == name and u.hours(installed.last, until) for u in at_tag):
            raise row.refusal("tag", "is in service twice at once; correct or remove one row")
        if number > 1 and not row.tag and units in totals.units:
            cause = "repeats the count and dates of an earlier row, and is counted again"
            self._warn(row.origin(""), f"{cause}; add them up in one row if that is right")
        at_tag.append(units)
        totals.units.append(units)
        totals.service_hours += units.hours(self._since)
        self._untested += [row] * (not tested)

    def _add_failure(self, sheet: Sheet, row: HistoryRow) -> None:
        refuse_enclosed_failures(row)
        counts = row.parsed("class", lambda text: is_counted(text, self._own_classes))
        day, is_population = row.day("date"), bool(sheet.keys & {"installed", "service_time"})
        if counts is None and not day and is_population:
            return
        if counts is None:
            raise row.refusal("class", "is blank; write DU, DD, safe or no effect")
        if not day:
            raise row.refusal("date", "is blank; give the day on which the failure was found")
        self._logged.append(day)
        if day.last < self._since and not self._has_undated_service:
            return
        if not counts:
            self._reading.warnings.extend(doubts_of_class(sheet, row))
            return
        totals = self.devices[self._failed_device(row, day)]
        if totals.is_counted_in_row:
            cause = f"is counted under 'DU failures' in row {totals.place.line} too; keep one"
            raise row.refusal("class", cause)
        # Beside a population, the count is that of the units.
        number = None if is_population else row.figure("count", values.COUNT)
        if not number and bare_tag(row.tag) not in self._by_tag and _SEVERAL.search(row.tag):
            cause = "may name several units, but counts as one failure; give each its row"
            self._warn(row.origin("tag"), cause)
        totals.du_failures += max(1, int(number or 1))
        totals.failures_place = row.record.place

    def _failed_device(self, row: HistoryRow, day: Period) -> str:
        name, at_tag = row.device, self._by_tag.get(bare_tag(row.tag), [])
        if not (name or row.tag):
            raise row.refusal("tag", "names no unit; give the tag or the device that failed")
        if name in self.devices:
            units = [u for u in at_tag if u.device == name]
            if at_tag and not units:
                there = f"{quoted(row.tag)} is {quoted(at_tag[0].device)} in the population"
                raise row.refusal("", f"is not the device of its tag: {there}; correct one")
            if not (units := units or self.devices[name].units):
                return name
        elif not (units := at_tag):
            key, known = ("", self.devices) if name else ("tag", ())
            hint = suggestion(name, known) if known and name else ""
            mend = hint or "add it there, since no dangerous undetected failure may be left out"
            raise row.refusal(key, f"is not among the units in service; {mend}")
        devices = sorted({each.device for each in units if each.served_on(day)})
        if not devices:
            cause = f"is a day on which {quoted(row.tag or name)} was not in service"
            raise row.refusal("date", f"{cause}; correct it, or add the unit that was")
        if len(devices) > 1:
            cause = f"may be {listed(devices, conjunction='or')}; name it in a column 'Device'"
            raise row.refusal("tag", cause)
        return devices[0]

    def _doubt_the_period(self, log: Place) -> None:
        """Service that the log does not cover would pass for service without a failure."""
        units = [each for totals in self.devices.values() for each in totals.units]
        whole = sum(each.hours(self._since) for each in units)
        if whole and not self._logged:
            cause = "lists no failure of any class, so all the service counts as free of them"
            self._warn(Origin(log), f"{cause}; make sure that the export is whole")
        if not whole or not self._logged:
            return
        first, last = min(self._logged).first, max(self._logged).last
        entries = counted(len(self._logged), "row")
        before = sum(each.hours(self._since, first) for each in units) / whole
        after = sum(each.hours(max(self._since, last)) for each in units) / whole
        for share, where, mend in (
            (before, f"before {first}", "if the log began late, give history that day as 'since'"),
            (after, f"after {last}", "if the log is not up to date, export it again"),
        ):
            if (1 - share) ** len(self._logged) < _UNLIKELY:
                cause = f"{share:.0%} of the service lies {where}, but none of the log's {entries}"
                self._warn(Origin(log), f"{cause}; {mend}")

    def _warn(self, origin: Origin, cause: str) -> None:
        self._reading.warnings.append(Problem(origin, cause))


def _required(row: HistoryRow, key: str, value: Value) -> float:
    if (figure := row.figure(key, value)) is None:
        raise row.refusal(key, _BLANK)
    return figure
