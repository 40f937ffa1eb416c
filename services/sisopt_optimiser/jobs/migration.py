"""Gives the first release's results what later ones have. What is stored is never rewritten."""

from dataclasses import replace

from sisopt.model.results import DesignResult
from sisopt.model.search import SearchResult
from sisopt.stored.v1.jobs_pb2 import JobResult
from sisopt.v1 import case_pb2, results_pb2
from sisopt.wire.cases import read_case
from sisopt.wire.results import ResultReader, finding_message, read_findings, write_result
from sisopt_optimiser.evaluation.findings import final_elements_tested_running


def is_due(summary: results_pb2.SearchSummary) -> bool:
    """Every summary has a note on its scope, and since the first release a finding for it."""
    return bool(summary.notes) and not summary.findings


def add_findings(summary: results_pb2.SearchSummary) -> None:
    summary.findings.extend(map(finding_message, read_findings(summary)))


def migrated(stored: JobResult, case: case_pb2.Case) -> JobResult:
    """Reading into the model and writing it again derives the findings and the later figures."""
    summary, designs, rosters = ResultReader(read_case(case)).read(SearchResult, stored)
    if (why := summary.infeasibility) and why.nearest:
        summary = replace(summary, infeasibility=why._replace(nearest=_checked_anew(why.nearest)))
    return write_result(JobResult, SearchResult(summary, (*map(_checked_anew, designs),), rosters))


def _checked_anew(design: DesignResult) -> DesignResult:
    later = final_elements_tested_running(design.design)
    return replace(design, findings=(*design.findings, *later))
