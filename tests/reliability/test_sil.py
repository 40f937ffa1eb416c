import math

import pytest

from sisopt.model.sil import band_sil
from sisopt.model.voting_group import VotingGroup
from sisopt.v1 import case_pb2, reliability_pb2
from sisopt_reliability.evaluation import evaluate_subsystems, evaluate_systems
from tests.reliability.messages import model_of, system_request

RULE_2003 = case_pb2.FAULT_TOLERANCE_RULE_IEC61511_2003


@pytest.mark.parametrize("sil", [1, 2, 3, 4])
def test_a_band_edge_takes_the_lower_sil(sil):
    edge = 10.0**-sil
    assert band_sil(edge) == band_sil(math.nextafter(edge, 0)) == sil - 1
    assert band_sil(edge * 0.999999) == sil


def test_the_ends_of_the_scale():
    assert (band_sil(0), band_sil(1e-12), band_sil(1)) == (4, 4, 0)


def caps(rule, role, du_rate=1e-6, dd_rate=0, spurious_rate=None):
    """Return the highest SIL for fault tolerances of 0, 1, 2 and 3."""
    groups = [
        VotingGroup(2, n, du_rate, dd_rate, 8760, spurious_rate=spurious_rate) for n in range(2, 6)
    ]
    request = reliability_pb2.EvaluateSubsystemsRequest(
        subsystems=[model_of(group, role=role) for group in groups], fault_tolerance=rule
    )
    return [each.max_sil for each in evaluate_subsystems(request).subsystems]


def test_fault_tolerance_by_edition():
    sensor = case_pb2.ROLE_SENSOR
    assert caps(case_pb2.FAULT_TOLERANCE_RULE_UNSPECIFIED, sensor) == [2, 3, 4, 4]
    assert caps(case_pb2.FAULT_TOLERANCE_RULE_IEC61511_2016, sensor) == [2, 3, 4, 4]
    assert caps(case_pb2.FAULT_TOLERANCE_RULE_NONE, sensor) == [4, 4, 4, 4]
    assert caps(RULE_2003, sensor) == caps(RULE_2003, case_pb2.ROLE_FINAL_ELEMENT) == [1, 2, 3, 3]


@pytest.mark.parametrize(
    ("du", "dd", "safe", "expected"),
    [
        (41e-8, 59e-8, 0, [0, 1, 2, 3]),
        (4e-7, 3e-7, 3e-7, [1, 2, 3, 3]),
        (4e-7, 3e-7, None, [0, 1, 2, 3]),
        (11e-8, 89e-8, 0, [1, 2, 3, 3]),
        ((1 - 0.9) * 7e-7, 0.9 * 7e-7, 0, [2, 3, 3, 3]),
    ],
)
def test_logic_solvers_of_2003_go_by_safe_failure_fraction(du, dd, safe, expected):
    assert caps(RULE_2003, case_pb2.ROLE_LOGIC_SOLVER, du, dd, safe) == expected


def judged(groups, **function):
    return evaluate_systems(system_request(groups, function=function)).systems[0].functions[0]


def test_fault_tolerance_names_what_holds_the_sil_down():
    single = VotingGroup(1, 1, 1e-7, 0, 8760)
    function = judged([single._replace(channels=2), single], target_sil=3)
    assert (function.band_sil, function.fault_tolerance_sil, function.sil) == (3, 2, 2)
    assert function.limiting_subsystems == ["s1"]
    assert not function.meets_target
    assert function.risk_reduction_factor == pytest.approx(2 / 8.76e-4, rel=1e-3)


def test_max_pfd_is_tighter_than_the_band():
    groups = [VotingGroup(1, 1, 1e-6, 0, 8760)]
    assert judged(groups, target_sil=2).meets_target
    assert judged(groups, max_pfd=4.4e-3).meets_target
    assert not judged(groups, target_sil=2, max_pfd=4.3e-3).meets_target
    assert not judged(groups).HasField("meets_target")


def test_a_function_is_capped_at_one_and_a_perfect_one_has_no_factor():
    assert judged([VotingGroup(1, 1, 1e-2, 0, 8760)] * 2).pfd_avg == 1
    assert not judged([VotingGroup(1, 1, 0, 0, 8760)]).HasField("risk_reduction_factor")
