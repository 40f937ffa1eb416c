"""Checks a roster against the rules, week by week. It shares no code with the solver."""

import math
from collections import Counter
from fractions import Fraction

import pytest

from sisopt.v1 import scheduling_pb2

ANNUITY = sum(1.05**-year for year in range(15))
STAFFED = (scheduling_pb2.ROSTER_STATUS_OPTIMAL, scheduling_pb2.ROSTER_STATUS_WITHIN_GAP)


def check_roster(roster, workforce, demand):
    """For a life of 15 years at 5%. The year is as long as `demand`."""
    assert roster.status in STAFFED, roster.reason
    assert list(roster.crew_demand) == list(demand)
    assert roster.staff == len(roster.employees) == len({each.name for each in roster.employees})
    assert roster.staff <= (workforce.rules.max_staff or math.inf)
    for employee in roster.employees:
        _check_person(employee, workforce, len(demand))
    _check_cover(roster, workforce, demand)
    _check_cost(roster, workforce)


def _check_person(employee, workforce, year):
    rules = workforce.rules
    hours_per_day = {schedule.name: schedule.hours_per_day for schedule in workforce.schedules}
    # Three years end to end, so that the year's end needs no special case.
    away = Counter(
        trip.start_week + lap * year + week
        for trip in employee.trips
        for lap in range(3)
        for week in range(trip.weeks)
    )
    assert max(away.values()) == 1, "two trips at once"
    assert len(away) <= 3 * rules.max_time_away_weeks, "too long away"
    assert 1 <= employee.vacation_start_week <= year
    vacation = employee.vacation_start_week + year
    assert not any(away[vacation + week] for week in range(rules.vacation_weeks)), "no vacation"
    for trip in employee.trips:
        assert 1 <= trip.start_week <= year
        assert trip.weeks in {length.weeks for length in workforce.trips}
        rest = max(
            rules.min_rest_weeks if rules.HasField("min_rest_weeks") else 1,
            math.ceil(trip.weeks * Fraction(rules.rest_after_trip).limit_denominator(1000)),
        )
        assert not any(away[trip.start_week + trip.weeks + week] for week in range(rest)), "no rest"
    if rules.HasField("max_average_weekly_hours"):
        hours = sum(7 * trip.weeks * hours_per_day[trip.schedule] for trip in employee.trips)
        assert hours <= year * rules.max_average_weekly_hours + 1e-6, "too many hours"


def _check_cover(roster, workforce, demand):
    crew_size = {schedule.name: schedule.crew_size for schedule in workforce.schedules}
    travellers = Counter(
        (trip.start_week, trip.weeks, trip.schedule)
        for employee in roster.employees
        for trip in employee.trips
    )
    on_site = [0] * len(demand)
    for (start, weeks, schedule), people in travellers.items():
        assert people % crew_size[schedule] == 0, "part of a crew"
        for week in range(weeks):
            on_site[(start - 1 + week) % len(demand)] += people // crew_size[schedule]
    assert all(have >= need for have, need in zip(on_site, demand, strict=True)), "uncovered week"
    assert list(roster.crews_on_site) == on_site


def _check_cost(roster, workforce):
    pay = {schedule.name: schedule.daily_pay for schedule in workforce.schedules}
    factor = {length.weeks: length.cost_factor or 1 for length in workforce.trips}
    trips = sum(
        workforce.travel_cost + 7 * trip.weeks * pay[trip.schedule] * factor[trip.weeks]
        for employee in roster.employees
        for trip in employee.trips
    )
    yearly = workforce.subsidiary_yearly_cost + 12 * workforce.monthly_wage * roster.staff + trips
    start = workforce.subsidiary_startup_cost + workforce.training_cost * roster.staff
    assert roster.yearly_trip_cost == pytest.approx(trips)
    assert roster.cost == pytest.approx(start + ANNUITY * yearly)
    assert sum(part for _, part in roster.costs.ListFields()) == pytest.approx(roster.cost)
    assert roster.lower_bound <= roster.cost
    assert roster.gap * roster.cost == pytest.approx(roster.cost - roster.lower_bound, abs=1e-3)
    assert (roster.gap == 0) == (roster.status == scheduling_pb2.ROSTER_STATUS_OPTIMAL)
