"""Votes and assemblies from tables give the case that YAML gives."""

from pathlib import Path

import pytest
from typer.testing import CliRunner

from sisctl.main import app
from sisctl.reading import read_case

HEAD = """\
format: 1
lifecycle: {duration: 15 years}
separations: {diverse: {beta: 2%, beta_factors: pds}}
defaults: {all: {repair_time: 8 h}}
subsystems:
  radar: {role: sensor, devices: leg}
  switch: {role: sensor}
  plc: {role: logic-solver, certified: {pfd_avg: 2.4e-6, test_interval: 10 years, sil: 3}}
  XV-1: {role: final-element, on_detected_fault: repair}
  relay: {role: final-element}
  breaker: {role: final-element}
"""
FUNCTIONS = """\
functions:
  overfill:
    demand_rate: 0.1 /year
    subsystems:
      - {vote: 1oo2, of: [radar, switch], separation: diverse}
      - plc
      - {vote: 1oo2, of: [XV-1, [relay, breaker]], separation: diverse}
"""
DEVICES = """\
devices:
  sov: {du_rate: 600 FIT, dd_rate: 0 FIT, type: A, systematic_capability: 3}
  ball: {du_rate: 800 FIT, dd_rate: 0 FIT, type: B}
  leg: {parts: [sov, sov, ball]}
"""


@pytest.mark.parametrize(
    "text",
    [
        "SIF|Demand rate (/year)|Tags\noverfill|0.1|1oo2(radar, switch, separation: diverse), plc, "
        "1oo2 of (XV-1; [relay, breaker]; separation=diverse)\n",
        "SIF|Demand rate (/year)|Sensors|Logic|Final elements|Separation\n"
        "overfill|0.1|1oo2(radar, switch)|plc|1OO2 (XV-1, [relay, breaker])|diverse\n",
        "SIF|Demand rate (/year)|Tag|Vote group|Voting|Separation\n"
        "overfill|0.1|radar|in|1oo2|diverse\n||switch|in|1oo2|\n||plc||1oo1|\n"
        "||XV-1|out||\n||relay, breaker|out|1oo2|diverse\n",
        "SIF|Demand rate (/year)|Tag|Vote group|Vote|Separation\n"
        "overfill|0.1|radar, switch|in|1oo2|diverse\n||plc|logic||\n"
        "||XV-1, [relay, breaker]|out|1oo2|diverse\n",
    ],
)
def test_votes(read, text):
    Path("list.csv").write_text(text)
    loaded = read(f"{HEAD}{DEVICES}functions: list.csv")
    assert loaded.message == read(HEAD + DEVICES + FUNCTIONS).message
    assert not any("list.csv" in warning for warning in loaded.warnings)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (
            "f|0.1|radar|in|1oo2|diverse\n||switch|in|2oo2|",
            "3: functions.f.subsystems = 2oo2: differs",
        ),
        ("f|0.1|radar|in|2oo3|diverse\n||switch|in||", "members"),
        ("f|0.1|radar||1oo2|diverse\n||switch||1oo2|diverse", "or a tag's own architecture"),
        ("f|0.1|1oo2(radar, swich)|||diverse", "did you mean 'switch'?"),
    ],
)
def test_a_doubtful_vote(refused, rows, words):
    Path("list.csv").write_text(f"SIF|Demand rate (/year)|Tag|Vote group|Vote|Separation\n{rows}")
    lines = refused(f"{HEAD}{DEVICES}functions: list.csv")
    assert any(line.startswith("list.csv:") and words in line for line in lines)


@pytest.mark.parametrize(
    "assembly", ["leg|||||sov, sov, ball", "leg|||||sov\n|||||sov\nleg|||||ball"]
)
def test_assemblies(read, assembly):
    header = "Device|λDU (FIT)|λDD (FIT)|Type|SC|Parts"
    text = f"{header}\nsov|600|0|Type A|SC 3|\nball|800|0|B|-|\n{assembly}\n"
    Path("list.csv").write_text(text, encoding="utf-8")
    loaded = read(f"{HEAD}{FUNCTIONS}devices: list.csv")
    assert loaded.message == read(HEAD + DEVICES + FUNCTIONS).message
    assert not any("list.csv" in warning for warning in loaded.warnings)


@pytest.mark.parametrize(
    ("text", "case"),
    [
        (
            "Device|λDU (FIT)|λDD (FIT)|Parts|Solenoid\nsov|600|0||\nball|800|0||\n"
            "leg|||ball|sov\n",
            f"{HEAD}{FUNCTIONS}devices: list.csv\n",
        ),
        (
            "Tag|Role|Model|Voting|Test interval (months)|Solenoid\nXV-1|FE|ball|1oo1|12|sov\n",
            f"{HEAD.partition('subsystems:')[0]}{DEVICES}subsystems: list.csv\n"
            "functions: {f: {subsystems: [XV-1], demand_rate: 0.1 /year}}\n",
        ),
    ],
)
def test_a_part_in_an_unread_column_is_warned_of(read, text, case):
    Path("list.csv").write_text(text, encoding="utf-8")
    words = "list.csv:1: Solenoid: is not read, but holds devices such as 'sov'"
    assert any(warning.startswith(words) for warning in read(case).warnings)
    ignored = read(f"{case}columns: {{Solenoid: ignore}}\n")
    assert not any("Solenoid" in warning for warning in ignored.warnings)


def test_loops_survive_conversion(read):
    burner = "  burner: {subsystems: [radar, XV-1], mode: continuous, max_pfh: 5e-8}\n"
    nested = "{vote: 1oo2, of: [radar, {vote: 2oo2, of: [switch, relay]}], separation: diverse}"
    trip = f"  trip: {{subsystems: {nested}, demand_rate: 0.1 /year}}\n"
    history = (
        "  old: {du_rate: 1 fpmh, dd_rate: 0 /h, history: {service_time: 9e5 h, du_failures: 2}}\n"
    )
    message = read(HEAD + DEVICES + history + FUNCTIONS + burner + trip).message
    for files in (("case.yaml", "a.xlsx"), ("a.xlsx", "b.yaml")):
        CliRunner().invoke(app, ["convert", *files], catch_exceptions=False)
        assert read_case(files[1]).message == message
