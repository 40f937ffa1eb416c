"""What a reader needs in order to judge a report's figures, and to get them again."""

import importlib.metadata
import math
from datetime import datetime

from sisctl.reports.content import Report
from sisctl.reports.tables import Cell, Kind, Number, Table, facts_table, known
from sisctl.views.design_words import grouped
from sisctl.views.job import proof_text
from sisopt.model.search import Job, SearchSummary
from sisopt.wording import counted

_MODEL = (
    "PFDavg is the mean probability of failure on demand of IEC 61508, from a multi-phase Markov "
    "model of each subsystem. A function's PFDavg is the sum over its subsystems and votes "
    "in series. Outside low demand the measure is PFH, the rate at which a working function fails.",
    "Failure rates are constant, the channels of a subsystem are alike, and they fail "
    "independently apart from the common-cause share β.",
    "A channel counts as failed while it is being repaired, or tested with the plant running. "
    "Tests and repairs cause no failures of their own.",
)
_COST = "Costs are present values. A year is 8760 h, and each year's spending falls at its start."


def assumptions(report: Report) -> list[str]:
    """The model's own, then the notes of the search and of the chosen design."""
    cost = [_COST] if report.chosen.lifecycle_cost is not None else []
    if cost and report.case.workforce and report.case.workforce.rotation:
        cost = [f"{_COST} The rotation is costed by its stays in a mean year."]
    elif cost and report.case.workforce:
        cost = [f"{_COST} The roster covers 52 weeks and is costed as if it repeated."]
    own = report.chosen.findings
    searched = report.job.summary.findings if report.job and report.job.summary else ()
    # With the same code, the search says of its whole front what the design says of itself.
    others = [each for each in searched if each.code not in {finding.code for finding in own}]
    return [*_MODEL, *cost, *grouped((*others, *own))]


def run_table(report: Report) -> Table:
    method = report.method.value
    facts: dict[str, Cell] = {"Case": report.case.name, "Method": method}
    if report.job and report.job.summary:
        facts |= _search_facts(report.job, report.job.summary, method)
    else:
        facts |= {
            "Case hash (SHA-256)": report.case_hash,
            "Version": f"sisopt {importlib.metadata.version('sisopt')}",
            "To repeat": f"sisctl evaluate CASE --method {method}",
        }
    return facts_table("This run", facts)


def _search_facts(job: Job, summary: SearchSummary, method: str) -> dict[str, Cell]:
    options, search = job.options, job.search
    command = f"sisctl submit CASE --search {search} --method {method} --seed {options.seed}"
    if options.population is not None:
        command += f" --population {options.population}"
    if options.time_limit_seconds is not None:
        command += f" --time-limit {options.time_limit_seconds:g}"
    return {
        "Case hash (SHA-256)": job.case_hash,
        "Version": f"sisopt {job.version}",
        "Job": job.id,
        "Finished": f"{datetime.fromisoformat(job.end_time):%Y-%m-%d %H:%M} UTC",
        "Search": f"{search}. {summary.search_reason}".rstrip(". "),
        "Front": f"{counted(summary.design_count, 'design')}. {proof_text(summary)}",
        "No design costs less than": known(
            summary.cost_lower_bound and math.floor(summary.cost_lower_bound), Kind.MONEY
        ),
        "Seed": Number(options.seed),
        "To get its case": f"sisctl convert {job.id} CASE.yaml",
        "To repeat": command,
    }
