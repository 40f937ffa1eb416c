"""The gRPC face of the scheduling service."""

import asyncio
import contextlib
import zlib
from collections.abc import AsyncGenerator, AsyncIterator

import grpc
import structlog
from prometheus_client import Counter

from sisopt.model.workforce import Workforce
from sisopt.runtime.refusals import RefusalError
from sisopt.stored.v1 import rosters_pb2, tasks_pb2, tasks_pb2_grpc
from sisopt.v1 import scheduling_pb2, scheduling_pb2_grpc
from sisopt.wire.codec import read
from sisopt_scheduling import requests, roster_tasks
from sisopt_scheduling.calendar import tasks as calendar_tasks
from sisopt_scheduling.demand import MOST_CREWS, weekly_crews
from sisopt_scheduling.dispatch import Dispatcher
from sisopt_scheduling.jetstream import Lane
from sisopt_scheduling.programme import tasks as programme_tasks
from sisopt_scheduling.records import MISSING_PART, unpack

_ANSWERS = Counter("sisopt_roster_answers", "Rosters returned to callers", ["source"])


class Scheduling(scheduling_pb2_grpc.SchedulingServiceServicer):
    def __init__(self, dispatcher: Dispatcher) -> None:
        self._dispatcher = dispatcher

    async def ComputeDemands(
        self, request: scheduling_pb2.ComputeDemandsRequest, context: object
    ) -> scheduling_pb2.ComputeDemandsResponse:
        return await asyncio.to_thread(compute_demands, request)

    async def BoundRosters(
        self, request: scheduling_pb2.BoundRostersRequest, context: object
    ) -> scheduling_pb2.BoundRostersResponse:
        return await asyncio.to_thread(bound_rosters, request)

    async def SolveRosters(
        self, request: scheduling_pb2.SolveRostersRequest, context: object
    ) -> AsyncIterator[scheduling_pb2.SolveRostersResponse]:
        tasks = await asyncio.to_thread(roster_tasks.tasks_of, request, _job())
        answers = _answers(self._dispatcher, tasks, "demands", _lane(request.background))
        async with contextlib.aclosing(answers):
            async for index, outcome, cached in answers:
                roster = rosters_pb2.RosterOutcome.FromString(outcome).roster
                _ANSWERS.labels("cache" if cached else "worker").inc()
                yield scheduling_pb2.SolveRostersResponse(index=index, roster=roster, cached=cached)

    async def PlanCalendars(
        self, request: scheduling_pb2.PlanCalendarsRequest, context: object
    ) -> AsyncIterator[scheduling_pb2.PlanCalendarsResponse]:
        tasks = await asyncio.to_thread(calendar_tasks.tasks_of, request, _job())
        answers = _answers(self._dispatcher, tasks, "plans", _lane(request.background))
        async with contextlib.aclosing(answers):
            async for index, record, _ in answers:
                outcome = tasks_pb2.CalendarOutcome.FromString(record)
                yield scheduling_pb2.PlanCalendarsResponse(
                    index=index, calendar=outcome.calendar, roster=outcome.roster
                )


class Programmes(tasks_pb2_grpc.ProgrammeServiceServicer):
    def __init__(self, dispatcher: Dispatcher) -> None:
        self._dispatcher = dispatcher

    async def StoreProgrammePart(
        self, request: tasks_pb2.StoreProgrammePartRequest, context: object
    ) -> tasks_pb2.StoreProgrammePartResponse:
        key = programme_tasks.part_key(request)
        await self._dispatcher.keep(key, request.part)
        return tasks_pb2.StoreProgrammePartResponse(key=key)

    async def SolveProgrammes(
        self, request: tasks_pb2.SolveProgrammesRequest, context: object
    ) -> AsyncIterator[tasks_pb2.SolveProgrammesResponse]:
        tasks = programme_tasks.tasks_of(request, _job())
        answers = _answers(self._dispatcher, tasks, "tasks", Lane.BACKGROUND)
        async with contextlib.aclosing(answers):
            async for index, record, _ in answers:
                outcome = tasks_pb2.ProgrammeOutcome.FromString(record)
                yield tasks_pb2.SolveProgrammesResponse(index=index, outcome=outcome)


async def _answers(
    dispatcher: Dispatcher, tasks: list[tuple[str, bytes]], field: str, lane: Lane
) -> AsyncGenerator[tuple[int, bytes, bool], None]:
    """Each task's index, its outcome, and whether that was cached. Equal tasks run once."""
    indices: dict[str, list[int]] = {}
    for index, (key, _) in enumerate(tasks):
        indices.setdefault(key, []).append(index)
    answers = dispatcher.answers(dict(tasks), lane)
    async with contextlib.aclosing(answers):
        async for key, record, cached in answers:
            if failure := unpack(record).failure:
                is_gone = failure == MISSING_PART
                code = grpc.StatusCode.NOT_FOUND if is_gone else grpc.StatusCode.INTERNAL
                reason = f"{field}[{indices[key][0]}] could not be solved: {failure}"
                raise RefusalError(code, reason)
            for index in indices[key]:
                yield index, zlib.decompress(record), cached


def compute_demands(
    request: scheduling_pb2.ComputeDemandsRequest,
) -> scheduling_pb2.ComputeDemandsResponse:
    plans = requests.checked_plans(request)
    workforce = read(Workforce, request.workforce)
    response = scheduling_pb2.ComputeDemandsResponse()
    for loads in plans:
        response.demands.add(crews=weekly_crews(loads, workforce).tolist())
    return response


def bound_rosters(
    request: scheduling_pb2.BoundRostersRequest,
) -> scheduling_pb2.BoundRostersResponse:
    # This brings SciPy, which only a search needs.
    from sisopt_scheduling.solver.bounds import quick_bounds

    demands = requests.checked_demands(request, 2 * MOST_CREWS)
    response = scheduling_pb2.BoundRostersResponse()
    for cost, staff, reason in quick_bounds(requests.read_terms(request), demands):
        response.bounds.add(cost=cost, staff=min(staff, 2**32 - 1), infeasible_reason=reason)
    return response


def _job() -> str:
    return str(structlog.contextvars.get_contextvars().get("job_id", ""))


def _lane(is_background: bool) -> Lane:
    return Lane.BACKGROUND if is_background else Lane.INTERACTIVE
