"""Three NATS servers, each in a network namespace, and jobs that run while one is cut off.

It routes between them, so it must itself run in a new namespace: call `in_own_network`.
"""

import asyncio
import collections
import contextlib
import json
import subprocess
import sys
import tempfile
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
import psutil

from sisopt.client import ServiceError
from sisopt.runtime.bus import BUS_ERRORS
from tests.support.jobs import on_nats, outcome, small_case
from tests.support.namespaces import UNSHARE, held, require
from tests.support.processes import clean_environment, nats_server, wait_until
from tests.support.stack import Stack

NODES = (1, 2, 3)
CUTS = ("from the other servers", "from everything")


def in_own_network():
    """For each kind of cut, the seconds until the optimiser stored a job again."""
    require("--net", "ip link add name one type veth peer name two && ip rule add blackhole")
    command = [*UNSHARE, "--net", sys.executable, "-m", __name__]
    root = Path(__file__).parents[2]
    return json.loads(subprocess.check_output(command, cwd=root, env=clean_environment()))


def ip(*commands, pid=None):
    enter = ["nsenter", f"--target={pid}", "--net"] if pid else []
    subprocess.run([*enter, "ip", "-batch", "-"], input="\n".join(commands).encode(), check=True)


def node(folder, number, pid):
    ip(
        f"link add name to{number} type veth peer name out netns {pid}",
        f"addr add 10.0.{number}.1/24 dev to{number}",
        f"link set to{number} up",
    )
    ip(
        f"addr add 10.0.{number}.2/24 dev out",
        "link set out up",
        "link set lo up",
        f"route add default via 10.0.{number}.1",
        pid=pid,
    )
    address = f"10.0.{number}.2:4222"
    routes = [f"nats://10.0.{each}.2:6222" for each in NODES]
    cluster = {"name": "test", "listen": f"10.0.{number}.2:6222", "routes": routes}
    name = f"nats-{number}"
    server = nats_server(folder, name, listen=address, server_name=name, cluster=cluster)
    server.address = address
    server.command = ["nsenter", f"--target={pid}", "--net", *server.command]
    return server


@contextlib.contextmanager
def cut_off(number, kind):
    """Packets vanish: nobody is told, and no connection is closed."""
    rules = [f"iif to{number} blackhole"]
    rules += [f"iif to{each} to 10.0.{number}.2 blackhole" for each in NODES if each != number]
    neighbour = f"10.0.{number}.2 dev to{number}"
    ip(*(f"rule add {rule}" for rule in rules))
    if kind == "from everything":
        ip(f"neigh replace {neighbour} lladdr 02:00:00:00:00:99 nud permanent")
    yield
    ip(*(f"rule del {rule}" for rule in rules))
    if kind == "from everything":
        ip(f"neigh del {neighbour}")


def node_of(process):
    peers = (each.raddr for each in psutil.Process(process.popen.pid).net_connections())
    return next(int(peer.ip.split(".")[2]) for peer in peers if peer and peer.port == 4222)


def lead_everything(stack, number):
    """So that the cut takes every stream's leader along with the optimiser's server."""

    async def move(js):
        placement = json.dumps({"placement": {"preferred": f"nats-{number}"}}).encode()
        others = [s for s in await js.streams_info() if s.cluster.leader != f"nats-{number}"]
        for stream in others:
            await js._nc.request(
                f"$JS.API.STREAM.LEADER.STEPDOWN.{stream.config.name}", placement, 9
            )
        return not others

    wait_until(lambda: on_nats(stack, move), "it leads every stream")


def submit(client, case):
    request_id = uuid.uuid4().hex
    while True:
        try:
            return client.submit(case, request_id=request_id).id
        except ServiceError as error:
            assert error.code == grpc.StatusCode.UNAVAILABLE, error


async def stored(js):
    records, objects = [
        (await js.stream_info(name, ">")).state.subjects
        for name in ("KV_SISOPT_JOBS", "OBJ_SISOPT_JOB_DATA")
    ]
    chunks = {subject: count for subject, count in objects.items() if ".C." in subject}
    assert set(chunks.values()) == {1}, chunks
    parts = collections.Counter(subject.split(".")[3] for subject in chunks)
    return {subject.split(".")[2] for subject in records}, parts


def trial(stack, client):
    seconds, cases = {}, {}
    for variant, kind in enumerate(CUTS):
        number = node_of(stack["optimiser"])
        lead_everything(stack, number)
        running, later = small_case(2 * variant), small_case(2 * variant + 1)
        first = submit(client, running)
        wait_until(lambda job=first: client.job(job).attempts, "the job runs")
        with ThreadPoolExecutor(1) as pool, cut_off(number, kind):
            started = time.monotonic()
            watched = pool.submit(outcome, client, first)
            second = submit(client, later)
            seconds[kind] = time.monotonic() - started
            cases |= {first: (running, watched.result()), second: (later, outcome(client, second))}
        wait_until(lambda: on_nats(stack, is_whole), "the server has caught up")
    ids, parts = on_nats(stack, stored)
    assert sorted(job.id for job in client.jobs()) == sorted(ids) == sorted(cases)
    assert parts == dict.fromkeys(cases, 2), "a case and a result for each job"
    for job, (case, found) in cases.items():
        assert outcome(client, job) == found == outcome(client, submit(client, case))
    return seconds


async def is_whole(js):
    with contextlib.suppress(*BUS_ERRORS):
        async with asyncio.timeout(5):
            groups = [
                (await js.stream_info(s.config.name)).cluster for s in await js.streams_info()
            ]
        return len(groups) == 6 and all(
            group.leader and all(each.current for each in group.replicas) for group in groups
        )
    return False


def main():
    assert not any(each.isup for each in psutil.net_if_stats().values()), "needs a new network"
    ip("link set lo up")
    Path("/proc/sys/net/ipv4/ip_forward").write_text("1")
    with contextlib.ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
        pids = [cleanup.enter_context(held(["unshare", "--net"])) for _ in NODES]
        servers = [node(folder, number, pid) for number, pid in zip(NODES, pids, strict=True)]
        urls = ",".join(server.url for server in servers)
        stack = Stack(folder, 1, servers[0], SISOPT_NATS_URL=urls, SISOPT_NATS_REPLICAS=3)
        stack.processes |= {server.log.stem: server for server in servers[1:]}
        with stack, stack.client() as client:
            print(json.dumps(trial(stack, client)))


if __name__ == "__main__":
    main()
