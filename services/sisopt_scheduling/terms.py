"""The terms of employment in the form that the solver takes."""

import math

from sisopt.model.plant import Lifecycle
from sisopt.model.units import DAYS_PER_WEEK, MONTHS_PER_YEAR, WEEKS_PER_PLANNING_YEAR
from sisopt.model.workforce import DailySchedule, Rotation, TripLength, Workforce
from sisopt_scheduling.solver.problem import TICKS_PER_HOUR, Terms, TripKind, round_up


def terms_of(workforce: Workforce, lifecycle: Lifecycle) -> Terms:
    """Equal terms come of workforces that differ only in order."""
    rules = workforce.rules
    annuity = lifecycle.annuity
    max_work_ticks = None
    if rules.max_average_weekly_hours:
        yearly_hours = WEEKS_PER_PLANNING_YEAR * rules.max_average_weekly_hours
        max_work_ticks = math.floor(yearly_hours * TICKS_PER_HOUR * (1 + 1e-12))
    if rotation := workforce.rotation:
        kinds = [_stay(workforce, rotation, schedule) for schedule in workforce.schedules]
    else:
        kinds = [
            _trip_kind(workforce, length, schedule)
            for length in workforce.trips
            for schedule in workforce.schedules
        ]
    return Terms(
        kinds=tuple(sorted(kinds)),
        max_weeks_away=rules.max_time_away_weeks,
        vacation_weeks=rules.vacation_weeks,
        max_work_ticks=max_work_ticks,
        max_staff=rules.max_staff,
        subsidiary_cost=(
            workforce.subsidiary_startup_cost + annuity * workforce.subsidiary_yearly_cost
        ),
        training_cost=workforce.training_cost,
        wage_cost=annuity * MONTHS_PER_YEAR * workforce.monthly_wage,
        annuity=annuity,
        max_on_site=workforce.max_on_site,
        hired_crew_size=workforce.contract_crew_size,
        rotation=workforce.rotation,
    )


def _stay(workforce: Workforce, rotation: Rotation, schedule: DailySchedule) -> TripKind:
    """Its hours and money are exact. Its weeks are rounded up, and no roster reads them."""
    days = rotation.on_site_days
    return TripKind(
        weeks=math.ceil(days / DAYS_PER_WEEK),
        schedule=schedule.name,
        crew_size=schedule.crew_size,
        rest_weeks=math.ceil(rotation.at_home_days / DAYS_PER_WEEK),
        work_ticks=days * round_up(schedule.hours_per_day * TICKS_PER_HOUR),
        travel_cost=workforce.travel_cost,
        site_pay=days * schedule.daily_pay,
    )


def _trip_kind(workforce: Workforce, length: TripLength, schedule: DailySchedule) -> TripKind:
    rules = workforce.rules
    days = DAYS_PER_WEEK * length.weeks
    return TripKind(
        weeks=length.weeks,
        schedule=schedule.name,
        crew_size=schedule.crew_size,
        rest_weeks=max(rules.min_rest_weeks, round_up(length.weeks * rules.rest_after_trip)),
        work_ticks=days * round_up(schedule.hours_per_day * TICKS_PER_HOUR),
        travel_cost=workforce.travel_cost,
        site_pay=days * schedule.daily_pay * length.cost_factor,
    )
