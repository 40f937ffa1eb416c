"""The choices that a case leaves open, and the defaults of those that a design leaves out."""

import itertools
import math

from sisopt.case.names import POLICY_NAMES
from sisopt.v1 import case_pb2

# Durations arrive as products of floats, so 3 × (1/3 year) must still count as one year.
_ROUNDING = 1e-9


def policy_fits(
    subsystem: case_pb2.Subsystem,
    channels: int,
    policy: case_pb2.TestPolicy.ValueType,
    test_interval_hours: float,
) -> bool:
    """Whether the N tests fit in TI. Parallel tests always do; the others need a test time."""
    if policy == case_pb2.TEST_POLICY_PARALLEL:
        return True
    return (
        subsystem.HasField("test_time_hours")
        and channels * subsystem.test_time_hours <= test_interval_hours
    )


def subsystem_choices(
    case: case_pb2.Case, subsystem: case_pb2.Subsystem, test_interval_hours: float
) -> list[case_pb2.SubsystemChoice]:
    """Every choice that a search may make, by device, architecture, separation, then policy."""
    return [
        case_pb2.SubsystemChoice(
            name=subsystem.name,
            device=device,
            architecture=architecture,
            separation=separation,
            policy=policy,
        )
        for device in _devices(subsystem)
        for architecture, separation, policy in _arrangements(case, subsystem, test_interval_hours)
    ]


def is_installed(subsystem: case_pb2.Subsystem, choice: case_pb2.SubsystemChoice) -> bool:
    """Whether the choice keeps the equipment that is already there, unchanged."""
    installed = subsystem.installed
    return (
        subsystem.HasField("installed")
        and choice.device == installed.device
        and choice.architecture == installed.architecture
        and (choice.separation == installed.separation or choice.architecture.channels == 1)
    )


def overhaul_intervals(case: case_pb2.Case, test_interval_hours: float) -> list[float]:
    """The multiples of TI that a search may choose, shortest first. None if TI is too long."""
    multiples = range(1, _overhaul_multiples(case, test_interval_hours) + 1)
    return [multiple * test_interval_hours for multiple in multiples]


def default_overhaul_interval(case: case_pb2.Case, test_interval_hours: float) -> float:
    """The longest multiple of TI within the case's limit, or else within the lifecycle."""
    multiple = _overhaul_multiples(case, test_interval_hours)
    return test_interval_hours * (multiple or _lifecycle_multiples(case, test_interval_hours))


def overhaul_interval(case: case_pb2.Case, design: case_pb2.Design) -> float:
    """The design's own overhaul interval, or the default."""
    if design.HasField("overhaul_interval_hours"):
        return design.overhaul_interval_hours
    return default_overhaul_interval(case, design.test_interval_hours)


def mission_time(
    case: case_pb2.Case, subsystem: case_pb2.Subsystem, overhaul_interval_hours: float
) -> float:
    """Hours between renewals. An overhaul renews only the subsystems that say so."""
    if subsystem.HasField("mission_time_hours"):
        return subsystem.mission_time_hours
    if subsystem.renewed_at_overhaul:
        return overhaul_interval_hours
    return case.lifecycle.duration_hours


def partial_test_count(partial_test: case_pb2.PartialTest, test_interval_hours: float) -> int:
    """One channel's partial tests between two proof tests: ⌈TI / interval⌉ − 1, or 0 if unset."""
    if not partial_test.interval_hours:
        return 0
    return math.ceil(test_interval_hours / partial_test.interval_hours * (1 - _ROUNDING)) - 1


def common_cause_shares(
    separation: case_pb2.Separation, architecture: case_pb2.Architecture
) -> tuple[float, float]:
    """β and β_D, scaled by the separation's factor for this architecture."""
    matches = (each.factor for each in separation.beta_factors if each.architecture == architecture)
    factor = next(matches, 1.0)
    beta_d = separation.beta_d if separation.HasField("beta_d") else separation.beta
    return separation.beta * factor, beta_d * factor


def design_space_size(case: case_pb2.Case) -> int:
    """The number of designs that a search chooses from."""
    return sum(
        _overhaul_multiples(case, interval)
        * math.prod(
            len(_devices(subsystem)) * len(_arrangements(case, subsystem, interval))
            for subsystem in case.subsystems
        )
        for interval in set(case.maintenance.test_intervals_hours)
    )


def _devices(subsystem: case_pb2.Subsystem) -> list[str]:
    if subsystem.HasField("installed"):
        return [subsystem.installed.device]
    return list(subsystem.devices)


def _arrangements(
    case: case_pb2.Case, subsystem: case_pb2.Subsystem, test_interval_hours: float
) -> list[tuple[case_pb2.Architecture, str, case_pb2.TestPolicy.ValueType]]:
    """The architectures, separations and policies that can go together at this TI."""
    if subsystem.HasField("installed"):
        architectures = [subsystem.installed.architecture]
        separations = [subsystem.installed.separation]
    else:
        architectures = list(subsystem.architectures)
        separations = list(subsystem.separations) or [each.name for each in case.separations]
    return [
        (architecture, separation, policy)
        for architecture, separation, policy in itertools.product(
            architectures, separations or [""], subsystem.policies or POLICY_NAMES
        )
        # Redundancy without a separation would have no common cause, which flatters it.
        if (separation or architecture.channels == 1)
        and policy_fits(subsystem, architecture.channels, policy, test_interval_hours)
    ]


def _overhaul_multiples(case: case_pb2.Case, test_interval_hours: float) -> int:
    if case.maintenance.HasField("max_overhaul_interval_hours"):
        return _times_within(case.maintenance.max_overhaul_interval_hours, test_interval_hours)
    return _lifecycle_multiples(case, test_interval_hours)


def _lifecycle_multiples(case: case_pb2.Case, test_interval_hours: float) -> int:
    return max(1, _times_within(case.lifecycle.duration_hours, test_interval_hours))


def _times_within(span_hours: float, interval_hours: float) -> int:
    return math.floor(span_hours / interval_hours + _ROUNDING)
