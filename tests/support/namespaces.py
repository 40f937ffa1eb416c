"""Small disks and networks of a test's own, which take no privilege where Linux allows them."""

import contextlib
import json
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support.processes import clean_environment
from tests.support.stack import sisctl_command

UNSHARE = ["unshare", "--user", "--map-root-user"]


def require(kind, command):
    """Skip unless a shell command succeeds in a new namespace. Even CI may lack the right."""
    if not shutil.which("unshare"):
        pytest.skip("needs Linux's unshare")
    run = subprocess.run([*UNSHARE, kind, "sh", "-c", command], capture_output=True, text=True)
    if run.returncode:
        pytest.skip(f"needs a namespace of its own ({kind}): {run.stderr.strip()}")


@contextlib.contextmanager
def held(unshare, setup="true"):
    """The id of a process that keeps a namespace open."""
    command = [*unshare, "sh", "-ec", f"{setup}; echo; exec cat"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline()
        yield holder.pid


class SmallDisk:
    """Holds the home of the `sisctl` that it runs, which sees it at `path`."""

    def __init__(self, path, pid):
        self.path = path
        self._enter = ["nsenter", f"--target={pid}", "--user", "--mount", "--preserve-credentials"]
        self._filler = Path(f"/proc/{pid}/root{path}/filler")

    def fill(self):
        with pytest.raises(OSError, match="No space"), self._filler.open("ab", 0) as filler:
            while True:
                filler.write(bytes(2**20))

    def free(self):
        self._filler.unlink(missing_ok=True)

    def used_bytes(self):
        return shutil.disk_usage(self._filler.parent).used

    def start(self, *arguments):
        return subprocess.Popen(
            [*self._enter, *sisctl_command(*arguments)],
            env=clean_environment(SISCTL_HOME=self.path / "home"),
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    def run(self, *arguments):
        with self.start(*arguments) as command:
            output, errors = command.communicate()
        return command.returncode, output, errors

    def processes(self, *arguments):
        status, output, errors = self.run(*arguments, "--json")
        assert status == 0, errors
        return {each["name"]: each for each in json.loads(output)["processes"]}


@contextlib.contextmanager
def small_disk(path, size):
    path.mkdir()
    mount = f"mount -t tmpfs -o size={size} small '{path}'"
    require("--mount", mount)
    with held([*UNSHARE, "--mount"], mount) as pid:
        disk = SmallDisk(path, pid)
        try:
            yield disk
        finally:
            disk.free()
            disk.run("down")
