"""A JOB|CASE argument, and the design that it leads to."""

from pathlib import Path
from typing import TYPE_CHECKING

from sisctl.errors import BadInputError, InfeasibleError

if TYPE_CHECKING:
    from sisctl.optimiser import Optimiser, Outcome
    from sisctl.reading import LoadedCase, Purpose
    from sisopt.model.case import Case
    from sisopt.model.results import DesignResult


def names_a_job(source: str) -> bool:
    """A bare word that names no file is taken for a job, so that a mistyped id is told as one."""
    return source.isalnum() and not Path(source).is_file()


def read_source(source: str, purpose: "Purpose") -> "LoadedCase | str":
    """The case, or else the job's id."""
    from sisctl.reading import read_case

    if names_a_job(source):
        return source
    loaded = read_case(source, purpose)
    loaded.print_warnings()
    return loaded


def outcome_with_designs(optimiser: "Optimiser", job_id: str) -> "Outcome":
    job = optimiser.job(job_id)
    if job.summary is None:
        hint = "" if job.state.is_final else f" `sisctl watch {job.id}` waits for it."
        raise BadInputError(f"Job {job.id} has no result; its state is {job.state}.{hint}")
    if not job.summary.design_count:
        raise InfeasibleError(f"Job {job.id} found no design. `sisctl show {job.id}` says why.")
    return optimiser.outcome(job_id)


def chosen_design(
    optimiser: "Optimiser", source: "LoadedCase | str", name: str | None
) -> "tuple[Case, DesignResult]":
    """The same design as a report's: the one named, or else the recommended one."""
    from sisopt.model.advice import AdviceRequest
    from sisopt.model.case import Method

    request = AdviceRequest(design=name or "")
    if isinstance(source, str):
        outcome = outcome_with_designs(optimiser, source)
        return outcome.case, outcome.advise(request).chosen.design
    with source.locating_errors():
        return source.case, optimiser.advise(source.message, Method.STANDARD, request).chosen.design
