"""What a subsystem is built from: a device, its voting, and the separation of its channels."""

from enum import StrEnum
from typing import NamedTuple

from sisopt.model.experience import (
    INTERVAL,
    DeviceRate,
    Gamma,
    History,
    Lognormal,
    RateDistribution,
    rate_to_use,
)


class Role(StrEnum):
    SENSOR = "sensor"
    LOGIC_SOLVER = "logic-solver"
    FINAL_ELEMENT = "final-element"


class Architecture(NamedTuple):
    """MooN voting: `required` of the `channels` must work."""

    required: int
    channels: int

    def __str__(self) -> str:
        return f"{self.required}oo{self.channels}"

    @property
    def fault_tolerance(self) -> int:
        return self.channels - self.required


class Device(NamedTuple):
    name: str
    du_rate_per_hour: float
    """The one that figures use. In a case, the device's history has updated it."""
    dd_rate_per_hour: float
    vendor: str = ""
    spurious_rate_per_hour: float | None = None
    proof_test_coverage: float = 1.0
    coverage_is_assumed: bool = False
    """True if the case gives no proof_test_coverage, which results then point out."""
    purchase_cost: float | None = None
    design_cost: float | None = None
    yearly_cost: float | None = None
    repair_cost: float | None = None
    test_cost: float | None = None
    renewal_cost: float | None = None
    history: History | None = None
    prior_strength: float = 1.0
    error_factor: float | None = None
    rate_before_update: float | None = None

    @property
    def stated_du_rate_per_hour(self) -> float:
        return self.rate_before_update or self.du_rate_per_hour

    @property
    def exposure_hours(self) -> float:
        """Tests find only a share of the failures, so only that share of the service counts."""
        return self.proof_test_coverage * self.history.service_time_hours if self.history else 0.0

    @property
    def du_distribution(self) -> RateDistribution | None:
        """None where λDU is taken as exact."""
        stated, strength = self.stated_du_rate_per_hour, self.prior_strength
        if stated and self.history:
            failures = strength + self.history.du_failures
            return Gamma(failures, strength / stated + self.exposure_hours)
        factor = self.error_factor or 1.0
        return Lognormal(stated, factor) if stated and factor > 1 else None

    @property
    def rate_summary(self) -> DeviceRate | None:
        if not (distribution := self.du_distribution):
            return None
        stated, (lower, upper) = self.stated_du_rate_per_hour, distribution.quantiles(INTERVAL)
        summary = DeviceRate(self.name, stated, self.du_rate_per_hour, float(lower), float(upper))
        if not self.history:
            return summary
        return summary._replace(
            expected_failures=stated * self.exposure_hours, **self.history._asdict()
        )

    def updated(self, confidence: float) -> "Device":
        """With the λDU that its history supports, at that quantile."""
        if not (self.history and (posterior := self.du_distribution)):
            return self
        stated = self.stated_du_rate_per_hour
        used = rate_to_use(stated, stated * self.exposure_hours, posterior, confidence)
        return self._replace(du_rate_per_hour=used, rate_before_update=stated)

    @property
    def failures_per_hour(self) -> float | None:
        """λD + λS: every failure that takes a repair."""
        if self.spurious_rate_per_hour is None:
            return None
        return self.du_rate_per_hour + self.dd_rate_per_hour + self.spurious_rate_per_hour


class BetaFactor(NamedTuple):
    architecture: Architecture
    factor: float


class Separation(NamedTuple):
    name: str
    beta: float
    beta_d: float
    cost_factor: float = 1.0
    beta_factors: tuple[BetaFactor, ...] = ()

    def common_cause_shares(self, architecture: Architecture) -> tuple[float, float]:
        """β and β_D, scaled by the factor for this architecture."""
        matches = (each.factor for each in self.beta_factors if each.architecture == architecture)
        factor = next(matches, 1.0)
        return self.beta * factor, self.beta_d * factor
