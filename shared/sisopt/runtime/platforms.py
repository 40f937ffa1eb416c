"""All that differs between Linux, macOS and Windows. `make lint` type-checks it for each."""

import asyncio
import contextlib
import io
import os
import shlex
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import psutil

_PR_SET_PDEATHSIG = 1
_SHARING_TRIES = 40
_SHARING_PAUSE_SECONDS = 0.05

T = TypeVar("T")


def program_file(name: str) -> str:
    return f"{name}.exe" if sys.platform == "win32" else name


def command_text(words: Sequence[str]) -> str:
    """A command as the user's shell would take it."""
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def usable_cores() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def birth(process: psutil.Process) -> float:
    """When a process started. On Linux that moves with the clock; the time since boot does not."""
    return process.create_time() - (psutil.boot_time() if sys.platform == "linux" else 0)


def detached() -> dict[str, Any]:
    """Popen's options for a process that neither Ctrl-C nor a closed terminal reaches."""
    if sys.platform == "win32":
        # A hidden console, which its children share. With none, each would open a window.
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
    return {"start_new_session": True}


def tied_to_parent() -> dict[str, Any]:
    """Popen's options for a process that is killed when its parent dies. Only Linux has them."""
    if sys.platform == "linux":
        import ctypes

        prctl = ctypes.CDLL(None).prctl
        return {"preexec_fn": lambda: prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)}
    return {}


def signal_to_stop(process: psutil.Process) -> None:
    """Send SIGTERM where there is one. What Windows calls terminating is a kill."""
    if sys.platform != "win32":
        process.terminate()


def on_stop_signal(stop: Callable[[], None]) -> None:
    """Call `stop` in the running event loop at SIGTERM, Ctrl-C or Windows' Ctrl-Break."""
    loop = asyncio.get_running_loop()
    if sys.platform == "win32":
        for number in (signal.SIGINT, signal.SIGBREAK):
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop))
    else:
        for number in (signal.SIGINT, signal.SIGTERM):
            loop.add_signal_handler(number, stop)


def take_stdin() -> io.FileIO:
    """Standard input, for a thread to wait on.

    It is moved aside because on Windows a library that loads may look at standard input, and
    would hang for as long as the thread's read does.
    """
    taken = os.dup(0)
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    # Unbuffered files take no lock, which a waiting thread would hold while Python exits.
    return io.FileIO(taken)


def keep_private(path: Path) -> None:
    """Windows ignores a mode such as 0o600. Leave access to the user alone."""
    if sys.platform == "win32":
        icacls = Path(os.environ["SYSTEMROOT"], "System32", "icacls.exe")
        grant = f"{psutil.Process().username()}:{'(OI)(CI)' if path.is_dir() else ''}F"
        command = [str(icacls), str(path), "/inheritance:r", "/grant:r", grant]
        if subprocess.run(command, capture_output=True).returncode:
            raise OSError(0, "cannot be kept from other users; choose an NTFS disk", str(path))


def despite_sharing(use_file: Callable[[], T]) -> T:
    """Windows refuses to replace a file that is open, and to open one that is being replaced."""
    for _ in range(_SHARING_TRIES if sys.platform == "win32" else 0):
        with contextlib.suppress(PermissionError):
            return use_file()
        time.sleep(_SHARING_PAUSE_SECONDS)
    return use_file()
