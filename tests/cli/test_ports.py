"""Ports that are handed out before their servers start."""

import contextlib
import socket

import pytest

from sisctl.errors import FailureError
from sisctl.local.ports import PortPool

# Apart from the ports of every other test.
PORTS = range(14_000, 14_150)


def port_of(pool):
    return int(pool.free_address().removeprefix("127.0.0.1:"))


def drained(pool):
    ports = []
    with contextlib.suppress(FailureError):
        while len(ports) <= len(PORTS):
            ports.append(port_of(pool))
    return ports


def test_no_port_is_given_twice_by_one_pool_or_by_two():
    first, second = PortPool(PORTS), PortPool(PORTS)
    ports = [port_of(first), port_of(second), *drained(first), *drained(second)]
    assert len(PORTS) / 2 < len(ports) == len(set(ports))
    assert set(ports) <= set(PORTS)


def test_a_port_in_use_is_passed_over_and_a_lack_of_ports_is_named():
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = server.getsockname()[1]
        with pytest.raises(FailureError, match=f"No port from {port} to {port} is free"):
            PortPool(range(port, port + 1)).free_address()
