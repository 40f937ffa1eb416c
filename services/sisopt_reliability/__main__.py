"""The reliability service's process."""

import contextlib
from collections.abc import AsyncIterator

from sisopt.runtime.serving import Runtime, run_service
from sisopt.v1.reliability_pb2 import DESCRIPTOR
from sisopt.v1.reliability_pb2_grpc import add_ReliabilityServiceServicer_to_server
from sisopt_reliability.servicer import ReliabilityServicer

DEFAULT_PORT = 50052


@contextlib.asynccontextmanager
async def _build(runtime: Runtime) -> AsyncIterator[None]:
    runtime.add(add_ReliabilityServiceServicer_to_server, ReliabilityServicer(), DESCRIPTOR)
    yield


def main() -> None:
    run_service("reliability", DEFAULT_PORT, _build)


if __name__ == "__main__":
    main()
