"""What the first release printed, kept in first/. Those files are never regenerated.

A later version may add keys and reword sentences. Every other key and figure must stay, apart
from those in corrections.py.
"""

import json
import re
from pathlib import Path

import pytest
import typer

from sisctl.main import app
from tests.release import corrections

SAMPLES = Path(__file__).parent / "first"
OIL_TERMINAL = Path(__file__).parents[2] / "examples" / "oil-terminal.yaml"
PRINTED = json.loads((SAMPLES / "printed.json").read_text())
_OF_ONE_RUN = ("job", "created", "ended", "version")


def differences(now, then, path="", ratios=None):
    if isinstance(then, dict):
        if "functions" in then and "notes" in then:
            ratios = corrections.allowed_ratios(then)
            now, then = corrections.comparable(now), corrections.comparable(then)
        for key in then.keys() - _OF_ONE_RUN:
            if key in now:
                yield from differences(now[key], then[key], f"{path}.{key}", ratios)
            else:
                yield f"{path}.{key} is gone"
    elif isinstance(then, list) and len(now) == len(then):
        for index, pair in enumerate(zip(now, then, strict=True)):
            yield from differences(*pair, f"{path}[{index}]", ratios)
    elif not _agrees(now, then, path, ratios or {}):
        yield f"{path}: {now!r:.200} was {then!r:.200}"


def _agrees(now, then, path, ratios):
    if not isinstance(then, float):
        return now == then
    for key in re.findall(r"\w+", path):
        if key in ratios:
            return ratios[key][0] * then <= now <= ratios[key][1] * then
    # The bound follows the cheapest design's risk.
    return now == pytest.approx(then, rel=1e-5 if path == ".cost_gap" else 1e-9, abs=0)


def on_the_same_designs(now, then, size):
    """A corrected front numbers its designs anew, so they are matched by their choices."""

    def choices(design):
        keys = "device", "architecture", "separation", "policy"
        intervals = design["test_interval_hours"], design["overhaul_interval_hours"]
        return intervals, *(each.get(key) for each in design["subsystems"] for key in keys)

    by_choices = {choices(each): each for each in now["designs"]}
    matches = [by_choices[choices(each)] | {"name": each["name"]} for each in then["designs"]]
    return now | {"designs": matches}, then | {"design_count": size}


def sampled(document):
    """Long lists by about a dozen entries, evenly spread; `design_count` pins a front's length."""
    if isinstance(document, dict):
        return {key: sampled(value) for key, value in document.items()}
    if isinstance(document, list):
        step = len(document) // 12 if len(document) > 52 else 1
        return [sampled(each) for each in document[::step]]
    return document


@pytest.mark.parametrize("command", PRINTED)
def test_a_command_prints_what_it_did(sisctl, command):
    words = [OIL_TERMINAL if word == "OIL" else word for word in command.split()]
    run = sisctl(*words, "--json", cwd=SAMPLES)
    then = PRINTED[command]
    assert run.returncode == then["status"], run.stderr
    now, then = json.loads(run.stdout), then["json"]
    if command in corrections.FRONTS:
        now, then = on_the_same_designs(now, then, corrections.FRONTS[command])
    assert list(differences(sampled(now), then)) == []


def test_a_job_keeps_its_named_designs_and_its_columns(sisctl, tmp_path):
    then = json.loads((SAMPLES / "choices.json").read_text())
    job = json.loads(sisctl("submit", SAMPLES / "offshore-separator.yaml", "--json").stdout)["job"]
    for place, name in then["places"].items():
        (design,) = json.loads(sisctl("show", job, "--design", place, "--json").stdout)["designs"]
        assert design["name"] == name
    assert sisctl("show", job, "--yaml").stdout == then["yaml"]
    sisctl("report", job, "-o", tmp_path / "front.csv")
    headings = (tmp_path / "front.csv").read_text().splitlines()[0]
    assert headings == then["csv_headings"]


def test_every_command_keeps_its_flags():
    commands = typer.main.get_command(app).commands
    for name, flags in json.loads((SAMPLES / "flags.json").read_text()).items():
        assert {flag for each in commands[name].params for flag in each.opts} >= set(flags), name
