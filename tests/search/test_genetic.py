"""NSGA-II, by both methods, against brute force."""

import statistics

import numpy as np
import pytest

from sisopt.validation.violations import InvalidInputError
from sisopt_optimiser.search.rostered import genetic, strategy
from tests.search.cases import (
    EXACT,
    NSGA2,
    PUBLISHED,
    assert_is_the_front,
    evaluate_again,
    every_design,
    is_feasible,
    random_case,
    search,
)

pytestmark = pytest.mark.usefixtures("in_miniature")


def test_a_design_that_it_misses_is_not_called_infeasible(backends, monkeypatch):
    case = random_case(1)
    cheapest = search(case, backends, search=EXACT).designs[0]
    case.limits.max_lifecycle_cost = cheapest.lifecycle_cost
    monkeypatch.setattr(genetic, "MAX_EVALUATIONS", 8)
    monkeypatch.setattr(strategy, "beam_search", lambda *_: np.empty((0, 4), dtype=np.int32))
    result = search(case, backends, search=NSGA2, population=8)
    assert list(result.designs) == [cheapest]
    assert [roster.staff for roster in result.rosters] == [cheapest.staff]
    assert not result.summary.HasField("infeasibility")


def candidates(reports):
    return [each for report in reports for each in report.candidates.candidates]


@pytest.mark.parametrize("seed", [1, 3])
def test_it_finds_the_front_of_a_small_case_but_claims_no_proof(backends, seed):
    case = random_case(seed)
    result = search(case, backends, search=NSGA2, population=100)
    feasible = [d for d in every_design(case, backends) if is_feasible(case, d)]
    assert_is_the_front(result.designs, feasible)
    assert not result.summary.proven


def test_it_keeps_more_designs_than_its_population(backends):
    assert len(search(random_case(1), backends, search=NSGA2, population=8).designs) > 8


def test_one_seed_gives_one_search(backends):
    runs = []
    for seed in (1, 1, 2):
        reports = []
        result = search(random_case(1), backends, reports, search=NSGA2, seed=seed, population=12)
        runs.append((result, candidates(reports)))
    assert runs[0] == runs[1]
    assert runs[0][1] != runs[2][1]


def test_the_published_method_holds_its_indicator_to_the_band_and_warns(backends):
    case = random_case(3, plain=True)
    everything = every_design(case, backends, PUBLISHED)
    limit = 1.00001 * statistics.median(design.accident_probability for design in everything)
    case.functions[0].max_pfd = limit
    result = search(case, backends, method=PUBLISHED, population=100)
    feasible = [d for d in everything if d.accident_probability < limit]
    assert_is_the_front(result.designs, feasible, "accident_probability")
    assert result.summary.search == NSGA2
    assert any("By their true PFDavg" in note for note in result.summary.notes)
    again = evaluate_again(case, result.designs, backends, PUBLISHED)
    assert again == list(result.designs)


def test_the_published_method_has_no_exact_search(backends):
    with pytest.raises(InvalidInputError, match=r"options\.search: .*not a sum"):
        search(random_case(3, plain=True), backends, method=PUBLISHED, search=EXACT)
