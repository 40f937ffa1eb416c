"""The work queue under faults, with real processes."""

import asyncio
import contextlib
import itertools
import re
import signal
import urllib.request

import grpc
import pytest

from sisopt.runtime.credentials import Credentials
from sisopt.runtime.rpc import open_channel
from sisopt.stored.v1 import rosters_pb2
from sisopt.v1 import scheduling_pb2, scheduling_pb2_grpc
from sisopt_scheduling.dispatch import WINDOW
from sisopt_scheduling.jetstream import Lane, RosterStore
from sisopt_scheduling.records import unpack
from sisopt_scheduling.worker import MAX_ATTEMPTS
from tests.scheduling.checker import check_roster
from tests.scheduling.workforces import LIFECYCLE, paper, peaks, slow_problem
from tests.support.jobs import on_connection
from tests.support.processes import free_address, nats_server, service, wait_until

pytestmark = pytest.mark.slow

_fresh = itertools.count(1)


class Site:
    """NATS and the scheduling service. Workers come and go."""

    def __init__(self, folder, cleanup, servers):
        self.folder, self.cleanup, self.servers = folder, cleanup, servers
        self.settings = {
            "SISOPT_NATS_URL": ",".join(server.url for server in servers),
            "SISOPT_NATS_REPLICAS": len(servers),
        }
        self.service = self.start("scheduling")

    def start(self, kind):
        name, metrics = f"{kind}-{next(_fresh)}", free_address()
        process = service(kind, self.folder, name, SISOPT_METRICS_LISTEN=metrics, **self.settings)
        return self.cleanup.enter_context(process)

    def solve(self, workforce, demands, background=False, job_id="", through=None):
        address = (through or self.service).address
        channel = open_channel(address, Credentials(), wait_for_ready=True, job_id=job_id)
        self.cleanup.enter_context(channel)
        request = scheduling_pb2.SolveRostersRequest(
            demands=[{"crews": demand} for demand in demands],
            workforce=workforce,
            lifecycle=LIFECYCLE,
            background=background,
        )
        return scheduling_pb2_grpc.SchedulingServiceStub(channel).SolveRosters(request, timeout=300)

    def on_nats(self, action):
        return on_connection({"nats": self.servers[-1]}, action)

    def queued(self, lane):
        info = self.on_nats(
            lambda bus: bus.jetstream().stream_info("SISOPT_ROSTER_TASKS", "sisopt.rosters.>")
        )
        return sum(f".{lane}." in subject for subject in info.state.subjects or ())


@pytest.fixture(scope="module")
def running_site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scheduling")
    with contextlib.ExitStack() as cleanup:
        yield Site(folder, cleanup, [cleanup.enter_context(nats_server(folder))])


@pytest.fixture
def site(running_site):
    with contextlib.ExitStack() as running_site.cleanup:
        yield running_site


def unsolved(workforce=None):
    """Terms that are in no cache yet."""
    workforce = workforce or paper(min_crews=0)
    workforce.subsidiary_startup_cost += next(_fresh)
    return workforce


def lone_peaks(count):
    return [peaks(0, 6 + index // 52, index % 52 + 1) for index in range(count)]


@contextlib.contextmanager
def frozen(worker):
    worker.popen.send_signal(signal.SIGSTOP)
    yield
    worker.popen.send_signal(signal.SIGCONT)


def solves(*workers, event="solving roster"):
    return [each for worker in workers for each in worker.events() if each["event"] == event]


def metric(process, name):
    address = process.environment["SISOPT_METRICS_LISTEN"]
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(f"http://{address}/metrics") as page:
        return float(re.search(rf"^{re.escape(name)} (.*)$", page.read().decode(), re.M)[1])


def test_equal_problems_are_solved_once_across_calls_lanes_and_replicas(site):
    workforce, demands = unsolved(), lone_peaks(6)
    replica = site.start("scheduling")
    bulk = site.solve(workforce, demands * 2, background=True)
    wait_until(lambda: site.queued("background") == 6, "the tasks are queued")
    urgent = site.solve(workforce, demands[:2], through=replica)
    wait_until(lambda: site.queued("interactive") == 2, "two tasks have moved up")
    depth = 'sisopt_roster_queue_depth{lane="background"}'
    wait_until(lambda: metric(site.service, depth) == 4, "the metric shows the rest")

    workers = [site.start("worker"), site.start("worker")]
    rosters = {reply.index: reply.roster for reply in bulk}
    assert sorted(rosters) == list(range(12))
    assert {reply.index: reply.roster for reply in urgent} == {0: rosters[0], 1: rosters[1]}
    again = list(site.solve(workforce, demands))
    assert all(reply.cached and reply.roster == rosters[reply.index] for reply in again)
    assert len(solves(*workers)) == 6
    assert sum(metric(each, "sisopt_roster_solve_seconds_count") for each in workers) == 6


def test_an_interactive_request_overtakes_a_backlog_and_a_cancelled_call_leaves_none(site):
    workforce = unsolved()
    bulk = site.solve(workforce, lone_peaks(150), background=True, job_id="bulk")
    shared = site.solve(workforce, lone_peaks(1), background=True, job_id="bulk")
    wait_until(lambda: site.queued("background") == WINDOW, "the backlog is queued")
    abandoned = site.solve(unsolved(), lone_peaks(150))
    wait_until(lambda: site.queued("interactive") == WINDOW, "a second backlog is queued")
    abandoned.cancel()
    wait_until(lambda: not site.queued("interactive"), "it is withdrawn")

    urgent = site.solve(unsolved(), lone_peaks(1), job_id="urgent")
    wait_until(lambda: site.queued("interactive"), "the request is queued")
    worker = site.start("worker")
    assert len(list(urgent)) == 1
    assert solves(worker)[0]["job_id"] == "urgent"
    bulk.cancel()
    assert len(list(shared)) == 1
    wait_until(lambda: not site.queued("background"), "the queue is empty")


def test_a_task_is_taken_after_many_withdrawals(site):
    """A deletion during an inspection can make the server deny that a later task is waiting."""

    async def inspect(bus):
        for _ in range(2):
            await bus.jetstream().consumer_info("SISOPT_ROSTER_TASKS", "rosters-background")

    async def churn(bus):
        store = RosterStore(bus)
        for key in map(str, range(200)):
            await store.enqueue(key, Lane.BACKGROUND, b"")
            await asyncio.gather(store.withdraw(key), *(inspect(bus) for _ in range(3)))

    site.on_nats(churn)
    site.start("worker")
    assert len(list(site.solve(unsolved(), lone_peaks(1), background=True))) == 1


def test_a_killed_worker_is_replaced_and_a_terminated_one_finishes(site):
    workforce, demand = slow_problem()
    workforce = unsolved(workforce)
    first = site.start("worker")
    call = site.solve(workforce, [demand])
    wait_until(lambda: solves(first), "the solve has begun")
    first.kill()
    second = site.start("worker")
    wait_until(lambda: solves(second), "another worker has taken over")
    assert second.terminate() == 0
    (reply,) = call
    check_roster(reply.roster, workforce, demand)
    assert [each["attempt"] for each in solves(first, second)] == [1, 2]


def test_a_task_that_keeps_killing_workers_ends_its_call(site):
    workforce, demand = slow_problem()
    call = site.solve(unsolved(workforce), [demand])
    for _ in range(MAX_ATTEMPTS):
        worker = site.start("worker")
        wait_until(lambda worker=worker: solves(worker), "the solve has begun")
        worker.kill()
    survivor = site.start("worker")
    with pytest.raises(grpc.RpcError) as ended:
        list(call)
    assert ended.value.code() == grpc.StatusCode.INTERNAL
    assert "demands[0] could not be solved: 4 workers in turn died" in ended.value.details()
    assert not solves(survivor)
    assert len(list(site.solve(unsolved(), lone_peaks(1)))) == 1


def test_a_restart_of_nats_or_the_service_loses_nothing(site):
    workforce, demands = unsolved(), lone_peaks(40)
    (server,) = site.servers
    worker = site.start("worker")
    with frozen(worker):
        call = site.solve(workforce, demands)
        wait_until(lambda: site.queued("interactive"), "tasks are queued")
        server.kill()
    wait_until(lambda: not worker.is_ready() and not site.service.is_ready(), "health says so")
    server.start()
    replies = list(call)
    assert sorted(reply.index for reply in replies) == list(range(40))
    worker.wait_until_ready()

    site.service.kill()
    site.service.start().wait_until_ready()
    again = list(site.solve(workforce, demands))
    assert all(reply.cached for reply in again)
    assert {r.index: r.roster for r in again} == {r.index: r.roster for r in replies}


def test_a_worker_refuses_a_bad_task_and_caches_nothing_for_another_solver_version(site):
    site.start("worker")

    def outcome(key, data):
        async def submit(bus):
            outcomes = await bus.subscribe(f"sisopt.rosters.outcomes.{key}")
            await bus.jetstream().publish(f"sisopt.rosters.tasks.interactive.{key}", data)
            return unpack((await outcomes.next_msg(timeout=120)).data)

        return site.on_nats(submit)

    async def cached_keys(bus):
        return await (await bus.jetstream().key_value("SISOPT_ROSTERS")).keys()

    task = rosters_pb2.RosterTask(format=1, workforce=unsolved(), lifecycle=LIFECYCLE, crews=[1])
    assert "refused the task" in outcome("garbled", b"\xff").failure
    assert "crews: has 1 numbers" in outcome("short", task.SerializeToString()).failure
    task.crews.extend([1] * 51)
    assert outcome("older", task.SerializeToString()).roster.staff
    assert "older" not in site.on_nats(cached_keys)
    task.format = 2
    assert "format: is 2" in outcome("newer", task.SerializeToString()).failure


def test_a_cluster_carries_on_when_the_queues_leader_dies(tmp_path):
    routes = {f"n{number}": free_address() for number in range(3)}
    urls = [f"nats://{address}" for address in routes.values()]
    servers = {
        name: nats_server(
            tmp_path, name, server_name=name, cluster={"name": "c", "listen": own, "routes": urls}
        )
        for name, own in routes.items()
    }
    with contextlib.ExitStack() as cleanup:
        site = Site(tmp_path, cleanup, [cleanup.enter_context(s) for s in servers.values()])
        info = site.on_nats(lambda bus: bus.jetstream().stream_info("SISOPT_ROSTER_TASKS"))
        assert info.config.num_replicas == 3
        with frozen(site.start("worker")):
            call = site.solve(unsolved(), lone_peaks(60))
            wait_until(lambda: site.queued("interactive"), "tasks are queued")
            servers[info.cluster.leader].kill()
        replies = list(call)
    assert sorted(reply.index for reply in replies) == list(range(60))
