"""Loopback addresses that are safe to hand out long before their servers listen on them."""

import errno
import random
import socket
import threading

from sisctl.errors import FailureError

_HOST = "127.0.0.1"
# Below the range that outgoing connections draw from, so a port stays free during a restart.
_PORTS = range(15_000, 32_000)
_BLOCK_SIZE = 50


class PortPool:
    """Gives no port twice, nor one that another pool on this machine could give.

    A pool claims a block of TCP ports by holding the UDP port of the block's first number. That
    works between users, needs no file, and ends with the process.
    """

    def __init__(self, ports: range = _PORTS) -> None:
        self._ports = ports
        self._claims: list[socket.socket] = []
        self._unused: list[int] = []
        self._lock = threading.Lock()

    def free_address(self) -> str:
        with self._lock:
            while True:
                self._unused = self._unused or self._claim_block()
                port = self._unused.pop()
                if probe := _bound(socket.SOCK_STREAM, port):
                    probe.close()
                    return f"{_HOST}:{port}"

    def _claim_block(self) -> list[int]:
        for first in _shuffled(self._ports[::_BLOCK_SIZE]):
            if claim := _bound(socket.SOCK_DGRAM, first):
                self._claims.append(claim)
                return _shuffled(range(first, min(first + _BLOCK_SIZE, self._ports.stop)))
        raise FailureError(f"No port from {self._ports[0]} to {self._ports[-1]} is free.")


def _shuffled(ports: range) -> list[int]:
    return random.SystemRandom().sample(ports, len(ports))


def _bound(kind: socket.SocketKind, port: int) -> socket.socket | None:
    """None if the port is taken."""
    bound = socket.socket(type=kind)
    try:
        bound.bind((_HOST, port))
    except OSError as error:
        bound.close()
        # Windows sets whole ranges of ports aside, and denies access to them.
        if error.errno in (errno.EADDRINUSE, errno.EACCES):
            return None
        raise
    return bound
