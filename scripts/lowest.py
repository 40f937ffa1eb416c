"""Installs the lowest version of every dependency in a new environment, and runs a job there."""

import json
import os
import subprocess
import sysconfig
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAPER_CREWS = ROOT / "tests/release/first/starter.yaml"
"""NSGA-II takes only the paper's crew model."""


def main() -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    floors = [each.replace(">=", "==") for each in project["dependencies"]]
    with tempfile.TemporaryDirectory() as folder:
        venv.create(folder, with_pip=True)
        programs = Path(sysconfig.get_path("scripts", "venv", {"base": folder}))
        install = [programs / "python", "-m", "pip", "install", "--quiet", "--no-compile"]
        subprocess.run([*install, "--only-binary", ":all:", ROOT, *floors], check=True)
        environment = os.environ | {"SISCTL_HOME": f"{folder}/home", "SISCTL_SERVER": ""}

        def sisctl(*arguments: str) -> bytes:
            command = [programs / "sisctl", *arguments]
            return subprocess.check_output(command, cwd=folder, env=environment)

        try:
            sisctl("init", "case.yaml")
            job = json.loads(sisctl("submit", "case.yaml", "--json"))
            sisctl("show", job["job"])
            for name in ("report.html", "front.xlsx", "specification.docx"):
                sisctl("report", job["job"], "-o", name)
            dated = ("--start", "2027-01-04", "--ical", "roster.ics")
            sisctl("roster", "case.yaml", "--design", "proposed", *dated)
            sisctl("init", "unit.xlsx", "--example", "separator-unit")
            sisctl("submit", "unit.xlsx")
            sisctl("submit", str(PAPER_CREWS), "--search", "nsga2")
        finally:
            sisctl("down")
    print(f"The lowest versions of {len(floors)} packages found {len(job['designs'])} designs.")


if __name__ == "__main__":
    main()
