"""`jobs`, `cancel` and `delete`."""

from sisctl.options import JobArgument, JsonOption, ServerOption
from sisctl.terminal import output, print_json


def jobs(server: ServerOption = None, as_json: JsonOption = False) -> None:
    """List the jobs, newest first."""
    from sisctl.session import connect
    from sisctl.views.job import print_jobs
    from sisctl.views.job_json import job_json

    with connect(server) as optimiser:
        found = optimiser.jobs()
    if as_json:
        print_json({"jobs": [job_json(job) for job in found]})
    elif found:
        print_jobs(output(), found)
    else:
        print("There are no jobs. Start one with `sisctl submit CASE`.")


def cancel(job: JobArgument, server: ServerOption = None, as_json: JsonOption = False) -> None:
    """Stop a job."""
    from sisctl.session import connect

    with connect(server) as optimiser:
        state = optimiser.cancel(job).state.value
    if as_json:
        print_json({"job": job, "state": state})
    elif state == "cancelled":
        print(f"Job {job} is cancelled.")
    else:
        print(f"Job {job} had already {state}, and stays as it is.")


def delete(job: JobArgument, server: ServerOption = None, as_json: JsonOption = False) -> None:
    """Remove a job that has ended, with its result."""
    from sisctl.session import connect

    with connect(server) as optimiser:
        optimiser.delete(job)
    if as_json:
        print_json({"job": job, "deleted": True})
    else:
        print(f"Job {job} is deleted.")
