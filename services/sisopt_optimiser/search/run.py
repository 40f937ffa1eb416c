"""One search, from its case to its result."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sisopt.model.case import Case
from sisopt.model.findings import SEARCH, Code, Finding, finding
from sisopt.model.results import DesignResult
from sisopt.model.search import SearchOptions, SearchResult
from sisopt_optimiser.backends import Backends
from sisopt_optimiser.evaluation import findings
from sisopt_optimiser.evaluation.integrity_findings import scope
from sisopt_optimiser.evaluation.uncertainty.findings import (
    contradicted_rates,
    rates_taken_as_exact,
)
from sisopt_optimiser.search.confidence.shortfalls import with_unmet_confidence
from sisopt_optimiser.search.left_out import left_out, todays_misses
from sisopt_optimiser.search.programme.run import search_by_programme
from sisopt_optimiser.search.progress import Clock, Reporter, Watchers
from sisopt_optimiser.search.request import check_search
from sisopt_optimiser.search.rostered.run import search_with_rosters
from sisopt_optimiser.search.task import SearchTask

_TIME_LIMIT = finding(
    Code.TIME_LIMIT, SEARCH, "The time limit ended the search, so better designs may exist."
)


def run_search(
    case: Case, options: SearchOptions, backends: Backends, watchers: Watchers
) -> SearchResult:
    """Search a case that is valid for a search. Raises InvalidInputError to refuse."""
    check_search(case, options)
    clock = Clock(options.time_limit_seconds)
    task = SearchTask(case, options, backends, clock, Reporter(clock, watchers))
    result = (search_with_rosters if case.books_crews_by_the_week else search_by_programme)(task)
    task.reporter.send()
    summary = result.summary
    if why := summary.infeasibility:
        summary = replace(summary, infeasibility=with_unmet_confidence(case, why))
    nearest = summary.infeasibility and summary.infeasibility.nearest
    found = (
        *summary.findings,
        *([_TIME_LIMIT] if summary.stopped_at_time_limit else []),
        *([] if result.designs else todays_misses(task)),
        *left_out(task, result.designs),
        *_assumptions(task, [nearest] if nearest else result.designs),
    )
    return result._replace(
        summary=replace(summary, design_count=len(result.designs), findings=found)
    )


def _assumptions(task: SearchTask, designs: Sequence[DesignResult]) -> Iterator[Finding]:
    if task.is_published:
        yield findings.INDICATOR
        if missing := sum(not design.meets_targets for design in designs):
            name = task.case.functions[0].name
            yield finding(
                Code.FRONT_MISSES_TARGET,
                SEARCH,
                f"By their true PFDavg, {missing:,} of these {len(designs):,} designs miss the "
                f"target of {name}.",
            )
    for design in designs[:1]:
        yield from (each for each in design.findings if each.code == Code.LABOUR_NOT_PRICED)
    used = {device.name for design in designs for device in design.design.devices}
    devices = [each for each in task.case.devices if each.name in used]
    yield from contradicted_rates(devices)
    yield from rates_taken_as_exact(task.case, designs)
    yield from findings.perfect_tests(devices)
    yield scope(task.case, devices)
