import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder
from typer.testing import CliRunner

from sisctl.errors import BadInputError
from sisctl.main import app
from tests.cases.samples import EXAMPLES, ROOT, SMALL, changed
from tests.support.stack import run_sisctl


@pytest.fixture
def invoke(tmp_path, monkeypatch):
    """Runs sisctl in this process, for what does not depend on its exit status."""
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(app, arguments, catch_exceptions=False)


def test_init_writes_a_case_that_every_command_takes(invoke):
    invoke("init")
    summary = json.loads(invoke("validate", "case.yaml", "--json").stdout)
    assert summary["ready_for"] == ["evaluate", "submit", "roster"]
    # Devices × architectures × 2 separations × policies, and 8 + 4 + 2 overhaul intervals.
    assert summary["design_space"] == (2 * 3 * 6) * (2 * 6) * (2 * 2) * 14


def test_init_replaces_a_file_only_when_forced(invoke):
    Path("mine.yaml").write_text("mine")
    with pytest.raises(BadInputError, match="--force"):
        invoke("init", "mine.yaml")
    assert Path("mine.yaml").read_text() == "mine"
    invoke("init", "mine.yaml", "--force", "--example", "oil-terminal")
    assert Path("mine.yaml").read_bytes() == (ROOT / "examples/oil-terminal.yaml").read_bytes()


def test_init_lists_the_examples_when_one_is_unknown(invoke):
    with pytest.raises(BadInputError, match="offshore-separator, oil-terminal"):
        invoke("init", "--example", "../README")


def test_the_wheel_holds_the_examples_where_init_finds_them(tmp_path):
    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    zipfile.ZipFile(wheel).extractall(tmp_path / "site")
    program = "from sisctl.examples import shipped_examples as s; print(*s().values(), sep='\\n')"
    found = subprocess.check_output(
        [sys.executable, "-c", program], cwd=tmp_path / "site", text=True
    )
    packaged = tmp_path / "site/sisctl/example_cases"
    assert found.splitlines() == [str(packaged / path.name) for path in EXAMPLES]


def test_validate_shows_normal_units_and_starts_nothing(tmp_path):
    (tmp_path / "case.yaml").write_text(changed("10%", "0", changed("LT", "'[red]LT'")))
    result = run_sisctl("validate", "case.yaml", cwd=tmp_path, SISCTL_HOME=tmp_path / "home")
    assert result.returncode == 0
    rows = [line.split() for line in result.stdout.splitlines()]
    assert ["[red]LT", "5e-7", "1.5e-6", "-", "75%", "100%", "assumed"] in rows
    assert "ready for sisctl evaluate." in result.stdout
    assert result.stderr.startswith("Warning: case.yaml:8: separations.usual.beta = 0")
    assert not (tmp_path / "home").exists()


def test_validate_gives_the_size_of_the_papers_design_space(invoke):
    assert "2.44e13 designs" in invoke("validate", str(ROOT / "examples/oil-terminal.yaml")).stdout


def test_a_malformed_case_exits_2_with_its_line_and_cause(tmp_path):
    (tmp_path / "case.yaml").write_text(changed("8 h", "8", SMALL))
    result = run_sisctl("validate", "case.yaml", "--json", cwd=tmp_path)
    cause = "a duration needs its unit; write 8 h, 8 weeks or 8 years"
    key = "subsystems.level.repair_time"
    assert (result.returncode, result.stderr) == (2, f"case.yaml:13: {key} = 8: {cause}\n")
    assert json.loads(result.stdout)["problems"] == [
        {"file": "case.yaml", "line": 13, "key": key, "value": "8", "cause": cause}
    ]


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
def test_bash_completes_commands_and_examples():
    script = """
        eval "$(_SISCTL_COMPLETE=source_bash sisctl)"
        offer() { COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _sisctl_completion sisctl; }
        offer sisctl val; echo "${COMPREPLY[@]}"
        offer sisctl init --example o; echo "${COMPREPLY[@]}"
    """
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    offers = subprocess.check_output(["bash", "-c", script], env={**os.environ, "PATH": path})
    assert offers.decode().splitlines() == ["validate", "offshore-separator oil-terminal"]
