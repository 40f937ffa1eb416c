import uuid
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest

from sisopt.client import InvalidInputError, ServiceError
from sisopt.stored.v1.jobs_pb2 import JobResult
from sisopt.v1 import events_pb2, optimiser_pb2, optimiser_pb2_grpc, results_pb2
from sisopt_optimiser.paging import page_of_designs
from tests.support.jobs import on_nats, outcome, small_case


@pytest.fixture(scope="module")
def finished(client):
    return client.wait(client.submit(small_case(101)).id)


@pytest.fixture(scope="module")
def stub(stack):
    with stack["optimiser"].channel() as channel:
        yield optimiser_pb2_grpc.OptimiserServiceStub(channel)


def test_a_request_id_gives_one_job_however_many_ask_at_once(client):
    request_id = "plant 7/ünit.*.>" + uuid.uuid4().hex
    case = small_case()
    with ThreadPoolExecutor(8) as pool:
        jobs = list(pool.map(lambda _: client.submit(case, request_id=request_id), range(8)))
    assert len({(job.id, job.create_time.ToNanoseconds()) for job in jobs}) == 1
    ended = client.wait(jobs[0].id)
    assert ended.state == optimiser_pb2.JOB_STATE_SUCCEEDED
    assert client.submit(case, request_id=request_id) == ended

    for other in ((small_case(1),), (case, results_pb2.SearchOptions(seed=1))):
        with pytest.raises(ServiceError, match=ended.id) as refusal:
            client.submit(*other, request_id=request_id)
        assert refusal.value.code == grpc.StatusCode.ALREADY_EXISTS


def test_a_job_gives_its_case_back(client, finished):
    assert client.case(finished.id) == small_case(101)


def test_pages_of_designs_add_up_to_the_front(client, stub, finished):
    request = optimiser_pb2.ListDesignsRequest(job_id=finished.id, page_size=2)
    names = []
    while True:
        page = stub.ListDesigns(request)
        assert 1 <= len(page.designs) <= 2
        names += [design.name for design in page.designs]
        if not (token := page.next_page_token):
            break
        request.page_token = token
    assert finished.summary.design_count > 2
    assert names == [f"D{number + 1}" for number in range(finished.summary.design_count)]
    assert [design.name for design in client.designs(finished.id, names=["D2"])] == ["D2"]
    with pytest.raises(InvalidInputError, match="no 'D0'"):
        client.designs(finished.id, names=["D0"])


def test_no_page_passes_grpcs_message_limit():
    designs = [results_pb2.DesignResult(name=str(n), notes=["x" * 10_000]) for n in range(1000)]
    result, request, seen = JobResult(designs=designs), optimiser_pb2.ListDesignsRequest(), []
    while not seen or request.page_token:
        page = page_of_designs(result, request)
        assert page.ByteSize() < 4 * 2**20
        seen += page.designs
        request.page_token = page.next_page_token
    assert seen == designs


def test_pages_of_jobs_hold_still_while_jobs_arrive(client, stub):
    ids = [client.cancel(client.submit(small_case()).id).id for _ in range(3)]
    first = stub.ListJobs(optimiser_pb2.ListJobsRequest(page_size=2))
    client.cancel(client.submit(small_case()).id)
    request = optimiser_pb2.ListJobsRequest(page_size=1, page_token=first.next_page_token)
    assert [job.id for job in (*first.jobs, *stub.ListJobs(request).jobs)] == ids[::-1]


def test_cancel_leaves_an_ended_job_alone(client, finished):
    assert client.cancel(finished.id) == finished


def test_delete_leaves_nothing_and_frees_the_request_id(client, stack):
    request_id = uuid.uuid4().hex
    job = client.submit(small_case(), request_id=request_id)
    first = outcome(client, job.id)
    client.delete(job.id)

    async def remains(js):
        objects = await (await js.object_store("SISOPT_JOB_DATA")).list(ignore_deletes=True)
        return [each.name for each in objects if each.name.startswith(job.id) and not each.deleted]

    with pytest.raises(ServiceError) as refusal:
        client.job(job.id)
    assert refusal.value.code == grpc.StatusCode.NOT_FOUND
    assert job.id not in [each.id for each in client.jobs()]
    assert client.submit(small_case()).id != job.id
    assert on_nats(stack, remains) == []
    assert outcome(client, client.submit(small_case(), request_id=request_id).id) == first


def test_events_tell_the_whole_story_to_a_late_reader(client, stack, finished):
    async def replay(js):
        events = await js.subscribe(f"sisopt.v1.jobs.{finished.id}.*", ordered_consumer=True)
        seen = {"state": [], "progress": [], "candidates": []}
        while len(seen["state"]) < 3:
            message = await events.next_msg(timeout=60)
            seen[message.subject.rsplit(".", 1)[1]].append(message.data)
        return seen

    seen = on_nats(stack, replay)
    jobs = [events_pb2.StateEvent.FromString(data).job for data in seen["state"]]
    assert [optimiser_pb2.JobState.Name(job.state) for job in jobs] == [
        "JOB_STATE_QUEUED",
        "JOB_STATE_RUNNING",
        "JOB_STATE_SUCCEEDED",
    ]
    last = events_pb2.ProgressEvent.FromString(seen["progress"][-1])
    assert (last.job_id, last.progress.front_size) == (finished.id, finished.summary.design_count)
    batches = [events_pb2.CandidatesEvent.FromString(data) for data in seen["candidates"]]
    assert {(batch.job_id, batch.attempt) for batch in batches} == {(finished.id, 1)}
    met = [candidate.pfd_avg for batch in batches for candidate in batch.candidates]
    assert client.designs(finished.id)[0].pfd_avg in [pytest.approx(pfd) for pfd in met]


def test_a_watcher_that_never_reads_holds_nothing_up(client, stub):
    job = client.submit(small_case())
    idle = [stub.WatchJob(optimiser_pb2.WatchJobRequest(job_id=job.id)) for _ in range(20)]
    assert client.wait(job.id).state == optimiser_pb2.JOB_STATE_SUCCEEDED
    assert {list(stream)[-1].job.state for stream in idle} == {optimiser_pb2.JOB_STATE_SUCCEEDED}


def test_the_job_id_reaches_every_log(stack, finished):
    logs = {
        name.partition("-")[0]
        for name, process in stack.processes.items()
        if any(event.get("job_id") == finished.id for event in process.events())
    }
    assert logs == {"optimiser", "reliability", "costing", "scheduling", "worker"}


def test_a_field_from_a_later_version_is_refused_not_ignored(client):
    case = small_case()
    case.subsystems[0].MergeFromString(b"\xf8\x3e\x01")  # field 1007, the number 1
    with pytest.raises(InvalidInputError, match="does not know"):
        client.submit(case)
