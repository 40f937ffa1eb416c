"""The scheduling service: crew demand, bounds, and what the workers solve."""

import contextlib
from collections.abc import AsyncIterator

from sisopt.runtime import bus
from sisopt.runtime.rpc import WORKERS
from sisopt.runtime.serving import Runtime, run_service
from sisopt.stored.v1 import tasks_pb2, tasks_pb2_grpc
from sisopt.v1 import scheduling_pb2, scheduling_pb2_grpc
from sisopt_scheduling.dispatch import Dispatcher
from sisopt_scheduling.jetstream import RosterStore
from sisopt_scheduling.servicer import Programmes, Scheduling


@contextlib.asynccontextmanager
async def _build(runtime: Runtime) -> AsyncIterator[None]:
    async with bus.connected(runtime, "scheduling") as connection:
        store = RosterStore(connection)
        dispatcher = Dispatcher(store)
        runtime.add(
            scheduling_pb2_grpc.add_SchedulingServiceServicer_to_server,
            Scheduling(dispatcher),
            scheduling_pb2.DESCRIPTOR,
        )
        runtime.add(
            tasks_pb2_grpc.add_ProgrammeServiceServicer_to_server,
            Programmes(dispatcher),
            tasks_pb2.DESCRIPTOR,
        )
        runtime.ready_unless(store.obstacle)
        runtime.serving_unless(WORKERS, dispatcher.lacks_workers)
        async with dispatcher.running():
            yield


def main() -> None:
    run_service("scheduling", 50053, _build)


if __name__ == "__main__":
    main()
