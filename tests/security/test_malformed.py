"""Every RPC checks what it receives, whoever calls."""

import grpc
import pytest
from google.protobuf.json_format import MessageToDict
from grpc import StatusCode

from sisctl import load_case
from sisopt.runtime.refusals import invalid_input
from sisopt.v1 import optimiser_pb2
from tests.security.mutations import has_only_finite_numbers, mutations
from tests.support.api import METHODS, OWNERS, call, request_type
from tests.support.examples import PAPER_STARTER

REFUSALS = (StatusCode.INVALID_ARGUMENT, StatusCode.NOT_FOUND)


@pytest.fixture(scope="module")
def valid(client):
    """The fields of one valid request to each RPC."""
    case = load_case(PAPER_STARTER)
    case.subsystems[0].partial_test.coverage = 0.5
    case.subsystems[0].partial_test.interval_hours = 730
    # Rosters under its own rules take seconds each, and hundreds are asked for here.
    case.workforce.rules.max_time_away_weeks, case.workforce.rules.vacation_weeks = 40, 0
    job_id, spare_id = (client.submit(case).id for _ in range(2))
    client.cancel(spare_id)
    assert client.wait(job_id).state == optimiser_pb2.JOB_STATE_SUCCEEDED

    voting = {"architecture": {"required": 1, "channels": 2}, "policy": "TEST_POLICY_SEQUENTIAL"}
    upkeep = {
        "test_interval_hours": 8760,
        "mission_time_hours": 87_600,
        "partial_test": case.subsystems[0].partial_test,
    }
    rates = {"du_rate_per_hour": 1e-6, "dd_rate_per_hour": 1e-6, "spurious_rate_per_hour": 1e-6}
    group = voting | upkeep | rates | {"beta": 0.1, "repair_time_hours": 8, "test_time_hours": 1}
    site = {"lifecycle": case.lifecycle, "plant": case.plant}
    priced = {
        "basis": site | {"functions": case.functions, "workforce": case.workforce},
        "equipment": [upkeep | {"device": case.devices[0], "channels": 2}],
    }
    crews = {"crews": [2] * 52}
    staffed = {"demands": [crews], "workforce": case.workforce, "lifecycle": case.lifecycle}
    in_hours = MessageToDict(case.workforce, preserving_proto_field_name=True) | {"crew_hours": 60}
    work = {"channels": 2, "policy": voting["policy"], "test_interval_hours": 8760}
    work |= {"test_effort_hours": 4, "start_week": 2}
    overhaul = {"overhaul_interval_hours": 17_520}
    return {
        "EvaluateSubsystems": site | {"subsystems": [group]},
        "EvaluatePlantStops": site
        | {"plans": [overhaul | {"test_interval_hours": 8760}], "functions": case.functions},
        "EvaluateSystems": site
        | {
            "subsystem_names": case.functions[0].subsystems,
            "functions": case.functions,
            "subsystems": [group],
            "systems": [overhaul | {"subsystem_indices": [0, 0, 0]}],
        },
        "ComputeDemands": {
            "plans": [
                {"test_interval_hours": 8760, "subsystems": [voting | {"repair_effort_hours": 2}]}
            ],
            "workforce": case.workforce,
        },
        "BoundRosters": staffed,
        "SolveRosters": staffed,
        "PlanCalendars": {
            "plans": [overhaul | {"subsystems": [work]}],
            "workforce": in_hours,
            "lifecycle": case.lifecycle,
        },
        "PriceDesigns": priced
        | {"designs": [overhaul | {"equipment_indices": [0], "function_pfds": [1e-3]}]},
        "PriceParts": priced | {"overhaul_intervals_hours": [17_520]},
        "SubmitJob": {"case": case},
        "GetJob": {"job_id": job_id},
        "ListJobs": {},
        "WatchJob": {"job_id": job_id},
        "CancelJob": {"job_id": job_id},
        "DeleteJob": {"job_id": spare_id},
        "ListDesigns": {"job_id": job_id, "names": ["D1"]},
        "EvaluateDesigns": {"case": case},
        "CheckCase": {"case": case},
        "Advise": {"job_id": job_id, "design": "D1", "among": ["D1"], "include_margins": True},
        "PlanRoster": {"case": case, "demand": crews},
    }


@pytest.fixture
def send(stack, client, method):
    """Gives the replies, or the error."""

    def attempt(request):
        try:
            replies = call(channel, method, request)
        except grpc.RpcError as error:
            return error
        if method == "SubmitJob":
            client.cancel(replies[0].job.id)
            client.delete(replies[0].job.id)
        if method == "SolveRosters":
            for reply in replies:
                reply.ClearField("cached")
        return replies

    with stack[OWNERS[method]].channel() as channel:
        yield attempt


@pytest.mark.parametrize("method", METHODS)
def test_one_bad_field_is_refused_or_has_no_effect(send, valid, method):
    request = request_type(method)(**valid[method])
    expected = send(request)
    assert isinstance(expected, list), expected
    faults, refused = [], 0
    for label, changed, is_senseless in mutations(request):
        # An extreme case that is valid would start a search; the same checks guard evaluations.
        if method == "SubmitJob" and label.startswith("case.") and not is_senseless:
            continue
        answer = send(changed)
        if isinstance(answer, grpc.RpcError):
            refused += 1
            if answer.code() not in REFUSALS:
                faults.append(f"{label}: {answer.code().name} {answer.details()}")
            elif answer.code() == StatusCode.INVALID_ARGUMENT:
                assert invalid_input(answer).violations[0].field != "request", label
        elif is_senseless and answer != expected:
            faults.append(f"{label}: accepted")
        elif not all(map(has_only_finite_numbers, answer)):
            faults.append(f"{label}: the reply is not finite")
    assert not faults, "\n".join(faults)
    assert refused


@pytest.mark.parametrize("method", METHODS)
def test_empty_garbled_and_oversized_requests(send, method):
    empty = send(b"")
    if method in ("ListJobs", "EvaluateSubsystems"):
        assert isinstance(empty, list)
    else:
        assert empty.code() in REFUSALS
    garbled = send(b"\x0a\xff")
    assert garbled.code() == StatusCode.INVALID_ARGUMENT
    assert "not a valid protobuf" in garbled.details()
    assert send(bytes(4 * 2**20 + 1)).code() == StatusCode.RESOURCE_EXHAUSTED


@pytest.mark.parametrize("method", METHODS)
def test_a_field_of_a_later_version_is_refused_wherever_it_stands(send, valid, method):
    request = request_type(method)(**valid[method])
    for index, _ in enumerate(parts_of(request)):
        changed = request_type(method)(**valid[method])
        parts_of(changed)[index].MergeFromString(b"\xf8\x07\x01")  # field 127
        refusal = send(changed)
        assert refusal.code() == StatusCode.INVALID_ARGUMENT
        assert "127" in invalid_input(refusal).violations[0].description


def parts_of(message):
    """The message, and the first of each kind of message within it."""
    nested = (
        value[0] if field.is_repeated else value
        for field, value in message.ListFields()
        if field.message_type
    )
    return [message, *(part for each in nested for part in parts_of(each))]
