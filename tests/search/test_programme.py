"""The integer programme against brute force."""

import random

import numpy as np
import pytest

from sisctl import load_case
from sisopt.model.design_space import design_space_size
from sisopt.model.programme import ROUNDING
from sisopt.wire.cases import read_case
from sisopt_optimiser.search.programme import frontier
from tests.search.cases import CAPPED, is_feasible, is_matched, search
from tests.search.plants import every_design, random_plant
from tests.search.test_exact import tighten
from tests.support.examples import EXAMPLES

UNIT = load_case(EXAMPLES / "separator-unit.yaml")


def points(designs):
    rows = [(d.costs.risk, d.downtime_hours, d.lifecycle_cost) for d in designs]
    return np.array(rows).reshape(-1, 3)


def unbeaten(rows):
    rows = np.unique(np.array([[float(f"{x:.11g}") for x in row] for row in rows]), axis=0)
    return rows[(rows[None] <= rows[:, None]).all(axis=2).sum(axis=1) == 1]


@pytest.mark.parametrize("seed", range(1, 21))
def test_the_cheapest_equals_brute_force_and_nothing_is_below_the_bound(backends, seed):
    case = random_plant(seed)
    designs = every_design(case, backends)
    assert len(designs) == design_space_size(read_case(case))
    for with_limits in (False, True):
        if with_limits:
            tighten(case, designs, random.Random(seed))
        feasible = points([design for design in designs if is_feasible(case, design)])
        result = search(case, backends)
        summary, found = result.summary, points(result.designs)
        if not len(feasible):
            assert summary.proven and summary.infeasibility.shortfalls and not result.designs
            continue
        assert found.min(axis=0) == pytest.approx(feasible.min(axis=0), rel=1e-3)
        assert found[0, 2] == pytest.approx(feasible[:, 2].min(), rel=1e-12)
        assert found[0, 2] * (1 - 1e-8) <= summary.cost_lower_bound <= feasible[:, 2].min()
        assert summary.cost_gap == 0
        assert all(is_feasible(case, design) for design in result.designs)
        assert is_matched(found, feasible).all()
        assert len(found) >= min(20, len(unbeaten(feasible)))
        assert summary.proven or len(found) >= 20
        assert not summary.proven or is_matched(feasible, found).all()


@pytest.mark.parametrize("seed", [1, 2, 6])
def test_asked_for_all_it_finds_the_whole_front(backends, monkeypatch, seed):
    monkeypatch.setattr(frontier, "WANTED_DESIGNS", 10_000)
    case = random_plant(seed)
    feasible = points([d for d in every_design(case, backends) if is_feasible(case, d)])
    result = search(case, backends)
    assert result.summary.proven
    assert is_matched(feasible, points(result.designs)).all()
    assert len(result.designs) == len(unbeaten(feasible))


@pytest.mark.parametrize("factor", [3, 30, 1000])
def test_the_design_that_a_disproportion_asks_for_is_on_the_front(backends, factor):
    case = random_plant(2)
    case.limits.disproportion = factor
    designs = every_design(case, backends)
    feasible = points([d for d in designs if all(f.meets_target for f in d.functions)])
    weights = [factor - 1, 0, 1]
    best = (points(search(case, backends).designs) @ weights).min()
    assert best == pytest.approx((feasible @ weights).min(), rel=1e-12)


@pytest.mark.parametrize("excess", [1e-12, 1e-10, 1e-8, 1e-7])
def test_the_solver_s_tolerance_lets_no_function_pass(backends, excess):
    case = load_case(EXAMPLES / "separator-unit.yaml")
    cheapest = search(case, backends, time_limit_seconds=1e-6).designs[0]
    for index in (0, 6, 9):
        case.functions[index].max_pfd = (
            cheapest.functions[index].pfd_avg / (1 - 1e-9) / (1 + excess)
        )
    result = search(case, backends)
    assert all(f.meets_target for design in result.designs for f in design.functions)
    assert result.designs[0].functions[0].pfd_avg < cheapest.functions[0].pfd_avg
    # Within the rounding of sums only the services can judge, and the gap covers their verdict.
    assert result.summary.cost_gap < 1e-5 or excess < ROUNDING
    assert result.summary.cost_lower_bound <= result.designs[0].lifecycle_cost


def test_a_real_unit_gets_a_spread_of_designs_and_the_same_each_time(backends):
    reports = []
    result = search(UNIT, backends, reports)
    assert result == search(UNIT, backends)
    losses = np.sort(points(result.designs)[:, 0])
    assert len(losses) >= 20
    # The widest gap is the step to stopping the plant twice a year.
    assert np.sort(np.diff(losses))[-2] < 0.1 * np.ptp(losses)
    met = [each for report in reports for each in report.candidates.candidates]
    rows = np.array([(c.expected_loss, c.downtime_hours, c.lifecycle_cost) for c in met])
    assert is_matched(points(result.designs), rows).all()
    assert rows[:, 2].min() >= result.summary.cost_lower_bound
    assert reports[-1].progress.best_lifecycle_cost == pytest.approx(rows[:, 2].min())


def test_with_no_time_it_gives_a_design_and_a_true_bound(backends):
    hurried, whole = search(UNIT, backends, time_limit_seconds=1e-6), search(UNIT, backends)
    assert hurried.summary.stopped_at_time_limit and not hurried.summary.proven
    assert hurried.summary.cost_lower_bound <= whole.designs[0].lifecycle_cost
    assert hurried.designs[0].lifecycle_cost >= whole.designs[0].lifecycle_cost


def test_a_target_out_of_reach_is_named_with_the_best_pfd(backends):
    case = random_plant(2)
    lowest = min(design.functions[0].pfd_avg for design in every_design(case, backends))
    case.functions[0].max_pfd = lowest / 2
    summary = search(case, backends).summary
    (missed,) = summary.infeasibility.shortfalls
    assert (missed.field, missed.best) == ("functions[0].max_pfd", pytest.approx(lowest))
    assert summary.proven and not summary.HasField("cost_lower_bound")


@pytest.mark.parametrize("field", CAPPED)
def test_a_cap_out_of_reach_is_named_with_the_best_value(backends, field):
    case = random_plant(2)
    best = min(CAPPED[field](d) for d in every_design(case, backends) if is_feasible(case, d))
    setattr(case.limits, field, 0.9 * best)
    (missed,) = search(case, backends).summary.infeasibility.shortfalls
    assert (missed.field, missed.best) == (f"limits.{field}", pytest.approx(best))


def test_too_little_fault_tolerance_is_named(backends):
    case = random_plant(2)
    case.functions[0].target_sil = 4
    assert (
        "fault tolerance" in search(case, backends).summary.infeasibility.shortfalls[0].description
    )


def test_a_final_element_tested_running_is_pointed_out_unless_the_case_says_so(backends):
    case = load_case(EXAMPLES / "separator-unit.yaml")
    for subsystem in case.subsystems:
        if subsystem.name != "XV-oil":
            subsystem.policies[:] = ["TEST_POLICY_SEQUENTIAL"]
        else:
            subsystem.ClearField("policies")
    found = search(case, backends, time_limit_seconds=1e-6).designs[0].findings
    assert [f.subject for f in found if f.code == "final-element-tested-running"] == ["XV-oil"]
