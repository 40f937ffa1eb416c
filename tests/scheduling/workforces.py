"""Terms of employment and demands for the tests."""

from hypothesis import strategies as st

from sisopt.model.plant import Lifecycle
from sisopt.model.workforce import Workforce
from sisopt.v1 import case_pb2
from sisopt.wire.codec import read
from sisopt_scheduling import terms

LIFECYCLE = case_pb2.Lifecycle(duration_hours=15 * 8760, discount_rate=0.05)


def paper(lengths=(1, 2, 4, 6), min_crews=None, **rules):
    """The oil terminal's workforce."""
    factors = {1: 1, 2: 1.25, 4: 1.5, 6: 2}
    return case_pb2.Workforce(
        max_repair_time_hours=8,
        min_crews=min_crews,
        subsidiary_startup_cost=1_000_000,
        subsidiary_yearly_cost=200_000,
        training_cost=25_000,
        monthly_wage=1000,
        travel_cost=1000,
        schedules=[
            {"name": "8-hour", "hours_per_day": 8, "crew_size": 3, "daily_pay": 125},
            {"name": "12-hour", "hours_per_day": 12, "crew_size": 2, "daily_pay": 250},
        ],
        trips=[{"weeks": weeks, "cost_factor": factors[weeks]} for weeks in lengths],
        rules={"max_time_away_weeks": 26, "vacation_weeks": 4} | rules,
    )


def norwegian(**rules):
    return paper((1, 2), rest_after_trip=1 / 3, max_average_weekly_hours=36, **rules)


def tight(lengths, rest, size=1, **rules):
    """One daily schedule, and a fixed rest after every trip."""
    return case_pb2.Workforce(
        max_repair_time_hours=8,
        min_crews=0,
        subsidiary_startup_cost=0,
        subsidiary_yearly_cost=0,
        training_cost=5000,
        monthly_wage=4000,
        travel_cost=800,
        schedules=[{"name": "day", "hours_per_day": 12, "crew_size": size, "daily_pay": 200}],
        trips=[{"weeks": weeks} for weeks in lengths],
        rules={"max_time_away_weeks": 52, "min_rest_weeks": rest} | rules,
    )


def rotating(on_site, at_home, workforce=None, max_on_site=None):
    """The costs and schedules of `workforce`, on a fixed rotation in days."""
    workforce = workforce or tight([1], 1)
    workforce.ClearField("trips")
    workforce.ClearField("rules")
    workforce.rotation.on_site_days, workforce.rotation.at_home_days = on_site, at_home
    return with_beds(workforce, max_on_site)


def with_beds(workforce, max_on_site):
    if max_on_site:
        workforce.max_on_site = max_on_site
    return workforce


def peaks(base, crews, *weeks):
    return [crews if week in weeks else base for week in range(1, 53)]


@st.composite
def workforces(draw, year=52):
    def some(*values):
        return draw(st.sampled_from(values))

    shifts = st.sampled_from([(8, 3), (12, 2), (10.5, 2), (12, 1)])
    lengths = st.integers(1, min(8, year // 2))
    return case_pb2.Workforce(
        max_repair_time_hours=8,
        min_crews=0,
        subsidiary_startup_cost=some(1e6, 0),
        subsidiary_yearly_cost=some(2e5, 0),
        training_cost=some(25_000, 0),
        monthly_wage=some(1000, 8000, 0),
        travel_cost=some(1000, 20_000, 0),
        schedules=[
            {"name": f"{h}x{n}", "hours_per_day": h, "crew_size": n, "daily_pay": some(125, 250, 0)}
            for h, n in draw(st.lists(shifts, min_size=1, max_size=2, unique=True))
        ],
        trips=[
            {"weeks": weeks, "cost_factor": some(None, 0.8, 1.5)}
            for weeks in draw(st.lists(lengths, min_size=1, max_size=3, unique=True))
        ],
        rules={
            "max_time_away_weeks": some(year // 2, year // 3, year * 3 // 4, year),
            "vacation_weeks": some(4, 0, 1, year // 4),
            "min_rest_weeks": some(None, 0, 2),
            "rest_after_trip": some(0, 1 / 3, 1, 1.5),
            "max_average_weekly_hours": some(None, 36, 24),
        },
    )


def slow_problem():
    """Terms and a demand that take long enough for a worker to be caught in mid-solve."""
    workforce = paper(rest_after_trip=1, max_average_weekly_hours=30)
    workforce.trips.extend(case_pb2.TripLength(weeks=weeks) for weeks in (3, 5, 7))
    return workforce, [3 + week * week % 5 for week in range(52)]


def terms_of(workforce, lifecycle):
    return terms.terms_of(read(Workforce, workforce), read(Lifecycle, lifecycle))
