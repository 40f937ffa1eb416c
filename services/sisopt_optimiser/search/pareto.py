"""Dominance among points, which are columns. Lower is better in every row."""

import math

import moocore
import numpy as np

from sisopt.model.programme import Floats, Integers, Mask

_IGNORED_BITS = 12
_LANDMARKS = 200
_STAIRCASE_LINES = 1024
_CELLS_AT_ONCE = 2_000_000


def nondominated(points: Floats, groups: Integers | None = None) -> Integers:
    """Indices, in order, of the points that no other of their group beats; of equals, one.

    Figures that agree to 12 digits are equal, so that the order of a sum makes no difference.
    """
    if points.shape[1] < 2:
        return np.arange(points.shape[1])
    bits = np.ascontiguousarray(points).view(np.int64) + (1 << _IGNORED_BITS - 1)
    rounded = (bits >> _IGNORED_BITS << _IGNORED_BITS).view(np.float64)
    if len(rounded) == 1:
        rounded = np.vstack([rounded, rounded])
    if groups is not None:
        # Each group lies beyond the last in one row and before it in another, out of its reach.
        offsets = groups * len(groups)
        rounded[0] = np.unique(rounded[0], return_inverse=True)[1] + offsets
        rounded[1] = np.unique(rounded[1], return_inverse=True)[1] - offsets
    return np.flatnonzero(moocore.is_nondominated(rounded.T))


def thinned(points: Floats, count: int) -> Integers:
    """Indices, in order, of `count` points that are spread out and hold each row's best.

    The other rows are cut into cells, and each cell keeps the point that is best in the last.
    """
    if points.shape[1] <= count:
        return np.arange(points.shape[1])
    order = np.argsort(points[-1], kind="stable")
    unit = scaled(points[:-1, order])
    best = np.unique(points.argmin(axis=1))[:count]
    kept = best
    coarse, fine = 1.0, 2.0 * count
    while fine > 1.15 * coarse:
        lines = math.sqrt(coarse * fine)
        cells = np.zeros(len(order), dtype=np.int64)
        for row in unit:
            cells = cells * 1_000_003 + (row * lines).astype(np.int64)
        chosen = np.union1d(best, order[np.unique(cells, return_index=True)[1]])
        if len(chosen) <= count:
            kept, coarse = chosen, lines
        else:
            fine = lines
    others = order[~np.isin(order, kept)]
    missing = count - len(kept)
    return np.union1d(kept, others[np.arange(missing) * len(others) // max(1, missing)])


def spread_out(points: Floats, groups: Integers, settled: Floats, count: int) -> Integers:
    """Up to `count` groups: those that beat `settled` in a row, then those farthest from all."""
    unit = scaled(np.hstack([points, settled[:, thinned(settled, _LANDMARKS)]]))
    distance = np.full(len(groups), np.inf)

    def approach(landmark: int) -> None:
        squares = np.square(unit[:, : len(groups)] - unit[:, [landmark]])
        np.minimum(distance, squares.sum(axis=0), out=distance)

    for landmark in range(len(groups), unit.shape[1]):
        approach(landmark)
    records = [
        int(row.argmin())
        for row, known in zip(points, settled, strict=True)
        if row.min() < known.min(initial=np.inf)
    ]
    chosen: list[int] = []
    while len(chosen) < count and distance.max() >= 0:
        pick = records.pop() if records else int(distance.argmax())
        if distance[pick] >= 0:
            chosen.append(groups[pick])
            approach(pick)
            distance[groups == groups[pick]] = -1
    return np.array(chosen, dtype=np.int64)


def corners(points: Floats, count: int) -> Floats:
    """At most `count` points such that each of `points` is matched or beaten by one of them."""
    if points.shape[1] <= count:
        return points
    ordered = points[:, np.argsort(points[0], kind="stable")]
    starts = np.arange(count) * points.shape[1] // count
    return np.minimum.reduceat(ordered, starts, axis=1)


def cheapest_cover(front: Floats, points: Floats) -> Floats:
    """For each point, the least third figure on the front among those no worse in the other two."""
    step = max(1, _CELLS_AT_ONCE // max(1, front.shape[1]))
    covers = [np.empty(0)]
    for start in range(0, points.shape[1], step):
        some = points[:, start : start + step, None]
        no_worse = (front[0] <= some[0]) & (front[1] <= some[1])
        covers.append(np.where(no_worse, front[2], np.inf).min(axis=1, initial=np.inf))
    return np.concatenate(covers)


class Staircase:
    """A quick test of what a front of three figures dominates. It errs only towards "no"."""

    def __init__(self, front: Floats) -> None:
        self._lines = [_grid_lines(row) for row in front[:2]]
        cells = tuple(np.searchsorted(self._lines[i], front[i]) + 1 for i in (0, 1))
        least = np.full([len(lines) + 1 for lines in self._lines], np.inf)
        np.minimum.at(least, cells, front[2])
        self._least = np.minimum.accumulate(np.minimum.accumulate(least, axis=0), axis=1)

    def covers(self, first: Floats, second: Floats, third: Floats) -> Mask:
        rows = np.searchsorted(self._lines[0], first, side="right")
        columns = np.searchsorted(self._lines[1], second, side="right")
        covered: Mask = self._least[rows, columns] <= third
        return covered


def _grid_lines(values: Floats) -> Floats:
    distinct = np.unique(values)
    stride = max(1, math.ceil(len(distinct) / _STAIRCASE_LINES))
    return distinct[::-stride][::-1].copy()


def scaled(points: Floats) -> Floats:
    least = points.min(axis=1, keepdims=True)
    span = points.max(axis=1, keepdims=True) - least
    unit: Floats = (points - least) / np.where(span > 0, span, 1)
    return unit
