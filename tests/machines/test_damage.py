"""The end of one of the store's files is lost, as after a power cut."""

import os

import grpc
import pytest

from sisopt.client import ServiceError
from sisopt.v1 import optimiser_pb2
from tests.support.jobs import on_nats, outcome, small_case
from tests.support.processes import wait_until
from tests.support.stack import Stack

pytestmark = pytest.mark.slow

RECORDS, OBJECTS = "KV_SISOPT_JOBS", "OBJ_SISOPT_JOB_DATA"
OTHERS = ("SISOPT_JOB_QUEUE", "SISOPT_EVENTS", "SISOPT_ROSTER_TASKS", "KV_SISOPT_ROSTERS")


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("plant"), workers=1) as stack:
        yield stack


@pytest.fixture
def client(plant):
    with plant.client() as connected:
        yield connected


def finished_job(plant, client):
    job = client.submit(small_case()).id
    client.wait(job)

    async def is_settled(js):
        return not (await js.stream_info("SISOPT_JOB_QUEUE")).state.messages

    wait_until(lambda: on_nats(plant, is_settled), "its entry has left the queue")
    return job


def cut(plant, stream, pattern, count):
    for name in ("optimiser", "nats"):
        plant[name].kill()
    folder = plant.folder / "nats-store/jetstream/$G/streams" / stream
    files = [each for each in folder.glob(pattern) if each.stat().st_size]
    for newest in sorted(files, key=lambda each: each.stat().st_mtime)[-1:]:
        os.truncate(newest, max(0, newest.stat().st_size - count))
    for name in ("nats", "optimiser"):
        plant[name].start().wait_until_ready()


def purge(plant, stream, subject):
    on_nats(plant, lambda js: js.purge_stream(stream, subject=subject))


@pytest.mark.parametrize(
    ("stream", "pattern", "count"),
    [
        (RECORDS, "msgs/*.blk", 50),
        (OBJECTS, "msgs/*.blk", 5),
        *(
            pytest.param(stream, pattern, count, marks=pytest.mark.trial)
            for stream in (RECORDS, OBJECTS, *OTHERS)
            for pattern, count in (("msgs/*.blk", 1), ("msgs/*.blk", 3000))
        ),
        *(
            pytest.param(stream, "obs/*/o.dat", 3, marks=pytest.mark.trial)
            for stream in ("SISOPT_JOB_QUEUE", "SISOPT_ROSTER_TASKS")
        ),
    ],
)
def test_a_job_comes_to_the_same_result(plant, client, stream, pattern, count):
    job = finished_job(plant, client)
    found = outcome(client, job)
    cut(plant, stream, pattern, count)
    assert outcome(client, job) == found
    if stream in OTHERS:
        assert outcome(client, client.submit(small_case(count + OTHERS.index(stream) / 10)).id)


def test_a_lost_record_is_made_anew_but_a_deleted_job_stays_away(plant, client):
    lost, deleted = (client.cancel(client.submit(small_case()).id).id for _ in range(2))
    purge(plant, RECORDS, f"$KV.SISOPT_JOBS.{lost}")
    client.delete(deleted)
    plant["optimiser"].kill()
    plant["optimiser"].start().wait_until_ready()
    assert client.wait(lost).state == optimiser_pb2.JOB_STATE_SUCCEEDED
    plant["nats"].kill()
    plant["nats"].start()
    assert deleted not in [each.id for each in client.jobs()]


def test_a_job_without_its_case_is_called_damaged_and_can_be_deleted(plant, client):
    job = finished_job(plant, client)
    purge(plant, OBJECTS, f"$O.SISOPT_JOB_DATA.C.{job}.*.*")
    with pytest.raises(ServiceError, match="being run again"):
        client.designs(job)
    assert client.wait(job).attempts == 2

    purge(plant, OBJECTS, f"$O.SISOPT_JOB_DATA.C.{job}.>")
    for call in (client.designs, client.case):
        with pytest.raises(ServiceError, match=f"case of job {job} is damaged") as refusal:
            call(job)
        assert refusal.value.code == grpc.StatusCode.DATA_LOSS
    client.delete(job)
    assert job not in [each.id for each in client.jobs()]
