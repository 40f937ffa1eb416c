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
            for name in ("report.html", "front.xlsx"):
                sisctl("report", job["job"], "-o", name)
            sisctl(
                "roster",
                "case.yaml",
                "--design",
                "proposed",
                "--start",
                "2027-01-04",
                "--ical",
                "roster.ics",
            )
            sisctl("submit", "case.yaml", "--search", "nsga2")
            sisctl("submit", str(ROOT / "examples/separator-unit.yaml"))
        finally:
            sisctl("down")
    print(f"The lowest versions of {len(floors)} packages found {len(job['designs'])} designs.")


if __name__ == "__main__":
    main()
