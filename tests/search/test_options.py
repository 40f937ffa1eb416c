"""What a search refuses at once."""

import subprocess
import sys

import pytest

from sisopt.model.search import SearchKind, SearchOptions
from sisopt.v1 import case_pb2, results_pb2
from sisopt.validation.violations import InvalidInputError
from sisopt.wire.cases import read_case
from sisopt_optimiser.search.request import check_search
from tests.search.cases import WEEK, random_case


def faults(case, **options):
    try:
        check_search(read_case(case, searched=True), SearchOptions(**options))
    except InvalidInputError as error:
        return {each.field: each.description for each in error.violations}
    return {}


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("population", 0),
        ("population", 2001),
        ("time_limit_seconds", 0),
        ("time_limit_seconds", float("nan")),
    ],
)
def test_a_bad_option_is_named(field, value):
    assert list(faults(random_case(1), **{field: value})) == [f"options.{field}"]


@pytest.mark.parametrize("field", ["search", "method"])
def test_an_unknown_search_or_method_is_refused(client, field):
    with pytest.raises(InvalidInputError, match=field):
        client.submit(random_case(1), results_pb2.SearchOptions(**{field: 9}))


@pytest.mark.parametrize("kind", SearchKind)
def test_a_search_serves_a_case_or_says_why_it_cannot(kind):
    rostered, hourly = random_case(1), random_case(1)
    hourly.workforce.hourly_cost = 100
    refusals = [faults(case, search=kind).get("options.search", "") for case in (rostered, hourly)]
    assert ("hourly_cost" in refusals[0]) == (kind == "programme")
    assert ("use programme" in refusals[1]) == (kind in ("exact", "nsga2"))


def test_a_stretch_that_leaves_no_interval_names_its_subsystem():
    case = random_case(1)
    case.maintenance.max_stretch = 2
    case.subsystems[1].installed.CopyFrom(
        case_pb2.Installed(
            device="b1", architecture={"required": 1, "channels": 1}, test_interval_hours=4 * WEEK
        )
    )
    assert "8 weeks at most" in faults(case)["case.subsystems[1].installed.test_interval_hours"]


def test_parallel_intervals_that_can_share_no_stop():
    case = random_case(1, plain=True)
    case.ClearField("workforce")
    for subsystem, weeks in zip(case.subsystems, (26, 39, 26), strict=True):
        subsystem.policies[:] = [case_pb2.TEST_POLICY_PARALLEL]
        subsystem.test_intervals_hours[:] = [weeks * WEEK]
    assert "multiples of the shortest" in faults(case)["case.maintenance"]
    case.subsystems[0].test_intervals_hours[:] = [13 * WEEK]
    assert faults(case) == {}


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
    for number in range(100):
        case.subsystems[0].devices.append(case.devices.add(name=f"spare {number}").name)
    assert faults(case) == {}
    case.subsystems[0].renewed_at_overhaul = True
    assert "with renewal at each overhaul" in faults(case)["case.maintenance"]


def test_checking_loads_no_numerical_library():
    code = "import sys, sisopt_optimiser.search.request; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
