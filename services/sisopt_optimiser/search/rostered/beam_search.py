"""A beam search: the exact merge, but keeping only a few partial designs at each stage.

Its quick, unproven front gives the exact search something to beat, and NSGA-II its first
generation. The workforce is estimated as linear in the crew load; no estimate reaches a result.
"""

from typing import NamedTuple

import numpy as np

from sisopt.model.programme import COST, STAFF, WORKFORCE, Floats, Integers
from sisopt_optimiser.search import pareto
from sisopt_optimiser.search.figures import Designs, Goal
from sisopt_optimiser.search.rostered import crew_loads
from sisopt_optimiser.search.rostered.context import Context
from sisopt_optimiser.search.rostered.stages import Branch, Stage, branches

WIDTH = 120
"""Partial designs kept at each stage."""
_TIME_SHARE = 0.5
_VARIANTS_TIME_SHARE = 0.94


class _WorkforceEstimate(NamedTuple):
    """The WORKFORCE figures as a fixed part, and a part for each unit of a load."""

    fixed: Floats
    per_unit: Floats


_NO_ESTIMATE = _WorkforceEstimate(
    np.zeros(len(WORKFORCE)), np.zeros((len(WORKFORCE), crew_loads.WIDTH))
)


def beam_search(context: Context, goal: Goal) -> Designs:
    """Good designs that keep to the limits, the workforce apart."""
    space, rules = context.space, context.workforce.rules
    if rules.max_staff is not None:
        # A limited figure is one that designs compete in, so some with a small staff survive.
        context, goal = context.with_max_staff(None), goal.limiting(STAFF, rules.max_staff)
    designs: Designs = np.empty((0, 1 + len(space.options)), dtype=np.int32)
    estimates = np.empty((len(goal.limits), 0))
    fits: dict[float, _WorkforceEstimate] = {}
    for regime in space.regimes_in_time():
        if len(designs) and context.clock.must_stop(_TIME_SHARE):
            break
        for branch in branches(space, regime, goal):
            if branch.test_hours not in fits:
                fits[branch.test_hours] = _fitted_estimate(context, branch)
            more, figures = _beam(context, goal, branch, fits[branch.test_hours])
            designs, estimates = np.vstack([designs, more]), np.hstack([estimates, figures])
    compared = {*goal.objectives, COST} | ({*goal.limited} & {*WORKFORCE})
    return designs[pareto.nondominated(estimates[sorted(compared)])]


def variants(context: Context, goal: Goal, designs: Designs) -> Designs:
    """Good designs that differ from `designs` only in what leaves the crew demand as it is."""
    space = context.space
    regimes = space.regime_of[designs[:, 0]]
    layouts = np.column_stack([regimes, space.design_loads(designs)])
    found = [designs[:0]]
    for index in np.sort(np.unique(layouts, axis=0, return_index=True)[1]):
        if context.clock.must_stop(_VARIANTS_TIME_SHARE):
            break
        own = space.loads[designs[index, 1:]][space.set_of]
        for branch in branches(space, regimes[index], goal, (space.loads == own).all(axis=1)):
            found.append(_beam(context, goal, branch, _NO_ESTIMATE)[0])
    return np.vstack(found)


def _beam(
    context: Context, goal: Goal, branch: Branch, workforce: _WorkforceEstimate
) -> tuple[Designs, Floats]:
    """Designs, and their figures with the workforce estimated."""
    sums, estimates = np.zeros((2, len(goal.limits), 1))
    estimates[WORKFORCE, 0] = workforce.fixed
    steps = []
    for level, stage in enumerate(branch.stages):
        added = _estimates(stage, workforce)
        offered = pareto.nondominated(added[goal.option_criteria])
        parents, choices = np.divmod(np.arange(sums.shape[1] * len(offered)), len(offered))
        choices = offered[choices]
        sums = sums[:, parents] + stage.figures[:, choices]
        kept = np.flatnonzero(goal.allows(sums + branch.least_to_come[level][:, None]))
        if not len(kept):
            return np.empty((0, len(branch.stages)), dtype=np.int32), estimates[:, :0]
        estimates = estimates[:, parents[kept]] + added[:, choices[kept]]
        rows = branch.criteria(level, estimates)
        best = pareto.nondominated(rows)
        best = best[pareto.thinned(rows[:, best], WIDTH)]
        kept = kept[best]
        sums, estimates = sums[:, kept], estimates[:, best]
        steps.append((parents[kept], choices[kept]))
        context.reporter.tick(len(parents))
    return branch.designs(steps), estimates


def _estimates(stage: Stage, workforce: _WorkforceEstimate) -> Floats:
    figures = stage.figures.copy()
    figures[WORKFORCE] += (workforce.per_unit[:, None, :] * stage.loads).sum(axis=2)
    return figures


def _fitted_estimate(context: Context, branch: Branch) -> _WorkforceEstimate:
    """Fit a line to the roster's lower bounds around the crew load of the cheapest options."""
    stages = branch.stages[1:]
    typical: Integers = np.sum([s.loads[s.figures[COST].argmin()] for s in stages], axis=0)
    parts = np.flatnonzero(context.space.loads.any(axis=0))
    steps = np.ones(crew_loads.WIDTH, dtype=np.int64)
    one_crew_hours = context.workforce.max_repair_time_hours
    steps[crew_loads.EFFORT] = max(1, int(min(one_crew_hours, 1000) * crew_loads.TICKS_PER_HOUR))
    steps[crew_loads.TEST_CREWS] = len(stages)
    rows = np.vstack([typical, typical + np.diag(steps)[parts]])
    bounds = context.crews.floor(context.crews.demand_ids(branch.test_hours, rows))
    if not np.isfinite(bounds).all():
        return _NO_ESTIMATE
    per_unit = _NO_ESTIMATE.per_unit.copy()
    per_unit[:, parts] = np.maximum(0, bounds[:, 1:] - bounds[:, :1]) / steps[parts]
    return _WorkforceEstimate(bounds[:, 0] - (per_unit * typical).sum(axis=1), per_unit)
