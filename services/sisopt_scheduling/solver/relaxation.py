"""The crews-first model as a linear programme: tight bounds, and crew plans by rounding."""

import functools
import math
import random

import numpy as np
from numpy.typing import NDArray
from ortools.linear_solver import linear_solver_pb2, pywraplp

from sisopt_scheduling.solver.effort import Effort
from sisopt_scheduling.solver.problem import Beds, CrewDemand, CrewPlan, Terms
from sisopt_scheduling.solver.trip_model import trip_model

_WHOLE = 1e-6
_ROUNDING = 1e-10
_METHODS = (
    "use_preprocessing: false use_dual_simplex: true max_number_of_iterations: 20000",
    "use_preprocessing: false use_dual_simplex: false max_number_of_iterations: 200000",
)
"""The dual simplex suits changed limits, but now and then it cycles."""


class RelaxationError(Exception):
    """The linear programme was neither solved nor shown to have no solution."""


class Relaxation:
    """One demand's linear programme. Each solve starts from the basis of the one before."""

    def __init__(self, terms: Terms, demand: CrewDemand, beds: Beds, effort: Effort) -> None:
        self._effort = effort
        self._terms = terms
        self._model = trip_model(terms)
        self._coefficients = sum(len(row.var_index) for row in _programme(terms).constraint)
        self._lp = pywraplp.Solver.CreateSolver("GLOP")
        self._lp.LoadModelFromProto(_programme(terms))
        self._demand = demand
        self._ask_for_demand()
        for week, people in enumerate(beds):
            self._lp.constraint(len(demand) + week).SetUb(people)
        self._staff = self._lp.variable(self._model.staff_column)
        self._bounds: dict[int, float] = {}

    def best_staff(self) -> int:
        """The staff size, up to max_staff, at which `bound` is lowest."""
        self._staff.SetBounds(1, math.inf)
        if not self._solve():
            return 1
        best = min(self._staff.solution_value(), self._terms.max_staff or math.inf)
        return min(sorted({math.floor(best + _WHOLE), math.ceil(best - _WHOLE)}), key=self.bound)

    def bound(self, staff: int) -> float:
        """The least cost with this many people, infinite if that cannot be. It is convex."""
        if staff not in self._bounds:
            self._bounds[staff] = math.inf
            if 0 < staff <= (self._terms.max_staff or staff) and self._suffice(staff):
                self._bounds[staff] = self._cost()
        return self._bounds[staff]

    def overloaded_weeks(self, staff: int) -> list[int]:
        """Weeks that are together too much for a staff that is too small, none of them idly."""
        weeks = []
        for week in sorted(range(len(self._demand)), key=self._demand.__getitem__):
            self._lp.constraint(week).SetLb(0)
            if self._suffice(staff):
                self._lp.constraint(week).SetLb(self._demand[week])
                weeks.append(week)
        self._ask_for_demand()
        return sorted(weeks)

    def dive(self, staff: int, slack: float, cutoff: float, rng: random.Random) -> CrewPlan | None:
        """Round one trip's crews at a time, solving again after each, until all are whole.

        The plan leaves the yearly limits of `slack` people unused, to be easier to share out.
        There is none if it would cost `cutoff` or more.
        """
        self._leave_unused(slack)
        bounded: list[pywraplp.Variable] = []
        plan = None
        feasible = self._suffice(staff)
        while feasible and self._cost() < cutoff and not self._effort.is_past():
            crews = self._crews()
            fraction = crews - np.floor(crews + _WHOLE)
            columns = np.flatnonzero(fraction > _WHOLE)
            if not len(columns):
                plan = self._plan(crews)
                break
            column = max(columns.tolist(), key=lambda each: fraction[each] + 0.2 * rng.random())
            variable = self._lp.variable(column)
            bounded.append(variable)
            least = variable.lb()
            variable.SetLb(math.ceil(crews[column]))
            if not self._solve():
                variable.SetBounds(least, math.floor(crews[column]))
                feasible = self._solve()
        for variable in bounded:
            variable.SetBounds(0, math.inf)
        self._leave_unused(0)
        return plan

    def rounded_up(self) -> CrewPlan:
        """A plan that covers the demand, whatever staff it takes."""
        self._staff.SetBounds(0, math.inf)
        self._solve()
        return self._plan(self._crews())

    def _cost(self) -> float:
        variable_cost: float = self._model.unit * self._lp.Objective().Value() * (1 - _ROUNDING)
        return self._terms.subsidiary_cost + variable_cost

    def _ask_for_demand(self) -> None:
        for week, crews in enumerate(self._demand):
            self._lp.constraint(week).SetLb(crews)

    def _leave_unused(self, people: float) -> None:
        for last in range(len(self._model.yearly_limits)):
            self._lp.constraint(self._lp.NumConstraints() - 1 - last).SetUb(-people)

    def _suffice(self, staff: int) -> bool:
        self._staff.SetBounds(staff, staff)
        return self._solve()

    def _plan(self, crews: NDArray[np.float64]) -> CrewPlan:
        whole = np.ceil(crews - _WHOLE)
        return {self._model.trips[column]: int(whole[column]) for column in np.flatnonzero(whole)}

    def _crews(self) -> NDArray[np.float64]:
        response = linear_solver_pb2.MPSolutionResponse()
        self._lp.FillSolutionResponseProto(response)
        return np.array(response.variable_value[: len(self._model.trips)])

    def _solve(self) -> bool:
        for method in _METHODS:
            self._lp.SetSolverSpecificParametersAsString(method)
            status = self._lp.Solve()
            self._effort.count_programme(self._coefficients, self._lp.iterations())
            if status in (self._lp.OPTIMAL, self._lp.INFEASIBLE):
                return bool(status == self._lp.OPTIMAL)
        raise RelaxationError(f"GLOP ended with status {status}")


@functools.lru_cache(maxsize=16)
def _programme(terms: Terms) -> linear_solver_pb2.MPModelProto:
    model = trip_model(terms)
    programme = linear_solver_pb2.MPModelProto()
    for cost in model.costs:
        programme.variable.add(lower_bound=0, objective_coefficient=cost)
    for row in model.cover:
        programme.constraint.add(var_index=row, coefficient=row.values(), lower_bound=0)
    for row in model.on_site if terms.max_on_site is not None else ():
        programme.constraint.add(var_index=row, coefficient=row.values())
    for row in model.weekly_limits + model.yearly_limits:
        scale = abs(row[model.staff_column])
        coefficients = [value / scale for value in row.values()]
        programme.constraint.add(var_index=row, coefficient=coefficients, upper_bound=0)
    return programme
