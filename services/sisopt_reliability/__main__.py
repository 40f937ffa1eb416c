"""The reliability service's process."""

import asyncio
import contextlib
import threading
from collections.abc import AsyncIterator, Callable
from typing import TypeVar

from sisopt.serving import Runtime, run_service
from sisopt.v1 import reliability_pb2 as messages
from sisopt.v1 import reliability_pb2_grpc
from sisopt_reliability import evaluation
from sisopt_reliability.groups import Checkpoint

DEFAULT_PORT = 50052

Request = TypeVar("Request")
Reply = TypeVar("Reply")


class ReliabilityServicer(reliability_pb2_grpc.ReliabilityServiceServicer):
    async def EvaluateSubsystems(
        self, request: messages.EvaluateSubsystemsRequest, context: object
    ) -> messages.EvaluateSubsystemsResponse:
        return await _while_wanted(evaluation.evaluate_subsystems, request)

    async def EvaluatePlantStops(
        self, request: messages.EvaluatePlantStopsRequest, context: object
    ) -> messages.EvaluatePlantStopsResponse:
        return await asyncio.to_thread(evaluation.evaluate_plant_stops, request)

    async def EvaluateSystems(
        self, request: messages.EvaluateSystemsRequest, context: object
    ) -> messages.EvaluateSystemsResponse:
        return await _while_wanted(evaluation.evaluate_systems, request)


class _AbandonedError(Exception):
    """Nobody waits for the result any more."""


async def _while_wanted(work: Callable[[Request, Checkpoint], Reply], request: Request) -> Reply:
    """Run `work` in a thread, and stop it if the call is cancelled or its deadline passes."""
    ended = threading.Event()

    def checkpoint() -> None:
        if ended.is_set():
            raise _AbandonedError

    try:
        return await asyncio.to_thread(work, request, checkpoint)
    finally:
        ended.set()


@contextlib.asynccontextmanager
async def _build(runtime: Runtime) -> AsyncIterator[None]:
    runtime.add(
        reliability_pb2_grpc.add_ReliabilityServiceServicer_to_server,
        ReliabilityServicer(),
        messages.DESCRIPTOR,
    )
    yield


def main() -> None:
    run_service("reliability", DEFAULT_PORT, _build)


if __name__ == "__main__":
    main()
