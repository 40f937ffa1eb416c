"""The service's three calls as plain functions from request to reply."""

from sisopt.model.plant_stops import PlantStops
from sisopt.model.results import SubsystemReliability
from sisopt.model.voting_group import VotingGroup
from sisopt.v1 import case_pb2
from sisopt.v1 import reliability_pb2 as messages
from sisopt.validation.limits import MAX_LIFECYCLE_HOURS
from sisopt.wire.cases import given, read_function, read_plant
from sisopt.wire.codec import write
from sisopt.wire.enums import read_rule
from sisopt_reliability import requests
from sisopt_reliability.arrays import Checkpoint
from sisopt_reliability.systems import Site, System, subsystem_figures


def evaluate_subsystems(
    request: messages.EvaluateSubsystemsRequest, checkpoint: Checkpoint = lambda: None
) -> messages.EvaluateSubsystemsResponse:
    figures = _figures(request, requests.checked_groups(request), checkpoint)
    return messages.EvaluateSubsystemsResponse(
        subsystems=[write(messages.SubsystemReliability, each) for each in figures]
    )


def evaluate_plant_stops(
    request: messages.EvaluatePlantStopsRequest,
) -> messages.EvaluatePlantStopsResponse:
    requests.check_stops_request(request)
    functions = [read_function(each) for each in request.functions]
    stops = PlantStops.of(read_plant(request.plant), request.lifecycle.duration_hours, functions)
    assert stops is not None
    return messages.EvaluatePlantStopsResponse(
        downtime_hours=[
            stops.downtime(
                frozenset([plan.test_interval_hours] * plan.any_parallel_test),
                plan.overhaul_interval_hours,
            )
            for plan in request.plans
        ]
    )


def evaluate_systems(
    request: messages.EvaluateSystemsRequest, checkpoint: Checkpoint = lambda: None
) -> messages.EvaluateSystemsResponse:
    groups = requests.checked_groups(request)
    requests.check_systems(request, groups)
    figures, life = _figures(request, groups, checkpoint), request.lifecycle.duration_hours
    functions = [read_function(each) for each in request.functions]
    site = Site(request.subsystem_names, functions, read_plant(request.plant), life)
    systems = [
        System(
            [groups[index] for index in each.subsystem_indices],
            [figures[index] for index in each.subsystem_indices],
            given(each, "overhaul_interval_hours"),
        )
        for each in request.systems
    ]
    is_published = request.method == case_pb2.METHOD_PUBLISHED
    results = (
        site.published_figures(systems, checkpoint) if is_published else map(site.figures, systems)
    )
    reply = messages.EvaluateSystemsResponse(
        subsystems=[write(messages.SubsystemReliability, each) for each in figures]
    )
    for system, result in zip(systems, results, strict=True):
        checkpoint()
        if request.include_curves:
            result = site.with_curves(system, result, life or MAX_LIFECYCLE_HOURS, checkpoint)
        reply.systems.append(write(messages.SystemReliability, result))
    return reply


def _figures(
    request: requests.GroupsRequest, groups: list[VotingGroup], checkpoint: Checkpoint
) -> list[SubsystemReliability]:
    rule, plant = read_rule(request.fault_tolerance), read_plant(request.plant)
    return subsystem_figures(groups, rule, plant, request.lifecycle.duration_hours, checkpoint)
