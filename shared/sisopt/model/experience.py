"""What is known of a device's λDU: its stated rate, updated by the plant's own failures.

scipy is imported on first use, so that a case without these keys loads no slower.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

from sisopt.model.units import ROUNDING

if TYPE_CHECKING:
    from collections.abc import Sequence

    import numpy as np
    from numpy.typing import NDArray

    Levels = Sequence[float] | NDArray[np.float64]

DEFAULT_CONFIDENCE = 0.7
INTERVAL = (0.05, 0.95)
"""The quantiles between which a rate is reported to lie."""
_Z_95 = 1.6448536269514722


class History(NamedTuple):
    service_time_hours: float
    du_failures: int


class Gamma(NamedTuple):
    """λDU after a history: a gamma prior, updated by a Poisson count."""

    failures: float
    hours: float

    @property
    def mean(self) -> float:
        return self.failures / self.hours

    def quantiles(self, levels: Levels) -> NDArray[np.float64]:
        from scipy.special import gammaincinv

        rates: NDArray[np.float64] = gammaincinv(self.failures, levels).astype(float) / self.hours
        return rates


class Lognormal(NamedTuple):
    """λDU by an error factor: its 95th percentile over its median."""

    median: float
    error_factor: float

    @property
    def mean(self) -> float:
        return self.median * math.exp((math.log(self.error_factor) / _Z_95) ** 2 / 2)

    def quantiles(self, levels: Levels) -> NDArray[np.float64]:
        from scipy.special import ndtri

        scores: NDArray[np.float64] = ndtri(levels).astype(float)
        return self.median * self.error_factor ** (scores / _Z_95)


RateDistribution = Gamma | Lognormal


class DeviceRate(NamedTuple):
    """The λDU that the figures use for one device, and how sure it is."""

    name: str
    stated_rate_per_hour: float
    used_rate_per_hour: float
    lower_rate_per_hour: float
    upper_rate_per_hour: float
    service_time_hours: float | None = None
    expected_failures: float | None = None
    du_failures: int | None = None


def rate_to_use(
    stated_rate: float, expected_failures: float, posterior: RateDistribution, confidence: float
) -> float:
    """A record too short for the stated rate to have shown one failure never lowers it."""
    quantile = float(posterior.quantiles([confidence])[0])
    return quantile if expected_failures >= 1 - ROUNDING else max(stated_rate, quantile)
