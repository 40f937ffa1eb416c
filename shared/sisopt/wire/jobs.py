"""What the optimiser and its clients both need to know of a job's message."""

import hashlib

from sisopt.model.search import Job, JobState, SearchSummary
from sisopt.v1 import case_pb2, optimiser_pb2
from sisopt.wire.codec import enum_members, read
from sisopt.wire.results import ResultReader, read_findings

_STATES: dict[int, JobState] = enum_members(JobState, optimiser_pb2.JobState.DESCRIPTOR)


def read_job(message: optimiser_pb2.Job, results: ResultReader | None = None) -> Job:
    """Why a search found no design can be read only with the `results` of its case."""
    summary = None
    if message.HasField("summary"):
        findings = read_findings(message.summary)
        summary = (
            results.read(SearchSummary, message.summary)
            if results
            else read(SearchSummary, message.summary, findings=findings, infeasibility=None)
        )
    return read(
        Job,
        message,
        create_time=message.create_time.ToJsonString(),
        end_time=message.end_time.ToJsonString() if message.HasField("end_time") else "",
        summary=summary,
    )


def has_ended(job: optimiser_pb2.Job) -> bool:
    return job.state in _STATES and _STATES[job.state].is_final


def state_name(job: optimiser_pb2.Job) -> str:
    return _STATES[job.state].value


def case_hash(case: case_pb2.Case) -> str:
    """SHA-256 of the case as it was understood, so comments and spellings do not change it."""
    return hashlib.sha256(case.SerializeToString(deterministic=True)).hexdigest()
