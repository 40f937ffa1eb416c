"""What the reliability service refuses, each fault by its field, and its inputs once checked."""

import itertools
from collections.abc import Sequence

from sisopt.model.units import ROUNDING
from sisopt.model.voting_group import VotingGroup
from sisopt.v1 import case_pb2, reliability_pb2
from sisopt.validation import limits, parts
from sisopt.validation.fields import (
    check_enum,
    check_known,
    check_optional,
    check_text,
    check_unique,
    quoted,
    require_fields,
)
from sisopt.validation.violations import Checks
from sisopt.wire.cases import given
from sisopt.wire.enums import FAULT_TOLERANCE_RULES, METHODS, POLICIES, ROLES
from sisopt.wire.parts import read_group

MAX_CURVES = 20
_MAX_TESTS_PER_CURVE = 200_000
"""Of all a function's channels in one test interval; a curve holds their states all at once."""
_MAX_SYSTEM_RESULT_BYTES = 3_000_000
"""With the groups' results and the curves, a reply then stays under gRPC's 4 MiB."""

_RATES = ("du_rate_per_hour", "dd_rate_per_hour", "spurious_rate_per_hour")

GroupsRequest = reliability_pb2.EvaluateSubsystemsRequest | reliability_pb2.EvaluateSystemsRequest


def check_stops_request(request: reliability_pb2.EvaluatePlantStopsRequest) -> None:
    checks = Checks()
    parts.check_lifecycle(checks.at("lifecycle"), request.lifecycle)
    require_fields(checks.at("plant"), request.plant, *parts.PLANT_TIMES, reason="for downtime")
    parts.check_plant(checks.at("plant"), request.plant)
    if checks.count("functions", request.functions, limits.MAX_FUNCTIONS):
        for index, function in enumerate(request.functions):
            parts.check_function(checks.at("functions", index), function)
    if checks.count("plans", request.plans):
        for index, plan in enumerate(request.plans):
            at_plan, overhaul = checks.at("plans", index), plan.overhaul_interval_hours
            parts.check_test_interval(at_plan, "test_interval_hours", plan.test_interval_hours)
            parts.check_long_duration(at_plan, "overhaul_interval_hours", overhaul)
    checks.raise_if_any()


def checked_groups(request: GroupsRequest) -> list[VotingGroup]:
    """Check what both kinds of request hold, and return their voting groups."""
    checks = Checks()
    rule = request.fault_tolerance
    check_enum(checks, "fault_tolerance", rule, FAULT_TOLERANCE_RULES, optional=True)
    if request.lifecycle.ByteSize():
        parts.check_lifecycle(checks.at("lifecycle"), request.lifecycle)
    parts.check_plant(checks.at("plant"), request.plant)
    groups = []
    if checks.count("subsystems", request.subsystems):
        groups = _read_groups(checks, request.subsystems, rule)
    checks.raise_if_any()
    return groups


def check_systems(
    request: reliability_pb2.EvaluateSystemsRequest, groups: Sequence[VotingGroup]
) -> None:
    """Check the rest of a request whose groups are sound."""
    checks = Checks()
    check_enum(checks, "method", request.method, METHODS, optional=True)
    names = request.subsystem_names
    checks.require(bool(names), "subsystem_names", "needs at least one name")
    checks.require(bool(request.functions), "functions", "needs at least one function")
    checks.count("subsystem_names", names, limits.MAX_SUBSYSTEMS)
    checks.count("functions", request.functions, limits.MAX_FUNCTIONS)
    checks.count("systems", request.systems)
    checks.raise_if_any()

    for index, name in enumerate(names):
        check_text(checks, f"subsystem_names[{index}]", name)
    check_unique(checks, "subsystem_names", names)
    known, is_published = dict.fromkeys(names), request.method == case_pb2.METHOD_PUBLISHED
    for index, function in enumerate(request.functions):
        _check_function(checks.at("functions", index), function, known)
    for index, system in enumerate(request.systems):
        _check_system(checks.at("systems", index), system, len(names), groups, is_published)
    _check_reply_size(checks, request)
    if is_published:
        _check_published(checks, request, groups)
    checks.raise_if_any()
    if request.include_curves:
        _check_curves(checks, request, groups)
        checks.raise_if_any()


def _read_groups(
    checks: Checks, models: Sequence[reliability_pb2.SubsystemModel], rule: int
) -> list[VotingGroup]:
    # A search sends the same equipment at many test intervals; it is checked and read once.
    sound: dict[bytes, VotingGroup] = {}
    untimed = reliability_pb2.SubsystemModel()
    groups = []
    for index, model in enumerate(models):
        untimed.CopyFrom(model)
        untimed.test_interval_hours = 0
        key, at_model = untimed.SerializeToString(), checks.at("subsystems", index)
        if key not in sound and _check_equipment(at_model, model, rule):
            sound[key] = read_group(model)
        interval = model.test_interval_hours
        if parts.check_test_interval(at_model, "test_interval_hours", interval) and key in sound:
            groups.append(sound[key]._replace(test_interval=interval))
            _check_timing(at_model, groups[-1])
    return groups


def _check_equipment(checks: Checks, model: reliability_pb2.SubsystemModel, rule: int) -> bool:
    faults_before = len(checks.violations)
    parts.check_architecture(checks.at("architecture"), model.architecture)
    for name in _RATES:
        checks.number(name, getattr(model, name), high=limits.MAX_RATE_PER_HOUR)
    checks.number("beta", model.beta, high=1)
    check_optional(checks, model, "beta_d", "proof_test_coverage", "production_loss", high=1)
    check_optional(checks, model, "first_test_hours", high=limits.MAX_TEST_INTERVAL_HOURS)
    for name in ("repair_time_hours", "test_time_hours"):
        parts.check_task_time(checks, name, getattr(model, name))
    needs_role = rule == case_pb2.FAULT_TOLERANCE_RULE_IEC61511_2003
    check_enum(checks, "role", model.role, ROLES, optional=not needs_role)
    has_policy = check_enum(checks, "policy", model.policy, POLICIES)
    if has_policy and not POLICIES[model.policy].stops_plant:
        require_fields(checks, model, "test_time_hours", reason="unless tests are parallel")
    coverage = given(model, "proof_test_coverage", 1.0)
    if model.HasField("mission_time_hours"):
        parts.check_long_duration(checks, "mission_time_hours", model.mission_time_hours)
    elif coverage < 1:
        checks.fail("mission_time_hours", "is required where proof_test_coverage is below 1")
    at_partial = checks.at("partial_test")
    if model.HasField("partial_test") and parts.check_partial_test(at_partial, model.partial_test):
        at_partial.require(
            not model.partial_test.coverage > coverage * (1 + ROUNDING),
            "coverage",
            f"must be at most the proof test's coverage, {coverage:g}",
        )
    return len(checks.violations) == faults_before


def _check_timing(checks: Checks, group: VotingGroup) -> None:
    if not group.policy.fits(group.channels, group.test_time, group.test_interval):
        cause = parts.tests_do_not_fit(group.channels, group.test_time, group.test_interval)
        checks.fail("policy", cause)
    tests = group.tests_per_interval * group.intervals_per_mission
    if tests > limits.MAX_TESTS_PER_CYCLE:
        checks.fail(
            "partial_test.interval_hours",
            f"gives a channel {tests} tests in one cycle; at most {limits.MAX_TESTS_PER_CYCLE}",
        )


def _check_function(
    checks: Checks, function: case_pb2.SafetyFunction, known: dict[str, None]
) -> None:
    check_text(checks, "name", function.name)
    parts.check_function(checks, function)
    checks.require(bool(function.subsystems), "subsystems", "needs at least one subsystem")
    if checks.count("subsystems", function.subsystems, limits.MAX_SUBSYSTEMS):
        check_unique(checks, "subsystems", function.subsystems)
        for index, name in enumerate(function.subsystems):
            check_known(checks, f"subsystems[{index}]", name, known, "subsystem")


def _check_system(
    checks: Checks,
    system: reliability_pb2.SystemModel,
    places: int,
    groups: Sequence[VotingGroup],
    is_published: bool,
) -> None:
    indices = list(system.subsystem_indices)
    if len(indices) != places:
        checks.fail("subsystem_indices", f"has {len(indices)} entries for {places} subsystem_names")
    elif max(indices) >= len(groups):
        checks.fail(
            "subsystem_indices",
            f"holds {max(indices)}, but subsystems has {len(groups)} entries, counted from 0",
        )
    elif is_published and len({groups[index].test_interval for index in indices}) > 1:
        checks.fail("subsystem_indices", "must have one test interval under the published method")
    elif system.HasField("overhaul_interval_hours"):
        parts.check_long_duration(checks, "overhaul_interval_hours", system.overhaul_interval_hours)


def _check_reply_size(checks: Checks, request: reliability_pb2.EvaluateSystemsRequest) -> None:
    system_bytes = 50 + sum(100 + function.ByteSize() for function in request.functions)
    most = max(1, _MAX_SYSTEM_RESULT_BYTES // system_bytes)
    checks.require(
        len(request.systems) <= most,
        "systems",
        f"has {len(request.systems)} entries; with these functions a reply holds {most}",
    )
    curves = len(request.systems) * len(request.functions) * request.include_curves
    checks.require(
        curves <= MAX_CURVES, "include_curves", f"asks for {curves} curves; at most {MAX_CURVES}"
    )


def _check_curves(
    checks: Checks, request: reliability_pb2.EvaluateSystemsRequest, groups: Sequence[VotingGroup]
) -> None:
    for system, function in itertools.product(request.systems, request.functions):
        index_of = dict(zip(request.subsystem_names, system.subsystem_indices, strict=True))
        members = {groups[index_of[name]] for name in function.subsystems}
        tests = sum(group.channels * group.tests_per_interval for group in members)
        checks.require(
            tests <= _MAX_TESTS_PER_CURVE,
            "include_curves",
            f"the curve of {quoted(function.name)} would have {tests} tests in one test interval; "
            f"at most {_MAX_TESTS_PER_CURVE}",
        )


def _check_published(
    checks: Checks, request: reliability_pb2.EvaluateSystemsRequest, groups: Sequence[VotingGroup]
) -> None:
    def refuse(name: str, feature: str) -> None:
        checks.fail(name, f"the published method cannot model {feature}; use the standard method")

    if len(request.functions) > 1:
        refuse("functions", "several functions")
    if given(request.functions[0], "production_loss", 1) != 1:
        refuse("functions[0].production_loss", "a partial loss of production")
    for index, group in enumerate(groups):
        if group.proof_test_coverage < 1:
            refuse(f"subsystems[{index}].proof_test_coverage", "imperfect proof tests")
        if group.partial_coverage > 0:
            refuse(f"subsystems[{index}].partial_test", "partial tests")
        if group.production_loss != 1:
            refuse(f"subsystems[{index}].production_loss", "a partial loss of production")
        if group.beta_d != group.beta:
            refuse(f"subsystems[{index}].beta_d", "a β_D other than β")
