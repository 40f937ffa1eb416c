"""Servers on loopback that a test can kill and start again."""

import contextlib
import json
import os
import signal
import socket
import subprocess
import time

from sisctl.local.ports import PortPool
from sisctl.local.programs import SERVICE_MODULES, WORKER_MODULE, python_command
from sisctl.local.programs import nats_server as nats_binary
from sisopt.runtime.credentials import Credentials, split_address
from sisopt.runtime.rpc import is_serving, open_channel

MODULES = {**SERVICE_MODULES, "worker": WORKER_MODULE}
free_address = PortPool().free_address


def wait_until(condition, what, seconds=120):
    """Return the condition's first true value. The limit only ends a hung test."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting until {what}"
        time.sleep(0.05)
    return value


def clean_environment(**settings):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("SISOPT_", "SISCTL_"))}
    # Every process would compile all that it imports.
    inherited.pop("PYTHONDONTWRITEBYTECODE", None)
    given = {name: str(value) for name, value in settings.items()}
    return {**inherited, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", **given}


class Process:
    """As a context manager it is started, awaited and finally killed."""

    def __init__(self, command, environment, log, address):
        self.command = command
        self.environment = environment
        self.log = log
        self.address = address
        self.popen = None

    def __enter__(self):
        try:
            return self.start().wait_until_ready()
        except BaseException:
            self.kill()
            raise

    def __exit__(self, *_):
        self.kill()

    def start(self):
        with self.log.open("ab") as log:
            self.popen = subprocess.Popen(
                self.command, env=self.environment, stdin=subprocess.DEVNULL, stdout=log, stderr=log
            )
        return self

    def is_ready(self):
        with contextlib.suppress(OSError), socket.create_connection(split_address(self.address), 5):
            return True
        return False

    def wait_until_ready(self):
        def is_ready():
            assert self.popen.poll() is None, f"{self.command} ended:\n{self.log.read_text()}"
            return self.is_ready()

        wait_until(is_ready, f"{self.log.stem} is ready (see {self.log})")
        return self

    def kill(self):
        if self.popen:
            self.popen.kill()
            self.popen.wait()

    def terminate(self):
        """Send SIGTERM and return the exit status."""
        self.popen.send_signal(signal.SIGTERM)
        return self.popen.wait()

    def events(self):
        """Its JSON log lines so far."""
        lines = self.log.read_text().split("\n")[:-1]
        return [json.loads(line) for line in lines if line.startswith("{")]


class Service(Process):
    def channel(self, credentials=None):
        return open_channel(self.address, credentials or Credentials())

    def is_ready(self):
        address = self.environment.get("SISOPT_HEALTH_LISTEN", self.address)
        with open_channel(address, Credentials()) as channel:
            return is_serving(channel)


class NatsServer(Process):
    @property
    def url(self):
        return f"nats://{self.address}"


def nats_server(folder, name="nats", **config):
    """A JetStream server; `config` adds to its configuration."""
    address = free_address()
    path = folder / f"{name}.conf"
    store = {"store_dir": str(folder / f"{name}-store")}
    path.write_text(json.dumps({"listen": address, "jetstream": store, **config}, indent=2))
    command = [nats_binary(), "--config", str(path)]
    return NatsServer(command, clean_environment(), folder / f"{name}.log", address)


def service(kind, folder, name=None, **settings):
    """A service or "worker"; `settings` are SISOPT_* variables."""
    environment = clean_environment(**{"SISOPT_LISTEN": free_address(), **settings})
    log = folder / f"{name or kind}.log"
    return Service(python_command(MODULES[kind]), environment, log, environment["SISOPT_LISTEN"])
