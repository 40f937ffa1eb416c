import asyncio
import itertools

import pytest

from sisopt.stored.v1.jobs_pb2 import JobInput, JobRecord
from sisopt.v1.optimiser_pb2 import Job
from sisopt_optimiser.jobs.store import JobStore
from tests.support.jobs import on_connection
from tests.support.processes import nats_server

pytestmark = pytest.mark.slow


@pytest.fixture
def bus(tmp_path):
    with nats_server(tmp_path) as server:
        yield {"nats": server}


async def stored_jobs(connection, count):
    store = await JobStore.open(connection)
    records = [JobRecord(job=Job(id=f"{n:012x}"), input_object=f"{n:012x}.0") for n in range(count)]
    return store, [await store.create(record, JobInput()) for record in records]


async def listed(store):
    return sorted(record.job.id for record in await store.all())


def test_the_list_is_whole_while_its_jobs_change(bus):
    async def work(connection):
        store, records = await stored_jobs(connection, 20)

        def touch(record):
            record.job.attempts += 1

        async def keep_changing():
            for record in itertools.cycle(records):
                await store.change(record.job.id, touch)

        changing = asyncio.create_task(keep_changing())
        lengths = [len(await listed(store)) for _ in range(600)]
        changing.cancel()
        return lengths

    assert set(on_connection(bus, work)) == {20}


def test_the_list_leaves_out_deleted_jobs(bus):
    async def work(connection):
        empty = await listed(await JobStore.open(connection))
        store, records = await stored_jobs(connection, 300)
        for record in (records[0], records[-1]):
            await store.delete(record)
        return empty, await listed(store)

    assert on_connection(bus, work) == ([], [f"{n:012x}" for n in range(1, 299)])
