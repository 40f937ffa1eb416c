"""Results and advice, from message to model and back."""

import functools
from typing import TypeVar

from google.protobuf.message import Message

from sisopt.model.case import Case
from sisopt.model.findings import Finding
from sisopt.model.results import DesignResult, SubsystemReliability, SubsystemResult
from sisopt.model.search import SearchSummary
from sisopt.v1 import results_pb2
from sisopt.wire.cases import ChoiceReader, choice_message
from sisopt.wire.codec import Converters, read, write
from sisopt.wire.first_release_notes import findings_of

T = TypeVar("T")
M = TypeVar("M", bound=Message)


class ResultReader:
    """Reads one case's results. The designs of a front share the subsystems that are equal."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._read_choice = ChoiceReader(case)
        self._subsystems: dict[tuple[bytes, float], SubsystemResult] = {}
        self._readers: Converters = {DesignResult: self.design, SearchSummary: self._summary}

    def read(self, kind: type[T], message: Message) -> T:
        """Anything that holds designs or a summary."""
        return read(kind, message, self._readers)

    def design(self, message: results_pb2.DesignResult) -> DesignResult:
        hours = message.test_interval_hours
        subsystems = tuple([self._subsystem(each, hours) for each in message.subsystems])
        stops = message.detected_stops_per_year
        if not message.HasField("detected_stops_per_year"):
            # The first release had no total, and no votes that would make it less than the sum.
            stops = sum(each.reliability.detected_stops_per_year for each in subsystems)
        return read(
            DesignResult,
            message,
            subsystems=subsystems,
            detected_stops_per_year=stops,
            findings=read_findings(message),
            minimises_expected_loss=self._case.minimises_expected_loss,
        )

    def _summary(self, message: results_pb2.SearchSummary) -> SearchSummary:
        return read(SearchSummary, message, self._readers, findings=read_findings(message))

    def _subsystem(self, message: results_pb2.SubsystemResult, hours: float) -> SubsystemResult:
        key = message.SerializeToString(), hours
        if key not in self._subsystems:
            self._subsystems[key] = SubsystemResult(
                self._read_choice(message.choice, hours),
                read(SubsystemReliability, message.reliability),
            )
        return self._subsystems[key]


def read_findings(
    message: results_pb2.DesignResult | results_pb2.SearchSummary,
) -> tuple[Finding, ...]:
    if message.findings:
        return tuple([_read_finding(each.SerializeToString()) for each in message.findings])
    functions = message.functions if isinstance(message, results_pb2.DesignResult) else ()
    return findings_of(message.notes, [each.name for each in functions])


def write_result(kind: type[M], source: object) -> M:
    """The message for a design, or for anything that holds designs."""
    return write(kind, source, _WRITERS)


def design_result_message(design: DesignResult) -> results_pb2.DesignResult:
    hours = design.test_interval_hours
    subsystems = [_subsystem_message(each, hours) for each in design.subsystems]
    return write(results_pb2.DesignResult, design, _WRITERS, subsystems=subsystems)


@functools.lru_cache(maxsize=2**14)
def _subsystem_message(subsystem: SubsystemResult, hours: float) -> results_pb2.SubsystemResult:
    choice = choice_message(subsystem.choice, hours)
    return write(results_pb2.SubsystemResult, subsystem, choice=choice)


@functools.lru_cache(maxsize=1024)
def finding_message(finding: Finding) -> results_pb2.Finding:
    return write(results_pb2.Finding, finding)


@functools.lru_cache(maxsize=1024)
def _read_finding(encoded: bytes) -> Finding:
    return read(Finding, results_pb2.Finding.FromString(encoded))


_WRITERS: Converters = {DesignResult: design_result_message, Finding: finding_message}
