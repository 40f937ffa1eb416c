"""A bound on cost for a front that is not proven, from one programme for each test interval."""

import math
from dataclasses import replace

from sisopt.model.design_space import option_count
from sisopt.model.programme import ROUNDING
from sisopt.model.search import SearchKind, SearchResult
from sisopt_optimiser.search.figures import Goal, figures_of
from sisopt_optimiser.search.front import checked_front
from sisopt_optimiser.search.offers import longest_offers
from sisopt_optimiser.search.programme.designs import evaluated
from sisopt_optimiser.search.programme.efforts import efforts_for
from sisopt_optimiser.search.programme.model import programmes
from sisopt_optimiser.search.programme.optima import Optima, gap_above, least_cost
from sisopt_optimiser.search.request import MAX_PROGRAMME_OPTIONS
from sisopt_optimiser.search.task import SearchTask

_TIME_SHARE = 0.5
"""With less of a time limit left than this, the front matters more than its bound."""


def with_cost_bound(task: SearchTask, result: SearchResult, goal: Goal) -> SearchResult:
    """Unless NSGA-II was asked for, the programme's cheapest design may also join the front."""
    case, backends = task.case, task.backends
    is_late = task.clock.elapsed() > _TIME_SHARE * (task.options.time_limit_seconds or math.inf)
    if task.is_published or is_late or option_count(case) > MAX_PROGRAMME_OPTIONS:
        return result
    patterns = programmes(case, longest_offers(case, backends), backends)
    optima = Optima(patterns, task, lambda _: task.reporter.tick(1))
    query = least_cost(goal.limits, efforts_for(case).cheapest)
    optima.relax(query)
    (cheapest,) = optima.minimise([query])
    summary, designs, rosters = result
    least = optima.true_bound(query, cheapest)
    if cheapest.solution and (task.options.search is not SearchKind.NSGA2 or not designs):
        (design,) = evaluated(task, [cheapest.solution])
        is_cheaper = not designs or design.objectives < designs[0].objectives
        if design.roster and is_cheaper and design.costs:
            merged = [replace(design, roster=None), *designs]
            designs = checked_front(merged, figures_of(merged), goal)
            by_demand = {each.crew_demand: each for each in (design.roster, *rosters)}
            rosters = tuple(by_demand[d] for d in dict.fromkeys(d.crew_demand for d in designs))
    if not designs:
        return SearchResult(replace(summary, proven=least == math.inf))
    cost = designs[0].lifecycle_cost or 0.0
    bound = min(cost, least) * (1 - ROUNDING)
    gap = max(summary.cost_gap, gap_above(bound, cost))
    task.reporter.update(front_size=len(designs), best_lifecycle_cost=cost, cost_lower_bound=bound)
    return SearchResult(replace(summary, cost_gap=gap, cost_lower_bound=bound), designs, rosters)
