"""Checks a roster against the rules, week by week. It shares no code with the solver."""

import math
from collections import Counter
from fractions import Fraction

import pytest

from sisopt.v1 import scheduling_pb2

ANNUITY = sum(1.05**-year for year in range(15))
STAFFED = (scheduling_pb2.ROSTER_STATUS_OPTIMAL, scheduling_pb2.ROSTER_STATUS_WITHIN_GAP)


def check_roster(roster, workforce, demand, hired=()):
    """For a life of 15 years at 5%. The year is as long as `demand`. `hired` crews take beds."""
    assert roster.status in STAFFED, roster.reason
    assert list(roster.crew_demand) == list(demand)
    assert roster.staff == len(roster.employees) == len({each.name for each in roster.employees})
    assert roster.staff <= (workforce.rules.max_staff or math.inf)
    if workforce.HasField("rotation"):
        _check_rotation(roster, workforce, demand, hired)
        return
    for employee in roster.employees:
        _check_person(employee, workforce, len(demand))
    _check_cover(roster, workforce, demand)
    _check_beds(roster, workforce, hired)
    _check_cost(roster, workforce)


def check_site(roster, calendar, workforce):
    """On every day of 30 years, own and hired crews do the work and have beds. Takes JSON."""
    size = {name: each["crew_size"] for name, each in workforce["schedules"].items()}
    plan, people, crews = roster.get("rotation"), Counter(), Counter()
    cycle = plan["on_site_days"] + plan["at_home_days"] if plan else 364
    for employee in roster["employees"]:
        if plan:
            stays = [(employee["start_day"] - 1, plan["on_site_days"], plan["schedule"])]
        else:
            trips = employee["trips"]
            stays = [(7 * t["start_week"] - 7, 7 * t["weeks"], t["schedule"]) for t in trips]
        for first, days, schedule in stays:
            for day in range(first, first + days):
                people[day % cycle] += 1
                crews[day % cycle] += Fraction(1, size[schedule])
    crew_hours = float(workforce["crew_hours"].removesuffix(" h"))
    for day in range(30 * 364):
        week = day // 7 % len(calendar["work_hours"])
        own, hired = crews[day % cycle], calendar["contract_crews"][week]
        assert own >= workforce["min_crews"], "too few own crews"
        assert crew_hours * (own + hired) >= calendar["work_hours"][week] - 1e-6, "work left undone"
        beds = people[day % cycle] + hired * min(size.values())
        assert beds <= workforce.get("max_on_site", math.inf), "too few beds"


def check_leaner_rotation(roster, workforce, hired=()):
    """The one that is named keeps the rules, and no rotation within them has fewer people."""
    rules, posts = workforce.rules, max(roster.crew_demand)
    room = _beds_left(workforce, max(hired, default=0))

    def staff_of(schedule, on_site, at_home):
        cycle = on_site + at_home
        crews = math.ceil(Fraction(posts * cycle, on_site))
        hours = 7 * schedule.hours_per_day * on_site / cycle
        keeps_rules = (
            at_home >= 7 * max(rules.vacation_weeks, _rest_after(on_site // 7, rules))
            and 52 * on_site <= rules.max_time_away_weeks * cycle
            and on_site <= 7 * rules.max_time_away_weeks
            and hours <= (rules.max_average_weekly_hours or 168) + 1e-6
            and crews * schedule.crew_size <= (rules.max_staff or math.inf)
            and math.ceil(Fraction(crews * on_site, cycle)) * schedule.crew_size <= room
        )
        return crews * schedule.crew_size if keeps_rules and posts else math.inf

    fewest = min(
        staff_of(schedule, 7 * length.weeks, at_home)
        for schedule in workforce.schedules
        for length in workforce.trips
        for at_home in range(1, 366)
    )
    assert roster.HasField("leaner_rotation") == (fewest < (roster.staff or math.inf))
    if roster.HasField("leaner_rotation"):
        plan = roster.leaner_rotation
        (schedule,) = (each for each in workforce.schedules if each.name == plan.schedule)
        assert plan.on_site_days in {7 * length.weeks for length in workforce.trips}
        assert plan.staff == fewest == staff_of(schedule, plan.on_site_days, plan.at_home_days)


def _check_rotation(roster, workforce, demand, hired):
    """Walk through the days of three years, and of a whole cycle."""
    plan, on_site = roster.rotation, workforce.rotation.on_site_days
    cycle = on_site + workforce.rotation.at_home_days
    assert (plan.on_site_days, plan.at_home_days) == (on_site, cycle - on_site)
    (schedule,) = (each for each in workforce.schedules if each.name == plan.schedule)
    crews = Counter((each.crew, each.first_day) for each in roster.employees)
    assert set(crews.values()) <= {schedule.crew_size}, "part of a crew"
    assert len({crew for crew, _ in crews}) == len(crews) == plan.crews
    assert all(1 <= first_day <= cycle for _, first_day in crews)
    present = [sum((day - first) % cycle < on_site for _, first in crews) for day in range(1, 1100)]
    assert min(present) >= max(demand) == plan.posts, "uncovered day"
    assert (len(crews) - 1) * on_site < max(demand) * cycle, "a crew to spare"
    assert plan.beds == schedule.crew_size * max(present)
    assert plan.beds <= _beds_left(workforce, max(hired, default=0)), "too few beds"
    assert list(roster.crews_on_site) == [min(present)] * 52
    assert list(roster.people_on_site) == [plan.beds] * 52
    assert plan.days_away_per_year == pytest.approx(365 * on_site / cycle)
    assert plan.average_weekly_hours * cycle == pytest.approx(7 * on_site * schedule.hours_per_day)
    stay = workforce.travel_cost + on_site * schedule.daily_pay
    _check_totals(roster, workforce, roster.staff * stay * 365 / cycle)
    assert (plan.staff, plan.cost) == (roster.staff, roster.cost)


def _beds_left(workforce, hired_crews):
    smallest = min(schedule.crew_size for schedule in workforce.schedules)
    return (workforce.max_on_site or math.inf) - smallest * hired_crews


def _check_beds(roster, workforce, hired):
    year = len(roster.crew_demand)
    people = Counter(
        (trip.start_week - 1 + week) % year
        for employee in roster.employees
        for trip in employee.trips
        for week in range(trip.weeks)
    )
    assert list(roster.people_on_site) == [people[week] for week in range(year)]
    for week, crews in enumerate(hired or [0] * year):
        assert people[week] <= _beds_left(workforce, crews), "too few beds"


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
        rest = _rest_after(trip.weeks, rules)
        assert not any(away[trip.start_week + trip.weeks + week] for week in range(rest)), "no rest"
    if rules.HasField("max_average_weekly_hours"):
        hours = sum(7 * trip.weeks * hours_per_day[trip.schedule] for trip in employee.trips)
        assert hours <= year * rules.max_average_weekly_hours + 1e-6, "too many hours"


def _rest_after(weeks, rules):
    return max(
        rules.min_rest_weeks if rules.HasField("min_rest_weeks") else 1,
        math.ceil(weeks * Fraction(rules.rest_after_trip).limit_denominator(1000)),
    )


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
    _check_totals(roster, workforce, trips)


def _cost_of(workforce, staff, trips):
    yearly = workforce.subsidiary_yearly_cost + 12 * workforce.monthly_wage * staff + trips
    return workforce.subsidiary_startup_cost + workforce.training_cost * staff + ANNUITY * yearly


def _check_totals(roster, workforce, trips):
    assert roster.yearly_trip_cost == pytest.approx(trips)
    assert roster.cost == pytest.approx(_cost_of(workforce, roster.staff, trips))
    assert sum(part for _, part in roster.costs.ListFields()) == pytest.approx(roster.cost)
    assert roster.lower_bound <= roster.cost
    assert roster.gap * roster.cost == pytest.approx(roster.cost - roster.lower_bound, abs=1e-3)
    assert (roster.gap == 0) == (roster.status == scheduling_pb2.ROSTER_STATUS_OPTIMAL)


def shifted_year_cost(workforce, demand):
    """52 crews work one crew's fullest year of equal trips, each a week after the one before."""
    rules, costs = workforce.rules, []
    for length in workforce.trips:
        for schedule in workforce.schedules:
            weeks, rest = length.weeks, _rest_after(length.weeks, rules)
            hours = 52 * (rules.max_average_weekly_hours or 168)
            for trips in range(1, 53):
                if (
                    trips * (weeks + rest) + max(0, rules.vacation_weeks - rest) <= 52
                    and trips * weeks <= rules.max_time_away_weeks
                    and trips * weeks * 7 * schedule.hours_per_day <= hours
                ):
                    staff = 52 * schedule.crew_size * math.ceil(max(demand) / (trips * weeks))
                    pay = 7 * weeks * schedule.daily_pay * (length.cost_factor or 1)
                    yearly = staff * trips * (workforce.travel_cost + pay)
                    costs.append(_cost_of(workforce, staff, yearly))
    return min(costs)
