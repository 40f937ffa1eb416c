"""A plant's programmes and calendars, while workers die, freeze, or find no room in NATS."""

import math
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor

import grpc
import numpy as np
import pytest
from scipy.sparse import csr_array

from sisctl import load_case
from sisopt.model.programme import COST, FIRST_FUNCTION, Effort, Programme, Query
from sisopt.runtime.rpc import is_serving, lacks_workers, obstacle
from sisopt.wire.programmes import programme_parts
from sisopt_optimiser.backends import Backends
from tests.support.examples import EXAMPLES
from tests.support.jobs import on_nats, outcome
from tests.support.processes import clean_environment, nats_server, service, wait_until
from tests.support.stack import Stack, sisctl_command

pytestmark = pytest.mark.slow

PLANT = EXAMPLES / "plant.yaml"
MIB = 2**20
CHEAPEST = Query(
    tuple(np.eye(FIRST_FUNCTION)[COST]), (math.inf,) * (FIRST_FUNCTION + 100), Effort(0, 100)
)


def begun(worker, kind):
    solves = (each for each in worker.events() if each["event"] == "solving roster")
    return [each["problem"] for each in solves if each["problem"].startswith(kind)]


def test_sisctl_says_that_no_worker_answers(tmp_path):
    with Stack(tmp_path, workers=1) as stack, stack["optimiser"].channel() as channel:
        stack["worker-1"].popen.send_signal(signal.SIGSTOP)
        environment = clean_environment(SISCTL_SERVER=stack["optimiser"].address)
        pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
        commands = [
            subprocess.Popen(sisctl_command(name, PLANT), env=environment, **pipes)
            for name in ("submit", "evaluate")
        ]
        for command in commands:
            assert any("Waiting for a scheduling worker" in line for line in command.stderr)
        assert is_serving(channel)
        stack["worker-1"].popen.send_signal(signal.SIGCONT)
        wait_until(lambda: not lacks_workers(channel), "the worker is heard again")
        commands[0].kill()
        for command in commands:
            command.communicate()
        assert commands[1].returncode == 0


@pytest.mark.trial
@pytest.mark.parametrize("kind", ["programme", "calendar"])
@pytest.mark.parametrize("fault", [signal.SIGKILL, signal.SIGSTOP], ids=["killed", "frozen"])
def test_a_plant_search_outlasts_a_worker(tmp_path, client, kind, fault):
    case = load_case(PLANT)
    with Stack(tmp_path, workers=1) as stack, stack.client() as own:
        first, job = stack["worker-1"], own.submit(case).id

        def is_caught_solving():
            first.popen.send_signal(signal.SIGSTOP)
            last = [each for each in first.events() if "problem" in each][-1:]
            if last and last[0]["event"] == "solving roster" and kind in last[0]["problem"]:
                return True
            first.popen.send_signal(signal.SIGCONT)
            return False

        wait_until(is_caught_solving, f"the worker has a {kind} in hand")
        first.popen.send_signal(fault)
        second = stack.add("worker", "worker-2").start()
        found = outcome(own, job)
        assert begun(first, kind)[-1] in begun(second, kind)
        assert own.job(job).attempts == 1
    assert found == outcome(client, client.submit(case).id)


def random_programme(seed, size):
    """Of about `size` bytes, in ten groups. No row binds, so the cheapest of each group wins."""
    rows = len(CHEAPEST.limits)
    columns = size // (80 * rows) * 10
    figures = np.random.default_rng(seed).random((rows, columns))
    groups = np.arange(columns) // (columns // 10)
    programme = Programme(groups, csr_array(figures), np.zeros(columns, bool), None)
    cheapest = figures[COST].reshape(10, -1).argmin(axis=1) + programme.group_starts
    return programme, tuple(cheapest)


@pytest.fixture
def scheduling_on(tmp_path):
    """Starts scheduling and a worker on a NATS server of the given configuration."""
    started = []

    def start(cache_mib, **config):
        nats = nats_server(tmp_path, **config)
        settings = {"SISOPT_NATS_URL": nats.url, "SISOPT_NATS_CACHE_MIB": cache_mib}
        started.append(nats)
        started.extend(service(kind, tmp_path, **settings) for kind in ("worker", "scheduling"))
        for process in [each.start() for each in started]:
            process.wait_until_ready()
        channel = started[-1].channel()
        return Backends(channel, channel, channel), channel, nats

    yield start
    for process in started:
        process.kill()


def test_programmes_take_turns_in_a_small_cache_and_one_too_large_says_so(scheduling_on):
    backends, _, _ = scheduling_on(1)
    programmes = [random_programme(seed, 600_000) for seed in range(3)]
    assert sum(len(part) for each, _ in programmes for part in programme_parts(each)) > MIB
    answers = dict(backends.solve_programmes([(each, CHEAPEST) for each, _ in programmes]))
    assert [answers[index].columns for index in range(3)] == [best for _, best in programmes]

    with pytest.raises(grpc.RpcError, match=r"cache is too small.*SISOPT_NATS_CACHE_MIB"):
        list(backends.solve_programmes([(random_programme(3, 2 * MIB)[0], CHEAPEST)]))


def test_a_programme_waits_for_room_in_nats_but_not_for_a_larger_payload(scheduling_on, tmp_path):
    limited = {"store_dir": str(tmp_path / "store"), "max_file_store": 3 * MIB}
    backends, channel, nats = scheduling_on(1, jetstream=limited, max_payload=700_000)
    with pytest.raises(grpc.RpcError, match="too large for NATS, whose max_payload is 700,000"):
        list(backends.solve_programmes([(random_programme(0, 850_000)[0], CHEAPEST)]))

    async def fill(js):
        await js.add_stream(name="filler", subjects=["filler"])
        for _ in range(6):
            await js.publish("filler", bytes(490_000))

    on_nats({"nats": nats}, fill)
    programme, cheapest = random_programme(1, 600_000)
    with ThreadPoolExecutor(1) as pool:
        answers = pool.submit(dict, backends.solve_programmes([(programme, CHEAPEST)]))
        assert "no room to store" in wait_until(lambda: obstacle(channel), "health says so")
        assert not answers.done()
        on_nats({"nats": nats}, lambda js: js.delete_stream("filler"))
        assert answers.result()[0].columns == cheapest
