"""Reads the terms of employment from messages that have been checked."""

import math

from sisopt.discounting import annuity_factor
from sisopt.units import WEEKS_PER_PLANNING_YEAR
from sisopt.v1 import case_pb2
from sisopt_scheduling.solver.problem import TICKS_PER_HOUR, Terms, TripKind, round_up

_DAYS_PER_WEEK = 7
_MONTHS_PER_YEAR = 12


def min_crews_of(workforce: case_pb2.Workforce) -> int:
    return workforce.min_crews if workforce.HasField("min_crews") else 1


def terms_of(workforce: case_pb2.Workforce, lifecycle: case_pb2.Lifecycle) -> Terms:
    """Equal terms come of messages that differ only in order, or in stating a default."""
    rules = workforce.rules
    annuity = annuity_factor(lifecycle.duration_hours, lifecycle.discount_rate)
    max_work_ticks = None
    if rules.HasField("max_average_weekly_hours"):
        yearly_hours = WEEKS_PER_PLANNING_YEAR * rules.max_average_weekly_hours
        max_work_ticks = math.floor(yearly_hours * TICKS_PER_HOUR * (1 + 1e-12))
    kinds = (
        _trip_kind(workforce, length, schedule)
        for length in workforce.trips
        for schedule in workforce.schedules
    )
    return Terms(
        kinds=tuple(sorted(kinds)),
        max_weeks_away=rules.max_time_away_weeks,
        vacation_weeks=rules.vacation_weeks,
        max_work_ticks=max_work_ticks,
        max_staff=rules.max_staff if rules.HasField("max_staff") else None,
        subsidiary_cost=(
            workforce.subsidiary_startup_cost + annuity * workforce.subsidiary_yearly_cost
        ),
        training_cost=workforce.training_cost,
        wage_cost=annuity * _MONTHS_PER_YEAR * workforce.monthly_wage,
        annuity=annuity,
    )


def _trip_kind(
    workforce: case_pb2.Workforce, length: case_pb2.TripLength, schedule: case_pb2.DailySchedule
) -> TripKind:
    rules = workforce.rules
    days = _DAYS_PER_WEEK * length.weeks
    min_rest = rules.min_rest_weeks if rules.HasField("min_rest_weeks") else 1
    cost_factor = length.cost_factor if length.HasField("cost_factor") else 1.0
    return TripKind(
        weeks=length.weeks,
        schedule=schedule.name,
        crew_size=schedule.crew_size,
        rest_weeks=max(min_rest, round_up(length.weeks * rules.rest_after_trip)),
        work_ticks=days * round_up(schedule.hours_per_day * TICKS_PER_HOUR),
        travel_cost=workforce.travel_cost,
        site_pay=days * schedule.daily_pay * cost_factor,
    )
