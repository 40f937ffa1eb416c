"""Finds the design that comes nearest, where no design with a roster is feasible."""

import functools
from collections.abc import Iterator

import numpy as np

from sisopt.model.programme import COST, FIRST_FUNCTION, RISK, ROUNDING, Floats
from sisopt.model.results import DesignResult
from sisopt.model.search import Infeasibility, SearchKind, Shortfall
from sisopt_optimiser.search import shortfalls
from sisopt_optimiser.search.figures import CAPS, Designs, Goal
from sisopt_optimiser.search.rostered import strategy
from sisopt_optimiser.search.rostered.context import Context
from sisopt_optimiser.search.shortfalls import Best, infeasibility


def out_of_reach(context: Context, goal: Goal) -> Infeasibility | None:
    """What the safest designs still miss, if anything. It takes no search."""
    case, space = context.case, context.space
    missed = list(shortfalls.tolerance_shortfalls(case, space.offers))
    if context.is_published and not missed:
        return None
    limits = np.array(goal.limits[FIRST_FUNCTION:])[:, None]
    designs, columns = [], []
    for design in _safest_designs(context):
        designs.append(design)
        columns.append(_lowest_measures(context, design))
        if not missed and (columns[-1] < limits * (1 - ROUNDING)).all():
            return None
    if not designs:
        return Infeasibility((*missed, shortfalls.UNTESTABLE))
    pfds = np.hstack(columns)
    (nearest,) = context.evaluate(designs[(pfds / limits).max(axis=0).argmin()])
    if not context.is_published:
        lowest = pfds.min(axis=1).tolist()
        missed += shortfalls.missed_pfds(case, nearest, lowest, is_proven=space.is_whole())
    return infeasibility(nearest, missed) if missed else None


def binding_limits(context: Context, goal: Goal) -> Infeasibility:
    """Search again with limits lifted, to find those that stand in the way."""
    context.reporter.shows_designs = False
    if why := shortfalls.binding_caps(context.case, goal, functools.partial(_best, context)):
        return why
    uncapped = goal.without(*CAPS)
    if context.is_published:
        best = _best(context, uncapped.without(FIRST_FUNCTION).minimising(RISK))
        if best and (lowest := best.design.hazard) > goal.limits[FIRST_FUNCTION]:
            missed = shortfalls.pfd_shortfall(
                context.case, 0, "indicator", lowest, lowest, is_proven=False
            )
            return infeasibility(best.design, [missed])
    return _unstaffable(context, uncapped)


def _best(context: Context, goal: Goal) -> Best | None:
    archive, _, ending = strategy.search(context, goal, SearchKind.AUTO)
    front = archive.front()
    if not len(front):
        return None
    is_proven = ending is strategy.Ending.COMPLETE and not archive.unsettled()
    return Best(context.evaluate(archive.designs[front[:1]])[0], is_proven)


def _unstaffable(context: Context, goal: Goal) -> Infeasibility:
    limit = context.workforce.rules.max_staff
    leanest = _leanest(context, goal.minimising(COST), limit) if limit else None
    if limit and leanest and leanest.staff and leanest.staff > limit:
        sentence = (
            f"No design that meets the SIL targets could be staffed with {limit} people. The "
            f"smallest staff found for one is {leanest.staff}."
        )
        missed = Shortfall("workforce.rules.max_staff", sentence, limit, leanest.staff)
        return infeasibility(leanest, [missed])
    designs = np.vstack(list(_safest_designs(context)))
    (nearest,) = context.evaluate(designs[[goal.excess(context.space.figures(designs)).argmin()]])
    reason = next(iter(context.crews.reasons.values()), "").rstrip(".")
    if nearest.staff is not None or not reason:
        return infeasibility(nearest, [])
    sentence = f"No design that meets the SIL targets could be staffed. For one of them: {reason}."
    return infeasibility(nearest, [Shortfall("workforce", sentence)])


def _leanest(context: Context, goal: Goal, too_few: int) -> DesignResult | None:
    """Bisect on max_staff, since the cheapest roster need not be the one with fewest people."""
    best = _best(context.with_max_staff(None), goal)
    while best and (staff := best.design.staff or 0) > too_few + 1:
        if context.clock.must_stop(1):
            break
        middle = (too_few + staff) // 2
        if leaner := _best(context.with_max_staff(middle), goal):
            best = leaner
        else:
            too_few = middle
    return best.design if best else None


def _lowest_measures(context: Context, design: Designs) -> Floats:
    """What each function can reach in the design's regime. With votes, perhaps not all at once."""
    space = context.space
    figures = space.option_figures(space.regime_of[design[0, 0]], np.arange(len(space.choices)))
    lowest = np.fmin.reduceat(figures[FIRST_FUNCTION:], [each[0] for each in space.options], axis=1)
    return np.asarray(lowest.sum(axis=1, keepdims=True))


def _safest_designs(context: Context) -> Iterator[Designs]:
    """For each regime, the design whose options use least of their functions' targets."""
    space = context.space
    everything = np.arange(len(space.choices))
    weights = np.array([1 / each.limit for each in context.case.functions])
    for regime in space.regimes_in_time():
        figures = space.option_figures(regime, everything)
        order = np.lexsort((figures[COST], weights @ figures[FIRST_FUNCTION:], space.set_of))
        safest = order[[options[0] for options in space.options]]
        if not np.isnan(figures[RISK, safest]).any():
            yield np.array([[space.regimes[regime].timings[-1], *safest]], dtype=np.int32)
