"""What a result says of the figures and checks that it cannot vouch for."""

from tests.evaluation.cases import VERIFICATION, written


def test_what_goes_unchecked_is_named(sisctl, tmp_path):
    added = "  other: {subsystems: valve, demand_rate: 0.1 /year}\nlimits: {max_downtime: 1 h}\n"
    case = written(tmp_path, VERIFICATION, ("separations:", f"{added}separations:"))
    run = sisctl("evaluate", case, "--check", "--design", "double")
    assert run.returncode == 0
    assert "--check passes over other" in run.stderr
    assert "The limit on downtime is not checked" in run.stdout
