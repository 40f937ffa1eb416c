"""OptimiserService: checks requests, and passes them to the jobs, an evaluation or the adviser."""

import asyncio
import functools
from collections.abc import AsyncIterator, Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import grpc

from sisopt.model.advice import Advice, AdviceRequest
from sisopt.model.case import Case
from sisopt.model.design import Design
from sisopt.model.findings import Code, finding
from sisopt.model.search import SearchOptions, SearchResult
from sisopt.runtime.bus import answer_within
from sisopt.runtime.connection import Connection
from sisopt.runtime.refusals import RefusalError, invalid_input
from sisopt.v1 import advice_pb2, case_pb2, optimiser_pb2_grpc
from sisopt.v1 import optimiser_pb2 as pb
from sisopt.validation.fields import check_enum, check_known
from sisopt.validation.plausibility import implausible_figures
from sisopt.validation.rules import Purpose, check_case
from sisopt.validation.violations import Checks
from sisopt.wire.cases import read_case
from sisopt.wire.codec import read, write
from sisopt.wire.enums import METHODS, SEARCH_KINDS, read_method
from sisopt.wire.jobs import has_ended
from sisopt.wire.results import ResultReader, design_result_message, finding_message, write_result
from sisopt.wire.revisions import revision_of
from sisopt_optimiser.advice.adviser import advise_on_case, advise_on_front
from sisopt_optimiser.backends import Backends
from sisopt_optimiser.evaluation.designs import evaluate_designs
from sisopt_optimiser.evaluation.rosters import plan_roster
from sisopt_optimiser.jobs.registry import JobRegistry
from sisopt_optimiser.neighbours import Neighbours
from sisopt_optimiser.paging import page_of_designs, page_of_jobs
from sisopt_optimiser.search.request import check_search

_MAX_REQUEST_ID_LENGTH = 200
_STORE_SECONDS = 25
_WATCH_POLL_SECONDS = 0.1
_AWAY_SECONDS = 30
"""How long an evaluation waits for a service that is not ready."""
_EVALUATIONS = 32

T = TypeVar("T")


class OptimiserServicer(optimiser_pb2_grpc.OptimiserServiceServicer):
    def __init__(
        self,
        jobs: JobRegistry,
        backends: Backends,
        neighbours: Neighbours,
        connection: Connection,
        stopping: asyncio.Event,
    ) -> None:
        self._jobs = jobs
        self._backends = backends
        self._neighbours = neighbours
        self._store_at_hand = functools.partial(answer_within, _STORE_SECONDS, connection)
        self._stopping = stopping
        # Evaluations mostly wait, and must not use up the threads that other calls need.
        self._evaluations = ThreadPoolExecutor(_EVALUATIONS)

    async def SubmitJob(self, request: pb.SubmitJobRequest, _: object) -> pb.SubmitJobResponse:
        options = request.options
        checks = await _checked(request.case, Purpose.SEARCH, options.method)
        checks.require(
            len(request.request_id) <= _MAX_REQUEST_ID_LENGTH,
            "request_id",
            f"is longer than {_MAX_REQUEST_ID_LENGTH} characters",
        )
        check_enum(checks.at("options"), "search", options.search, SEARCH_KINDS, optional=True)
        checks.raise_if_any()
        case = await asyncio.to_thread(read_case, request.case, searched=True)
        await asyncio.to_thread(check_search, case, read(SearchOptions, options))
        async with self._store_at_hand():
            job = await self._jobs.submit(request.case, options, request.request_id)
        return pb.SubmitJobResponse(job=job)

    async def GetJob(self, request: pb.GetJobRequest, _: object) -> pb.GetJobResponse:
        async with self._store_at_hand():
            record = await self._jobs.record(request.job_id)
            case = await self._jobs.case(record) if request.include_case else None
        if case and revision_of(case, searched=True) > max(1, request.case_revision):
            raise RefusalError(
                grpc.StatusCode.FAILED_PRECONDITION,
                f"the case of job {record.job.id} uses keys that this client does not know, so it "
                "would describe the wrong plant; upgrade the client (GetJobRequest.case_revision)",
            )
        return pb.GetJobResponse(job=record.job, case=case)

    async def ListJobs(self, request: pb.ListJobsRequest, _: object) -> pb.ListJobsResponse:
        async with self._store_at_hand():
            return page_of_jobs(await self._jobs.jobs(), request)

    async def WatchJob(
        self, request: pb.WatchJobRequest, _: object
    ) -> AsyncIterator[pb.WatchJobResponse]:
        # Reading the latest record each time means that nothing piles up behind a slow watcher.
        sent = None
        while not self._stopping.is_set():
            async with self._store_at_hand():
                job = (await self._jobs.record(request.job_id)).job
            if job != sent:
                yield pb.WatchJobResponse(job=job)
                sent = job
            if has_ended(job):
                return
            await asyncio.sleep(_WATCH_POLL_SECONDS)
        raise RefusalError(grpc.StatusCode.UNAVAILABLE, "this optimiser is stopping; call again")

    async def CancelJob(self, request: pb.CancelJobRequest, _: object) -> pb.CancelJobResponse:
        async with self._store_at_hand():
            return pb.CancelJobResponse(job=await self._jobs.cancel(request.job_id))

    async def DeleteJob(self, request: pb.DeleteJobRequest, _: object) -> pb.DeleteJobResponse:
        async with self._store_at_hand():
            await self._jobs.delete(request.job_id)
        return pb.DeleteJobResponse()

    async def ListDesigns(
        self, request: pb.ListDesignsRequest, _: object
    ) -> pb.ListDesignsResponse:
        async with self._store_at_hand():
            result = await self._jobs.result(request.job_id)
        return await asyncio.to_thread(page_of_designs, result, request)

    async def EvaluateDesigns(
        self, request: pb.EvaluateDesignsRequest, _: object
    ) -> AsyncIterator[pb.EvaluateDesignsResponse]:
        (await _checked(request.case, Purpose.EVALUATE, request.method)).raise_if_any()
        case = await asyncio.to_thread(read_case, request.case)
        evaluate = functools.partial(
            evaluate_designs,
            case,
            _designs_named(case, request.names),
            method=read_method(request.method),
            reliability_only=request.reliability_only,
            include_curves=request.include_curves,
            include_rosters=request.include_rosters,
        )
        for design in await self._through_services(evaluate):
            yield pb.EvaluateDesignsResponse(design=design_result_message(design))

    async def PlanRoster(self, request: pb.PlanRosterRequest, _: object) -> pb.PlanRosterResponse:
        checks = await _checked(request.case, Purpose.ROSTER, case_pb2.METHOD_STANDARD)
        checks.require(request.HasField("source"), "design", "give either a design or a demand")
        checks.raise_if_any()
        case = await asyncio.to_thread(read_case, request.case)
        source = request.design if request.HasField("design") else tuple(request.demand.crews)
        crews = await self._through_services(functools.partial(plan_roster, case, source))
        return write(pb.PlanRosterResponse, crews)

    async def CheckCase(self, request: pb.CheckCaseRequest, _: object) -> pb.CheckCaseResponse:
        (await _checked(request.case, Purpose.VALIDATE, request.method)).raise_if_any()
        doubts = await asyncio.to_thread(implausible_figures, request.case)
        findings = (finding(Code.IMPLAUSIBLE_INPUT, v.field, v.description) for v in doubts)
        return pb.CheckCaseResponse(findings=map(finding_message, findings))

    async def Advise(
        self, request: pb.AdviseRequest, _: object
    ) -> AsyncIterator[pb.AdviseResponse]:
        checks = Checks()
        checks.require(request.HasField("source"), "job_id", "give either a job_id or a case")
        check_enum(checks, "method", request.method, METHODS, optional=True)
        checks.raise_if_any()
        wanted = read(AdviceRequest, request)
        if request.HasField("case"):
            (await _checked(request.case, Purpose.EVALUATE, request.method)).raise_if_any()
            case, method = read_case(request.case), read_method(request.method)
            advice = await self._through_services(
                functools.partial(advise_on_case, case, method, wanted)
            )
        else:
            advice = await self._advice_on_job(request.job_id, wanted)
        for part in _in_parts(await asyncio.to_thread(write_result, advice_pb2.Advice, advice)):
            yield pb.AdviseResponse(advice=part)

    async def _advice_on_job(self, job_id: str, wanted: AdviceRequest) -> Advice:
        async with self._store_at_hand():
            record = await self._jobs.record(job_id)
            stored, message = await self._jobs.result(job_id), await self._jobs.case(record)
        if not stored.designs:
            raise RefusalError(grpc.StatusCode.FAILED_PRECONDITION, f"job {job_id} found no design")

        def advise(backends: Backends) -> Advice:
            case = read_case(message, searched=True)
            result = ResultReader(case).read(SearchResult, stored)
            method = read_method(record.job.options.method)
            return advise_on_front(case, method, result, wanted, backends)

        return await self._through_services(advise)

    async def _through_services(self, work: Callable[[Backends], T]) -> T:
        """Run blocking `work`, and end its calls if the caller leaves or a service stays away."""
        scope = self._backends.scoped()
        running = asyncio.get_running_loop().run_in_executor(self._evaluations, work, scope)
        try:
            while not (await asyncio.wait([running], timeout=1))[0]:
                if cause := self._neighbours.obstacle(_AWAY_SECONDS):
                    raise RefusalError(grpc.StatusCode.UNAVAILABLE, cause, has_waited=True)
            return running.result()
        except grpc.RpcError as error:
            if error.code() == grpc.StatusCode.INVALID_ARGUMENT:
                raise invalid_input(error) from None
            is_ours = error.code() == grpc.StatusCode.UNAUTHENTICATED
            code = grpc.StatusCode.INTERNAL if is_ours else error.code()
            raise RefusalError(
                code, f"a service behind it says: {error.details()}", has_waited=True
            ) from None
        finally:
            running.cancel()
            scope.cancel()


async def _checked(
    case: case_pb2.Case, purpose: Purpose, method: case_pb2.Method.ValueType
) -> Checks:
    checks = Checks()
    for violation in await asyncio.to_thread(check_case, case, purpose, method):
        checks.at("case").fail(violation.field, violation.description)
    return checks


def _designs_named(case: Case, names: Sequence[str]) -> list[Design]:
    checks, known = Checks(), [design.name for design in case.designs]
    if checks.count("names", names):
        for index, name in enumerate(names):
            check_known(checks, f"names[{index}]", name, known, "design")
    checks.raise_if_any()
    return [design for design in case.designs if not names or design.name in names]


def _in_parts(advice: advice_pb2.Advice) -> Iterator[advice_pb2.Advice]:
    """Each design in a message of its own, so that a large plant's advice fits a caller's limit."""
    yield advice_pb2.Advice(chosen=advice.chosen)
    yield from (advice_pb2.Advice(shortlist=[each]) for each in advice.shortlist)
    yield from (advice_pb2.Advice(comparisons=[each]) for each in advice.comparisons)
    for name in ("chosen", "shortlist", "comparisons"):
        advice.ClearField(name)
    yield advice
