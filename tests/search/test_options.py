"""What a search refuses at once."""

import subprocess
import sys

import pytest

from sisopt.v1 import case_pb2, results_pb2
from sisopt.violations import Checks
from sisopt_optimiser.search.options import check_options
from tests.search.cases import WEEK, random_case


def faults(case, **options):
    checks = Checks()
    check_options(checks, case, results_pb2.SearchOptions(**options))
    return {each.field: each.description for each in checks.violations}


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("search", 9),
        ("method", 9),
        ("population", 0),
        ("population", 2001),
        ("time_limit_seconds", 0),
        ("time_limit_seconds", float("nan")),
    ],
)
def test_a_bad_option_is_named(field, value):
    assert list(faults(random_case(1), **{field: value})) == [f"options.{field}"]


def test_tests_that_fit_only_an_interval_without_an_overhaul():
    case = random_case(1)
    case.maintenance.test_intervals_hours[:] = [WEEK, 60 * WEEK]
    case.subsystems[0].policies[:] = [case_pb2.TEST_POLICY_SEQUENTIAL]
    assert faults(case) == {}
    case.subsystems[0].test_time_hours = 200
    assert "no test interval" in faults(case)["case.maintenance"]


def test_too_many_overhaul_intervals():
    case = random_case(1, plain=True)
    case.lifecycle.duration_hours = 100 * 8760
    case.maintenance.CopyFrom(case_pb2.Maintenance(test_intervals_hours=range(WEEK, WEEK + 25)))
    assert "pairs of test and overhaul interval" in faults(case)["case.maintenance"]
    del case.maintenance.test_intervals_hours[15:]
    case.subsystems[0].devices.extend(f"spare {number}" for number in range(100))
    assert faults(case) == {}
    case.subsystems[0].renewed_at_overhaul = True
    assert "with renewal at each overhaul" in faults(case)["case.maintenance"]


def test_checking_loads_no_numerical_library():
    code = "import sys, sisopt_optimiser.search.options; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
