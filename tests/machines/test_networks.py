"""Proxies, and peers that fall silent. benchmarks/faults.py times the latter."""

import asyncio
import contextlib
import dataclasses
import math
import select
import signal
import socket
import socketserver
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc

from sisopt.client import Client
from sisopt.runtime.connection import Connection
from sisopt.runtime.credentials import split_address
from sisopt.runtime.settings import Settings
from tests.support import outages, partition
from tests.support.examples import PAPER_STARTER
from tests.support.jobs import large_case
from tests.support.processes import nats_server, service
from tests.support.stack import Stack, run_sisctl

pytestmark = pytest.mark.slow


@pytest.fixture
def proxy(stack):
    """Leads every caller to the shared optimiser, and lists where each wanted to go."""

    class Tunnel(socketserver.BaseRequestHandler):
        def handle(self):
            server.asked.append(self.request.recv(4096).split()[1].decode())
            self.request.sendall(f"HTTP/1.1 {server.answer}\r\n\r\n".encode())
            optimiser = socket.create_connection(split_address(stack["optimiser"].address))
            other = {self.request: optimiser, optimiser: self.request}
            with optimiser, contextlib.suppress(OSError):
                while data := (end := select.select(other, [], [])[0][0]).recv(65536):
                    other[end].sendall(data)
                    time.sleep(len(data) / server.bytes_a_second)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Tunnel) as server:
        server.asked, server.daemon_threads = [], True
        server.answer, server.bytes_a_second = "200 OK", math.inf
        url = f"http://127.0.0.1:{server.server_address[1]}"
        server.settings = {"https_proxy": url, "http_proxy": url, "no_proxy": ""}
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def test_only_a_clients_remote_call_goes_through_the_proxy(stack, proxy, tmp_path):
    def as_remote(address):
        return address.replace("127.0.0.1", "0.0.0.0")

    names = [name for name in stack.settings if name.endswith("_ADDRESS")]
    addresses = {name: as_remote(stack.settings[name]) for name in names}
    with service("optimiser", tmp_path, **stack.settings | addresses | proxy.settings) as second:
        assert run_sisctl("jobs", "--server", second.address, **proxy.settings).returncode == 0
    assert proxy.asked == []
    # That optimiser has gone, so only the proxy can have brought an answer.
    remote = as_remote(second.address)
    assert run_sisctl("jobs", "--server", remote, **proxy.settings).returncode == 0
    assert set(proxy.asked) == {remote}

    proxy.answer = "403 Forbidden"
    refused = run_sisctl("jobs", "--server", remote, **proxy.settings)
    assert "403" in refused.stderr
    assert "no_proxy" in refused.stderr


@pytest.mark.trial
def test_a_slow_line_is_not_taken_for_a_silent_peer(stack, proxy, monkeypatch):
    proxy.bytes_a_second = 100_000
    for name, value in proxy.settings.items():
        monkeypatch.setenv(name, value)
    with Client(stack["optimiser"].address.replace("127.0.0.1", "0.0.0.0")) as client:
        job = client.cancel(client.submit(large_case()).id).id
        assert client.case(job) == large_case()
    assert len(proxy.asked) == 2, "one connection for uploads, and one for the rest"


def test_frozen_peers_are_left_and_a_lost_name_is_found_again(tmp_path):
    trials = {
        "nats": outages.leave_frozen_nats,
        "service": outages.notice_frozen_service,
        "name": lambda folder: outages.find_name_again(folder, 4),
    }
    with ThreadPoolExecutor() as pool:
        for name in trials:
            (tmp_path / name).mkdir()
        list(pool.map(lambda name: trials[name](tmp_path / name), trials))


def test_a_nats_server_that_is_left_is_not_tried_first(tmp_path):
    async def visits(urls):
        connection = Connection(dataclasses.replace(Settings.from_environment().nats, urls=urls))
        await connection.open("test")
        visited = []
        for reconnects in range(8):
            visited.append(connection.connected_url.geturl())
            await connection.force_reconnect()
            while connection.stats["reconnects"] == reconnects or not connection.is_connected:  # noqa: ASYNC110
                await asyncio.sleep(0.01)
        await connection.close()
        return visited

    with nats_server(tmp_path, "a") as a, nats_server(tmp_path, "b") as b:
        assert asyncio.run(visits((a.url, b.url))) in ([a.url, b.url] * 4, [b.url, a.url] * 4)


def test_a_stream_that_began_while_its_server_was_away_does_not_hang(tmp_path):
    costing = service("costing", tmp_path)

    def first_reply(number):
        time.sleep(number / 50)
        with costing.channel() as channel:
            health = health_pb2_grpc.HealthStub(channel)
            while True:
                try:
                    return next(health.Watch(health_pb2.HealthCheckRequest(service="liveness"), 60))
                except grpc.RpcError as error:
                    assert error.code() == grpc.StatusCode.UNAVAILABLE
                time.sleep(0.1)

    with ThreadPoolExecutor(30) as pool:
        replies = pool.map(first_reply, range(30))
        time.sleep(1.5)
        with costing:
            assert {reply.status for reply in replies} == {health_pb2.HealthCheckResponse.SERVING}


@pytest.mark.trial
@pytest.mark.parametrize(
    ("frozen", "command", "cause"),
    [
        ("nats", ["jobs"], "NATS is not reachable"),
        ("costing", ["evaluate", PAPER_STARTER], "the costing service is not ready"),
        ("optimiser", ["jobs"], "is unavailable"),
    ],
)
def test_sisctl_says_what_it_waits_for_and_why_it_gives_up(tmp_path, frozen, command, cause):
    with Stack(tmp_path, workers=1) as stack:
        stack[frozen].popen.send_signal(signal.SIGSTOP)
        run = run_sisctl(*command, "--server", stack["optimiser"].address)
        assert run.returncode == 1
        *waiting, failure, _hint = run.stderr.splitlines()
        assert cause in failure
        assert frozen == "optimiser" or any(cause in line for line in waiting)
        stack[frozen].popen.send_signal(signal.SIGCONT)
        stack["optimiser"].wait_until_ready()
        assert run_sisctl(*command, "--server", stack["optimiser"].address).returncode == 0


@pytest.mark.trial
def test_a_partition_loses_no_job_and_stores_none_twice():
    assert tuple(partition.in_own_network()) == partition.CUTS
