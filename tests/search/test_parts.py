"""Dominance against its definition, and crew loads against the scheduling service."""

from dataclasses import replace

import numpy as np
import pytest

from sisopt.model.design import Choice
from sisopt.model.equipment import Architecture
from sisopt.v1 import scheduling_pb2
from sisopt.wire.cases import read_case
from sisopt.wire.enums import POLICIES
from sisopt_optimiser.search import pareto
from sisopt_optimiser.search.rostered import crew_loads
from tests.search.cases import random_case
from tests.support.api import call


def no_worse(first, second):
    """By point of `first` and point of `second`."""
    return (first[:, :, None] <= second[:, None, :]).all(axis=0)


@pytest.mark.parametrize("rows", [1, 2, 3, 5])
def test_each_group_keeps_one_of_each_unbeaten_point(rows):
    rng = np.random.default_rng(rows)
    points, groups = rng.integers(6, size=(rows, 400)).astype(float), rng.integers(7, size=400)
    matches = no_worse(points, points) & (groups[:, None] == groups)
    unbeaten = ~(matches & ~matches.T).any(axis=0)
    labelled = np.vstack([groups, points]).T
    kept = labelled[pareto.nondominated(points, groups)]
    assert sorted(map(tuple, kept)) == sorted(set(map(tuple, labelled[unbeaten])))


def test_the_order_of_a_sum_makes_no_new_point():
    first, second = 0.1 + 0.2 + 0.3, 0.3 + 0.2 + 0.1
    assert first != second
    assert len(pareto.nondominated(np.array([[first, second], [second, first]]))) == 1


@pytest.mark.parametrize(("size", "least_share"), [(50, 1), (3000, 0.97)])
def test_the_staircase_covers_only_what_the_front_dominates(size, least_share):
    rng = np.random.default_rng(1)
    front = rng.dirichlet([1, 1, 1], size).T
    points = np.hstack([front[:, :50], rng.random((3, 1000))])
    covered = pareto.Staircase(front).covers(*points)
    dominated = no_worse(front, points).any(axis=0)
    assert not (covered & ~dominated).any()
    assert covered[50:].sum() >= least_share * dominated[50:].sum()


def test_corners_bound_every_point_and_thinning_keeps_the_best():
    points = np.random.default_rng(1).dirichlet([1, 1, 1, 1], 500).T
    assert no_worse(pareto.corners(points, 7), points).any(axis=0).all()
    kept = pareto.thinned(points, 40)
    assert len(set(kept)) == 40
    assert set(points.argmin(axis=1)) <= set(kept)


def test_a_load_gives_the_demand_of_its_design_and_bounds_those_that_add_to_it(stack, backends):
    rng, message = np.random.default_rng(1), random_case(1)
    case = read_case(message)
    request = scheduling_pb2.ComputeDemandsRequest(workforce=message.workforce)
    wholes, parts = [], []
    for _ in range(500):
        hours = float(rng.integers(168, 20_000))
        plan, rows = request.plans.add(test_interval_hours=hours), []
        for channels in rng.choice([1, 1, 2, 3, 4, 16], rng.integers(2, 9)):
            voting = Architecture(rng.integers(channels) + 1, channels)
            policy, effort = rng.choice(list(POLICIES)), rng.choice([0, 1.5, 8 / 3, 8, 0.1])
            plan.subsystems.add(
                architecture=voting._asdict(), policy=policy, repair_effort_hours=effort
            )
            subsystem = replace(case.subsystems[0], repair_effort_hours=effort)
            choice = Choice(subsystem, None, voting, None, POLICIES[policy], hours)
            rows.append(crew_loads.row_of(choice))
        wholes.append([crew_loads.load_of(np.sum(rows, axis=0).tolist(), hours)])
        parts.append([crew_loads.load_of(np.sum(rows[1:], axis=0).tolist(), hours)])
    with stack["scheduling"].channel() as channel:
        (reply,) = call(channel, "ComputeDemands", request)
    real = np.array([each.crews for each in reply.demands])
    assert (real == backends.compute_demands(case, wholes)).all()
    assert (backends.compute_demands(case, parts) <= real).all()
