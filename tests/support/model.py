"""Tests write cases and read results as messages; the optimiser's parts work on the model."""

import itertools

from sisopt.model.design import Choice
from sisopt.model.schedule import Policy
from sisopt.v1 import case_pb2
from sisopt.wire.cases import choice_message, read_case
from sisopt.wire.enums import read_method
from sisopt.wire.results import design_result_message
from sisopt_optimiser.evaluation.designs import evaluate_designs


def choices_at(subsystem, hours):
    """Every way to build and test a subsystem of the model, listed without the search's help."""
    combinations = itertools.product(
        subsystem.devices,
        subsystem.architectures,
        subsystem.separations or [None],
        subsystem.policies,
    )
    return [
        Choice(subsystem, device, voting, separation, policy, hours)
        for device, voting, separation, policy in combinations
        if policy is Policy.PARALLEL or voting.channels * subsystem.test_time_hours <= hours
    ]


def designs_with_one_interval(message):
    """Every design of a case that has a longest overhaul interval, or a fixed one."""
    case, longest = read_case(message), message.maintenance.max_overhaul_interval_hours
    fixed = message.maintenance.overhaul_interval_hours
    return [
        case_pb2.Design(
            test_interval_hours=hours,
            overhaul_interval_hours=overhaul,
            subsystems=[choice_message(choice, hours) for choice in row],
        )
        for hours in message.maintenance.test_intervals_hours
        for overhaul in ([fixed] if fixed else range(int(hours), int(longest) + 1, int(hours)))
        for row in itertools.product(*(choices_at(each, hours) for each in case.subsystems))
    ]


def with_designs(message, designs):
    """The case as the model has it, with these designs in place of its own."""
    copy = case_pb2.Case()
    copy.CopyFrom(message)
    del copy.designs[:]
    copy.designs.extend(designs)
    return read_case(copy, searched=True)


def evaluated(message, designs, backends, method=0, **flags):
    """Any number of designs, as if a search had chosen them."""
    case = with_designs(message, designs)
    own = case.designs[len(case.designs) - len(designs) :]
    results = evaluate_designs(
        case, own, backends, method=read_method(method), searched=True, **flags
    )
    return [design_result_message(each) for each in results]
