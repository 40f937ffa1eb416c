"""The oil terminal: the paper's case at its full size."""

from pathlib import Path

import pytest

from sisctl import load_case
from sisopt.v1 import results_pb2
from sisopt_optimiser.jobs.search_reports import MAX_CANDIDATE_BYTES
from tests.search.cases import NSGA2, evaluate_again, is_matched, points, search

CASE = load_case(Path(__file__).parents[2] / "examples" / "oil-terminal.yaml")


@pytest.fixture(scope="module")
def reports():
    return []


@pytest.fixture(scope="module")
def exact(backends, reports):
    return search(CASE, backends, reports)


def test_its_front_is_proven_and_evaluates_to_the_same_figures(backends, exact):
    assert exact.summary.proven
    assert exact.summary.cost_gap < 0.01
    assert 2000 < len(exact.designs) < 3000
    assert exact.designs[0].lifecycle_cost == pytest.approx(35.6e6, rel=0.003)
    assert {design.functions[0].sil for design in exact.designs} == {3}
    assert evaluate_again(CASE, exact.designs, backends) == list(exact.designs)
    front = points(exact.designs)
    assert (front[None] <= front[:, None]).all(axis=2).sum() == len(front)


def test_no_design_of_nsga2_beats_it(backends, exact):
    reports = []
    result = search(CASE, backends, reports, search=NSGA2, seed=1)
    assert {design.functions[0].sil for design in result.designs} == {3}
    assert result.designs[0].lifecycle_cost <= 35.96e6
    assert is_matched(points(result.designs), points(exact.designs)).all()
    sizes = [report.ByteSize() for report in reports if report.HasField("candidates")]
    assert max(sizes) < 500_000
    assert 1e6 < sum(sizes) < 1.01 * MAX_CANDIDATE_BYTES


def test_progress_and_candidates_lead_up_to_the_result(exact, reports):
    updates = [report.progress for report in reports if report.HasField("progress")]
    assert {each.phase for each in updates} == set(results_pb2.Phase.values()) - {0}
    for count in ("designs_evaluated", "rosters_solved", "elapsed_seconds"):
        values = [getattr(each, count) for each in updates]
        assert values == sorted(values)
    last = updates[-1]
    assert last.front_size == len(exact.designs)
    assert last.rosters_solved >= len(exact.rosters)
    best = last.best_pfd_avg, last.best_downtime_hours, last.best_lifecycle_cost
    assert best == pytest.approx(points(exact.designs).min(axis=0))
    met = [each for report in reports for each in report.candidates.candidates]
    assert any(each.cost_is_bound for each in met)
    assert is_matched(points(exact.designs), points([c for c in met if not c.cost_is_bound])).all()


@pytest.mark.parametrize("kind", ["SEARCH_KIND_AUTO", "SEARCH_KIND_NSGA2"])
def test_with_no_time_it_still_gives_rostered_designs_and_no_proof(backends, kind):
    result = search(CASE, backends, search=kind, time_limit_seconds=1e-6)
    assert result.summary.stopped_at_time_limit
    assert not result.summary.proven
    assert {design.functions[0].sil for design in result.designs} == {3}
    assert evaluate_again(CASE, result.designs, backends) == list(result.designs)
