"""Whole designs' figures by the published method, whose indicator is not a sum."""

import numpy as np

from sisopt.model.case import Method
from sisopt.model.programme import COST, DOWNTIME, FIRST_FUNCTION, RISK, Floats
from sisopt_optimiser.backends import System
from sisopt_optimiser.search.figures import Designs
from sisopt_optimiser.search.rostered.context import Context
from sisopt_optimiser.search.rostered.space import Space


def with_forced_overhauls(space: Space, designs: Designs) -> Designs:
    """The paper overhauls at every parallel test."""
    forced = designs.copy()
    parallel = space.any_parallel(designs)
    hours = space.test_hours[designs[parallel, 0]]
    forced[parallel, 0] = np.searchsorted(space.test_hours, hours)
    return forced


def published_figures(context: Context, designs: Designs) -> Floats:
    """As `Space.figures`, for designs whose tests fit in their interval."""
    space = context.space
    places: dict[tuple[int, float], int] = {}
    systems = [
        System(
            [places.setdefault((i, space.test_hours[timing]), len(places)) for i in options],
            space.overhaul_hours[timing],
        )
        for timing, *options in designs.tolist()
    ]
    # Its tests are perfect, so no group depends on the overhaul interval.
    groups = [space.choices[i][0].every(hours).voting_group(hours) for i, hours in places]
    _, results = context.backends.evaluate_systems(context.case, groups, systems, Method.PUBLISHED)
    indicator = np.array([result.accident_probability for result in results])
    downtime = np.array([result.downtime_hours for result in results])
    figures = space.figures(designs)
    figures[COST] += space.prices.cost_per_downtime_hour * (downtime - figures[DOWNTIME])
    figures[COST] += space.prices.cost_per_pfd[0] * (indicator - figures[RISK])
    figures[RISK] = figures[FIRST_FUNCTION] = indicator
    figures[DOWNTIME] = downtime
    return figures
