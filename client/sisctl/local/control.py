"""Starts, checks and stops the local stack. Any number of sisctl may do so at once."""

import contextlib
import math
import os
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

import filelock
import psutil

from sisctl.errors import BadInputError, FailureError
from sisctl.local import programs
from sisctl.local.home import Home, Member, StackState, remove
from sisctl.terminal import tell
from sisctl.waiting import Notice
from sisopt.runtime import platforms
from sisopt.runtime.credentials import Credentials
from sisopt.runtime.rpc import LIVENESS, obstacle, open_channel

_START_SECONDS = 120
_STOP_SECONDS = 60
_POLL_SECONDS = 0.05
_homes_checked: set[Path] = set()


def ensure_running(home: Home, workers: int | None = None, *, whole: bool = False) -> StackState:
    """Return once the optimiser is ready or, with `whole`, every process."""
    # Only a command's first call replaces other code. Otherwise two installations that share a
    # home, each watching a job, would keep replacing each other's stack.
    is_first_call = home.root not in _homes_checked
    _homes_checked.add(home.root)
    with _locked(home):
        code = programs.code_fingerprint()
        state = home.read_state()
        if workers is not None:
            _require_space(home)
            home.set_workers(workers)
        if state is None:
            tell("Starting the local services.")
            _start_supervisor(home, code)
        elif (has_died := state.failure or not state.supervisor.process()) or (
            is_first_call and state.code != code
        ):
            cause = "they had died" if has_died else "sisopt has changed"
            tell(f"Restarting the local services: {cause}.")
            _end_processes(home, state)
            _start_supervisor(home, code)
        else:
            home.wanted_file.touch()
        return _wait_until_ready(home, whole)


def stop(home: Home) -> bool:
    """Stop the stack, and tell whether it was running. Jobs and results stay."""
    if not home.root.exists():
        return False
    with _locked(home):
        state = home.read_state()
        was_running = state is not None and _end_processes(home, state)
        home.forget_stack()
        return was_running


def was_left_running(home: Home) -> bool:
    """True for a stack that runs or has died, false for one that was stopped."""
    if not home.state_file.exists():
        return False
    with _locked(home):
        return home.state_file.exists()


def why_not_ready(home: Home, member: Member) -> str | None:
    return home.lack_of_space() if member.name == "nats" else _obstacle_of(member)


def _obstacle_of(member: Member, service: str = "") -> str | None:
    if member.process() is None:
        return "it has ended"
    if member.address is None or member.name == "nats":
        return None
    with open_channel(member.address, Credentials()) as channel:
        return obstacle(channel, service)


@contextlib.contextmanager
def _locked(home: Home) -> Iterator[None]:
    if home.root.exists() and not home.root.is_dir():
        raise BadInputError(f"SISCTL_HOME: {home.root} is not a folder.")
    home.prepare()
    lock, notice = filelock.FileLock(home.lock_file, mode=0o600), Notice()
    while not lock.is_locked:
        try:
            lock.acquire(timeout=1)
        except filelock.Timeout:
            notice.waiting_for("another sisctl, which is starting or stopping the local services")
    try:
        yield
    finally:
        lock.release()


def _require_space(home: Home) -> None:
    if cause := home.lack_of_space():
        raise FailureError(f"The local services cannot work: {cause}.")


def _start_supervisor(home: Home, code: str) -> None:
    arguments = [code, str(_idle_seconds())]
    environment = os.environ | {"SISCTL_NATS_SERVER": programs.nats_server()}
    _require_space(home)
    home.ensure_token()
    home.wanted_file.touch()
    with (home.logs / "supervisor.log").open("wb") as log:
        process = subprocess.Popen(
            [*programs.python_command("sisctl.local.supervisor"), *arguments],
            cwd=home.root,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            **platforms.detached(),
        )
    # Recorded at once, so that a sisctl that is interrupted now leaves no unknown stack behind.
    home.write_state(StackState(code, Member.of("supervisor", process.pid), []))


def _idle_seconds() -> float:
    text = os.environ.get("SISCTL_IDLE_SECONDS") or "600"
    with contextlib.suppress(ValueError):
        if 1 <= float(text) < math.inf:
            return float(text)
    raise BadInputError(f"SISCTL_IDLE_SECONDS: must be a number of at least 1, not {text!r}")


def _wait_until_ready(home: Home, whole: bool) -> StackState:
    deadline = time.monotonic() + _START_SECONDS
    notice, cause = Notice(), "their supervisor is starting"
    while True:
        state = home.read_state()
        if state is not None and (state.failure or not state.supervisor.process()):
            failure = state.failure or f"their supervisor ended; see {home.logs}"
            _end_processes(home, state)
            home.forget_stack()
            break
        if state is not None and state.members:
            workers = [member for member in state.members if member.name.startswith("worker")]
            needed = [member for member in state.members if whole or member.name == "optimiser"]
            if home.lack_of_space() and not whole and not _obstacle_of(needed[0], LIVENESS):
                # What is stored can still be read.
                return state
            obstacles = (f"{each.name}: {why}" for each in needed if (why := _obstacle_of(each)))
            cause = next(obstacles, "")
            if not cause and (not whole or len(workers) == home.workers()):
                _require_space(home)
                return state
        _require_space(home)
        if time.monotonic() > deadline:
            failure = f"they were not ready within {_START_SECONDS} s ({cause}); see {home.logs}"
            break
        notice.waiting_for(f"the local services ({cause or 'workers are starting'})")
        time.sleep(_POLL_SECONDS)
    raise FailureError(f"The local services did not start: {failure}")


def _end_processes(home: Home, state: StackState) -> bool:
    """Let the supervisor drain the stack, then kill what is left. Tell whether anything ran."""
    members = [state.supervisor, *state.members]
    was_running = any(member.process() for member in members)
    remove(home.wanted_file)
    # The supervisor of version 0.1.0 heeds only a signal.
    with contextlib.suppress(psutil.Error):
        if supervisor := state.supervisor.process():
            platforms.signal_to_stop(supervisor)
    _wait_until_gone([state.supervisor])
    for member in members:
        with contextlib.suppress(psutil.Error):
            if process := member.process():
                process.kill()
    _wait_until_gone(members)
    return was_running


def _wait_until_gone(members: list[Member]) -> None:
    deadline, notice = time.monotonic() + _STOP_SECONDS, Notice()
    while any(member.process() for member in members) and time.monotonic() < deadline:
        notice.waiting_for("the local services to finish their calls and stop")
        time.sleep(_POLL_SECONDS)
