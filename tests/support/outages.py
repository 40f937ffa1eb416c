"""Peers that fall silent. Each trial checks what came of it, and returns the seconds it took."""

import asyncio
import contextlib
import dataclasses
import signal
import socket
import struct
import threading
import time

import grpc
import pytest
import trustme
from grpc_health.v1 import health_pb2, health_pb2_grpc

from sisopt.runtime.connection import Connection
from sisopt.runtime.credentials import Credentials, split_address
from sisopt.runtime.rpc import is_serving, open_channel
from sisopt.runtime.settings import Settings
from tests.support.processes import nats_server, service, wait_until


def leave_frozen_nats(folder):
    """Under TLS, with bytes on their way that the frozen server never takes."""
    authority = trustme.CA()
    authority.cert_pem.write_to_path(folder / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(folder / "s.pem")
    tls = dict.fromkeys(("cert_file", "key_file"), str(folder / "s.pem"))

    async def leave(servers):
        urls = tuple(f"tls://{address}" for address in servers)
        settings = Settings.from_environment().nats
        connection = Connection(
            dataclasses.replace(settings, urls=urls, ca_file=str(folder / "ca.pem"))
        )
        await connection.open("test")
        frozen = servers[connection.connected_url.netloc]
        frozen.popen.send_signal(signal.SIGSTOP)
        started = time.monotonic()
        for _ in range(3):
            await connection.publish("unheard", bytes(500_000))
        while not (connection.is_connected and connection.stats["reconnects"]):  # noqa: ASYNC110
            await asyncio.sleep(0.05)
        assert connection.connected_url.netloc != frozen.address
        seconds = time.monotonic() - started
        await connection.close()
        return seconds

    with nats_server(folder, "a", tls=tls) as a, nats_server(folder, "b", tls=tls) as b:
        return asyncio.run(leave({a.address: a, b.address: b}))


def notice_frozen_service(folder):
    """In a stream that has nothing to say. A call's deadline must not come first."""
    with service("costing", folder) as costing, costing.channel() as channel:
        stream = health_pb2_grpc.HealthStub(channel).Watch(health_pb2.HealthCheckRequest(), 60)
        next(stream)
        time.sleep(0.2)
        costing.popen.send_signal(signal.SIGSTOP)
        started = time.monotonic()
        with pytest.raises(grpc.RpcError) as broken:
            next(stream)
        assert broken.value.code() == grpc.StatusCode.UNAVAILABLE
        return time.monotonic() - started


def find_name_again(folder, outage_seconds):
    """The name does not resolve for a while, as a Kubernetes service's with no pod ready."""
    exists = threading.Event()
    with service("costing", folder) as costing, _name_server(exists) as names:
        target = f"dns://{names}/costing.test:{split_address(costing.address)[1]}"
        with open_channel(target, Credentials()) as channel:
            outage_end = time.monotonic() + outage_seconds
            while time.monotonic() < outage_end:
                assert not is_serving(channel)
                time.sleep(0.1)
            exists.set()
            started = time.monotonic()
            wait_until(lambda: is_serving(channel), "the name is looked up again")
            return time.monotonic() - started


@contextlib.contextmanager
def _name_server(exists):
    """Answers every question for an IPv4 address with loopback, once `exists` is set."""

    def answer():
        with contextlib.suppress(OSError):
            while True:
                query, asker = server.recvfrom(512)
                question = query[12 : query.index(0, 12) + 5]
                has_answer = exists.is_set() and question[-4:-2] == b"\0\1"
                flags = 0x8180 if exists.is_set() else 0x8183
                reply = query[:2] + struct.pack("!5H", flags, 1, has_answer, 0, 0) + question
                if has_answer:
                    reply += struct.pack("!3HIH4B", 0xC00C, 1, 1, 0, 4, 127, 0, 0, 1)
                server.sendto(reply, asker)

    with socket.socket(type=socket.SOCK_DGRAM) as server:
        server.bind(("127.0.0.1", 0))
        threading.Thread(target=answer, daemon=True).start()
        yield f"127.0.0.1:{server.getsockname()[1]}"
