"""A search by integer programme, from its options to its front."""

import functools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sisopt.model.design_space import choice_counts
from sisopt.model.results import DesignResult
from sisopt.model.search import (
    Candidate,
    Infeasibility,
    Phase,
    SearchKind,
    SearchResult,
    SearchSummary,
)
from sisopt_optimiser.evaluation.designs import evaluate_designs
from sisopt_optimiser.search import pareto, shortfalls
from sisopt_optimiser.search.figures import (
    COST,
    DOWNTIME,
    FIRST_FUNCTION,
    RISK,
    ROUNDING,
    Goal,
)
from sisopt_optimiser.search.front import checked_front
from sisopt_optimiser.search.offers import tolerant_offers
from sisopt_optimiser.search.programme.frontier import CLOSED_GAP, Frontier, Solution
from sisopt_optimiser.search.programme.model import Programme, programmes
from sisopt_optimiser.search.task import SearchTask

_REASON = "Without rostered crews the case is an integer programme."


def search_by_programme(task: SearchTask) -> SearchResult:
    case, reporter = task.case, task.reporter
    reporter.update(search=SearchKind.PROGRAMME)
    reporter.enter(Phase.OPTIONS)
    longest = [max(choice_counts(case, each))[0] for each in case.subsystems]
    offers = tolerant_offers(case, longest, task.backends)
    patterns = programmes(case, offers, task.backends)
    reporter.enter(Phase.SEARCH)
    goal, summary = Goal.of(case), SearchSummary(SearchKind.PROGRAMME, _REASON)
    if intolerant := tuple(shortfalls.tolerance_shortfalls(case, offers)):
        why = _out_of_reach(task, patterns, goal)
        why = why._replace(shortfalls=intolerant + why.shortfalls)
        return SearchResult(replace(summary, proven=True, infeasibility=why))

    frontier = Frontier(patterns, task.clock, _Watch(task).show)
    cheapest = frontier.minimise({COST: 1}, goal.limits)
    designs: tuple[DesignResult, ...] = ()
    is_proven = cheapest.is_proven
    if cheapest.solution:
        if (extra := case.limits.disproportion - 1) > 0:
            frontier.minimise({COST: 1, RISK: extra}, goal.limits)
        is_proven &= frontier.spread(goal, cheapest.solution)
        reporter.enter(Phase.RESULTS)
        front = frontier.front()
        sums = np.array([each.figures for each in front]).T
        designs = checked_front(_evaluated(task, front), sums, goal)
        reporter.publish(map(_candidate, designs))
        reporter.update(front_size=len(designs))
        is_proven &= len(designs) == len(front)
    is_stopped = task.clock.cut_short and not is_proven
    summary = replace(summary, proven=is_proven, stopped_at_time_limit=is_stopped)
    if not designs:
        return SearchResult(replace(summary, infeasibility=_explained(task, patterns, goal)))
    cost = designs[0].lifecycle_cost or 0.0
    bound = min(cost, cheapest.bound) * (1 - ROUNDING)
    gap = 1 - bound / cost if bound < cost * (1 - CLOSED_GAP) else 0.0
    return SearchResult(replace(summary, cost_gap=gap, cost_lower_bound=bound), designs)


def _evaluated(task: SearchTask, solutions: Sequence[Solution]) -> list[DesignResult]:
    designs = [each.programme.design(task.case, each.columns) for each in solutions]
    return evaluate_designs(task.case, designs, task.backends, searched=True)


def _candidate(result: DesignResult) -> Candidate:
    assert result.costs and result.downtime_hours is not None
    figures = result.pfd_avg, result.downtime_hours, result.costs.total
    return Candidate(replace(result.design, name=""), *figures, expected_loss=result.costs.risk)


class _Watch:
    """Tells those who watch of each design that the solver finds."""

    def __init__(self, task: SearchTask) -> None:
        self._task = task
        self._points: list[tuple[float, float, float]] = []
        self._pfds: list[float] = []
        rates = np.array([each.demand_rate_per_hour for each in task.case.functions])
        self._weights = rates / rates.sum()

    def show(self, solution: Solution) -> None:
        reporter, figures = self._task.reporter, solution.figures
        risk, downtime, cost = figures[[RISK, DOWNTIME, COST]].tolist()
        self._points.append((risk, downtime, cost))
        self._pfds.append(float(self._weights @ figures[FIRST_FUNCTION:]))
        design = solution.programme.design(self._task.case, solution.columns)
        reporter.publish([Candidate(design, self._pfds[-1], downtime, cost, expected_loss=risk)])
        points = np.array(self._points).T
        reporter.show_front(
            len(pareto.nondominated(points)),
            best_pfd_avg=self._pfds,
            best_downtime_hours=points[1].tolist(),
            best_lifecycle_cost=points[2].tolist(),
        )
        reporter.tick(1)


def _explained(task: SearchTask, patterns: Sequence[Programme], goal: Goal) -> Infeasibility:
    task.reporter.shows_designs = False
    best = functools.partial(_best, task, patterns)
    why = shortfalls.binding_caps(task.case, goal, best) or _out_of_reach(task, patterns, goal)
    return why._replace(shortfalls=why.shortfalls or (shortfalls.UNEXPLAINED,))


def _best(task: SearchTask, patterns: Sequence[Programme], goal: Goal) -> shortfalls.Best | None:
    frontier = Frontier(patterns, task.clock, lambda _: task.reporter.tick(1))
    solution, _, is_proven = frontier.minimise({goal.objectives[0]: 1}, goal.limits)
    return shortfalls.Best(_evaluated(task, [solution])[0], is_proven) if solution else None


def _out_of_reach(task: SearchTask, patterns: Sequence[Programme], goal: Goal) -> Infeasibility:
    """The safest design of the programme that comes nearest, and the targets that it misses."""
    if not patterns:
        return Infeasibility((shortfalls.UNTESTABLE,))
    safest = [_safest(each) for each in patterns]
    pfds = np.array([each.figures[FIRST_FUNCTION:] for each in safest])
    worst = (pfds / goal.limits[FIRST_FUNCTION:]).max(axis=1)
    (nearest,) = _evaluated(task, [safest[int(worst.argmin())]])
    missed = shortfalls.missed_pfds(task.case, nearest, pfds.min(axis=0).tolist(), is_proven=True)
    return shortfalls.infeasibility(nearest, missed)


def _safest(programme: Programme) -> Solution:
    """Each subsystem's lowest PFDavg. If none of those sets the stops, one is changed to do so."""
    groups, pfds, sets_stops = programme.groups, programme.pfds, programme.sets_stops
    costs = programme.figures[[COST]].toarray()[0]
    columns = np.lexsort((costs, pfds, groups))[programme.group_starts]
    if sets_stops.any() and not sets_stops[columns].any():
        change = np.where(sets_stops, pfds - pfds[columns][groups], np.inf).argmin()
        columns[groups[change]] = change
    return Solution(programme, columns, programme.sums(columns))
