"""A small integer programme, written row by row."""

import math
from collections.abc import Mapping

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from sisopt_scheduling.calendar.site import Floats


class LinearModel:
    """Costs are present values."""

    def __init__(self) -> None:
        self.costs: list[float] = []
        self.lowest: list[float] = []
        self.highest: list[float] = []
        self.is_whole: list[bool] = []
        self._rows: list[Mapping[int, float]] = []
        self.floors: list[float] = []

    def column(
        self, cost: float = 0, low: float = 0, high: float = math.inf, *, is_whole: bool = False
    ) -> int:
        self.costs.append(cost)
        self.lowest.append(low)
        self.highest.append(high)
        self.is_whole.append(is_whole)
        return len(self.costs) - 1

    def at_least(self, row: Mapping[int, float], floor: float = 0) -> None:
        self._rows.append(row)
        self.floors.append(floor)

    def at_most(self, row: Mapping[int, float], ceiling: float = 0) -> None:
        self.at_least({column: -factor for column, factor in row.items()}, -ceiling)

    def matrix(self) -> csr_array:
        """Each row times the columns is at least its entry of `floors`."""
        starts = np.cumsum([0, *map(len, self._rows)])
        columns = [column for row in self._rows for column in row]
        factors = [float(factor) for row in self._rows for factor in row.values()]
        return csr_array((factors, columns, starts), shape=(len(self._rows), len(self.costs)))

    def solved(self, gap: float, nodes: int) -> Floats | None:
        """The best values found. A limit on nodes, unlike one on time, repeats on every run."""
        costs = np.array(self.costs)
        result = milp(
            costs / (np.median(costs[costs > 0]) if costs.any() else 1),
            integrality=np.array(self.is_whole, dtype=np.uint8),
            bounds=Bounds(self.lowest, self.highest),
            constraints=LinearConstraint(self.matrix(), lb=self.floors),
            options={"mip_rel_gap": gap, "node_limit": nodes},
        )
        return result.x
