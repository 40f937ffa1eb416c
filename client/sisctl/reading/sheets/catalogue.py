"""Devices and assemblies, from tables laid out as vendors and handbooks print them."""

import collections
import re
from collections.abc import Collection, Iterator
from dataclasses import replace

from sisctl.reading.devices import DANGEROUS_KEYS, DEVICE, SAFE_KEYS
from sisctl.reading.document import Mapping, Node, Scalar, Sequence
from sisctl.reading.grammar import Reading, Spot
from sisctl.reading.problems import Origin, Place, Problem, refusal
from sisctl.reading.sheets.case_forms import DEVICES
from sisctl.reading.sheets.entries import SUMMARY, agreed_cells, items_of, rows_by_name, section
from sisctl.reading.tables.forms import VARIANT
from sisctl.reading.tables.records import Record
from sisopt.validation.fields import bare_tag, quoted
from sisopt.validation.limits import MAX_DEVICES

_PARTS = "parts"
_WITH_PARTIAL_STROKE = re.compile(
    r"(?:\b(?:with|incl\.?|including|mit)|\bw/(?!o)|\+) ?(?:automatic |online )?"
    r"(?:pv?st|partial[- ](?:valve[- ])?stro)",
    re.IGNORECASE,
)
_DASH = "is a dash, which may mean zero or not known; write 0 if it is zero"


def device_entries(
    records: list[Record], place: Place, used: Collection[str], reading: Reading
) -> Mapping:
    if len(records) > MAX_DEVICES and len({each.name.text for each in records}) > MAX_DEVICES:
        raise refusal(place, f"has more than {MAX_DEVICES} devices; keep those that you need")
    _drop_part_numbers(records)
    is_in_use = bool(used)
    parts = (part for each in records for part in items_of(each.cells.get(_PARTS)))
    used = {bare_tag(name) for name in (*used, *(p.text for p in parts if isinstance(p, Scalar)))}
    rows = [each for each in _named_by_variant(records) if _is_device(each, used, reading)]
    if not rows:
        raise refusal(place, "has no device under its header")
    _check_enough_columns(reading)
    _take_undetected_as_all_safe(rows, reading)
    devices = Mapping(place)
    for name, its_rows in rows_by_name(rows, DEVICES, reading, [_PARTS]).items():
        # A case that names no device yet is there to check its catalogue.
        if bare_tag(name) in used or not is_in_use:
            reading.warnings.extend(_doubts(name, its_rows[0]))
            devices.entries[name] = its_rows[0].place, _device(name, its_rows, reading)
        elif device := _unused_device(name, its_rows, reading):
            devices.entries[name] = its_rows[0].place, device
    return devices


def _drop_part_numbers(records: list[Record]) -> None:
    """Beside a device's own rates, a column "Part" holds its number and not what it is made of."""
    for record in records:
        has_rates = any(key in record.cells for key in DANGEROUS_KEYS)
        if has_rates and any(each.text.lower() == "part" for each in record.columns):
            record.cells.pop(_PARTS, None)


def _named_by_variant(records: list[Record]) -> Iterator[Record]:
    """Rows that share a name, or leave it to the row above, become "ball (Tight shutoff)"."""
    names: list[str] = []
    for record in records:
        is_variant = VARIANT in record.cells and names
        names.append(record.name.text or (names[-1] if is_variant else ""))
    has_rates = [any(key in each.cells for key in DANGEROUS_KEYS) for each in records]
    counts = collections.Counter(n for n, rated in zip(names, has_rates, strict=True) if rated)
    for record, name, rated in zip(records, names, has_rates, strict=True):
        variant = record.cells.pop(VARIANT, None)
        if isinstance(variant, Scalar) and name and rated and counts[name] > 1:
            yield replace(
                record,
                name=Scalar(
                    record.name.place,
                    f"{name} ({variant.text})",
                    fault=record.name.fault or variant.fault,
                ),
            )
        elif variant and name and not rated and counts[name]:
            continue
        else:
            yield replace(record, name=replace(record.name, text=name))


def _is_device(record: Record, used: set[str], reading: Reading) -> bool:
    """Pass over group titles, footnotes and totals, unless the case names them as devices."""
    has_rates = any(key in record.cells for key in (*DANGEROUS_KEYS, *SAFE_KEYS, _PARTS))
    label = record.name.text or next(cell.text for cell in record.row.cells if cell.text)
    if bare_tag(record.name.text) in used or (has_rates and not SUMMARY.fullmatch(label)):
        return True
    cause = "sums up other rows" if has_rates else "has no failure rates"
    origin = Origin(record.place, written=label)
    reading.warnings.append(Problem(origin, f"{cause}, so the row is skipped"))
    return False


def _check_enough_columns(reading: Reading) -> None:
    """Blame a heading that is not understood once, and not each row for the figure it lacks."""
    use = reading.tables[-1]
    unread = [quoted(each.text) for each in use.unread if each.matters]
    if unread and sum(key in DANGEROUS_KEYS for _, key in use.columns.values()) == 1:
        raise refusal(
            use.header,
            f"not read: {', '.join(unread[:8])}; a device needs two of λDU, λDD, λD and DC, so "
            "head them like 'λDU (FIT)', or say what the headings mean under 'columns'",
        )


def _take_undetected_as_all_safe(rows: list[Record], reading: Reading) -> None:
    """Safety manuals leave out the column of λSD where diagnostics find no safe failure."""
    use = reading.tables[-1]
    if [key for _, key in use.columns.values() if key in SAFE_KEYS] != ["su_rate"]:
        return
    cause = "has a column of λSU but none of λSD, so λSD is taken as 0"
    reading.warnings.append(Problem(Origin(use.header), cause))
    for row in rows:
        if undetected := row.cells.get("su_rate"):
            row.cells["sd_rate"] = Scalar(undetected.place, "0 FIT")


def _device(name: str, rows: list[Record], reading: Reading) -> Mapping:
    first, label = rows[0], f"devices.{name}"
    if parts := [part for row in rows for part in items_of(row.cells.get(_PARTS))]:
        cells = agreed_cells(rows, label, reading, DEVICES.fields.keys() - {_PARTS})
        return section({_PARTS: Sequence(parts[0].place, parts), **cells}, first.place, reading)
    for row in rows[1:2]:
        cause = f"repeats {quoted(name)} of row {first.place.line}; remove or rename one"
        reading.report(Origin(row.name.place, label, name), cause)
    cells = first.cells | dict(_missing_rates(first))
    if isinstance(kind := cells.get("type"), Scalar):
        cells["type"] = replace(kind, text=re.sub(r"(?i)^type ", "", kind.text))
    return section(cells, first.place, reading)


def _missing_rates(record: Record) -> Iterator[tuple[str, Node]]:
    """An empty rate goes on to be refused, unless the row gives it in another form."""
    for keys, enough in ((DANGEROUS_KEYS, 2), (SAFE_KEYS, 1)):
        given = [key for key in keys if key in record.cells]
        is_half = given in (["sd_rate"], ["su_rate"])
        blanks = {key: record.blanks[key] for key in keys if key in record.blanks}
        is_unknown = keys is SAFE_KEYS and any(each.text[:1].isalpha() for each in blanks.values())
        if (len(given) < enough or is_half) and not is_unknown:
            for key, blank in blanks.items():
                is_dash = blank.text and not blank.text[0].isalpha()
                if not is_half or key in ("sd_rate", "su_rate"):
                    yield key, replace(blank, fault=_DASH) if is_dash else Scalar(blank.place, "")


def _doubts(name: str, record: Record) -> Iterator[Problem]:
    label = f"devices.{name}"
    if (blank := record.blanks.get("proof_test_coverage")) and _PARTS not in record.cells:
        cause = "is not given, so proof tests are taken to reveal every failure"
        yield Problem(Origin(blank.place, f"{label}.proof_test_coverage"), cause)
    detected = record.cells.get("dd_rate") or record.cells.get("diagnostic_coverage")
    is_zero = isinstance(detected, Scalar) and re.match(r"[0.,]+(?:[ %]|$)", detected.text)
    titles = (f"{column.group} {column.text}" for column in record.columns)
    texts = (name, *titles, *(cell.text for cell in record.row.cells))
    if not is_zero and any(map(_WITH_PARTIAL_STROKE.search, texts)):
        yield Problem(
            Origin(record.place, label),
            "has figures with partial stroking, whose λDD is taken as found at once and not at "
            "the next stroke, which is optimistic; use the figures without it, whose λDU is "
            "λDU + λDD, and give the subsystem a partial_test with its interval and a coverage of "
            "λDD / (λDU + λDD)",
        )


def _unused_device(name: str, rows: list[Record], reading: Reading) -> Mapping | None:
    """A fault in a row that the case does not use is only a warning."""
    trial = Reading(reading.notation)
    device = _device(name, rows, trial)
    trial.read(DEVICE, device, Spot("device", f"devices.{name[:60]}", device.place))
    for error in trial.errors[:1]:
        cause = f"{error.cause}. The case does not use this device, so it is left out"
        reading.warnings.append(Problem(error.origin, cause))
    return None if trial.errors else device
