"""Solves one roster: crews first, then people, with ever more effort while the gap is wide.

Every limit counts work and every random choice is seeded, so a problem has one answer.
"""

import dataclasses
import itertools
import math
import operator
import random
from collections.abc import Iterable

import numpy as np

from sisopt_scheduling.solver.assignment import Assignment, deal
from sisopt_scheduling.solver.beds import beds_left, crowded_week, overlap_reason, people_on_site
from sisopt_scheduling.solver.best_years import can_price, fullest_year
from sisopt_scheduling.solver.effort import Effort
from sisopt_scheduling.solver.pattern_search import PatternSearch, WholePlan, people_for
from sisopt_scheduling.solver.problem import (
    MAX_PEOPLE,
    Beds,
    CrewDemand,
    CrewPlan,
    People,
    Solution,
    Status,
    Terms,
    Trip,
    cost_of,
    too_many_people,
)
from sisopt_scheduling.solver.relaxation import Relaxation
from sisopt_scheduling.solver.trip_model import trip_model
from sisopt_scheduling.solver.yearly_limits import usable_kinds

_OPTIMAL_GAP = 1e-8
_CLOSE_GAP = 0.0005
_GOOD_GAP = 0.004
"""Above this gap, CP-SAT is worth its time."""
_WIDE_GAP = 0.015
_ROUNDS = (
    (0.0, _CLOSE_GAP),
    (0.05, _CLOSE_GAP),
    (0.0, 0.001),
    (0.12, 0.002),
    (0.25, 0.002),
    (0.0, _GOOD_GAP),
    (0.5, _GOOD_GAP),
    (1.0, _GOOD_GAP),
    (2.0, _GOOD_GAP),
)
"""For each round of planning: the people's worth of slack, and the gap that makes it needless."""
_POLISH_WORK = 800_000
"""In units of `Effort`, as are the next three. Past this, a good gap is enough."""
_ROUNDING_WORK = 4_000_000
_SHORT_ROUNDING_WORK = 250_000
"""Where yearly patterns can take over."""
_PATTERN_WORK = 5_000_000
_FEW_KINDS = 6
_PATIENCE = 150
_FAILED_SUBSTITUTIONS = 2
_STAFF_REACH = 8
_CREW_WORK = 0.5
"""In CP-SAT's deterministic seconds, as are the next three."""
_GLANCE_WORK = 0.1
_PEOPLE_WORK = 1.0
_LAST_RESORT_WORK = 5.0
_TINY_MODEL = 600
"""In people × possible trips, as are the next two."""
_SMALL_MODEL = 2500
_LAST_RESORT_MODEL = 20_000


def solve(terms: Terms, demand: CrewDemand, hired_crews: CrewDemand = ()) -> Solution:
    """Return a valid roster with a true lower bound, or the reason why there is none."""
    if reason := crowded_week(terms, demand, hired_crews):
        return Solution(Status.INFEASIBLE, [], reason=reason)
    if not any(demand):
        return Solution(Status.OPTIMAL, [], terms.subsidiary_cost)
    if not usable_kinds(terms):
        return Solution(Status.INFEASIBLE, [], reason=_plain_reason(terms, demand))
    beds = beds_left(terms, hired_crews)
    solution = _Search(terms, demand, beds).run()
    if solution.status is Status.NOT_FOUND and terms.max_staff is not None:
        # Rosters above the cap can be stepping stones to one within it.
        free = _Search(dataclasses.replace(terms, max_staff=None), demand, beds).run()
        if 0 < len(free.people) <= terms.max_staff:
            return free
    return solution


def _plain_reason(terms: Terms, demand: CrewDemand) -> str:
    """Why there is no roster, if counting shows it."""
    # This brings SciPy, which would double a worker's start-up.
    from sisopt_scheduling.solver.bounds import quick_bounds

    return quick_bounds(terms, np.array([demand]))[0].infeasible_reason


def _is_tight(terms: Terms) -> bool:
    """With short rests, patterns seldom pay if there are many kinds of trip or hours to count."""
    kinds = usable_kinds(terms)
    is_simple = len(kinds) <= _FEW_KINDS and terms.max_work_ticks is None
    return (is_simple or any(kind.rest_weeks > 1 for kind in kinds)) and can_price(terms)


class _Search:
    def __init__(self, terms: Terms, demand: CrewDemand, beds: Beds) -> None:
        self._terms = terms
        self._demand = demand
        self._beds = beds
        self._rng = random.Random(0)
        self._is_tight = _is_tight(terms)
        self._effort = Effort(_SHORT_ROUNDING_WORK if self._is_tight else _ROUNDING_WORK)
        self._relaxation = Relaxation(terms, demand, beds, self._effort)
        self._staff = self._relaxation.best_staff()
        self._bound = self._relaxation.bound(self._staff)
        self._people: People = []
        self._cost = math.inf
        self._cheapest_plan = math.inf

    def run(self) -> Solution:
        if self._bound == math.inf:
            if reason := _plain_reason(self._terms, self._demand):
                return Solution(Status.INFEASIBLE, [], reason=reason)
            if reason := self._try_fewest_beds():
                return Solution(Status.INFEASIBLE, [], reason=reason)
            weeks = self._relaxation.overloaded_weeks(self._staff)
            return self._infeasible(_weeks_need(weeks))
        if self._staff > MAX_PEOPLE:
            return Solution(Status.NOT_FOUND, [], self._bound, too_many_people(self._staff))
        self._plan_by_rounding()
        if not self._people and (reason := self._try_fewest_beds()):
            return Solution(Status.INFEASIBLE, [], reason=reason)
        self._shift_a_year()
        enough = _CLOSE_GAP if self._effort.is_past() else _GOOD_GAP
        if self._is_tight and not self._within(enough):
            self._plan_tight_rules()
        # A tiny roster is quicker to settle person by person.
        elif not (self._people and self._size() <= _TINY_MODEL):
            self._plan_crews_exactly()
        if not self._people and self._bound < math.inf:
            self._share_out(self._relaxation.rounded_up(), self._staff)
        if not self._within(_OPTIMAL_GAP):
            self._plan_people_exactly()
        if not self._is_tight and can_price(self._terms) and not self._within(_WIDE_GAP):
            self._plunge(*self._pattern_search(), _GOOD_GAP, _PATTERN_WORK)
        return self._solution()

    def _solution(self) -> Solution:
        if self._people:
            assignment = Assignment(self._terms, self._people, len(self._people), self._rng)
            assignment.balance()
            self._offer(assignment.people())
            if self._within(_OPTIMAL_GAP):
                return Solution(Status.OPTIMAL, self._people, self._cost)
            return Solution(Status.WITHIN_GAP, self._people, self._bound)
        if self._bound == math.inf:
            return self._infeasible("the demand needs")
        limits = {"max_staff": self._terms.max_staff, "max_on_site": self._terms.max_on_site}
        reason = (
            "the solver reached its work limit without a roster, and without proof that none "
            f"exists; try a higher {' or '.join(key for key, most in limits.items() if most)}"
        )
        return Solution(Status.NOT_FOUND, [], self._bound, reason)

    def _infeasible(self, subject: str) -> Solution:
        most = self._terms.max_staff
        reason = (
            f"{subject} more than {most} people, with whole crews, trip lengths, rest, "
            f"vacations and yearly limits counted; max_staff is {most}"
        )
        return Solution(Status.INFEASIBLE, [], reason=reason)

    def _within(self, gap: float) -> bool:
        return self._cost * (1 - gap) <= self._bound

    def _size(self) -> int:
        return self._staff * len(trip_model(self._terms).trips)

    def _plan_by_rounding(self) -> None:
        """Re-plan the trips with more and more slack, so as not to have to hire."""
        for slack, gap in _ROUNDS:
            for staff in (self._staff, self._staff + 1, self._staff - 1):
                patient = self._effort.spent <= _POLISH_WORK
                if self._within(gap if patient else _GOOD_GAP) or self._effort.is_past():
                    return
                if self._relaxation.bound(staff) < self._cost * (1 - gap):
                    plan = self._relaxation.dive(
                        staff, slack, self._cost * (1 - gap / 2), self._rng
                    )
                    if plan:
                        self._share_out(plan, staff)

    def _shift_a_year(self) -> None:
        """Offer one crew's fullest year of equal trips, worked from every week by another crew."""
        terms, year = self._terms, self._terms.year_weeks
        for kind in usable_kinds(terms):
            starts = fullest_year(terms, kind)
            copies = kind.crew_size * math.ceil(max(self._demand) / (len(starts) * kind.weeks))
            each = terms.person_cost + len(starts) * terms.trip_cost(kind)
            cost = terms.subsidiary_cost + year * copies * each
            if cost < self._cost * (1 - _OPTIMAL_GAP) and year * copies <= MAX_PEOPLE:
                shifts = [[(start + shift) % year for start in starts] for shift in range(year)]
                self._offer([[Trip(week, kind) for week in sorted(s)] for s in shifts] * copies)

    def _plan_tight_rules(self) -> None:
        # Counting person by person often settles a tiny roster at once, where branching cannot.
        if self._people and self._size() <= _TINY_MODEL and not self._within(_WIDE_GAP):
            self._solve_by_person(_GLANCE_WORK)
        # Where whole crews cannot fit the year, CP-SAT shows it far sooner than branching does.
        # That is seldom what holds a large roster back.
        if is_small := self._size() <= _SMALL_MODEL:
            self._plan_crews_exactly()
        if self._within(_CLOSE_GAP):
            return
        search, effort = self._pattern_search()
        self._plunge(search, effort, _CLOSE_GAP, _POLISH_WORK)
        if not is_small:
            self._plan_crews_exactly()
        self._plunge(search, effort, _GOOD_GAP, _PATTERN_WORK)

    def _pattern_search(self) -> tuple[PatternSearch, Effort]:
        effort = Effort(_PATTERN_WORK)
        return PatternSearch(self._terms, self._demand, self._beds, self._bound, effort), effort

    def _plunge(self, search: PatternSearch, effort: Effort, gap: float, work: float) -> None:
        while effort.spent <= work and not self._within(gap):
            to_beat = self._cost * (1 - gap / 2)
            if not search.can_beat(to_beat):
                break
            if plan := search.plunge(to_beat):
                self._share_out_patterns(plan, effort)
            self._bound = max(self._bound, min(search.bound, self._cost))

    def _share_out_patterns(self, plan: WholePlan, effort: Effort) -> None:
        # A plan in hand is worth finishing, even past the limit.
        own = Effort(_PATTERN_WORK / 4)
        if people := people_for(self._terms, plan, own, self._rng):
            self._offer(people)
            if len(people) > plan.staff:
                people = sorted(people, key=len, reverse=True)
                assignment = Assignment(self._terms, people, plan.staff, self._rng)
                swaps = Effort(_POLISH_WORK / 8)
                if assignment.repair(10 * (_PATIENCE + plan.staff), swaps):
                    self._offer(assignment.people())
                own.spent += swaps.spent
        effort.spent += own.spent

    def _try_fewest_beds(self) -> str:
        """Share out a plan that keeps to the beds, or say why there is none."""
        if not self._beds:
            return ""
        from sisopt_scheduling.solver import cpsat

        plan, is_proven = cpsat.plan_fewest_beds(
            self._terms, self._demand, self._beds, _LAST_RESORT_WORK
        )
        if plan is None:
            return ""
        seats = [trip for trip, crews in plan.items() for _ in range(crews * trip.kind.crew_size)]
        if not self._has_beds(seats):
            return overlap_reason(self._terms, self._beds, seats) if is_proven else ""
        if self._bound < math.inf:
            self._share_out(plan, self._staff)
        return ""

    def _has_beds(self, seats: Iterable[Trip]) -> bool:
        return not self._beds or all(
            map(operator.le, people_on_site(self._terms, seats), self._beds)
        )

    def _plan_crews_exactly(self) -> None:
        if self._within(_GOOD_GAP) or self._cheapest_plan * (1 - _GOOD_GAP / 2) <= self._bound:
            return
        # CP-SAT takes a second to import, and most workers never need it.
        from sisopt_scheduling.solver import cpsat

        staff = self._promising_staff()
        found, bound = cpsat.plan_crews(
            self._terms, self._demand, self._beds, staff, _CREW_WORK, _CLOSE_GAP
        )
        if found:
            self._share_out(*found)
        self._raise_bound(bound, staff)

    def _plan_people_exactly(self) -> None:
        if not self._people:
            largest, work = _LAST_RESORT_MODEL, _LAST_RESORT_WORK
        elif self._within(_WIDE_GAP):
            largest, work = _TINY_MODEL, _PEOPLE_WORK
        else:
            largest, work = _SMALL_MODEL, _PEOPLE_WORK
        if self._size() <= largest:
            self._solve_by_person(work)

    def _solve_by_person(self, work: float) -> None:
        from sisopt_scheduling.solver import cpsat

        staff = self._promising_staff()
        people, bound = cpsat.plan_people(
            self._terms, self._demand, self._beds, staff, self._people, work
        )
        if people:
            self._offer(people)
        self._raise_bound(bound, staff)

    def _promising_staff(self) -> range:
        """The staff sizes, around the best, that could beat the roster in hand."""

        to_beat = self._cost * (1 - _OPTIMAL_GAP / 2)

        def reach(step: int) -> int:
            sizes = range(self._staff + step, self._staff + step * _STAFF_REACH, step)
            better = itertools.takewhile(lambda n: self._relaxation.bound(n) < to_beat, sizes)
            return self._staff + step * len(list(better))

        return range(reach(-1), reach(+1) + 1)

    def _raise_bound(self, bound: float, staff: range) -> None:
        """Take a bound for some staff sizes. By convexity, their neighbours bound all the rest."""
        outside = min(self._relaxation.bound(staff.start - 1), self._relaxation.bound(staff.stop))
        self._bound = max(self._bound, min(bound, outside))

    def _share_out(self, plan: CrewPlan, staff: int) -> None:
        terms = self._terms
        trips = sum(terms.trip_cost(t.kind) * t.kind.crew_size * n for t, n in plan.items())
        cost = terms.subsidiary_cost + terms.person_cost * staff + trips
        self._cheapest_plan = min(self._cheapest_plan, cost)
        if cost >= self._cost * (1 - _OPTIMAL_GAP):
            return
        assignment = deal(terms, plan, staff, self._rng)
        patience = _PATIENCE + 2 * staff
        if not assignment.repair(patience, self._effort):
            assignment, cost = self._with_substitutes(assignment, cost, patience)
            while fault := assignment.total_fault():
                # A newcomer takes over at most a year's weeks, and a stand-in's week counts twice.
                newcomers = math.ceil(fault / (2 * terms.max_weeks_away))
                cost += newcomers * terms.person_cost
                staff += newcomers
                if self._people and cost >= self._cost:
                    return
                if self._effort.is_past(2) or staff > (terms.max_staff or MAX_PEOPLE):
                    assignment.hire_enough()
                else:
                    assignment.hire(newcomers)
                    assignment.repair(patience, self._effort)
        self._offer(assignment.people())

    def _with_substitutes(
        self, best: Assignment, cost: float, patience: int
    ) -> tuple[Assignment, float]:
        """Re-plan single trips for as long as that brings the assignment nearer to the rules."""
        trial, trial_cost, failures = best.copy(), cost, 0
        while (
            best.total_fault() and failures < _FAILED_SUBSTITUTIONS and not self._effort.is_past()
        ):
            extra = trial.substitute_a_trip(min(self._cost - trial_cost, self._terms.person_cost))
            if extra is None:
                break
            trial_cost += extra
            trial.repair(patience, self._effort)
            failures += 1
            if trial.total_fault() < best.total_fault():
                best, cost, failures = trial.copy(), trial_cost, 0
        return best, cost

    def _offer(self, people: People) -> None:
        cost = cost_of(self._terms, people)
        is_allowed = len(people) <= (self._terms.max_staff or len(people))
        if cost <= self._cost and is_allowed and self._has_beds(itertools.chain(*people)):
            self._people, self._cost = people, cost


def _weeks_need(weeks: list[int]) -> str:
    if len(weeks) == 1:
        return f"week {weeks[0] + 1} needs"
    runs = [
        [week + 1 for _, week in run] for _, run in itertools.groupby(enumerate(weeks), _offset)
    ]
    names = (f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return f"weeks {', '.join(names)} together need"


def _offset(position_and_week: tuple[int, int]) -> int:
    return position_and_week[1] - position_and_week[0]
