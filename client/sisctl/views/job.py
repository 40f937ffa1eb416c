"""Jobs in the terminal: the list, and how one has ended."""

from collections.abc import Sequence
from datetime import UTC

from rich.console import Console

from sisctl.views.design import print_design
from sisctl.views.figures import counted, gap_percent
from sisctl.views.layout import (
    BAD,
    QUIET,
    print_heading,
    print_paragraph,
    print_points,
    print_table,
)
from sisopt.case.names import METHOD_NAMES
from sisopt.jobs import state_name
from sisopt.v1 import case_pb2, optimiser_pb2, results_pb2

_WIDTH_BEFORE_CASE_NAME = 60


def search_name(job: optimiser_pb2.Job) -> str:
    """The search that was used or, until one is chosen, the one asked for."""
    kind = job.summary.search or job.progress.search or job.options.search
    name = results_pb2.SearchKind.Name(kind or results_pb2.SEARCH_KIND_AUTO)
    return name.removeprefix("SEARCH_KIND_").lower()


def method_name(job: optimiser_pb2.Job) -> str:
    return METHOD_NAMES[job.options.method or case_pb2.METHOD_STANDARD]


def proof_text(summary: results_pb2.SearchSummary) -> str:
    """What is known of designs that the front does not hold."""
    if summary.stopped_at_time_limit:
        return "Not proven: the search stopped at its time limit, so better designs may exist."
    if not summary.proven:
        return "Not proven: better designs may exist."
    if not summary.design_count:
        return "Proven: every design was accounted for."
    if not summary.cost_gap:
        return "Proven: no feasible design beats this front."
    percent = gap_percent(summary.cost_gap)
    return f"Proven: no feasible design beats this front by more than {percent:g}% in cost."


def print_summary(console: Console, job: optimiser_pb2.Job) -> None:
    """The first lines of a job that has succeeded."""
    summary = job.summary
    count = summary.design_count
    found = f"{counted(count, 'design')} on the front" if count else "no feasible design"
    print_heading(console, f"{job.case_name or 'Job ' + job.id}: {found}")
    print_paragraph(console, f"{proof_text(summary)} {summary.search_reason}".rstrip())
    console.print()


def print_infeasibility(console: Console, job: optimiser_pb2.Job, case: case_pb2.Case) -> None:
    infeasibility = job.summary.infeasibility
    print_points(console, (each.description for each in infeasibility.shortfalls), BAD)
    if infeasibility.HasField("nearest"):
        print_design(console, case, infeasibility.nearest, skip_notes=job.summary.notes)


def print_notes(console: Console, job: optimiser_pb2.Job) -> None:
    if job.summary.notes:
        print_heading(console, "Notes")
        print_points(console, job.summary.notes, QUIET)


def print_jobs(console: Console, jobs: Sequence[optimiser_pb2.Job]) -> None:
    room = max(console.width - _WIDTH_BEFORE_CASE_NAME, 10)

    def row(job: optimiser_pb2.Job) -> list[str]:
        name = job.case_name if len(job.case_name) <= room else f"{job.case_name[: room - 1]}…"
        return [
            job.id,
            state_name(job),
            f"{job.create_time.ToDatetime(UTC).astimezone():%Y-%m-%d %H:%M}",
            search_name(job),
            f"{job.summary.design_count:,}" if job.HasField("summary") else "",
            name,
        ]

    headings = ["Job", "State", "Submitted", "Search", "Designs", "Case"]
    print_table(console, headings, [map(row, jobs)], align="llllrl")
