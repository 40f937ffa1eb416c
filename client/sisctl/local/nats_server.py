"""The local stack's NATS server: its configuration, and whether a failed write has jammed it."""

import http.client
import json
import secrets

from sisctl.local.home import Home, write_private
from sisopt.runtime.credentials import split_address

_CACHE_SHARE = 0.1
_MOST_CACHE_MIB = 256
_ANSWER_SECONDS = 1


class NatsServer:
    def __init__(self, home: Home, address: str, monitor_address: str) -> None:
        self._home = home
        self._address = address
        self._monitor_address = monitor_address
        # The monitoring pages take no token, so their path is the secret.
        self._monitor_path = f"/{secrets.token_hex(16)}"

    def write_config(self) -> None:
        config = {
            "listen": self._address,
            "http": self._monitor_address,
            "http_base_path": self._monitor_path,
            "authorization": {"token": self._home.token()},
            "jetstream": {
                "store_dir": self._home.store.name,
                # With one copy only, an accepted job must be on the disk, not in its cache.
                "sync_interval": "always",
                # The disk is the limit. NATS's own is three quarters of what was free at its
                # start, which the stored jobs may exceed, and which freeing space does not raise.
                "max_file_store": 2**50,
            },
        }
        write_private(self._home.nats_config, json.dumps(config, indent=2))

    def cache_mib(self) -> int:
        """What the events and the roster cache may each take, leaving most space for results."""
        return max(1, min(_MOST_CACHE_MIB, int(self._home.free_bytes() * _CACHE_SHARE / 2**20)))

    def is_jammed(self) -> bool:
        """After a failed write, it ignores all that goes to that stream until it restarts."""
        monitor = http.client.HTTPConnection(*split_address(self._monitor_address), _ANSWER_SECONDS)
        try:
            monitor.request("GET", f"{self._monitor_path}/healthz")
            return b"write error" in monitor.getresponse().read()
        except (OSError, http.client.HTTPException):
            return False
        finally:
            monitor.close()
