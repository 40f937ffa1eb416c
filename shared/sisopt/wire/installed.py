"""Fills in what a design leaves out from the plant as it is installed, before either is checked."""

from sisopt.model.case import INSTALLED
from sisopt.v1 import case_pb2


def has_test_plan(subsystem: case_pb2.Subsystem) -> bool:
    """Whether it says how it is tested today, which lets designs leave it as it is."""
    is_timed = subsystem.installed.HasField("test_interval_hours") or subsystem.HasField(
        "certified"
    )
    return is_timed or bool(subsystem.installed.policy)


def certified_policies(subsystem: case_pb2.Subsystem) -> list[case_pb2.TestPolicy.ValueType]:
    """The first is the default. A test that is said to take no time needs no plant stop."""
    is_bypassed = subsystem.test_time_hours > 0
    default = case_pb2.TEST_POLICY_PARALLEL if is_bypassed else case_pb2.TEST_POLICY_SEQUENTIAL
    return list(subsystem.policies) or [default]


def installed_policy(subsystem: case_pb2.Subsystem) -> case_pb2.TestPolicy.ValueType:
    only = subsystem.policies[0] if len(subsystem.policies) == 1 else subsystem.installed.policy
    return subsystem.installed.policy or only


def installed_design(case: case_pb2.Case) -> case_pb2.Design | None:
    """Today's plan as a design that changes nothing, if every subsystem gives its part of it."""
    built = [each for each in case.subsystems if not each.HasField("certified")]
    is_whole = built and all(
        each.installed.HasField("test_interval_hours") and installed_policy(each) for each in built
    )
    return case_pb2.Design(name=INSTALLED) if is_whole else None


def completed_choices(
    subsystems: dict[str, case_pb2.Subsystem], design: case_pb2.Design
) -> list[case_pb2.SubsystemChoice]:
    """The design's choices in its own order, then those that it leaves as they are installed.

    Each has its own interval, unless neither it, the design nor the installed plant gives one.
    """
    named = {choice.name for choice in design.subsystems}
    unchanged = [
        case_pb2.SubsystemChoice(name=name)
        for name, subsystem in subsystems.items()
        if name not in named and has_test_plan(subsystem)
    ]
    completed = []
    for given in (*design.subsystems, *unchanged):
        choice = case_pb2.SubsystemChoice()
        choice.CopyFrom(given)
        if design.test_interval_hours and not choice.HasField("test_interval_hours"):
            choice.test_interval_hours = design.test_interval_hours
        subsystem = subsystems.get(choice.name)
        if subsystem is not None and subsystem.HasField("certified"):
            _keep_certified(choice, subsystem)
        elif subsystem is not None and has_test_plan(subsystem):
            _keep_installed(choice, subsystem)
        completed.append(choice)
    return completed


def _keep_certified(choice: case_pb2.SubsystemChoice, subsystem: case_pb2.Subsystem) -> None:
    choice.policy = choice.policy or certified_policies(subsystem)[0]
    if not choice.HasField("test_interval_hours"):
        own = subsystem.test_intervals_hours
        longest = subsystem.certified.test_interval_hours
        choice.test_interval_hours = own[0] if len(own) == 1 else longest


def _keep_installed(choice: case_pb2.SubsystemChoice, subsystem: case_pb2.Subsystem) -> None:
    installed = subsystem.installed
    choice.device = choice.device or installed.device
    choice.policy = choice.policy or installed_policy(subsystem)
    if not choice.HasField("architecture"):
        choice.architecture.CopyFrom(installed.architecture)
    if choice.architecture.channels > 1 or choice.architecture == installed.architecture:
        choice.separation = choice.separation or installed.separation
    if installed.HasField("test_interval_hours") and not choice.HasField("test_interval_hours"):
        choice.test_interval_hours = installed.test_interval_hours
