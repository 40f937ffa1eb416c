"""SIL bands (IEC 61508-1 Tables 2 and 3), shared so that all parts judge alike."""

from enum import StrEnum

HIGHEST_SIL = 4
ROUTE_2H_COVERAGE = 0.6
"""The diagnostic coverage that Route 2H asks of a type B element."""

_ROUNDING_MARGIN = 1e-9
"""A figure this close below a limit, relatively, counts as having reached it."""


class DemandMode(StrEnum):
    LOW_DEMAND = "low-demand"
    HIGH_DEMAND = "high-demand"
    CONTINUOUS = "continuous"

    @property
    def uses_pfh(self) -> bool:
        return self is not DemandMode.LOW_DEMAND

    @property
    def measure_name(self) -> str:
        return "PFH" if self.uses_pfh else "PFDavg"

    @property
    def limit_key(self) -> str:
        return "max_pfh" if self.uses_pfh else "max_pfd"


class FaultToleranceRule(StrEnum):
    IEC61511_2016 = "iec61511-2016"
    IEC61511_2003 = "iec61511-2003"
    NONE = "none"
    IEC61508_1H = "iec61508-1h"
    IEC61508_2H = "iec61508-2h"


class Constraint(StrEnum):
    """What can hold a function's SIL down."""

    PROBABILITY = "probability"
    ARCHITECTURE = "architecture"
    CAPABILITY = "capability"


def strictly_below(limit: float) -> float:
    """Return what a figure must stay below so that rounding error cannot have let it pass."""
    return limit * (1 - _ROUNDING_MARGIN)


def band_limit(sil: int, mode: DemandMode = DemandMode.LOW_DEMAND) -> float:
    """Return what a SIL from 1 to 4 needs: PFDavg below 10^−sil, or PFH below 10^−(sil + 4)."""
    return strictly_below(10.0 ** -(sil + 4 * mode.uses_pfh))


def band_sil(measure: float, mode: DemandMode = DemandMode.LOW_DEMAND) -> int:
    """Return the SIL whose band holds a PFDavg or PFH, or 0. An edge takes the lower SIL."""
    return sum(bool(measure < band_limit(sil, mode)) for sil in range(1, HIGHEST_SIL + 1))
