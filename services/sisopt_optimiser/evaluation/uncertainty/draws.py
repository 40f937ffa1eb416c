"""Draws of each device's λDU: a Latin hypercube, so that one rate alone is covered exactly."""

import functools
import hashlib
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sisopt.model.equipment import Device
from sisopt.model.experience import RateDistribution
from sisopt.model.programme import Floats
from sisopt.validation.limits import MAX_RATE_PER_HOUR

DRAWS = 2**15
"""A share of them has a standard error of at most 0.28 percentage points."""
BANDS = 32
_SCORES = np.linspace(-4.2, 4.2, 257)
_LOWEST_RATE = 1e-20


class Draws(NamedTuple):
    log_rates: NDArray[np.float32]
    bands: NDArray[np.uint8]
    """Which of the equally likely bands of its rate each draw is in."""


def rates_at(device: Device, levels: Floats) -> Floats:
    assert device.du_distribution
    return _quantiles(device.du_distribution, levels)


def draws_of(device: Device) -> Draws:
    """Its name is the seed, so it has the same draws in every subsystem, design and run."""
    assert device.du_distribution
    return _draws(device.name, device.du_distribution)


@functools.lru_cache(maxsize=256, typed=True)
def _draws(name: str, distribution: RateDistribution) -> Draws:
    from scipy.special import ndtr

    seed = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8])
    strata = np.random.default_rng(seed).permutation(DRAWS)
    logs = np.interp(_stratum_scores(), _SCORES, np.log(_quantiles(distribution, ndtr(_SCORES))))
    return Draws(logs.astype(np.float32)[strata], (strata * BANDS // DRAWS).astype(np.uint8))


@functools.cache
def _stratum_scores() -> Floats:
    from scipy.special import ndtri

    return np.asarray(ndtri((np.arange(DRAWS) + 0.5) / DRAWS), dtype=float)


def _quantiles(distribution: RateDistribution, levels: Floats) -> Floats:
    return distribution.quantiles(levels).clip(_LOWEST_RATE, MAX_RATE_PER_HOUR)
