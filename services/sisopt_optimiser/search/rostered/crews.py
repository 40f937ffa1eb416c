"""What is known of the workforce behind each crew demand: a bound, and perhaps a roster."""

import contextlib
from collections.abc import Iterator, Sequence

import numpy as np

from sisopt.model.case import Case
from sisopt.model.programme import Floats, Integers, Mask
from sisopt.model.workforce import CrewDemand, Roster, RosterStatus
from sisopt_optimiser.backends import Backends
from sisopt_optimiser.evaluation.rosters import beyond_planning
from sisopt_optimiser.search.rostered import crew_loads

_ORDINARY_CREW_WEEKS = 250
_RECORD = np.dtype(
    [
        ("least_cost", float),
        ("least_staff", float),
        ("cost", float),
        ("staff", float),
        ("solved", bool),
        ("optimal", bool),
    ]
)


class Crews:
    """Each distinct crew demand gets an id as it is met, which arrays of designs can hold."""

    def __init__(self, case: Case, backends: Backends) -> None:
        self._case = case
        self._backends = backends
        self.demands: list[CrewDemand] = []
        self.rosters: dict[CrewDemand, Roster] = {}
        self.reasons: dict[int, str] = {}
        """By demand id: why it has no roster, for those that have none."""
        self._by_demand: dict[CrewDemand, int] = {}
        self._by_load: dict[tuple[float, bytes], int] = {}
        self._records = np.zeros(0, dtype=_RECORD)
        self._prices = backends.price_parts(case)

    @property
    def load_count(self) -> int:
        return len(self._by_load)

    def demand_ids(self, test_hours: Floats | float, rows: Integers) -> Integers:
        """The id of the demand that each crew load makes at its test interval."""
        hours = np.broadcast_to(test_hours, len(rows)).tolist()
        packed = np.ascontiguousarray(rows).view(f"V{rows.itemsize * crew_loads.WIDTH}")
        keys = list(zip(hours, packed.ravel().tolist(), strict=True))
        new = {key: index for index, key in enumerate(keys) if key not in self._by_load}
        if new:
            plans = [[crew_loads.load_of(rows[i].tolist(), hours[i])] for i in new.values()]
            demands = self._backends.compute_demands(self._case, plans)
            self._register([each for each in dict.fromkeys(demands) if each not in self._by_demand])
            self._by_load.update(zip(new, map(self._by_demand.__getitem__, demands), strict=True))
        return np.array([self._by_load[key] for key in keys], dtype=np.int64)

    def floor(self, demand_ids: Integers) -> Floats:
        """Lower bounds on the WORKFORCE figures of these demands and of all larger ones.

        They are infinite if no roster exists.
        """
        return self._figures(
            self._records["least_cost"][demand_ids], self._records["least_staff"][demand_ids]
        )

    def least(self, demand_ids: Integers) -> Floats:
        """As `floor`, for these demands alone: a larger one's best roster may have less staff."""
        return np.where(
            self._records["optimal"][demand_ids], self.expected(demand_ids), self.floor(demand_ids)
        )

    def expected(self, demand_ids: Integers) -> Floats:
        """The WORKFORCE figures of the roster, infinite if none was found; until then, bounds."""
        return self._figures(self._records["cost"][demand_ids], self._records["staff"][demand_ids])

    def is_solved(self, demand_ids: Integers) -> Mask:
        return self._records["solved"][demand_ids]

    def effort(self, demand_ids: Integers) -> Floats:
        """The work of solving each demand's roster, where that of a small plant is 1."""
        crew_weeks = np.array([sum(self.demands[demand_id]) for demand_id in demand_ids])
        effort: Floats = np.maximum(1.0, crew_weeks / _ORDINARY_CREW_WEEKS)
        return effort

    def solve(self, demand_ids: Sequence[int], deadline: float | None) -> Iterator[None]:
        """Solve the demands' rosters, pausing after each. Raises TimeoutError at the deadline."""
        demands = [self.demands[demand_id] for demand_id in demand_ids]
        answers = self._backends.solve_rosters(
            self._case, demands, background=True, deadline=deadline
        )
        with contextlib.closing(answers):
            for index, roster in answers:
                self._record(demand_ids[index], roster)
                yield

    def _record(self, demand_id: int, roster: Roster) -> None:
        self.rosters[self.demands[demand_id]] = roster
        least_cost, least_staff = self._records[demand_id].item()[:2]
        least_cost = max(least_cost, roster.lower_bound)
        cost, staff = roster.cost, float(roster.staff)
        is_optimal = roster.status == RosterStatus.OPTIMAL
        if is_optimal:
            least_cost = cost
        elif roster.status != RosterStatus.WITHIN_GAP:
            self.reasons[demand_id] = roster.reason
            cost = staff = np.inf
            if roster.status == RosterStatus.INFEASIBLE:
                least_cost = least_staff = np.inf
        self._records[demand_id] = (least_cost, least_staff, cost, staff, True, is_optimal)

    def _register(self, demands: list[CrewDemand]) -> None:
        records = []
        for demand, bound in zip(
            demands, self._backends.bound_rosters(self._case, demands), strict=True
        ):
            demand_id = self._by_demand[demand] = len(self.demands)
            self.demands.append(demand)
            if bound.infeasible_reason:
                self.reasons[demand_id] = bound.infeasible_reason
                records.append((np.inf, np.inf, np.inf, np.inf, True, False))
            elif reason := beyond_planning(demand):
                self.reasons[demand_id] = reason
                records.append((bound.cost, bound.staff, np.inf, np.inf, True, False))
            else:
                records.append((bound.cost, bound.staff, bound.cost, bound.staff, False, False))
        self._records = np.concatenate([self._records, np.array(records, dtype=_RECORD)])

    def _figures(self, cost: Floats, staff: Floats) -> Floats:
        training = self._prices.procurement_per_employee * np.where(staff < np.inf, staff, 0)
        return np.array([cost, self._prices.employer_procurement + training, staff])
