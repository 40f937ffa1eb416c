"""A search with rostered crews, from its options to its front."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from sisopt.model.findings import SEARCH, Code, Finding, finding
from sisopt.model.programme import COST, DOWNTIME, RISK
from sisopt.model.results import DesignResult
from sisopt.model.search import Infeasibility, Phase, SearchKind, SearchResult, SearchSummary
from sisopt.model.workforce import Roster
from sisopt_optimiser.search import pareto, shortfalls
from sisopt_optimiser.search.figures import Goal, figures_of
from sisopt_optimiser.search.front import checked_front
from sisopt_optimiser.search.rostered import infeasible, strategy
from sisopt_optimiser.search.rostered.cheapest import with_cost_bound
from sisopt_optimiser.search.rostered.confidence import with_margins
from sisopt_optimiser.search.rostered.context import Context
from sisopt_optimiser.search.rostered.crews import Crews
from sisopt_optimiser.search.rostered.space import Space
from sisopt_optimiser.search.rostered.strategy import Ending, Outcome
from sisopt_optimiser.search.task import SearchTask

MAX_COMPLETE_RESULT = 500_000
MAX_RESULT = 120_000
"""Designs in a result times the subsystems in each; the first where the front is complete."""
_OPTIONS_TIME_SHARE = 0.4


def search_with_rosters(task: SearchTask) -> SearchResult:
    case, backends, reporter = task.case, task.backends, task.reporter
    is_genetic = task.is_published or task.options.search is SearchKind.NSGA2
    kind = SearchKind.NSGA2 if is_genetic else SearchKind.EXACT
    reporter.update(search=kind)
    reporter.enter(Phase.OPTIONS)
    space = Space(case, backends, task.clock.deadline(_OPTIONS_TIME_SHARE), reporter.tick)
    with contextlib.closing(space):
        context = Context(**vars(task), space=space, crews=Crews(case, backends))
        goal = Goal.of(case)
        if why := infeasible.out_of_reach(context, goal):
            reason = shortfalls.OUT_OF_REACH
            result = SearchResult(SearchSummary(kind, reason, space.is_whole(), infeasibility=why))
        else:
            steered = with_margins(context, goal)
            outcome = strategy.search(context, steered, task.options.search)
            result = _front(outcome, is_steered=steered is not goal)
            if case.asks_for_confidence and not result.summary.proven:
                result = with_cost_bound(task, result, goal)
            result = result if result.designs else _explained(result.summary, context, goal)
        is_stopped = context.is_cut_short and not result.summary.proven
    if result.designs and not (result.summary.proven or case.asks_for_confidence):
        result = with_cost_bound(task, result, goal)
    return result._replace(summary=replace(result.summary, stopped_at_time_limit=is_stopped))


def _front(outcome: Outcome, *, is_steered: bool) -> SearchResult:
    archive, context = outcome.archive, outcome.archive.context
    context.reporter.enter(Phase.RESULTS)
    front, unsettled = archive.front(), archive.unsettled()
    is_complete = outcome.ending is Ending.COMPLETE and not unsettled
    if is_complete:
        # Whatever an early stage left undone for lack of time, a later one has made up.
        context.clock.cut_short = False
    most = (MAX_COMPLETE_RESULT if is_complete else MAX_RESULT) // len(context.case.subsystems)
    shown = front[pareto.thinned(archive.figures(front)[[RISK, DOWNTIME, COST]], most)]
    sums = archive.figures(shown)
    evaluated = context.evaluate(archive.designs[shown])
    designs = checked_front(evaluated, sums, archive.goal)
    # A design that is too unsure may have beaten, and so hidden, one that is sure enough.
    is_sure = np.array([each.is_sure_enough for each in evaluated], dtype=bool)
    is_complete &= bool(is_sure.all()) and not is_steered
    demands = dict.fromkeys(design.crew_demand for design in designs)
    rosters = tuple(context.crews.rosters[demand] for demand in demands)
    context.show_front(archive.designs[shown[is_sure]], sums[:, is_sure], sums[:, is_sure])
    context.reporter.update(front_size=len(designs))
    archive.publish(shown[is_sure])

    is_complete &= len(shown) == len(front)
    gap, doubtful = archive.cost_gap() if is_complete else (0.0, 0)
    is_proven = is_complete and not doubtful
    abandoned = 0 if context.is_cut_short else unsettled
    summary = SearchSummary(
        outcome.search,
        _reason(context, outcome),
        is_proven,
        cost_gap=gap if is_proven else _roster_gap(designs, rosters),
        cost_lower_bound=archive.least_cost() if is_proven and designs else None,
        findings=tuple(_omissions(len(front), len(shown), abandoned, doubtful)),
    )
    return SearchResult(summary, designs, rosters)


def _omissions(on_front: int, shown: int, unsettled: int, doubtful: int) -> Iterator[Finding]:
    if shown < on_front:
        message = f"The front has {on_front:,} designs; an even spread of {shown:,} is returned."
        yield finding(Code.FRONT_THINNED, SEARCH, message)
    if unsettled:
        yield finding(
            Code.ROSTER_LIMIT,
            SEARCH,
            f"The search reached its limit of rosters. {unsettled:,} more designs might have "
            "joined the front with one.",
        )
    if doubtful:
        yield finding(
            Code.NOT_PROVEN,
            SEARCH,
            f"The search was complete, but is not proven: {doubtful:,} of the designs left out "
            "might be feasible with a roster that the solver did not find, or cannot plan.",
        )


def _explained(summary: SearchSummary, context: Context, goal: Goal) -> SearchResult:
    """Say why a search found nothing."""
    if context.is_cut_short and not summary.proven:
        why = Infeasibility((shortfalls.OUT_OF_TIME,))
    else:
        why = infeasible.binding_limits(context, goal)
    is_sure = why.nearest and why.nearest.is_sure_enough and not why.shortfalls
    if why.nearest and is_sure and goal.allows(figures_of([why.nearest]), 0)[0]:
        # The search for what binds has found a feasible design that NSGA-II missed.
        ((_, roster),) = context.backends.solve_rosters(context.case, [why.nearest.crew_demand])
        return SearchResult(summary, (replace(why.nearest, name="D1"),), (roster,))
    why = why._replace(shortfalls=why.shortfalls or (shortfalls.UNEXPLAINED,))
    return SearchResult(replace(summary, infeasibility=why))


def _roster_gap(designs: Sequence[DesignResult], rosters: Sequence[Roster]) -> float:
    savings = {each.crew_demand: each.cost - each.lower_bound for each in rosters}
    gaps = (savings[d.crew_demand] / d.lifecycle_cost for d in designs if d.lifecycle_cost)
    return max(gaps, default=0.0)


def _reason(context: Context, outcome: Outcome) -> str:
    asked = context.options.search
    if asked is SearchKind.NSGA2:
        return "NSGA-II was asked for."
    if context.is_published:
        return "The published method's indicator is not a sum over subsystems, so NSGA-II was used."
    if asked is SearchKind.EXACT:
        if outcome.ending is Ending.TOO_LARGE:
            return "The exact search was asked for, but stopped at its limit of work or memory."
        return "The exact search was asked for."
    limit = f"work limit ({strategy.AUTO_WORK // 10**6} million steps)"
    if outcome.ending is Ending.TOO_LARGE:
        return f"The case is too large for the exact search's {limit}, so NSGA-II was used."
    if outcome.ending is Ending.COMPLETE:
        return f"The case fits the exact search's {limit}."
    return f"The exact search was within its {limit} when time ran out."
