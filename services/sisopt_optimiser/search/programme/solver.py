"""Solves one programme with HiGHS, and lets no design pass on the solver's tolerance."""

import math
import time
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult, milp
from scipy.sparse import csr_array, diags_array, vstack

from sisopt_optimiser.search.figures import ROUNDING, Floats, Integers, Mask
from sisopt_optimiser.search.programme.model import Programme

_INFEASIBLE = 2
_LARGEST_COST = 1e6
_LARGEST_COEFFICIENT = 1e3
"""Rows and the objective are scaled to these, as the solver's tolerances are absolute."""
_MOST_CUTS = 8
_TIGHTENING = 1e-5 * _LARGEST_COEFFICIENT


class Effort(NamedTuple):
    gap: float
    """The solver may stop within this share of the part of the objective that choices change."""
    nodes: int
    """Of branch and bound. Unlike a limit on time, it gives the same result on every run."""
    deadline: float | None = None


class Answer(NamedTuple):
    bound: float
    """No design within the limits has a lower objective. Infinite if there is none."""
    columns: Integers | None = None
    """The best design found, as one column of each group."""


class Solver:
    def __init__(self, programme: Programme) -> None:
        self.programme = programme
        self._starts = programme.group_starts
        least = [self._group_minima(row.toarray().ravel()) for row in programme.figures]
        self.least_figures: Floats = np.sum(least, axis=1)
        """What each figure is at the least, each by itself."""
        # Taking each group's least out of a row leaves the differences that the solver must see.
        self._excess = csr_array(programme.figures - csr_array(least)[:, programme.groups])

    def solve(self, weights: Floats, limits: Floats, effort: Effort) -> Answer:
        """Minimise the weighted sum of the figures, with each at or below its limit."""
        programme = self.programme
        limited = np.flatnonzero(np.isfinite(limits))
        room = limits[limited] * (1 + ROUNDING) - self.least_figures[limited]
        rows = self._excess[limited]
        usable = self._usable(rows, room)
        if usable is None:
            return Answer(math.inf)
        costs = weights @ programme.figures
        least = self._group_minima(np.where(usable, costs, np.inf))
        costs = np.where(usable, costs - least[programme.groups], 0)
        unit = costs.max() / _LARGEST_COST or 1.0
        rows = csr_array(rows.multiply(usable))
        largest = rows.max(axis=1).toarray().ravel()
        scales = _LARGEST_COEFFICIENT / np.where(largest > 0, largest, 1)
        scaled, upper = csr_array(diags_array(scales) @ rows), room * scales

        bound = float(least.sum())
        cuts: list[csr_array] = []
        for attempt in range(2 * _MOST_CUTS):
            result = self._call(costs / unit, usable, scaled, upper, cuts, effort)
            # Once rows are tightened, the solver's bound no longer covers every design.
            if attempt <= _MOST_CUTS and result.status == _INFEASIBLE:
                return Answer(math.inf)
            if attempt <= _MOST_CUTS and np.isfinite(result.mip_dual_bound or np.nan):
                bound = max(bound, least.sum() + unit * result.mip_dual_bound)
            if result.x is None:
                break
            columns = np.flatnonzero(result.x > 0.5)
            broken = np.flatnonzero(rows[:, columns].sum(axis=1) > room)
            if not len(broken):
                return Answer(min(bound, least.sum() + costs[columns].sum()), columns)
            if attempt < _MOST_CUTS:
                cuts += (self._cover_cut(rows[[row]].toarray()[0], columns) for row in broken)
            else:
                upper[broken] -= _TIGHTENING
        return Answer(bound)

    def _usable(self, rows: csr_array, room: Floats) -> Mask | None:
        """The columns that break no limit by themselves. None if they make no design."""
        entries, programme = rows.tocoo(), self.programme
        usable = np.ones(rows.shape[1], dtype=bool)
        usable[entries.col[entries.data > room[entries.row]]] = False
        has_stops = programme.sets_stops[usable].any() or not programme.sets_stops.any()
        has_groups = np.logical_or.reduceat(usable, self._starts).all()
        return usable if (room >= 0).all() and has_groups and has_stops else None

    def _cover_cut(self, row: Floats, columns: Integers) -> csr_array:
        """Forbids `columns`, which break this row, and every design that is nowhere lower in it.

        The cut's last entry is its right-hand side.
        """
        chosen = row[columns][self.programme.groups]
        covered = (chosen > 0) & (row >= chosen)
        return csr_array([[*covered.astype(float), np.count_nonzero(row[columns]) - 1.0]])

    def _call(
        self,
        costs: Floats,
        usable: Mask,
        rows: csr_array,
        upper: Floats,
        cuts: list[csr_array],
        effort: Effort,
    ) -> OptimizeResult:
        groups, sets_stops = self.programme.groups, self.programme.sets_stops
        one_of_each = csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))))
        constraints = [LinearConstraint(one_of_each, 1, 1), LinearConstraint(rows, ub=upper)]
        if sets_stops.any():
            constraints.append(LinearConstraint(sets_stops[None].astype(float), lb=1))
        if cuts:
            stacked = csr_array(vstack(cuts))
            constraints.append(
                LinearConstraint(stacked[:, :-1], ub=stacked[:, [-1]].toarray()[:, 0])
            )
        seconds = max(0.0, effort.deadline - time.monotonic()) if effort.deadline else math.inf
        return milp(
            costs,
            integrality=np.ones(len(costs), dtype=np.uint8),
            bounds=Bounds(0, usable.astype(float)),
            constraints=constraints,
            options={"mip_rel_gap": effort.gap, "node_limit": effort.nodes, "time_limit": seconds},
        )

    def _group_minima(self, row: Floats) -> Floats:
        return np.minimum.reduceat(row, self._starts)
