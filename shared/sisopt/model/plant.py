"""The plant: its life, its stops, its safety functions and their subsystems."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from sisopt.model.discounting import annuity_factor
from sisopt.model.equipment import (
    Architecture,
    Certificate,
    DetectedFaultAction,
    Device,
    Role,
    Separation,
)
from sisopt.model.schedule import PartialTest, Policy
from sisopt.model.sil import DemandMode, FaultToleranceRule, band_limit, strictly_below
from sisopt.model.structure import Series, Vote, in_series, leaves
from sisopt.model.voting_group import SWITCHOVER_COVERAGE


@dataclass(frozen=True)
class Lifecycle:
    duration_hours: float
    discount_rate: float | None = None

    @cached_property
    def annuity(self) -> float:
        """The present value of 1 a year. It needs the discount rate."""
        assert self.discount_rate is not None
        return annuity_factor(self.duration_hours, self.discount_rate)


class Plant(NamedTuple):
    restoration_time_hours: float | None = None
    trip_restart_time_hours: float | None = None
    test_stop_hours: float | None = None
    overhaul_stop_hours: float | None = None
    startup_cost: float | None = None
    downtime_cost_per_hour: float | None = None
    overhaul_cost: float = 0.0


@dataclass(frozen=True)
class SafetyFunction:
    name: str
    structure: Series
    demand_rate_per_hour: float
    hazard_cost: float | None = None
    target_sil: int | None = None
    max_pfd: float | None = None
    production_loss: float = 1.0
    min_confidence: float | None = None
    """Its own, or else the case's if it has a target."""
    mode: DemandMode = DemandMode.LOW_DEMAND
    max_pfh: float | None = None

    @cached_property
    def subsystems(self) -> tuple[str, ...]:
        return tuple(leaves(self.structure))

    @cached_property
    def blocks(self) -> tuple[str | Vote, ...]:
        """The subsystems and votes whose figures add up to its own."""
        return tuple(in_series(self.structure))

    @cached_property
    def votes(self) -> tuple[Vote, ...]:
        """Those among its `blocks`."""
        return tuple(each for each in self.blocks if isinstance(each, Vote))

    @property
    def own_limit(self) -> float | None:
        return self.max_pfh if self.mode.uses_pfh else self.max_pfd

    @property
    def limit(self) -> float:
        """What its measure, PFDavg or PFH, must stay strictly below; infinite without a target."""
        by_band = band_limit(self.target_sil, self.mode) if self.target_sil else math.inf
        return min(by_band, strictly_below(self.own_limit or math.inf))

    @property
    def exposure_per_hour(self) -> float:
        """Accidents per hour for each unit of `FunctionReliability.risk`."""
        return 1.0 if self.mode.uses_pfh else self.demand_rate_per_hour

    def lacks_confidence(self, confidence: float | None) -> bool:
        return confidence is not None and confidence < (self.min_confidence or 0)

    @property
    def has_target(self) -> bool:
        return math.isfinite(self.limit)


def mean_pfd_weights(functions: Sequence[SafetyFunction]) -> list[float]:
    """Each function's weight in a design's mean PFDavg: by demand rate, or equal if none has one.

    Low demand alone counts, if there is any: a burner's many demands would swamp the rest.
    """
    has_low = not all(each.mode.uses_pfh for each in functions)
    rates = [0 if has_low and f.mode.uses_pfh else f.demand_rate_per_hour for f in functions]
    total = sum(rates)
    return [rate / total if total else 1 / len(rates) for rate in rates]


@dataclass(frozen=True)
class Installed:
    device: Device
    architecture: Architecture
    separation: Separation | None
    test_interval_hours: float | None
    policy: Policy | None


@dataclass(frozen=True, eq=False)
class Subsystem:
    """A voting group of identical channels. The lists hold what a search may choose.

    For an installed subsystem they hold its own equipment alone. Two subsystems are equal only if
    they are the same one, which keeps choices quick to compare.
    """

    name: str
    role: Role
    devices: tuple[Device, ...]
    architectures: tuple[Architecture, ...]
    separations: tuple[Separation, ...]
    policies: tuple[Policy, ...]
    stated_policies: tuple[Policy, ...]
    """Those that the case names for it, as opposed to leaving them open by default."""
    repair_time_hours: float
    mission_time_hours: float
    """Between renewals, unless `renewed_at_overhaul`."""
    repair_effort_hours: float | None = None
    test_time_hours: float | None = None
    test_effort_hours: float | None = None
    renewed_at_overhaul: bool = False
    cross_check: bool = False
    partial_test: PartialTest | None = None
    installed: Installed | None = None
    test_intervals_hours: tuple[float, ...] = ()
    """Empty where it takes those of the case's maintenance."""
    production_loss: float = 1.0
    certified: Certificate | None = None
    """With one, its only device stands for the whole subsystem, as a 1oo1 that costs nothing."""
    on_detected_fault: DetectedFaultAction = DetectedFaultAction.REPAIR
    switchover_coverage: float = SWITCHOVER_COVERAGE
    fault_tolerance: FaultToleranceRule | None = None
    """Its own rule, in place of the case's."""
    high_demand: bool = False
    """Whether any of its functions is outside low demand."""
    voting_set: int = 0
    """The same number, from 1, for all subsystems that votes link, directly or through others."""
    vote_cost_factor: float | None = None
    """The highest among the separations of its votes."""

    def mission_hours(self, overhaul_interval_hours: float) -> float:
        """Hours between renewals. An overhaul renews only the subsystems that say so."""
        return overhaul_interval_hours if self.renewed_at_overhaul else self.mission_time_hours

    @property
    def installed_interval_hours(self) -> float | None:
        return self.installed.test_interval_hours if self.installed else None
