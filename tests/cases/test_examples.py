"""The shipped examples run as they stand."""

import json

import pytest

from tests.cases.samples import ROOT


@pytest.mark.parametrize("name", ["starter", "pressure-protection", "offshore-separator"])
def test_the_designs_of_an_example_meet_their_targets(sisctl, name):
    result = sisctl("evaluate", ROOT / f"examples/{name}.yaml", "--check", "--json")
    assert result.returncode == 0, result.stderr
    designs = json.loads(result.stdout)["designs"]
    assert {"lifecycle_cost" in design for design in designs} == {name != "pressure-protection"}


@pytest.mark.parametrize(("name", "targets"), [("starter", [2]), ("offshore-separator", [3, 2, 2])])
def test_a_search_of_an_example_finds_designs_that_meet_its_targets(sisctl, name, targets):
    result = sisctl("submit", ROOT / f"examples/{name}.yaml", "--json")
    assert result.returncode == 0, result.stderr
    designs = json.loads(result.stdout)["designs"]
    assert len(designs) > 1
    for design in designs:
        reached = [function["sil"] for function in design["functions"]]
        assert all(sil >= target for sil, target in zip(reached, targets, strict=True))


def test_a_found_design_can_be_appended_to_the_starter(sisctl, tmp_path):
    case = tmp_path / "case.yaml"
    starter = (ROOT / "examples/starter.yaml").read_text("utf-8")
    found = starter[starter.index("designs:") :].replace("proposed", "D1")
    case.write_text(starter + found, "utf-8")
    assert "put the entries of both under the first" in sisctl("validate", case).stderr
    case.write_text(starter + found.removeprefix("designs:\n"), "utf-8")
    assert sisctl("validate", case).returncode == 0
