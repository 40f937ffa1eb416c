import dataclasses
import math
import random
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ortools.sat.python import cp_model

from benchmarks.per_employee import per_employee_model
from sisopt.v1 import scheduling_pb2
from sisopt_scheduling.records import problem_keys
from sisopt_scheduling.roster_tasks import solved_roster
from sisopt_scheduling.solver.bounds import quick_bounds
from sisopt_scheduling.solver.cpsat import plan_crews
from sisopt_scheduling.solver.effort import Effort
from sisopt_scheduling.solver.pattern_search import PatternSearch, people_for
from sisopt_scheduling.solver.problem import cost_of
from tests.scheduling.checker import ANNUITY, check_leaner_rotation, check_roster, shifted_year_cost
from tests.scheduling.workforces import (
    LIFECYCLE,
    norwegian,
    paper,
    peaks,
    terms_of,
    tight,
    workforces,
)

INFEASIBLE = scheduling_pb2.ROSTER_STATUS_INFEASIBLE
SUBSIDIARY = 1_000_000 + ANNUITY * 200_000
PERSON = 25_000 + ANNUITY * 12_000


def terms_for(workforce, year=52):
    terms = terms_of(workforce, LIFECYCLE)
    ticks = terms.max_work_ticks and terms.max_work_ticks * year // 52
    return dataclasses.replace(terms, year_weeks=year, max_work_ticks=ticks)


def roster_for(workforce, demand):
    return solved_roster(terms_for(workforce, len(demand)), tuple(demand))


def bound_for(workforce, demand):
    return quick_bounds(terms_for(workforce, len(demand)), np.array([demand]))[0]


@settings(max_examples=30, derandomize=True, deadline=None, database=None)
@given(workforces(), st.lists(st.integers(0, 5), min_size=52, max_size=52))
def test_any_rules_give_a_valid_roster_above_its_bounds(workforce, demand):
    roster = roster_for(workforce, demand)
    check_roster(roster, workforce, demand)
    check_leaner_rotation(roster, workforce)
    bound = bound_for(workforce, demand)
    assert bound.cost <= roster.cost * (1 + 1e-12)
    assert bound.staff <= roster.staff


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(workforces(year=8), st.lists(st.integers(0, 2), min_size=8, max_size=8), st.integers(3, 9))
def test_short_horizons_cost_what_a_per_employee_model_does(workforce, demand, max_staff):
    workforce.rules.max_staff = max_staff
    direct = cp_model.CpSolver()
    direct.parameters.num_workers = 1
    direct.parameters.linearization_level = 2
    status = direct.solve(per_employee_model(workforce, ANNUITY, demand, max_staff))
    roster = roster_for(workforce, demand)
    if status == cp_model.INFEASIBLE:
        assert roster.status == INFEASIBLE
        assert roster.reason
        return
    assert status == cp_model.OPTIMAL
    check_roster(roster, workforce, demand)
    assert roster.cost == pytest.approx(direct.objective_value, rel=1e-7)
    bound = bound_for(workforce, demand)
    assert not bound.infeasible_reason
    assert bound.cost <= roster.cost * (1 + 1e-12)


@pytest.mark.parametrize("workforce", [paper(), norwegian()], ids=["paper", "norwegian"])
@pytest.mark.parametrize(
    "demand",
    [peaks(1, 7, 1, 52), peaks(0, 3, 51, 52, 1, 2), peaks(3, 6, 12, 24, 52), peaks(30, 60, 16, 52)],
    ids=["new-year-peaks", "new-year-only", "tests", "large"],
)
def test_ordinary_demands_are_within_half_a_percent(workforce, demand):
    roster = roster_for(workforce, demand)
    check_roster(roster, workforce, demand)
    assert roster.gap <= 0.005
    assert roster_for(workforce, demand) == roster


@pytest.mark.parametrize(("crews", "most_staff"), [(34, 104), (300, 936)])
def test_no_roster_is_worse_than_one_year_shifted_week_by_week(crews, most_staff):
    """52 crews that each make 17 trips of 2 weeks fill 34 posts."""
    workforce = tight([2], 1, 2, max_time_away_weeks=36, vacation_weeks=1, max_staff=most_staff)
    roster = roster_for(workforce, [crews] * 52)
    check_roster(roster, workforce, [crews] * 52)
    assert roster.cost <= shifted_year_cost(workforce, [crews] * 52) * (1 + 1e-9)
    assert roster.gap <= 0.005


@pytest.mark.parametrize(
    ("workforce", "demand", "staff"),
    [
        # 9 · 3 · 52 seats, and a year holds 8 trips.
        (tight([1], 5, 3, max_time_away_weeks=26, vacation_weeks=4, max_staff=176), [9] * 52, 176),
        # A trip and its rest take five weeks, and five weeks with a peak need 6 · 30 crews.
        (tight([1], 4, 2, vacation_weeks=1), peaks(30, 60, 13, 26, 39, 52), 360),
        # 3-week trips leave a surplus crew in some week, while two more crews rest.
        (tight([3], 3, 2, max_time_away_weeks=26, vacation_weeks=1), [2] * 52, 10),
    ],
)
def test_tight_rules_take_the_people_that_counting_gives(workforce, demand, staff):
    roster = roster_for(workforce, demand)
    check_roster(roster, workforce, demand)
    assert (roster.staff, roster.gap) == (staff, 0)


@pytest.mark.parametrize("demand", [[1] * 8, [2] * 8, [2, 1] * 4, [2, 0, 1, 1] * 2])
@pytest.mark.parametrize(("lengths", "rest", "size"), [([3], 1, 1), ([1, 3], 1, 2), ([2, 3], 3, 1)])
def test_yearly_patterns_prove_what_a_per_employee_model_does(lengths, rest, size, demand):
    check_patterns_alone(
        tight(lengths, rest, size, max_time_away_weeks=5, vacation_weeks=2), demand
    )


@pytest.mark.parametrize("seed", [2, 4, 5, 11, 21, 22])
def test_whole_crews_and_rare_trips_cut_off_no_roster(seed):
    """These seeds are quick to settle."""
    rng, size, staff = random.Random(seed), 2 + seed % 2, 0
    # Only a staff that does not divide into crews is cut.
    while not (staff < 9 and staff % size):
        lengths, rest = rng.sample([1, 2, 3], 2), rng.randint(1, 3)
        rules = {"max_time_away_weeks": rng.randint(3, 5), "vacation_weeks": rng.randint(0, 4)}
        workforce = tight(lengths, rest, size, **rules)
        demand = rng.choice([[1] * 8, [rng.choice([0, 1, 1, 2]) for _ in range(8)]])
        staff = roster_for(workforce, demand).staff
    check_patterns_alone(workforce, demand)


def check_patterns_alone(workforce, demand):
    """Alone, since a later stage would hide a branch that was wrongly cut off."""
    terms, cheapest = terms_for(workforce, 8), math.inf
    search = PatternSearch(terms, tuple(demand), (), 0, Effort(math.inf))
    while search.can_beat(to_beat := cheapest * (1 - 1e-7)):
        if plan := search.plunge(to_beat):
            people = people_for(terms, plan, Effort(math.inf), random.Random(0))
            cheapest = min(cheapest, cost_of(terms, people))
    direct = cp_model.CpSolver()
    direct.parameters.num_workers = 1
    direct.parameters.linearization_level = 2
    assert direct.solve(per_employee_model(workforce, ANNUITY, demand, 10)) == cp_model.OPTIMAL
    assert (search.bound, cheapest) == pytest.approx([direct.objective_value] * 2, rel=1e-6)


@pytest.mark.parametrize(
    ("lengths", "rest", "size", "crews", "staff"),
    [
        # A year holds 20 weeks, so 312 take 16 people.
        ([1, 4], 6, 2, 3, 16),
        # 780 weeks at 21 a year take 38 people, of whom two are free in every week.
        ([1, 4], 5, 3, 5, 38),
    ],
)
def test_a_nearly_full_year_takes_nobody_extra(lengths, rest, size, crews, staff):
    workforce = tight(lengths, rest, size, max_time_away_weeks=36, vacation_weeks=4)
    roster = roster_for(workforce, [crews] * 52)
    check_roster(roster, workforce, [crews] * 52)
    assert roster.staff == staff
    assert roster.gap <= 0.005


def test_no_demand_costs_the_subsidiary_alone():
    roster = roster_for(paper(), [0] * 52)
    check_roster(roster, paper(), [0] * 52)
    assert (roster.staff, roster.cost) == (0, pytest.approx(SUBSIDIARY))


def test_a_lone_peak_takes_the_smallest_crews_for_one_week():
    roster = roster_for(paper(), peaks(0, 4, 20))
    assert roster.status == scheduling_pb2.ROSTER_STATUS_OPTIMAL
    assert roster.cost == pytest.approx(SUBSIDIARY + 8 * (PERSON + ANNUITY * (1000 + 7 * 250)))


def test_26_weeks_hold_only_six_4_week_trips():
    workforce = paper(lengths=[4])
    del workforce.schedules[0]
    # Two people a week are 104 weeks: 4 people's worth at 26 weeks, but 5 at 24.
    roster = roster_for(workforce, [1] * 52)
    check_roster(roster, workforce, [1] * 52)
    assert roster.staff == bound_for(workforce, [1] * 52).staff == 5


def test_load_is_even_where_a_peak_sets_the_staff():
    roster = roster_for(paper(lengths=[1]), peaks(1, 10, 30))
    away = [sum(trip.weeks for trip in person.trips) for person in roster.employees]
    assert max(away) - min(away) <= 1


@pytest.mark.parametrize(
    ("workforce", "demand", "reason"),
    [
        (paper(max_staff=10), peaks(1, 6, 12), "week 12 needs 12 people; max_staff is 10"),
        (paper(max_staff=10), [3] * 52, "156 crew-weeks need at least 12 people"),
        (paper([1], max_staff=10), peaks(0, 3, 52, 1), "weeks 1, 52 together need more than 10"),
        (
            paper([4, 6], max_time_away_weeks=3),
            [1] * 52,
            "4-week .* longer than max_time_away",
        ),
        (paper(max_average_weekly_hours=1), [1] * 52, "more hours than max_average_weekly_hours"),
        (
            paper([2], max_average_weekly_hours=3, max_staff=2),
            [1] * 52,
            "12-hour schedule holds more hours .* 8-hour schedule needs 3 people; max_staff is 2",
        ),
    ],
)
def test_infeasibility_is_explained(workforce, demand, reason):
    roster = roster_for(workforce, demand)
    assert roster.status == INFEASIBLE
    assert not roster.employees
    assert re.search(reason, roster.reason), roster.reason


def test_a_staff_beyond_the_limit_is_not_called_infeasible():
    roster = roster_for(paper(max_time_away_weeks=1), [200] * 52)
    assert roster.status == scheduling_pb2.ROSTER_STATUS_NOT_FOUND
    assert "20800 people" in roster.reason


def test_a_roster_too_large_to_send_says_so():
    workforce = paper(lengths=[1])
    for schedule in workforce.schedules:
        schedule.name += "油" * 190
    roster = roster_for(workforce, [60] * 52)
    assert roster.status == scheduling_pb2.ROSTER_STATUS_NOT_FOUND
    assert "do not fit in a reply" in roster.reason


def test_a_bound_does_not_depend_on_its_batch():
    demands = np.random.default_rng(1).integers(0, 7, (20, 52))
    together = quick_bounds(terms_for(paper()), demands)
    assert together == [bound_for(paper(), demand) for demand in demands]
    assert all(math.isfinite(bound.cost) for bound in together)


def _numbers(message):
    for field in message.DESCRIPTOR.fields:
        value = getattr(message, field.name)
        if isinstance(value, int | float):
            yield message, field.name
        elif not isinstance(value, str):
            for part in value if field.is_repeated else [value]:
                yield from _numbers(part)


def test_every_rule_and_cost_is_in_the_cache_key():
    workforce, lifecycle = paper(max_average_weekly_hours=40), type(LIFECYCLE)()
    lifecycle.CopyFrom(LIFECYCLE)
    keys = problem_keys(terms_of(workforce, lifecycle), [(1,) * 52, (2,) * 52])
    for message, name in [*_numbers(workforce), *_numbers(lifecycle)]:
        # These reach the key through the demand, but for `hourly_cost`, which has no roster.
        skipped = ("max_repair_time_hours", "min_crews", "crew_hours", "contract_crew_cost")
        if name not in (*skipped, "hourly_cost"):
            setattr(message, name, getattr(message, name) + 7)
            keys += problem_keys(terms_of(workforce, lifecycle), [(1,) * 52])
    assert len(set(keys)) == len(keys) > 25


def test_order_and_stated_defaults_are_not_in_the_cache_key():
    plain, restated = paper(), paper(lengths=(6, 4, 2, 1), min_rest_weeks=1)
    keys = [problem_keys(terms_of(each, LIFECYCLE), [(1,) * 52]) for each in (plain, restated)]
    assert keys[0] == keys[1]


@pytest.mark.parametrize(
    ("rules", "fault"),
    [
        ({"max_time_away_weeks": 10}, "too long away"),
        ({"vacation_weeks": 30}, "no vacation"),
        ({"min_rest_weeks": 5}, "no rest"),
        ({"max_average_weekly_hours": 10}, "too many hours"),
    ],
)
def test_the_checker_catches_a_broken_rule(rules, fault):
    with pytest.raises(AssertionError, match=fault):
        check_roster(roster_for(paper(), [3] * 52), paper(**rules), [3] * 52)


def test_one_crew_all_year_is_settled_without_yearly_patterns(monkeypatch):
    """Two crews would have to share 52 weeks evenly, and neither could take its vacation."""
    workforce = tight([1, 2], 1, 2, max_time_away_weeks=26, vacation_weeks=4)
    monkeypatch.delattr(PatternSearch, "plunge")
    roster = roster_for(workforce, [1] * 52)
    check_roster(roster, workforce, [1] * 52)
    assert (roster.staff, roster.gap) == (5, 0)


def test_a_vacation_that_fits_nowhere_is_ruled_out():
    """For any of four people to be at home six weeks, the other crew would have to stay six."""
    roster = roster_for(workforce := tight([4, 5], 2, 2, vacation_weeks=6), [1] * 52)
    check_roster(roster, workforce, [1] * 52)
    assert (roster.staff, roster.gap) == (5, 0)


@pytest.mark.parametrize("turn", range(4))
def test_the_crews_model_finds_the_only_weeks_that_a_vacation_fits(turn):
    """One person works one week in four, and is at home for the three after it."""
    terms = terms_for(tight([1], 1, vacation_weeks=3), 8)
    demand = tuple(int(week % 4 == turn) for week in range(8))
    (plan, staff), _ = plan_crews(terms, demand, (), range(1, 3), work=1, gap=0)
    assert (sorted(trip.start for trip in plan), staff) == ([turn, turn + 4], 1)


def test_a_demand_on_which_the_dual_simplex_cycles_gets_its_roster():
    workforce = tight([6], 3, 2, vacation_weeks=4)
    demand = [round(4 + 4 * math.sin(math.pi * week / 52) ** 2) for week in range(52)]
    roster = roster_for(workforce, demand)
    check_roster(roster, workforce, demand)
    assert roster.gap == 0
