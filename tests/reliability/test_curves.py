import math

import numpy as np
import pytest

from sisopt.model.schedule import Policy
from sisopt.model.voting_group import VotingGroup
from sisopt_reliability.curves import MAX_POINTS
from sisopt_reliability.evaluation import evaluate_systems
from tests.reliability.dense import dense_curves
from tests.reliability.messages import system_request
from tests.reliability.references.random_groups import random_groups


def function_of(*groups, **more):
    request = system_request(groups, include_curves=True, **more)
    return evaluate_systems(request).systems[0].functions[0]


def test_one_channel_follows_its_closed_form():
    curve = function_of(VotingGroup(1, 1, 3e-7, 0, 8760), function={"target_sil": 3}).curve
    assert curve.pfd == pytest.approx(-np.expm1(-3e-7 * np.array(curve.time_hours)), abs=1e-12)
    assert curve.peak_pfd == pytest.approx(-math.expm1(-3e-7 * 8760))
    leaves_band_at = -math.log1p(-1e-3) / 3e-7
    assert curve.share_of_time_outside_band == pytest.approx(1 - leaves_band_at / 8760, rel=1e-5)


def test_there_is_no_band_without_a_target():
    curve = function_of(VotingGroup(1, 1, 3e-7, 0, 8760)).curve
    assert not curve.HasField("share_of_time_outside_band")


def test_a_bypass_is_a_jump_and_counts_as_outside_the_band():
    group = VotingGroup(1, 1, 1e-9, 0, 1000, Policy.STAGGERED, test_time=10)
    curve = function_of(group, function={"target_sil": 2}).curve
    at_test = [pfd for time, pfd in zip(curve.time_hours, curve.pfd, strict=True) if time == 500]
    assert at_test == pytest.approx([1e-6, 1], rel=1e-3)
    assert curve.share_of_time_outside_band == pytest.approx(0.01)


@pytest.mark.parametrize("group", random_groups(40, seed=5, most_channels=4))
def test_the_peak_is_that_of_a_dense_solution(group):
    curve = function_of(group).curve
    highest = np.max(dense_curves(group)[1:])
    assert curve.peak_pfd == max(curve.pfd)
    assert highest * (1 - 1e-6) <= curve.peak_pfd <= highest * 1.0001
    assert list(curve.time_hours) == sorted(curve.time_hours)


def test_a_long_curve_is_small_and_keeps_its_spikes():
    group = VotingGroup(1, 2, 1e-6, 0, 168, Policy.STAGGERED, 0, 0, 0, 0.1, 0.9, 168 * 800)
    curve = function_of(group).curve
    assert len(curve.pfd) <= MAX_POINTS
    assert (curve.time_hours[0], curve.time_hours[-1]) == (0, 168 * 800)
    # The last bypass ends 41.9 h before renewal and 84.1 h after the other channel's test.
    other_failed = -math.expm1(-1e-7 * (168 * 800 - 41.9) - 9e-7 * 84.1)
    assert max(curve.pfd) == curve.peak_pfd == pytest.approx(other_failed, rel=1e-6)


@pytest.mark.parametrize(("lifecycle", "shown", "ages"), [(50, 12, 4 + 6), (11, 11, 3 + 5)])
def test_missions_of_different_lengths_are_followed_until_they_meet(lifecycle, shown, ages):
    untested = VotingGroup(1, 1, 1e-12, 0, 1000, proof_test_coverage=0)
    groups = [untested._replace(mission_time=hours) for hours in (4000, 6000)]
    curve = function_of(*groups, lifecycle={"duration_hours": 1000 * lifecycle}).curve
    assert curve.time_hours[-1] == 1000 * shown
    assert curve.peak_pfd == pytest.approx(1e-9 * ages, rel=1e-6, abs=0)


def test_the_curve_averages_to_pfd_avg():
    valves = VotingGroup(1, 2, 3e-6, 1e-6, 8760, Policy.STAGGERED, 0.1, 0.05, 24, 4, 0.9, 26280)
    sensors = VotingGroup(2, 3, 1e-6, 1e-6, 8760, Policy.SEQUENTIAL, 0.05, 0.05, 8, 2)
    function = function_of(valves, sensors, sensors)
    mean = np.trapezoid(function.curve.pfd, function.curve.time_hours) / 26280
    assert mean == pytest.approx(function.pfd_avg, rel=0.01)
