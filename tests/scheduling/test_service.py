import subprocess
import sys
from pathlib import Path

import grpc
import pytest

from benchmarks.rosters import plans
from sisctl import load_case
from sisopt.runtime.refusals import invalid_input
from sisopt.v1 import case_pb2, scheduling_pb2, scheduling_pb2_grpc
from sisopt_scheduling.results import roster_message
from sisopt_scheduling.solver.roster import solve
from tests.scheduling.checker import check_roster
from tests.scheduling.workforces import LIFECYCLE, paper, peaks, terms_of

EXAMPLE = Path(__file__).parents[2] / "examples" / "oil-terminal.yaml"
PARALLEL = case_pb2.TEST_POLICY_PARALLEL
SEQUENTIAL = case_pb2.TEST_POLICY_SEQUENTIAL
STAGGERED = case_pb2.TEST_POLICY_STAGGERED


@pytest.fixture(scope="module")
def scheduling(stack):
    with stack["scheduling"].channel() as channel:
        yield scheduling_pb2_grpc.SchedulingServiceStub(channel)


def demands_request(interval_weeks, *subsystems):
    upkeeps = [
        {"architecture": {"required": m, "channels": n}, "policy": p, "repair_effort_hours": effort}
        for m, n, p, effort in subsystems
    ]
    plan = {"test_interval_hours": interval_weeks * 168, "subsystems": upkeeps}
    return scheduling_pb2.ComputeDemandsRequest(plans=[plan], workforce=paper())


@pytest.mark.parametrize(
    ("interval_weeks", "subsystems", "expected"),
    [
        (20, [(1, 3, PARALLEL, 1), (1, 2, SEQUENTIAL, 1)], peaks(1, 4, 20, 40, 52)),
        (20.1, [(1, 2, PARALLEL, 0)], peaks(1, 2, 21, 41, 52)),
        (26, [(1, 4, SEQUENTIAL, 8)], [3] * 52),
        (26, [(1, 4, SEQUENTIAL, 8.1)], [4] * 52),
        (24, [(1, 2, STAGGERED, 1)], peaks(1, 2, 6, 18, 30, 42)),
        (260, [(1, 2, STAGGERED, 1)], peaks(1, 2, 52)),
        (1, [(1, 16, STAGGERED, 0)], [2] * 52),
        # Each test falls at the very end of a week, though 14/3 weeks is no exact float.
        (14, [(1, 3, STAGGERED, 0)], peaks(1, 2, 3, 7, 12, 17, 21, 26, 31, 35, 40, 45, 49)),
    ],
)
def test_crew_demand(scheduling, interval_weeks, subsystems, expected):
    (demand,) = scheduling.ComputeDemands(demands_request(interval_weeks, *subsystems)).demands
    assert list(demand.crews) == expected


def test_the_papers_designs_are_rostered_near_their_bounds(scheduling):
    case = load_case(EXAMPLE)
    request = scheduling_pb2.ComputeDemandsRequest(plans=plans(case, 7), workforce=case.workforce)
    demands = scheduling.ComputeDemands(request).demands
    assert list(demands[1].crews) == peaks(3, 6, 12, 24, 36, 48, 52)
    problem = {"demands": demands, "workforce": case.workforce, "lifecycle": case.lifecycle}
    bounds = scheduling.BoundRosters(scheduling_pb2.BoundRostersRequest(**problem)).bounds
    replies = list(scheduling.SolveRosters(scheduling_pb2.SolveRostersRequest(**problem)))
    assert sorted(reply.index for reply in replies) == list(range(7))
    for reply in replies:
        check_roster(reply.roster, case.workforce, demands[reply.index].crews)
        assert 0.985 * reply.roster.cost <= bounds[reply.index].cost <= reply.roster.cost
        assert reply.roster.gap <= 0.005


def test_a_worker_gives_the_roster_that_any_other_process_does(scheduling):
    # This demand takes several rounds of random choices.
    workforce, demand = paper(), tuple(peaks(1, 2, 28, 52))
    request = scheduling_pb2.SolveRostersRequest(
        demands=[{"crews": demand}], workforce=workforce, lifecycle=LIFECYCLE
    )
    (reply,) = scheduling.SolveRosters(request)
    terms = terms_of(workforce, LIFECYCLE)
    assert reply.roster == roster_message(terms, demand, solve(terms, demand))


def test_min_crews_raises_a_given_demand(scheduling):
    workforce = paper(min_crews=2)
    request = scheduling_pb2.SolveRostersRequest(
        demands=[{"crews": peaks(0, 3, 9)}], workforce=workforce, lifecycle=LIFECYCLE
    )
    (reply,) = scheduling.SolveRosters(request)
    check_roster(reply.roster, workforce, peaks(2, 3, 9))


def test_empty_requests_get_empty_answers(scheduling):
    terms = {"workforce": paper(), "lifecycle": LIFECYCLE}
    assert not scheduling.BoundRosters(scheduling_pb2.BoundRostersRequest(**terms)).bounds
    assert not list(scheduling.SolveRosters(scheduling_pb2.SolveRostersRequest(**terms)))


def refused_fields(call):
    with pytest.raises(grpc.RpcError) as refusal:
        call()
    assert refusal.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    return [violation.field for violation in invalid_input(refusal.value).violations]


def test_a_bad_plan_is_refused_by_field(scheduling):
    request = demands_request(0, (3, 2, 0, float("nan")))
    assert refused_fields(lambda: scheduling.ComputeDemands(request)) == [
        "plans[0].test_interval_hours",
        "plans[0].subsystems[0].architecture",
        "plans[0].subsystems[0].policy",
        "plans[0].subsystems[0].repair_effort_hours",
    ]


def test_a_bad_roster_request_is_refused_by_field(scheduling):
    request = scheduling_pb2.SolveRostersRequest(
        demands=[{"crews": []}, {"crews": peaks(1, 501, 5)}],
        workforce=paper(vacation_weeks=52),
        lifecycle={"duration_hours": 8760},
    )
    assert refused_fields(lambda: list(scheduling.SolveRosters(request))) == [
        "workforce.rules.vacation_weeks",
        "lifecycle.discount_rate",
        "demands[0].crews",
        "demands[1].crews[4]",
    ]


def test_the_service_does_not_load_ortools():
    program = (
        "import sys, sisopt_scheduling.__main__, sisopt_scheduling.solver.bounds;"
        "sys.exit('ortools' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
