"""Runs the costing service."""

import contextlib
from collections.abc import AsyncIterator

from sisopt.runtime.serving import Runtime, run_service
from sisopt.v1 import costing_pb2, costing_pb2_grpc
from sisopt_costing.servicer import CostingServicer

DEFAULT_PORT = 50054


@contextlib.asynccontextmanager
async def _build(runtime: Runtime) -> AsyncIterator[None]:
    runtime.add(
        costing_pb2_grpc.add_CostingServiceServicer_to_server,
        CostingServicer(),
        costing_pb2.DESCRIPTOR,
    )
    yield


def main() -> None:
    run_service("costing", DEFAULT_PORT, _build)


if __name__ == "__main__":
    main()
