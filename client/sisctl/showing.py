"""Answers `sisctl show`: what is asked about a job, and the view that fits."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass

from sisctl.decision.decisions import as_design
from sisctl.decision.figure import Figure
from sisctl.decision.recommendation import own_comparisons, recommend
from sisctl.decision.selection import find_design, read_wish, select
from sisctl.decision.shortlist import best_compromise
from sisctl.errors import BadInputError, InfeasibleError
from sisctl.following import command_line
from sisctl.terminal import output, print_json, printable
from sisctl.views.design import print_design
from sisctl.views.design_table import print_design_table
from sisctl.views.design_yaml import design_yaml
from sisctl.views.figures import counted
from sisctl.views.job import print_infeasibility, print_notes, print_summary
from sisctl.views.job_json import job_json, result_json
from sisctl.views.layout import QUIET, print_commands, print_paragraph
from sisctl.views.recommendation import print_chosen, print_comparisons, print_votes
from sisctl.views.shortlist import print_shortlist
from sisopt.client import Client
from sisopt.jobs import has_ended, state_name
from sisopt.v1 import case_pb2, optimiser_pb2
from sisopt.v1.results_pb2 import DesignResult

_ROWS_LISTED = 20


@dataclass(frozen=True)
class Query:
    ceilings: dict[Figure, float]
    wishes: Sequence[str]
    order: Figure
    limit: int | None
    """0 is all."""
    design: str | None
    as_list: bool
    as_yaml: bool
    as_json: bool
    server: str | None


def show_job(client: Client, job_id: str, query: Query) -> None:
    job = client.job(job_id)
    if job.state != optimiser_pb2.JOB_STATE_SUCCEEDED:
        _show_state(job, query)
        return
    case, front = client.case(job_id), client.designs(job_id)
    wishes = [read_wish(text, case) for text in query.wishes]
    designs = select(front, query.ceilings, wishes, query.order)
    if not designs:
        _show_nothing(job, case, query)
    elif query.design in {each.name for each in front} - {each.name for each in designs}:
        raise InfeasibleError(f"Design {query.design} does not pass the filters.")
    elif query.design or query.as_yaml:
        _show_one(client, job, case, designs, query)
    elif query.as_json:
        print_json(result_json(job, case, designs[: query.limit or None]))
    else:
        print_summary(output(), job)
        if len(designs) < len(front):
            print_paragraph(output(), f"The filters leave {counted(len(designs), 'design')}.")
            output().print()
        if query.as_list:
            _show_list(case, designs, query)
        else:
            _show_advice(client, job, case, designs, query)


def _show_state(job: optimiser_pb2.Job, query: Query) -> None:
    state = f"The state of job {job.id} is {state_name(job)}"
    if query.as_yaml:
        raise BadInputError(f"{state}, so it has no design to write.")
    if query.as_json:
        print_json(job_json(job))
    elif has_ended(job):
        print(printable(f"{state}: {job.error}" if job.error else f"{state}."))
    else:
        print(printable(f"{state}.\nFollow it: {command_line(query.server, 'watch', job.id)}"))


def _show_nothing(job: optimiser_pb2.Job, case: case_pb2.Case, query: Query) -> None:
    if query.as_json:
        print_json(result_json(job, case, []))
    if count := job.summary.design_count:
        raise InfeasibleError(f"None of the job's {counted(count, 'design')} passes the filters.")
    if not query.as_json and not query.as_yaml:
        print_summary(output(), job)
        print_infeasibility(output(), job, case)
        print_notes(output(), job)
    raise InfeasibleError(f"Job {job.id} found no feasible design.")


def _show_one(
    client: Client,
    job: optimiser_pb2.Job,
    case: case_pb2.Case,
    designs: Sequence[DesignResult],
    query: Query,
) -> None:
    if query.design:
        design = find_design(query.design, case, designs, job.options.method, client.evaluate)
    else:
        design = best_compromise(designs)
    if query.as_yaml:
        sys.stdout.write(design_yaml(as_design(design)))
    elif query.as_json:
        print_json(result_json(job, case, [design]))
    else:
        print_design(output(), case, design)
        print_chosen(output(), case, recommend(case, designs, client.evaluate, design))


def _show_list(case: case_pb2.Case, designs: Sequence[DesignResult], query: Query) -> None:
    shown = designs[: _ROWS_LISTED if query.limit is None else query.limit or None]
    print_design_table(output(), case, shown)
    if len(shown) < len(designs):
        output().print()
        rest = f"{len(shown):,} of {len(designs):,} are listed; --limit 0 lists all."
        print_paragraph(output(), rest, QUIET)


def _show_advice(
    client: Client,
    job: optimiser_pb2.Job,
    case: case_pb2.Case,
    designs: Sequence[DesignResult],
    query: Query,
) -> None:
    console = output()
    print_shortlist(console, case, designs)
    advice = recommend(case, designs, client.evaluate)
    print_chosen(console, case, advice)
    print_votes(console, advice)
    print_comparisons(console, case, own_comparisons(case, designs, client.evaluate))
    print_notes(console, job)
    name = advice.chosen.name
    commands = {
        "List and filter": ("show", job.id, "--list", "--sort", "pfd"),
        "One in full": ("show", job.id, "--design", name),
        "As a case entry": ("show", job.id, "--design", name, "--yaml"),
        "The report": ("report", job.id, "--design", name, "-o", "report.html"),
    }
    print_commands(
        console, {what: command_line(query.server, *words) for what, words in commands.items()}
    )
