"""Weekly demand for crews: equations 12 to 15 of Redutskiy, Balycheva and Dybdahl (2022)."""

import functools
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sisopt.model.schedule import Policy, ProofTestSchedule, planned_weeks
from sisopt.model.units import WEEKS_PER_PLANNING_YEAR
from sisopt.model.workforce import CrewLoad, Workforce
from sisopt_scheduling.solver.problem import round_up

Weekly = NDArray[np.int64]

MOST_CREWS = 1_000_000
"""Continuous cover is cut off here, far above what can be rostered, so that counts stay small."""


def weekly_crews(loads: Sequence[CrewLoad], workforce: Workforce) -> Weekly:
    """Crews in each week. Unlike the paper, test weeks keep the continuous cover.

    That cover can repair every tolerated failure within `max_repair_time`, and it does the parallel
    and sequential tests as far as it suffices. Each staggered test gets a crew of its own.
    """
    repairing = (
        math.fsum(load.repair_effort_hours for load in loads) / workforce.max_repair_time_hours
    )
    continuous = max(workforce.min_crews, round_up(min(repairing, MOST_CREWS)))
    testing, staggered = crews_for_tests(loads)
    crews: Weekly = np.maximum(continuous, testing) + staggered
    return crews


def crews_for_tests(loads: Sequence[CrewLoad]) -> tuple[Weekly, Weekly]:
    """For the parallel and sequential tests, and for the staggered ones."""
    testing, staggered = np.zeros((2, WEEKS_PER_PLANNING_YEAR), dtype=np.int64)
    for hours, start_week, _, test_crews, staggered_channels in loads:
        testing += test_crews * _test_weeks(Policy.SEQUENTIAL, 1, hours, start_week)
        for channels in staggered_channels:
            staggered += _test_weeks(Policy.STAGGERED, channels, hours, start_week)
    return testing, staggered


@functools.lru_cache(maxsize=2**14)
def _test_weeks(policy: Policy, channels: int, hours: float, start_week: int | None) -> Weekly:
    """Mark the weeks of a year that must be staffed for these tests, since the roster repeats."""
    schedule, year = ProofTestSchedule(policy, channels, hours, start_week), WEEKS_PER_PLANNING_YEAR
    if start_week is None:
        weeks = schedule.proof_test_weeks(year)
        # The paper staffs the year's last week for the tests that later years hold.
        weeks += [year] * (not weeks or not policy.spreads_tests)
    else:
        weeks = schedule.proof_test_weeks(max(year, planned_weeks(hours)))
    marks = np.zeros(year, dtype=np.int64)
    marks[[(week - 1) % year for week in weeks]] = 1
    return marks
