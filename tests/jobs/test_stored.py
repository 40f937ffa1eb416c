"""A job as format 1 stored it. The files in format-1/ are never regenerated."""

import json
from pathlib import Path

import grpc
import pytest

from sisopt.client import ServiceError
from sisopt.stored.v1.jobs_pb2 import JobRecord
from tests.support.jobs import on_nats

SAMPLE = Path(__file__).parent / "format-1"
RECORD = (SAMPLE / "record.binpb").read_bytes()


def holds(now, then):
    """Whether every key and value of an earlier document is still there."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


def store(stack, record_bytes):
    record = JobRecord.FromString(record_bytes)

    async def put(js):
        objects = await js.object_store("SISOPT_JOB_DATA")
        await objects.put(record.input_object, (SAMPLE / "input.binpb").read_bytes())
        await objects.put(record.result_object, (SAMPLE / "result.binpb").read_bytes())
        await (await js.key_value("SISOPT_JOBS")).put(record.job.id, record_bytes)

    on_nats(stack, put)
    return record.job.id


def test_a_stored_job_opens_whole(stack, client, sisctl, tmp_path):
    job = store(stack, RECORD)
    then = json.loads((SAMPLE / "watch.json").read_text())
    assert holds(json.loads(sisctl("watch", job, "--json").stdout), then)
    staff = [len(each.roster.employees) for each in client.designs(job, include_rosters=True)]
    assert staff == [design["staff"] for design in then["designs"]]
    report = sisctl("report", job, "-o", tmp_path / "requirements.md")
    assert report.returncode == 0, report.stderr


def test_a_later_format_is_listed_but_not_misread(stack, client):
    record = JobRecord.FromString(RECORD)
    record.format, record.job.id = 2, "f" * 12
    job = store(stack, record.SerializeToString())
    assert job in [each.id for each in client.jobs()]
    for call in (client.job, client.cancel, client.delete):
        with pytest.raises(ServiceError, match=r"format 2.*upgrade") as refusal:
            call(job)
        assert refusal.value.code == grpc.StatusCode.FAILED_PRECONDITION
