"""Gives each device the history that the case's files, or its own sheets, hold for it."""

import difflib
import re
from collections.abc import Collection, Iterator
from datetime import date
from pathlib import Path

from sisctl.reading.document import Mapping, Scalar
from sisctl.reading.grammar import Fields, Reading, Spot
from sisctl.reading.history.classes import class_words, is_counted, says_undetected
from sisctl.reading.history.dates import read_date
from sisctl.reading.history.keys import DATE_ORDERS, FILE_KEYS, HistorySource
from sisctl.reading.history.sheets import FORM, Sheet, SheetReader
from sisctl.reading.history.tally import DeviceTotals, Tally
from sisctl.reading.problems import CaseError, Origin, Place, Problem, UnreadableError
from sisctl.reading.sheets.case_forms import SETTINGS, TABLES
from sisctl.reading.sheets.settings import stray_sheets
from sisctl.reading.tables.headings import heading_words, mapped_heading
from sisctl.reading.tables.source import read_tables
from sisctl.reading.tables.table import Table
from sisopt.validation.fields import bare_tag, quoted
from sisopt.wording import counted, listed

# With any ending, since a log may have a sheet for each year.
_OWN_SHEET = re.compile(r"(?:(?:failure )?history|population|failures|failure log)(?![a-z])")
_OTHER_SHEETS = (SETTINGS.key, *(form.key for form in TABLES.values()))
_CLOSE = 0.8


def expand_history(document: Mapping, meanings: dict[str, str], reading: Reading) -> None:
    """The devices must be in place. `meanings` are the case's own `columns`."""
    place, node = document.entries.pop("history", (document.place, None))
    own = [s for s in reading.own_sheets if _OWN_SHEET.match(heading_words(s.place.sheet))]
    own = [sheet for sheet in own if sheet.grid.rows]
    errors_before = len(reading.errors)
    spot = Spot("history", "history", place)
    keys = reading.read(HistorySource(), node, spot) if node else {}
    _, devices = document.entries.get("devices", (None, None))
    if not (node or own) or not isinstance(devices, Mapping) or len(reading.errors) > errors_before:
        return
    # A fault elsewhere in the case must not stop the history from being checked.
    apart = Reading(reading.notation, warnings=reading.warnings, tables=reading.tables)
    apart.opened, apart.origins = reading.opened, reading.origins
    try:
        meanings, order = meanings | _meanings(keys, apart), keys.get("date_order", "")
        reader = SheetReader(apart, meanings, devices.entries, order, date.today())
        sheets = [reader.read([each], reader.form_of([each])) for each in own]
        sheets += _named_sheets(keys, Path(place.file).parent, own, reader)
        for stray in filter(reader.is_log, list(stray_sheets(reading))):
            cause = "is a failure log, but is not read; start its name with Failures, or with x-"
            apart.report(Origin(stray.place), cause)
        tally = Tally(apart, _since(keys, reader), _own_classes(keys, apart))
        if not apart.errors:
            tally.add(sheets)
        if not apart.errors:
            _put_in_place(tally.devices, devices, apart)
    except UnreadableError as error:
        reading.report(reading.origins.get("history", Origin(place)), str(error))
    except CaseError as error:
        apart.errors.extend(error.problems)
    reading.errors.extend(apart.errors)


def _meanings(keys: Fields, reading: Reading) -> dict[str, str]:
    meanings = {}
    for index, each in enumerate(keys.get("columns", ())):
        meaning = "name" if each["meaning"].lower() == "device" else each["meaning"]
        if not mapped_heading("", meaning, FORM, reading.notation):
            choices = listed(["device", *FORM.fields, "ignore"], conjunction="or")
            origin = reading.origins[f"history.columns[{index}].meaning"]
            raise CaseError([Problem(origin, f"is no column of a history; write {choices}")])
        meanings[each["heading"]] = meaning
    return meanings


def _since(keys: Fields, reader: SheetReader) -> date:
    try:
        orders = [reader.date_order] if reader.date_order else DATE_ORDERS
        return read_date(keys["since"], orders, reader.today).first if "since" in keys else date.min
    except UnreadableError as error:
        raise CaseError([Problem(reader.reading.origins["history.since"], str(error))]) from error


def _own_classes(keys: Fields, reading: Reading) -> dict[str, bool]:
    classes = {}
    for index, each in enumerate(keys.get("classes", ())):
        origin = reading.origins[f"history.classes[{index}].meaning"]
        try:
            classes[class_words(each["word"])] = counts = is_counted(each["meaning"], {})
        except UnreadableError:
            reading.report(origin, "must be DU, DD, safe or no effect")
        else:
            if says_undetected(each["word"]) and not counts:
                reading.report(origin, "would leave out dangerous undetected failures; remove it")
    return classes


def _named_sheets(
    keys: Fields, folder: Path, own: list[Table], reader: SheetReader
) -> Iterator[Sheet]:
    files = dict.fromkeys(folder / keys[key] for key in FILE_KEYS if key in keys)
    if not (files or own):
        raise UnreadableError("names no file; give one, or a population and its failures")
    for file in files:
        sheet, encoding = keys.get("sheet", ""), keys.get("encoding", "")
        tables = read_tables(file, reader.reading, sheet, encoding, hidden_too=True)
        if not tables:
            raise UnreadableError(f"the file {file} has no sheet")
        if tables[0].delimiter or len(tables) == 1:
            yield reader.read(tables, reader.form_of(tables))
        else:
            yield from _workbook_sheets([each for each in tables if each not in own], reader)


def _workbook_sheets(tables: list[Table], reader: SheetReader) -> Iterator[Sheet]:
    """Every sheet with a history's header, since a log may have one for each year."""
    passed_over = []
    others = [each for each in tables if heading_words(each.place.sheet) not in _OTHER_SHEETS]
    for table in (filled := [each for each in others if each.grid.rows]):
        try:
            form = reader.form_of([table])
        except CaseError as error:
            passed_over.append((table, error))
        else:
            if table.is_hidden:
                cause = "hidden, but read all the same"
                reader.reading.warnings.append(Problem(Origin(table.place), cause))
            yield reader.read([table], form)
    if len(passed_over) == len(filled):
        raise passed_over[0][1] if filled else UnreadableError("the workbook holds no history")
    for table, _ in passed_over:
        cause = "is not read, since it has no header of a history; name its headings if it is one"
        reader.reading.warnings.append(Problem(Origin(table.place), cause))


def _put_in_place(history: dict[str, DeviceTotals], devices: Mapping, reading: Reading) -> None:
    for name in [each for each in history if each in devices.entries]:
        totals, (place, device) = history[name], devices.entries[name]
        if not isinstance(device, Mapping):
            continue
        if "history" in device.entries:
            origin = Origin(device.entries["history"][0], f"devices.{name}.history")
            reading.report(origin, f"is also given in {totals.place}; keep one")
        # A copy, since YAML aliases let devices share one mapping.
        entries = device.entries | {"history": (totals.place, _section(totals))}
        devices.entries[name] = place, Mapping(device.place, entries)
    _tell_strangers(history, devices.entries, reading)


def _section(totals: DeviceTotals) -> Mapping:
    def entry(place: Place, text: str) -> tuple[Place, Scalar]:
        return place, Scalar(place, text)

    entries = {
        "service_time": entry(totals.place, f"{int(totals.service_hours)} h"),
        "du_failures": entry(totals.failures_place, str(totals.du_failures)),
    }
    return Mapping(totals.place, dict(entries))


def _tell_strangers(
    history: dict[str, DeviceTotals], known: Collection[str], reading: Reading
) -> None:
    """An export may cover more than the case, but a misspelt name must not lose its failures."""
    strangers = [name for name in history if name not in known]
    by_tag = {bare_tag(name): name for name in known}
    lacking = {tag: name for tag, name in by_tag.items() if name not in history}
    is_affordable = len(strangers) * len(lacking) < 100_000
    for name in strangers:
        tag, origin = bare_tag(name), Origin(history[name].place, written=name)
        close = difflib.get_close_matches(tag, lacking, 1, _CLOSE) if is_affordable else []
        if meant := by_tag.get(tag) or (close and lacking[close[0]]):
            reading.report(origin, f"is no device of the case; did you mean {quoted(str(meant))}?")
    if not strangers or reading.errors:
        return
    origin = Origin(history[strangers[0]].place)
    names = listed([quoted(name) for name in strangers], 8)
    if len(strangers) == len(history):
        reading.report(origin, f"names no device of the case, but only {names}")
    else:
        lost = counted(sum(history[name].du_failures for name in strangers), "DU failure")
        cause = f"not among the case's devices, so left out with {lost}: {names}"
        reading.warnings.append(Problem(origin, cause))
