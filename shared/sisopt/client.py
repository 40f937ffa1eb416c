"""The Python client of the optimiser. docs/api.md shows it at work."""

import contextlib
import time
import uuid
from collections.abc import Iterator, Sequence
from typing import Self, TypeVar

import grpc
from google.protobuf.message import Message

from sisopt.runtime.credentials import Credentials
from sisopt.runtime.refusals import invalid_input
from sisopt.runtime.rpc import open_channel, repeated
from sisopt.v1 import (
    advice_pb2,
    case_pb2,
    optimiser_pb2,
    optimiser_pb2_grpc,
    results_pb2,
    scheduling_pb2,
)
from sisopt.validation.violations import InvalidInputError
from sisopt.wire.jobs import has_ended
from sisopt.wire.revisions import NEWEST_REVISION

__all__ = ["Client", "Credentials", "InvalidInputError", "ServiceError"]

_CALL_SECONDS = 60.0
_UPLOAD_BYTES = 250_000
_SOLVE_SECONDS = 3600.0
_RESUME_PAUSE_SECONDS = 0.25

Request = TypeVar("Request")
Reply = TypeVar("Reply")


class ServiceError(Exception):
    """A call failed for a reason other than its input; `code` is the gRPC status."""

    def __init__(self, code: grpc.StatusCode, message: str) -> None:
        super().__init__(message)
        self.code = code


class Client:
    """Blocking calls, each with a deadline and retries. Safe to share between threads."""

    def __init__(self, address: str, credentials: Credentials | None = None) -> None:
        self._channels = [
            open_channel(address, credentials or Credentials(), from_outside=True, for_uploads=each)
            for each in (False, True)
        ]
        self._stub, self._upload_stub = map(optimiser_pb2_grpc.OptimiserServiceStub, self._channels)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def close(self) -> None:
        for channel in self._channels:
            channel.close()

    def _stub_for(self, request: Message) -> optimiser_pb2_grpc.OptimiserServiceStub:
        return self._upload_stub if request.ByteSize() > _UPLOAD_BYTES else self._stub

    def submit(
        self,
        case: case_pb2.Case,
        options: results_pb2.SearchOptions | None = None,
        *,
        request_id: str | None = None,
    ) -> optimiser_pb2.Job:
        """Start a search. A `request_id` that was used before gives that same job."""
        request = optimiser_pb2.SubmitJobRequest(
            case=case, options=options, request_id=request_id or str(uuid.uuid4())
        )
        return _reply(self._stub_for(request).SubmitJob, request).job

    def job(self, job_id: str) -> optimiser_pb2.Job:
        request = optimiser_pb2.GetJobRequest(job_id=job_id)
        return _reply(self._stub.GetJob, request).job

    def case(self, job_id: str) -> case_pb2.Case:
        """The case that a job was given."""
        request = optimiser_pb2.GetJobRequest(
            job_id=job_id, include_case=True, case_revision=NEWEST_REVISION
        )
        return _reply(self._stub.GetJob, request).case

    def jobs(self) -> Iterator[optimiser_pb2.Job]:
        """Every job, newest first."""
        request = optimiser_pb2.ListJobsRequest()
        while True:
            page = _reply(self._stub.ListJobs, request)
            yield from page.jobs
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def watch(self, job_id: str, *, patience_seconds: float = 120) -> Iterator[optimiser_pb2.Job]:
        """The job as it changes, until it ends. Rides out a break of `patience_seconds`."""
        broken_since = None
        while True:
            try:
                stream = self._stub.WatchJob(optimiser_pb2.WatchJobRequest(job_id=job_id))
                with _translated_errors(), _cancelling(stream):
                    for reply in stream:
                        broken_since = None
                        yield reply.job
                        if has_ended(reply.job):
                            return
            except ServiceError as error:
                broken_since = broken_since or time.monotonic()
                is_overdue = time.monotonic() - broken_since > patience_seconds
                if error.code != grpc.StatusCode.UNAVAILABLE or is_overdue:
                    raise
            time.sleep(_RESUME_PAUSE_SECONDS)

    def wait(self, job_id: str) -> optimiser_pb2.Job:
        """The job once it has ended."""
        return next(job for job in self.watch(job_id) if has_ended(job))

    def cancel(self, job_id: str) -> optimiser_pb2.Job:
        request = optimiser_pb2.CancelJobRequest(job_id=job_id)
        return _reply(self._stub.CancelJob, request).job

    def delete(self, job_id: str) -> None:
        request = optimiser_pb2.DeleteJobRequest(job_id=job_id)
        _reply(self._stub.DeleteJob, request)

    def designs(
        self, job_id: str, *, names: Sequence[str] = (), include_rosters: bool = False
    ) -> list[results_pb2.DesignResult]:
        """A job's front, cheapest first, or those of its designs that `names` lists."""
        request = optimiser_pb2.ListDesignsRequest(
            job_id=job_id, names=names, include_rosters=include_rosters
        )
        designs: list[results_pb2.DesignResult] = []
        while True:
            page = _reply(self._stub.ListDesigns, request)
            designs += page.designs
            if not page.next_page_token:
                return designs
            request.page_token = page.next_page_token

    def evaluate(
        self,
        case: case_pb2.Case,
        *,
        method: case_pb2.Method.ValueType = case_pb2.METHOD_STANDARD,
        reliability_only: bool = False,
        include_curves: bool = False,
        include_rosters: bool = False,
        names: Sequence[str] = (),
    ) -> list[results_pb2.DesignResult]:
        """The figures of the case's own designs, or of those that `names` lists, in their order."""
        request = optimiser_pb2.EvaluateDesignsRequest(
            case=case,
            method=method,
            reliability_only=reliability_only,
            include_curves=include_curves,
            include_rosters=include_rosters,
            names=names,
        )
        replies = _replies(self._stub_for(request).EvaluateDesigns, request)
        # A server of the first release passes over `names`.
        return [each.design for each in replies if not names or each.design.name in names]

    def check(
        self, case: case_pb2.Case, *, method: case_pb2.Method.ValueType = case_pb2.METHOD_STANDARD
    ) -> list[results_pb2.Finding]:
        """Doubts about a valid case's figures, as `sisctl validate` has them."""
        request = optimiser_pb2.CheckCaseRequest(case=case, method=method)
        return list(_reply(self._stub_for(request).CheckCase, request).findings)

    def advise(
        self,
        source: str | case_pb2.Case,
        *,
        method: case_pb2.Method.ValueType = case_pb2.METHOD_UNSPECIFIED,
        design: str = "",
        among: Sequence[str] = (),
        include_margins: bool = False,
        include_comparisons: bool = False,
        include_requirements: bool = False,
        include_details: bool = False,
    ) -> advice_pb2.Advice:
        """Advice on the front of the job with the id `source`, or on the designs of that case."""
        request = optimiser_pb2.AdviseRequest(
            method=method,
            design=design,
            among=among,
            include_margins=include_margins,
            include_comparisons=include_comparisons,
            include_requirements=include_requirements,
            include_details=include_details,
        )
        if isinstance(source, str):
            request.job_id = source
        else:
            request.case.CopyFrom(source)
        advice = advice_pb2.Advice()
        for reply in _replies(self._stub_for(request).Advise, request):
            advice.MergeFrom(reply.advice)
        return advice

    def roster(self, case: case_pb2.Case, source: str | Sequence[int]) -> scheduling_pb2.Roster:
        """The roster of the case's design named `source`, or for `source` crews in each week."""
        return self.plan_roster(case, source).roster

    def plan_roster(
        self, case: case_pb2.Case, source: str | Sequence[int]
    ) -> optimiser_pb2.PlanRosterResponse:
        """As `roster`, with the design's calendar of work and hired crews where it has one."""
        request = optimiser_pb2.PlanRosterRequest(case=case)
        if isinstance(source, str):
            request.design = source
        else:
            request.demand.CopyFrom(scheduling_pb2.CrewDemand(crews=source))
        return _reply(self._stub_for(request).PlanRoster, request, _SOLVE_SECONDS)


def _reply(
    method: "grpc.UnaryUnaryMultiCallable[Request, Reply]",
    request: Request,
    seconds: float = _CALL_SECONDS,
) -> Reply:
    with _translated_errors():
        return repeated(lambda: method(request, timeout=seconds))


def _replies(
    method: "grpc.UnaryStreamMultiCallable[Request, Reply]", request: Request
) -> list[Reply]:
    def read() -> list[Reply]:
        stream = method(request, timeout=_SOLVE_SECONDS)
        with _cancelling(stream):
            return list(stream)

    with _translated_errors():
        return repeated(read)


@contextlib.contextmanager
def _translated_errors() -> Iterator[None]:
    try:
        yield
    except grpc.RpcError as error:
        if error.code() == grpc.StatusCode.INVALID_ARGUMENT:
            raise invalid_input(error) from None
        raise ServiceError(error.code(), error.details() or error.code().name) from None


@contextlib.contextmanager
def _cancelling(stream: grpc.RpcContext) -> Iterator[None]:
    try:
        yield
    finally:
        stream.cancel()
