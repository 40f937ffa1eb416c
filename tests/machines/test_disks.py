"""Small disks, full disks and NATS's own limit."""

import json
import os
import signal

import grpc
import pytest

from sisopt.client import ServiceError
from sisopt.runtime.rpc import obstacle
from tests.support.examples import EXAMPLES, PAPER_STARTER
from tests.support.jobs import large_case, outcome, small_case
from tests.support.namespaces import small_disk
from tests.support.processes import nats_server, wait_until
from tests.support.stack import Stack

pytestmark = pytest.mark.slow


@pytest.fixture
def disk(tmp_path):
    with small_disk(tmp_path / "disk", 100_000_000) as small:
        yield small


@pytest.mark.parametrize(
    ("case", "phase"),
    [
        pytest.param(PAPER_STARTER, "Solving rosters", id="rosters"),
        pytest.param(EXAMPLES / "plant.yaml", "Searching", id="plant", marks=pytest.mark.trial),
    ],
)
def test_a_job_in_a_home_of_100_mb_outlasts_a_full_disk(disk, sisctl, case, phase):
    worker = disk.processes("up", "--workers", 1)["worker-1"]["pid"]
    os.kill(worker, signal.SIGSTOP)
    with disk.start("submit", case, "--json") as submit:
        next(line for line in submit.stderr if phase in line)
        disk.fill()
        os.kill(worker, signal.SIGCONT)
        assert "is full" in next(line for line in submit.stderr if "Waiting for free" in line)
        assert "is full" in disk.processes("status")["nats"]["cause"]
        wait_until(
            lambda: "no space left" in disk.processes("status")["optimiser"].get("cause", ""),
            "the optimiser's health names the cause",
        )
        assert "running" in disk.run("jobs")[1]
        disk.free()
        output, errors = submit.communicate()
    assert submit.returncode == 0, errors
    undisturbed = json.loads(sisctl("submit", case, "--json").stdout)
    assert json.loads(output)["designs"] == undisturbed["designs"]


def test_a_stack_does_not_start_on_a_full_disk_and_says_why(disk):
    disk.fill()
    status, _, errors = disk.run("jobs")
    assert status == 1
    assert f"the disk that holds {disk.path / 'home'} is full" in errors


@pytest.mark.trial
def test_at_its_limit_nats_refuses_by_name_and_deleting_a_job_makes_room(tmp_path):
    limited = {"store_dir": str(tmp_path / "store"), "max_file_store": 17 * 2**20}
    stack = Stack(tmp_path, workers=1, nats=nats_server(tmp_path, jetstream=limited))
    with stack, stack.client() as client, stack["optimiser"].channel() as channel:
        first = client.submit(small_case()).id
        found = outcome(client, first)
        jobs = []
        with pytest.raises(ServiceError, match="no room to store") as refusal:
            for _ in range(30):
                jobs.append(client.cancel(client.submit(large_case()).id).id)
        assert refusal.value.code == grpc.StatusCode.RESOURCE_EXHAUSTED
        assert "no room to store" in wait_until(lambda: obstacle(channel), "health says so")
        assert outcome(client, first) == found
        for job in jobs[:2]:
            client.delete(job)
        assert client.case(client.cancel(client.submit(large_case()).id).id) == large_case()
