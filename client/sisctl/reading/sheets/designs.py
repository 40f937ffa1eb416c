"""Designs, from a row for each design and subsystem."""

from collections.abc import Collection

from sisctl.reading.document import Mapping, Scalar
from sisctl.reading.grammar import Reading
from sisctl.reading.problems import Origin, Place
from sisctl.reading.sheets.case_forms import TABLES
from sisctl.reading.sheets.entries import agreed_cells, rows_by_name, section
from sisctl.reading.tables.records import Record
from sisopt.validation.fields import quoted

_FORM = TABLES["designs"]
_SUBSYSTEMS, _INTERVAL = _FORM.inner_key, "test_interval"
_OF_A_CHOICE = {_SUBSYSTEMS, *_FORM.keys_within(_SUBSYSTEMS)}


def design_entries(
    records: list[Record], place: Place, tags: Collection[str], reading: Reading
) -> Mapping:
    """`tags` are the subsystems that the functions use."""
    designs = Mapping(place)
    for name, rows in rows_by_name(records, _FORM, reading, _OF_A_CHOICE).items():
        label = f"designs.{name}"
        cells = agreed_cells(rows, label, reading, _FORM.fields.keys() - _OF_A_CHOICE)
        _check_whose_interval(rows, tags, label, reading)
        if (choices := _choices(rows, label, reading)).entries:
            cells[_SUBSYSTEMS] = choices
        designs.entries[name] = rows[0].place, section(cells, rows[0].place, reading)
    return designs


def _choices(rows: list[Record], label: str, reading: Reading) -> Mapping:
    choices = Mapping(rows[0].place)
    for row in rows:
        cells = {
            key.removeprefix(f"{_SUBSYSTEMS}."): node
            for key, node in row.cells.items()
            if key in _OF_A_CHOICE
        }
        name = cells.pop(_SUBSYSTEMS, None)
        if not isinstance(name, Scalar):
            if cells:
                cause = "names no subsystem; give one, or delete the row"
                reading.report(Origin(row.place, label), cause)
        elif name.fault or name.text in choices.entries:
            cause = name.fault or f"repeats {quoted(name.text)}; remove or change one"
            reading.report(Origin(name.place, f"{label}.{_SUBSYSTEMS}", name.text), cause)
        else:
            choices.entries[name.text] = row.place, section(cells, row.place, reading)
    return choices


def _check_whose_interval(
    rows: list[Record], tags: Collection[str], label: str, reading: Reading
) -> None:
    """Beside one valve, a person reads the design's interval as that valve's alone."""
    timed = [row for row in rows if _INTERVAL in row.cells]
    beside = [name.text for row in timed if isinstance(name := row.cells.get(_SUBSYSTEMS), Scalar)]
    if timed and len(beside) == len(timed) and not {*beside} >= {*tags}:
        reading.report(
            Origin(timed[0].cells[_INTERVAL].place, f"{label}.{_INTERVAL}"),
            f"may hold for {quoted(beside[0])} or for every subsystem; put it under 'Subsystem "
            "test interval', or in a row of the design that names no subsystem",
        )
