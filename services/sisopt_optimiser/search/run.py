"""One search, from its case to its result."""

import contextlib
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from sisopt.stored.v1 import jobs_pb2
from sisopt.v1 import case_pb2, results_pb2
from sisopt.violations import Checks
from sisopt_optimiser import notes
from sisopt_optimiser.backends import Backends
from sisopt_optimiser.search import pareto, shortfalls, strategy
from sisopt_optimiser.search.archive import Archive
from sisopt_optimiser.search.context import Context
from sisopt_optimiser.search.crews import Crews
from sisopt_optimiser.search.figures import COST, DOWNTIME, RISK, Goal, Integers, figures_of
from sisopt_optimiser.search.options import check_options
from sisopt_optimiser.search.progress import Clock, Reporter
from sisopt_optimiser.search.space import Space
from sisopt_optimiser.search.strategy import Ending, Outcome

MAX_COMPLETE_RESULT = 500_000
MAX_RESULT = 120_000
"""Designs in a result times the subsystems in each; the first where the front is complete."""
_OPTIONS_TIME_SHARE = 0.4
_AGREEMENT = 1e-8


def run_search(
    case: case_pb2.Case,
    options: results_pb2.SearchOptions,
    backends: Backends,
    report: Callable[[jobs_pb2.SearchReport], None],
) -> jobs_pb2.JobResult:
    """Search a case that is valid for a search. Raises InvalidInputError to refuse."""
    checks = Checks()
    check_options(checks, case, options)
    checks.raise_if_any()
    context = _prepare(case, options, backends, report)
    with contextlib.closing(context.space):
        return _result(context)


def _result(context: Context) -> jobs_pb2.JobResult:
    result = jobs_pb2.JobResult()
    summary, goal = result.summary, Goal.of(context.case)
    summary.search = context.reporter.progress.search
    if unreachable := shortfalls.out_of_reach(context, goal):
        summary.infeasibility.CopyFrom(unreachable)
        summary.proven = context.space.is_whole()
        summary.search_reason = "The safest designs miss a target, so there was nothing to search."
    else:
        outcome = strategy.search(context, goal, context.options.search)
        summary.search, summary.search_reason = outcome.search, _reason(context, outcome)
        _add_front(result, outcome)
        if not result.designs:
            _explain_absence(result, context, goal)
    summary.stopped_at_time_limit = context.is_cut_short and not summary.proven
    if summary.stopped_at_time_limit:
        summary.notes.append("The time limit ended the search, so better designs may exist.")
    summary.notes.extend(_assumptions(context, result.designs or [summary.infeasibility.nearest]))
    context.reporter.send()
    return result


def _prepare(
    case: case_pb2.Case,
    options: results_pb2.SearchOptions,
    backends: Backends,
    report: Callable[[jobs_pb2.SearchReport], None],
) -> Context:
    clock = Clock(options)
    reporter = Reporter(options, clock, report)
    is_genetic = (
        options.method == case_pb2.METHOD_PUBLISHED
        or options.search == results_pb2.SEARCH_KIND_NSGA2
    )
    kind = results_pb2.SEARCH_KIND_NSGA2 if is_genetic else results_pb2.SEARCH_KIND_EXACT
    reporter.progress.search = kind
    reporter.enter(results_pb2.PHASE_OPTIONS)
    space = Space(case, backends, clock.deadline(_OPTIONS_TIME_SHARE), reporter.tick)
    return Context(case, options, backends, space, Crews(case, backends), clock, reporter)


def _add_front(result: jobs_pb2.JobResult, outcome: Outcome) -> None:
    archive, summary = outcome.archive, result.summary
    context = archive.context
    context.reporter.enter(results_pb2.PHASE_RESULTS)
    front = archive.front()
    unsettled = archive.unsettled()
    is_complete = outcome.ending is Ending.COMPLETE and not unsettled
    if is_complete:
        # Whatever an early stage left undone for lack of time, a later one has made up.
        context.clock.cut_short = False
    most = (MAX_COMPLETE_RESULT if is_complete else MAX_RESULT) // len(context.case.subsystems)
    shown = front[pareto.thinned(archive.figures(front)[[RISK, DOWNTIME, COST]], most)]
    result.designs.extend(_evaluated(archive, shown))
    demands = dict.fromkeys(tuple(design.crew_demand) for design in result.designs)
    result.rosters.extend(context.crews.rosters[demand] for demand in demands)
    context.reporter.show_front(archive.figures(shown))
    context.reporter.allow_final_candidates()
    archive.publish(shown)

    summary.design_count = context.reporter.progress.front_size = len(result.designs)
    is_complete &= len(shown) == len(front)
    gap, doubtful = archive.cost_gap() if is_complete else (0.0, 0)
    summary.proven = is_complete and not doubtful
    summary.cost_gap = gap if summary.proven else _roster_gap(result)
    if len(shown) < len(front):
        summary.notes.append(
            f"The front has {len(front):,} designs; an even spread of {len(shown):,} is returned."
        )
    if unsettled and not context.is_cut_short:
        summary.notes.append(
            f"The search reached its limit of rosters. {unsettled:,} more designs might have "
            "joined the front with one."
        )
    if is_complete and doubtful:
        summary.notes.append(
            f"The search was complete, but is not proven: {doubtful:,} of the designs left out "
            "might be feasible with a roster that the solver did not find, or cannot plan."
        )


def _explain_absence(result: jobs_pb2.JobResult, context: Context, goal: Goal) -> None:
    infeasibility = result.summary.infeasibility
    if context.is_cut_short and not result.summary.proven:
        infeasibility.shortfalls.add(
            field="options.time_limit_seconds",
            description="The time limit came before a feasible design was found.",
        )
        return
    infeasibility.CopyFrom(shortfalls.binding_limits(context, goal))
    if infeasibility.shortfalls:
        return
    nearest = infeasibility.nearest
    if not goal.allows(np.array([figures_of(nearest)]).T, 0)[0]:
        infeasibility.shortfalls.add(description="The search found no feasible design.")
        return
    # The search for what binds has found a feasible design that NSGA-II missed.
    nearest.name = "D1"
    result.designs.append(nearest)
    solved = context.backends.solve_rosters(context.case, [nearest.crew_demand])
    result.rosters.extend(roster for _, roster in solved)
    result.summary.design_count = 1
    result.summary.ClearField("infeasibility")


def _evaluated(archive: Archive, indices: Integers) -> list[results_pb2.DesignResult]:
    """The designs in full, cheapest first."""
    if not len(indices):
        return []
    designs = archive.context.evaluate(archive.designs[indices])
    figures = np.array([figures_of(design) for design in designs]).T
    if not np.allclose(figures, archive.figures(indices), rtol=_AGREEMENT, atol=0):
        raise RuntimeError("the search's sums disagree with the services' figures for a design")
    # The services add in another order, which can make one of two near twins beat the other.
    kept = pareto.nondominated(figures[[RISK, DOWNTIME, COST]])
    designs = [designs[i] for i in kept[np.lexsort(figures[[DOWNTIME, RISK, COST]][:, kept])]]
    for number, design in enumerate(designs, start=1):
        design.name = f"D{number}"
    return designs


def _roster_gap(result: jobs_pb2.JobResult) -> float:
    savings = {tuple(each.crew_demand): each.cost - each.lower_bound for each in result.rosters}
    priced = (design for design in result.designs if design.lifecycle_cost)
    return max((savings[tuple(d.crew_demand)] / d.lifecycle_cost for d in priced), default=0.0)


def _reason(context: Context, outcome: Outcome) -> str:
    asked = context.options.search
    if asked == results_pb2.SEARCH_KIND_NSGA2:
        return "NSGA-II was asked for."
    if context.is_published:
        return "The published method's indicator is not a sum over subsystems, so NSGA-II was used."
    if asked == results_pb2.SEARCH_KIND_EXACT:
        if outcome.ending is Ending.TOO_LARGE:
            return "The exact search was asked for, but stopped at its limit of work or memory."
        return "The exact search was asked for."
    limit = f"work limit ({strategy.AUTO_WORK // 10**6} million steps)"
    if outcome.ending is Ending.TOO_LARGE:
        return f"The case is too large for the exact search's {limit}, so NSGA-II was used."
    if outcome.ending is Ending.COMPLETE:
        return f"The case fits the exact search's {limit}."
    return f"The exact search was within its {limit} when time ran out."


def _assumptions(context: Context, designs: Sequence[results_pb2.DesignResult]) -> Iterator[str]:
    if context.is_published:
        yield notes.INDICATOR
        if missing := sum(not f.meets_target for design in designs for f in design.functions):
            yield (
                f"By their true PFDavg, {missing:,} of these {len(designs):,} designs miss the "
                f"target of {context.case.functions[0].name}."
            )
    used = {each.choice.device for design in designs for each in design.subsystems}
    yield from notes.perfect_tests([each for each in context.case.devices if each.name in used])
    yield notes.SCOPE
