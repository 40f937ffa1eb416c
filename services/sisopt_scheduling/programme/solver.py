"""Solves one programme with HiGHS, and lets no design pass on the solver's tolerance."""

import functools
import math
import time

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult, milp
from scipy.sparse import csr_array, diags_array, hstack, vstack

from sisopt.model.programme import (
    FIRST_FUNCTION,
    ROUNDING,
    WORKFORCE,
    Answer,
    Floats,
    Integers,
    Mask,
    Programme,
    Query,
)
from sisopt_scheduling.programme.core import core, relaxation
from sisopt_scheduling.programme.crews import Crews, crews_of
from sisopt_scheduling.programme.dominance import Dominance

_INFEASIBLE = 2
_LARGEST_COST = 1e6
_LARGEST_COEFFICIENT = 1e3
"""Rows and the objective are scaled to these, as the solver's tolerances are absolute."""
_MOST_CUTS = 8
_TIGHTENING = 1e-5 * _LARGEST_COEFFICIENT


class Solver:
    def __init__(self, programme: Programme) -> None:
        self._programme = programme
        self._starts = programme.group_starts
        least = programme.group_minima()
        self._least_figures = np.asarray(least.sum(axis=1))
        # Taking each group's least out of a row leaves the differences that the solver must see.
        self._excess = csr_array(programme.figures - least @ _one_of_each(programme.groups))
        self._crews = functools.cache(functools.partial(crews_of, programme))
        # An option that sets the stops may be needed for that, however poor it is otherwise.
        leaves_stops = csr_array(~programme.sets_stops[None] * 1.0)
        criteria = vstack([programme.figures, self._crews(0.0).links, leaves_stops])
        self._dominance = Dominance(csr_array(criteria), self._starts)

    def solve(self, query: Query) -> Answer:
        limits, crews = np.array(query.limits), self._crews(query.spare_hours)
        limited = np.flatnonzero(np.isfinite(limits))
        room = (limits * (1 + ROUNDING) - self._least_figures - crews.fixed)[limited]
        rows = self._excess[limited]
        usable = self._usable(rows, room)
        if usable is None:
            return Answer(math.inf)
        weights = np.pad(query.weights, (0, len(limits) - FIRST_FUNCTION))
        costs = weights @ self._programme.figures
        compared = np.pad(np.isfinite(limits), (0, crews.links.shape[0] + 1), constant_values=True)
        kept = np.flatnonzero(self._dominance.unbeaten(costs, compared, usable))

        groups = self._programme.groups[kept]
        least = np.minimum.reduceat(costs[kept], np.flatnonzero(np.diff(groups, prepend=-1)))
        problem = _Problem(
            groups,
            self._programme.sets_stops[kept],
            crews._replace(links=crews.links[:, kept]),
            np.concatenate([costs[kept] - least[groups], weights @ crews.figures]),
            query,
        )
        are_functions = limited >= FIRST_FUNCTION
        bound, values = problem.solved(rows[:, kept], crews.figures[limited], room, are_functions)
        bound += float(least.sum() + weights @ crews.fixed)
        if values is None:
            return Answer(bound)
        added = (crews.figures @ values[len(kept) :] + crews.fixed)[WORKFORCE]
        return Answer(bound, tuple(kept[values[: len(kept)] > 0].tolist()), tuple(added.tolist()))

    def _usable(self, rows: csr_array, room: Floats) -> Mask | None:
        """The columns that break no limit by themselves. None if they make no design."""
        entries, programme = rows.tocoo(), self._programme
        usable = np.ones(rows.shape[1], dtype=bool)
        usable[entries.col[entries.data > room[entries.row]]] = False
        has_stops = programme.sets_stops[usable].any() or not programme.sets_stops.any()
        has_groups = np.logical_or.reduceat(usable, self._starts).all()
        return usable if (room >= 0).all() and has_groups and has_stops else None


class _Problem:
    """One query as HiGHS gets it: the columns worth choosing, and then those of the crews."""

    def __init__(
        self, groups: Integers, sets_stops: Mask, crews: Crews, costs: Floats, query: Query
    ) -> None:
        self._groups, self._crews, self._costs, self._effort = groups, crews, costs, query.effort
        self._deadline = time.monotonic() + (math.inf if query.seconds is None else query.seconds)
        self._unit = costs.max() / _LARGEST_COST or 1.0
        self._constraints = [LinearConstraint(self._widened(_one_of_each(groups)), 1, 1)]
        if sets_stops.any():
            stops = self._widened(csr_array(sets_stops[None] * 1.0))
            self._constraints.append(LinearConstraint(stops, lb=1))
        self._constraints += crews.constraints()
        self._open: Mask = np.ones(len(groups), dtype=bool)

    def solved(
        self, rows: csr_array, crew_rows: csr_array, room: Floats, are_functions: Mask
    ) -> tuple[float, Floats | None]:
        """A bound on the objective, and the best values found with the rows within their room."""
        whole = csr_array(hstack([rows, crew_rows]))
        largest = whole.max(axis=1).toarray().ravel()
        scales = _LARGEST_COEFFICIENT / np.where(largest > 0, largest, 1)
        scaled, upper = csr_array(diags_array(scales) @ whole), room * scales
        if width := self._effort.core_width:
            constraints = [*self._constraints, LinearConstraint(scaled, ub=upper)]
            if relaxed := relaxation(self._costs / self._unit, self._bounds(), constraints):
                self._open = core(relaxed, self._groups, rows[are_functions], width)
                return self._unit * relaxed.objective, self._checked(rows, room, scaled, upper)[1]
        return self._checked(rows, room, scaled, upper)

    def _checked(
        self, rows: csr_array, room: Floats, scaled: csr_array, upper: Floats
    ) -> tuple[float, Floats | None]:
        """Solve again until the answer keeps to the rows by exact sums, not just as scaled."""
        bound, count = 0.0, len(self._groups)
        for attempt in range(2 * _MOST_CUTS):
            result = self._call(LinearConstraint(scaled, ub=upper))
            # Once rows are tightened, the solver's bound no longer covers every design.
            if attempt <= _MOST_CUTS and result.status == _INFEASIBLE:
                return math.inf, None
            proven = result.mip_dual_bound if self._effort.nodes else result.success and result.fun
            if attempt <= _MOST_CUTS and np.isfinite(proven or np.nan):
                bound = max(bound, self._unit * proven)
            if result.x is None or not self._effort.nodes:
                break
            values = np.concatenate([result.x[:count] > 0.5, result.x[count:]])
            # What the crews really cost is checked once they have a roster.
            broken = np.flatnonzero(rows @ values[:count] > room)
            if not len(broken):
                return min(bound, float(self._costs @ values)), values
            if attempt < _MOST_CUTS:
                for row in broken:
                    self._cut_off(rows[[row]].toarray()[0], np.flatnonzero(values[:count]))
            else:
                upper[broken] -= _TIGHTENING
        return bound, None

    def _cut_off(self, row: Floats, columns: Integers) -> None:
        """Forbid `columns`, which break this row, and every design that is nowhere lower in it."""
        chosen = row[columns][self._groups]
        covered = self._widened(csr_array(((chosen > 0) & (row >= chosen))[None] * 1.0))
        self._constraints.append(LinearConstraint(covered, ub=np.count_nonzero(row[columns]) - 1))

    def _call(self, limits: LinearConstraint) -> OptimizeResult:
        model, effort, count = self._crews.model, self._effort, len(self._groups)
        is_whole = [True] * count + [each and effort.whole_crews for each in model.is_whole]
        seconds = max(0.0, self._deadline - time.monotonic())
        return milp(
            self._costs / self._unit,
            integrality=np.array(is_whole, dtype=np.uint8) * (effort.nodes > 0),
            bounds=self._bounds(),
            constraints=[*self._constraints, limits],
            options={"mip_rel_gap": effort.gap, "node_limit": effort.nodes, "time_limit": seconds},
        )

    def _bounds(self) -> Bounds:
        model = self._crews.model
        return Bounds(
            [*np.zeros(len(self._open)), *model.lowest], [*self._open * 1.0, *model.highest]
        )

    def _widened(self, rows: csr_array) -> csr_array:
        shape = rows.shape[0], len(self._costs)
        return csr_array((rows.data, rows.indices, rows.indptr), shape=shape)


def _one_of_each(groups: Integers) -> csr_array:
    return csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))))
