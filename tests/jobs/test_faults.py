"""Real processes die under a job. With no worker running, a job waits at its first roster."""

import itertools
import signal
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import grpc
import psutil
import pytest

from sisopt.client import ServiceError
from sisopt.v1 import optimiser_pb2
from sisopt.v1.results_pb2 import PHASE_RESULTS, PHASE_ROSTERS
from tests.support.jobs import await_phase, outcome, small_case
from tests.support.processes import free_address, wait_until
from tests.support.stack import Stack

pytestmark = pytest.mark.slow

MAX_OPEN_JOBS = 3
_variants = itertools.count(201)


@pytest.fixture(scope="module")
def _plant(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plant")
    with Stack(folder, workers=0, SISOPT_MAX_OPEN_JOBS=MAX_OPEN_JOBS) as stack:
        yield stack


@pytest.fixture
def plant(_plant):
    """A stack without workers. What a test adds is removed, and what it killed is started."""
    names = set(_plant.processes)
    yield _plant
    for name in set(_plant.processes) - names:
        _plant.processes.pop(name).kill()
    for process in _plant.processes.values():
        if process.popen.poll() is not None:
            process.start()
    for process in _plant.processes.values():
        process.wait_until_ready()


class HeldJob:
    """A job that waits for its first roster, and a client that has watched it from the start."""

    def __init__(self, plant, reference):
        self.plant = plant
        self.case = small_case(next(_variants))
        self.client = plant.client()
        self.id = self.client.submit(self.case).id
        self.reference = reference
        self.reference_id = reference.submit(self.case).id
        await_phase(self.client, self.id, PHASE_ROSTERS)
        self.watched = ThreadPoolExecutor(1).submit(self.client.wait, self.id)

    def add_worker(self, name="worker", **settings):
        return self.plant.add("worker", f"{name}-{self.id}", **settings).start()

    def assert_ends_as_if_undisturbed(self):
        assert self.watched.result().state == optimiser_pb2.JOB_STATE_SUCCEEDED
        assert outcome(self.client, self.id) == outcome(self.reference, self.reference_id)


@pytest.fixture
def job(plant, client):
    held = HeldJob(plant, client)
    yield held
    held.client.close()


def searches(optimiser):
    return psutil.Process(optimiser.popen.pid).children()


def has_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def freeze_in_a_solve(worker):
    def is_solving():
        steps = [each["event"] for each in worker.events() if each["event"].endswith(" roster")]
        return steps[-1:] == ["solving roster"]

    while True:
        while not is_solving():
            assert worker.popen.poll() is None
        worker.popen.send_signal(signal.SIGSTOP)
        if is_solving():
            return
        worker.popen.send_signal(signal.SIGCONT)


def test_a_worker_killed_in_a_solve(job):
    victim = job.add_worker("victim")
    freeze_in_a_solve(victim)
    victim.kill()
    job.add_worker()
    job.assert_ends_as_if_undisturbed()


@pytest.mark.parametrize("name", ["reliability", "costing"])
def test_a_service_killed_in_a_call(plant, job, name):
    plant[name].popen.send_signal(signal.SIGSTOP)
    job.add_worker()
    await_phase(job.client, job.id, PHASE_RESULTS)
    plant[name].kill()
    wait_until(lambda: not plant["optimiser"].is_ready(), "the optimiser misses it")
    plant[name].start()
    job.assert_ends_as_if_undisturbed()


@pytest.mark.parametrize("name", ["scheduling", "optimiser"])
def test_a_service_killed_while_rosters_are_due(plant, job, name):
    children = searches(plant["optimiser"]) if name == "optimiser" else []
    plant[name].kill()
    wait_until(lambda: all(map(has_gone, children)), "the search has died with its optimiser")
    plant[name].start()
    job.add_worker()
    job.assert_ends_as_if_undisturbed()


def test_nats_killed(plant, job):
    plant["nats"].kill()
    for name in ("optimiser", "scheduling"):
        wait_until(lambda name=name: not plant[name].is_ready(), f"{name} says it is not ready")
    assert plant["costing"].is_ready()
    plant["nats"].start()
    job.add_worker()
    job.assert_ends_as_if_undisturbed()


def test_everything_killed_at_once(plant, job):
    freeze_in_a_solve(job.add_worker())
    plant.kill()
    plant.start()
    job.assert_ends_as_if_undisturbed()


def test_a_stale_owner_cannot_overwrite_its_successor(plant, job):
    stale = plant["optimiser"]
    successor = plant.add("optimiser", "successor").start().wait_until_ready()
    (stale_search,) = searches(stale)
    stale.popen.send_signal(signal.SIGSTOP)
    try:
        job.add_worker()
        with plant.client("successor") as client:
            found = outcome(client, job.id)
            ended = client.job(job.id)
    finally:
        stale.popen.send_signal(signal.SIGCONT)
    assert ended.attempts == 2
    wait_until(lambda: not stale_search.is_running(), "the stale owner has dropped its search")
    assert stale.terminate() == 0
    with plant.client("successor") as client:
        assert client.job(job.id) == ended
        assert outcome(client, job.id) == found == outcome(job.reference, job.reference_id)
    assert successor.is_ready()


def test_sigterm_finishes_calls_and_hands_jobs_over(plant, job):
    optimiser = plant["optimiser"]
    case = small_case(next(_variants))
    calls = len(plant["scheduling"].events())
    evaluating = ThreadPoolExecutor(1).submit(job.client.evaluate, case)
    wait_until(lambda: len(plant["scheduling"].events()) > calls, "the evaluation is under way")
    optimiser.popen.send_signal(signal.SIGTERM)
    job.add_worker()
    assert evaluating.result() == job.reference.evaluate(case)
    assert optimiser.popen.wait() == 0
    states = [each["event"] for each in optimiser.events() if each.get("job_id") == job.id]
    assert [state for state in states if state.startswith("job ")][-1] == "job queued"
    optimiser.start()
    job.assert_ends_as_if_undisturbed()


def test_a_search_that_always_dies_fails_its_job_with_a_reason(plant, job):
    for attempt in range(1, 6):
        await_phase(job.client, job.id, PHASE_ROSTERS, attempt)
        for search in searches(plant["optimiser"]):
            search.kill()
    ended = job.watched.result()
    assert (ended.state, ended.attempts) == (optimiser_pb2.JOB_STATE_FAILED, 5)
    assert "5 times" in ended.error


def test_a_task_that_always_kills_its_worker_fails_its_job_with_a_reason(plant, job):
    # Frozen workers hold the first tasks; each that dies has one more delivery counted.
    while not job.watched.done():
        victim = job.add_worker(f"victim-{next(_variants)}")
        while not job.watched.done() and "solving roster" not in victim.log.read_text():
            assert victim.popen.poll() is None
        victim.kill()
    ended = job.watched.result()
    assert ended.state == optimiser_pb2.JOB_STATE_FAILED
    assert "worker" in ended.error


def test_cancel_ends_the_search_and_makes_room_in_a_full_queue(plant, job):
    (search,) = searches(plant["optimiser"])
    others = [job.client.submit(job.case).id for _ in range(MAX_OPEN_JOBS - 1)]
    with pytest.raises(ServiceError, match="queue is full: 3 jobs") as refusal:
        job.client.submit(job.case)
    assert refusal.value.code == grpc.StatusCode.RESOURCE_EXHAUSTED
    for call in (job.client.delete, job.client.designs):
        with pytest.raises(ServiceError, match="running") as refusal:
            call(job.id)
        assert refusal.value.code == grpc.StatusCode.FAILED_PRECONDITION

    job.client.cancel(job.id)
    others.append(job.client.submit(job.case).id)
    assert job.watched.result().state == optimiser_pb2.JOB_STATE_CANCELLED
    wait_until(lambda: not search.is_running(), "the search has ended")
    assert {job.client.cancel(each).state for each in others} == {optimiser_pb2.JOB_STATE_CANCELLED}


def test_metrics_show_the_queues_and_the_solves(plant, job):
    def metrics(address):
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        lines = opener.open(f"http://{address}/metrics").read().decode().splitlines()
        samples = (line.rsplit(" ", 1) for line in lines if not line.startswith("#"))
        return {name: float(value) for name, value in samples}

    optimiser, scheduling, worker = free_address(), free_address(), free_address()
    for kind, address in (("optimiser", optimiser), ("scheduling", scheduling)):
        plant.add(kind, f"second-{kind}", SISOPT_METRICS_LISTEN=address).start().wait_until_ready()
    depth = 'sisopt_roster_queue_depth{lane="background"}'
    wait_until(lambda: metrics(scheduling).get(depth), "the roster queue shows its tasks")
    wait_until(lambda: metrics(optimiser)["sisopt_jobs_open"] == 1, "the job is counted")
    job.add_worker(SISOPT_METRICS_LISTEN=worker)
    job.assert_ends_as_if_undisturbed()
    assert metrics(worker)["sisopt_roster_solve_seconds_sum"] > 0
    wait_until(lambda: metrics(optimiser)["sisopt_jobs_open"] == 0, "the job is gone")


@pytest.mark.trial
def test_jobs_that_died_together_twice_then_run_one_at_a_time(plant, job):
    optimiser = plant["optimiser"]
    greedy = job.client.submit(small_case(next(_variants))).id

    def both():
        return [job.client.job(each) for each in (job.id, greedy)]

    for attempt in (1, 2):
        wait_until(lambda n=attempt: {each.attempts for each in both()} == {n}, "both run")
        optimiser.kill()
        optimiser.start().wait_until_ready()
    states = {optimiser_pb2.JOB_STATE_QUEUED, optimiser_pb2.JOB_STATE_RUNNING}
    wait_until(lambda: {each.state for each in both()} == states, "one waits for the other")
    wait_until(lambda: sorted(each.attempts for each in both()) == [2, 3], "one runs")
    await_phase(job.client, max(both(), key=lambda each: each.attempts).id, PHASE_ROSTERS, 3)
    assert len(searches(optimiser)) == 1
    job.add_worker()
    job.assert_ends_as_if_undisturbed()
    assert outcome(job.client, greedy)
