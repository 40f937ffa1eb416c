import pytest

from sisopt.model.schedule import Policy
from sisopt.model.voting_group import VotingGroup
from sisopt.v1 import case_pb2
from sisopt_reliability import published
from sisopt_reliability.evaluation import evaluate_systems
from sisopt_reliability.requests import checked_groups
from tests.reliability.dense import slow_pfd_avg
from tests.reliability.messages import designs_request, example, figures_of, system_request
from tests.reliability.references import full_chains

PUBLISHED = case_pb2.METHOD_PUBLISHED
LIFE = {"duration_hours": 100_000}
PLANT = {"restoration_time_hours": 16, "test_stop_hours": 5, "overhaul_stop_hours": 40}
SINGLE = VotingGroup(1, 1, 1e-6, 2e-6, 1000, repair_time=8, spurious_rate=3e-6)


def system_of(groups, overhaul=None, **more):
    request = system_request(groups, **more)
    if overhaul:
        request.systems[0].overhaul_interval_hours = overhaul
    return evaluate_systems(request).systems[0]


@pytest.mark.parametrize(("m", "n"), [(1, 1), (1, 3), (2, 2), (2, 3), (3, 5), (4, 4)])
@pytest.mark.parametrize("beta", [0, 0.1])
def test_trips_and_stops_match_the_absorbing_chain(m, n, beta):
    group = VotingGroup(m, n, 0, 2e-3, 8760, beta=beta, beta_d=beta / 2, repair_time=24)
    (figures,) = figures_of([group._replace(spurious_rate=1e-3)])
    trips = full_chains.stop_rate(group, m, 1e-3, beta)
    stops = full_chains.stop_rate(group, n - m + 1, 2e-3, beta / 2)
    assert figures.spurious_trips_per_year == pytest.approx(8760 * trips)
    assert figures.detected_stops_per_year == pytest.approx(8760 * stops)


def test_with_instant_repair_only_a_common_cause_trips_a_voted_group():
    (figures,) = figures_of([VotingGroup(2, 3, 0, 0, 8760, beta=0.1, spurious_rate=1e-5)])
    assert figures.spurious_trips_per_year == pytest.approx(8760e-6)


@pytest.mark.parametrize(("policy", "test_stops"), [(Policy.PARALLEL, 75), (Policy.STAGGERED, 0)])
def test_downtime_adds_trips_demands_overhauls_and_tests(policy, test_stops):
    system = system_of([SINGLE._replace(policy=policy)], 4000, lifecycle=LIFE, plant=PLANT)
    assert system.downtime_hours == pytest.approx(0.5 * (8 + 16) + 16 + 25 * 40 + test_stops * 5)


def test_figures_without_their_inputs_are_left_out():
    unknown_trips = system_of(
        [SINGLE, SINGLE._replace(spurious_rate=None)], 4000, lifecycle=LIFE, plant=PLANT
    )
    assert not unknown_trips.HasField("spurious_trips_per_year")
    for system in (
        unknown_trips,
        system_of([SINGLE], None, lifecycle=LIFE, plant=PLANT),
        system_of([SINGLE], 4000, plant=PLANT),
        system_of([SINGLE], 4000, lifecycle=LIFE, plant={"restoration_time_hours": 16}),
        system_of([SINGLE], 4000, lifecycle=LIFE, method=PUBLISHED),
    ):
        assert not system.HasField("downtime_hours")


def test_functions_share_subsystems_and_are_weighted_by_demand():
    groups = [VotingGroup(1, 1, k * 1e-12, 0, 2000, spurious_rate=k * 1e-6) for k in (1, 2, 4)]
    request = system_request(groups)
    request.functions[0].subsystems.pop()
    request.functions.add(name="g", subsystems=["s2", "s1"], demand_rate_per_hour=3e-5)
    system = evaluate_systems(request).systems[0]
    pfds = [system.functions[0].pfd_avg, system.functions[1].pfd_avg, system.pfd_avg]
    assert pfds == pytest.approx([3e-9, 6e-9, 5.25e-9], rel=1e-6, abs=0)
    assert system.functions[1].spurious_trips_per_year == pytest.approx(6 * 8760e-6)
    assert system.spurious_trips_per_year == pytest.approx(7 * 8760e-6)


@pytest.mark.parametrize("row", range(7))
def test_the_papers_designs_match_the_slow_solutions(row):
    case = example()
    request = designs_request(case, [case.designs[row]])
    groups, demand_rate = checked_groups(request), case.functions[0].demand_rate_per_hour
    overhauls = 4 / case.designs[row].overhaul_interval_hours
    standard = evaluate_systems(request).systems[0]
    stops = sum(
        full_chains.stop_rate(g, g.required, g.spurious_rate, g.beta)
        + full_chains.stop_rate(g, g.channels - g.required + 1, g.dd_rate, g.beta)
        for g in groups
    )
    assert standard.pfd_avg == pytest.approx(sum(map(slow_pfd_avg, groups)), rel=1e-5)
    assert standard.functions[0].sil == 2
    stopped = 8 * stops + 16 * demand_rate + overhauls
    assert standard.downtime_hours == pytest.approx(15 * 8760 * stopped)

    request.method = PUBLISHED
    papers = evaluate_systems(request).systems[0]
    accident, stopped = full_chains.paper_lifecycle(groups, demand_rate, 16)
    assert papers.accident_probability == pytest.approx(accident, rel=1e-6)
    assert papers.downtime_hours == pytest.approx(15 * 8760 * (stopped + overhauls), rel=1e-6)
    assert papers.functions == standard.functions


def test_the_published_chain_with_unequal_repair_times():
    groups = [
        VotingGroup(m, 3, 1e-4, 2e-4, 3000, policy, 0.1, 0.1, repair, 5, spurious_rate=3e-4)
        for m, policy, repair in zip((1, 2, 3), Policy, (4, 16, 100), strict=True)
    ]
    system = system_of(groups, 6000, lifecycle=LIFE, plant=PLANT, method=PUBLISHED)
    accident, stopped = full_chains.paper_lifecycle(groups, 1e-5, 16)
    assert system.accident_probability == pytest.approx(accident, rel=1e-6)
    overhaul_at_each_parallel_test = 40 / 3000
    assert system.downtime_hours == pytest.approx(1e5 * (stopped + overhaul_at_each_parallel_test))


def test_published_rates_keep_their_accuracy_when_tiny():
    group = VotingGroup(1, 8, 1e-12, 1e-6, 1000, beta=0, repair_time=0)
    rates = published.equivalent_rates([group])[group]
    assert rates.undetected == pytest.approx(1e-9**8 / 1000, rel=1e-6, abs=0)
    assert rates.detected < 1e-100


@pytest.mark.parametrize("rate", [0, 1e-12, 1])
@pytest.mark.parametrize("repair", [0, 8760])
def test_the_published_indicator_is_a_probability_at_the_extremes(rate, repair):
    groups = [
        VotingGroup(1, 2, rate, rate, 87600, p, 0, 0, repair, spurious_rate=rate) for p in Policy
    ]
    system = system_of(groups, 87600, lifecycle=LIFE, plant=PLANT, method=PUBLISHED)
    assert 0 <= system.accident_probability <= 1
    assert 0 < system.downtime_hours < 1.01 * LIFE["duration_hours"]


def test_a_published_result_is_the_same_to_the_bit_in_any_batch():
    case = example()
    together = evaluate_systems(designs_request(case, case.designs, PUBLISHED)).systems
    for design, system in zip(case.designs, together, strict=True):
        assert evaluate_systems(designs_request(case, [design], PUBLISHED)).systems[0] == system
