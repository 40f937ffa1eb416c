"""OptimiserService: checks requests and passes them to the job desk or to an evaluation."""

import asyncio
import contextlib
import functools
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import grpc

from sisopt.bus import BUS_ERRORS
from sisopt.case.rules import Purpose, check_case
from sisopt.jobs import has_ended
from sisopt.refusals import RefusalError, invalid_input
from sisopt.v1 import case_pb2, optimiser_pb2_grpc
from sisopt.v1 import optimiser_pb2 as pb
from sisopt.violations import Checks
from sisopt_optimiser.backends import Backends
from sisopt_optimiser.evaluation import evaluate_designs, plan_roster
from sisopt_optimiser.jobs.desk import JobDesk
from sisopt_optimiser.neighbours import Neighbours
from sisopt_optimiser.paging import page_of_designs, page_of_jobs
from sisopt_optimiser.search.options import check_options

_MAX_REQUEST_ID_LENGTH = 200
_STORE_SECONDS = 25
_WATCH_POLL_SECONDS = 0.1
_AWAY_SECONDS = 30
"""How long an evaluation waits for a service that is not ready."""
_EVALUATIONS = 32

T = TypeVar("T")


class OptimiserServicer(optimiser_pb2_grpc.OptimiserServiceServicer):
    def __init__(
        self, desk: JobDesk, backends: Backends, neighbours: Neighbours, stopping: asyncio.Event
    ) -> None:
        self._desk = desk
        self._backends = backends
        self._neighbours = neighbours
        self._stopping = stopping
        # Evaluations mostly wait, and must not use up the threads that other calls need.
        self._evaluations = ThreadPoolExecutor(_EVALUATIONS)

    async def SubmitJob(self, request: pb.SubmitJobRequest, _: object) -> pb.SubmitJobResponse:
        checks = await _checked(request.case, Purpose.SEARCH, request.options.method)
        checks.require(
            len(request.request_id) <= _MAX_REQUEST_ID_LENGTH,
            "request_id",
            f"is longer than {_MAX_REQUEST_ID_LENGTH} characters",
        )
        checks.raise_if_any()
        check_options(checks, request.case, request.options)
        checks.raise_if_any()
        async with _store_at_hand():
            job = await self._desk.submit(request.case, request.options, request.request_id)
        return pb.SubmitJobResponse(job=job)

    async def GetJob(self, request: pb.GetJobRequest, _: object) -> pb.GetJobResponse:
        async with _store_at_hand():
            record = await self._desk.record(request.job_id)
            case = await self._desk.case(record) if request.include_case else None
        return pb.GetJobResponse(job=record.job, case=case)

    async def ListJobs(self, request: pb.ListJobsRequest, _: object) -> pb.ListJobsResponse:
        async with _store_at_hand():
            return page_of_jobs(await self._desk.jobs(), request)

    async def WatchJob(
        self, request: pb.WatchJobRequest, _: object
    ) -> AsyncIterator[pb.WatchJobResponse]:
        # Reading the latest record each time means that nothing piles up behind a slow watcher.
        sent = None
        while not self._stopping.is_set():
            async with _store_at_hand():
                job = (await self._desk.record(request.job_id)).job
            if job != sent:
                yield pb.WatchJobResponse(job=job)
                sent = job
            if has_ended(job):
                return
            await asyncio.sleep(_WATCH_POLL_SECONDS)
        raise RefusalError(grpc.StatusCode.UNAVAILABLE, "this optimiser is stopping; call again")

    async def CancelJob(self, request: pb.CancelJobRequest, _: object) -> pb.CancelJobResponse:
        async with _store_at_hand():
            return pb.CancelJobResponse(job=await self._desk.cancel(request.job_id))

    async def DeleteJob(self, request: pb.DeleteJobRequest, _: object) -> pb.DeleteJobResponse:
        async with _store_at_hand():
            await self._desk.delete(request.job_id)
        return pb.DeleteJobResponse()

    async def ListDesigns(
        self, request: pb.ListDesignsRequest, _: object
    ) -> pb.ListDesignsResponse:
        async with _store_at_hand():
            result = await self._desk.result(request.job_id)
        return await asyncio.to_thread(page_of_designs, result, request)

    async def EvaluateDesigns(
        self, request: pb.EvaluateDesignsRequest, _: object
    ) -> AsyncIterator[pb.EvaluateDesignsResponse]:
        (await _checked(request.case, Purpose.EVALUATE, request.method)).raise_if_any()
        evaluate = functools.partial(
            evaluate_designs,
            request.case,
            request.case.designs,
            method=request.method,
            reliability_only=request.reliability_only,
            include_curves=request.include_curves,
            include_rosters=request.include_rosters,
        )
        for design in await self._through_services(evaluate):
            yield pb.EvaluateDesignsResponse(design=design)

    async def PlanRoster(self, request: pb.PlanRosterRequest, _: object) -> pb.PlanRosterResponse:
        checks = await _checked(request.case, Purpose.ROSTER, case_pb2.METHOD_STANDARD)
        checks.require(request.HasField("source"), "design", "give either a design or a demand")
        checks.raise_if_any()
        source = request.design if request.HasField("design") else request.demand.crews
        plan = functools.partial(plan_roster, request.case, source)
        return pb.PlanRosterResponse(roster=await self._through_services(plan))

    async def _through_services(self, work: Callable[[Backends], T]) -> T:
        """Run blocking `work`, and end its calls if the caller leaves or a service stays away."""
        scope = self._backends.scoped()
        running = asyncio.get_running_loop().run_in_executor(self._evaluations, work, scope)
        try:
            while not (await asyncio.wait([running], timeout=1))[0]:
                if away := self._neighbours.away_for(_AWAY_SECONDS):
                    message = f"the {away[0]} service is not ready"
                    raise RefusalError(grpc.StatusCode.UNAVAILABLE, message)
            return running.result()
        except grpc.RpcError as error:
            if error.code() == grpc.StatusCode.INVALID_ARGUMENT:
                raise invalid_input(error) from None
            is_ours = error.code() == grpc.StatusCode.UNAUTHENTICATED
            code = grpc.StatusCode.INTERNAL if is_ours else error.code()
            raise RefusalError(code, f"a service behind it says: {error.details()}") from None
        finally:
            running.cancel()
            scope.cancel()


async def _checked(
    case: case_pb2.Case, purpose: Purpose, method: case_pb2.Method.ValueType
) -> Checks:
    checks = Checks()
    for violation in await asyncio.to_thread(check_case, case, purpose, method):
        checks.at("case").fail(violation.field, violation.description)
    # A field from a later version could matter to safety, so it is never ignored.
    size = case.ByteSize()
    case.DiscardUnknownFields()
    checks.require(case.ByteSize() == size, "case", "has fields that this server does not know")
    return checks


@contextlib.asynccontextmanager
async def _store_at_hand() -> AsyncIterator[None]:
    try:
        async with asyncio.timeout(_STORE_SECONDS):
            yield
    except BUS_ERRORS as error:
        cause = str(error) or "no answer"
        raise RefusalError(grpc.StatusCode.UNAVAILABLE, f"NATS is not usable: {cause}") from None
