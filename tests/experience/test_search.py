"""Searches with min_confidence, against every design evaluated one by one."""

import copy
import random

import numpy as np
import pytest

from sisopt.validation.violations import InvalidInputError
from sisopt.wire.cases import read_case
from sisopt_optimiser.search.confidence import screens
from tests.search import cases, plants
from tests.search.cases import is_feasible, is_matched, points, search


def made_uncertain(case, seed):
    rng = random.Random(seed)
    for device in case.devices:
        if rng.random() < 0.6:
            hours = rng.uniform(0.2, 5) / device.du_rate_per_hour
            device.history.service_time_hours, device.history.du_failures = hours, rng.randrange(4)
        elif rng.random() < 0.8:
            device.error_factor = rng.choice([2, 5, 10])
    return case


def at_the_rates_used(case):
    """The same case with no doubt left, which is quick to evaluate."""
    certain = copy.deepcopy(case)
    for device, updated in zip(certain.devices, read_case(case).devices, strict=True):
        device.du_rate_per_hour = updated.du_rate_per_hour
        device.ClearField("history")
        device.ClearField("error_factor")
    return certain


def with_binding_confidence(case, every_design, backends):
    """Gives the feasible designs. The design that is cheapest at the rates used is not one."""
    cheapest = min(
        (d for d in every_design(at_the_rates_used(case), backends) if is_feasible(case, d)),
        key=lambda design: design.lifecycle_cost,
    )
    for function, result in zip(case.functions, cheapest.functions, strict=True):
        function.max_pfd = 1.02 * result.pfd_avg
    case.min_confidence = 0.9
    feasible = [d for d in every_design(case, backends) if is_feasible(case, d)]
    assert all(each.lifecycle_cost > cheapest.lifecycle_cost for each in feasible)
    return feasible


def assert_holds(case, result, feasible):
    summary = result.summary
    if not feasible:
        assert not result.designs
        assert any(s.field.endswith(".min_confidence") for s in summary.infeasibility.shortfalls)
        return
    for function in (each for design in result.designs for each in design.functions):
        assert function.confidence >= 0.9 or not function.HasField("confidence")
    assert all(is_feasible(case, design) for design in result.designs)
    least, found = min(d.lifecycle_cost for d in feasible), result.designs[0].lifecycle_cost
    assert summary.cost_lower_bound <= least <= found * (1 + 1e-12)
    assert found * (1 - summary.cost_gap) <= least * (1 + 1e-8)


@pytest.mark.parametrize("seed", [5, 9, 13])
def test_the_programme_finds_the_cheapest_design_that_is_sure_enough(backends, monkeypatch, seed):
    case = made_uncertain(plants.random_plant(seed), seed)
    feasible = with_binding_confidence(case, plants.every_design, backends)
    result = search(case, backends)
    assert_holds(case, result, feasible)
    if feasible:
        least = min(each.lifecycle_cost for each in feasible)
        assert result.designs[0].lifecycle_cost == pytest.approx(least, rel=1e-12)
        assert result.summary.cost_gap == 0
    else:
        assert result.summary.proven
    if feasible and result.summary.proven:
        rivals, front = (
            np.array([(d.costs.risk, d.downtime_hours, d.lifecycle_cost) for d in each])
            for each in (feasible, result.designs)
        )
        assert is_matched(rivals, front).all()

    monkeypatch.setattr(screens, "MOST_COMBINATIONS", 0)
    estimated = search(case, backends)
    assert_holds(case, estimated, feasible)
    assert not estimated.summary.proven


@pytest.mark.parametrize("seed", [2])
def test_a_search_with_rosters_keeps_to_it(backends, seed):
    case = made_uncertain(cases.random_case(seed), seed)
    feasible = with_binding_confidence(case, cases.every_design, backends)
    result = search(case, backends)
    assert_holds(case, result, feasible)
    if feasible and result.summary.proven:
        assert is_matched(points(feasible), points(result.designs)).all()


def test_the_published_method_refuses_it(backends):
    case = made_uncertain(cases.random_case(1, plain=True), 1)
    case.min_confidence = 0.9
    with pytest.raises(InvalidInputError, match="min_confidence"):
        search(case, backends, method=cases.PUBLISHED)


def test_a_vote_is_searched_with_confidence_too(backends):
    case = made_uncertain(plants.random_plant(13), 13)
    del case.functions[1:], case.functions[0].subsystems[:]
    vote = {"vote": {"required": 1, "channels": 2}, "separation": "shared"}
    case.functions[0].blocks.add(members=[{"subsystem": "a"}, {"subsystem": "b"}], **vote)
    case.functions[0].blocks.add(subsystem="c")
    for subsystem in case.subsystems:
        del subsystem.devices[1:], subsystem.architectures[1:], subsystem.policies[1:]
        del subsystem.test_intervals_hours[:]
        subsystem.ClearField("partial_test")
    # A vote's cost to evaluate grows with the number of tests in the plant's life.
    case.lifecycle.duration_hours = case.maintenance.overhaul_interval_hours
    del case.maintenance.test_intervals_hours[2:]
    feasible = with_binding_confidence(case, plants.every_design, backends)
    assert feasible
    assert_holds(case, search(case, backends), feasible)
