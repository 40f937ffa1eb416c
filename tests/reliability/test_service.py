import asyncio
import math

import grpc
import psutil
import pytest

from sisopt.model.schedule import Policy
from sisopt.model.voting_group import VotingGroup
from sisopt.runtime.refusals import RefusalError, invalid_input
from sisopt.v1 import case_pb2, reliability_pb2, reliability_pb2_grpc
from sisopt_reliability.servicer import ReliabilityServicer
from tests.reliability.messages import model_of, system_request
from tests.support.processes import service, wait_until

PAIR = VotingGroup(1, 2, 1e-6, 0, 8760, Policy.STAGGERED, repair_time=8, test_time=2)
PLANT = {"restoration_time_hours": 16, "test_stop_hours": 5, "overhaul_stop_hours": 40}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with service("reliability", tmp_path_factory.mktemp("reliability")) as running:
        yield running


@pytest.fixture(scope="module")
def stub(server):
    with server.channel() as channel:
        yield reliability_pb2_grpc.ReliabilityServiceStub(channel)


def faults(call, request):
    with pytest.raises(grpc.RpcError) as refusal:
        call(request)
    assert refusal.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    return {each.field: each.description for each in invalid_input(refusal.value).violations}


def hours_of_work():
    slow = VotingGroup(2, 16, 1e-6, 0, 87600, Policy.SEQUENTIAL, 0.1, 0, 8, 2, 1, 0, 0.5, 15)
    models = [model_of(slow._replace(du_rate=1e-9 * k)) for k in range(1, 5001)]
    return reliability_pb2.EvaluateSubsystemsRequest(subsystems=models)


def test_a_full_batch_comes_back_in_order(stub):
    rates = [1e-16 * (5000 - k) for k in range(5000)]
    models = [model_of(VotingGroup(1, 1, rate, 0, 2000)) for rate in rates]
    reply = stub.EvaluateSubsystems(reliability_pb2.EvaluateSubsystemsRequest(subsystems=models))
    pfds = [each.pfd_avg for each in reply.subsystems]
    assert pfds == pytest.approx([1000 * rate for rate in rates], rel=1e-6, abs=0)


def test_plant_stops(stub):
    plan = {"test_interval_hours": 1000, "overhaul_interval_hours": 4000}
    request = reliability_pb2.EvaluatePlantStopsRequest(
        plans=[plan, plan | {"any_parallel_test": True}],
        lifecycle={"duration_hours": 100_000},
        plant=PLANT,
        functions=[{"demand_rate_per_hour": 1e-5}] * 2,
    )
    assert stub.EvaluatePlantStops(request).downtime_hours == pytest.approx([1032, 1032 + 75 * 5])
    # Every ninth test falls in an overhaul.
    request.plans[1].overhaul_interval_hours = 4500
    planned = 100_000 / 4500 * PLANT["overhaul_stop_hours"] + 100 * 8 / 9 * 5
    assert stub.EvaluatePlantStops(request).downtime_hours[1] == pytest.approx(32 + planned)
    request.plans[1].overhaul_interval_hours = 0
    request.plant.ClearField("test_stop_hours")
    assert set(faults(stub.EvaluatePlantStops, request)) == {
        "plans[1].overhaul_interval_hours",
        "plant.test_stop_hours",
    }


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"required": 3}, "architecture", "M is at most N"),
        ({"channels": 17}, "architecture", "at most 16"),
        ({"du_rate": math.nan}, "du_rate_per_hour", "nan"),
        ({"dd_rate": -1}, "dd_rate_per_hour", "from 0 to 1"),
        ({"beta_d": 3.5}, "beta_d", "from 0 to 1"),
        ({"test_interval": 0}, "test_interval_hours", "1 week to 25 years"),
        ({"repair_time": math.inf}, "repair_time_hours", "1 year"),
        ({"test_time": 4381}, "policy", "do not fit"),
        ({"test_time": None}, "test_time_hours", "is required"),
        (
            {"proof_test_coverage": 0.5, "partial_coverage": 0.6, "partial_interval": 730},
            "partial_test.coverage",
            "at most the proof test's",
        ),
        ({"partial_coverage": 0.6, "partial_interval": 1}, "partial_test.interval_hours", "8760"),
    ],
)
def test_a_bad_group_is_refused_at_its_field(stub, changes, field, words):
    models = [model_of(PAIR), model_of(PAIR._replace(**changes))]
    request = reliability_pb2.EvaluateSubsystemsRequest(subsystems=models)
    found = faults(stub.EvaluateSubsystems, request)
    assert list(found) == [f"subsystems[1].{field}"]
    assert words in found[f"subsystems[1].{field}"]


def test_nothing_that_flatters_is_assumed(stub):
    model = model_of(PAIR._replace(proof_test_coverage=0.9))
    model.ClearField("mission_time_hours")
    model.ClearField("policy")
    request = reliability_pb2.EvaluateSubsystemsRequest(
        subsystems=[model], fault_tolerance=case_pb2.FAULT_TOLERANCE_RULE_IEC61511_2003
    )
    missing = {f"subsystems[0].{name}" for name in ("mission_time_hours", "policy", "role")}
    assert set(faults(stub.EvaluateSubsystems, request)) == missing


@pytest.mark.parametrize(
    ("spoil", "field", "words"),
    [
        (lambda r: r.functions[0].subsystems.append("s9"), "functions[0].subsystems[2]", "unknown"),
        (lambda r: r.functions[0].subsystems.append("s0"), "functions[0].subsystems[2]", "repeats"),
        (lambda r: r.functions[0].ClearField("subsystems"), "functions[0].subsystems", "at least"),
        (
            lambda r: setattr(r.functions[0], "demand_rate_per_hour", 0),
            "functions[0].demand_rate_per_hour",
            "unless the mode is continuous",
        ),
        (lambda r: r.systems[0].subsystem_indices.pop(), "systems[0].subsystem_indices", "for 2"),
        (lambda r: r.subsystems.pop(), "systems[0].subsystem_indices", "counted from 0"),
        (lambda r: r.systems.extend([r.systems[0]] * 20), "include_curves", "at most 20"),
        (lambda r: r.systems.extend([r.systems[0]] * 5000), "systems", "at most 5000"),
        (lambda r: setattr(r, "method", 9), "method", "standard, published"),
    ],
)
def test_a_bad_system_is_refused_at_its_field(stub, spoil, field, words):
    request = system_request([PAIR, PAIR], include_curves=True)
    assert stub.EvaluateSystems(request).systems[0].functions[0].curve.pfd
    spoil(request)
    assert words in faults(stub.EvaluateSystems, request)[field]


def test_a_reply_too_large_to_send_is_refused(stub):
    request = system_request([PAIR])
    request.functions.extend([request.functions[0]] * 199)
    request.systems.extend([request.systems[0]] * 999)
    assert "a reply holds" in faults(stub.EvaluateSystems, request)["systems"]


def test_a_curve_too_large_to_hold_is_refused(stub):
    busy = PAIR._replace(channels=16, partial_coverage=0.5, partial_interval=1.5)
    groups = [busy._replace(du_rate=k * 1e-6) for k in (1, 2, 3)]
    request = system_request(groups, include_curves=True)
    assert "280320 tests" in faults(stub.EvaluateSystems, request)["include_curves"]


def test_the_published_method_names_what_it_cannot_model(stub):
    group = PAIR._replace(
        beta_d=0.01, proof_test_coverage=0.9, partial_coverage=0.5, partial_interval=730
    )
    request = system_request([group], method=case_pb2.METHOD_PUBLISHED)
    request.functions.append(request.functions[0])
    reasons = " ".join(faults(stub.EvaluateSystems, request).values())
    for feature in ("several functions", "imperfect proof tests", "partial tests", "β_D"):
        assert feature in reasons


def test_work_stops_when_its_caller_gives_up(server, stub):
    process = psutil.Process(server.popen.pid)
    idle = process.cpu_times().user
    call = stub.EvaluateSubsystems.future(hours_of_work())
    wait_until(lambda: process.cpu_times().user > idle + 0.7, "the work is under way")
    call.cancel()
    wait_until(lambda: process.cpu_percent(interval=0.5) < 3, "the service is idle", seconds=60)
    assert process.cpu_times().user < idle + 20


def test_a_request_has_a_limit_on_cpu_time():
    servicer = ReliabilityServicer(max_cpu_seconds=0.2)
    with pytest.raises(RefusalError, match="fewer subsystems") as refusal:
        asyncio.run(servicer.EvaluateSubsystems(hours_of_work(), None))
    assert refusal.value.code == grpc.StatusCode.RESOURCE_EXHAUSTED
