"""Branch and price over yearly patterns, for rules that fit a year in few ways.

The crews-first model lets people swap lives at New Year; a pattern is one person's whole year. So
this bound is tighter, and its plans can be shared out. It branches on the staff, then on the
number of trips of each kind, then on the crews of single trips.
"""

import heapq
import itertools
import math
import random
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sisopt_scheduling.solver.best_years import Floats, Pattern, fullest_year
from sisopt_scheduling.solver.effort import Effort
from sisopt_scheduling.solver.pattern_programme import Optimum, PatternProgramme
from sisopt_scheduling.solver.problem import Beds, CrewDemand, CrewPlan, People, Terms
from sisopt_scheduling.solver.trip_model import solver_costs, trip_model
from sisopt_scheduling.solver.yearly_limits import usable_kinds

_WHOLE = 1e-5
_ROUNDING = 1e-10
_SOLVED_GAP = 1e-9
_JUMP = 0.0003
"""A branch that raises the cost by more than this share is compared with the other."""
_SMALL = 100
"""In costs of a person. In a cheaper roster, one person more is a wide gap."""
_FREE = (-math.inf, math.inf)

_Limits = dict[int, tuple[float, float]]


class _Node(NamedTuple):
    bound: float
    depth: int
    order: int
    limits: _Limits


class WholePlan(NamedTuple):
    crews: CrewPlan
    staff: int
    patterns: list[Pattern]
    """Years that cover it, if people may come in fractions."""


class PatternSearch:
    def __init__(
        self, terms: Terms, demand: CrewDemand, beds: Beds, bound: float, effort: Effort
    ) -> None:
        self._terms = terms
        self._trips = trip_model(terms).trips
        self._unit, self._person_cost, trip_costs = solver_costs(terms)
        costs = np.append(np.repeat(trip_costs, terms.year_weeks), self._person_cost)
        self._programme = PatternProgramme(terms, costs, _rows(terms), effort)
        self._rng = random.Random(0)
        self._order = itertools.count()
        year, kinds = terms.year_weeks, len(trip_costs)
        self._staff_row = 2 * year
        self._kind_rows = range(self._staff_row + 1, self._staff_row + 1 + kinds)
        self._trip_rows = range(self._kind_rows.stop, self._kind_rows.stop + len(self._trips))
        self._busy_rows = range(self._trip_rows.stop, self._trip_rows.stop + year)
        self._crew_step = math.gcd(*(kind.crew_size for kind in usable_kinds(terms)))
        # Past this size, each trip of each person could go to somebody else.
        everybody = sum(demand) * max(kind.crew_size for kind in usable_kinds(terms))
        self._most_staff = min(everybody, terms.max_staff or everybody)
        self._dearest = self._most_staff * (self._person_cost + year * max(trip_costs)) + 1
        limits: _Limits = {week: (crews, math.inf) for week, crews in enumerate(demand)}
        limits |= {year + week: (-math.inf, people) for week, people in enumerate(beds)}
        limits[self._staff_row] = (1, self._most_staff)
        self._programme.limit(limits)
        self._programme.add(_shifted_years(terms))
        self._open = [_Node(self._in_units(bound), 0, next(self._order), limits)]
        self._least_closed = math.inf

    @property
    def bound(self) -> float:
        """No roster costs less. Infinite if there is none."""
        least = min([self._least_closed, *(node.bound for node in self._open[:1])])
        if least >= self._dearest:
            return math.inf
        return self._terms.subsidiary_cost + self._unit * least * (1 - _ROUNDING)

    def can_beat(self, cost: float) -> bool:
        return bool(self._open) and self._open[0].bound < self._in_units(cost)

    def plunge(self, to_beat: float) -> WholePlan | None:
        """Follow the most promising open branch down to whole crews, unless it gets too dear."""
        cutoff = self._in_units(to_beat)
        node, optimum = self._solved(heapq.heappop(self._open), cutoff)
        while optimum and node.bound < cutoff:
            branches = self._branches(node, optimum)
            if not branches:
                self._least_closed = min(self._least_closed, node.bound)
                return None if optimum.is_short else self._whole_plan(optimum)
            cost, other = optimum.cost, branches[1]
            node, optimum = self._solved(branches[0], cutoff)
            if optimum and (node.bound >= cutoff or optimum.cost > cost * (1 + _JUMP)):
                other, second = self._solved(other, cutoff)
                if second and other.bound < cutoff and second.cost < optimum.cost:
                    node, optimum, other = other, second, node
            heapq.heappush(self._open, other)
        if optimum:
            heapq.heappush(self._open, node)
        else:
            self._least_closed = min(self._least_closed, node.bound)
        return None

    def _solved(self, node: _Node, cutoff: float) -> tuple[_Node, Optimum | None]:
        least, most = node.limits[self._staff_row]
        if self._person_cost:
            # A larger staff costs more than the cutoff, which then bounds it.
            most = min(most, cutoff / self._person_cost)
        self._programme.limit(node.limits | self._whole_crews(node))
        # Large rosters need no last digit, and the last digit takes longest.
        gap = _SOLVED_GAP if self._is_small(node) else _JUMP / 10
        optimum = self._programme.solve(node.bound, cutoff, max(least, most), gap)
        if optimum:
            node = node._replace(bound=max(node.bound, min(optimum.bound, cutoff)))
        return node, optimum

    def _whole_crews(self, node: _Node) -> _Limits:
        """People leave and rest in whole crews: of 7 in crews of 3, one is free in every week."""
        most = node.limits[self._staff_row][1]
        odd = most % self._crew_step if self._is_small(node) else 0
        return dict.fromkeys(self._busy_rows if odd else (), (-math.inf, most - odd))

    def _branches(self, node: _Node, optimum: Optimum) -> list[_Node]:
        """Two that split a count between them, the likelier first; or none."""
        if optimum.is_short:
            return []
        fractions = optimum.rows - np.floor(optimum.rows + _WHOLE)
        staff = math.floor(optimum.rows[self._staff_row] + _WHOLE)
        is_odd = self._is_small(node) and staff % self._crew_step
        is_open = staff < node.limits[self._staff_row][1]
        if is_odd and is_open and fractions[self._staff_row] <= _WHOLE:
            # `_whole_crews` needs a limit on the staff.
            return self._split(node, self._staff_row, staff)[::-1]
        for tier in self._tiers(node, optimum):
            if rows := [row for row in tier if fractions[row] > _WHOLE]:
                if tier.start in self._trip_rows and (idle := self._idle_kind(node, optimum)):
                    return self._split(node, idle, 0)[::-1]
                row = max(rows, key=lambda each: fractions[each] + 0.2 * self._rng.random())
                return self._split(node, row, math.floor(optimum.rows[row]))
        return []

    def _tiers(self, node: _Node, optimum: Optimum) -> Iterator[range]:
        """The rows to make whole, in turn.

        In a small roster, the few trips of a rare kind decide where the others fit. Left to the
        last, they fill every hole in fractions, and a dead end shows only deep in a branch.
        """
        yield range(self._staff_row, self._kind_rows.start)
        yield self._kind_rows
        if not self._is_small(node):
            yield self._trip_rows
            return
        year, totals = self._terms.year_weeks, np.rint(optimum.rows[self._kind_rows])
        for kind in np.argsort(totals, kind="stable").tolist():
            yield self._trip_rows[kind * year : (kind + 1) * year]

    def _idle_kind(self, node: _Node, optimum: Optimum) -> int | None:
        """The row of a kind that is allowed but unused. Else each branch would try it anew."""
        for row in self._kind_rows if self._is_small(node) else ():
            if optimum.rows[row] < _WHOLE and node.limits.get(row, _FREE)[1] > 0:
                return row
        return None

    def _split(self, node: _Node, row: int, count: int) -> list[_Node]:
        """The branch with more than `count` on this row, and the branch with the rest."""
        least, most = node.limits.get(row, _FREE)
        fewer = dict.fromkeys(self._alike(row, node.limits), (least, count))
        return [
            _Node(node.bound, node.depth + 1, next(self._order), node.limits | limits)
            for limits in ({row: (count + 1, most)}, fewer)
        ]

    def _is_small(self, node: _Node) -> bool:
        return node.bound < _SMALL * self._person_cost

    def _alike(self, row: int, limits: _Limits) -> list[int]:
        """The rows that this one becomes if the year is turned so that all limits stay the same.

        A roster with more on any of them can be turned to have more on this one. So the branch
        with fewer may have fewer on all, which spares a level demand 52 equal searches.
        """
        year, first = self._terms.year_weeks, self._trip_rows.start

        def turned(each: int, weeks: int) -> int:
            if self._staff_row <= each < first:
                return each
            week = (each if each < first else each - first) % year
            return each - week + (week + weeks) % year

        period = next(
            weeks
            for weeks in range(1, year + 1)
            if all(limits.get(turned(each, weeks)) == limit for each, limit in limits.items())
        )
        return [turned(row, weeks) for weeks in range(0, year, period)]

    def _whole_plan(self, optimum: Optimum) -> WholePlan:
        crews = np.rint(optimum.rows[self._trip_rows]).astype(int).tolist()
        plan = {trip: count for trip, count in zip(self._trips, crews, strict=True) if count}
        return WholePlan(plan, round(optimum.rows[self._staff_row]), list(optimum.people))

    def _in_units(self, cost: float) -> float:
        return min((cost - self._terms.subsidiary_cost) / self._unit, self._dearest)


def people_for(terms: Terms, plan: WholePlan, effort: Effort, rng: random.Random) -> People | None:
    """Fill the plan's seats with few people: keep the years that are whole, and solve again."""
    trips = trip_model(terms).trips
    seats = Counter(
        {
            i: plan.crews[trip] * trip.kind.crew_size
            for i, trip in enumerate(trips)
            if trip in plan.crews
        }
    )
    identity = np.eye(len(trips) + 1)
    programme = PatternProgramme(terms, identity[-1], identity, effort)
    programme.add(plan.patterns)
    people: People = []
    while seats:
        programme.limit({trip: (count, math.inf) for trip, count in seats.items()})
        # Any fractional answer within the staff will do.
        left = max(1, plan.staff - len(people))
        optimum = programme.solve(left - 0.5, math.inf, left + 1, _SOLVED_GAP)
        if optimum is None:
            return None
        counts = {p: math.floor(count + _WHOLE) for p, count in optimum.people.items()}
        if not any(counts.values()):
            shares = optimum.people
            counts = {max(shares, key=lambda p: shares[p] + 0.1 * rng.random()): 1}
        for pattern in Counter(counts).elements():
            if taken := [trip for trip in pattern if trip in seats]:
                people.append(sorted(trips[trip] for trip in taken))
                seats -= Counter(taken)
    return people


def _rows(terms: Terms) -> Floats:
    """Weekly crews and people, the staff, crews by kind and by trip, and weekly busy people."""
    model, year = trip_model(terms), terms.year_weeks
    crews = np.array([1 / trip.kind.crew_size for trip in model.trips] + [0])
    on_site = np.zeros((year, len(crews)))
    for week, row in enumerate(model.cover):
        on_site[week, list(row)] = 1
    # On a trip, or resting after one.
    busy = np.zeros_like(on_site)
    for column, (start, kind) in enumerate(model.trips):
        busy[terms.weeks_of(start, kind.weeks + kind.rest_weeks), column] = 1
    each_trip = np.diag(crews)[:-1]
    each_kind = each_trip.reshape(-1, year, len(crews)).sum(axis=1)
    return np.vstack([on_site * crews, on_site, crews == 0, each_kind, each_trip, busy])


def _shifted_years(terms: Terms) -> Iterator[Pattern]:
    """A start that is often the optimum: the fullest years of equal trips, from every week."""
    year, kinds = terms.year_weeks, usable_kinds(terms)
    starts = [fullest_year(terms, kind) for kind in kinds]
    fullest = sorted(
        range(len(kinds)), key=lambda k: -len(starts[k]) * kinds[k].weeks / kinds[k].crew_size
    )
    for k in fullest[:2]:
        for shift in range(year):
            yield tuple(sorted(k * year + (start + shift) % year for start in starts[k]))
