"""The exact search against brute force."""

import random

import numpy as np
import pytest

from sisopt.model.design_space import offered_choices
from sisopt.v1 import case_pb2, results_pb2
from sisopt.wire.cases import read_case
from sisopt_optimiser.search.rostered import strategy
from tests.search.cases import (
    CAPPED,
    EXACT,
    assert_is_the_front,
    assert_proof_holds,
    evaluate_again,
    every_design,
    is_feasible,
    points,
    random_case,
    search,
)

pytestmark = pytest.mark.usefixtures("in_miniature")


def tighten(case, designs, rng):
    """Set limits that cut through the designs, and judge the designs by them."""
    for index, function in enumerate(case.functions):
        pfds = [d.functions[index].pfd_avg for d in designs if d.functions[index].meets_target]
        if pfds and rng.random() < 0.7:
            function.max_pfd = np.quantile(pfds, rng.uniform(0.3, 0.8)) * 1.00001
            for design in designs:
                figures = design.functions[index]
                figures.meets_target &= figures.pfd_avg < function.max_pfd
    for field in rng.sample(list(CAPPED), rng.choice([0, 1, 2])):
        values = [CAPPED[field](d) for d in designs if is_feasible(case, d)]
        if values:
            setattr(case.limits, field, rng.choice(values))


@pytest.mark.parametrize("seed", range(1, 9))
def test_the_front_equals_brute_force(backends, seed):
    case = random_case(seed)
    designs = every_design(case, backends)
    for with_limits in (False, True):
        if with_limits:
            tighten(case, designs, random.Random(seed))
        result = search(case, backends, search=EXACT)
        assert_is_the_front(result.designs, [d for d in designs if is_feasible(case, d)])
        assert result.summary.proven or with_limits
        if result.summary.proven and result.designs:
            least = min(d.lifecycle_cost for d in designs if is_feasible(case, d))
            assert 0.98 * least < result.summary.cost_lower_bound <= least
        if result.summary.proven:
            assert_proof_holds(case, result, designs)


def test_designs_come_cheapest_first_with_the_figures_and_rosters_of_evaluate(backends):
    case = random_case(1)
    result = search(case, backends)
    assert result.summary.search == EXACT
    assert "work limit" in result.summary.search_reason
    assert result.summary.design_count == len(result.designs) > 5
    assert [d.name for d in result.designs[:3]] == ["D1", "D2", "D3"]
    assert np.all(np.diff(points(result.designs)[:, 2]) >= 0)
    assert evaluate_again(case, result.designs, backends) == list(result.designs)
    staff = {tuple(roster.crew_demand): len(roster.employees) for roster in result.rosters}
    assert staff == {tuple(d.crew_demand): d.staff for d in result.designs}


def test_installed_equipment_is_kept(backends):
    case = random_case(1)
    installed = {"device": "a2", "architecture": {"required": 2, "channels": 4}}
    case.subsystems[0].installed.CopyFrom(case_pb2.Installed(separation="shared", **installed))
    result = search(case, backends, search=EXACT)
    kept = {
        (d.subsystems[0].choice.device, d.subsystems[0].choice.architecture.channels)
        for d in result.designs
    }
    assert kept == {("a2", 4)}
    designs = every_design(case, backends)
    assert_is_the_front(result.designs, [d for d in designs if is_feasible(case, d)])


def test_a_policy_is_used_only_at_intervals_that_fit_its_tests(backends):
    case = random_case(2, plain=True)
    case.maintenance.test_intervals_hours[:] = [168, 26 * 168]
    case.maintenance.max_overhaul_interval_hours = 26 * 168
    subsystem = case.subsystems[2]
    subsystem.test_time_hours = 200
    subsystem.policies[:] = [case_pb2.TEST_POLICY_PARALLEL, case_pb2.TEST_POLICY_STAGGERED]
    del case.subsystems[0].devices[1:], case.subsystems[1].devices[1:]
    assert len(offered_choices(read_case(case).subsystems[2], 168)) == 4
    feasible = [d for d in every_design(case, backends) if is_feasible(case, d)]
    assert_is_the_front(search(case, backends, search=EXACT).designs, feasible)


@pytest.mark.parametrize("steps", [-2, -1, 0, 1, 2])
def test_a_pfd_at_its_limit_is_judged_as_the_reliability_service_judges_it(backends, steps):
    case = random_case(2, plain=True)
    cheapest = search(case, backends).designs[0]
    edge = cheapest.pfd_avg / (1 - 1e-9)
    case.functions[0].max_pfd = edge + steps * np.spacing(edge)
    (verdict,) = evaluate_again(case, [cheapest], backends)[0].functions
    designs = search(case, backends).designs
    assert all(design.functions[0].meets_target for design in designs)
    assert (designs[0].subsystems == cheapest.subsystems) == verdict.meets_target
    assert abs(steps) < 2 or verdict.meets_target == (steps > 0)


@pytest.mark.parametrize(("asked", "used"), [("AUTO", "NSGA2"), ("EXACT", "EXACT")])
def test_past_its_work_limit_the_exact_search_claims_no_proof(backends, monkeypatch, asked, used):
    monkeypatch.setattr(strategy, f"{asked}_WORK", 10)
    result = search(random_case(1), backends, search=f"SEARCH_KIND_{asked}", population=20)
    assert result.summary.search == results_pb2.SearchKind.Value(f"SEARCH_KIND_{used}")
    assert "limit" in result.summary.search_reason
    assert result.designs
    assert not result.summary.proven
    assert not result.summary.stopped_at_time_limit


def test_past_its_limit_of_rosters_the_exact_search_claims_no_proof(backends, monkeypatch):
    monkeypatch.setattr(strategy, "BEAM_ROSTERS", 0)
    monkeypatch.setattr(strategy, "EXACT_ROSTERS", 0)
    result = search(random_case(1), backends, search=EXACT)
    assert result.designs
    assert not result.summary.proven
    assert any("limit of rosters" in note for note in result.summary.notes)


def test_a_fixed_turnaround_admits_only_the_stops_that_fall_in_with_it(backends):
    case = random_case(2, plain=True)
    case.maintenance.CopyFrom(
        case_pb2.Maintenance(
            test_intervals_hours=[13 * 168, 20 * 168], overhaul_interval_hours=52 * 168
        )
    )
    case.plant.test_stop_hours = 0
    case.subsystems[2].policies[:] = [
        case_pb2.TEST_POLICY_PARALLEL,
        case_pb2.TEST_POLICY_SEQUENTIAL,
    ]
    case.subsystems[1].policies[:] = [case_pb2.TEST_POLICY_SEQUENTIAL]

    def is_aligned(design):
        policies = [each.choice.policy for each in design.subsystems]
        return (
            design.test_interval_hours == 13 * 168 or case_pb2.TEST_POLICY_PARALLEL not in policies
        )

    designs = [d for d in every_design(case, backends) if is_feasible(case, d) and is_aligned(d)]
    assert {design.test_interval_hours for design in designs} == {13 * 168, 20 * 168}
    assert_is_the_front(search(case, backends).designs, designs)
