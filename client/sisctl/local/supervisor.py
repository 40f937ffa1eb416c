"""Runs the local stack's processes, restarts those that die, and stops them when idle."""

import contextlib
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
from sisctl.local.home import Home, Member, StackState
from sisctl.local.nats_server import NatsServer
from sisctl.local.ports import PortPool
from sisopt.runtime import platforms

_POLL_SECONDS = 0.1
_STOP_SECONDS = 25
# A process that ends this soon, this often in a row, will not do better next time.
_QUICK_END_SECONDS = 10
_QUICK_ENDS = 3
_LOG_BYTES = 10 * 2**20
_NATS_CHECK_SECONDS = 1


@dataclass
class _Child:
    name: str
    command: list[str]
    address: str
    process: "subprocess.Popen[bytes] | None" = None
    member: Member | None = None
    started: float = 0
    quick_ends: int = 0

    def ask_to_stop(self) -> None:
        """A service drains when its input ends. NATS has no input, and nothing unsaved."""
        if self.process and self.process.stdin:
            self.process.stdin.close()
        elif self.process:
            self.process.terminate()


class Supervisor:
    def __init__(self, home: Home, code: str, idle_seconds: float) -> None:
        self._home = home
        self._code = code
        self._idle_seconds = idle_seconds
        self._stopping = False
        self._itself = Member.of("supervisor", os.getpid())
        self._ports = PortPool()
        nats = [programs.nats_server(), "--config", home.nats_config.name]
        self._nats = _Child("nats", nats, self._ports.free_address())
        self._nats_server = NatsServer(home, self._nats.address, self._ports.free_address())
        self._cache_mib = self._nats_server.cache_mib()
        self._next_nats_check = 0.0
        self._services = [
            _Child(name, programs.python_command(module), self._ports.free_address())
            for name, module in programs.SERVICE_MODULES.items()
        ]
        self._workers: list[_Child] = []
        self._leaving: list[_Child] = []

    def run(self) -> None:
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, self._request_stop)
        self._nats_server.write_config()
        try:
            while not self._stopping and self._home.wanted_file.exists():
                self._resize_workers()
                self._unjam_nats()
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

    def _unjam_nats(self) -> None:
        if time.monotonic() < self._next_nats_check or self._home.lack_of_space():
            return
        self._next_nats_check = time.monotonic() + _NATS_CHECK_SECONDS
        if self._nats_server.is_jammed():
            _log("restarting nats: a write to its disk has failed")
            _stop([self._nats])
            self._nats.process = None

    def _resize_workers(self) -> None:
        wanted = self._home.workers()
        while len(self._workers) < wanted:
            command = programs.python_command(programs.WORKER_MODULE)
            name = f"worker-{len(self._workers) + 1}"
            self._workers.append(_Child(name, command, self._ports.free_address()))
        while len(self._workers) > wanted:
            worker = self._workers.pop()
            self._leaving.append(worker)
            worker.ask_to_stop()
        self._leaving = [w for w in self._leaving if w.process and w.process.poll() is None]

    def _keep_running(self, child: _Child) -> None:
        age = time.monotonic() - child.started
        if child.process is not None:
            status = child.process.poll()
            if status is None:
                if age > _QUICK_END_SECONDS:
                    child.quick_ends = 0
                return
            _log(f"{child.name} ended with status {status}")
            # One that was killed, or met a full disk, says nothing about whether it can start.
            child.quick_ends += status > 0 and not self._home.lack_of_space()
            child.ask_to_stop()
            child.process = None
        is_futile = child.quick_ends >= _QUICK_ENDS or self._home.lack_of_space()
        if not is_futile or age > _QUICK_END_SECONDS:
            self._start(child)

    def _start(self, child: _Child) -> None:
        log = self._log_of(child)
        if log.exists() and log.stat().st_size > _LOG_BYTES:
            # Windows refuses while someone reads it.
            with contextlib.suppress(PermissionError):
                log.replace(log.with_suffix(".old"))
        with log.open("ab") as stream:
            child.process = subprocess.Popen(
                child.command,
                stdin=subprocess.DEVNULL if child is self._nats else subprocess.PIPE,
                stdout=stream,
                stderr=stream,
                env=self._environment(child),
                **platforms.tied_to_parent(),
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
            "SISOPT_STOP_WITH_STDIN": "true",
            "SISOPT_NATS_CACHE_MIB": str(self._cache_mib),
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
        # A full disk must not end the stack. The next round tries again.
        with contextlib.suppress(OSError):
            if state != self._home.read_state():
                self._home.write_state(state)

    def _is_idle(self) -> bool:
        # The optimiser logs every call, whoever makes it, and a worker every roster.
        traces = [self._home.wanted_file, *map(self._log_of, [*self._services, *self._workers])]
        try:
            return time.time() - max(path.stat().st_mtime for path in traces) > self._idle_seconds
        except FileNotFoundError:
            return False

    def _stop_unless_in_use(self) -> None:
        with contextlib.suppress(filelock.Timeout), filelock.FileLock(self._home.lock_file, 0):
            if self._has_open_jobs():
                self._home.wanted_file.touch()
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
            _stop(group)


def _stop(children: list[_Child]) -> None:
    for child in children:
        child.ask_to_stop()
    deadline = time.monotonic() + _STOP_SECONDS
    for process in (child.process for child in children if child.process):
        try:
            process.wait(max(0, deadline - time.monotonic()))
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def _log(line: str) -> None:
    with contextlib.suppress(OSError):
        os.write(2, f"{line}\n".encode())


def _without_settings() -> dict[str, str]:
    """The environment, less the settings that are meant for some other deployment."""
    prefixes = ("SISOPT_", "SISCTL_")
    return {name: value for name, value in os.environ.items() if not name.startswith(prefixes)}


if __name__ == "__main__":
    Supervisor(Home(Path.cwd()), code=sys.argv[1], idle_seconds=float(sys.argv[2])).run()
