"""Checks of how subsystems are built and tested: as installed, as offered, and in designs."""

import math
from collections.abc import Sequence

from sisopt.model.case import INSTALLED
from sisopt.model.schedule import first_week_meeting, intervals_in
from sisopt.model.voting_group import Round
from sisopt.v1 import case_pb2
from sisopt.validation import limits, parts
from sisopt.validation.assemblies import Catalogue
from sisopt.validation.channels import ChannelRules
from sisopt.validation.fields import check_enum, check_known, check_unique, quoted
from sisopt.validation.violations import Checks
from sisopt.wire.cases import given
from sisopt.wire.enums import POLICIES
from sisopt.wire.functions import all_blocks, names_in, voting_sets
from sisopt.wire.installed import completed_choices, installed_design, installed_policy
from sisopt.wire.revisions import revision_of
from sisopt.wording import listed

_NAMES_LISTED = 5
NOT_FOR_CERTIFIED = "has no use in a subsystem that is known only by its certificate; remove it"


class DesignRules:
    """`checks` is at the case's own path. Nothing else in the case need be valid."""

    def __init__(self, case: case_pb2.Case, checks: Checks, catalogue: Catalogue) -> None:
        self._case = case
        self._checks = checks
        self._devices = catalogue.by_name
        self._channels = ChannelRules(case, checks, catalogue)
        self._voting_sets = voting_sets(case.functions)
        self._separations = {separation.name: separation for separation in case.separations}
        self._subsystems = {subsystem.name: subsystem for subsystem in case.subsystems}
        self._has_installed_design = installed_design(case) is not None
        self._overhauls_at_tests = revision_of(case) == 1
        self._has_lifecycle = parts.check_lifecycle(Checks(), case.lifecycle)

    def check_subsystem(
        self, checks: Checks, subsystem: case_pb2.Subsystem, search_intervals: Sequence[float]
    ) -> None:
        offered: Sequence[str] = subsystem.devices
        architectures: Sequence[case_pb2.Architecture] = subsystem.architectures
        intervals = list(search_intervals)
        if subsystem.HasField("installed"):
            offered, architectures = (
                [subsystem.installed.device],
                [subsystem.installed.architecture],
            )
            intervals += self._check_installed(checks.at("installed"), subsystem)
        else:
            for name in self._separations.keys() & set(subsystem.separations or self._separations):
                for each in architectures[: limits.MAX_CHANNELS**2]:
                    parts.check_beta_factor(checks, "architectures", self._separations[name], each)
        if offered := [name for name in offered if name in self._devices]:
            self._channels.check(checks, "partial_test.coverage", subsystem, offered, architectures)
            weakest = min(offered, key=self._channels.coverage)
            self._check_test_count(checks, subsystem, weakest, intervals, 0.0)

    def check_design(self, checks: Checks, design: case_pb2.Design) -> None:
        checks.require(
            design.name != INSTALLED or not self._has_installed_design,
            "name",
            "is taken by the plan that the subsystems give as installed; remove or rename it",
        )
        if not checks.count("subsystems", design.subsystems, limits.MAX_SUBSYSTEMS):
            return
        choices = completed_choices(self._subsystems, design)
        is_timed = self._check_intervals(checks, design, choices)
        chosen = [choice.name for choice in choices]
        check_unique(checks, "subsystems", chosen, "name")
        if missing := sorted(self._subsystems.keys() - set(chosen)):
            names = ", ".join(map(quoted, missing[:_NAMES_LISTED]))
            names += ", …" * (len(missing) > _NAMES_LISTED)
            checks.fail("subsystems", f"makes no choice for {names}; add one for each subsystem")
        for index, choice in enumerate(choices):
            if index < len(design.subsystems):
                has_own = design.subsystems[index].HasField("test_interval_hours")
                self._check_choice(
                    checks.at("subsystems", index), design, choice, is_timed, has_own
                )
            elif is_timed:
                self._check_unchanged(checks, design, choice)
        self._check_start_weeks(checks, choices)
        self._check_rounds(checks, choices)

    def check_todays_plan(self, checks: Checks) -> None:
        """What no single subsystem's `installed` shows."""
        if today := installed_design(self._case):
            self._check_rounds(checks, completed_choices(self._subsystems, today))

    def _check_rounds(self, checks: Checks, choices: Sequence[case_pb2.SubsystemChoice]) -> None:
        """The figures of a vote are for bypasses that never overlap."""
        running = {
            each.name: (hours, each.test_interval_hours)
            for each in choices
            if each.name in self._voting_sets and each.name in self._subsystems
            if each.policy in POLICIES and not POLICIES[each.policy].stops_plant
            if (hours := each.architecture.channels * self._subsystems[each.name].test_time_hours)
            # One that does not fit by itself has been reported.
            if hours <= each.test_interval_hours
        }
        blocks = all_blocks(block for each in self._case.functions for block in each.blocks)
        votes = (names_in([block]) for block in blocks if running and block.HasField("vote"))
        for names in dict.fromkeys(tuple(n for n in each if n in running) for each in votes):
            if not (bypasses := Round.of(running[name] for name in names)).fits:
                checks.fail(
                    "subsystems",
                    f"{listed(list(map(quoted, names)), _NAMES_LISTED)} vote together, so their "
                    f"bypasses follow one another, but these take {bypasses.hours:g} h and do not "
                    f"fit in the test interval of {bypasses.shortest_interval:g} h; test in "
                    "parallel, or less often",
                )

    def _check_start_weeks(
        self, checks: Checks, choices: Sequence[case_pb2.SubsystemChoice]
    ) -> None:
        """The figures of a vote are for tests that coincide."""
        fixed = [
            (each, self._voting_sets[each.name], each.start_week or 1)
            for each in choices
            if each.name in self._voting_sets and _is_interval(each.test_interval_hours)
            if each.start_week or each.policy == case_pb2.TEST_POLICY_PARALLEL
        ]
        latest = {number: (each, week) for each, number, week in sorted(fixed, key=lambda e: e[2])}
        for choice, number, own in fixed:
            other, week = latest[number]
            if own != first_week_meeting(week, choice.test_interval_hours):
                checks.at("subsystems", choices.index(other)).fail(
                    "start_week",
                    f"is not that of {quoted(choice.name)}, week {own}; subsystems that vote "
                    "together are tested in the same week",
                )

    def _check_installed(self, checks: Checks, subsystem: case_pb2.Subsystem) -> list[float]:
        """Return today's interval, if it is given and valid."""
        installed = subsystem.installed
        self._check_equipment(checks, installed)
        check_enum(checks, "policy", installed.policy, POLICIES, optional=True)
        hours = given(installed, "test_interval_hours")
        if hours is None or not parts.check_test_interval(checks, "test_interval_hours", hours):
            return []
        if (policy := installed_policy(subsystem)) in POLICIES:
            self._check_fit(checks, subsystem, installed.architecture.channels, policy, hours)
        return [hours]

    def _check_equipment(
        self, checks: Checks, equipment: case_pb2.Installed | case_pb2.SubsystemChoice
    ) -> None:
        check_known(checks, "device", equipment.device, self._devices, "device")
        parts.check_architecture(checks.at("architecture"), equipment.architecture)
        if equipment.separation:
            name = equipment.separation
            if check_known(checks, "separation", name, self._separations, "separation"):
                separation = self._separations[name]
                parts.check_beta_factor(checks, "separation", separation, equipment.architecture)
        elif equipment.architecture.channels > 1:
            checks.fail("separation", "is required with more than one channel, since it gives β")

    def _check_intervals(
        self, checks: Checks, design: case_pb2.Design, choices: Sequence[case_pb2.SubsystemChoice]
    ) -> bool:
        """Whether the design's own interval is valid, or is not needed."""
        name, hours = "test_interval_hours", design.test_interval_hours
        untimed = [each.name for each in choices if not each.HasField("test_interval_hours")]
        if hours:
            is_timed = parts.check_test_interval(checks, name, hours)
        elif not (is_timed := bool(choices) and not untimed):
            some = 0 < len(untimed) < len(choices)
            lacking = f" for {listed(untimed, _NAMES_LISTED)}" if some else ""
            checks.fail(name, f"is required{lacking}, from 1 week to 25 years")
        name, overhaul = "overhaul_interval_hours", given(design, "overhaul_interval_hours")
        if overhaul is not None and self._overhauls_at_tests and is_timed:
            parts.check_overhaul_interval(checks, name, overhaul, hours)
        elif overhaul is not None:
            parts.check_long_duration(checks, name, overhaul)
        return is_timed

    def _check_choice(
        self,
        checks: Checks,
        design: case_pb2.Design,
        choice: case_pb2.SubsystemChoice,
        is_timed: bool,
        has_own_interval: bool,
    ) -> None:
        if choice.name in self._subsystems and self._subsystems[choice.name].HasField("certified"):
            for field, _ in choice.ListFields():
                is_equipment = field.name in ("device", "architecture", "separation")
                checks.require(not is_equipment, field.name, NOT_FOR_CERTIFIED)
        else:
            self._check_equipment(checks, choice)
        hours = choice.test_interval_hours
        if has_own_interval:
            is_timed = parts.check_test_interval(checks, "test_interval_hours", hours)
        has_policy = check_enum(checks, "policy", choice.policy, POLICIES)
        is_known = check_known(checks, "name", choice.name, self._subsystems, "subsystem")
        if not (is_known and is_timed and has_policy and _is_interval(hours)):
            return
        self._check_tests(checks, design, choice)
        subsystem = self._subsystems[choice.name]
        self._channels.check(checks, "device", subsystem, [choice.device], [choice.architecture])
        if choice.HasField("start_week") and POLICIES[choice.policy].stops_plant:
            cause = "must be 1 for parallel tests, which fall in the plant's stops"
            checks.require(choice.start_week == 1, "start_week", cause)
        elif choice.HasField("start_week"):
            parts.check_start_week(checks, choice.start_week, hours)

    def _check_unchanged(
        self, checks: Checks, design: case_pb2.Design, choice: case_pb2.SubsystemChoice
    ) -> None:
        """A subsystem that the design leaves out has no place in it, so the message names it."""
        inner = Checks()
        if not choice.policy:
            inner.fail("", "add it to the design with a policy, or give its installed.policy")
        elif choice.policy in POLICIES and _is_interval(choice.test_interval_hours):
            self._check_tests(inner, design, choice)
        for violation in inner.violations:
            checks.fail("", f"for {quoted(choice.name)}: {violation.description}")

    def _check_tests(
        self, checks: Checks, design: case_pb2.Design, choice: case_pb2.SubsystemChoice
    ) -> None:
        subsystem, hours = self._subsystems[choice.name], choice.test_interval_hours
        self._check_fit(checks, subsystem, choice.architecture.channels or 1, choice.policy, hours)
        if cause := parts.outlasts_certificate(subsystem.certified, hours):
            checks.fail("test_interval_hours", cause)
        if choice.device in self._devices:
            overhaul = design.overhaul_interval_hours
            self._check_test_count(checks, subsystem, choice.device, [hours], overhaul)

    def _check_fit(
        self,
        checks: Checks,
        subsystem: case_pb2.Subsystem,
        channels: int,
        policy: int,
        hours: float,
    ) -> None:
        bypass = given(subsystem, "test_time_hours", 0 if subsystem.HasField("certified") else None)
        if POLICIES[policy].fits(channels, bypass, hours):
            return
        if bypass is None:
            self._checks.at("subsystems", list(self._subsystems).index(subsystem.name)).fail(
                "test_time_hours", "is required unless all its tests are parallel"
            )
        else:
            checks.fail("policy", parts.tests_do_not_fit(channels, bypass, hours))

    def _check_test_count(
        self,
        checks: Checks,
        subsystem: case_pb2.Subsystem,
        device: str,
        test_intervals_hours: Sequence[float],
        overhaul_interval_hours: float,
    ) -> None:
        """Bound the tests in a cycle. Proof tests alone cannot pass the limit."""
        partial = subsystem.partial_test.interval_hours
        if not (self._has_lifecycle and test_intervals_hours and 1 <= partial < math.inf):
            return
        maintenance, life = self._case.maintenance, self._case.lifecycle.duration_hours
        mission = given(subsystem, "mission_time_hours", life)
        if subsystem.renewed_at_overhaul:
            longest = maintenance.overhaul_interval_hours or maintenance.max_overhaul_interval_hours
            mission = overhaul_interval_hours or longest or life
        spans_mission = self._channels.coverage(device) < 1 and 0 < mission < math.inf
        tests = max(
            intervals_in(hours, partial) * (intervals_in(mission, hours) if spans_mission else 1)
            for hours in test_intervals_hours
        )
        checks.require(
            tests <= limits.MAX_TESTS_PER_CYCLE,
            "",
            f"a channel has {tests} tests in one cycle; at most {limits.MAX_TESTS_PER_CYCLE}, "
            "so lengthen the interval of its partial tests",
        )


def _is_interval(hours: float) -> bool:
    """For an interval taken over from elsewhere, where any fault in it is reported."""
    return parts.check_test_interval(Checks(), "", hours)
