"""A lower bound on workforce cost for thousands of demands at once.

It is a Lagrangian bound. Put a price on each person's yearly limits and refund it for each person
employed: the weeks then part, and each is covered at the lowest weekly rate that the staff size
permits. Any prices give a true bound. The best of a fixed family is taken, at the best staff size.
"""

import functools
import itertools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog

from sisopt.wording import listed
from sisopt_scheduling.solver.beds import crowded_week
from sisopt_scheduling.solver.problem import Terms
from sisopt_scheduling.solver.rotation import staffings, why_no_beds
from sisopt_scheduling.solver.trip_model import solver_costs
from sisopt_scheduling.solver.yearly_limits import usable_kinds, why_unusable, yearly_limits

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

_PRICE_SAMPLES = 24
_ROUNDING = 1e-12
_CELLS_AT_ONCE = 1_000_000


class Bound(NamedTuple):
    cost: float = 0.0
    staff: int = 0
    infeasible_reason: str = ""


class _Prices(NamedTuple):
    people_per_crew_week: float
    """The fewest people that a year can need for each crew-week in it."""
    refund: Floats
    """[family]: the worth of one person's yearly limits."""
    crew_rate: Floats
    """[family, scarcity]: the lowest price of a crew for one week."""
    scarcity: Floats
    """[family, scarcity]: the price of a person in a week that could use more than there are."""


def quick_bounds(terms: Terms, demands: Integers) -> list[Bound]:
    """Bound each row of `demands`. A row's bound does not depend on the other rows."""
    if not len(demands):
        return []
    if terms.rotation:
        return [_rotation_bound(terms, row) for row in demands]
    if not usable_kinds(terms):
        unstaffable = Bound(infeasible_reason=_no_trip_reason(terms))
        return [unstaffable if row.any() else Bound(terms.subsidiary_cost) for row in demands]
    prices = _prices(terms)
    smallest_crew = min(kind.crew_size for kind in usable_kinds(terms))
    for_peak = smallest_crew * demands.max(axis=1)
    for_year = np.ceil(demands.sum(axis=1) * prices.people_per_crew_week * (1 - 1e-7))
    staff = np.maximum(for_peak, for_year.astype(np.int64))

    # The order of the weeks plays no part, and few demands differ in anything else.
    ordered = np.ascontiguousarray(np.sort(demands, axis=1))
    rows = ordered.view(f"V{ordered.strides[0]}").ravel()
    _, distinct, copies = np.unique(rows, return_index=True, return_inverse=True)
    step = max(1, _CELLS_AT_ONCE // (prices.scarcity.size * 8))
    chunks = [distinct[first : first + step] for first in range(0, len(distinct), step)]
    costs = np.concatenate([_least_cost(terms, ordered[chunk], staff[chunk]) for chunk in chunks])

    bounds = list(map(Bound, costs[copies].tolist(), staff.tolist()))
    if terms.max_staff is not None:
        for row in np.flatnonzero(staff > terms.max_staff):
            if for_peak[row] > terms.max_staff:
                need = f"week {demands[row].argmax() + 1} needs {for_peak[row]} people"
            else:
                need = (
                    f"the year's {demands[row].sum()} crew-weeks need at least {staff[row]} people "
                    "within the limits on time away, hours, rest and vacation"
                )
            bounds[row] = Bound(infeasible_reason=f"{need}; max_staff is {terms.max_staff}")
    if terms.max_on_site is not None:
        for row in np.flatnonzero(for_peak > terms.max_on_site):
            bounds[row] = Bound(infeasible_reason=crowded_week(terms, tuple(demands[row].tolist())))
    return bounds


def _rotation_bound(terms: Terms, demand: Integers) -> Bound:
    """The cost is exact."""
    if options := staffings(terms, int(demand.max())):
        return Bound(options[0].cost(terms), min(each.staff for each in options))
    return Bound(infeasible_reason=why_no_beds(terms, tuple(demand.tolist())))


def _no_trip_reason(terms: Terms) -> str:
    """Name the rule that stops each schedule's shortest trip: lifting any may be enough."""
    shortest = min(kind.weeks for kind in terms.kinds)
    schedules: dict[str, list[str]] = {}
    for kind in terms.kinds:
        if kind.weeks == shortest:
            schedules.setdefault(why_unusable(terms, kind), []).append(kind.schedule)
    causes = (
        f"on the {listed(names, conjunction='or')} schedule {why}"
        for why, names in schedules.items()
    )
    return f"no trip keeps to the rules: even a {shortest}-week trip {', and one '.join(causes)}"


def _least_cost(terms: Terms, ordered: Integers, least_staff: Integers) -> Floats:
    """Minimise over staff size by bisection: a maximum of linear functions is convex."""
    prices = _prices(terms)
    starts_level = np.ones(ordered.shape, dtype=bool)
    starts_level[:, 1:] = ordered[:, 1:] != ordered[:, :-1]
    row, column = np.nonzero(starts_level)
    weeks_at_level = np.diff(np.flatnonzero(starts_level), append=ordered.size)[:, None]
    crew_cost = ordered[row, column][:, None, None] * prices.crew_rate
    first_level = np.flatnonzero(column == 0)

    def cost_with(staff: Integers) -> Floats:
        weekly = (crew_cost - staff[row][:, None, None] * prices.scarcity).max(axis=2)
        yearly = np.add.reduceat(weekly * weeks_at_level, first_level)
        trips: Floats = (yearly - staff[:, None] * prices.refund).max(axis=1)
        return trips + staff * terms.person_cost

    # Past this size, each trip of each person could go to somebody else.
    largest_crew = max(kind.crew_size for kind in usable_kinds(terms))
    high = largest_crew * ordered.sum(axis=1)
    if terms.max_staff is not None:
        high = np.minimum(high, terms.max_staff)
    low, high = least_staff, np.maximum(high, least_staff)
    while (low < high).any():
        middle = (low + high) // 2
        falls = (cost_with(middle + 1) < cost_with(middle)) & (low < high)
        low, high = np.where(falls, middle + 1, low), np.where(falls, high, middle)
    return terms.subsidiary_cost + cost_with(low) * (1 - _ROUNDING)


@functools.lru_cache(maxsize=64)
def _prices(terms: Terms) -> _Prices:
    kinds = usable_kinds(terms)
    shares = np.array([np.array(each.uses) / each.total for each in yearly_limits(terms)])
    people_per_crew_week, family = _limit_prices(terms, shares)
    sizes = np.array(sorted({kind.crew_size for kind in kinds}))
    trip_costs = np.array([terms.trip_cost(kind) for kind in kinds]) + family @ shares
    per_week = trip_costs * [kind.crew_size / kind.weeks for kind in kinds]
    kind_sizes = np.array([kind.crew_size for kind in kinds])
    rates = np.stack([per_week[:, kind_sizes == size].min(axis=1) for size in sizes], axis=1)
    # Scarcity is worth trying only at the prices where two crew sizes cost the same.
    ties = [
        np.maximum(0, (rates[:, small] - rates[:, large]) / (sizes[large] - sizes[small]))
        for small, large in itertools.combinations(range(len(sizes)), 2)
    ]
    scarcity = np.stack([np.zeros(len(family)), *ties], axis=1)
    crew_rate = (rates[:, None, :] + scarcity[:, :, None] * sizes).min(axis=2)
    return _Prices(people_per_crew_week, family.sum(axis=1), crew_rate, scarcity)


def _limit_prices(terms: Terms, shares: Floats) -> tuple[float, Floats]:
    """Dual prices of covering one crew-week, from the leanest staff to a lavish one."""
    kinds = usable_kinds(terms)
    unit, _, costs = solver_costs(terms)
    crew_weeks = np.array([kind.weeks / kind.crew_size for kind in kinds])
    rows = np.vstack([shares, -crew_weeks])
    hardest_year = linprog(-crew_weeks, A_ub=shares, b_ub=np.ones(len(shares))).fun
    assert hardest_year, "one usable trip is a valid year, and a year has an end"
    leanest = -1 / hardest_year
    lavish = (shares / crew_weeks).max()
    family = [np.zeros(len(shares))]
    for step in np.linspace(0.01, 1, _PRICE_SAMPLES) ** 2:
        staff = leanest + step * max(0.0, lavish - leanest)
        result = linprog(costs, A_ub=rows, b_ub=[*[staff] * len(shares), -1.0])
        if result.success:
            family.append(np.maximum(0.0, -result.ineqlin.marginals[:-1]))
    return leanest, unit * np.unique(np.round(family, 9), axis=0)
