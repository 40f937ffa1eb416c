"""Spreads designs over the front by the ε-constraint method (Haimes, Lasdon and Wismer, 1971).

Each design is the cheapest within a limit on expected loss and one on downtime. Once it is found,
only a design with less of one or the other can still belong to the front, which gives the next
two pairs of limits. Limits are taken from a grid that is halved until there are enough designs.
"""

import math
from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from sisopt_optimiser.search import pareto
from sisopt_optimiser.search.figures import (
    COST,
    DOWNTIME,
    RISK,
    ROUNDING,
    Floats,
    Goal,
    Integers,
)
from sisopt_optimiser.search.programme.model import Programme
from sisopt_optimiser.search.programme.solver import Answer, Effort, Solver
from sisopt_optimiser.search.progress import Clock

WANTED_DESIGNS = 24
_THOROUGH = Effort(gap=0, nodes=20_000)
_QUICK = Effort(gap=1e-4, nodes=200)
_FINEST_GRID = 2**24
"""Cells across a figure's range. Finer steps are below what the solver can tell apart."""
_MOST_ZONES = 2000
_TIME_SHARE = 0.85
_TRADED = [RISK, DOWNTIME]
CLOSED_GAP = 1e-9
"""A bound this near an objective, as a share of it, proves it."""


class Solution(NamedTuple):
    programme: Programme
    columns: Integers
    figures: Floats


class Optimum(NamedTuple):
    solution: Solution | None
    bound: float
    is_proven: bool


class _Solved(NamedTuple):
    """One programme's answer to the least cost within some limits."""

    limits: Floats
    effort: Effort
    bound: float
    solution: Solution | None


class Frontier:
    def __init__(
        self, programmes: Sequence[Programme], clock: Clock, on_solution: Callable[[Solution], None]
    ) -> None:
        self._solved: dict[Solver, list[_Solved]] = {Solver(each): [] for each in programmes}
        self._clock = clock
        self._on_solution = on_solution
        self._found: dict[bytes, Solution] = {}

    def front(self) -> list[Solution]:
        """Those of the answers so far that no other beats."""
        found = list(self._found.values())
        points = np.array([each.figures[[*_TRADED, COST]] for each in found]).reshape(-1, 3)
        return [found[index] for index in pareto.nondominated(points.T)]

    def minimise(
        self, weights: dict[int, float], limits: Sequence[float], effort: Effort = _THOROUGH
    ) -> Optimum:
        """The best design of all the programmes. The most promising is solved first."""
        vector, most = np.zeros(len(limits)), np.array(limits)
        vector[list(weights)] = list(weights.values())
        is_cost = weights == {COST: 1}
        bounds = {each: self._known_bound(each, vector, most, is_cost) for each in self._solved}
        best, value = None, math.inf
        for solver in sorted(bounds, key=bounds.__getitem__):
            if bounds[solver] >= value:
                break
            # A search that is out of time must still return a design.
            is_timed = best is not None or bool(self._found)
            if is_timed and self._clock.must_stop(_TIME_SHARE):
                break
            deadline = self._clock.deadline(_TIME_SHARE) if is_timed else None
            solved = self._reused(solver, most, effort) if is_cost else None
            if solved is None:
                answer = solver.solve(vector, most, effort._replace(deadline=deadline))
                solved = _Solved(most, effort, answer.bound, self._solution(solver, answer))
                self._solved[solver] += [solved] if is_cost or answer.bound == math.inf else []
                if is_timed and answer.bound < math.inf:
                    self._clock.must_stop(_TIME_SHARE)
            bounds[solver] = max(bounds[solver], solved.bound)
            if solved.solution and (objective := float(vector @ solved.solution.figures)) < value:
                best, value = solved.solution, objective
        if best:
            self._found.setdefault(best.figures.tobytes(), best)
        bound = min([value, *bounds.values()])
        return Optimum(best, bound, bound >= value * (1 - CLOSED_GAP))

    def spread(self, goal: Goal, cheapest: Solution) -> bool:
        """Add the ends of the front, then fill it in. True if that has found the whole front."""
        ends = [cheapest]
        for figure in _TRADED:
            if least := self.minimise({figure: 1}, goal.limits, _QUICK).solution:
                limits = goal.limiting(figure, least.figures[figure]).limits
                ends.append(self.minimise({COST: 1}, limits, _QUICK).solution or least)
        traded = np.array([each.figures[_TRADED] for each in ends])
        origin = traded.min(axis=0)
        span = np.maximum(np.ptp(traded, axis=0), np.maximum(origin, 1) / 100)
        cells, count = 4, 0
        while cells < _FINEST_GRID and not self._clock.cut_short:
            self._sweep(goal, origin, span / cells, _QUICK, 2 * WANTED_DESIGNS)
            before, count = count, len(self.front())
            if count >= WANTED_DESIGNS:
                return False
            cells *= 2 if count > before else 8
        return self._sweep(goal, origin, span / _FINEST_GRID, _THOROUGH, 2 * WANTED_DESIGNS)

    def _sweep(
        self, goal: Goal, origin: Floats, cell: Floats, effort: Effort, most_designs: int
    ) -> bool:
        """Step through the grid, breadth first. True if every step was proven, to the end."""
        zones, seen, is_proven = deque([goal]), {goal}, True
        while zones:
            is_enough = len(self._found) >= most_designs and len(self.front()) >= most_designs
            if is_enough or len(seen) > _MOST_ZONES or self._clock.must_stop(_TIME_SHARE):
                return False
            zone = zones.popleft()
            optimum = self.minimise({COST: 1}, zone.limits, effort)
            is_proven &= optimum.is_proven
            if optimum.solution:
                below = optimum.solution.figures[_TRADED] * (1 - 100 * ROUNDING) - origin
                lines = origin + cell * (np.ceil(below / cell) - 1)
                narrower = {zone.limiting(*each) for each in zip(_TRADED, lines, strict=True)}
                zones += sorted(narrower - seen, key=lambda each: each.limits)
                seen |= narrower
        return is_proven

    def _known_bound(self, solver: Solver, weights: Floats, limits: Floats, is_cost: bool) -> float:
        """From the programme's least figures, and from its answers within wider limits."""
        if (solver.least_figures > limits * (1 + ROUNDING)).any():
            return math.inf
        wider = (each.bound for each in self._solved[solver] if (each.limits >= limits).all())
        known = [bound for bound in wider if is_cost or bound == math.inf]
        return max([float(weights @ solver.least_figures), *known])

    def _reused(self, solver: Solver, limits: Floats, effort: Effort) -> _Solved | None:
        """The best design within wider limits is also the best within these, if it keeps them."""
        for each in self._solved[solver]:
            if each.solution and (each.limits >= limits).all():
                figures = each.solution.figures
                is_closed = each.bound >= figures[COST] * (1 - CLOSED_GAP)
                is_as_good = is_closed or each.effort.nodes >= effort.nodes
                if is_as_good and (figures <= limits * (1 + ROUNDING)).all():
                    return each
        return None

    def _solution(self, solver: Solver, answer: Answer) -> Solution | None:
        if answer.columns is None:
            return None
        solution = Solution(solver.programme, answer.columns, solver.programme.sums(answer.columns))
        self._on_solution(solution)
        return solution
