"""What makes a whole case valid. The client and the optimiser apply the same rules."""

import math
from collections.abc import Mapping, Sequence

from sisopt.model.units import ROUNDING
from sisopt.v1 import case_pb2
from sisopt.validation import limits, parts, specification
from sisopt.validation.assemblies import Catalogue
from sisopt.validation.channels import NO_TRIP_IN_FINAL_ELEMENTS
from sisopt.validation.designs import NOT_FOR_CERTIFIED, DesignRules
from sisopt.validation.experience import check_confidences
from sisopt.validation.fields import (
    architecture_name,
    check_enum,
    check_known,
    check_money,
    check_name,
    check_optional,
    check_text,
    check_unique,
    require_fields,
)
from sisopt.validation.needs import Purpose, check_needs
from sisopt.validation.structures import check_structure
from sisopt.validation.violations import Checks, Violation
from sisopt.wire.enums import FAULT_ACTIONS, FAULT_TOLERANCE_RULES, POLICIES, ROLES
from sisopt.wire.functions import mode_of, read_function, subsystem_names

__all__ = ["EQUIPMENT_FIELDS", "Purpose", "check_case"]

EQUIPMENT_FIELDS = (
    "devices",
    "architectures",
    "separations",
    "installed",
    "partial_test",
    "cross_check",
    "on_detected_fault",
    "switchover_coverage",
    "fault_tolerance",
)
"""Those of a subsystem that a certificate replaces."""

_MOST_ENTRIES = {
    "functions": limits.MAX_FUNCTIONS,
    "separations": limits.MAX_SEPARATIONS,
    "devices": limits.MAX_DEVICES,
    "subsystems": limits.MAX_SUBSYSTEMS,
    "designs": limits.MAX_DESIGNS,
}
MAX_VIOLATIONS = 200
"""Checking stops near this many, so that a hopeless case is refused as quickly as any other."""


class _TooManyViolationsError(Exception):
    pass


def check_case(
    case: case_pb2.Case,
    purpose: Purpose,
    method: case_pb2.Method.ValueType = case_pb2.METHOD_STANDARD,
) -> list[Violation]:
    """Return what is inconsistent in the case or missing for the purpose, by path in the case."""
    checks = Checks()
    if _is_within_limits(checks, case):
        try:
            _Consistency(case, checks).check()
            check_needs(checks, case, purpose, method)
        except _TooManyViolationsError:
            pass
    return list(dict.fromkeys(checks.violations))[:MAX_VIOLATIONS]


def _is_within_limits(checks: Checks, case: case_pb2.Case) -> bool:
    checks.require(
        case.format == limits.CASE_FORMAT,
        "format",
        f"must be {limits.CASE_FORMAT}, the case format that this version of sisopt reads",
    )
    for name, most in _MOST_ENTRIES.items():
        checks.count(name, getattr(case, name), most)
    intervals = case.maintenance.test_intervals_hours
    checks.at("maintenance").count("test_intervals_hours", intervals, limits.MAX_TEST_INTERVALS)
    size = case.ByteSize()
    checks.require(
        size <= limits.MAX_CASE_BYTES,
        "",
        f"the case takes {size} bytes as a message; at most {limits.MAX_CASE_BYTES}",
    )
    return not checks.violations


class _Consistency:
    """Checks whatever the case gives, and that its parts agree with each other."""

    def __init__(self, case: case_pb2.Case, checks: Checks) -> None:
        self.case = case
        self.checks = checks
        self.catalogue = Catalogue(case.devices)
        self.devices = self.catalogue.by_name
        self.certified = {each.name for each in case.subsystems if each.HasField("certified")}
        self.high_demand = {
            name
            for each in case.functions
            if mode_of(each).uses_pfh
            for name in subsystem_names(each)
        }
        self.separations = {separation.name: separation for separation in case.separations}
        self.subsystems = {subsystem.name: subsystem for subsystem in case.subsystems}
        self.designs = DesignRules(case, checks, self.catalogue)
        self.search_intervals: list[float] = []

    def check(self) -> None:
        self._check_settings()
        for name, check_entry in (
            ("separations", parts.check_separation),
            ("devices", self.catalogue.check_device),
            ("functions", self._check_function),
            ("subsystems", self._check_subsystem),
            ("designs", self.designs.check_design),
        ):
            entries = getattr(self.case, name)
            check_unique(self.checks, name, (entry.name for entry in entries), "name")
            for index, entry in enumerate(entries):
                check_name(self.checks.at(name, index), entry.name)
                check_entry(self.checks.at(name, index), entry)
                if len(self.checks.violations) >= MAX_VIOLATIONS:
                    raise _TooManyViolationsError
        self._check_subsystems_are_used()
        self.designs.check_todays_plan(self.checks)

    def _check_settings(self) -> None:
        case, checks = self.case, self.checks
        check_text(checks, "name", case.name)
        check_text(checks, "currency", case.currency)
        rule = case.fault_tolerance
        check_enum(checks, "fault_tolerance", rule, FAULT_TOLERANCE_RULES, optional=True)
        if require_fields(checks, case, "lifecycle"):
            parts.check_lifecycle(checks.at("lifecycle"), case.lifecycle)
        parts.check_plant(checks.at("plant"), case.plant)
        check_confidences(checks, case)
        specification.check_specification(checks.at("specification"), case.specification)
        if case.workforce.HasField("hourly_cost"):
            check_money(checks.at("workforce"), case.workforce, "hourly_cost")
        elif case.HasField("workforce"):
            parts.check_workforce(checks.at("workforce"), case.workforce)
        self._check_maintenance(checks.at("maintenance"), case.maintenance)
        at_limits = checks.at("limits")
        check_money(at_limits, case.limits, "max_lifecycle_cost", "max_procurement_cost")
        at_limits.number("max_downtime_hours", case.limits.max_downtime_hours)
        at_limits.number("max_spurious_trips_per_year", case.limits.max_spurious_trips_per_year)
        check_optional(at_limits, case.limits, "disproportion", low=1, high=limits.MAX_FACTOR)

    def _check_maintenance(self, checks: Checks, maintenance: case_pb2.Maintenance) -> None:
        self.search_intervals = _checked_intervals(checks, maintenance.test_intervals_hours)
        name, longest = "max_overhaul_interval_hours", maintenance.max_overhaul_interval_hours
        is_capped = maintenance.HasField("max_overhaul_interval_hours")
        is_capped = is_capped and parts.check_long_duration(checks, name, longest)
        if maintenance.HasField("overhaul_interval_hours"):
            name, fixed = "overhaul_interval_hours", maintenance.overhaul_interval_hours
            if parts.check_long_duration(checks, name, fixed) and is_capped:
                cause = "is longer than max_overhaul_interval; remove one of them"
                checks.require(fixed <= longest * (1 + ROUNDING), name, cause)
        elif is_capped:
            checks.require(
                min(self.search_intervals, default=0) <= longest * (1 + ROUNDING),
                name,
                "is shorter than every test interval, but an overhaul must fall on a proof test",
            )
        if maintenance.HasField("max_stretch"):
            checks.number("max_stretch", maintenance.max_stretch, 1, limits.MAX_FACTOR)
            checks.require(
                any(s.installed.HasField("test_interval_hours") for s in self.case.subsystems),
                "max_stretch",
                "has nothing to hold to; give the subsystems an installed.test_interval",
            )

    def _check_function(self, checks: Checks, function: case_pb2.SafetyFunction) -> None:
        parts.check_function(checks, function)
        if function.HasField("min_confidence") and not read_function(function).has_target:
            checks.fail("min_confidence", "needs a target to be sure of; give a target_sil")
        specification.check_function_sheet(checks, function)
        check_structure(checks, function, self.subsystems, self.separations, self.certified)

    def _check_subsystems_are_used(self) -> None:
        names = list(map(subsystem_names, self.case.functions))
        if not names or not all(names):
            return
        used = {name for some in names for name in some}
        for index, subsystem in enumerate(self.case.subsystems):
            self.checks.at("subsystems", index).require(
                subsystem.name in used,
                "",
                "no function uses this subsystem; add it to a function's subsystems, or remove it",
            )

    def _check_subsystem(self, checks: Checks, subsystem: case_pb2.Subsystem) -> None:
        check_enum(checks, "role", subsystem.role, ROLES)
        self._check_choices(checks, subsystem)
        specification.check_subsystem_sheet(checks, subsystem)
        if subsystem.HasField("certified"):
            self._check_certified(checks, subsystem)
        else:
            require_fields(checks, subsystem, "repair_time_hours")
        _check_fault_handling(checks, subsystem)
        for task in ("repair_time", "repair_effort", "test_time", "test_effort"):
            parts.check_task_time(checks, f"{task}_hours", getattr(subsystem, f"{task}_hours"))
        check_optional(checks, subsystem, "production_loss", high=1)
        if subsystem.HasField("mission_time_hours"):
            parts.check_long_duration(checks, "mission_time_hours", subsystem.mission_time_hours)
        if subsystem.HasField("partial_test"):
            parts.check_partial_test(checks.at("partial_test"), subsystem.partial_test)
        intervals = _checked_intervals(checks, subsystem.test_intervals_hours)
        self.designs.check_subsystem(checks, subsystem, intervals or self.search_intervals)

    def _check_certified(self, checks: Checks, subsystem: case_pb2.Subsystem) -> None:
        certificate = subsystem.certified
        parts.check_certificate(checks.at("certified"), certificate)
        if subsystem.name in self.high_demand:
            require_fields(checks.at("certified"), certificate, "pfh", reason="outside low demand")
        for field, _ in subsystem.ListFields():
            checks.require(field.name not in EQUIPMENT_FIELDS, field.name, NOT_FOR_CERTIFIED)
        if own := [hours for hours in subsystem.test_intervals_hours if math.isfinite(hours)]:
            cause = parts.outlasts_certificate(certificate, min(own))
            checks.require(not cause, "test_intervals_hours", cause)

    def _check_choices(self, checks: Checks, subsystem: case_pb2.Subsystem) -> None:
        _check_references(checks, "device", subsystem.devices, self.devices)
        _check_references(checks, "separation", subsystem.separations, self.separations)
        if checks.count("architectures", subsystem.architectures, limits.MAX_CHANNELS**2):
            for index, architecture in enumerate(subsystem.architectures):
                parts.check_architecture(checks.at("architectures", index), architecture)
            check_unique(checks, "architectures", map(architecture_name, subsystem.architectures))
        if checks.count("policies", subsystem.policies, len(POLICIES)):
            for index, policy in enumerate(subsystem.policies):
                check_enum(checks.at("policies", index), "", policy, POLICIES)
            check_unique(checks, "policies", (POLICIES.get(p, "") for p in subsystem.policies))


def _check_fault_handling(checks: Checks, subsystem: case_pb2.Subsystem) -> None:
    action, rule = subsystem.on_detected_fault, subsystem.fault_tolerance
    check_enum(checks, "on_detected_fault", action, FAULT_ACTIONS, optional=True)
    check_enum(checks, "fault_tolerance", rule, FAULT_TOLERANCE_RULES, optional=True)
    check_optional(checks, subsystem, "switchover_coverage", high=1)
    if action == case_pb2.DETECTED_FAULT_ACTION_TRIP:
        is_final = subsystem.role == case_pb2.ROLE_FINAL_ELEMENT
        checks.require(not is_final, "on_detected_fault", NO_TRIP_IN_FINAL_ELEMENTS)


def _checked_intervals(checks: Checks, intervals: Sequence[float]) -> list[float]:
    """Those of a list of test intervals that are valid."""
    name = "test_intervals_hours"
    if not checks.count(name, intervals, limits.MAX_TEST_INTERVALS):
        return []
    valid = [
        hours
        for index, hours in enumerate(intervals)
        if parts.check_test_interval(checks.at(name, index), "", hours)
    ]
    check_unique(checks, name, (f"{hours:.12g} h" for hours in intervals))
    return valid


def _check_references(
    checks: Checks, kind: str, names: Sequence[str], known: Mapping[str, object]
) -> None:
    if checks.count(f"{kind}s", names, limits.MAX_DEVICES):
        check_unique(checks, f"{kind}s", names)
        for index, name in enumerate(names):
            if name not in known:
                check_known(checks.at(f"{kind}s", index), "", name, known, kind)
