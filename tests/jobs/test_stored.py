"""A job as format 1 stored it. The files in format-1*/ are never regenerated."""

import json
from pathlib import Path

import grpc
import pytest

from sisopt.client import ServiceError
from sisopt.stored.v1.jobs_pb2 import JobRecord
from sisopt.v1.optimiser_pb2 import GetJobRequest
from tests.support.api import call
from tests.support.jobs import on_nats, small_case

SAMPLE = Path(__file__).parent / "format-1"
RECORD = (SAMPLE / "record.binpb").read_bytes()


def holds(now, then):
    """Whether every key and value of an earlier document is still there."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


def store(stack, record_bytes, sample=SAMPLE):
    record = JobRecord.FromString(record_bytes)

    async def put(js):
        objects = await js.object_store("SISOPT_JOB_DATA")
        await objects.put(record.input_object, (sample / "input.binpb").read_bytes())
        await objects.put(record.result_object, (sample / "result.binpb").read_bytes())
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


def test_a_stored_job_gets_the_findings_and_figures_of_a_new_one(stack, client):
    job = store(stack, RECORD)
    again = client.wait(client.submit(client.case(job)).id)
    assert client.job(job).summary.findings == again.summary.findings != []
    for old, new in zip(client.designs(job), client.designs(again.id), strict=True):
        # The first release had none of these.
        later = "near-limit", "crew-oversupply", "leaner-rotation"
        assert list(old.findings) == [f for f in new.findings if f.code not in later] != []
        assert old.planned_stops_per_year == new.planned_stops_per_year > 0
        assert {each.test_interval_hours for each in old.subsystems} == {old.test_interval_hours}


def test_a_stored_job_without_designs_opens_whole(stack, client, sisctl):
    sample = SAMPLE.with_name("format-1-infeasible")
    job = store(stack, (sample / "record.binpb").read_bytes(), sample)
    then = json.loads((sample / "watch.json").read_text())
    assert holds(json.loads(sisctl("watch", job, "--json").stdout), then)
    (listed,) = (each for each in client.jobs() if each.id == job)
    found = {(each.code, each.subject) for each in listed.summary.infeasibility.nearest.findings}
    assert "thin-margin" in dict(found)
    assert ("limit-exceeded", "limits.max_downtime_hours") in found
    assert "note" not in dict(found)


def test_a_job_with_later_keys_is_kept_from_older_clients_and_optimisers(stack, client):
    case = small_case()
    case.functions[0].production_loss = 0.5
    job = client.cancel(client.submit(case).id).id
    assert client.case(job) == case
    with stack["optimiser"].channel() as channel, pytest.raises(grpc.RpcError) as refusal:
        call(channel, "GetJob", GetJobRequest(job_id=job, include_case=True))
    assert refusal.value.code() == grpc.StatusCode.FAILED_PRECONDITION
    assert "upgrade the client" in refusal.value.details()

    async def stored_format(js):
        entry = await (await js.key_value("SISOPT_JOBS")).get(job)
        return JobRecord.FromString(entry.value).format

    assert on_nats(stack, stored_format) == 2


def test_a_later_format_is_listed_but_not_misread(stack, client):
    record = JobRecord.FromString(RECORD)
    record.format, record.job.id = 3, "f" * 12
    job = store(stack, record.SerializeToString())
    assert job in [each.id for each in client.jobs()]
    for method in (client.job, client.cancel, client.delete):
        with pytest.raises(ServiceError, match=r"format 3.*upgrade") as refusal:
            method(job)
        assert refusal.value.code == grpc.StatusCode.FAILED_PRECONDITION
