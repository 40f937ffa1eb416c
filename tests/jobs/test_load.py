from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from sisctl import load_case
from sisopt.v1 import optimiser_pb2
from sisopt.wire.jobs import has_ended
from tests.support.examples import EXAMPLES
from tests.support.jobs import outcome, small_case
from tests.support.processes import wait_until

pytestmark = pytest.mark.slow


def test_twenty_jobs_at_once_give_what_each_gives_alone(stack, client):
    cases = [small_case(301 + number % 4) for number in range(20)]
    with ThreadPoolExecutor(20) as pool:
        ids = [job.id for job in pool.map(client.submit, cases)]
    optimiser = psutil.Process(stack["optimiser"].popen.pid)
    search_counts = []

    def have_ended():
        search_counts.append(len(optimiser.children()))
        return all(has_ended(job) for job in client.jobs() if job.id in ids)

    wait_until(have_ended, "all jobs have ended", seconds=500)
    # Memory is bounded because each search is a process, and only two run at a time.
    assert max(search_counts) == 2
    alone = [outcome(client, client.submit(case).id) for case in cases[:4]]
    assert len({designs[0].lifecycle_cost for _, designs in alone}) == 4
    assert [outcome(client, each) for each in ids] == alone * 5


def test_an_evaluation_overtakes_a_large_job(client):
    large = load_case(EXAMPLES / "oil-terminal.yaml")
    large.workforce.travel_cost += 301
    job_id = client.submit(large).id
    try:
        next(job for job in client.watch(job_id) if job.progress.rosters_solved)
        assert client.evaluate(small_case(310))[0].staff > 0
        assert client.job(job_id).state == optimiser_pb2.JOB_STATE_RUNNING
    finally:
        client.cancel(job_id)
