"""A quick, unproven front: the exact merge cut down to a few partial designs at each stage.

It gives the exact search something to beat, and NSGA-II its first generation.
"""

import numpy as np

from sisopt_optimiser.search import footprints, pareto
from sisopt_optimiser.search.context import Context
from sisopt_optimiser.search.figures import COST, WORKFORCE, Designs, Floats, Goal, Integers
from sisopt_optimiser.search.stages import Branch, Stage, branches

WIDTH = 120
_TIME_SHARE = 0.5
_NO_PRICES = np.zeros((len(WORKFORCE), footprints.WIDTH))


def sketch(context: Context, goal: Goal) -> Designs:
    """Good designs that keep to the limits, the workforce apart."""
    space = context.space
    found = [np.empty((0, 1 + len(space.options)), dtype=np.int32)]
    for regime in range(space.loaded):
        if sum(map(len, found)) and context.clock.must_stop(_TIME_SHARE):
            break
        for branch in branches(space, regime, goal):
            found.append(_thin_merge(context, goal, branch, _footprint_prices(context, branch)))
    return np.vstack(found)


def variants(context: Context, goal: Goal, designs: Designs) -> Designs:
    """Good designs that differ from `designs` only in what leaves the crew demand as it is."""
    space = context.space
    regimes = space.regime_of[designs[:, 0]]
    layouts = np.column_stack([regimes, space.design_footprints(designs)])
    found = [designs[:0]]
    for index in np.sort(np.unique(layouts, axis=0, return_index=True)[1]):
        if context.clock.must_stop(1):
            break
        own = space.footprints[designs[index, 1:]][space.subsystem_of]
        for branch in branches(space, regimes[index], goal, (space.footprints == own).all(axis=1)):
            found.append(_thin_merge(context, goal, branch, _NO_PRICES))
    return np.vstack(found)


def _thin_merge(context: Context, goal: Goal, branch: Branch, prices: Floats) -> Designs:
    sums = estimates = np.zeros((len(goal.limits), 1))
    steps = []
    for level, stage in enumerate(branch.stages):
        added = _estimates(stage, prices)
        offered = pareto.nondominated(added[sorted({*goal.objectives, *goal.limited, COST})])
        parents, choices = np.divmod(np.arange(sums.shape[1] * len(offered)), len(offered))
        choices = offered[choices]
        sums = sums[:, parents] + stage.figures[:, choices]
        kept = np.flatnonzero(goal.allows(sums + branch.least_to_come[level][:, None]))
        if not len(kept):
            return np.empty((0, len(branch.stages)), dtype=np.int32)
        estimates = estimates[:, parents[kept]] + added[:, choices[kept]]
        rows = branch.rivalry(level, estimates)
        best = pareto.nondominated(rows)
        best = best[pareto.thinned(rows[:, best], WIDTH)]
        kept = kept[best]
        sums, estimates = sums[:, kept], estimates[:, best]
        steps.append((parents[kept], choices[kept]))
        context.reporter.tick(len(parents))
    return branch.designs(steps)


def _estimates(stage: Stage, prices: Floats) -> Floats:
    figures = stage.figures.copy()
    figures[WORKFORCE] += (prices[:, None, :] * stage.footprints).sum(axis=2)
    return figures


def _footprint_prices(context: Context, branch: Branch) -> Floats:
    """Roughly what one more of each part of a footprint adds to the WORKFORCE figures."""
    stages = branch.stages[1:]
    typical: Integers = np.sum([s.footprints[s.figures[COST].argmin()] for s in stages], axis=0)
    parts = np.flatnonzero(np.any([stage.footprints.any(axis=0) for stage in stages], axis=0))
    steps = np.ones(footprints.WIDTH, dtype=np.int64)
    one_crew = min(context.case.workforce.max_repair_time_hours, 1000)
    steps[footprints.EFFORT] = max(1, int(one_crew * footprints.TICKS_PER_HOUR))
    steps[footprints.TEST_CREWS] = len(stages)
    rows = np.vstack([typical, typical + np.diag(steps)[parts]])
    bounds = context.crews.least(context.crews.plans(branch.test_hours, rows))
    prices = _NO_PRICES.copy()
    if np.isfinite(bounds).all():
        prices[:, parts] = np.maximum(0, bounds[:, 1:] - bounds[:, :1]) / steps[parts]
    return prices
