"""SIL bands for low-demand mode (IEC 61508-1 Table 2), shared so that all parts judge alike."""

HIGHEST_SIL = 4

_ROUNDING_MARGIN = 1e-9
"""A PFDavg this close below a limit, relatively, counts as having reached it."""


def strictly_below(limit: float) -> float:
    """Return what a PFDavg must stay below so that rounding error cannot have let it pass."""
    return limit * (1 - _ROUNDING_MARGIN)


def band_limit(sil: int) -> float:
    """Return what PFDavg must stay below for a SIL from 1 to 4: 10^−sil less the margin."""
    return strictly_below(10.0**-sil)


def band_sil(pfd_avg: float) -> int:
    """Return the SIL whose band holds a PFDavg, or 0. An edge takes the lower SIL."""
    return sum(bool(pfd_avg < band_limit(sil)) for sil in range(1, HIGHEST_SIL + 1))
