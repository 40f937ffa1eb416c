import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from sisctl.main import app
from tests.support.processes import clean_environment

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MANUAL = "\n".join(page.read_text() for page in PAGES)
TUTORIAL = (ROOT / "docs/tutorial.md").read_text()


def test_the_tutorial_runs(stack, tmp_path):
    blocks = re.findall(r"```sh\n(.*?)```", TUTORIAL, re.DOTALL)
    environment = clean_environment(
        PATH=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        SISCTL_SERVER=stack["optimiser"].address,
        SISCTL_HOME=tmp_path / "home",
    )
    run = subprocess.run(
        ["bash", "-exc", "".join(blocks)],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    written = {path.name for path in tmp_path.iterdir() if path.stat().st_size}
    assert written >= {"report.html", "specification.docx", "tests.csv", "roster.csv"}
    (shown,) = re.findall(r"```text\n(.*?)```", TUTORIAL, re.DOTALL)
    assert shown in run.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def test_every_page_is_in_the_readme():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_every_command_flag_and_setting_is_documented():
    commands = typer.main.get_command(app).commands
    names = {f"sisctl {name}" for name in commands}
    for command in commands.values():
        names |= {flag for each in command.params for flag in each.opts if flag.startswith("--")}
    for folder in ("shared", "services", "client"):
        for source in (ROOT / folder).rglob("*.py"):
            names |= set(re.findall(r'"(SIS(?:OPT|CTL)_[A-Z_]*[A-Z])"', source.read_text()))
    assert sorted(name for name in names if name not in MANUAL) == []
