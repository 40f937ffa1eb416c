"""From a path to a checked case, and from a fault in the message back to the file."""

import contextlib
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from sisctl.reading.device_source import devices_named
from sisctl.reading.document import Mapping, parse_document
from sisctl.reading.files import ZIP_MARK, decode, read_bytes
from sisctl.reading.grammar import CatalogueUse, Reading, Spot, as_floats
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
from sisctl.terminal import tell
from sisopt.model.case import Case, Method
from sisopt.v1 import case_pb2
from sisopt.validation.limits import CASE_FORMAT
from sisopt.validation.needs import Purpose, check_needs
from sisopt.validation.plausibility import implausible_figures
from sisopt.validation.rules import check_case
from sisopt.validation.violations import Checks, InvalidInputError, Violation
from sisopt.wire import cases
from sisopt.wire.enums import method_number

_COMMANDS = {"evaluate": Purpose.EVALUATE, "submit": Purpose.SEARCH, "roster": Purpose.ROSTER}
_UNIT_SUFFIX = re.compile(r"(?<=_rate)_per_hour$|(?<!weekly)(?<!crew)_hours$|_weeks$|_days$")
_UNKNOWN_NAME = re.compile(r"unknown (device|separation|subsystem) ")


@dataclass(frozen=True)
class LoadedCase:
    message: case_pb2.Case
    warnings: list[str]
    """Figures that are valid but implausible, and guesses made, each with its file and line."""
    origins: dict[str, Origin]
    catalogue: CatalogueUse | None

    @cached_property
    def case(self) -> Case:
        return cases.read_case(self.message)

    def print_warnings(self) -> None:
        for warning in self.warnings:
            tell(f"Warning: {warning}")

    def is_read_from(self, file: Path) -> bool:
        """Whether writing `file` would destroy the case or its catalogue, by whatever link."""
        inputs = map(Path, {origin.place.file for origin in self.origins.values()})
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
    document = _read_document(Path(path), reading)
    reading.notation = Notation(currency=document.text_of("currency"))
    reading.devices_named = set(devices_named(document))
    fields = reading.read(CASE, document, Spot("", "", document.place))
    # A missing format is reported already, and must not keep the rules from finding the rest.
    case = case_pb2.Case(**{"format": CASE_FORMAT, **as_floats(fields)})
    faults = _not_yet_reported(check_case(case, purpose, method_number(method)), reading)
    if errors := [*reading.errors, *(_locate(fault, reading.origins) for fault in faults)]:
        raise CaseError(errors)
    doubts = [_locate(doubt, reading.origins) for doubt in implausible_figures(case)]
    warnings = problem_lines(in_file_order([*reading.warnings, *doubts]))
    return LoadedCase(case, warnings, reading.origins, reading.catalogue)


def _read_document(path: Path, reading: Reading) -> Mapping:
    file = str(path)
    try:
        data = read_bytes(path)
    except UnreadableError as error:
        raise refusal(Place(file), str(error)) from error
    not_a_case = (
        "is not a case, which is YAML or JSON that starts with 'format: 1'; "
        "`sisctl init` writes one, and its 'devices' may name a catalogue"
    )
    if data.startswith(ZIP_MARK) or path.suffix.lower() == ".csv":
        raise refusal(Place(file), not_a_case)
    document = parse_document(decode(data, file, reading.warnings), file, reading.errors)
    if not isinstance(document, Mapping):
        raise refusal(document.place, not_a_case)
    _refuse_newer_format(document)
    entries = document.entries.items()
    kept = {key: entry for key, entry in entries if not re.match(IGNORED_KEYS, key)}
    return Mapping(document.place, kept)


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
