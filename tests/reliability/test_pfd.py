import itertools
import random
import tracemalloc

import numpy as np
import pytest

from sisopt.model.schedule import Policy
from sisopt.model.voting_group import VotingGroup
from sisopt_reliability.pfd import average_pfds
from tests.reliability.dense import slow_pfd_avg
from tests.reliability.messages import figures_of, pfds_of
from tests.reliability.references.random_groups import random_groups


def assert_agrees_with_slow_solutions(groups):
    for group, pfd in zip(groups, pfds_of(groups), strict=True):
        assert pfd == pytest.approx(slow_pfd_avg(group), rel=1e-5, abs=0), group


def test_shortcuts_keep_the_relative_error_small():
    groups = random_groups(100, seed=1)
    assert min(pfds_of(groups)) < 1e-12 and max(pfds_of(groups)) > 0.5
    assert_agrees_with_slow_solutions(groups)


@pytest.mark.parametrize("policy", Policy)
@pytest.mark.parametrize("rate", [1e-9, 1e-5, 1e-3])
def test_a_few_intervals_stand_for_a_long_mission(policy, rate):
    group = VotingGroup(2, 3, rate, 0, 168, policy, 0.05, 0, 72, 2, 0.7, 168 * 200)
    assert_agrees_with_slow_solutions([group])


def test_more_tests_than_are_solved_at_once():
    group = VotingGroup(2, 3, 1e-4, 0, 8760, Policy.SEQUENTIAL, 0.1, 0, 8, 2, 1, 0, 0.9, 24)
    assert_agrees_with_slow_solutions([group])


def test_a_result_is_the_same_to_the_bit_in_any_batch():
    kinds = random_groups(60, seed=2)
    groups = [
        kind._replace(du_rate=kind.du_rate / k, repair_time=kind.repair_time / k**2)
        for kind in kinds
        for k in range(1, 8)
    ]
    crowd = [kinds[0]._replace(du_rate=1e-8 * k) for k in range(1, 3000)]
    random.Random(2).shuffle(mixed := groups + crowd)
    together = dict(zip(mixed, figures_of(mixed), strict=True))
    for group in groups[::3] + crowd[::100]:
        assert figures_of([group])[0] == together[group]


def _less_proof_coverage(group):
    testable = group.proof_test_coverage - group.partial_coverage
    return group._replace(proof_test_coverage=group.partial_coverage + 0.7 * testable)


WORSE = {
    "λDU": lambda g: g._replace(du_rate=1.1 * g.du_rate),
    "λDD": lambda g: g._replace(dd_rate=1.1 * g.dd_rate),
    "proof-test coverage": _less_proof_coverage,
    "partial-test coverage": lambda g: g._replace(partial_coverage=0.7 * g.partial_coverage),
    "diagnostic coverage": lambda g: g._replace(
        du_rate=g.du_rate + 0.3 * g.dd_rate, dd_rate=0.7 * g.dd_rate
    ),
}


@pytest.mark.parametrize("change", WORSE)
def test_worse_hardware_never_lowers_pfd(change):
    groups = random_groups(150, seed=3)
    if "coverage" in change:
        # docs/model.md names the extremes that this leaves out.
        groups = [
            g._replace(
                du_rate=min(g.du_rate, 0.5 / g.test_interval / g.channels),
                mission_time=max(g.mission_time, 2 * g.test_interval),
                beta_d=g.beta,
                repair_time=min(g.repair_time, g.test_interval / 20),
            )
            for g in groups
        ]
    pairs = list(zip(pfds_of(groups), pfds_of(map(WORSE[change], groups)), strict=True))
    assert all(after >= before * (1 - 1e-6) for before, after in pairs)
    assert sum(after > before * 1.001 for before, after in pairs) > 10


def test_renewal_every_interval_does_not_reward_a_poor_test():
    perfect = VotingGroup(7, 8, 1e-7, 0, 8760, Policy.STAGGERED, beta=0.1, mission_time=8760)
    good, poor = pfds_of([perfect, perfect._replace(proof_test_coverage=0.5)])
    assert poor >= good


def test_probabilities_stay_in_range_at_the_extremes():
    groups = [
        VotingGroup(m, n, du, dd, ti, policy, beta, beta, repair, 2, coverage, 87600)
        for (m, n), du, dd, ti, policy, beta, repair, coverage in itertools.product(
            [(1, 1), (2, 3), (4, 4)],
            [0, 1e-12, 1e-2, 1],
            [0, 1],
            [168, 87600],
            Policy,
            [0, 1],
            [0, 100],
            [0, 1],
        )
    ]
    for figures in figures_of(groups):
        assert 0 <= figures.common_cause_pfd_avg <= figures.pfd_avg <= 1


def test_what_cannot_fail_has_no_pfd():
    group = VotingGroup(1, 2, 0, 0, 8760, Policy.STAGGERED, 0.1, 0.1, 8, 2, 0.5, 87600, 0.2, 730)
    assert pfds_of([group, group._replace(dd_rate=1e-3, repair_time=0)]) == [0, 0]


def test_mission_time_is_rounded_up_to_whole_intervals():
    group = VotingGroup(1, 1, 1e-12, 0, 1000, proof_test_coverage=0, mission_time=2001)
    assert pfds_of([group]) == pytest.approx([1e-12 * 3000 / 2], rel=1e-6, abs=0)


def test_common_cause_is_reported_apart_and_not_taken_where_all_must_work():
    voted = VotingGroup(1, 2, 1e-10, 0, 1000, beta=0.1)
    redundant, series = figures_of([voted, voted._replace(required=2)])
    assert redundant.common_cause_pfd_avg == pytest.approx(0.1 * 1e-7 / 2, rel=1e-6, abs=0)
    assert series.common_cause_pfd_avg == 0
    assert series.pfd_avg == pytest.approx(1e-7, rel=1e-6, abs=0)


def test_a_group_with_many_tests_needs_little_memory():
    # All its transition matrices at once would take 37 MB.
    group = VotingGroup(15, 16, 1e-6, 0, 87600, Policy.STAGGERED, 0.1, 0, 8, 2, 1, 0, 0.5, 87.6)
    tracemalloc.start()
    try:
        average_pfds([group])
        assert tracemalloc.get_traced_memory()[1] < 30e6
    finally:
        tracemalloc.stop()


def _repaired_hardware_pfd(required, channels, rate, beta, repair_hours):
    """The steady state of a chain on the number of channels down, each with its own repair."""
    flows = np.zeros((channels + 1, channels + 1))
    for down in range(channels):
        flows[down, down + 1] += (channels - down) * (1 - beta) * rate
        flows[down, channels] += beta * rate
        flows[down + 1, down] = (down + 1) / repair_hours
    balance = (flows - np.diag(flows.sum(axis=1))).T
    balance[0] = 1
    return np.linalg.solve(balance, np.eye(channels + 1)[0])[channels - required + 1 :].sum()


@pytest.mark.parametrize(("required", "channels"), [(3, 4), (4, 5), (6, 8), (15, 16)])
def test_a_common_cause_lasts_until_enough_channels_are_repaired(required, channels):
    group = VotingGroup(required, channels, 0, 1e-6, 8760, beta_d=0.1, repair_time=24)
    real = _repaired_hardware_pfd(required, channels, 1e-6, 0.1, 24)
    assert pfds_of([group]) == pytest.approx([real], rel=0.001)
