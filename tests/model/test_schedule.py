"""The weeks of tests, and the plant's stops, against counting by hand and by brute force."""

import math
import random

import pytest

from sisopt.model.schedule import Policy, ProofTestSchedule, extra_stops_per_hour, planned_weeks


def test_the_paper_s_calendar_follows_the_policy():
    # Three channels in 26 weeks: at 4⅓, 13 and 21⅔ weeks.
    staggered = ProofTestSchedule(Policy.STAGGERED, 3, 4368)
    assert staggered.proof_test_weeks(52) == [5, 13, 22, 31, 39, 48]
    sequential = ProofTestSchedule(Policy.SEQUENTIAL, 2, 4368)
    assert sequential.proof_test_weeks(52) == [26, 52]
    strokes = [4, 8, 12, 16, 20, 24, 30, 34, 38, 42, 46, 50]
    assert sequential.partial_test_weeks(52, 672) == strokes


def test_tests_repeat_in_whole_weeks_from_their_start_week():
    assert ProofTestSchedule(Policy.SEQUENTIAL, 2, 4380, 5).proof_test_weeks(60) == [5, 31, 57]
    assert ProofTestSchedule(Policy.STAGGERED, 3, 8760, 40).proof_test_weeks(52) == [5, 22, 40]


@pytest.mark.parametrize(("months", "weeks"), [(1, 4), (3, 13), (12, 52), (48, 208), (5, 21)])
def test_an_interval_is_never_planned_longer_than_it_is(months, weeks):
    assert planned_weeks(730 * months) == weeks


def test_stops_equal_the_months_in_which_something_is_due():
    rng = random.Random(1)
    for _ in range(300):
        overhaul, *tests = rng.choices([3, 4, 6, 9, 12, 18, 24, 36, 48], k=rng.randint(1, 5))
        cycle = math.lcm(overhaul, *tests)
        due = {month for each in tests for month in range(0, cycle, each) if month % overhaul}
        found = extra_stops_per_hour(frozenset(730.0 * each for each in tests), 730.0 * overhaul)
        assert found * 730 * cycle == pytest.approx(len(due), abs=1e-9)
