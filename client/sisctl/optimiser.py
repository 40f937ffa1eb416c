"""The optimiser's answers as objects of the model. Views and reports see nothing else."""

import contextlib
from collections.abc import Iterator, Sequence

from sisctl.errors import BadInputError
from sisctl.waiting import awaiting
from sisopt.client import Client
from sisopt.model.advice import Advice, AdviceRequest
from sisopt.model.calendar import Calendar
from sisopt.model.case import Case, Method
from sisopt.model.results import DesignResult
from sisopt.model.search import Job, SearchOptions
from sisopt.model.workforce import Roster
from sisopt.v1 import case_pb2, results_pb2
from sisopt.validation.violations import InvalidInputError
from sisopt.wire.cases import read_case
from sisopt.wire.codec import read, write
from sisopt.wire.enums import method_number
from sisopt.wire.jobs import read_job
from sisopt.wire.results import ResultReader

_FLAGS = {
    "design": "--design",
    "options.search": "--search",
    "options.population": "--population",
    "options.time_limit_seconds": "--time-limit",
    "request_id": "--request-id",
}


class Optimiser:
    def __init__(self, client: Client) -> None:
        self._client = client

    def submit(self, case: case_pb2.Case, options: SearchOptions, request_id: str | None) -> Job:
        message = write(results_pb2.SearchOptions, options)
        with _naming_flags():
            return read_job(self._client.submit(case, message, request_id=request_id))

    def job(self, job_id: str) -> Job:
        return read_job(self._client.job(job_id))

    def case(self, job_id: str) -> case_pb2.Case:
        """As it was submitted, whatever became of the job."""
        return self._client.case(job_id)

    def jobs(self) -> list[Job]:
        return [read_job(job) for job in self._client.jobs()]

    def watch(self, job_id: str, patience_seconds: float) -> Iterator[Job]:
        return map(read_job, self._client.watch(job_id, patience_seconds=patience_seconds))

    def cancel(self, job_id: str) -> Job:
        return read_job(self._client.cancel(job_id))

    def delete(self, job_id: str) -> None:
        self._client.delete(job_id)

    def outcome(self, job_id: str) -> "Outcome":
        """Of a job that has succeeded."""
        return Outcome(self._client, job_id)

    @awaiting("the designs' figures")
    def evaluate(
        self, case: case_pb2.Case, method: Method, names: Sequence[str], **flags: bool
    ) -> list[DesignResult]:
        designs = self._client.evaluate(case, method=method_number(method), names=names, **flags)
        return list(map(ResultReader(read_case(case)).design, designs))

    @awaiting("the advice")
    def advise(self, case: case_pb2.Case, method: Method, request: AdviceRequest) -> Advice:
        """On a case's own designs."""
        with _naming_flags():
            advice = self._client.advise(case, method=method_number(method), **request._asdict())
        return ResultReader(read_case(case)).read(Advice, advice)

    @awaiting("the roster, which a worker solves")
    def roster(
        self, case: case_pb2.Case, source: str | Sequence[int]
    ) -> tuple[Roster, Calendar | None]:
        plan = self._client.plan_roster(case, source)
        calendar = read(Calendar, plan.calendar) if plan.HasField("calendar") else None
        return read(Roster, plan.roster), calendar


class Outcome:
    """A job that has succeeded, with its case."""

    def __init__(self, client: Client, job_id: str) -> None:
        self._client = client
        self.case: Case = read_case(client.case(job_id), searched=True)
        self._results = ResultReader(self.case)
        self.job = read_job(client.job(job_id), self._results)
        assert self.job.summary is not None
        self.summary = self.job.summary

    @awaiting("the job's designs")
    def designs(self) -> list[DesignResult]:
        return list(map(self._results.design, self._client.designs(self.job.id)))

    @awaiting("the advice")
    def advise(self, request: AdviceRequest) -> Advice:
        with _naming_flags():
            return self._results.read(Advice, self._client.advise(self.job.id, **request._asdict()))


@contextlib.contextmanager
def _naming_flags() -> Iterator[None]:
    try:
        yield
    except InvalidInputError as error:
        faults = (each for each in error.violations if each.field in _FLAGS)
        if lines := [f"{_FLAGS[each.field]}: {each.description}" for each in faults]:
            raise BadInputError("\n".join(lines)) from None
        raise
