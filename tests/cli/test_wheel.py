import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]


def test_the_wheel_holds_all_that_a_report_needs_outside_the_checkout(sisctl, tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    site = tmp_path / "site"
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site)
    services = {f"sisopt_{name}" for name in ("reliability", "scheduling", "costing", "optimiser")}
    packages = {path.name for path in site.iterdir() if path.suffix != ".dist-info"}
    assert packages == {"sisopt", "sisctl", *services}
    where = [sys.executable, "-c", "import sisctl; print(sisctl.__file__)"]
    assert str(site) in subprocess.check_output(where, env={"PYTHONPATH": site}, text=True)

    for arguments in (["init"], ["report", "case.yaml", "-o", "report.html"]):
        run = sisctl(*arguments, cwd=tmp_path, PYTHONPATH=site)
        assert run.returncode == 0, run.stderr
    assert "Tank overfill protection" in (tmp_path / "report.html").read_text()
