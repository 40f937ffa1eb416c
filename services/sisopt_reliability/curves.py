"""PFD(t) of a safety function: its peak, its time outside a band, and few points to plot."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sisopt_reliability.batch import Batch, Panels
from sisopt_reliability.groups import Checkpoint, Floats, VotingGroup

MAX_POINTS = 2000
_COLUMNS = MAX_POINTS // 4

_SHORTEST_PHASE_HOURS = 1e-6
_JUST_AFTER_HOURS = 1e-9
"""An instant repair is over by then, so it does not count as a peak that lasts no time."""

_EVEN_SHARES = np.linspace(0, 1, 25)
_EARLY_SHARES = np.geomspace(1e-5, 1 / 32, 15)
"""Repairs make PFD(t) change fastest just after a test."""
_SHARES = np.sort(np.concatenate([_EVEN_SHARES, _EARLY_SHARES]))

_PHASES_PER_STEP = 200


class Curve(NamedTuple):
    hours: Floats
    pfd: Floats
    peak: float
    share_outside: float


def intervals_shown(groups: Sequence[VotingGroup], lifecycle: float) -> int:
    """Return the test intervals until PFD(t) repeats or, if sooner, the plant's life ends.

    Groups with different mission times are at their worst together only late in that span.
    """
    missions = [group.intervals_per_mission for group in groups]
    life = math.ceil(lifecycle / groups[0].test_interval)
    return min(math.lcm(*missions), max(life, *missions))


def pfd_curve(
    groups: Sequence[VotingGroup],
    intervals: int,
    band_limit: float,
    checkpoint: Checkpoint = lambda: None,
) -> Curve:
    """Follow the sum of the groups' PFD(t), capped at 1, over `intervals` test intervals."""
    function = _Function(groups, checkpoint)
    horizon = intervals * groups[0].test_interval
    hours, pfd = np.empty(0), np.empty(0)
    hours_outside = 0.0
    for starts, ends in function.phases(intervals):
        times = np.minimum(starts[:, None] + (ends - starts)[:, None] * _SHARES, ends[:, None])
        times[:, -1] = ends
        samples = function.sample(starts, ends - starts)
        hours_outside += _hours_outside(times, samples, band_limit)
        hours, pfd = np.append(hours, times), np.append(pfd, samples)
        if len(pfd) > MAX_POINTS:
            hours, pfd = _outline(hours, pfd, horizon)
    return Curve(hours, pfd, float(pfd.max()), min(1.0, hours_outside / horizon))


class _Function:
    def __init__(self, groups: Sequence[VotingGroup], checkpoint: Checkpoint) -> None:
        self._checkpoint = checkpoint
        self._interval = groups[0].test_interval
        self._batches = []
        for group, count in Counter(groups).items():
            checkpoint()
            self._batches.append((Batch([group]), count))

    def phases(self, intervals: int) -> Iterator[tuple[Floats, Floats]]:
        """Yield the starts and ends of the stretches in which no group's PFD(t) jumps."""
        jumps = np.unique(np.concatenate([batch.jump_times()[0] for batch, _ in self._batches]))
        jumps = jumps[np.diff(jumps, append=self._interval) > _SHORTEST_PHASE_HOURS]
        total = intervals * len(jumps)
        for first in range(0, total, _PHASES_PER_STEP):
            last = min(first + _PHASES_PER_STEP, total)
            interval, jump = np.divmod(np.arange(first, last + 1), len(jumps))
            edges = interval * self._interval + jumps[jump]
            yield edges[:-1], edges[1:]

    def sample(self, starts: Floats, lengths: Floats) -> Floats:
        """Return PFD(t) by phase and sample, from just after each start to its end."""
        count = len(starts)
        since = np.maximum(_SHARES[:, None] * lengths, _JUST_AFTER_HOURS)
        panels = Panels(np.zeros(count, np.intp), starts, lengths, np.arange(count), since)
        total = np.zeros(since.shape)
        for batch, copies in self._batches:
            self._checkpoint()
            ((pfd, _),) = batch.pfd(panels, [np.zeros(count)])
            total += copies * pfd
        return np.clip(total.T, 0, 1)


def _hours_outside(hours: Floats, pfd: Floats, limit: float) -> float:
    """Return the hours at or above `limit`, with straight lines between the samples."""
    low = np.minimum(pfd[:, :-1], pfd[:, 1:])
    high = np.maximum(pfd[:, :-1], pfd[:, 1:])
    outside = (low >= limit).astype(float)
    crosses = (low < limit) & (high > limit)
    outside[crosses] = (high[crosses] - limit) / (high[crosses] - low[crosses])
    return float((outside * np.diff(hours)).sum())


def _outline(hours: Floats, pfd: Floats, horizon: float) -> tuple[Floats, Floats]:
    """Keep the first, lowest, highest and last point of each column of a plot."""
    column = np.minimum(hours * (_COLUMNS / horizon), _COLUMNS - 1).astype(int)
    first = np.flatnonzero(np.diff(column, prepend=-1))
    last = np.append(first[1:], len(column)) - 1
    by_height = np.lexsort((pfd, column))
    kept = np.unique([first, last, by_height[first], by_height[last]])
    return hours[kept], pfd[kept]
