"""What a reader needs in order to judge a report's figures, and to get them again."""

import importlib.metadata

from sisctl.reports.content import Report
from sisctl.reports.tables import Cell, Number, Table, facts_table
from sisctl.views.figures import counted
from sisctl.views.job import proof_text, search_name
from sisopt.case.names import METHOD_NAMES
from sisopt.jobs import case_hash
from sisopt.v1 import case_pb2, optimiser_pb2

_MODEL = (
    "PFDavg is the mean probability of failure on demand of IEC 61508, from a multi-phase Markov "
    "model of each subsystem. A function's PFDavg is the sum over its subsystems.",
    "Demands come at most once a year. Failure rates are constant, the channels of a subsystem "
    "are alike, and they fail independently apart from the common-cause share β.",
    "A channel counts as failed while it is being repaired, or tested with the plant running. "
    "Tests and repairs cause no failures of their own.",
    "The common-cause model can be several percent optimistic under staggered tests.",
)
_COST = (
    "Costs are present values. A year is 8760 h, and each year's spending falls at its start. "
    "The roster covers 52 weeks and is costed as if it repeated."
)
_OPENING = 40


def assumptions(report: Report) -> list[str]:
    """The model's own, then the notes of the search and of the chosen design."""
    cost = [_COST] if report.chosen.HasField("lifecycle_cost") else []
    searched = report.job.summary.notes if report.job else []
    # Where both open alike, the search says of its whole front what the design says of itself.
    openings = tuple(note[:_OPENING] for note in report.chosen.notes)
    others = [note for note in searched if not note.startswith(openings)]
    return [*_MODEL, *cost, *others, *report.chosen.notes]


def run_table(report: Report) -> Table:
    method = METHOD_NAMES[report.method or case_pb2.METHOD_STANDARD]
    facts: dict[str, Cell] = {"Case": report.case.name, "Method": method}
    if report.job:
        facts |= _search_facts(report.job, method)
    else:
        facts |= {
            "Case hash (SHA-256)": case_hash(report.case),
            "Version": f"sisopt {importlib.metadata.version('sisopt')}",
            "To repeat": f"sisctl evaluate CASE --method {method}",
        }
    return facts_table("This run", facts)


def _search_facts(job: optimiser_pb2.Job, method: str) -> dict[str, Cell]:
    summary, options = job.summary, job.options
    search = search_name(job)
    command = f"sisctl submit CASE --search {search} --method {method} --seed {options.seed}"
    if options.HasField("population"):
        command += f" --population {options.population}"
    if options.HasField("time_limit_seconds"):
        command += f" --time-limit {options.time_limit_seconds:g}"
    return {
        "Case hash (SHA-256)": job.case_hash,
        "Version": f"sisopt {job.version}",
        "Job": job.id,
        "Finished": f"{job.end_time.ToDatetime():%Y-%m-%d %H:%M} UTC",
        "Search": f"{search}. {summary.search_reason}".rstrip(". "),
        "Front": f"{counted(summary.design_count, 'design')}. {proof_text(summary)}",
        "Seed": Number(options.seed),
        "To repeat": command,
    }
