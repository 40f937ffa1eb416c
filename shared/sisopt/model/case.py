"""A case: one plant, the choices open to its designers, and any designs to verify."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property

from sisopt.model.design import Choice, Design, with_shared_start_weeks
from sisopt.model.equipment import Device, Separation
from sisopt.model.experience import DEFAULT_CONFIDENCE
from sisopt.model.plant import Lifecycle, Plant, SafetyFunction, Subsystem
from sisopt.model.sil import FaultToleranceRule
from sisopt.model.specification import FunctionSheet, Specification, SubsystemSheet
from sisopt.model.units import ROUNDING
from sisopt.model.workforce import Workforce

INSTALLED = "installed"
"""The name of the design that is the plant as it is built and tested today."""


class Method(StrEnum):
    STANDARD = "standard"
    PUBLISHED = "published"


@dataclass(frozen=True)
class Maintenance:
    test_intervals_hours: tuple[float, ...] = ()
    max_overhaul_interval_hours: float | None = None
    per_subsystem: bool = False
    overhaul_interval_hours: float | None = None
    max_stretch: float | None = None


@dataclass(frozen=True)
class Limits:
    max_lifecycle_cost: float | None = None
    max_procurement_cost: float | None = None
    max_downtime_hours: float | None = None
    max_spurious_trips_per_year: float | None = None
    disproportion: float = 1.0

    @property
    def any_is_set(self) -> bool:
        return replace(self, disproportion=1.0) != Limits()


@dataclass(frozen=True)
class Case:
    name: str
    currency: str
    lifecycle: Lifecycle
    functions: tuple[SafetyFunction, ...]
    separations: tuple[Separation, ...]
    devices: tuple[Device, ...]
    subsystems: tuple[Subsystem, ...]
    designs: tuple[Design, ...]
    revision: int
    """1 if it uses only what the first release had, and so keeps that release's defaults."""
    workforce: Workforce | None
    """Rostered crews. None with `hourly_cost`."""
    hourly_cost: float | None
    function_sheets: Mapping[str, FunctionSheet] = field(compare=False)
    subsystem_sheets: Mapping[str, SubsystemSheet] = field(compare=False)
    specification: Specification = Specification()  # noqa: RUF009 - a tuple, so it cannot change
    plant: Plant = Plant()  # noqa: RUF009 - a tuple, so it cannot change
    maintenance: Maintenance = Maintenance()
    fault_tolerance: FaultToleranceRule = FaultToleranceRule.IEC61511_2016
    limits: Limits = Limits()
    confidence: float = DEFAULT_CONFIDENCE
    min_confidence: float | None = None

    @property
    def minimises_expected_loss(self) -> bool:
        """Whether safety counts in money, as the programme has it, and not as a mean PFDavg."""
        is_in_hours = self.revision > 1 and not self.books_crews_by_the_week
        return is_in_hours or self.has_high_demand

    @cached_property
    def has_high_demand(self) -> bool:
        """Whether any function is outside low demand."""
        return any(function.mode.uses_pfh for function in self.functions)

    @property
    def is_plain_series(self) -> bool:
        """Whether every function's measure is the sum of its subsystems' own PFDavg."""
        return not self.has_high_demand and not any(each.votes for each in self.functions)

    @cached_property
    def voting_sets(self) -> list[tuple[Subsystem, ...]]:
        """The subsystems in the case's order, with those that votes link gathered in one set."""
        sets: dict[int | str, list[Subsystem]] = {}
        for subsystem in self.subsystems:
            sets.setdefault(subsystem.voting_set or subsystem.name, []).append(subsystem)
        return list(map(tuple, sets.values()))

    @property
    def todays_design(self) -> Design | None:
        """The design named `installed`, or else the first that keeps all the equipment in place."""
        kept = [d for d in self.designs if all(choice.is_installed for choice in d.choices)]
        return next((each for each in kept if each.name == INSTALLED), kept[0] if kept else None)

    @property
    def sole_proposal(self) -> Design | None:
        """The one design that it lists beside today's plan, as a signed case does."""
        others = [each for each in self.designs if each.name != INSTALLED]
        return others[0] if self.revision > 1 and len(others) == 1 < len(self.designs) else None

    @property
    def has_limits(self) -> bool:
        """Whether it caps a figure of the plant, or a function's response time or trips."""
        return self.limits.any_is_set or any(
            each.has_limits for each in self.function_sheets.values()
        )

    @property
    def has_calendar(self) -> bool:
        """Whether rostered crews are sized by hours of work."""
        return self.workforce is not None and self.workforce.crew_hours is not None

    @property
    def books_crews_by_the_week(self) -> bool:
        """Whether crews follow the paper's model, which gives each subsystem's test a week."""
        return self.workforce is not None and not self.has_calendar

    @cached_property
    def functions_of(self) -> dict[str, list[SafetyFunction]]:
        """By the name of a subsystem, the functions that depend on it."""
        users: dict[str, list[SafetyFunction]] = {each.name: [] for each in self.subsystems}
        for function in self.functions:
            for name in function.subsystems:
                users[name].append(function)
        return users

    @cached_property
    def has_uncertain_rates(self) -> bool:
        return any(device.du_distribution for device in self.devices)

    @property
    def asks_for_confidence(self) -> bool:
        return self.has_uncertain_rates and any(each.min_confidence for each in self.functions)

    def chooses_own_interval(self, subsystem: Subsystem) -> bool:
        """Whether a search picks the subsystem's interval apart from the others'."""
        return self.maintenance.per_subsystem or bool(subsystem.test_intervals_hours)

    def overhaul_intervals(self, test_interval_hours: float) -> list[float]:
        """What a search may choose beside a test interval, shortest first; perhaps nothing."""
        if fixed := self.maintenance.overhaul_interval_hours:
            return [fixed]
        multiples = range(1, self._overhaul_multiples(test_interval_hours) + 1)
        return [multiple * test_interval_hours for multiple in multiples]

    def design(
        self, name: str, choices: Sequence[Choice], overhaul_interval_hours: float | None = None
    ) -> Design:
        """A design of this case, with what it leaves out filled in, unless a calendar does so."""
        choices = with_shared_start_weeks(choices)
        if self.revision > 1 and not (self.has_calendar or self._follows_papers_calendar(choices)):
            choices = [each if each.start_week else each._replace(start_week=1) for each in choices]
        overhaul = overhaul_interval_hours or self._default_overhaul_interval(choices)
        return Design(name, tuple(choices), overhaul)

    def with_max_staff(self, max_staff: int | None) -> "Case":
        assert self.workforce is not None
        rules = replace(self.workforce.rules, max_staff=max_staff)
        return replace(self, workforce=replace(self.workforce, rules=rules))

    def _follows_papers_calendar(self, choices: Sequence[Choice]) -> bool:
        timings = {(each.test_interval_hours, each.start_week) for each in choices}
        return self.workforce is not None and len(timings) == 1 and not choices[0].start_week

    def _default_overhaul_interval(self, choices: Sequence[Choice]) -> float:
        if fixed := self.maintenance.overhaul_interval_hours:
            return fixed
        in_stops = [each for each in choices if each.policy.stops_plant]
        hours = min(each.test_interval_hours for each in in_stops or choices)
        return hours * (self._overhaul_multiples(hours) or self._lifecycle_multiples(hours))

    def _overhaul_multiples(self, hours: float) -> int:
        if longest := self.maintenance.max_overhaul_interval_hours:
            return math.floor(longest / hours + ROUNDING)
        return self._lifecycle_multiples(hours)

    def _lifecycle_multiples(self, hours: float) -> int:
        return max(1, math.floor(self.lifecycle.duration_hours / hours + ROUNDING))
