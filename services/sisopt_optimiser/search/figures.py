"""The figures that a search adds up, and what it wants of them.

Figures are held one to a row, with a column for each option or design.
"""

import dataclasses
import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from sisopt.model.case import Case
from sisopt.model.programme import (
    COST,
    DOWNTIME,
    FIRST_FUNCTION,
    PROCUREMENT,
    RISK,
    ROUNDING,
    TRIPS,
    Floats,
    Mask,
)
from sisopt.model.results import DesignResult
from sisopt_optimiser.evaluation.joint_options import JointFigures, VotingSets

Designs = NDArray[np.int32]
"""A row for each design: the index of its timing, then that of each voting set's option."""

CAPS = {
    COST: "max_lifecycle_cost",
    PROCUREMENT: "max_procurement_cost",
    DOWNTIME: "max_downtime_hours",
    TRIPS: "max_spurious_trips_per_year",
}


@dataclass(frozen=True)
class Goal:
    objectives: tuple[int, int, int]
    """The figures to minimise. One figure three times over asks for its best value alone."""
    limits: tuple[float, ...]
    """The most that each figure may be; infinite where it is free."""
    is_proportional: bool = True
    """Whether an option with less RISK is also better for each of its functions."""

    @classmethod
    def of(cls, case: Case) -> "Goal":
        limits = [math.inf] * FIRST_FUNCTION
        for figure, field in CAPS.items():
            if (limit := getattr(case.limits, field)) is not None:
                limits[figure] = limit
        limits += [math.nextafter(function.limit, 0) for function in case.functions]
        return cls((RISK, DOWNTIME, COST), tuple(limits), case.is_plain_series)

    @functools.cached_property
    def limited(self) -> list[int]:
        return [figure for figure, limit in enumerate(self.limits) if limit < math.inf]

    @functools.cached_property
    def option_criteria(self) -> list[int]:
        """What decides if one option of a voting set dominates another."""
        figures = (*self.objectives, *self.limited, COST)
        if not self.is_proportional:
            return sorted(set(figures))
        return sorted({RISK if figure >= FIRST_FUNCTION else figure for figure in figures})

    def limiting(self, figure: int, limit: float) -> "Goal":
        limits = (*self.limits[:figure], limit, *self.limits[figure + 1 :])
        return dataclasses.replace(self, limits=limits)

    def minimising(self, figure: int) -> "Goal":
        return dataclasses.replace(self, objectives=(figure, figure, figure))

    def without(self, *figures: int) -> "Goal":
        return functools.reduce(lambda goal, each: goal.limiting(each, math.inf), figures, self)

    def allows(self, figures: Floats, slack: float = ROUNDING) -> Mask:
        """Which columns keep to every limit, when the limits are raised by the share `slack`."""
        allowed: Mask = figures[COST] < math.inf
        for figure in self.limited:
            allowed &= figures[figure] <= self.limits[figure] * (1 + slack)
        return allowed

    def excess(self, figures: Floats) -> Floats:
        """How far each column is from keeping to the limits; 0 where it does."""
        excess = np.zeros(figures.shape[1])
        for figure in self.limited:
            limit = self.limits[figure] * (1 + ROUNDING)
            excess += np.log1p(np.maximum(0, figures[figure] - limit) / (limit or 1))
        return excess


def figures_of(designs: Sequence[DesignResult]) -> Floats:
    """Evaluated designs' figures. Those that need a roster are infinite where it has none."""
    columns = []
    for design in designs:
        costs, indicator = design.costs, design.accident_probability
        priced = (costs.total, costs.procurement) if costs else (math.inf, math.inf)
        staff = design.staff or 0 if costs else math.inf
        pfds = [each.measure for each in design.functions] if indicator is None else [indicator]
        trips = design.spurious_trips_per_year
        columns.append([design.hazard, design.downtime_hours, *priced, trips, staff, *pfds])
    return np.array(columns, dtype=float).T


def option_rows(options: JointFigures) -> Floats:
    """The rows before STAFF. RISK is the first term's measure, and COST the set's own spending."""
    measures, *_, downtime, trips, procurement, spending = options
    return np.array([measures[0], downtime, spending, procurement, trips])


def term_members(case: Case, sets: VotingSets) -> list[csr_array]:
    """For each row of terms, a matrix by function and set: 1 where the function adds that term."""
    cells = [(row, f, number) for number, uses in enumerate(sets.uses) for f, row in uses]
    rows, functions, numbers = np.array(cells).T
    shape = len(case.functions), len(sets.members)
    return [
        csr_array((np.ones(used.sum()), (functions[used], numbers[used])), shape=shape)
        for used in (rows == row for row in range(sets.rows))
    ]
