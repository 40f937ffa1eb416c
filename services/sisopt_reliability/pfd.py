"""PFDavg and PFH of voting groups: means over a mission in periodic steady state."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from sisopt.model.voting_group import VotingGroup
from sisopt_reliability import quadrature
from sisopt_reliability.arrays import Checkpoint, Floats, Indices
from sisopt_reliability.batch import SHORTEST_PHASE_HOURS, Batch, Moments, Panels, lots_of_one_shape
from sisopt_reliability.failures import Failures

_CHANNEL_PHASES_PER_STEP = 4000
"""Keeps the arrays of one step of the integration in the processor's cache."""


LEAST_WORKING_SHARE = 1e-12
"""Keeps PFH finite for a group that is always bypassed."""


class Means(NamedTuple):
    pfd_avg: float
    common_cause_pfd_avg: float
    pfh: float | None = None
    pfh_iec: float | None = None


def average_pfds(
    groups: Iterable[VotingGroup], checkpoint: Checkpoint = lambda: None
) -> dict[VotingGroup, Means]:
    """Return each group's means, the same to the last bit whichever groups come with it."""
    results: dict[VotingGroup, Means] = {}
    for some in lots_of_one_shape(groups):
        hardware, floor, block, *failures = _integrate(Batch(some), checkpoint)
        total = np.maximum(hardware, floor)
        working = np.maximum(1 - hardware, LEAST_WORKING_SHARE)
        common_cause = np.minimum(total, block + (total - floor))
        columns = np.array([total, common_cause, *(each / working for each in failures)])
        results.update(zip(some, map(Means, *columns.tolist()), strict=True))
    return results


def _integrate(batch: Batch, checkpoint: Checkpoint) -> Floats:
    """Return the mean of each of `_integrands`, by Gauss rules phase by phase."""
    shape = batch.shape
    # Staggered channels take turns, so the pattern of tests repeats N times in an interval.
    windows_per_interval = shape.policy.visits_per_interval(shape.channels)
    window = batch.test_interval / windows_per_interval
    jumps = np.minimum(batch.jump_times(), window[:, None])
    gaps = np.diff(jumps, axis=1, append=window[:, None])
    is_phase = gaps > SHORTEST_PHASE_HOURS
    all_rows, all_starts, all_lengths = np.nonzero(is_phase)[0], jumps[is_phase], gaps[is_phase]

    degree = shape.failures_to_fail
    nodes, weights = quadrature.gauss_legendre(quadrature.node_count(degree))
    edges = quadrature.panel_edges(batch.repair_time, shape.channels * batch.du_rate, degree)
    window_shifts, window_weights = _windows(batch, window, windows_per_interval)

    sums = np.zeros((5 if shape.with_failures else 3, len(window)))
    steady = batch.detected_only().failures
    step = _CHANNEL_PHASES_PER_STEP // shape.channels
    for first in range(0, len(all_rows), step):
        checkpoint()
        some = slice(first, first + step)
        rows, starts, lengths = all_rows[some], all_starts[some], all_lengths[some]
        phase, panel_starts, widths = quadrature.split(lengths, edges[rows])
        panels = Panels(rows, starts, lengths, phase, panel_starts + widths * nodes[:, None])
        values = np.zeros((len(sums), *panels.hours.shape))
        by_window = batch.moments(panels, list(window_shifts[rows].T))
        for weight, moments in zip(window_weights[rows[phase]].T, by_window, strict=True):
            values += weight * np.array(_integrands(moments, steady, rows[phase]))
        # Added one by one: a library's sum would choose its order by the size of the batch.
        areas = widths * sum(weight * values[:, node] for node, weight in enumerate(weights))
        for total, area in zip(sums, areas, strict=True):
            np.add.at(total, rows[phase], area)
    means = sums / window
    means[:3] = np.clip(means[:3], 0, 1)
    return means


def _integrands(moments: Moments, steady: Failures | None, rows: Indices) -> list[Floats]:
    """The three probabilities, then in high demand the failures that PFH and IEC's PFH count."""
    integrands = [moments.hardware, moments.floor, moments.block]
    if moments.failures and steady:
        integrands += moments.failures.counted(steady.detected[rows]), moments.failures.undetected
    return integrands


def _windows(batch: Batch, window: Floats, windows_per_interval: int) -> tuple[Floats, Floats]:
    """Return the starts and weights of the few windows that stand for all of a mission's."""
    shape = batch.shape
    if not shape.has_missed_part:
        return np.zeros((len(window), 1)), np.ones((len(window), 1))
    degree = shape.failures_to_fail
    edges = quadrature.panel_edges(batch.repair_time, shape.channels * batch.missed_rate, degree)
    positions, weights = quadrature.mean_over_windows(
        batch.intervals_per_mission * windows_per_interval,
        edges / window[:, None],
        quadrature.node_count(degree),
    )
    return positions * window[:, None], weights
