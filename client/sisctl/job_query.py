"""Answers `sisctl show`: what is asked about a job, and the view that fits."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass

from sisctl.errors import BadInputError, InfeasibleError
from sisctl.figure import Figure
from sisctl.job_watch import command_line
from sisctl.optimiser import Optimiser, Outcome
from sisctl.selection import detailed_functions, read_wish, select
from sisctl.terminal import output, print_json, printable
from sisctl.views.design import print_design, print_standings
from sisctl.views.design_table import print_design_table
from sisctl.views.design_yaml import design_yaml
from sisctl.views.experience import print_rates
from sisctl.views.job import print_infeasibility, print_notes, print_summary
from sisctl.views.job_json import job_json, result_json
from sisctl.views.layout import QUIET, print_commands, print_paragraph
from sisctl.views.recommendation import print_chosen, print_comparisons, print_tallies
from sisctl.views.review import print_review
from sisctl.views.shortlist import print_shortlist
from sisopt.model.advice import (
    AdviceRequest,
)
from sisopt.model.case import Case
from sisopt.model.results import DesignResult
from sisopt.model.search import Job, JobState
from sisopt.wording import counted

_ROWS_LISTED = 20


@dataclass(frozen=True)
class Query:
    ceilings: dict[Figure, float]
    wishes: Sequence[str]
    order: Figure
    limit: int | None
    """0 is all."""
    design: str | None
    detail: bool
    functions: Sequence[str]
    as_list: bool
    as_yaml: bool
    as_json: bool
    server: str | None


def show_job(optimiser: Optimiser, job_id: str, query: Query) -> None:
    job = optimiser.job(job_id)
    if job.state != JobState.SUCCEEDED:
        _show_state(job, query)
        return
    outcome = optimiser.outcome(job_id)
    front, wishes = outcome.designs(), [read_wish(text, outcome.case) for text in query.wishes]
    designs = select(front, query.ceilings, wishes, query.order)
    among = tuple(each.name for each in designs) if len(designs) < len(front) else ()
    request = AdviceRequest(query.design or "", among)
    if not designs:
        _show_nothing(outcome, query)
    elif query.design in {each.name for each in front} - {each.name for each in designs}:
        raise InfeasibleError(f"Design {query.design} does not pass the filters.")
    elif query.design or query.as_yaml:
        _show_one(outcome, request, query)
    elif query.as_json:
        shown = designs[: query.limit or None]
        print_json(result_json(outcome.job, outcome.case, shown, outcome.advise(request)))
    else:
        print_summary(output(), job, outcome.summary)
        if among:
            print_paragraph(output(), f"The filters leave {counted(len(designs), 'design')}.")
        if query.as_list:
            _show_list(outcome.case, designs, query)
        else:
            _show_advice(outcome, request, query)


def _show_state(job: Job, query: Query) -> None:
    state = f"The state of job {job.id} is {job.state.value}"
    if query.as_yaml:
        raise BadInputError(f"{state}, so it has no design to write.")
    if query.as_json:
        print_json(job_json(job))
    elif job.state.is_final:
        print(printable(f"{state}: {job.error}" if job.error else f"{state}."))
    else:
        print(printable(f"{state}.\nFollow it: {command_line(query.server, 'watch', job.id)}"))


def _show_nothing(outcome: Outcome, query: Query) -> None:
    job, summary = outcome.job, outcome.summary
    if query.as_json:
        print_json(result_json(job, outcome.case, []))
    if count := summary.design_count:
        raise InfeasibleError(f"None of the job's {counted(count, 'design')} passes the filters.")
    if not query.as_json and not query.as_yaml:
        print_summary(output(), job, summary)
        print_infeasibility(output(), summary, outcome.case)
        print_notes(output(), summary)
    raise InfeasibleError(f"Job {job.id} found no feasible design.")


def _show_one(outcome: Outcome, request: AdviceRequest, query: Query) -> None:
    detailed = detailed_functions(outcome.case, query.functions, every=query.detail)
    advice = outcome.advise(request._replace(include_margins=not (query.as_yaml or query.as_json)))
    case, design = outcome.case, advice.chosen.design
    if query.as_yaml:
        sys.stdout.write(design_yaml(design.design))
    elif query.as_json:
        print_json(result_json(outcome.job, case, [design], advice))
    else:
        print_design(output(), case, design, detailed=detailed)
        print_review(output(), case, advice)
        print_chosen(output(), case, advice)


def _show_list(case: Case, designs: Sequence[DesignResult], query: Query) -> None:
    shown = designs[: _ROWS_LISTED if query.limit is None else query.limit or None]
    output().print()
    print_design_table(output(), case, shown, query.order)
    if len(shown) < len(designs):
        output().print()
        rest = f"{len(shown):,} of {len(designs):,} are listed; --limit 0 lists all."
        print_paragraph(output(), rest, QUIET)


def _show_advice(outcome: Outcome, request: AdviceRequest, query: Query) -> None:
    console, case, job = output(), outcome.case, outcome.job
    advice = outcome.advise(request._replace(include_margins=True, include_comparisons=True))
    print_standings(console, case, advice.chosen.design, outcome.summary)
    print_rates(console, case, advice.chosen.design.device_rates)
    print_review(console, case, advice)
    print_shortlist(console, case, advice)
    print_chosen(console, case, advice)
    print_tallies(console, advice)
    print_comparisons(console, case, advice.comparisons)
    print_notes(console, outcome.summary)
    name = advice.chosen.design.name
    commands = {
        "List and filter": (
            "show",
            job.id,
            "--list",
            "--sort",
            "loss" if case.minimises_expected_loss else "pfd",
        ),
        "One in full": ("show", job.id, "--design", name),
        "As a case entry": ("show", job.id, "--design", name, "--yaml"),
        "The report": ("report", job.id, "--design", name, "-o", "report.html"),
    }
    print_commands(
        console, {what: command_line(query.server, *words) for what, words in commands.items()}
    )
