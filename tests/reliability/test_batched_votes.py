"""Votes that are solved together, against the same votes solved one by one."""

import itertools

import numpy as np
import pytest

from sisopt_reliability.evaluation import evaluate_systems
from tests.reliability.evidence import YEAR
from tests.reliability.messages import trees_request
from tests.reliability.references.random_groups import harsh_vote


@pytest.mark.parametrize("function", [None, {"demand_rate_per_hour": 1e-3}])
@pytest.mark.parametrize("seed", [184, 437])
def test_a_vote_has_the_same_figures_whichever_others_come_with_it(monkeypatch, seed, function):
    groups, tree = harsh_vote(seed)[:2]
    changes = [
        lambda g: g,
        lambda g: g._replace(du_rate=g.du_rate * 1.3, dd_rate=g.dd_rate + 1e-6),
        lambda g: g._replace(
            du_rate=g.du_rate / 3, proof_test_coverage=0.95, mission_time=4 * YEAR
        ),
        lambda g: g._replace(test_interval=2 * g.test_interval),
    ]
    designs = [
        [first(groups[0]), *map(rest, groups[1:])]
        for first, rest in itertools.product(changes, changes[:3])
    ]
    request = trees_request(groups, tree, function=function)
    del request.subsystems[:], request.systems[:]
    for place, design in enumerate(designs):
        request.subsystems.extend(trees_request(design, tree).subsystems)
        request.systems.add(subsystem_indices=place * len(groups) + np.arange(len(groups)))
    requests = (trees_request(design, tree, function=function) for design in designs)
    alone = [evaluate_systems(each).systems[0].functions for each in requests]
    assert len({each[0].pfd_avg for each in alone}) == len(designs)
    assert [each.functions for each in evaluate_systems(request).systems] == alone
    monkeypatch.setattr("sisopt_reliability.votes._MOMENTS_KEPT", 1)
    assert [each.functions for each in evaluate_systems(request).systems] == alone
