"""PFH, 1oo2D, votes between subsystems and the architectural routes."""

import itertools
import math

import numpy as np
import pytest

from sisopt.model.voting_group import VotingGroup
from sisopt.v1 import case_pb2
from sisopt.validation.violations import InvalidInputError
from sisopt_reliability.evaluation import evaluate_systems
from tests.reliability import loop_evidence as evidence
from tests.reliability.evidence import PARALLEL, SEQUENTIAL, STAGGERED, YEAR
from tests.reliability.loop_evidence import diagnostic_vote, one
from tests.reliability.messages import figures_of, tree_figures, trees_request
from tests.reliability.references.hardware import Between
from tests.reliability.references.random_groups import (
    TREES,
    harsh_vote,
    plant_like_groups,
    random_groups,
    random_vote,
)

CHANNEL = VotingGroup(1, 1, 1e-9, 0, 1000)
EITHER = Between(1, (0, 1))
HIGH = {"demand_rate_per_hour": 1e-3}


def system(groups, *trees, **more):
    return evaluate_systems(trees_request(groups, *trees, **more)).systems[0]


def test_pfh_is_that_of_the_hardware():
    groups = [each for each in plant_like_groups(20, seed=2) if each.channels < 4]
    ratios = np.array([evidence.group_against_chain(each)[1:] for each in groups])
    assert ratios.min() > 0.999 and ratios.max() < 1.02


@pytest.mark.parametrize("shape", TREES)
def test_no_vote_lies_below_the_hardware(shape):
    ratios = np.array([evidence.vote_against_chain(*random_vote(shape, seed)) for seed in (0, 4)])
    assert ratios.min() > 0.999
    assert ratios.min(axis=0).max() < 1.005


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(6, id="the stop is worst before the bypasses"),
        pytest.param(338, id="the stop is worst between the bypasses"),
        pytest.param(184, id="partial tests clear one member first, and proof tests the other"),
        pytest.param(401, id="proof tests clear one member first, and renewal the other"),
        pytest.param(243, id="a group works again while a channel is in repair"),
        pytest.param(437, id="a staggered group stays failed after its first test"),
    ],
)
def test_a_harsh_vote_lies_no_lower_than_the_hardware(seed):
    ratios = evidence.vote_against_chain(*harsh_vote(seed))
    assert min(ratios) > 0.999 and ratios.pfh < 1.02


@pytest.mark.parametrize("label", evidence.SIMULATED_VOTES)
def test_votes_agree_with_simulated_hardware(label):
    for comparison, error in evidence.simulated_vote(label, hours=1e7):
        assert error < 0.05 and comparison.agrees, comparison


@pytest.mark.parametrize(("beta", "most"), [(0, 1.001), (0.02, 1.04)])
def test_a_vote_of_like_subsystems_is_the_group_or_slightly_above(beta, most):
    ratios = np.array(list(evidence.votes_against_groups(beta)))
    assert ratios.min() > 1 - 1e-5 and ratios.max() < most


def test_testing_less_never_lowers_pfh():
    groups = [g._replace(high_demand=True, policy=PARALLEL) for g in plant_like_groups(40, seed=4)]
    rarer = [
        g._replace(test_interval=4 * g.test_interval, mission_time=4 * g.mission_time)
        for g in groups
    ]
    assert all(b.pfh >= a.pfh for a, b in zip(figures_of(groups), figures_of(rarer), strict=True))
    assert one(CHANNEL._replace(du_rate=1e-2, dd_rate=1e-2, repair_time=8)).pfh == pytest.approx(
        1e-2
    )


def test_figures_stay_in_range_at_the_extremes():
    groups = random_groups(24, seed=6, most_channels=3)
    for first, second in itertools.pairwise(
        g._replace(test_interval=YEAR, test_time=2, partial_interval=2000, mission_time=3 * YEAR)
        for g in groups
    ):
        result = tree_figures([first, second], Between(1, (0, 1), 0.3, 1))
        assert 0 <= result.pfd_avg <= 1 and 0 <= result.pfh_iec <= result.pfh < math.inf


@pytest.mark.parametrize(("hours", "life", "mean"), [(2000, 1e5, 7 / 12), (1700, 1000, None)])
def test_members_are_multiplied_moment_by_moment(hours, life, mean):
    """The second horizon is no common cycle, but one interval of the slower member."""
    mean = mean or (1 / 3 + 0.7**3 / 3 + 0.7**2 / 2) / 1.7
    groups = [CHANNEL, CHANNEL._replace(test_interval=hours)]
    pfd = tree_figures(groups, EITHER, lifecycle={"duration_hours": life}).pfd_avg
    assert pfd == pytest.approx(mean * 1e-12, rel=1e-5, abs=0)


def test_the_common_cause_lasts_the_shortest_wait_if_one_member_is_enough_and_else_the_longest():
    groups = [
        CHANNEL._replace(du_rate=rate, test_interval=hours)
        for rate, hours in ((1e-12, 1000), (8e-12, 2000), (27e-12, 4000))
    ]
    for required, wait in (1, 500), (2, 2000):
        result = tree_figures(groups, Between(required, (0, 1, 2), 0.1))
        assert (result.pfd_avg, result.pfh) == pytest.approx((6e-13 * wait, 6e-13), rel=1e-5, abs=0)


def test_bypasses_of_drifting_intervals_never_overlap():
    perfect = CHANNEL._replace(du_rate=0, policy=SEQUENTIAL, test_time=50)
    assert tree_figures([perfect, perfect._replace(test_interval=1010)], EITHER).pfd_avg == 0


def test_a_vote_whose_bypasses_cannot_all_fit_reaches_no_sil():
    member = CHANNEL._replace(policy=SEQUENTIAL, test_time=500)
    assert tree_figures([member, member], EITHER).sil == 3
    crowded = tree_figures([member, member._replace(test_time=501)], EITHER)
    assert (crowded.sil, crowded.pfd_avg, crowded.pfh) == (0, 1, 1)


def test_with_too_many_orders_the_bypasses_are_bounded():
    """In the worst order the first leg's three bypasses come while the second is at its worst."""
    groups = [
        CHANNEL._replace(du_rate=k * 1e-9, policy=SEQUENTIAL, test_time=1) for k in range(1, 7)
    ]
    pfd = tree_figures(groups, Between(1, ([0, 1, 2], [3, 4, 5]))).pfd_avg
    assert pfd == pytest.approx(3 * (15e-9 + 6e-9), rel=0.01) and pfd > 3 * 15e-9


def test_a_vote_s_curve_averages_to_its_pfd_avg():
    slow = VotingGroup(1, 2, 3e-6, 1e-6, 2 * YEAR, STAGGERED, 0.1, 0.05, 24, 4)
    groups = [slow, VotingGroup(1, 1, 2e-6, 0, YEAR, SEQUENTIAL, test_time=8)]
    result = system(groups, Between(1, (0, 1), 0.05, 0.02), include_curves=True).functions[0]
    mean = np.trapezoid(result.curve.pfd, result.curve.time_hours) / (2 * YEAR)
    assert mean == pytest.approx(result.pfd_avg, rel=0.005)


def test_1oo2d_follows_the_standard_s_formulas():
    du, dd, sd, ti, repair = 3e-7, 4.3e-6, 3.5e-6 * 4.3 / 4.6, YEAR, 8
    ours = one(diagnostic_vote(du, dd, 3.5e-6, ti, 0.07, 0.05, repair, 0.98))
    t = (du * (ti / 2 + repair) + (dd + sd) * repair) / (du + dd + sd)
    x = 2 * 0.93 * du * (0.93 * du + 0.95 * dd + sd) * t
    pfd = x * (ti / 3 + repair) + 0.04 * dd * t + 0.07 * du * (ti / 2 + repair) + 0.05 * dd * repair
    iec = x + 0.04 * dd + 0.07 * du
    expected = pfd, iec, iec + 0.93 * du * ti * (0.95 * dd + sd)
    assert (ours.pfd_avg, ours.pfh_iec, ours.pfh) == pytest.approx(expected, rel=1e-9, abs=0)
    trips = (2 - 0.07) * (3.5e-6 - sd) + 0.07 * sd
    assert ours.spurious_trips_per_year == pytest.approx(YEAR * trips, rel=1e-3)


def test_1oo2d_is_never_better_than_the_hardware_of_a_plain_1oo2():
    plain = [
        g._replace(required=1, channels=2, spurious_rate=1e-6, high_demand=True)
        for g in plant_like_groups(20, 5)
    ]
    switching = [g._replace(switchover=(5e-7, 1.0)) for g in plain]
    for a, b in zip(figures_of(plain), figures_of(switching), strict=True):
        assert b.pfd_avg >= a.pfd_avg and b.pfh >= a.pfh and b.pfh_iec >= a.pfh_iec


@pytest.mark.parametrize(("required", "channels"), [(1, 2), (2, 2), (2, 3)])
def test_a_vote_stops_the_plant_as_the_same_group_does(required, channels):
    group = VotingGroup(required, channels, 1e-7, 2e-5, YEAR, repair_time=24, spurious_rate=1e-5)
    more = {"lifecycle": {"duration_hours": 1e5}, "plant": {"restoration_time_hours": 5}}
    members = [group._replace(required=1, channels=1)] * channels
    vote = system(members, Between(required, tuple(range(channels))), **more)
    whole = system([group], 0, **more)
    for figure in "spurious_trips_per_year", "detected_stops_per_year", "failure_downtime_hours":
        assert 1 - 1e-9 <= getattr(vote, figure) / getattr(whole, figure) < 1.002


def test_a_vote_or_member_that_several_functions_share_trips_the_plant_once():
    groups = [CHANNEL._replace(spurious_rate=1e-5, repair_time=10)] * 2
    both, swapped = Between(2, (0, 1)), Between(2, (1, 0))
    request = trees_request(groups, both, swapped)
    request.functions[1].blocks[0].separation = request.functions[0].blocks[0].separation
    shared = evaluate_systems(request).systems[0]
    assert shared.spurious_trips_per_year == pytest.approx(YEAR * 2 * 1e-10 * 10, rel=1e-3)
    assert system(groups, both, 0).spurious_trips_per_year == pytest.approx(YEAR * 1e-5)


def allowed_sil(rule, elements, channels=1, tree=0, function=None):
    """Each subsystem's elements are given as (SFF, DC, type)."""
    groups = [CHANNEL._replace(channels=channels)] * len(elements)
    request = trees_request(
        groups, tree, function=function, fault_tolerance=f"FAULT_TOLERANCE_RULE_{rule}"
    )
    for model, own in zip(request.subsystems, elements, strict=True):
        for fraction, coverage, kind in own:
            model.elements.add(
                safe_failure_fraction=fraction,
                diagnostic_coverage=coverage,
                type=kind and f"DEVICE_TYPE_{kind}",
            )
    return evaluate_systems(request).systems[0].functions[0].fault_tolerance_sil


@pytest.mark.parametrize(
    ("fractions", "type_a", "type_b"),
    [
        ((0, 0.599), (1, 2, 3), (0, 1, 2)),
        ((0.6, 0.899), (2, 3, 4), (1, 2, 3)),
        ((0.9, 0.989), (3, 4, 4), (2, 3, 4)),
        ((0.99, 1), (3, 4, 4), (3, 4, 4)),
    ],
)
def test_route_1h_cell_by_cell(fractions, type_a, type_b):
    for fraction, (kind, sils) in itertools.product(fractions, [("A", type_a), ("B", type_b)]):
        assert (
            tuple(allowed_sil("IEC61508_1H", [[(fraction, 0, kind)]], n) for n in (1, 2, 3)) == sils
        )


def test_route_1h_takes_the_weakest_in_series_and_the_m_th_best_in_a_vote():
    weak, fair, strong = (0.1, 0, "B"), (0.1, 0, "A"), (0.95, 0, "B")
    assert allowed_sil("IEC61508_1H", [[strong, fair]]) == 1
    members = [[weak], [fair], [strong]]
    trees = (
        Between(1, (0, 2)),
        Between(2, (0, 1, 2)),
        Between(1, (0, [1, 2])),
        Between(3, (0, 1, 2)),
    )
    assert [allowed_sil("IEC61508_1H", members, tree=tree) for tree in trees] == [3, 2, 2, 0]


@pytest.mark.parametrize("rule", ["IEC61511_2016", "IEC61508_2H"])
def test_outside_low_demand_sil_2_needs_a_spare_channel(rule):
    element = [(0.9, 0.6, "B")]
    for function, sils in (None, [2, 3, 4]), (HIGH, [1, 3, 4]):
        assert [allowed_sil(rule, [element], n, function=function) for n in (1, 2, 3)] == sils
    assert allowed_sil(rule, [element] * 2, 2, EITHER, HIGH) == 4
    assert allowed_sil(rule, [element] * 3, 1, Between(1, (0, [1, 2])), HIGH) == 3


def test_route_2h_needs_diagnostics_in_type_b():
    assert [allowed_sil("IEC61508_2H", [[(0.9, 0.59, kind)]], 2) for kind in "AB"] == [3, 0]
    with pytest.raises(InvalidInputError, match=r"elements\[0\]\.type"):
        allowed_sil("IEC61508_2H", [[(0.9, 0.59, None)]])


@pytest.mark.parametrize(
    ("pfh", "sil"), [(1e-5, 0), (9.9e-6, 1), (1e-6, 1), (1e-7, 2), (1e-8, 3), (9.9e-9, 4)]
)
def test_the_bands_of_pfh(pfh, sil):
    assert tree_figures([CHANNEL._replace(du_rate=pfh)], 0).band_sil == sil


def test_the_service_refuses_what_it_cannot_model():
    request = trees_request([CHANNEL._replace(du_rate=0), CHANNEL], EITHER, function=HIGH)
    request.subsystems[0].certified.CopyFrom(
        case_pb2.Certificate(pfd_avg=1e-5, test_interval_hours=YEAR, sil=3)
    )
    with pytest.raises(InvalidInputError, match=r"need a pfh.*cannot be a member of a vote"):
        evaluate_systems(request)
    published = trees_request(
        [CHANNEL] * 2, EITHER, function=HIGH, method=case_pb2.METHOD_PUBLISHED
    )
    with pytest.raises(InvalidInputError, match=r"votes between subsystems.*high-demand mode"):
        evaluate_systems(published)
