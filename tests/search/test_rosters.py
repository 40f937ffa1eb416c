"""The proof and the front when rosters are poor, missing or late."""

import copy
import random
from dataclasses import replace

import pytest

from sisopt.model.workforce import Roster, RosterStatus
from tests.search.cases import (
    EXACT,
    NSGA2,
    assert_is_the_front,
    assert_proof_holds,
    every_design,
    is_feasible,
    random_case,
    search,
)
from tests.support.stack import Stack

pytestmark = pytest.mark.usefixtures("in_miniature")


def altering(backends, change):
    """The real services, with `change` applied to each list of roster replies."""
    altered = copy.copy(backends)

    def solve_rosters(*arguments, **options):
        yield from change(list(backends.solve_rosters(*arguments, **options)))

    altered.solve_rosters = solve_rosters
    return altered


def with_waste(backends):
    """A solver that wastes up to 8%, so that a smaller demand may cost more than a larger."""

    def waste(replies):
        for index, roster in replies:
            extra = roster.yearly_trip_cost * random.Random(str([*roster.crew_demand])).uniform(
                0, 0.08
            )
            annuity = (roster.costs.travel + roster.costs.site_pay) / roster.yearly_trip_cost
            cost, trips = roster.cost + annuity * extra, roster.yearly_trip_cost + extra
            yield (
                index,
                replace(roster, status=RosterStatus.WITHIN_GAP, cost=cost, yearly_trip_cost=trips),
            )

    return altering(backends, waste)


@pytest.mark.parametrize("seed", [1, 3])
def test_the_gap_covers_wasteful_rosters(backends, seed):
    case = random_case(seed)
    wasteful = with_waste(backends)
    result, designs = search(case, wasteful), every_design(case, wasteful)
    assert_is_the_front(result.designs, [d for d in designs if is_feasible(case, d)])
    assert result.summary.proven
    assert 0.005 < result.summary.cost_gap < 0.08
    assert_proof_holds(case, result, designs)


def test_a_design_that_a_better_roster_would_bring_under_the_cap_voids_the_proof(backends):
    case = random_case(1)
    wasteful = with_waste(backends)
    safest = min(search(case, wasteful).designs, key=lambda design: design.pfd_avg)
    case.limits.max_lifecycle_cost = safest.lifecycle_cost - 1
    result = search(case, wasteful)
    assert result.designs
    assert not result.summary.proven
    assert any("did not find" in note for note in result.summary.notes)


@pytest.mark.parametrize(("status", "proven"), [("NOT_FOUND", False), ("INFEASIBLE", True)])
def test_only_a_roster_that_cannot_exist_leaves_the_proof_whole(backends, status, proven):
    case = random_case(1)
    safest = min(search(case, backends).designs, key=lambda design: design.pfd_avg)

    def fail(replies):
        for index, roster in replies:
            failed = Roster(RosterStatus[status], roster.crew_demand, "none")
            yield index, failed if list(roster.crew_demand) == safest.crew_demand else roster

    failing = altering(backends, fail)
    result = search(case, failing)
    feasible = [d for d in every_design(case, failing) if is_feasible(case, d)]
    assert_is_the_front(result.designs, feasible)
    assert result.summary.proven == proven


@pytest.mark.parametrize("kind", [EXACT, NSGA2])
def test_the_order_of_roster_replies_changes_nothing(backends, kind):
    results = [
        search(random_case(1), altering(backends, order), search=kind, population=12)
        for order in (lambda x: sorted(x), lambda x: sorted(x, reverse=True))
    ]
    assert results[0].SerializeToString() == results[1].SerializeToString()


@pytest.mark.slow
def test_one_worker_and_four_give_the_same_result(tmp_path):
    results = []
    for workers in (1, 4):
        folder = tmp_path / str(workers)
        folder.mkdir()
        with Stack(folder, workers=workers) as stack, stack.client() as client:
            job = client.wait(client.submit(random_case(1)).id)
            results.append((job.summary, client.designs(job.id, include_rosters=True)))
    assert results[0][0].proven
    assert results[0] == results[1]
