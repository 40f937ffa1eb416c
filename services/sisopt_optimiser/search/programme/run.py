"""A search by integer programme, from its options to its front."""

import math
from collections.abc import Sequence
from dataclasses import replace

from sisopt.model.programme import COST, RISK, ROUNDING, Query
from sisopt.model.search import Phase, SearchKind, SearchResult, SearchSummary
from sisopt_optimiser.search import shortfalls
from sisopt_optimiser.search.figures import Goal
from sisopt_optimiser.search.offers import longest_offers
from sisopt_optimiser.search.programme import infeasible
from sisopt_optimiser.search.programme.designs import Designs, candidate
from sisopt_optimiser.search.programme.efforts import efforts_for
from sisopt_optimiser.search.programme.frontier import Frontier
from sisopt_optimiser.search.programme.model import DesignProgramme, programmes
from sisopt_optimiser.search.programme.optima import (
    Optima,
    Optimum,
    gap_above,
    least_cost,
    weighted,
)
from sisopt_optimiser.search.task import SearchTask

_REASON = "The search used integer programming."
_SPARE_HOURS = (0.01, 0.03, 0.08)
_NEAR_ENOUGH = 1e-3
_MOST_RIVALS = 4
_SOLVER_TOLERANCE = 1e-6


def search_by_programme(task: SearchTask) -> SearchResult:
    case, reporter = task.case, task.reporter
    reporter.update(search=SearchKind.PROGRAMME)
    reporter.enter(Phase.OPTIONS)
    offers = longest_offers(case, task.backends)
    patterns = programmes(case, offers, task.backends)
    reporter.enter(Phase.SEARCH)
    goal, summary = Goal.of(case), SearchSummary(SearchKind.PROGRAMME, _REASON)
    if intolerant := tuple(shortfalls.tolerance_shortfalls(case, offers)):
        why = infeasible.out_of_reach(task, patterns, goal)
        why = why._replace(shortfalls=intolerant + why.shortfalls)
        return SearchResult(replace(summary, proven=True, infeasibility=why))

    found = Designs(task, goal)
    bound, is_proven = _search(task, patterns, goal, found)
    reporter.enter(Phase.RESULTS)
    designs = found.front()
    is_stopped = task.clock.cut_short and not is_proven
    summary = replace(summary, proven=is_proven, stopped_at_time_limit=is_stopped)
    if not designs:
        why = infeasible.explained(task, patterns, goal)
        if not (why.nearest and infeasible.is_feasible(why.nearest, goal)):
            return SearchResult(replace(summary, infeasibility=why))
        designs = (replace(why.nearest, name="D1"),)
    reporter.publish(map(candidate, designs))
    reporter.update(front_size=len(designs))
    cost = designs[0].lifecycle_cost or 0.0
    if bound > cost * (1 + _SOLVER_TOLERANCE):
        raise RuntimeError("a design costs less than the search's lower bound")
    bound = min(cost, bound) * (1 - ROUNDING)
    gap = gap_above(bound, cost)
    reporter.update(cost_lower_bound=bound)
    return SearchResult(replace(summary, cost_gap=gap, cost_lower_bound=bound), designs)


def _search(
    task: SearchTask, patterns: Sequence[DesignProgramme], goal: Goal, found: Designs
) -> tuple[float, bool]:
    """Fill `found`. Gives the bound on cost, and whether the result is the whole front."""
    case, efforts = task.case, efforts_for(task.case)
    optima = Optima(patterns, task, found.met)
    frontier, query = Frontier(optima, efforts), least_cost(goal.limits, efforts.cheapest)
    if efforts.cheapest.gap:
        optima.relax(query)
    (cheapest,) = frontier.minimise([query])
    bound = optima.true_bound(query, cheapest)
    if not cheapest.solution:
        return bound, bound == math.inf
    task.reporter.update(cost_lower_bound=bound * (1 - ROUNDING))
    if case.workforce:
        _staff_the_cheapest(optima, query, cheapest, found)
    if (extra := case.limits.disproportion - 1) > 0:
        frontier.minimise([weighted({COST: 1, RISK: extra}, goal.limits, efforts.cheapest)])
    is_whole = frontier.spread(goal, cheapest.solution)
    front = frontier.front()
    if case.workforce:
        task.reporter.enter(Phase.ROSTERS)
    found.add(front)
    is_proven = is_whole and cheapest.is_proven and optima.is_exact and not case.workforce
    return bound, is_proven and len(found.front()) == len(front)


def _staff_the_cheapest(optima: Optima, query: Query, cheapest: Optimum, found: Designs) -> None:
    """Real tests do not pack into every last hour, so a design near the cheapest may cost less."""
    assert cheapest.solution is not None
    found.add([cheapest.solution])
    cost, best = found.least_cost(), cheapest.solution.programme
    if cost > cheapest.solution.figures[COST] * (1 + _NEAR_ENOUGH):
        rivals = [each for each, bound in cheapest.bounds if bound < cost and each is not best]
        spare = _SPARE_HOURS if math.isfinite(cost) else (*_SPARE_HOURS, 0.2, 0.4)
        questions = [(each, query) for each in rivals[:_MOST_RIVALS]]
        questions += [(best, query._replace(spare_hours=share)) for share in spare]
        found.add([each for each in optima.within(questions) if each.figures[COST] < cost])
