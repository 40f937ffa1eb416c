"""The roster as Redutskiy, Balycheva and Dybdahl (2022) pose it: one variable a person and trip.

It shares no code with the solver. Tests take it as the truth on short horizons, and the roster
benchmark as the speed to beat.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

from ortools.sat.python import cp_model

from sisopt.v1 import case_pb2


def per_employee_model(
    workforce: case_pb2.Workforce, annuity: float, demand: Sequence[int], people: int
) -> cp_model.CpModel:
    """Minimise the workforce's present cost, with up to `people` on the staff."""
    weeks = range(len(demand))
    model = cp_model.CpModel()
    trips = [(s, t, start) for s in workforce.schedules for t in workforce.trips for start in weeks]
    employed = [model.new_bool_var("") for _ in range(people)]
    takes = [[model.new_bool_var("") for _ in trips] for _ in employed]
    crews = [model.new_int_var(0, max(demand), "") for _ in trips]
    for index, (schedule, _, _) in enumerate(trips):
        model.add(sum(person[index] for person in takes) == schedule.crew_size * crews[index])
    for week in weeks:
        present = [(week - start) % len(weeks) < trip.weeks for _, trip, start in trips]
        model.add(cp_model.LinearExpr.weighted_sum(crews, present) >= demand[week])
    for person, on_staff in zip(takes, employed, strict=True):
        _add_rules(model, workforce.rules, len(weeks), trips, person, on_staff)
    for earlier in range(people - 1):
        model.add(employed[earlier] >= employed[earlier + 1])

    crew_costs = [
        s.crew_size * (workforce.travel_cost + 7 * t.weeks * s.daily_pay * (t.cost_factor or 1))
        for s, t, _ in trips
    ]
    model.minimize(
        workforce.subsidiary_startup_cost
        + annuity * workforce.subsidiary_yearly_cost
        + (workforce.training_cost + annuity * 12 * workforce.monthly_wage) * sum(employed)
        + cp_model.LinearExpr.weighted_sum(crews, [annuity * cost for cost in crew_costs])
    )
    return model


def _add_rules(
    model: cp_model.CpModel,
    rules: case_pb2.WorkRules,
    year: int,
    trips: list[tuple[case_pb2.DailySchedule, case_pb2.TripLength, int]],
    takes: list[cp_model.IntVar],
    employed: cp_model.IntVar,
) -> None:
    def total(weights: list[int]) -> cp_model.LinearExpr:
        return cp_model.LinearExpr.weighted_sum(takes, weights)

    min_rest = rules.min_rest_weeks if rules.HasField("min_rest_weeks") else 1
    rest_share = Fraction(rules.rest_after_trip).limit_denominator(1000)
    spans = [t.weeks + max(min_rest, math.ceil(t.weeks * rest_share)) for _, t, _ in trips]
    vacation = [model.new_bool_var("") for _ in range(year)]
    model.add_exactly_one(vacation)
    for week in range(year):
        since = [(week - start) % year for _, _, start in trips]
        # A trip and its rest that outlast the year count twice: they meet next year's trip.
        busy = [len(range(ago, span, year)) for ago, span in zip(since, spans, strict=True)]
        model.add(total(busy) <= employed)
        away = [int(ago < t.weeks) for ago, (_, t, _) in zip(since, trips, strict=True)]
        on_vacation = sum(vacation[(week - ago) % year] for ago in range(rules.vacation_weeks))
        model.add(total(away) + on_vacation <= 1)
    model.add(total([t.weeks for _, t, _ in trips]) <= rules.max_time_away_weeks * employed)
    if rules.HasField("max_average_weekly_hours"):
        minutes = [round(7 * t.weeks * s.hours_per_day * 60) for s, t, _ in trips]
        model.add(total(minutes) <= round(year * rules.max_average_weekly_hours * 60) * employed)
