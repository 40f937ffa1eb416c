"""The service's three calls as plain functions from request to reply."""

from sisopt.model.plant_stops import PlantStops
from sisopt.model.results import SubsystemReliability
from sisopt.model.voting_group import VotingGroup
from sisopt.v1 import case_pb2
from sisopt.v1 import reliability_pb2 as messages
from sisopt.wire.cases import given, read_plant
from sisopt.wire.codec import write
from sisopt.wire.devices import read_separation
from sisopt.wire.enums import read_rule
from sisopt.wire.functions import read_function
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
    separations = {each.name: read_separation(each) for each in request.separations}
    functions = [read_function(each, separations) for each in request.functions]
    places = [
        dict(zip(request.subsystem_names, each.subsystem_indices, strict=True))
        for each in request.systems
    ]
    in_high_demand = {name for each in functions if each.mode.uses_pfh for name in each.subsystems}
    for index in {each[name] for each in places for name in in_high_demand}:
        groups[index] = groups[index]._replace(high_demand=True)
    figures = _figures(request, groups, checkpoint)
    rule, life = read_rule(request.fault_tolerance), request.lifecycle.duration_hours
    site = Site(functions, rule, read_plant(request.plant), life, checkpoint)
    systems = [
        System(
            {name: groups[index] for name, index in indices.items()},
            {name: figures[index] for name, index in indices.items()},
            given(each, "overhaul_interval_hours"),
        )
        for each, indices in zip(request.systems, places, strict=True)
    ]
    is_published = request.method == case_pb2.METHOD_PUBLISHED
    results = site.published_figures(systems) if is_published else site.figures(systems)
    reply = messages.EvaluateSystemsResponse(
        subsystems=[write(messages.SubsystemReliability, each) for each in figures]
    )
    for system, result in zip(systems, results, strict=True):
        checkpoint()
        if request.include_curves:
            result = site.with_curves(system, result)
        reply.systems.append(write(messages.SystemReliability, result))
    return reply


def _figures(
    request: requests.GroupsRequest, groups: list[VotingGroup], checkpoint: Checkpoint
) -> list[SubsystemReliability]:
    rule, plant = read_rule(request.fault_tolerance), read_plant(request.plant)
    return subsystem_figures(groups, rule, plant, request.lifecycle.duration_hours, checkpoint)
