"""What a subsystem is built from: a device, its voting, and the separation of its channels."""

from collections.abc import Callable, Iterable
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
from sisopt.model.totals import total_if_known
from sisopt.model.units import ROUNDING


class Role(StrEnum):
    SENSOR = "sensor"
    LOGIC_SOLVER = "logic-solver"
    FINAL_ELEMENT = "final-element"


class Architecture(NamedTuple):
    """MooN voting: `required` of the `channels` must work."""

    required: int
    channels: int
    diagnostic: bool = False
    """True for 1oo2D."""

    def __str__(self) -> str:
        return f"{self.required}oo{self.channels}{'D' * self.diagnostic}"

    @property
    def fault_tolerance(self) -> int:
        return self.channels - self.required


class DetectedFaultAction(StrEnum):
    REPAIR = "repair"
    TRIP = "trip"


class DeviceType(StrEnum):
    A = "A"
    B = "B"


class SystematicCapability(StrEnum):
    SC1 = "1"
    SC2 = "2"
    SC3 = "3"
    SC4 = "4"
    PRIOR_USE = "prior-use"

    @property
    def sil(self) -> int | None:
        return None if self is SystematicCapability.PRIOR_USE else int(self)


class Element(NamedTuple):
    """What the architectural constraints ask of one part of a channel."""

    safe_failure_fraction: float
    diagnostic_coverage: float
    type: DeviceType | None = None
    systematic_capability: SystematicCapability | None = None

    @classmethod
    def of_rates(cls, du_rate: float, dd_rate: float, spurious_rate: float | None) -> "Element":
        """An unknown λS counts as 0, which can only lower the safe failure fraction."""
        harmless = (spurious_rate or 0.0) + dd_rate
        return cls(
            harmless / (harmless + du_rate) if harmless else 0.0,
            dd_rate / (dd_rate + du_rate) if dd_rate else 0.0,
        )


class Certificate(NamedTuple):
    pfd_avg: float
    test_interval_hours: float
    sil: int
    pfh: float | None = None
    spurious_rate_per_hour: float | None = None

    def holds_for(self, test_interval_hours: float) -> bool:
        return test_interval_hours <= self.test_interval_hours * (1 + ROUNDING)


SUMMED_COSTS = (
    "purchase_cost",
    "design_cost",
    "yearly_cost",
    "repair_cost",
    "test_cost",
    "renewal_cost",
)


class Device(NamedTuple):
    """A device, or an assembly with the sums of its parts' figures."""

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
    partial_test_coverage: float | None = None
    sd_rate_per_hour: float | None = None
    type: DeviceType | None = None
    systematic_capability: SystematicCapability | None = None
    parts: "tuple[Device, ...]" = ()
    """Of an assembly: the plain devices in it, with any assemblies among its parts opened up."""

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
    def plain_parts(self) -> "tuple[Device, ...]":
        return self.parts or (self,)

    @property
    def part_shares(self) -> list[tuple[str, float]]:
        """Of an assembly: each part with its share of λDU, as often as it is in it."""
        whole = self.du_rate_per_hour
        return [(part.name, part.du_rate_per_hour / whole if whole else 0.0) for part in self.parts]

    def made_of(self, parts: "tuple[Device, ...]") -> "Device":
        """The assembly of these plain devices. It keeps its own name, vendor and costs."""
        du_rate = sum(part.du_rate_per_hour for part in parts)
        missed = sum(part.du_rate_per_hour * (1 - part.proof_test_coverage) for part in parts)
        return self._replace(
            du_rate_per_hour=du_rate,
            dd_rate_per_hour=sum(part.dd_rate_per_hour for part in parts),
            spurious_rate_per_hour=total_if_known([p.spurious_rate_per_hour for p in parts]),
            sd_rate_per_hour=sum(part.detected_safe_rate for part in parts),
            proof_test_coverage=1 - missed / du_rate if du_rate else 1.0,
            coverage_is_assumed=any(part.coverage_is_assumed for part in parts),
            parts=parts,
        )

    def with_parts_changed(self, change: "Callable[[Device], Device]") -> "Device":
        """For other failure data: `change` gets each plain device, and sums follow."""
        return self.made_of(tuple(map(change, self.parts))) if self.parts else change(self)

    def partial_coverage(self, subsystems_coverage: float) -> float:
        """The share of λDU that a partial test reveals."""
        if not self.parts:
            own = self.partial_test_coverage
            return subsystems_coverage if own is None else own
        found = sum(
            p.du_rate_per_hour * p.partial_coverage(subsystems_coverage) for p in self.parts
        )
        return min(found / self.du_rate_per_hour, self.proof_test_coverage) if found else 0.0

    @property
    def detected_safe_rate(self) -> float:
        """λSD as stated, or else DC·λS."""
        if self.sd_rate_per_hour is not None:
            return self.sd_rate_per_hour
        return self.element.diagnostic_coverage * (self.spurious_rate_per_hour or 0.0)

    @property
    def element(self) -> Element:
        rates = self.du_rate_per_hour, self.dd_rate_per_hour, self.spurious_rate_per_hour
        return Element(*Element.of_rates(*rates)[:2], self.type, self.systematic_capability)

    @property
    def elements(self) -> tuple[Element, ...]:
        """Empty for a plain device of which nothing is known but its rates."""
        if self.parts or self.type or self.systematic_capability:
            return tuple(dict.fromkeys(part.element for part in self.plain_parts))
        return ()

    @property
    def failures_per_hour(self) -> float | None:
        """λD + λS: every failure that takes a repair."""
        if self.spurious_rate_per_hour is None:
            return None
        return self.du_rate_per_hour + self.dd_rate_per_hour + self.spurious_rate_per_hour


def plain_devices(devices: Iterable[Device]) -> list[Device]:
    """Each once, with the parts of an assembly in its place."""
    return list({part.name: part for device in devices for part in device.plain_parts}.values())


class BetaFactor(NamedTuple):
    architecture: Architecture
    factor: float


PDS_BETA_FACTORS = tuple(
    BetaFactor(Architecture(required, channels), factor)
    for channels, factors in {
        2: (1.0,),
        3: (0.5, 2.0),
        4: (0.3, 1.1, 2.8),
        5: (0.2, 0.8, 1.6, 3.6),
    }.items()
    for required, factor in enumerate(factors, start=1)
)
"""Of the PDS method (SINTEF 2021), read second-hand."""


class Separation(NamedTuple):
    name: str
    beta: float
    beta_d: float
    cost_factor: float = 1.0
    beta_factors: tuple[BetaFactor, ...] = ()

    def common_cause_shares(self, architecture: Architecture) -> tuple[float, float]:
        """β and β_D, scaled by the factor for this architecture."""
        factor = 1.0
        if self.beta_factors:
            factors = dict(self.beta_factors)
            factor = factors.get(architecture) or factors.get(Architecture(*architecture[:2]), 1.0)
        return self.beta * factor, self.beta_d * factor
