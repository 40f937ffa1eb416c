"""The gRPC face of the reliability service."""

import asyncio
import threading
import time
from collections.abc import Callable
from typing import TypeVar

import grpc

from sisopt.runtime.refusals import RefusalError
from sisopt.v1 import reliability_pb2 as messages
from sisopt.v1 import reliability_pb2_grpc
from sisopt_reliability import evaluation
from sisopt_reliability.arrays import Checkpoint

MAX_CPU_SECONDS = 120.0

Request = TypeVar("Request")
Reply = TypeVar("Reply")


class ReliabilityServicer(reliability_pb2_grpc.ReliabilityServiceServicer):
    def __init__(self, max_cpu_seconds: float = MAX_CPU_SECONDS) -> None:
        self._max_cpu_seconds = max_cpu_seconds

    async def EvaluateSubsystems(
        self, request: messages.EvaluateSubsystemsRequest, context: object
    ) -> messages.EvaluateSubsystemsResponse:
        return await self._bounded(evaluation.evaluate_subsystems, request)

    async def EvaluatePlantStops(
        self, request: messages.EvaluatePlantStopsRequest, context: object
    ) -> messages.EvaluatePlantStopsResponse:
        return await asyncio.to_thread(evaluation.evaluate_plant_stops, request)

    async def EvaluateSystems(
        self, request: messages.EvaluateSystemsRequest, context: object
    ) -> messages.EvaluateSystemsResponse:
        return await self._bounded(evaluation.evaluate_systems, request)

    async def _bounded(
        self, work: Callable[[Request, Checkpoint], Reply], request: Request
    ) -> Reply:
        """Run `work` in a thread until it is done, the call ends or its CPU time is spent."""
        ended = threading.Event()

        def run() -> Reply:
            allowed_until = time.thread_time() + self._max_cpu_seconds

            def checkpoint() -> None:
                if ended.is_set():
                    raise RefusalError(grpc.StatusCode.CANCELLED, "the call has ended")
                if time.thread_time() > allowed_until:
                    raise RefusalError(
                        grpc.StatusCode.RESOURCE_EXHAUSTED,
                        f"the request needs more than {self._max_cpu_seconds:g} s of computing; "
                        "ask for fewer subsystems or curves at once, or use fewer channels or "
                        "partial tests",
                    )

            return work(request, checkpoint)

        try:
            return await asyncio.to_thread(run)
        finally:
            ended.set()
