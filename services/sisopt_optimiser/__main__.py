"""Runs the optimiser service."""

import asyncio
import contextlib
from collections.abc import AsyncIterator

from sisopt.runtime import bus
from sisopt.runtime.rpc import WORKERS
from sisopt.runtime.serving import Runtime, run_service
from sisopt.v1 import optimiser_pb2, optimiser_pb2_grpc
from sisopt_optimiser.backends import Backends
from sisopt_optimiser.jobs.events import Events
from sisopt_optimiser.jobs.job_queue import JobQueue
from sisopt_optimiser.jobs.registry import JobRegistry
from sisopt_optimiser.jobs.repair import Repair
from sisopt_optimiser.jobs.runner import JobRunner
from sisopt_optimiser.jobs.store import JobStore
from sisopt_optimiser.neighbours import Neighbours
from sisopt_optimiser.servicer import OptimiserServicer

DEFAULT_PORT = 50051


@contextlib.asynccontextmanager
async def _build(runtime: Runtime) -> AsyncIterator[None]:
    settings = runtime.settings
    async with bus.connected(runtime, "optimiser") as connection:
        store = await JobStore.open(connection)
        queue = await JobQueue.open(connection.jetstream(), settings)
        events = Events(connection)
        await events.declare()
        repair = Repair(connection, store, queue, events)
        await repair.check_all()
        neighbours = Neighbours(settings)
        runtime.ready_unless(queue.obstacle)
        runtime.ready_unless(neighbours.obstacle)
        runtime.serving_unless(WORKERS, lambda: neighbours.lack_workers)
        registry = JobRegistry(store, queue, events, repair)
        runtime.add(
            optimiser_pb2_grpc.add_OptimiserServiceServicer_to_server,
            OptimiserServicer(
                registry, Backends.connect(settings), neighbours, connection, runtime.stopping
            ),
            optimiser_pb2.DESCRIPTOR,
        )
        runner = JobRunner(
            store.patient(), queue, events, settings.max_running_jobs, neighbours.are_ready
        )

        async def work_until_stopping() -> None:
            # A fault in any of these ends the process, so that it is restarted and not stuck.
            async with asyncio.TaskGroup() as group:
                tasks = [
                    group.create_task(each.run()) for each in (neighbours, queue, runner, repair)
                ]
                await runtime.stopping.wait()
                for task in tasks:
                    task.cancel()

        async with runtime.alongside(work_until_stopping()):
            yield


def main() -> None:
    run_service("optimiser", DEFAULT_PORT, _build)


if __name__ == "__main__":
    main()
