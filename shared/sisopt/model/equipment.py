"""What a subsystem is built from: a device, its voting, and the separation of its channels."""

from enum import StrEnum
from typing import NamedTuple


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
