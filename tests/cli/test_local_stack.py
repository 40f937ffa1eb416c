import contextlib
import functools
import json
import os
import shutil
import signal
import stat
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
import psutil
import pytest

import sisopt_costing
from sisopt.client import Client, ServiceError
from tests.support.examples import PAPER_STARTER
from tests.support.processes import clean_environment, wait_until
from tests.support.stack import run_sisctl, sisctl_command

pytestmark = pytest.mark.slow


@pytest.fixture
def home(tmp_path):
    path = tmp_path / "a hôme $x"
    yield path
    run_sisctl("down", SISCTL_HOME=path)


@pytest.fixture
def local(home):
    return functools.partial(run_sisctl, SISCTL_HOME=home)


def processes(run):
    assert run.returncode == 0, run.stderr
    return {each["name"]: each for each in json.loads(run.stdout)["processes"]}


def is_running(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return psutil.Process(process["pid"]).status() != psutil.STATUS_ZOMBIE
    return False


def test_one_private_stack_is_shared_resized_mended_and_stopped(home, local):
    assert processes(local("status", "--json")) == {}
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(lambda _: local("up", "--workers", 1, "--json"), range(2))
    stack = processes(first)
    assert stack == processes(second)
    services = {"optimiser", "reliability", "scheduling", "costing"}
    assert set(stack) == {"nats", *services, "worker-1", "supervisor"}

    token = (home / "token").read_text().strip()
    for secret in ("token", "nats.conf"):
        assert stat.S_IMODE((home / secret).stat().st_mode) == 0o600
    for process in (psutil.Process(each["pid"]) for each in stack.values()):
        assert token not in " ".join(process.cmdline())
        listening = [each for each in process.net_connections() if each.status == "LISTEN"]
        assert {each.laddr.ip.removeprefix("::ffff:") for each in listening} <= {"127.0.0.1"}
    with Client(stack["optimiser"]["address"]) as stranger, pytest.raises(ServiceError) as refusal:
        list(stranger.jobs())
    assert refusal.value.code == grpc.StatusCode.UNAUTHENTICATED

    os.kill(stack["costing"]["pid"], signal.SIGKILL)
    grown = processes(local("up", "--workers", 2, "--json"))
    assert grown["worker-1"] == stack["worker-1"]
    assert grown["worker-2"]["ready"]
    assert grown["costing"]["pid"] != stack["costing"]["pid"]

    assert local("down").returncode == 0
    assert not any(map(is_running, grown.values()))
    assert processes(local("status", "--json")) == {}
    assert not any(token in log.read_text() for log in (home / "logs").iterdir())


def test_a_job_outlives_ctrl_c_and_the_death_of_the_whole_stack(home, local, sisctl):
    stack = processes(local("up", "--workers", 1, "--json"))
    os.kill(stack["worker-1"]["pid"], signal.SIGSTOP)
    with subprocess.Popen(
        sisctl_command("submit", PAPER_STARTER),
        env=clean_environment(SISCTL_HOME=home),
        stderr=subprocess.PIPE,
        text=True,
        # A runner that ignores SIGINT would pass that on.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as submit:
        job = next(line for line in submit.stderr if line.startswith("Job ")).split()[1]
        next(line for line in submit.stderr if "Solving rosters" in line)
        submit.send_signal(signal.SIGINT)
        told = submit.stderr.read()
    assert submit.returncode == 130
    assert f"sisctl watch {job}" in told
    assert f"sisctl cancel {job}" in told
    assert "Traceback" not in told

    for process in reversed(stack.values()):
        with contextlib.suppress(ProcessLookupError):
            os.kill(process["pid"], signal.SIGKILL)
    resumed = local("watch", job, "--json")
    assert resumed.returncode == 0, resumed.stderr
    undisturbed = json.loads(sisctl("submit", PAPER_STARTER, "--json").stdout)
    assert json.loads(resumed.stdout)["designs"] == undisturbed["designs"]


def test_changed_code_replaces_the_stack_and_an_idle_one_exits(local, tmp_path):
    installed = tmp_path / "site" / "sisopt_costing"
    shutil.copytree(Path(sisopt_costing.__file__).parent, installed)
    old = processes(local("up", "--workers", 1, "--json", PYTHONPATH=installed.parent))
    with (installed / "__init__.py").open("a") as source:
        source.write("# a later version\n")
    replacing = local("up", "--json", PYTHONPATH=installed.parent, SISCTL_IDLE_SECONDS=2)
    new = processes(replacing)
    assert "sisopt has changed" in replacing.stderr
    assert not any(map(is_running, old.values()))
    assert new["optimiser"]["ready"]
    wait_until(lambda: not any(map(is_running, new.values())), "the idle stack has gone")
    assert processes(local("status", "--json")) == {}


def test_a_stack_that_cannot_start_says_where_to_look(local):
    run = local("up", "--workers", 1, SISCTL_NATS_SERVER="false")
    assert run.returncode == 1
    assert "nats keeps ending" in run.stderr
    assert "nats.log" in run.stderr
    assert processes(local("status", "--json")) == {}


def test_the_stack_drains_without_a_signal_as_on_windows(home, local):
    stack = processes(local("up", "--workers", 1, "--json"))
    (home / "stack.wanted").unlink()
    wait_until(lambda: not any(map(is_running, stack.values())), "the stack has gone")
    for name in stack.keys() - {"nats", "supervisor"}:
        assert '"event": "stopped"' in (home / "logs" / f"{name}.log").read_text()
