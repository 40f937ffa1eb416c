"""The folder that holds a local stack's state."""

import dataclasses
import json
import os
import secrets
from dataclasses import dataclass
from pathlib import Path

import platformdirs
import psutil


@dataclass(frozen=True)
class Member:
    """A process of the stack."""

    name: str
    pid: int
    birth: float
    """Tells the process from a later one with the same pid."""
    address: str | None

    @classmethod
    def of(cls, name: str, pid: int, address: str | None = None) -> "Member":
        return cls(name, pid, _birth(psutil.Process(pid)), address)

    def process(self) -> psutil.Process | None:
        """The process, if it still runs."""
        try:
            process = psutil.Process(self.pid)
            is_same = abs(_birth(process) - self.birth) < 0.005
            return process if is_same and process.status() != psutil.STATUS_ZOMBIE else None
        except psutil.Error:
            return None


@dataclass(frozen=True)
class StackState:
    code: str
    """Fingerprint of the code that the stack runs."""
    supervisor: Member
    members: list[Member]
    failure: str | None = None
    """Why a member keeps ending as soon as it starts."""

    def address_of(self, name: str) -> str:
        return next(each.address for each in self.members if each.name == name and each.address)


class Home:
    def __init__(self, root: Path) -> None:
        self.root = root
        self.logs = root / "logs"
        self.store = root / "store"
        self.token_file = root / "token"
        self.nats_config = root / "nats.conf"
        self.lock_file = root / "stack.lock"
        """Held by whoever starts, stops or checks the stack. Its time is that of the last use."""
        self.state_file = root / "stack.json"
        """Outlives a stack that died, but not one that was stopped."""
        self._workers_file = root / "workers"

    @classmethod
    def from_environment(cls) -> "Home":
        root = os.environ.get("SISCTL_HOME") or platformdirs.user_data_dir("sisopt")
        return cls(Path(root).expanduser().absolute())

    def prepare(self) -> None:
        for folder in (self.root, self.logs, self.store):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)

    def token(self) -> str:
        return self.token_file.read_text().strip()

    def ensure_token(self) -> None:
        if not self.token_file.exists() or not self.token():
            write_private(self.token_file, secrets.token_hex(32) + "\n")

    def read_state(self) -> StackState | None:
        try:
            fields = json.loads(self.state_file.read_text())
            members = [Member(**member) for member in fields["members"]]
            supervisor = Member(**fields["supervisor"])
            return StackState(fields["code"], supervisor, members, fields["failure"])
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            return None

    def write_state(self, state: StackState) -> None:
        write_private(self.state_file, json.dumps(dataclasses.asdict(state)))

    def workers(self) -> int:
        try:
            return int(self._workers_file.read_text())
        except (FileNotFoundError, ValueError):
            cores = len(psutil.Process().cpu_affinity()) if psutil.LINUX else os.cpu_count()
            return min(cores or 1, 8)

    def set_workers(self, count: int) -> None:
        write_private(self._workers_file, str(count))

    def forget_stack(self) -> None:
        self.state_file.unlink(missing_ok=True)
        self._workers_file.unlink(missing_ok=True)


def write_private(path: Path, text: str) -> None:
    """Replace a file in one step with one that only its owner can read."""
    draft = path.with_name(f"{path.name}.{os.getpid()}.tmp")
    draft.touch(mode=0o600)
    draft.write_text(text)
    draft.replace(path)


def _birth(process: psutil.Process) -> float:
    # On Linux the start time moves with the clock; the time since boot does not.
    return process.create_time() - (psutil.boot_time() if psutil.LINUX else 0)
