"""SIL bands for low-demand mode (IEC 61508-1 Table 2), shared so that all parts judge alike."""

import math

from sisopt.v1 import case_pb2

HIGHEST_SIL = 4

_ROUNDING_MARGIN = 1e-9
"""A PFDavg this close below a limit, relatively, counts as having reached it."""


def band_limit(sil: int) -> float:
    """Return what PFDavg must stay below for a SIL from 1 to 4: 10^−sil less the margin."""
    return 10.0**-sil * (1 - _ROUNDING_MARGIN)


def band_sil(pfd_avg: float) -> int:
    """Return the SIL whose band holds a PFDavg, or 0. An edge takes the lower SIL."""
    return sum(bool(pfd_avg < band_limit(sil)) for sil in range(1, HIGHEST_SIL + 1))


def pfd_limit(function: case_pb2.SafetyFunction) -> float:
    """Return what a function's PFDavg must stay strictly below; infinite without a target."""
    limit = band_limit(function.target_sil) if function.HasField("target_sil") else math.inf
    if function.HasField("max_pfd"):
        limit = min(limit, function.max_pfd * (1 - _ROUNDING_MARGIN))
    return limit
