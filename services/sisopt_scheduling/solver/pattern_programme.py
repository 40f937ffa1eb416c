"""A linear programme with a column for each year that a person can work, generated as needed."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from sisopt_scheduling.solver.best_years import Floats, Pattern, best_years
from sisopt_scheduling.solver.effort import Effort
from sisopt_scheduling.solver.problem import Terms

_PARAMETERS = "use_preprocessing: false use_scaling: false max_number_of_iterations: 20000"
_NEW_COLUMNS = 12
_SPARE_COLUMNS = 150
"""GLOP reads the whole model at each solve, so idle columns are dropped beyond twice this many."""
_PENALTY = 1000
"""For missing a row by 1, in dearest one-trip years. It only relaxes, so bounds stay true."""
_TOLERANCE = 1e-9
_SMOOTHING = 0.8
"""The weight of the best prices so far (Wentges). Raw ones swing, and the cost stalls for long."""


class Optimum(NamedTuple):
    bound: float
    """No choice of years within the rows costs less."""
    cost: float
    people: dict[Pattern, float]
    rows: Floats
    """The value of each row."""
    is_short: bool
    """True if it pays a penalty."""


class PatternProgramme:
    """Rows weigh a person's trips and, in their last entry, the person. So does `costs`."""

    def __init__(self, terms: Terms, costs: Floats, rows: Floats, effort: Effort) -> None:
        self._terms = terms
        self._costs = costs
        self._rows = rows
        self._effort = effort
        self._penalty = _PENALTY * max(1, costs[-1] + costs[:-1].max())
        self._limits: dict[int, tuple[float, float]] = {}
        self._best_prices = np.zeros(len(rows))
        self._build([()])

    @property
    def patterns(self) -> list[Pattern]:
        return list(self._patterns)

    def limit(self, limits: dict[int, tuple[float, float]]) -> None:
        """Give these rows a least and a most value, and leave all others free."""
        for row in self._limits.keys() - limits.keys():
            self._constraints[row].SetBounds(-math.inf, math.inf)
        for row, (least, most) in limits.items():
            if row not in self._constraints:
                self._add_row(row)
            self._constraints[row].SetBounds(least, most)
        self._limits = dict(limits)

    def add(self, patterns: Iterable[Pattern]) -> int:
        """Give the number that were new."""
        before = len(self._patterns)
        for pattern in patterns:
            if pattern in self._patterns:
                continue
            entries = [*pattern, -1]
            column = self._rows[:, entries].sum(axis=1)
            variable = self._lp.NumVar(0, math.inf, "")
            self._lp.Objective().SetCoefficient(variable, self._costs[entries].sum())
            for row in np.flatnonzero(column).tolist():
                if row in self._constraints:
                    self._constraints[row].SetCoefficient(variable, column.item(row))
                    self._coefficients += 1
            self._patterns[pattern] = (variable, column)
        self._effort.count_columns(len(self._patterns) - before)
        return len(self._patterns) - before

    def solve(self, known: float, cutoff: float, most_people: float, gap: float) -> Optimum | None:
        """Add years until the cost is within `gap` of the bound, or the bound reaches `cutoff`.

        `known` is a bound already in hand. There is no answer if the work runs out first.
        """
        bound, best = known, -math.inf
        while not self._effort.is_past():
            if not self._solve_over_known_years():
                # GLOP now and then gives up on the basis of the solve before.
                self._build(self.patterns)
                if not self._solve_over_known_years():
                    return None
            response = linear_solver_pb2.MPSolutionResponse()
            self._lp.FillSolutionResponseProto(response)
            cost = response.objective_value
            better: list[Pattern] = []
            duals = np.zeros(len(self._rows))
            duals[list(self._constraints)] = response.dual_value
            gains = duals @ self._rows - self._costs
            for weight in (_SMOOTHING, 0) if best > -math.inf else (0,):
                if better or bound >= cutoff or cost * (1 - gap) <= bound:
                    break
                prices = weight * self._best_prices + (1 - weight) * duals
                priced, years = self._priced(prices, most_people)
                if priced > best:
                    best, bound, self._best_prices = priced, max(bound, priced), prices
                better = [
                    year
                    for year in years
                    if gains[[*year, -1]].sum() > _TOLERANCE and year not in self._patterns
                ]
            if not better or bound >= cutoff or cost * (1 - gap) <= bound:
                return self._optimum(bound, response)
            self._drop_idle_columns(response)
            self.add(better)
        return None

    def _priced(self, prices: Floats, most_people: float) -> tuple[float, list[Pattern]]:
        """The Lagrangian bound at these prices of the rows, and the years that earn most."""
        rows = list(self._limits)
        least, most = np.array(list(self._limits.values())).T
        limits = np.where(prices[rows] > 0, least, most)
        is_limited = np.isfinite(limits)
        usable = prices[rows] * is_limited
        values = usable @ self._rows[rows] - self._costs
        # No roster within the limits has these trips, so no year needs them.
        values[:-1][self._rows[rows][most == 0, :-1].any(axis=0)] = -1
        years = best_years(self._terms, values[:-1], _NEW_COLUMNS, self._effort)
        # Nobody can gain more than the best year does.
        gain = max(0, years[0].value + values[-1])
        bound = float(usable[is_limited] @ limits[is_limited]) - most_people * gain
        return bound, [year.pattern for year in years]

    def _solve_over_known_years(self) -> bool:
        status = self._lp.Solve()
        self._effort.count_pattern_programme(self._coefficients, self._lp.iterations())
        return bool(status == self._lp.OPTIMAL)

    def _optimum(self, bound: float, response: linear_solver_pb2.MPSolutionResponse) -> Optimum:
        values = list(response.variable_value)
        people, rows = {}, np.zeros(len(self._rows))
        for pattern, (variable, column) in self._patterns.items():
            if (count := values[variable.index()]) > _TOLERANCE:
                people[pattern] = count
                rows += count * column
        is_short = sum(values) - sum(people.values()) > 1e-6
        return Optimum(bound, response.objective_value, people, rows, is_short)

    def _drop_idle_columns(self, response: linear_solver_pb2.MPSolutionResponse) -> None:
        kept = len(self._limits) + _SPARE_COLUMNS
        if len(self._patterns) > 2 * kept:
            values, losses = list(response.variable_value), list(response.reduced_cost)
            index = {pattern: each[0].index() for pattern, each in self._patterns.items()}
            ranked = sorted(index, key=lambda p: (not values[index[p]], losses[index[p]]))
            self._build([(), *ranked[:kept]])

    def _build(self, patterns: list[Pattern]) -> None:
        self._lp = pywraplp.Solver.CreateSolver("GLOP")
        self._lp.SetSolverSpecificParametersAsString(_PARAMETERS)
        self._constraints: dict[int, pywraplp.Constraint] = {}
        self._patterns: dict[Pattern, tuple[pywraplp.Variable, Floats]] = {}
        self._coefficients = 0
        self.limit(self._limits)
        self.add(patterns)

    def _add_row(self, row: int) -> None:
        constraint = self._constraints[row] = self._lp.Constraint()
        shortfall = self._lp.NumVar(0, math.inf, "")
        self._lp.Objective().SetCoefficient(shortfall, self._penalty)
        constraint.SetCoefficient(shortfall, 1)
        for variable, column in self._patterns.values():
            if weight := column.item(row):
                constraint.SetCoefficient(variable, weight)
                self._coefficients += 1
