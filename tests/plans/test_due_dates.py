"""Dates checked by counting days between them, with no use of the planner's own periods."""

import itertools
import random
from collections import defaultdict

import pytest

from sisopt.model.calendar import Calendar
from sisopt.model.due_dates import Activity, DueDates
from sisopt.model.results import DesignResult, SubsystemResult
from sisopt.wire.cases import read_case
from tests.evaluation.cases import PLANT, loaded
from tests.evaluation.test_loops import LOOPS

INTERVALS = [168, 240, 730, 2016, 2190, 2920, 4380, 5000, 8736, 8760, 13_140, 35_040, 87_600]


@pytest.fixture(scope="module")
def message(tmp_path_factory):
    return loaded(tmp_path_factory.mktemp("plant"), PLANT)


def dates_of(message, calendar=None):
    case = read_case(message)
    design = case.designs[0]
    subsystems = tuple(SubsystemResult(choice, None) for choice in design.choices)
    result = DesignResult("d", design.overhaul_interval_hours, subsystems, (), 0, calendar=calendar)
    return DueDates(case, result)


def varied(message, crews, sensor, valve, partial_hours=672):
    case = type(message)()
    case.CopyFrom(message)
    if crews == "none":
        case.ClearField("workforce")
    if crews == "calendar":
        case.workforce.crew_hours = 60
    case.subsystems[1].partial_test.interval_hours = partial_hours
    for choice, changes in zip(case.designs[0].subsystems, (sensor, valve), strict=True):
        choice.MergeFrom(type(choice)(**changes))
    return case


def random_choice(rng):
    hours, policy = rng.choice(INTERVALS), rng.randint(1, 3)
    week = 1 if policy == 1 else rng.randint(1, max(1, hours // 170))
    architecture = {"required": 1, "channels": rng.randint(1, 6)}
    return {
        "test_interval_hours": hours,
        "policy": policy,
        "start_week": week,
        "architecture": architecture,
    }


@pytest.mark.parametrize("seed", range(120))
def test_no_gap_is_longer_than_its_interval(message, seed):
    rng = random.Random(seed)
    partial_hours = rng.choice([24, 100, 672, 730, 2190, 4380])
    crews = rng.choice(["none", "roster", "calendar"])
    case = varied(message, crews, random_choice(rng), random_choice(rng), partial_hours)
    if seed % 4 == 0:
        case.designs[0].test_interval_hours = rng.choice(INTERVALS)
        for choice, field in itertools.product(
            case.designs[0].subsystems, ("start_week", "test_interval_hours")
        ):
            choice.ClearField(field)
    dates = dates_of(case)
    days = 2 * dates.cycle_days
    proof, either = defaultdict(list), defaultdict(list)
    for test in dates.tests(days):
        either[test.choice.name, test.channel].append(test.day)
        if test.activity is Activity.PROOF_TEST:
            proof[test.choice.name, test.channel].append(test.day)
    assert dates.count(days) == sum(map(len, either.values()))
    for choice in dates.result.design.choices:
        hours = choice.test_interval_hours
        for key in ((choice.name, n + 1) for n in range(choice.architecture.channels)):
            assert proof[key][0] < dates.cycle_days
            assert 24 * max(gaps([-1, *proof[key], days])) <= hours
            # At most a week is given away to whole weeks, or 4% to a shared stop.
            assert 24 * min(gaps(proof[key])) > min(hours - 168, 0.96 * hours)
            assert min(gaps(either[key])) > 0
            if choice.name == "valve":
                assert 24 * max(gaps([-1, *either[key], days])) <= partial_hours


def gaps(days):
    return [later - earlier for earlier, later in itertools.pairwise(days)]


def proof_days(dates, name, days):
    tests = (each for each in dates.tests(days) if each.activity is Activity.PROOF_TEST)
    return [(each.day, each.channel) for each in tests if each.choice.name == name]


def test_staggered_channels_are_evenly_spread_from_the_start_week(message):
    dates = dates_of(varied(message, "none", {"start_week": 20}, {}))
    # 26 weeks are 182 days: day 133, and 60 and 121 days later, which wrap around.
    assert proof_days(dates, "sensor", 182) == [(11, 2), (72, 3), (133, 1)]


def test_tests_that_share_a_stop_stay_on_one_day(message):
    four_months, year = ({"policy": 1, "test_interval_hours": hours} for hours in (2920, 8760))
    dates = dates_of(varied(message, "none", four_months, year))
    often, yearly = ({day for day, _ in proof_days(dates, n, 3640)} for n in ("sensor", "valve"))
    assert len(yearly) == 11
    assert yearly < often


def test_subsystems_that_vote_together_stay_on_one_day(tmp_path):
    case = loaded(tmp_path, LOOPS)
    for choice, hours in zip(case.designs[0].subsystems, (2920, 8760), strict=False):
        choice.MergeFrom(type(choice)(policy=2, test_interval_hours=hours))
    dates = dates_of(case)
    assert set(proof_days(dates, "switch", 3640)) < set(proof_days(dates, "radar", 3640))


def test_the_papers_calendar_has_its_tests_in_the_weeks_that_are_staffed(message):
    dates = dates_of(message)
    for choice in dates.result.design.choices:
        weeks = sorted({day // 7 + 1 for day, _ in proof_days(dates, choice.name, 364)})
        assert weeks == choice.schedule.proof_test_weeks(52)
    assert proof_days(dates, "valve", 364) == [(175, 1), (175, 2), (357, 1), (357, 2)]


def test_the_cycle_is_the_calendars_and_holds_the_rarest_test(message):
    calendar = Calendar((1, 1), (0.0,) * 104, (0,) * 104)
    assert dates_of(varied(message, "calendar", {}, {}), calendar).cycle_days == 728
    case = varied(message, "none", {"test_interval_hours": 87_600}, {})
    case.lifecycle.duration_hours = 8760
    assert dates_of(case).cycle_days == 3640


def test_several_partial_tests_a_day_are_named_and_not_dated(message):
    dates = dates_of(varied(message, "none", {}, {}, partial_hours=8))
    assert dates.undated == ["valve"]
    assert {each.activity for each in dates.tests(364)} == {Activity.PROOF_TEST}
