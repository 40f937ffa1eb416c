"""What makes a whole case valid. The client and the optimiser apply the same rules."""

import math
from collections.abc import Mapping, Sequence

from sisopt.case import choices, limits, parts
from sisopt.case.fields import (
    check_enum,
    check_known,
    check_money,
    check_name,
    check_text,
    check_unique,
    quoted,
    require_fields,
)
from sisopt.case.names import (
    FAULT_TOLERANCE_NAMES,
    POLICY_NAMES,
    ROLE_NAMES,
    architecture_name,
)
from sisopt.case.needs import Purpose, check_needs
from sisopt.v1 import case_pb2
from sisopt.violations import Checks, Violation

__all__ = ["Purpose", "check_case"]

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
        self.devices = {device.name: device for device in case.devices}
        self.separations = {separation.name: separation for separation in case.separations}
        self.subsystems = {subsystem.name: subsystem for subsystem in case.subsystems}
        self.has_lifecycle = False
        self.search_intervals: list[float] = []

    def check(self) -> None:
        self._check_settings()
        for name, check_entry in (
            ("separations", parts.check_separation),
            ("devices", parts.check_device),
            ("functions", self._check_function),
            ("subsystems", self._check_subsystem),
            ("designs", self._check_design),
        ):
            entries = getattr(self.case, name)
            check_unique(self.checks, name, (entry.name for entry in entries), "name")
            for index, entry in enumerate(entries):
                check_name(self.checks.at(name, index), entry.name)
                check_entry(self.checks.at(name, index), entry)
                if len(self.checks.violations) >= MAX_VIOLATIONS:
                    raise _TooManyViolationsError
        self._check_subsystems_are_used()

    def _check_settings(self) -> None:
        case, checks = self.case, self.checks
        check_text(checks, "name", case.name)
        check_text(checks, "currency", case.currency)
        rule = case.fault_tolerance
        check_enum(checks, "fault_tolerance", rule, FAULT_TOLERANCE_NAMES, optional=True)
        if require_fields(checks, case, "lifecycle"):
            self.has_lifecycle = parts.check_lifecycle(checks.at("lifecycle"), case.lifecycle)
        parts.check_plant(checks.at("plant"), case.plant)
        if case.HasField("workforce"):
            parts.check_workforce(checks.at("workforce"), case.workforce)
        self._check_maintenance(checks.at("maintenance"), case.maintenance)
        at_limits = checks.at("limits")
        check_money(at_limits, case.limits, "max_lifecycle_cost", "max_procurement_cost")
        at_limits.number("max_downtime_hours", case.limits.max_downtime_hours)
        at_limits.number("max_spurious_trips_per_year", case.limits.max_spurious_trips_per_year)

    def _check_maintenance(self, checks: Checks, maintenance: case_pb2.Maintenance) -> None:
        self.search_intervals = [
            hours
            for index, hours in enumerate(maintenance.test_intervals_hours)
            if parts.check_test_interval(checks.at("test_intervals_hours", index), "", hours)
        ]
        written = (f"{hours:.12g} h" for hours in maintenance.test_intervals_hours)
        check_unique(checks, "test_intervals_hours", written)
        name, longest = "max_overhaul_interval_hours", maintenance.max_overhaul_interval_hours
        is_given = maintenance.HasField("max_overhaul_interval_hours")
        if is_given and parts.check_long_duration(checks, name, longest):
            checks.require(
                min(self.search_intervals, default=0) <= longest * (1 + parts.ROUNDING),
                name,
                "is shorter than every test interval, but an overhaul must fall on a proof test",
            )

    def _check_function(self, checks: Checks, function: case_pb2.SafetyFunction) -> None:
        parts.check_function(checks, function)
        checks.require(bool(function.subsystems), "subsystems", "needs at least one subsystem")
        _check_references(checks, "subsystem", function.subsystems, self.subsystems)

    def _check_subsystems_are_used(self) -> None:
        if not self.case.functions or not all(each.subsystems for each in self.case.functions):
            return
        used = {name for function in self.case.functions for name in function.subsystems}
        for index, subsystem in enumerate(self.case.subsystems):
            self.checks.at("subsystems", index).require(
                subsystem.name in used,
                "",
                "no function uses this subsystem; add it to a function's subsystems, or remove it",
            )

    def _check_subsystem(self, checks: Checks, subsystem: case_pb2.Subsystem) -> None:
        check_enum(checks, "role", subsystem.role, ROLE_NAMES)
        self._check_choices(checks, subsystem)
        require_fields(checks, subsystem, "repair_time_hours")
        for name in ("repair_time_hours", "repair_effort_hours", "test_time_hours"):
            parts.check_task_time(checks, name, getattr(subsystem, name))
        if subsystem.HasField("mission_time_hours"):
            parts.check_long_duration(checks, "mission_time_hours", subsystem.mission_time_hours)
        if subsystem.HasField("partial_test"):
            parts.check_partial_test(checks.at("partial_test"), subsystem.partial_test)
        offered: Sequence[str] = subsystem.devices
        if subsystem.HasField("installed"):
            self._check_equipment(checks.at("installed"), subsystem.installed)
            offered = [subsystem.installed.device]
        devices = [self.devices[name] for name in offered if name in self.devices]
        if devices:
            weakest = min(devices, key=_coverage)
            _check_partial_coverage(checks, "partial_test.coverage", subsystem, weakest)
            overhaul = self._longest_overhaul_interval()
            self._check_test_count(checks, subsystem, weakest, self.search_intervals, overhaul)

    def _check_choices(self, checks: Checks, subsystem: case_pb2.Subsystem) -> None:
        _check_references(checks, "device", subsystem.devices, self.devices)
        _check_references(checks, "separation", subsystem.separations, self.separations)
        if checks.count("architectures", subsystem.architectures, limits.MAX_CHANNELS**2):
            for index, architecture in enumerate(subsystem.architectures):
                parts.check_architecture(checks.at("architectures", index), architecture)
            check_unique(checks, "architectures", map(architecture_name, subsystem.architectures))
        if checks.count("policies", subsystem.policies, len(POLICY_NAMES)):
            for index, policy in enumerate(subsystem.policies):
                check_enum(checks.at("policies", index), "", policy, POLICY_NAMES)
            check_unique(checks, "policies", (POLICY_NAMES.get(p, "") for p in subsystem.policies))

    def _check_equipment(
        self, checks: Checks, equipment: case_pb2.Installed | case_pb2.SubsystemChoice
    ) -> None:
        check_known(checks, "device", equipment.device, self.devices, "device")
        parts.check_architecture(checks.at("architecture"), equipment.architecture)
        if equipment.separation:
            check_known(checks, "separation", equipment.separation, self.separations, "separation")
        elif equipment.architecture.channels > 1:
            checks.fail("separation", "is required with more than one channel, since it gives β")

    def _check_design(self, checks: Checks, design: case_pb2.Design) -> None:
        interval = design.test_interval_hours
        is_timed = parts.check_test_interval(checks, "test_interval_hours", interval)
        if is_timed and design.HasField("overhaul_interval_hours"):
            overhaul = design.overhaul_interval_hours
            parts.check_overhaul_interval(checks, "overhaul_interval_hours", overhaul, interval)
        if not checks.count("subsystems", design.subsystems, limits.MAX_SUBSYSTEMS):
            return
        chosen = [choice.name for choice in design.subsystems]
        check_unique(checks, "subsystems", chosen, "name")
        if missing := sorted(self.subsystems.keys() - set(chosen)):
            names = ", ".join(map(quoted, missing[:5])) + (", …" if len(missing) > 5 else "")
            checks.fail("subsystems", f"makes no choice for {names}; add one for each subsystem")
        for index, choice in enumerate(design.subsystems):
            at_choice = checks.at("subsystems", index)
            self._check_equipment(at_choice, choice)
            has_policy = check_enum(at_choice, "policy", choice.policy, POLICY_NAMES)
            is_known = check_known(at_choice, "name", choice.name, self.subsystems, "subsystem")
            if is_known and is_timed and has_policy:
                self._check_regime(at_choice, design, choice)

    def _check_regime(
        self, checks: Checks, design: case_pb2.Design, choice: case_pb2.SubsystemChoice
    ) -> None:
        subsystem, interval = self.subsystems[choice.name], design.test_interval_hours
        channels = choice.architecture.channels
        if not choices.policy_fits(subsystem, channels, choice.policy, interval):
            if subsystem.HasField("test_time_hours"):
                checks.fail(
                    "policy",
                    f"{channels} tests of {subsystem.test_time_hours:g} h do not fit in the test "
                    f"interval of {interval:g} h; test in parallel, or less often",
                )
            else:
                self.checks.at("subsystems", list(self.subsystems).index(choice.name)).fail(
                    "test_time_hours", "is required unless all its tests are parallel"
                )
        if device := self.devices.get(choice.device):
            _check_partial_coverage(checks, "device", subsystem, device)
            overhaul = design.overhaul_interval_hours or self._longest_overhaul_interval()
            self._check_test_count(checks, subsystem, device, [interval], overhaul)

    def _check_test_count(
        self,
        checks: Checks,
        subsystem: case_pb2.Subsystem,
        device: case_pb2.Device,
        test_intervals_hours: Sequence[float],
        overhaul_interval_hours: float,
    ) -> None:
        """Bound the tests in a cycle. Proof tests alone cannot pass the limit."""
        partial_interval = subsystem.partial_test.interval_hours
        if not (self.has_lifecycle and test_intervals_hours and 1 <= partial_interval < math.inf):
            return
        mission = choices.mission_time(self.case, subsystem, overhaul_interval_hours)
        spans_mission = _coverage(device) < 1 and 0 < mission < math.inf
        tests = max(
            math.ceil(interval / partial_interval - parts.ROUNDING)
            * (math.ceil(mission / interval - parts.ROUNDING) if spans_mission else 1)
            for interval in test_intervals_hours
        )
        checks.require(
            tests <= limits.MAX_TESTS_PER_CYCLE,
            "",
            f"a channel has {tests} tests in one cycle; at most {limits.MAX_TESTS_PER_CYCLE}, "
            "so lengthen the interval of its partial tests",
        )

    def _longest_overhaul_interval(self) -> float:
        maintenance = self.case.maintenance
        return maintenance.max_overhaul_interval_hours or self.case.lifecycle.duration_hours


def _check_references(
    checks: Checks, kind: str, names: Sequence[str], known: Mapping[str, object]
) -> None:
    if checks.count(f"{kind}s", names, limits.MAX_DEVICES):
        check_unique(checks, f"{kind}s", names)
        for index, name in enumerate(names):
            if name not in known:
                check_known(checks.at(f"{kind}s", index), "", name, known, kind)


def _coverage(device: case_pb2.Device) -> float:
    return device.proof_test_coverage if device.HasField("proof_test_coverage") else 1.0


def _check_partial_coverage(
    checks: Checks, name: str, subsystem: case_pb2.Subsystem, device: case_pb2.Device
) -> None:
    partial, proof = subsystem.partial_test.coverage, _coverage(device)
    if 0 <= proof < partial <= 1:
        checks.fail(
            name,
            f"partial tests would reveal {partial * 100:g}% of failures, more than the "
            f"{proof * 100:g}% that a proof test of {quoted(device.name)} does; "
            "lower their coverage",
        )
