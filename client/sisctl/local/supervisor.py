"""Runs the local stack's processes, restarts those that die, and stops them when idle."""

import contextlib
import ctypes
import json
import os
import signal
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import filelock

from sisctl.local import programs
from sisctl.local.home import Home, Member, StackState, write_private

_POLL_SECONDS = 0.1
_STOP_SECONDS = 25
# A process that ends this soon, this often in a row, will not do better next time.
_QUICK_END_SECONDS = 10
_QUICK_ENDS = 3
_LOG_BYTES = 10 * 2**20
_PR_SET_PDEATHSIG = 1


@dataclass
class _Child:
    name: str
    command: list[str]
    address: str
    process: "subprocess.Popen[bytes] | None" = None
    member: Member | None = None
    started: float = 0
    quick_ends: int = 0


class Supervisor:
    def __init__(self, home: Home, code: str, idle_seconds: float) -> None:
        self._home = home
        self._code = code
        self._idle_seconds = idle_seconds
        self._stopping = False
        self._itself = Member.of("supervisor", os.getpid())
        self._addresses: set[str] = set()
        nats = [programs.nats_server(), "--config", home.nats_config.name]
        self._nats = _Child("nats", nats, self._new_address())
        self._services = [
            _Child(name, programs.python_command(module), self._new_address())
            for name, module in programs.SERVICE_MODULES.items()
        ]
        self._workers: list[_Child] = []
        self._leaving: list[_Child] = []

    def run(self) -> None:
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, self._request_stop)
        self._write_nats_config()
        try:
            while not self._stopping:
                self._resize_workers()
                for child in self._children():
                    self._keep_running(child)
                self._record()
                if self._is_idle():
                    self._stop_unless_in_use()
                time.sleep(_POLL_SECONDS)
        finally:
            self._stop_children()

    def _request_stop(self, *_signal: object) -> None:
        self._stopping = True

    def _children(self) -> list[_Child]:
        return [self._nats, *self._services, *self._workers]

    def _new_address(self) -> str:
        while (address := programs.free_address()) in self._addresses:
            pass
        self._addresses.add(address)
        return address

    def _write_nats_config(self) -> None:
        config = {
            "listen": self._nats.address,
            "authorization": {"token": self._home.token()},
            # With one copy only, an accepted job must be on the disk, not in its cache.
            "jetstream": {"store_dir": self._home.store.name, "sync_interval": "always"},
        }
        write_private(self._home.nats_config, json.dumps(config, indent=2))

    def _resize_workers(self) -> None:
        wanted = self._home.workers()
        while len(self._workers) < wanted:
            command = programs.python_command(programs.WORKER_MODULE)
            name = f"worker-{len(self._workers) + 1}"
            self._workers.append(_Child(name, command, self._new_address()))
        while len(self._workers) > wanted:
            worker = self._workers.pop()
            self._leaving.append(worker)
            if worker.process:
                worker.process.terminate()
        self._leaving = [w for w in self._leaving if w.process and w.process.poll() is None]

    def _keep_running(self, child: _Child) -> None:
        age = time.monotonic() - child.started
        if child.process is not None:
            status = child.process.poll()
            if status is None:
                if age > _QUICK_END_SECONDS:
                    child.quick_ends = 0
                return
            print(f"{child.name} ended with status {status}", file=sys.stderr, flush=True)
            # One that was killed says nothing about whether it can start.
            child.quick_ends += status > 0
            child.process = None
        if child.quick_ends < _QUICK_ENDS or age > _QUICK_END_SECONDS:
            self._start(child)

    def _start(self, child: _Child) -> None:
        log = self._log_of(child)
        if log.exists() and log.stat().st_size > _LOG_BYTES:
            log.replace(log.with_suffix(".old"))
        with log.open("ab") as stream:
            child.process = subprocess.Popen(
                child.command,
                stdout=stream,
                stderr=stream,
                env=self._environment(child),
                preexec_fn=_end_with_parent,
            )
        child.started = time.monotonic()
        child.member = Member.of(child.name, child.process.pid, child.address)

    def _log_of(self, child: _Child) -> Path:
        return self._home.logs / f"{child.name}.log"

    def _environment(self, child: _Child) -> dict[str, str]:
        return {
            **_without_settings(),
            **{f"SISOPT_{each.name.upper()}_ADDRESS": each.address for each in self._services},
            "SISOPT_LISTEN": child.address,
            "SISOPT_TOKEN_FILE": str(self._home.token_file),
            "SISOPT_NATS_URL": f"nats://{self._nats.address}",
            "SISOPT_NATS_TOKEN_FILE": str(self._home.token_file),
            # The processes already fill the cores.
            "OMP_NUM_THREADS": "1",
            "OPENBLAS_NUM_THREADS": "1",
        }

    def _record(self) -> None:
        failures = (
            f"{child.name} keeps ending as it starts; see {self._log_of(child)}"
            for child in self._children()
            if child.quick_ends >= _QUICK_ENDS
        )
        members = [child.member for child in self._children() if child.member]
        state = StackState(self._code, self._itself, members, next(failures, None))
        if not self._home.root.exists():
            self._stopping = True
        elif state != self._home.read_state():
            self._home.write_state(state)

    def _is_idle(self) -> bool:
        # The optimiser logs every call, whoever makes it, and a worker every roster.
        traces = [self._home.lock_file, *map(self._log_of, [*self._services, *self._workers])]
        try:
            return time.time() - max(path.stat().st_mtime for path in traces) > self._idle_seconds
        except FileNotFoundError:
            return False

    def _stop_unless_in_use(self) -> None:
        with contextlib.suppress(filelock.Timeout), filelock.FileLock(self._home.lock_file, 0):
            if self._has_open_jobs():
                self._home.lock_file.touch()
                return
            self._stop_children()
            self._home.forget_stack()
            self._stopping = True

    def _has_open_jobs(self) -> bool:
        # In a process of its own: forking is not safe once gRPC is loaded.
        settings = {
            "SISCTL_SERVER": self._services[-1].address,
            "SISCTL_TOKEN_FILE": str(self._home.token_file),
        }
        command = [*programs.python_command("sisctl"), "jobs", "--json"]
        listing = subprocess.run(command, env=_without_settings() | settings, capture_output=True)
        jobs = json.loads(listing.stdout)["jobs"] if listing.returncode == 0 else []
        return any(job["state"] in ("queued", "running") for job in jobs)

    def _stop_children(self) -> None:
        # NATS goes last, so that the others can hand their work back to it.
        for group in ([*self._services, *self._workers, *self._leaving], [self._nats]):
            processes = [child.process for child in group if child.process]
            for process in processes:
                process.terminate()
            deadline = time.monotonic() + _STOP_SECONDS
            for process in processes:
                try:
                    process.wait(max(0, deadline - time.monotonic()))
                except subprocess.TimeoutExpired:
                    process.kill()
                    process.wait()


def _without_settings() -> dict[str, str]:
    """The environment, less the settings that are meant for some other deployment."""
    prefixes = ("SISOPT_", "SISCTL_")
    return {name: value for name, value in os.environ.items() if not name.startswith(prefixes)}


def _end_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


if __name__ == "__main__":
    Supervisor(Home(Path.cwd()), code=sys.argv[1], idle_seconds=float(sys.argv[2])).run()
