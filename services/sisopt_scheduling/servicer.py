"""The gRPC face of the scheduling service."""

import asyncio
import contextlib
from collections.abc import AsyncIterator

import grpc
import structlog
from prometheus_client import Counter

from sisopt.model.workforce import Workforce
from sisopt.runtime.refusals import RefusalError
from sisopt.stored.v1 import rosters_pb2
from sisopt.v1 import scheduling_pb2, scheduling_pb2_grpc
from sisopt.validation import limits
from sisopt.wire.codec import read
from sisopt_scheduling import requests
from sisopt_scheduling.demand import MOST_CREWS, weekly_crews
from sisopt_scheduling.dispatch import Dispatcher
from sisopt_scheduling.jetstream import Lane
from sisopt_scheduling.records import FORMAT, problem_keys
from sisopt_scheduling.solver.problem import CrewDemand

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
        demands, indices = await asyncio.to_thread(_distinct_problems, request)
        template = rosters_pb2.RosterTask(
            format=FORMAT,
            workforce=request.workforce,
            lifecycle=request.lifecycle,
            job=structlog.contextvars.get_contextvars().get("job_id", ""),
        )
        lane = Lane.BACKGROUND if request.background else Lane.INTERACTIVE
        answers = self._dispatcher.answers(template, demands, lane)
        async with contextlib.aclosing(answers):
            async for key, outcome, cached in answers:
                if not outcome.HasField("roster"):
                    reason = f"demands[{indices[key][0]}] could not be solved: {outcome.failure}"
                    raise RefusalError(grpc.StatusCode.INTERNAL, reason)
                _ANSWERS.labels("cache" if cached else "worker").inc(len(indices[key]))
                for index in indices[key]:
                    yield scheduling_pb2.SolveRostersResponse(
                        index=index, roster=outcome.roster, cached=cached
                    )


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


def _distinct_problems(
    request: scheduling_pb2.SolveRostersRequest,
) -> tuple[dict[str, CrewDemand], dict[str, list[int]]]:
    """By each problem's key: its demand, and its places in the request."""
    demands = list(map(tuple, requests.checked_demands(request, limits.MAX_CREWS).tolist()))
    keys = problem_keys(requests.read_terms(request), demands)
    indices: dict[str, list[int]] = {}
    for index, key in enumerate(keys):
        indices.setdefault(key, []).append(index)
    return dict(zip(keys, demands, strict=True)), indices
