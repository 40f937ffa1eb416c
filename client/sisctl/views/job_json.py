"""A job as the JSON that users script against. docs/results.md lists the keys."""

from collections.abc import Sequence
from typing import Any

from sisctl.views.design_json import design_json
from sisctl.views.job import method_name, search_name
from sisopt.jobs import state_name
from sisopt.v1 import case_pb2, optimiser_pb2, results_pb2


def job_json(job: optimiser_pb2.Job) -> dict[str, Any]:
    """Everything but the designs."""
    document: dict[str, Any] = {
        "job": job.id,
        "state": state_name(job),
        "case_name": job.case_name,
        "case_hash": job.case_hash,
        "method": method_name(job),
        "seed": job.options.seed,
        "version": job.version,
        "created": job.create_time.ToJsonString(),
        "search": search_name(job),
    }
    if job.HasField("end_time"):
        document["ended"] = job.end_time.ToJsonString()
    if job.error:
        document["error"] = job.error
    if job.HasField("summary"):
        summary = job.summary
        document |= {
            "search_reason": summary.search_reason,
            "proven": summary.proven,
            "cost_gap": summary.cost_gap,
            "stopped_at_time_limit": summary.stopped_at_time_limit,
            "design_count": summary.design_count,
            "notes": list(summary.notes),
        }
    return document


def result_json(
    job: optimiser_pb2.Job, case: case_pb2.Case, designs: Sequence[results_pb2.DesignResult]
) -> dict[str, Any]:
    """A job that has succeeded, with `designs`, or with the reasons why it has none."""
    document = job_json(job)
    if job.summary.HasField("infeasibility"):
        infeasibility = job.summary.infeasibility
        document["shortfalls"] = [_shortfall_json(each) for each in infeasibility.shortfalls]
        if infeasibility.HasField("nearest"):
            document["nearest"] = design_json(infeasibility.nearest, case)
    return document | {"designs": [design_json(design, case) for design in designs]}


def _shortfall_json(shortfall: results_pb2.Shortfall) -> dict[str, Any]:
    return {field.name: value for field, value in shortfall.ListFields()}
