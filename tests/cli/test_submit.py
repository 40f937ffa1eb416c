import contextlib
import json
import os
import pty
import re
import subprocess

import pytest

from tests.support.examples import PAPER_STARTER
from tests.support.processes import clean_environment, free_address
from tests.support.stack import sisctl_command


def edited(folder, old, new):
    text = PAPER_STARTER.read_text()
    assert old in text
    path = folder / "case.yaml"
    path.write_text(text.replace(old, new))
    return path


def test_without_a_terminal_it_prints_plain_lines_and_a_narrow_shortlist(sisctl):
    run = sisctl("submit", PAPER_STARTER)
    assert run.returncode == 0, run.stderr
    assert "\x1b" not in run.stdout + run.stderr
    assert max(map(len, run.stdout.splitlines())) <= 80
    for label in ("cheapest", "safest", "least downtime", "best compromise", "sisctl show"):
        assert label in run.stdout.lower()
    for label in ("designs evaluated", "on the front", "rosters solved", "best PFDavg"):
        assert label in run.stderr


def test_a_terminal_gets_a_live_panel_and_names_stay_text(stack, tmp_path):
    name = "[bold red]Tank[/] :fire:"
    case = edited(tmp_path, "Tank overfill protection (illustrative)", f"'{name}'")
    screen, terminal = pty.openpty()
    environment = clean_environment(SISCTL_SERVER=stack["optimiser"].address, TERM="xterm")
    process = subprocess.Popen(
        sisctl_command("submit", case), stdout=terminal, stderr=terminal, env=environment
    )
    os.close(terminal)
    shown = b""
    with contextlib.suppress(OSError):  # Linux's way to say that the terminal has closed
        while chunk := os.read(screen, 4096):
            shown += chunk
    os.close(screen)
    assert process.wait() == 0
    assert "\x1b[2K" in shown.decode()
    assert "Designs evaluated" in shown.decode()
    assert name in shown.decode()


def test_a_detached_job_is_listed_watched_and_deleted(sisctl):
    detached = json.loads(sisctl("submit", PAPER_STARTER, "--detach", "--json").stdout)
    assert set(detached) == {"job", "state"}
    job = detached["job"]
    result = json.loads(sisctl("watch", job, "--json").stdout)
    assert [result[key] for key in ("job", "state", "search", "proven")] == [
        job,
        "succeeded",
        "exact",
        True,
    ]
    costs = [design["lifecycle_cost"] for design in result["designs"]]
    assert costs == sorted(costs)
    assert 0 <= result["cost_gap"] < 0.015
    assert re.search(rf"{job} +succeeded", sisctl("jobs").stdout)
    assert "already succeeded" in sisctl("cancel", job).stdout
    assert sisctl("delete", job).returncode == 0
    gone = sisctl("watch", job, "--json")
    assert (gone.returncode, json.loads(gone.stdout)) == (2, {"error": f"there is no job '{job}'"})


def test_a_malformed_case_exits_2_with_its_line_and_cause(sisctl, tmp_path):
    case = edited(tmp_path, "demand_rate: 0.1 /year", "demand_rate: 0.1")
    line = next(n for n, text in enumerate(case.open(), 1) if "demand_rate" in text)
    run = sisctl("submit", case)
    assert run.returncode == 2
    assert f"case.yaml:{line}" in run.stderr
    assert "unit" in run.stderr
    assert "Traceback" not in run.stderr


def test_an_unreachable_target_exits_3_with_the_nearest_design(sisctl, tmp_path):
    case = edited(tmp_path, "target_sil: 2", "target_sil: 4")
    run = sisctl("submit", case)
    assert run.returncode == 3
    assert "SIL 4" in run.stdout
    assert "inlet-valve" in run.stdout
    assert "Traceback" not in run.stderr
    result = json.loads(sisctl("submit", case, "--json").stdout)
    assert result["designs"] == []
    assert result["nearest"]["functions"][0]["sil"] < 4
    assert result["shortfalls"][0]["field"] == "functions[0].target_sil"


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        (["--search", "exact", "--population", "1"], "--population"),
        (["--time-limit", "nan"], "--time-limit"),
        (["--seed", "-1"], "--seed"),
        (["--server", "nonsense"], "HOST:PORT"),
    ],
)
def test_a_bad_flag_is_named(sisctl, flags, named):
    run = sisctl("submit", PAPER_STARTER, "--json", *flags)
    assert (run.returncode, list(json.loads(run.stdout))) == (2, ["error"])
    assert named in run.stderr


def test_an_absent_server_exits_1_and_is_named(sisctl):
    address = free_address()
    run = sisctl("jobs", "--server", address)
    assert run.returncode == 1
    assert f"optimiser at {address} is unavailable" in run.stderr


def test_a_reader_that_leaves_is_not_a_failure_of_the_system():
    reader, writer = os.pipe()
    os.close(reader)
    run = subprocess.run(
        sisctl_command("validate", PAPER_STARTER), stdout=writer, stderr=subprocess.PIPE
    )
    os.close(writer)
    assert (run.returncode, run.stderr) == (141, b"")
