import asyncio
import itertools
import random

import pytest

from sisopt.stored.v1.jobs_pb2 import JobInput, JobRecord, JobResult
from sisopt.v1.optimiser_pb2 import JOB_STATE_RUNNING, Job
from sisopt.v1.results_pb2 import SearchSummary
from sisopt_optimiser.jobs.attempt import Attempt
from sisopt_optimiser.jobs.events import Events
from sisopt_optimiser.jobs.objects import OBJECTS, Objects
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


def test_listings_at_once_share_requests_and_miss_no_earlier_job(bus):
    async def work(connection):
        store = await JobStore.open(connection)

        async def sees_own_job(number):
            await asyncio.sleep(number / 2000)
            await store.create_record(JobRecord(job=Job(id=f"{number:012x}")))
            return f"{number:012x}" in await listed(store)

        assert all(await asyncio.gather(*map(sees_own_job, range(100))))
        sent = connection.stats["out_msgs"]
        await asyncio.gather(*(store.all() for _ in range(100)))
        return connection.stats["out_msgs"] - sent

    assert on_connection(bus, work) < 10


def test_reading_leaves_no_consumer_behind(bus):
    async def work(connection):
        store, (record,) = await stored_jobs(connection, 1)
        for _ in range(3):
            await asyncio.gather(store.all(), store.job_input(record))
        return (await connection.jetstream().account_info()).consumers

    assert on_connection(bus, work) == 0


@pytest.mark.parametrize("size", [1, 2**18, 2**18 + 1, 90_000_000])
def test_objects_of_any_size_are_those_of_nats_own_client(bus, size):
    data = random.Random(size).randbytes(size)
    # nats-py's own reading takes time with the square of the size.
    short = data[:600_000]

    async def work(connection):
        ours = (await JobStore.open(connection)).objects
        theirs = await connection.jetstream().object_store(OBJECTS)
        await ours.put("job.whole", data)
        await ours.put("job.ours", short)
        await theirs.put("job.theirs", short)
        assert await ours.get("job.whole") == data
        assert await ours.get("job.theirs") == (await theirs.get("job.ours")).data == short
        await ours.remove_job("job")
        return (await theirs.status()).size

    assert on_connection(bus, work) == 0


def test_a_write_whose_replies_are_lost_is_stored_once(bus):
    data = random.Random(1).randbytes(700_000)

    async def work(connection):
        await JobStore.open(connection)
        js = connection.jetstream()
        publish = js.publish

        async def publish_and_lose_the_reply(*arguments, **options):
            await publish(*arguments, **options)
            raise TimeoutError

        js.publish = publish_and_lose_the_reply
        objects = Objects(js, waits_for_space=False)
        await objects.put("job.case", data)
        return await objects.get("job.case"), (
            await js.stream_info(f"OBJ_{OBJECTS}")
        ).state.messages

    # Three chunks and their description.
    assert on_connection(bus, work) == (data, 4)


def test_a_summary_larger_than_nats_and_grpc_messages_reaches_the_client(stack, client):
    summary = SearchSummary(findings=[{"code": "any", "message": "m" * 1000}] * 2000)
    summary.infeasibility.nearest.name = "n" * 3_000_000

    async def work(connection):
        store = await JobStore.open(connection)
        job = Job(id="b16000000000", state=JOB_STATE_RUNNING)
        record = JobRecord(format=1, job=job, input_object=f"{job.id}.0")
        await store.create_record(record)
        await Attempt(store, Events(connection), record).succeed(JobResult(summary=summary))
        return job.id

    job = on_connection(stack, work)
    assert client.wait(job).summary == summary
    assert job in [each.id for each in client.jobs()]
    client.delete(job)
