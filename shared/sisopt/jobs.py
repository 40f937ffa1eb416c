"""What the optimiser and its clients both need to know of a job."""

import hashlib

from sisopt.v1 import case_pb2, optimiser_pb2

_FINAL_STATES = (
    optimiser_pb2.JOB_STATE_SUCCEEDED,
    optimiser_pb2.JOB_STATE_FAILED,
    optimiser_pb2.JOB_STATE_CANCELLED,
)


def has_ended(job: optimiser_pb2.Job) -> bool:
    return job.state in _FINAL_STATES


def state_name(job: optimiser_pb2.Job) -> str:
    return optimiser_pb2.JobState.Name(job.state).removeprefix("JOB_STATE_").lower()


def case_hash(case: case_pb2.Case) -> str:
    """SHA-256 of the case as it was understood, so comments and spellings do not change it."""
    return hashlib.sha256(case.SerializeToString(deterministic=True)).hexdigest()
