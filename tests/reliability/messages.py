"""Requests for the reliability service, from voting groups and from the example."""

import functools
from pathlib import Path

from sisctl import load_case
from sisopt.v1 import case_pb2, reliability_pb2
from sisopt.wire.parts import group_message
from sisopt_reliability.evaluation import evaluate_subsystems, evaluate_systems
from tests.reliability.references.hardware import Between
from tests.support.model import with_designs

EXAMPLE = Path(__file__).parents[2] / "examples" / "oil-terminal.yaml"


def model_of(group, **more):
    model = reliability_pb2.SubsystemModel(
        architecture={"required": group.required, "channels": group.channels},
        du_rate_per_hour=group.du_rate,
        dd_rate_per_hour=group.dd_rate,
        spurious_rate_per_hour=group.spurious_rate,
        beta=group.beta,
        beta_d=group.beta_d,
        repair_time_hours=group.repair_time,
        test_interval_hours=group.test_interval,
        policy=f"TEST_POLICY_{group.policy.name}",
        test_time_hours=group.test_time,
        proof_test_coverage=group.proof_test_coverage,
        mission_time_hours=max(168, group.mission_time),
        cross_check=group.cross_check,
        **more,
    )
    model.high_demand = group.high_demand
    if group.trips_on_detected:
        model.on_detected_fault = case_pb2.DETECTED_FAULT_ACTION_TRIP
    if group.switchover:
        model.architecture.diagnostic = True
        model.sd_rate_per_hour, model.switchover_coverage = group.switchover
    if group.partial_coverage:
        model.partial_test.coverage = group.partial_coverage
        model.partial_test.interval_hours = min(87600, group.partial_interval)
    return model


def figures_of(groups, **more):
    request = reliability_pb2.EvaluateSubsystemsRequest(subsystems=map(model_of, groups), **more)
    return evaluate_subsystems(request).subsystems


def pfds_of(groups):
    return [each.pfd_avg for each in figures_of(groups)]


def system_request(groups, *, function=None, **more):
    """One system of subsystems s0, s1, …, with one function that needs them all."""
    names = [f"s{index}" for index in range(len(groups))]
    return reliability_pb2.EvaluateSystemsRequest(
        subsystem_names=names,
        functions=[
            {"name": "f", "subsystems": names, "demand_rate_per_hour": 1e-5, **(function or {})}
        ],
        subsystems=map(model_of, groups),
        systems=[{"subsystem_indices": range(len(groups))}],
        **more,
    )


def trees_request(groups, *trees, function=None, **more):
    """One system with a function for each tree, written as references/hardware.py has them."""
    request = system_request(groups, **more)

    def block(tree):
        if isinstance(tree, int):
            return {"subsystem": f"s{tree}"}
        if not isinstance(tree, Between):
            return {"members": list(map(block, tree))}
        name = f"c{len(request.separations)}"
        request.separations.add(name=name, beta=tree.beta, beta_d=tree.beta_d)
        vote = {"required": tree.required, "channels": len(tree.members)}
        return {"members": list(map(block, tree.members)), "vote": vote, "separation": name}

    del request.functions[:]
    for index, tree in enumerate(trees):
        fields = {"demand_rate_per_hour": 1e-5} | (function or {})
        request.functions.add(name=f"f{index}", blocks=[block(tree)], **fields)
    return request


def tree_figures(groups, tree, **more):
    """In high demand, which gives PFH beside PFDavg."""
    request = trees_request(groups, tree, function={"demand_rate_per_hour": 1e-3}, **more)
    return evaluate_systems(request).systems[0].functions[0]


@functools.cache
def example():
    return load_case(EXAMPLE)


def designs_request(case, designs, method=case_pb2.METHOD_STANDARD):
    request = reliability_pb2.EvaluateSystemsRequest(
        subsystem_names=[each.name for each in case.subsystems],
        functions=case.functions,
        lifecycle=case.lifecycle,
        plant=case.plant,
        method=method,
    )
    for design in with_designs(case, designs).designs:
        overhaul = design.overhaul_interval_hours
        system = request.systems.add(overhaul_interval_hours=overhaul)
        for choice in design.choices:
            system.subsystem_indices.append(len(request.subsystems))
            request.subsystems.append(group_message(choice.voting_group(overhaul)))
    return request
