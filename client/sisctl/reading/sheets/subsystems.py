"""Subsystems from a tag register, and the defaults for their roles and types."""

import difflib
from collections.abc import Collection
from dataclasses import replace

from sisctl.reading.defaults import role_named
from sisctl.reading.document import Mapping, Node, Scalar, Sequence, plain_data
from sisctl.reading.grammar import Reading
from sisctl.reading.problems import Origin, Place, Problem
from sisctl.reading.sheets.case_forms import DEFAULTS, SUBSYSTEMS
from sisctl.reading.sheets.entries import (
    agreed_cells,
    items_of,
    lookalikes,
    rows_by_name,
    section,
    without_titles,
)
from sisctl.reading.tables.headings import heading_words
from sisctl.reading.tables.records import Record
from sisopt.validation.fields import bare_tag, quoted
from sisopt.validation.limits import MAX_SUBSYSTEMS
from sisopt.wording import counted, listed

_ROLE_WORDS = {
    word: role
    for role, words in {
        "sensor": "s, se, input, initiator, sensing element",
        "logic-solver": "ls, logic",
        "final-element": "fe, final, output",
    }.items()
    for word in words.split(", ")
}
_MOST_HINTS = 5
_SAME_IN_EACH_ROW = SUBSYSTEMS.fields.keys() - {"tags"}
_INTERVAL, _INSTALLED_INTERVAL = "test_interval", "installed.test_interval"


def subsystem_entries(
    records: list[Record],
    place: Place,
    used: Collection[str],
    reading: Reading,
    *,
    has_defaults: bool,
) -> Mapping:
    named = without_titles(rows_by_name(records, SUBSYSTEMS, reading), reading, used)
    reading.warnings.extend(lookalikes(named))
    if used:
        named = _without_spare_tags(named, used, place, reading)
    return _entries(named, "subsystems", place, reading, has_defaults)


def _without_spare_tags(
    named: dict[str, list[Record]], used: Collection[str], place: Place, reading: Reading
) -> dict[str, list[Record]]:
    """A register lists more than the functions use. Those stay that a misspelt tag may mean."""
    spare = [name for name in named if name not in used]
    unknown = sorted(name for name in used if name not in named)
    alike = set(map(bare_tag, unknown))
    meant = {name for name in spare if bare_tag(name) in alike}
    for name in unknown[:_MOST_HINTS]:
        meant.update(difflib.get_close_matches(name, spare[:MAX_SUBSYSTEMS], n=1))
    if spare:
        tags = f"{counted(len(spare), 'tag')}, {listed(list(map(quoted, spare)), 8)}"
        reading.warnings.append(Problem(Origin(place), f"in no function, so left out: {tags}"))
    return {name: rows for name, rows in named.items() if name in used or name in meant}


def default_entries(records: list[Record], place: Place, reading: Reading) -> Mapping:
    return _entries(rows_by_name(records, DEFAULTS, reading), "defaults", place, reading, True)


def _entries(
    named: dict[str, list[Record]], key: str, place: Place, reading: Reading, has_defaults: bool
) -> Mapping:
    entries, is_todays = Mapping(place), _lists_todays_intervals(reading)
    for name, rows in named.items():
        cells = agreed_cells(rows, f"{key}.{name}", reading, _SAME_IN_EACH_ROW)
        if tags := [tag for row in rows for tag in items_of(row.cells.get("tags"))]:
            cells["tags"] = Sequence(
                tags[0].place, list({str(plain_data(t)): t for t in tags}.values())
            )
        _spell_role(cells)
        for row in rows if has_defaults else ():
            cells |= _nones(row, cells)
        # A certified subsystem has nothing installed, and is tested at its own one interval.
        is_certified = any(each.startswith("certified.") for each in rows[0].cells)
        if is_todays and not is_certified and (intervals := cells.pop(_INTERVAL, None)):
            items = getattr(intervals, "items", [])
            cells[_INSTALLED_INTERVAL] = items[0] if len(items) == 1 else intervals
        entries.entries[name] = rows[0].place, section(cells, rows[0].place, reading)
    return entries


def _lists_todays_intervals(reading: Reading) -> bool:
    """Beside installed equipment, a lone "Test interval" is today's and not a search's choice."""
    use = reading.tables[-1]
    keys = [each for _, each in use.columns.values()]
    for position, (text, meaning) in use.columns.items():
        is_singular = meaning == _INTERVAL and "intervals" not in heading_words(text)
        if is_singular and _INSTALLED_INTERVAL not in keys and "devices" not in keys:
            use.columns[position] = text, _INSTALLED_INTERVAL
            return True
    return False


def _spell_role(cells: dict[str, Node]) -> None:
    given = cells.get("role") or cells.get("type")
    if isinstance(given, Scalar) and not given.fault:
        abbreviated = _ROLE_WORDS.get(given.text.lower(), "") if "role" in cells else ""
        if role := abbreviated or role_named(given.text):
            cells["role"] = replace(given, text=role)


def _nones(record: Record, cells: dict[str, Node]) -> dict[str, Node]:
    """A dash says "none", which a default must not fill."""
    return {
        key: Scalar(blank.place, "null", is_plain=True)
        for key, blank in record.blanks.items()
        if blank.text
        and not any(f"{a}.".startswith(f"{b}.") for k in cells for a, b in ((k, key), (key, k)))
    }
