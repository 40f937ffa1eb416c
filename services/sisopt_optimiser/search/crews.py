"""What is known of the workforce behind each crew demand: a bound, and perhaps a roster."""

import contextlib
from collections.abc import Iterator, Sequence

import numpy as np

from sisopt.case.limits import MAX_CREWS
from sisopt.v1 import case_pb2, costing_pb2, scheduling_pb2
from sisopt_optimiser.backends import Backends
from sisopt_optimiser.evaluation import Demand
from sisopt_optimiser.models import CaseModels
from sisopt_optimiser.search import footprints
from sisopt_optimiser.search.figures import Floats, Integers, Mask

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
    """Demands are numbered as they are met; a number is called a plan."""

    def __init__(self, case: case_pb2.Case, backends: Backends) -> None:
        self._case = case
        self._backends = backends
        self.demands: list[Demand] = []
        self.rosters: dict[Demand, scheduling_pb2.Roster] = {}
        self.reasons: dict[int, str] = {}
        """Why a plan has no roster, for those that have none."""
        self._by_demand: dict[Demand, int] = {}
        self._by_footprint: dict[tuple[float, bytes], int] = {}
        self._records = np.zeros(0, dtype=_RECORD)
        self._employer_procurement, self._procurement_per_person = self._procurement_prices()

    @property
    def footprint_count(self) -> int:
        return len(self._by_footprint)

    def plans(self, test_hours: Floats | float, rows: Integers) -> Integers:
        """The plan of each footprint at its test interval."""
        hours = np.broadcast_to(test_hours, len(rows)).tolist()
        packed = np.ascontiguousarray(rows).view(f"V{rows.itemsize * footprints.WIDTH}")
        keys = list(zip(hours, packed.ravel().tolist(), strict=True))
        new = {key: index for index, key in enumerate(keys) if key not in self._by_footprint}
        if new:
            stand_ins = [footprints.stand_in(rows[i].tolist(), hours[i]) for i in new.values()]
            demands = self._backends.compute_demands(self._case, stand_ins)
            self._register([each for each in dict.fromkeys(demands) if each not in self._by_demand])
            self._by_footprint.update(
                zip(new, map(self._by_demand.__getitem__, demands), strict=True)
            )
        return np.array([self._by_footprint[key] for key in keys], dtype=np.int64)

    def floor(self, plans: Integers) -> Floats:
        """Lower bounds on the WORKFORCE figures of these demands and of all larger ones.

        They are infinite if no roster exists.
        """
        return self._figures(
            self._records["least_cost"][plans], self._records["least_staff"][plans]
        )

    def least(self, plans: Integers) -> Floats:
        """As `floor`, for these demands alone: a larger one's best roster may have less staff."""
        return np.where(self._records["optimal"][plans], self.expected(plans), self.floor(plans))

    def expected(self, plans: Integers) -> Floats:
        """The WORKFORCE figures of the roster, infinite if none was found; until then, bounds."""
        return self._figures(self._records["cost"][plans], self._records["staff"][plans])

    def is_solved(self, plans: Integers) -> Mask:
        return self._records["solved"][plans]

    def effort(self, plans: Integers) -> Floats:
        """The work of solving each plan's roster, where that of a small plant is 1."""
        crew_weeks = np.array([sum(self.demands[plan]) for plan in plans])
        effort: Floats = np.maximum(1.0, crew_weeks / _ORDINARY_CREW_WEEKS)
        return effort

    def solve(self, plans: Sequence[int], deadline: float | None) -> Iterator[None]:
        """Solve the plans' rosters, pausing after each. Raises TimeoutError at the deadline."""
        demands = [self.demands[plan] for plan in plans]
        answers = self._backends.solve_rosters(
            self._case, demands, background=True, deadline=deadline
        )
        with contextlib.closing(answers):
            for index, roster in answers:
                self._record(plans[index], roster)
                yield

    def _record(self, plan: int, roster: scheduling_pb2.Roster) -> None:
        self.rosters[self.demands[plan]] = roster
        least_cost, least_staff = self._records[plan].item()[:2]
        least_cost = max(least_cost, roster.lower_bound)
        cost, staff = roster.cost, float(roster.staff)
        is_optimal = roster.status == scheduling_pb2.ROSTER_STATUS_OPTIMAL
        if is_optimal:
            least_cost = cost
        elif roster.status != scheduling_pb2.ROSTER_STATUS_WITHIN_GAP:
            self.reasons[plan] = roster.reason
            cost = staff = np.inf
            if roster.status == scheduling_pb2.ROSTER_STATUS_INFEASIBLE:
                least_cost = least_staff = np.inf
        self._records[plan] = (least_cost, least_staff, cost, staff, True, is_optimal)

    def _register(self, demands: list[Demand]) -> None:
        records = []
        for demand, bound in zip(
            demands, self._backends.bound_rosters(self._case, demands), strict=True
        ):
            plan = self._by_demand[demand] = len(self.demands)
            self.demands.append(demand)
            if bound.infeasible_reason:
                self.reasons[plan] = bound.infeasible_reason
                records.append((np.inf, np.inf, np.inf, np.inf, True, False))
            elif max(demand) > MAX_CREWS:
                self.reasons[plan] = (
                    f"{max(demand)} crews are needed at once; at most {MAX_CREWS} can be planned"
                )
                records.append((bound.cost, bound.staff, np.inf, np.inf, True, False))
            else:
                records.append((bound.cost, bound.staff, bound.cost, bound.staff, False, False))
        self._records = np.concatenate([self._records, np.array(records, dtype=_RECORD)])

    def _figures(self, cost: Floats, staff: Floats) -> Floats:
        training = self._procurement_per_person * np.where(staff < np.inf, staff, 0)
        return np.array([cost, self._employer_procurement + training, staff])

    def _procurement_prices(self) -> tuple[float, float]:
        case, basis = self._case, CaseModels(self._case).cost_basis()
        basis.plant.startup_cost = 0
        bare = [
            costing_pb2.DesignQuantities(
                overhaul_interval_hours=case.lifecycle.duration_hours,
                function_pfds=[0] * len(case.functions),
                staff=staff,
            )
            for staff in (0, 1)
        ]
        nobody, one = (
            each.costs.procurement for each in self._backends.price_designs(basis, [], bare)
        )
        return nobody, one - nobody
