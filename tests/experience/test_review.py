"""The yearly review: a new history, and one command."""

import json
import re
from pathlib import Path

import yaml

from sisctl.reading import read_case
from tests.support.examples import EXAMPLES

PAGE = (EXAMPLES.parent / "docs/experience.md").read_text("utf-8")


def plant_with(folder, failures, **keys):
    """A single ball valve, tested yearly, guards SIL 1. Its stated rate expects five failures."""
    plant = yaml.safe_load((EXAMPLES / "plant.yaml").read_text("utf-8"))
    plant |= {"history": "history.csv", "workforce": {"hourly_cost": 100}, **keys}
    plant["functions"] = {name: f | {"hazard_cost": 0} for name, f in plant["functions"].items()}
    # The valves of the SIL 2 functions are another make, or no interval could mend those.
    plant["devices"]["gate valve"] = plant["devices"]["ball valve"]
    plant["subsystems"]["XV-101"]["installed"]["device"] = "gate valve"
    plant["maintenance"]["test_interval"] = ["3 months", "12 months", "24 months"]
    (folder / "plant.json").write_text(json.dumps(plant))
    totals = f"Device,Service time (years),DU failures\nball valve,420,{failures}\n"
    (folder / "history.csv").write_text(totals)
    return folder / "plant.json"


def test_submit_says_what_must_be_shortened_and_what_may_be_stretched(sisctl, tmp_path):
    # λDU is gamma(35, 3.98e6 h): 9.5e-6 /h at 70%, and 11.4e-6 /h at 95%. With a test every T
    # years, PFDavg is just below λ·(0.9·T + 0.1·12) years/2: 0.087 and 0.105 at T = 1, so only
    # the confidence is missed, and 0.059 and 0.071 at T = 1/4.
    case = plant_with(tmp_path, 34, min_confidence="95%")
    check = sisctl("evaluate", case, "--check")
    assert check.returncode == 3 and "MISSES its min_confidence of 95%" in check.stderr
    assert re.search(r"ball valve +1,500 +420 +5.0 +34 ", check.stdout)

    run = sisctl("submit", case)
    words = " ".join(run.stdout.split())
    assert "Today's plan misses the target of SIF-03 Low level." in words
    assert "The tests of XV-102 must be shortened." in words
    assert re.search(r"Those of PT-101, .* may be stretched", words)
    job = re.search(r"Job (\w+)", run.stderr)[1]
    review = json.loads(sisctl("show", job, "--json").stdout)["interval_review"]
    assert review["missed_today"] == ["SIF-03 Low level"]
    (valve,) = (row for row in review["subsystems"] if row["must_be_shortened"])
    assert (valve["subsystem"], valve["longest_passing_hours"]) == ("XV-102", 3 * 730)


def test_where_no_interval_mends_it_the_job_still_names_what_misses_today(sisctl, tmp_path):
    run = sisctl("submit", plant_with(tmp_path, 70), "--json")
    findings = {each["code"]: each["message"] for each in json.loads(run.stdout)["findings"]}
    assert run.returncode == 3 and "SIF-03 Low level" in findings["today-misses-target"]
    assert "worse-than-stated" in findings


def test_the_samples_in_the_manual_are_read(tmp_path):
    totals, units, log = re.findall(r"```csv\n(.+?)```", PAGE, re.DOTALL)
    case = plant_with(tmp_path, 0)
    (tmp_path / "history.csv").write_text(totals)
    assert read_case(case).case.devices[3].history == (420 * 8760, 14)
    case = plant_with(tmp_path, 0, history={"population": "units.csv", "failures": "log.csv"})
    for name, text in (("units.csv", units), ("log.csv", log)):
        Path(tmp_path, name).write_text(text)
    assert read_case(case).case.devices[3].history == ((3270 + 1449) * 24, 1)
