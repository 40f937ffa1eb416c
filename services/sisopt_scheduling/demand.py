"""Weekly demand for crews: equations 12 to 15 of Redutskiy, Balycheva and Dybdahl (2022)."""

import functools
import math

import numpy as np
from numpy.typing import NDArray

from sisopt.units import HOURS_PER_WEEK, WEEKS_PER_PLANNING_YEAR
from sisopt_scheduling.solver.problem import round_up

Weekly = NDArray[np.int64]

MOST_CREWS = 1_000_000
"""Continuous cover is cut off here, far above what can be rostered, so that counts stay small."""


def continuous_crews(repair_effort_hours: float, max_repair_time_hours: float, least: int) -> int:
    """Crews that can repair every tolerated failure in time; the effort is Σ (N − M) · effort."""
    return max(least, round_up(min(repair_effort_hours / max_repair_time_hours, MOST_CREWS)))


def weekly_crews(
    test_interval_hours: float, continuous: int, test_crews: int, staggered_channels: list[int]
) -> Weekly:
    """Crews in each week. Unlike the paper, test weeks keep the continuous cover."""
    crews = continuous + max(0, test_crews - continuous) * _test_weeks(test_interval_hours)
    for channels in staggered_channels:
        crews += _staggered_weeks(test_interval_hours, channels)
    return crews


@functools.lru_cache(maxsize=4096)
def _test_weeks(test_interval_hours: float) -> Weekly:
    weeks = _weeks_holding(test_interval_hours, first=1.0)
    weeks[-1] = 1
    return weeks


@functools.lru_cache(maxsize=16384)
def _staggered_weeks(test_interval_hours: float, channels: int) -> Weekly:
    weeks = _weeks_holding(test_interval_hours / channels, first=0.5)
    if not weeks.any():
        weeks[-1] = 1
    return weeks


def _weeks_holding(step_hours: float, first: float) -> Weekly:
    """Mark the weeks of the times (first + k) · step. A time t falls in week ⌈t / 168⌉."""
    weeks = np.zeros(WEEKS_PER_PLANNING_YEAR, dtype=np.int64)
    step_weeks = step_hours / HOURS_PER_WEEK
    for k in range(math.ceil(WEEKS_PER_PLANNING_YEAR / step_weeks) + 1):
        week = round_up((first + k) * step_weeks)
        if week <= WEEKS_PER_PLANNING_YEAR:
            weeks[week - 1] = 1
    return weeks
