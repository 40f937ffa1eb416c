"""Why the programmes hold no feasible design: a target, a cap in `limits`, or the crews."""

import functools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sisopt.model.programme import COST, FIRST_FUNCTION, STAFF, WORKFORCE
from sisopt.model.results import DesignResult
from sisopt.model.search import Infeasibility, Shortfall
from sisopt_optimiser.search import shortfalls
from sisopt_optimiser.search.figures import CAPS, Goal, figures_of
from sisopt_optimiser.search.programme.designs import evaluated
from sisopt_optimiser.search.programme.efforts import efforts_for
from sisopt_optimiser.search.programme.model import DesignProgramme
from sisopt_optimiser.search.programme.optima import Optima, Optimum, Solution, weighted
from sisopt_optimiser.search.task import SearchTask


def explained(task: SearchTask, patterns: Sequence[DesignProgramme], goal: Goal) -> Infeasibility:
    """The nearest design may prove feasible, if the search had only found crowded calendars."""
    task.reporter.shows_designs = False
    why = (
        shortfalls.binding_caps(task.case, goal, functools.partial(_best, task, patterns))
        or _unstaffed(task, patterns, goal)
        or out_of_reach(task, patterns, goal)
    )
    return why._replace(shortfalls=why.shortfalls or (shortfalls.UNEXPLAINED,))


def is_feasible(design: DesignResult, goal: Goal) -> bool:
    return design.meets_targets and bool(goal.allows(figures_of([design]), slack=0)[0])


def out_of_reach(
    task: SearchTask, patterns: Sequence[DesignProgramme], goal: Goal
) -> Infeasibility:
    """The safest design of the programme that comes nearest, and the targets that it misses."""
    if not patterns:
        return Infeasibility((shortfalls.UNTESTABLE,))
    safest = [_safest(each, goal) for each in patterns]
    pfds = np.array([each.figures[FIRST_FUNCTION:] for each in safest])
    worst = (pfds / goal.limits[FIRST_FUNCTION:]).max(axis=1)
    (nearest,) = evaluated(task, [safest[int(worst.argmin())]])
    lowest = pfds.min(axis=0).tolist()
    missed = shortfalls.missed_pfds(task.case, nearest, lowest, is_proven=goal.is_proportional)
    return shortfalls.infeasibility(nearest, missed)


def _best(
    task: SearchTask, patterns: Sequence[DesignProgramme], goal: Goal
) -> shortfalls.Best | None:
    figure = goal.objectives[0]
    optimum = _optimum(task, patterns, goal, figure)
    if not optimum.solution:
        return None
    (design,) = evaluated(task, [optimum.solution])
    is_bound = task.case.workforce is not None and figure in WORKFORCE
    is_proven = optimum.is_proven and not (is_bound or task.case.asks_for_confidence)
    return shortfalls.Best(design, is_proven) if design.costs else None


def _unstaffed(
    task: SearchTask, patterns: Sequence[DesignProgramme], goal: Goal
) -> Infeasibility | None:
    """The design that meets the targets with the fewest crews at once, and what it lacks."""
    if not (workforce := task.case.workforce):
        return None
    rules = replace(workforce.rules, max_staff=None)
    free = replace(workforce, max_on_site=None, contract_crew_cost=1.0, rules=rules)
    lifted = [replace(p, crews=p.crews._replace(workforce=free)) for p in patterns if p.crews]
    if not (solution := _optimum(task, lifted, goal.without(*CAPS), STAFF).solution):
        return None
    (nearest,) = evaluated(task, [solution])
    if not nearest.roster or nearest.roster.is_found:
        return shortfalls.infeasibility(nearest, ())
    reason = nearest.roster.reason.rstrip(".")
    caps = {"max_on_site": "workforce.max_on_site", "max_staff": "workforce.rules.max_staff"}
    field = next((path for word, path in caps.items() if word in reason), "workforce")
    sentence = (
        "No design that meets the targets could be staffed. In the one that needs the fewest "
        f"crews at once, {reason}."
    )
    return shortfalls.infeasibility(nearest, [Shortfall(field, sentence)])


def _optimum(
    task: SearchTask, patterns: Sequence[DesignProgramme], goal: Goal, figure: int
) -> Optimum:
    optima = Optima(patterns, task, lambda _: task.reporter.tick(1))
    return optima.minimise([weighted({figure: 1}, goal.limits, efforts_for(task.case).cheapest)])[0]


def _safest(programme: DesignProgramme, goal: Goal) -> Solution:
    """Each option that uses least of the targets. If none sets the stops, one is changed to."""
    groups, sets_stops = programme.groups, programme.sets_stops
    used = (1 / np.array(goal.limits[FIRST_FUNCTION:])) @ programme.figures[FIRST_FUNCTION:]
    costs = programme.figures[[COST]].toarray()[0]
    columns = np.lexsort((costs, used, groups))[programme.group_starts]
    if sets_stops.any() and not sets_stops[columns].any():
        change = np.where(sets_stops, used - used[columns][groups], np.inf).argmin()
        columns[groups[change]] = change
    return Solution(programme, columns, programme.sums(columns))
