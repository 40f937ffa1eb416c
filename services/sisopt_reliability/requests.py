"""What the reliability service refuses, each fault by its field, and its inputs once checked."""

import itertools
from collections.abc import Iterable, Iterator, Sequence

from sisopt.model.equipment import Element
from sisopt.model.units import ROUNDING
from sisopt.model.voting_group import VotingGroup
from sisopt.v1 import case_pb2, reliability_pb2
from sisopt.validation import limits, parts
from sisopt.validation.channels import NO_TRIP_IN_1OO2D, NO_TRIP_IN_FINAL_ELEMENTS, needs_type
from sisopt.validation.fields import (
    check_enum,
    check_optional,
    check_text,
    check_unique,
    quoted,
    require_fields,
)
from sisopt.validation.structures import check_structure
from sisopt.validation.violations import Checks
from sisopt.wire.cases import given
from sisopt.wire.codec import write
from sisopt.wire.enums import (
    CAPABILITIES,
    DEVICE_TYPES,
    FAULT_ACTIONS,
    FAULT_TOLERANCE_RULES,
    METHODS,
    POLICIES,
    ROLES,
)
from sisopt.wire.functions import all_blocks, mode_of, names_in, subsystem_names
from sisopt.wire.parts import read_group, system_result_bytes
from sisopt_reliability.rounds import horizon_hours

MAX_CURVES = 20
_MAX_TESTS_PER_CURVE = 200_000
"""Of all a function's channels in one test interval; a curve holds their states all at once."""
_MAX_TESTS_PER_VOTE = 2_000_000
"""Of all its members' channels, until their tests repeat together."""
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
    separations = {each.name: each for each in request.separations}
    if checks.count("separations", request.separations, limits.MAX_SEPARATIONS):
        check_unique(checks, "separations", (each.name for each in request.separations), "name")
        for index, separation in enumerate(request.separations):
            parts.check_separation(checks.at("separations", index), separation)
    for index, function in enumerate(request.functions):
        at_function = checks.at("functions", index)
        check_text(at_function, "name", function.name)
        parts.check_function(at_function, function)
        check_structure(at_function, function, known, separations)
    for index, system in enumerate(request.systems):
        _check_system(checks.at("systems", index), system, len(names), groups, is_published)
    _check_reply_size(checks, request)
    if is_published:
        _check_published(checks, request, groups)
    checks.raise_if_any()
    _check_members(checks, request, groups)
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
    check_enum(
        checks, "fault_tolerance", model.fault_tolerance, FAULT_TOLERANCE_RULES, optional=True
    )
    rule = model.fault_tolerance or rule
    _check_fault_handling(checks, model)
    if model.HasField("certified"):
        _check_certified(checks, model)
    else:
        _check_elements(checks, model, rule)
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


def _check_fault_handling(checks: Checks, model: reliability_pb2.SubsystemModel) -> None:
    check_enum(checks, "on_detected_fault", model.on_detected_fault, FAULT_ACTIONS, optional=True)
    check_optional(checks, model, "switchover_coverage", high=1)
    check_optional(checks, model, "sd_rate_per_hour", high=limits.MAX_RATE_PER_HOUR)
    if model.architecture.diagnostic:
        require_fields(checks, model, "spurious_rate_per_hour", reason="for 1oo2D")
    if model.on_detected_fault == case_pb2.DETECTED_FAULT_ACTION_TRIP:
        is_final = model.role == case_pb2.ROLE_FINAL_ELEMENT
        checks.require(not is_final, "on_detected_fault", NO_TRIP_IN_FINAL_ELEMENTS)
        checks.require(not model.architecture.diagnostic, "on_detected_fault", NO_TRIP_IN_1OO2D)


def _check_certified(checks: Checks, model: reliability_pb2.SubsystemModel) -> None:
    parts.check_certificate(checks.at("certified"), model.certified)
    if model.high_demand:
        require_fields(checks.at("certified"), model.certified, "pfh", reason="outside low demand")
    is_bare = (
        model.architecture.channels == 1 and not model.du_rate_per_hour + model.dd_rate_per_hour
    )
    checks.require(is_bare, "certified", "needs the architecture 1oo1 and dangerous rates of 0")


def _check_elements(checks: Checks, model: reliability_pb2.SubsystemModel, rule: int) -> None:
    if not model.elements:
        own = Element.of_rates(abs(model.du_rate_per_hour), abs(model.dd_rate_per_hour), 0)
        cause = "are required by the fault tolerance rule, each with its type"
        checks.require(not needs_type(rule, own.diagnostic_coverage), "elements", cause)
    elif checks.count("elements", model.elements, limits.MAX_PARTS):
        for index, element in enumerate(model.elements):
            at_element = checks.at("elements", index)
            at_element.number("safe_failure_fraction", element.safe_failure_fraction, high=1)
            at_element.number("diagnostic_coverage", element.diagnostic_coverage, high=1)
            is_optional = not needs_type(rule, element.diagnostic_coverage)
            check_enum(at_element, "type", element.type, DEVICE_TYPES, optional=is_optional)
            capability = element.systematic_capability
            check_enum(at_element, "systematic_capability", capability, CAPABILITIES, optional=True)


def _check_timing(checks: Checks, group: VotingGroup) -> None:
    if group.certified and not group.certified.holds_for(group.test_interval):
        certificate = write(case_pb2.Certificate, group.certified)
        checks.fail(
            "test_interval_hours", parts.outlasts_certificate(certificate, group.test_interval)
        )
    if not group.policy.fits(group.channels, group.test_time, group.test_interval):
        cause = parts.tests_do_not_fit(group.channels, group.test_time, group.test_interval)
        checks.fail("policy", cause)
    tests = group.tests_per_interval * group.intervals_per_mission
    if tests > limits.MAX_TESTS_PER_CYCLE:
        checks.fail(
            "partial_test.interval_hours",
            f"gives a channel {tests} tests in one cycle; at most {limits.MAX_TESTS_PER_CYCLE}",
        )


def _check_members(
    checks: Checks, request: reliability_pb2.EvaluateSystemsRequest, groups: Sequence[VotingGroup]
) -> None:
    """Check that each system's groups suit their places in the functions."""
    place_of = {name: place for place, name in enumerate(request.subsystem_names)}
    life = request.lifecycle.duration_hours or limits.MAX_LIFECYCLE_HOURS

    def combinations(names: Iterable[str]) -> Iterator[list[VotingGroup]]:
        places = [place_of[name] for name in names]
        chosen = {tuple(each.subsystem_indices[p] for p in places) for each in request.systems}
        return ([groups[index] for index in indices] for indices in chosen)

    for index, function in enumerate(request.functions):
        at_function = checks.at("functions", index)
        if mode_of(function).uses_pfh:
            used = (group for each in combinations(subsystem_names(function)) for group in each)
            if any(group.certified and group.certified.pfh is None for group in used):
                at_function.fail("", "is outside low demand, so its certificates need a pfh")
        for vote in (each for each in all_blocks(function.blocks) if each.HasField("vote")):
            causes = (_why_unfit_to_vote(each, life) for each in combinations(names_in([vote])))
            if cause := next(filter(None, causes), ""):
                at_function.fail("blocks", cause)


def _why_unfit_to_vote(members: list[VotingGroup], lifecycle_hours: float) -> str:
    if any(group.certified for group in members):
        return "a certified subsystem has no PFD(t), so it cannot be a member of a vote"
    per_hour = sum(g.channels * g.tests_per_interval / g.test_interval for g in members)
    if per_hour * limits.MAX_LIFECYCLE_HOURS * 2 > _MAX_TESTS_PER_VOTE:
        tests = per_hour * horizon_hours(members, lifecycle_hours)
        if tests > _MAX_TESTS_PER_VOTE:
            return (
                f"a vote has {tests:,.0f} tests before they repeat; at most "
                f"{_MAX_TESTS_PER_VOTE:,}, so lengthen the interval of its partial tests"
            )
    return ""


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
    most = max(1, _MAX_SYSTEM_RESULT_BYTES // system_result_bytes(request.functions))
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
        members = {groups[index_of[name]] for name in subsystem_names(function)}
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
    if request.functions[0].blocks:
        refuse("functions[0].blocks", "votes between subsystems")
    if (mode := mode_of(request.functions[0])).uses_pfh:
        refuse("functions[0]", f"{mode} mode")
    for index, group in enumerate(groups):
        for is_used, name, feature in (
            (group.switchover, "architecture", "1oo2D"),
            (group.certified, "certified", "a subsystem known only by its certificate"),
            (group.trips_on_detected, "on_detected_fault", "a trip on a detected fault"),
            (group.proof_test_coverage < 1, "proof_test_coverage", "imperfect proof tests"),
            (group.partial_coverage > 0, "partial_test", "partial tests"),
            (group.production_loss != 1, "production_loss", "a partial loss of production"),
            (group.beta_d != group.beta, "beta_d", "a β_D other than β"),
        ):
            if is_used:
                refuse(f"subsystems[{index}].{name}", feature)
