"""Checks a design's calendar from the case's document and the manual, with none of the product."""

import math

import pytest

UNITS = {"h": 1, "weeks": 168, "years": 8760}


def hours_of(text):
    number, unit = text.split()
    return float(number) * UNITS[unit]


def visit_weeks(subsystem, weeks):
    """For each channel, the weeks from 0 in which it is tested."""
    period = round(subsystem["test_interval_hours"] / 168)
    assert period * 168 == subsystem["test_interval_hours"], "this checker takes whole weeks"
    assert 1 <= subsystem["start_week"] <= period
    channels = int(subsystem["architecture"].split("oo")[1])
    is_staggered = subsystem["policy"] == "staggered"
    shifts = [i * period // channels if is_staggered else 0 for i in range(channels)]
    return [
        [w for w in range(weeks) if (w - subsystem["start_week"] + 1 - shift) % period == 0]
        for shift in shifts
    ]


def work_by_week(plant, design, weeks):
    work = [0.0] * weeks
    for subsystem in design["subsystems"]:
        given, device = (
            plant["subsystems"][subsystem["name"]],
            plant["devices"][subsystem["device"]],
        )
        failures = sum(float(device[k].split()[0]) for k in ("dangerous_rate", "spurious_rate"))
        steady = 168 * failures * 1e-9 * hours_of(given["repair_effort"])
        for visits in visit_weeks(subsystem, weeks):
            # The cycle repeats, so the step from its last test to its first is a gap too.
            gaps = [b - a for a, b in zip(visits, [*visits[1:], visits[0] + weeks], strict=True)]
            assert max(gaps) * 168 <= subsystem["test_interval_hours"]
            assert subsystem["policy"] != "parallel" or visits[0] == 0
            for week in visits:
                work[week] += hours_of(given["test_effort"])
            strokes, effort = partial_tests(given, subsystem, visits)
            if plant["workforce"].get("min_crews", 1):
                work = [each + steady + effort * len(strokes) / weeks for each in work]
            else:
                for week in strokes:
                    work[week % weeks] += effort
    return work


def partial_tests(given, subsystem, visits):
    """The weeks of one channel's, and the hours of each."""
    if "effort" not in (partial := given.get("partial_test", {})):
        return [], 0
    step, period = hours_of(partial["interval"]) / 168, subsystem["test_interval_hours"] / 168
    later = range(round(step), round(period), round(step))
    return [week + each for week in visits for each in later], hours_of(partial["effort"])


def check_design(plant, design, roster):
    """`design` is JSON, and `roster` the message of its own crews' roster."""
    workforce, calendar = plant["workforce"], design["calendar"]
    weeks, hired = len(calendar["work_hours"]), calendar["contract_crews"]
    assert weeks % 52 == 0 and len(hired) == weeks
    work = work_by_week(plant, design, weeks)
    assert calendar["work_hours"] == pytest.approx(work)

    ((_, days),) = workforce["schedules"].items()
    people, trip_cost = [0] * 52, 0.0
    for trip in (trip for employee in roster.employees for trip in employee.trips):
        trip_cost += workforce["travel_cost"] + 7 * trip.weeks * days["daily_pay"]
        for week in range(trip.start_week - 1, trip.start_week - 1 + trip.weeks):
            people[week % 52] += 1
    assert "contract_crew_cost" in workforce or not any(hired)
    for week, hours in enumerate(work):
        own = people[week % 52] // days["crew_size"]
        assert own >= design["crew_demand"][week % 52] >= workforce.get("min_crews", 1)
        assert (own + hired[week]) * hours_of(workforce["crew_hours"]) >= hours - 1e-6
        on_site = people[week % 52] + hired[week] * days["crew_size"]
        assert on_site <= workforce.get("max_on_site", math.inf)

    years = round(hours_of(plant["lifecycle"]["duration"]) / 8760)
    annuity = sum((1 + plant["lifecycle"]["discount_rate"]) ** -year for year in range(years))
    hiring = workforce.get("contract_crew_cost", 0) * sum(hired) * 52 / weeks
    wages = 12 * workforce["monthly_wage"] * len(roster.employees)
    assert design["staff"] == len(roster.employees)
    assert design["costs"]["workforce"] == pytest.approx(annuity * (wages + trip_cost + hiring))
