"""A job's record at its beginning and its end."""

from importlib.metadata import version

from sisopt.stored.v1.jobs_pb2 import JobRecord
from sisopt.v1 import case_pb2, optimiser_pb2, results_pb2
from sisopt.wire.jobs import case_hash
from sisopt.wire.revisions import revision_of

VERSION = version("sisopt")


def new_record(
    input_object: str, case: case_pb2.Case, options: results_pb2.SearchOptions
) -> JobRecord:
    job = optimiser_pb2.Job(
        id=input_object.partition(".")[0],
        state=optimiser_pb2.JOB_STATE_QUEUED,
        case_name=case.name,
        case_hash=case_hash(case),
        options=options,
        version=VERSION,
    )
    job.create_time.GetCurrentTime()
    # An older optimiser refuses a later format, and so never runs a case that it misreads.
    return JobRecord(format=revision_of(case, searched=True), job=job, input_object=input_object)


def end(job: optimiser_pb2.Job, state: optimiser_pb2.JobState.ValueType) -> None:
    job.state = state
    job.end_time.GetCurrentTime()
