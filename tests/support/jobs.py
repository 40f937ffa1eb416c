"""Small jobs, and ways to catch one at a known point."""

import asyncio
import dataclasses

from sisctl import load_case
from sisopt.runtime.connection import Connection
from sisopt.runtime.settings import Settings
from sisopt.v1 import optimiser_pb2
from sisopt.wire.jobs import has_ended
from tests.support.examples import PAPER_STARTER


def small_case(variant=0):
    """The starter case. No two variants share a roster, so a new one finds the cache cold."""
    case = load_case(PAPER_STARTER)
    case.workforce.travel_cost += variant
    return case


def large_case():
    """Of about 2 MB."""
    case = small_case()
    for number in range(4000):
        spare = case.devices.add()
        spare.CopyFrom(case.devices[0])
        spare.name, spare.vendor = f"{number:-<200}", "v" * 200
    return case


def outcome(client, job_id):
    """Everything that a job found, to the last bit."""
    job = client.wait(job_id)
    assert job.state == optimiser_pb2.JOB_STATE_SUCCEEDED, job
    designs = client.designs(job_id, include_rosters=True)
    assert designs
    return job.summary, designs


def await_phase(client, job_id, phase, attempt=1):
    for job in client.watch(job_id):
        assert not has_ended(job), job
        if job.progress.phase == phase and job.attempts >= attempt:
            return job
    raise AssertionError("the watch ended early")


def on_connection(stack, work):
    """Await `work` with a connection to the stack's NATS."""

    async def run():
        settings = Settings.from_environment().nats
        connection = Connection(dataclasses.replace(settings, urls=(stack["nats"].url,)))
        await connection.open("test")
        async with connection:
            return await work(connection)

    return asyncio.run(run())


def on_nats(stack, work):
    """Await `work` with the stack's JetStream."""
    return on_connection(stack, lambda connection: work(connection.jetstream(timeout=60)))
