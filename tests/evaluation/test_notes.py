"""What a result says of the figures and checks that it cannot vouch for."""

from sisopt.v1 import case_pb2
from tests.evaluation.cases import VERIFICATION, written
from tests.support.jobs import small_case


def test_what_goes_unchecked_is_named(sisctl, tmp_path):
    added = "  other: {subsystems: valve, demand_rate: 0.1 /year}\nlimits: {max_downtime: 1 h}\n"
    case = written(tmp_path, VERIFICATION, ("separations:", f"{added}separations:"))
    run = sisctl("evaluate", case, "--check", "--design", "double")
    assert run.returncode == 0
    assert "--check passes over other" in run.stderr
    assert "The limit on downtime is not checked" in run.stdout


def test_a_narrow_sil_above_the_target_is_no_concern(client):
    case = small_case()
    case.functions[0].target_sil = 1
    case.designs[0].subsystems[2].policy = case_pb2.TEST_POLICY_STAGGERED
    while (design := client.evaluate(case, reliability_only=True)[0]).pfd_avg >= 1e-3:
        case.devices[3].du_rate_per_hour *= 0.95
    assert design.functions[0].sil == 2  # its one logic solver allows no more
    case.fault_tolerance = case_pb2.FAULT_TOLERANCE_RULE_NONE
    (design,) = client.evaluate(case, reliability_only=True)
    assert not {"near-limit", "thin-margin"} & {each.code for each in design.findings}
