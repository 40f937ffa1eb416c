"""Spreads designs over the front by the ε-constraint method (Haimes, Lasdon and Wismer, 1971).

Each design is the cheapest within a limit on expected loss and one on downtime. Once it is found,
only a design with less of one or the other can still belong to the front, which gives the next
two pairs of limits. Limits are taken from a grid that is halved until there are enough designs.
"""

from collections.abc import Sequence

import numpy as np

from sisopt.model.programme import COST, DOWNTIME, RISK, ROUNDING, Effort, Floats, Query
from sisopt_optimiser.search import pareto
from sisopt_optimiser.search.figures import Goal
from sisopt_optimiser.search.programme.efforts import Efforts
from sisopt_optimiser.search.programme.optima import (
    Optima,
    Optimum,
    Solution,
    least_cost,
    weighted,
)

WANTED_DESIGNS = 24
_FINEST_GRID = 2**24
"""Cells across a figure's range. Finer steps are below what the solver can tell apart."""
_COARSE_GRID = 32
_MOST_ZONES = 2000
_ZONES_AT_ONCE = 8
_TRADED = [RISK, DOWNTIME]


class Frontier:
    def __init__(self, optima: Optima, efforts: Efforts) -> None:
        self._optima = optima
        self._efforts = efforts
        self._found: dict[bytes, Solution] = {}

    def front(self) -> list[Solution]:
        """Those of the answers so far that no other beats."""
        found = list(self._found.values())
        points = np.array([each.figures[[*_TRADED, COST]] for each in found]).reshape(-1, 3)
        return [found[index] for index in pareto.nondominated(points.T)]

    def minimise(self, queries: Sequence[Query]) -> list[Optimum]:
        optima = self._optima.minimise(queries)
        for solution in (each.solution for each in optima if each.solution):
            self._found.setdefault(solution.figures[[*_TRADED, COST]].tobytes(), solution)
        return optima

    def spread(self, goal: Goal, cheapest: Solution) -> bool:
        """Add the ends of the front, then fill it in. True if that has found the whole front."""
        quick = self._efforts.front
        traded = np.array([each.figures[_TRADED] for each in (cheapest, *self._ends(goal))])
        origin = traded.min(axis=0)
        span = np.maximum(np.ptp(traded, axis=0), np.maximum(origin, 1) / 100)
        cells, count = 4, 0
        while cells < _FINEST_GRID and not self._optima.must_stop():
            # A coarse grid's lines are all asked for at once, which keeps many workers busy.
            lines = range(cells - 1, 0, -1) if cells <= _COARSE_GRID else ()
            zones = [goal.limiting(RISK, origin[0] + span[0] / cells * line) for line in lines]
            self._sweep([goal, *zones], origin, span / cells, quick)
            before, count = count, len(self.front())
            if count >= WANTED_DESIGNS:
                return False
            cells *= 2 if count > before else 8
        return self._sweep([goal], origin, span / _FINEST_GRID, self._efforts.cheapest)

    def _ends(self, goal: Goal) -> list[Solution]:
        """The cheapest designs with the least loss and with the least downtime."""
        quick = self._efforts.front
        lowest = self._optima.minimise([weighted({f: 1}, goal.limits, quick) for f in _TRADED])
        found = {f: each.solution for f, each in zip(_TRADED, lowest, strict=True) if each.solution}
        zones = [goal.limiting(figure, each.figures[figure]) for figure, each in found.items()]
        ends = self.minimise([least_cost(zone.limits, quick) for zone in zones])
        return [end.solution or each for end, each in zip(ends, found.values(), strict=True)]

    def _sweep(self, zones: list[Goal], origin: Floats, cell: Floats, effort: Effort) -> bool:
        """Step through the grid, breadth first. True if every step was proven, to the end."""
        seen, is_proven = set(zones), True
        most = WANTED_DESIGNS * self._efforts.surplus
        while zones:
            is_enough = len(self._found) >= most and len(self.front()) >= most
            if is_enough or len(seen) > _MOST_ZONES or self._optima.must_stop():
                return False
            some, zones = zones[:_ZONES_AT_ONCE], zones[_ZONES_AT_ONCE:]
            optima = self.minimise([least_cost(zone.limits, effort) for zone in some])
            for zone, optimum in zip(some, optima, strict=True):
                is_proven &= optimum.is_proven
                if optimum.solution:
                    below = optimum.solution.figures[_TRADED] * (1 - 100 * ROUNDING) - origin
                    lines = origin + cell * (np.ceil(below / cell) - 1)
                    narrower = {zone.limiting(*each) for each in zip(_TRADED, lines, strict=True)}
                    zones += sorted(narrower - seen, key=lambda each: each.limits)
                    seen |= narrower
        return is_proven
