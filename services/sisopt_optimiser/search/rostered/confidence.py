"""Steers a search with rostered crews towards designs that meet `min_confidence`."""

import statistics

from sisopt.model.programme import FIRST_FUNCTION
from sisopt_optimiser.evaluation.uncertainty.blocks import built_blocks
from sisopt_optimiser.search.confidence.judge import Judge, is_sure_enough
from sisopt_optimiser.search.figures import Goal
from sisopt_optimiser.search.rostered.beam_search import beam_search
from sisopt_optimiser.search.rostered.context import Context

_ROUNDS = 2
_DESIGNS_JUDGED = 50


def with_margins(context: Context, goal: Goal) -> Goal:
    """Lower the limit of each function that a quick search leaves too unsure.

    A single function needs none: its PFDavg is an objective, so its front holds safer designs.
    """
    case, space = context.case, context.space
    if len(case.functions) == 1 or not case.asks_for_confidence:
        return goal
    judge = Judge(case, context.backends)
    for _ in range(_ROUNDS):
        found, before = beam_search(context, goal), goal
        found = found[:: 1 + len(found) // _DESIGNS_JUDGED]
        designs, figures = [space.design(row) for row in found.tolist()], space.figures(found)
        for row, function in enumerate(case.functions, FIRST_FUNCTION):
            if not function.min_confidence:
                continue
            quantiles = judge.quantiles([(function, built_blocks(function, d)) for d in designs])
            pairs = zip(figures[row].tolist(), quantiles, strict=True)
            if ratios := [
                used / high for used, high in pairs if not is_sure_enough(function, high)
            ]:
                limit = function.limit * statistics.median(ratios)
                goal = goal.limiting(row, min(limit, goal.limits[row]))
        if goal is before or context.clock.must_stop(0.3):
            break
    return goal
