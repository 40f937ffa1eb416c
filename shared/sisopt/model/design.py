"""A design: how each subsystem is built and tested, and how often the plant is overhauled."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from sisopt.model.calendar import SubsystemWork, WorkPlan
from sisopt.model.equipment import Architecture, DetectedFaultAction, Device, Separation
from sisopt.model.plant import Subsystem
from sisopt.model.schedule import (
    PartialTest,
    Policy,
    ProofTestSchedule,
    extra_stops_per_hour,
    first_week_meeting,
    partial_test_count,
)
from sisopt.model.units import HOURS_PER_WEEK, HOURS_PER_YEAR
from sisopt.model.voting_group import Switchover, VotingGroup
from sisopt.model.workforce import CrewLoad, crew_load


class Equipment(NamedTuple):
    """All that the cost of one subsystem depends on."""

    device: Device
    channels: int
    test_interval_hours: float
    cost_factor: float = 1.0
    mission_time_hours: float | None = None
    partial_test: PartialTest | None = None
    installed: bool = False
    work_hours_per_year: float | None = None


class Choice(NamedTuple):
    """How one subsystem is built and tested."""

    subsystem: Subsystem
    device: Device
    architecture: Architecture
    separation: Separation | None
    policy: Policy
    test_interval_hours: float
    start_week: int | None = None
    """None until a calendar chooses it, or on the paper's calendar; see `ProofTestSchedule`."""

    @property
    def name(self) -> str:
        return self.subsystem.name

    @property
    def separation_name(self) -> str:
        """Empty for a single channel, which has no other to be kept apart from."""
        return self.separation.name if self.separation and self.architecture.channels > 1 else ""

    @property
    def is_installed(self) -> bool:
        """Whether it keeps the equipment that is already there, unchanged."""
        there = self.subsystem.installed
        return self.subsystem.certified is not None or (
            there is not None
            and (self.device, self.architecture) == (there.device, there.architecture)
            and (self.separation == there.separation or self.architecture.channels == 1)
        )

    @property
    def schedule(self) -> ProofTestSchedule:
        channels = self.architecture.channels
        return ProofTestSchedule(self.policy, channels, self.test_interval_hours, self.start_week)

    @property
    def first_test_hours(self) -> float | None:
        return None if self.start_week is None else (self.start_week - 1) * HOURS_PER_WEEK

    @property
    def tests_fit(self) -> bool:
        bypass, interval = self.subsystem.test_time_hours, self.test_interval_hours
        return self.policy.fits(self.architecture.channels, bypass, interval)

    @property
    def keeps_certificate(self) -> bool:
        certified = self.subsystem.certified
        return not certified or certified.holds_for(self.test_interval_hours)

    @property
    def partial_tests(self) -> int:
        """One channel's partial tests between two proof tests."""
        partial = self.subsystem.partial_test
        return (
            partial_test_count(partial.interval_hours, self.test_interval_hours) if partial else 0
        )

    @property
    def test_hours_per_year(self) -> float | None:
        """One crew's work on the proof tests and partial tests of all channels."""
        effort, partial = self.subsystem.test_effort_hours, self.subsystem.partial_test
        if effort is None:
            return None
        per_interval = effort + (self.partial_tests * partial.effort_hours if partial else 0)
        return self.architecture.channels * per_interval * HOURS_PER_YEAR / self.test_interval_hours

    @property
    def work_hours_per_year(self) -> float | None:
        """The tests, and the expected repairs: 8760 · N · (λD + λS) · repair effort."""
        tests, effort = self.test_hours_per_year, self.subsystem.repair_effort_hours
        failures = self.device.failures_per_hour
        if tests is None or effort is None or failures is None:
            return None
        return tests + HOURS_PER_YEAR * self.architecture.channels * failures * effort

    @property
    def work(self) -> SubsystemWork:
        """For a calendar. It needs the efforts of tests and repairs, and the spurious rate."""
        subsystem, channels = self.subsystem, self.architecture.channels
        test, repair = subsystem.test_effort_hours, subsystem.repair_effort_hours
        failures, partial = self.device.failures_per_hour, subsystem.partial_test
        assert test is not None and repair is not None and failures is not None
        partial_hours = channels * self.partial_tests * partial.effort_hours if partial else 0
        return SubsystemWork(
            channels,
            self.policy,
            self.test_interval_hours,
            test,
            self.start_week,
            partial_test_hours=partial_hours,
            partial_test_interval_hours=partial.interval_hours
            if partial and partial_hours
            else None,
            repair_hours_per_week=HOURS_PER_WEEK * channels * failures * repair,
            start_group=subsystem.voting_set,
        )

    @property
    def crew_load(self) -> CrewLoad:
        effort = self.subsystem.repair_effort_hours
        assert effort is not None
        return crew_load(
            self.architecture, self.policy, effort, self.test_interval_hours, self.start_week
        )

    def is_like(self, other: "Choice") -> bool:
        """Whether they differ at most in their start week."""
        return self._replace(start_week=other.start_week) == other

    def every(self, hours: float) -> "Choice":
        """The same equipment and policy at another interval."""
        return Choice(*self[:5], hours, self.start_week)

    def voting_group(self, overhaul_interval_hours: float) -> VotingGroup:
        subsystem, device, partial = self.subsystem, self.device, self.subsystem.partial_test
        coverage = device.proof_test_coverage
        beta, beta_d = (
            self.separation.common_cause_shares(self.architecture) if self.separation else (0, 0)
        )
        return VotingGroup(
            required=self.architecture.required,
            channels=self.architecture.channels,
            du_rate=device.du_rate_per_hour,
            dd_rate=device.dd_rate_per_hour,
            test_interval=self.test_interval_hours,
            policy=self.policy,
            beta=beta,
            beta_d=beta_d,
            repair_time=subsystem.repair_time_hours,
            test_time=0.0 if self.policy.stops_plant else subsystem.test_time_hours or 0.0,
            proof_test_coverage=coverage,
            # Perfect tests leave nothing for a renewal to mend, so such groups stay equal.
            mission_time=subsystem.mission_hours(overhaul_interval_hours) if coverage < 1 else 0.0,
            partial_coverage=device.partial_coverage(partial.coverage) if partial else 0.0,
            partial_interval=partial.interval_hours if partial else math.inf,
            cross_check=subsystem.cross_check,
            spurious_rate=device.spurious_rate_per_hour,
            role=subsystem.role,
            production_loss=subsystem.production_loss,
            high_demand=subsystem.high_demand,
            trips_on_detected=subsystem.on_detected_fault is DetectedFaultAction.TRIP,
            switchover=Switchover(device.detected_safe_rate, subsystem.switchover_coverage)
            if self.architecture.diagnostic
            else None,
            rule=subsystem.fault_tolerance,
            elements=device.elements,
            certified=subsystem.certified,
        )

    def equipment(self, overhaul_interval_hours: float) -> Equipment:
        own = self.separation.cost_factor if self.separation else None
        return Equipment(
            device=self.device,
            channels=self.architecture.channels,
            test_interval_hours=self.test_interval_hours,
            cost_factor=max(filter(None, (own, self.subsystem.vote_cost_factor)), default=1.0),
            mission_time_hours=self.subsystem.mission_hours(overhaul_interval_hours),
            partial_test=self.subsystem.partial_test,
            installed=self.is_installed,
            work_hours_per_year=self.work_hours_per_year,
        )


@dataclass(frozen=True)
class Design:
    name: str
    choices: tuple[Choice, ...]
    """In the order of the case's subsystems."""
    overhaul_interval_hours: float

    @cached_property
    def by_subsystem(self) -> dict[str, Choice]:
        return {choice.name: choice for choice in self.choices}

    @cached_property
    def devices(self) -> tuple[Device, ...]:
        return tuple({choice.device.name: choice.device for choice in self.choices}.values())

    @cached_property
    def test_intervals_hours(self) -> list[float]:
        """The distinct ones, shortest first."""
        return sorted({choice.test_interval_hours for choice in self.choices})

    @property
    def parallel_intervals_hours(self) -> frozenset[float]:
        return frozenset(c.test_interval_hours for c in self.choices if c.policy.stops_plant)

    @property
    def planned_stops_per_year(self) -> float:
        overhaul = self.overhaul_interval_hours
        extra = extra_stops_per_hour(self.parallel_intervals_hours, overhaul)
        return HOURS_PER_YEAR * (1 / overhaul + extra)

    @property
    def work_plan(self) -> WorkPlan:
        return WorkPlan(tuple(each.work for each in self.choices), self.overhaul_interval_hours)

    def starting(self, start_weeks: Iterable[int]) -> "Design":
        pairs = zip(self.choices, start_weeks, strict=True)
        return replace(self, choices=tuple(each._replace(start_week=week) for each, week in pairs))

    def overhaul_weeks(self, weeks: int) -> list[int]:
        """The weeks from 1 to `weeks` with an overhaul, on the same calendar as the tests."""
        start_week = 1 if self.choices[0].start_week else None
        stops = ProofTestSchedule(Policy.PARALLEL, 1, self.overhaul_interval_hours, start_week)
        return stops.proof_test_weeks(weeks)


def with_shared_start_weeks(choices: Sequence[Choice]) -> Sequence[Choice]:
    """Subsystems that vote together are all tested in the start week that any of them states."""
    weeks: dict[int, int] = {}
    for choice in choices:
        if choice.start_week and (number := choice.subsystem.voting_set):
            weeks[number] = max(choice.start_week, weeks.get(number, 1))
    return [
        each._replace(start_week=first_week_meeting(week, each.test_interval_hours))
        if (week := weeks.get(each.subsystem.voting_set))
        else each
        for each in choices
    ]
