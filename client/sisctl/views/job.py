"""Jobs in the terminal: the list, and how one has ended."""

from collections.abc import Sequence
from datetime import datetime

from rich.console import Console

from sisctl.views.design import print_design
from sisctl.views.layout import (
    BAD,
    QUIET,
    print_heading,
    print_paragraph,
    print_points,
    print_table,
)
from sisopt.model.case import Case
from sisopt.model.search import Job, SearchSummary
from sisopt.wording import counted, gap_percent

_WIDTH_BEFORE_CASE_NAME = 64


def proof_text(summary: SearchSummary) -> str:
    """What is known of designs that the front does not hold."""
    gap = gap_percent(summary.cost_gap)
    margin = f"is more than {gap:g}% cheaper than" if gap else "is cheaper than"
    bounded = f"No design on offer {margin} D1."
    if summary.stopped_at_time_limit:
        stopped = "Not proven: the search stopped at its time limit, so better designs may exist."
        return f"{stopped} {bounded}" if (summary.cost_lower_bound or 0) > 0 else stopped
    if not summary.proven and summary.cost_lower_bound is not None:
        return f"{bounded} The others are a spread of the front."
    if not summary.proven:
        return "Not proven: better designs may exist."
    if not summary.design_count:
        return "Proven: every design was accounted for."
    if not summary.cost_gap:
        return "Proven: no feasible design beats this front."
    return f"Proven: no feasible design beats this front by more than {gap:g}% in cost."


def print_summary(console: Console, job: Job, summary: SearchSummary) -> None:
    """The first lines of a job that has succeeded."""
    count = summary.design_count
    found = f"{counted(count, 'design')} on the front" if count else "no feasible design"
    print_heading(console, f"{job.case_name or 'Job ' + job.id}: {found}")
    print_paragraph(console, f"{proof_text(summary)} {summary.search_reason}".rstrip())


def print_infeasibility(console: Console, summary: SearchSummary, case: Case) -> None:
    if why := summary.infeasibility:
        console.print()
        print_points(console, (each.description for each in why.shortfalls), BAD)
        if why.nearest:
            print_design(console, case, why.nearest, skip_notes=summary.notes)


def print_notes(console: Console, summary: SearchSummary) -> None:
    if summary.notes:
        print_heading(console, "Notes")
        print_points(console, summary.notes, QUIET)


def print_jobs(console: Console, jobs: Sequence[Job]) -> None:
    room = max(console.width - _WIDTH_BEFORE_CASE_NAME, 10)

    def row(job: Job) -> list[str]:
        name = job.case_name if len(job.case_name) <= room else f"{job.case_name[: room - 1]}…"
        return [
            job.id,
            job.state.value,
            f"{datetime.fromisoformat(job.create_time).astimezone():%Y-%m-%d %H:%M}",
            job.search.value,
            f"{job.summary.design_count:,}" if job.summary is not None else "",
            name,
        ]

    headings = ["Job", "State", "Submitted", "Search", "Designs", "Case"]
    print_table(console, headings, [map(row, jobs)], align="llllrl")
