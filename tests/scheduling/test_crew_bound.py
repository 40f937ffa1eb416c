"""The crews' rows of a search against real calendars: no calendar may cost less than they count."""

import random

import numpy as np
import pytest
from scipy.sparse import csr_array

from sisopt.model.calendar import SubsystemWork, WorkPlan
from sisopt.model.plant import Lifecycle
from sisopt.model.programme import CrewNeeds
from sisopt.model.schedule import Policy
from sisopt.model.workforce import Workforce
from sisopt.wire.codec import read
from sisopt_scheduling.calendar.site import Site
from sisopt_scheduling.calendar.tasks import planned
from sisopt_scheduling.programme.cover import crew_cover
from tests.scheduling.workforces import paper, rotating, tight, with_beds

YEAR = 8760


def counted_and_real_cost(works, workforce, life_years=15):
    workforce, lifecycle = read(Workforce, workforce), Lifecycle(life_years * YEAR, 0.05)
    site = Site.of(workforce, lifecycle)
    outcome = planned(WorkPlan(works, 4 * YEAR), site)
    if outcome.roster.reason:
        return None
    hired = outcome.calendar.contract_crews
    real = outcome.roster.cost + (site.hired_week_cost or 0) * sum(hired) * 52 / len(hired)

    needs = CrewNeeds(
        workforce=workforce,
        lifecycle=lifecycle,
        works=works,
        loads=(),
        counts=csr_array(np.eye(len(works))),
        overhaul_intervals_hours=(4 * YEAR,),
    )
    cover = crew_cover(needs, np.arange(len(works)))
    for column, least in zip(cover.linked, cover.links.sum(axis=1), strict=True):
        cover.model.at_least({column: 1}, least)
    values = cover.model.solved(gap=1e-9, nodes=10_000)
    assert values is not None, "the rows forbid a calendar that exists"
    return site.terms.subsidiary_cost + values @ cover.model.costs, real


def random_work(rng):
    channels, partial = rng.randint(1, 3), rng.choice([None, None, 168, 730, 2190])
    return SubsystemWork(
        channels,
        rng.choice(list(Policy)),
        rng.choice([0.5, 1, 1.5, 2, 4]) * YEAR,
        test_effort_hours=rng.choice([0, 2, 8, 30]),
        partial_test_hours=channels * 6 if partial else 0,
        repair_hours_per_week=rng.choice([0.01, 2]),
        partial_test_interval_hours=partial,
    )


def random_workforce(rng):
    """On a rotation, whose rosters take no time. tests/search has the free ones."""
    days = rng.choice([(14, 28), (14, 21), (8, 6)])
    workforce = rotating(*days, rng.choice([paper(), tight([2], 1, 2)]))
    workforce.crew_hours, workforce.min_crews = rng.choice([20, 60]), rng.choice([0, 1])
    if cost := rng.choice([None, 8000, 60_000]):
        workforce.contract_crew_cost = cost
    return with_beds(workforce, rng.choice([None, None, 10, 16]))


@pytest.mark.parametrize("seed", range(40))
def test_no_calendar_costs_less_than_the_rows_count(seed):
    rng, costs = random.Random(seed), None
    while not costs:
        works = tuple(random_work(rng) for _ in range(rng.choice([1, 4, 12])))
        costs = counted_and_real_cost(works, random_workforce(rng), rng.choice([3, 15]))
    counted, real = costs
    assert counted <= real * (1 + 1e-6)


def test_a_post_on_a_rotation_works_in_every_week():
    """Forty tests of 50 h fit the year of one post: three people on 14/28, and nobody hired."""
    workforce = rotating(14, 28)
    workforce.crew_hours, workforce.min_crews, workforce.contract_crew_cost = 60, 1, 20_000
    works = (SubsystemWork(1, Policy.SEQUENTIAL, YEAR, 50),) * 40
    annuity, trips = sum(1.05**-year for year in range(15)), 365 / 42
    person = 5000 + annuity * (12 * 4000 + trips * (800 + 14 * 200))
    assert counted_and_real_cost(works, workforce) == pytest.approx((3 * person,) * 2)


def test_a_test_that_falls_after_the_plants_life_needs_no_crew():
    workforce = tight([1], 1)
    workforce.crew_hours = 60
    works = (SubsystemWork(1, Policy.SEQUENTIAL, 4 * YEAR, 50),)
    assert counted_and_real_cost(works, workforce, life_years=3) == (0, 0)
