"""The folder that holds a local stack's state."""

import dataclasses
import json
import os
import secrets
import shutil
from dataclasses import dataclass
from pathlib import Path

import platformdirs
import psutil

from sisopt.runtime import platforms

_ROOM_BYTES = 4 * 2**20
"""A disk with less free space counts as full."""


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
        return cls(name, pid, platforms.birth(psutil.Process(pid)), address)

    def process(self) -> psutil.Process | None:
        """The process, if it still runs."""
        try:
            process = psutil.Process(self.pid)
            is_same = abs(platforms.birth(process) - self.birth) < 0.005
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
        """Held by whoever starts, stops or checks the stack."""
        self.wanted_file = root / "stack.wanted"
        """Its time is that of the last use. Removing it stops the stack, which takes no signal
        and no free space."""
        self.state_file = root / "stack.json"
        """Outlives a stack that died, but not one that was stopped."""
        self._workers_file = root / "workers"

    @classmethod
    def from_environment(cls) -> "Home":
        root = os.environ.get("SISCTL_HOME") or platformdirs.user_data_dir("sisopt")
        return cls(Path(root).expanduser().absolute())

    def prepare(self) -> None:
        for folder in (self.root, self.logs, self.store):
            if not folder.is_dir():
                folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                platforms.keep_private(folder)

    def free_bytes(self) -> int:
        return shutil.disk_usage(self.store).free

    def lack_of_space(self) -> str | None:
        if not self.store.exists() or self.free_bytes() >= _ROOM_BYTES:
            return None
        return f"the disk that holds {self.root} is full; free some space, 100 MB if you can"

    def token(self) -> str:
        return self.token_file.read_text().strip()

    def ensure_token(self) -> None:
        if not self.token_file.exists() or not self.token():
            write_private(self.token_file, secrets.token_hex(32) + "\n")

    def read_state(self) -> StackState | None:
        try:
            fields = json.loads(platforms.despite_sharing(self.state_file.read_text))
            members = [Member(**member) for member in fields["members"]]
            supervisor = Member(**fields["supervisor"])
            return StackState(fields["code"], supervisor, members, fields["failure"])
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            return None

    def write_state(self, state: StackState) -> None:
        write_private(self.state_file, json.dumps(dataclasses.asdict(state)))

    def workers(self) -> int:
        try:
            return int(platforms.despite_sharing(self._workers_file.read_text))
        except (FileNotFoundError, ValueError):
            return min(platforms.usable_cores(), 8)

    def set_workers(self, count: int) -> None:
        write_private(self._workers_file, str(count))

    def forget_stack(self) -> None:
        for path in (self.wanted_file, self.state_file, self._workers_file):
            remove(path)


def remove(path: Path) -> None:
    platforms.despite_sharing(lambda: path.unlink(missing_ok=True))


def write_private(path: Path, text: str) -> None:
    """Replace a file in one step with one that only its owner can read."""
    draft = path.with_name(f"{path.name}.{os.getpid()}.tmp")
    try:
        draft.touch(mode=0o600)
        platforms.keep_private(draft)
        draft.write_text(text)
        platforms.despite_sharing(lambda: draft.replace(path))
    finally:
        remove(draft)
