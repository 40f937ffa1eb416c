"""What a case must give for each use of it, beyond being consistent."""

import enum

from sisopt.case import choices, limits
from sisopt.case.fields import check_enum, require_fields
from sisopt.case.names import METHOD_NAMES, POLICY_NAMES
from sisopt.case.parts import DEVICE_COSTS, PLANT_COSTS, PLANT_TIMES
from sisopt.v1 import case_pb2
from sisopt.violations import Checks

_FOR_SEARCH = "for a search"


class Purpose(enum.Enum):
    VALIDATE = enum.auto()
    """Only that the case is consistent."""
    EVALUATE = enum.auto()
    SEARCH = enum.auto()
    ROSTER = enum.auto()


def check_needs(
    checks: Checks, case: case_pb2.Case, purpose: Purpose, method: case_pb2.Method.ValueType
) -> None:
    check_enum(checks, "method", method, METHOD_NAMES, optional=True)
    is_only_workforce = case.HasField("workforce") and not case.subsystems and not case.designs
    if purpose in (Purpose.EVALUATE, Purpose.SEARCH) or not is_only_workforce:
        checks.require(bool(case.functions), "functions", "needs at least one safety function")
        checks.require(bool(case.subsystems), "subsystems", "needs at least one subsystem")
    if purpose in (Purpose.VALIDATE, Purpose.SEARCH):
        _check_search_size(checks, case)
    if purpose is Purpose.EVALUATE:
        checks.require(bool(case.designs), "designs", "needs at least one design to evaluate")
    elif purpose is Purpose.SEARCH:
        _check_search(checks, case)
    elif purpose is Purpose.ROSTER:
        _check_staffing(checks, case, "for a roster")
    if method == case_pb2.METHOD_PUBLISHED:
        _check_published(checks, case, purpose)


def _check_staffing(checks: Checks, case: case_pb2.Case, reason: str) -> None:
    require_fields(checks, case, "workforce", reason=reason)
    if case.HasField("lifecycle"):
        require_fields(checks.at("lifecycle"), case.lifecycle, "discount_rate", reason=reason)


def _check_search_size(checks: Checks, case: case_pb2.Case) -> None:
    options = len(case.maintenance.test_intervals_hours) * sum(
        len(_offered_devices(subsystem))
        * len(_offered_architectures(subsystem))
        * max(1, len(_offered_separations(case, subsystem)))
        * len(subsystem.policies or POLICY_NAMES)
        for subsystem in case.subsystems
    )
    checks.require(
        options <= limits.MAX_SEARCH_OPTIONS,
        "subsystems",
        f"have {options:,} options over all test intervals; at most "
        f"{limits.MAX_SEARCH_OPTIONS:,}, so offer fewer devices, architectures or intervals",
    )


def _check_search(checks: Checks, case: case_pb2.Case) -> None:
    _check_staffing(checks, case, _FOR_SEARCH)
    if require_fields(checks, case, "plant", reason=_FOR_SEARCH):
        needed = (*PLANT_TIMES, *PLANT_COSTS)
        require_fields(checks.at("plant"), case.plant, *needed, reason=_FOR_SEARCH)
    if require_fields(checks, case, "maintenance", reason=_FOR_SEARCH):
        checks.at("maintenance").require(
            bool(case.maintenance.test_intervals_hours),
            "test_intervals_hours",
            f"is required {_FOR_SEARCH}",
        )
    for index, function in enumerate(case.functions):
        at_function = checks.at("functions", index)
        require_fields(at_function, function, "hazard_cost", "target_sil", reason=_FOR_SEARCH)
    offered = {name for subsystem in case.subsystems for name in _offered_devices(subsystem)}
    for index, device in enumerate(case.devices):
        if device.name in offered:
            figures = ("spurious_rate_per_hour", *DEVICE_COSTS)
            require_fields(checks.at("devices", index), device, *figures, reason=_FOR_SEARCH)
    for index, subsystem in enumerate(case.subsystems):
        _check_subsystem_for_search(checks.at("subsystems", index), case, subsystem)


def _check_subsystem_for_search(
    checks: Checks, case: case_pb2.Case, subsystem: case_pb2.Subsystem
) -> None:
    require_fields(checks, subsystem, "repair_effort_hours", reason=_FOR_SEARCH)
    channels = [architecture.channels for architecture in _offered_architectures(subsystem)]
    needed = "needs at least one entry for a search, unless the subsystem is installed"
    checks.require(bool(_offered_devices(subsystem)), "devices", needed)
    checks.require(bool(channels), "architectures", needed)
    if max(channels, default=1) > 1 and not subsystem.HasField("installed"):
        checks.require(
            bool(case.separations),
            "architectures",
            "several channels need a β; add separations to the case",
        )
    policies = list(subsystem.policies or POLICY_NAMES)
    if policies == [case_pb2.TEST_POLICY_PARALLEL]:
        return
    reason = f"{_FOR_SEARCH}, unless the only policy allowed is parallel"
    intervals = case.maintenance.test_intervals_hours
    if require_fields(checks, subsystem, "test_time_hours", reason=reason) and intervals:
        fewest, longest = min(channels, default=1), max(intervals)
        checks.require(
            any(choices.policy_fits(subsystem, fewest, policy, longest) for policy in policies),
            "test_time_hours",
            "the tests fit in no test interval; allow the parallel policy or a longer interval",
        )


def _check_published(checks: Checks, case: case_pb2.Case, purpose: Purpose) -> None:
    def refuse(at: Checks, name: str, feature: str) -> None:
        at.fail(name, f"the published method cannot model {feature}; use the standard method")

    chosen = [choice for design in case.designs for choice in design.subsystems]
    devices = {choice.device for choice in chosen}
    separations = {choice.separation for choice in chosen}
    if len(case.functions) > 1:
        refuse(checks, "functions", "several functions")
    for index, subsystem in enumerate(case.subsystems):
        if purpose is not Purpose.EVALUATE:
            devices.update(_offered_devices(subsystem))
            separations.update(_offered_separations(case, subsystem))
        if subsystem.HasField("partial_test"):
            refuse(checks.at("subsystems", index), "partial_test", "partial tests")
    for index, device in enumerate(case.devices):
        is_imperfect = device.HasField("proof_test_coverage") and device.proof_test_coverage < 1
        if device.name in devices and is_imperfect:
            refuse(checks.at("devices", index), "proof_test_coverage", "imperfect proof tests")
    for index, separation in enumerate(case.separations):
        if separation.name not in separations:
            continue
        if separation.HasField("beta_d") and separation.beta_d != separation.beta:
            refuse(checks.at("separations", index), "beta_d", "a β_D other than β")
        if any(entry.factor != 1 for entry in separation.beta_factors):
            refuse(checks.at("separations", index), "beta_factors", "a β for each architecture")


def _offered_devices(subsystem: case_pb2.Subsystem) -> list[str]:
    installed = subsystem.HasField("installed")
    return [subsystem.installed.device] if installed else list(subsystem.devices)


def _offered_architectures(subsystem: case_pb2.Subsystem) -> list[case_pb2.Architecture]:
    installed = subsystem.HasField("installed")
    return [subsystem.installed.architecture] if installed else list(subsystem.architectures)


def _offered_separations(case: case_pb2.Case, subsystem: case_pb2.Subsystem) -> list[str]:
    if subsystem.HasField("installed"):
        return [subsystem.installed.separation]
    return list(subsystem.separations) or [separation.name for separation in case.separations]
