"""Local stacks to measure."""

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path

import psutil

from sisctl.local.home import Home
from sisopt.client import Client, Credentials
from tests.support.stack import run_sisctl

GB = 2**30


@contextlib.contextmanager
def new_home(workers: int = 0) -> Iterator[Home]:
    """An empty cache, and a stack that is stopped unless `workers` is given."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            if workers:
                run_sisctl("up", "--workers", workers, SISCTL_HOME=folder).check_returncode()
            yield Home(Path(folder))
        finally:
            run_sisctl("down", SISCTL_HOME=folder)


def local_client(home: Home) -> Client:
    return Client(home.read_state().address_of("optimiser"), Credentials(token=home.token()))


def resident_bytes(home: Home, *others: psutil.Process) -> int:
    state = home.read_state()
    supervisor = state.supervisor.process() if state else None
    total = 0
    with contextlib.suppress(psutil.NoSuchProcess):
        stack = [supervisor, *supervisor.children(recursive=True)] if supervisor else []
        for process in (*stack, *others):
            total += process.memory_info().rss
    return total


def stolen_seconds() -> float:
    """Time since boot, per core, that a virtual machine's host gave to others."""
    return getattr(psutil.cpu_times(), "steal", 0) / psutil.cpu_count()
