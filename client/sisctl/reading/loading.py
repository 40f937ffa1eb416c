"""From a path to a checked case, and from a fault in the message back to the file."""

import contextlib
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from sisctl.reading.defaults import with_defaults
from sisctl.reading.document import Mapping, parse_document
from sisctl.reading.files import OLE_MARK, ZIP_MARK, decode, read_bytes
from sisctl.reading.grammar import Reading, Spot, TableUse, as_floats, unread_columns
from sisctl.reading.keys import CASE, IGNORED_KEYS
from sisctl.reading.numbers import Notation
from sisctl.reading.problems import (
    CaseError,
    Origin,
    Place,
    Problem,
    UnreadableError,
    in_file_order,
    problem_lines,
    refusal,
)
from sisctl.reading.table_source import InPlaceOrTable, names_a_file
from sisctl.reading.tables.table import Table
from sisctl.terminal import tell
from sisopt.model.case import Case, Method
from sisopt.v1 import case_pb2
from sisopt.validation.fields import quoted
from sisopt.validation.limits import CASE_FORMAT
from sisopt.validation.needs import Purpose, check_needs
from sisopt.validation.plausibility import implausible_figures
from sisopt.validation.rules import check_case
from sisopt.validation.violations import Checks, InvalidInputError, Violation
from sisopt.wire import cases
from sisopt.wire.enums import method_number
from sisopt.wording import listed

_COMMANDS = {"evaluate": Purpose.EVALUATE, "submit": Purpose.SEARCH, "roster": Purpose.ROSTER}
_UNIT_SUFFIX = re.compile(r"(?<=_rate)_per_hour$|(?<!weekly)(?<!crew)_hours$|_weeks$|_days$")
_UNKNOWN_NAME = re.compile(r"unknown (device|separation|subsystem) ")


@dataclass(frozen=True)
class LoadedCase:
    message: case_pb2.Case
    warnings: list[str]
    """Figures that are valid but implausible, and guesses made, each with its file and line."""
    origins: dict[str, Origin]
    tables: list[TableUse]
    document: Mapping
    """As it was written, but with the entries of its tables in place."""

    @cached_property
    def case(self) -> Case:
        return cases.read_case(self.message)

    def print_warnings(self) -> None:
        for warning in self.warnings:
            tell(f"Warning: {warning}")

    def is_read_from(self, file: Path) -> bool:
        """Whether writing `file` would destroy the case or one of its tables, by whatever link."""
        places = [origin.place for origin in self.origins.values()]
        inputs = map(Path, {each.file for each in (*places, *(use.header for use in self.tables))})
        return file.exists() and any(each.exists() and file.samefile(each) for each in inputs)

    @contextlib.contextmanager
    def locating_errors(self) -> Iterator[None]:
        """Turn a server's refusal of a request's `case` field into errors by file and line."""
        try:
            yield
        except InvalidInputError as error:
            raise CaseError(map(self._located, error.violations)) from error

    def lacks_by_command(self, method: Method) -> dict[str, list[Problem]]:
        """What each command would refuse in this valid case."""
        lacks = {}
        for command, purpose in _COMMANDS.items():
            checks = Checks()
            check_needs(checks, self.message, purpose, method_number(method))
            lacks[command] = [_locate(each, self.origins) for each in checks.violations]
        return lacks

    def _located(self, violation: Violation) -> Problem:
        request_field, _, path = violation.field.partition(".")
        if request_field == "case":
            return _locate(Violation(path, violation.description), self.origins)
        file = Place(self.origins[""].place.file)
        return Problem(Origin(file, violation.field), violation.description)


def read_case(
    path: str | os.PathLike[str],
    purpose: Purpose = Purpose.VALIDATE,
    method: Method = Method.STANDARD,
) -> LoadedCase:
    """Read a case and check it for the purpose. A `CaseError` lists all its faults."""
    reading = Reading()
    written = _read_document(Path(path), reading)
    document = with_defaults(written, reading)
    fields = reading.read(CASE, document, Spot("", "", document.place))
    # A missing format is reported already, and must not keep the rules from finding the rest.
    case = case_pb2.Case(**{"format": CASE_FORMAT, **as_floats(fields)})
    faults = _not_yet_reported(check_case(case, purpose, method_number(method)), reading)
    if errors := [*reading.errors, *(_locate(fault, reading.origins) for fault in faults)]:
        # A heading that was not understood is often why a key is missing.
        is_lacking = any(each.cause.startswith(("is required", "needs ")) for each in errors)
        raise CaseError([*errors, *(_passed_over(reading) if is_lacking else ())])
    doubts = [_locate(doubt, reading.origins) for doubt in implausible_figures(case)]
    warnings = problem_lines(in_file_order([*reading.warnings, *_passed_over(reading), *doubts]))
    return LoadedCase(case, warnings, reading.origins, reading.tables, written)


def _read_document(path: Path, reading: Reading) -> Mapping:
    file = str(path)
    try:
        data = read_bytes(path)
    except UnreadableError as error:
        raise refusal(Place(file), str(error)) from error
    if data.startswith((ZIP_MARK, OLE_MARK)):
        return _read_workbook(path, reading)
    not_a_case = (
        "is not a case, which is a workbook, or YAML or JSON that starts with 'format: 1'; "
        "`sisctl init` writes one, and its functions, subsystems and devices may name tables"
    )
    if path.suffix.lower() == ".csv":
        raise refusal(Place(file), not_a_case)
    document = parse_document(decode(data, file, reading.warnings), file, reading.errors)
    if not isinstance(document, Mapping):
        raise refusal(document.place, not_a_case)
    entries = document.entries.items()
    document.entries = {key: entry for key, entry in entries if not re.match(IGNORED_KEYS, key)}
    _put_tables_in_place(document, [], reading)
    return document


def _read_workbook(path: Path, reading: Reading) -> Mapping:
    from sisctl.reading.sheets.settings import read_settings
    from sisctl.reading.tables.source import read_tables

    try:
        # Hiding a sheet of the case, such as its defaults, must not change the case.
        reading.own_sheets = read_tables(path, reading, hidden_too=True)
    except UnreadableError as error:
        raise refusal(Place(str(path)), str(error)) from error
    document = read_settings(reading.own_sheets, str(path), reading)
    _put_tables_in_place(document, reading.own_sheets, reading)
    return document


def _put_tables_in_place(document: Mapping, sheets: list[Table], reading: Reading) -> None:
    _refuse_newer_format(document)
    reading.notation = Notation(currency=document.text_of("currency"))
    tabled = (key.name for key in CASE.keys if isinstance(key.grammar, InPlaceOrTable))
    nodes = (document.entries[key][1] for key in tabled if key in document.entries)
    if sheets or document.entries.keys() & {"columns", "history"} or any(map(names_a_file, nodes)):
        # Most cases have no table, and need not wait for its patterns to compile.
        from sisctl.reading.sheets.expansion import expand_tables

        expand_tables(document, sheets, reading)


def _passed_over(reading: Reading) -> Iterator[Problem]:
    """Columns of figures, and sheets, that nothing reads."""
    for use, unread in unread_columns(reading.tables):
        if headings := [quoted(each.text) for each in unread if each.matters]:
            yield Problem(
                Origin(use.header),
                f"not read: {listed(headings)}; under 'columns', give each its key or 'ignore'",
            )
    if reading.own_sheets:
        from sisctl.reading.sheets.settings import unread_sheets

        yield from unread_sheets(reading)


def _refuse_newer_format(document: Mapping) -> None:
    """A newer format's keys would all look like mistakes, so say only this."""
    written = document.text_of("format")
    if re.fullmatch(r"[0-9]+(\.[0-9]+)?", written) and float(written) > CASE_FORMAT:
        origin = Origin(document.entries["format"][0], "format", written)
        cause = f"is newer than format {CASE_FORMAT}, which this sisopt reads; upgrade sisopt"
        raise CaseError([Problem(origin, cause)])


def _not_yet_reported(violations: Iterable[Violation], reading: Reading) -> Iterator[Violation]:
    for violation in violations:
        unknown = _UNKNOWN_NAME.match(violation.description)
        if unknown and f"{unknown[1]}s" in reading.unread:
            continue
        if reading.unread.isdisjoint(_lineage(violation.field)):
            yield violation


def _lineage(path: str) -> Iterator[str]:
    """The path, then each that holds it."""
    yield path
    while path:
        path = path[: max(0, path.rfind("."), path.rfind("["))]
        yield path


def _locate(violation: Violation, origins: dict[str, Origin]) -> Problem:
    """Point at what was written, or else at the section that lacks it."""
    known = next(path for path in _lineage(violation.field) if path in origins)
    origin = origins[known]
    absent = re.sub(r"\[\d+\]", "", violation.field.removeprefix(known)).strip(".")
    if absent and not origin.written:
        key = _UNIT_SUFFIX.sub("", absent).replace("test_intervals", "test_interval")
        origin = Origin(origin.place, f"{origin.label}.{key}".lstrip("."))
    return Problem(origin, violation.description)
