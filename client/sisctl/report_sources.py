"""Asks the optimiser for what a report needs."""

from sisctl.optimiser import Optimiser
from sisctl.reports.content import EVERYTHING, Report
from sisctl.sources import outcome_with_designs
from sisopt.model.case import Method
from sisopt.v1 import case_pb2
from sisopt.wire.cases import read_case
from sisopt.wire.jobs import case_hash


def report_of_job(optimiser: Optimiser, job_id: str, name: str | None) -> Report:
    """`name` is a design of the front, a place on its shortlist, or one of the case's own."""
    outcome = outcome_with_designs(optimiser, job_id)
    job = outcome.job
    advice, front = outcome.advise(EVERYTHING._replace(design=name or "")), outcome.designs()
    return Report(outcome.case, job.case_hash, job.options.method, front, advice, bool(name), job)


def report_of_case(
    optimiser: Optimiser, case: case_pb2.Case, method: Method, name: str | None
) -> Report:
    advice = optimiser.advise(case, method, EVERYTHING._replace(design=name or ""))
    designs = [each.own for each in advice.comparisons]
    return Report(read_case(case), case_hash(case), method, designs, advice, bool(name))
