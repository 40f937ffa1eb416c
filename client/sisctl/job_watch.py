"""Follows a job to its end, and prints what came of it."""

import shutil
import sys
from pathlib import Path

from sisctl.errors import FailureError, InfeasibleError, InterruptError
from sisctl.local import control
from sisctl.local.home import Home
from sisctl.session import UnreachableError, connect, remote_address
from sisctl.terminal import messages, output, print_json, tell
from sisctl.views.design import print_standings
from sisctl.views.experience import print_rates
from sisctl.views.job import print_infeasibility, print_notes, print_summary
from sisctl.views.job_json import job_json, result_json
from sisctl.views.layout import print_commands
from sisctl.views.progress import progress_display
from sisctl.views.review import print_review
from sisctl.views.shortlist import print_shortlist
from sisopt.model.advice import (
    AdviceRequest,
)
from sisopt.model.search import Job, JobState
from sisopt.runtime import platforms

_REMOTE_PATIENCE_SECONDS = 300
# The local stack is checked, and revived, as soon as it stops answering.
_LOCAL_PATIENCE_SECONDS = 0
_MOST_REVIVALS = 20


def follow(job_id: str, server: str | None, as_json: bool) -> None:
    try:
        tell(f"Job {job_id}")
        _print_outcome(_await_end(job_id, server), server, as_json)
    except KeyboardInterrupt:
        raise InterruptError(
            f"\nStopped watching. Job {job_id} was not cancelled.\n{_ways_on(job_id, server)}"
        ) from None


def command_line(server: str | None, *words: str) -> str:
    """A command that reaches the same optimiser as the one that is running."""
    # After `make run`, sisctl is not on the path.
    is_hidden = Path(sys.argv[0]).stem == "sisctl" and not shutil.which("sisctl")
    program = sys.argv[0] if is_hidden else "sisctl"
    return platforms.command_text([program, *words, *(("--server", server) if server else ())])


def _ways_on(job_id: str, server: str | None) -> str:
    return (
        f"  Resume: {command_line(server, 'watch', job_id)}\n"
        f"  Cancel: {command_line(server, 'cancel', job_id)}"
    )


def _await_end(job_id: str, server: str | None) -> Job:
    is_local = remote_address(server) is None
    patience = _LOCAL_PATIENCE_SECONDS if is_local else _REMOTE_PATIENCE_SECONDS
    revivals = 0
    while True:
        job = None
        try:
            with connect(server) as optimiser, progress_display(messages()) as show:
                job = optimiser.job(job_id)
                for job in optimiser.watch(job_id, patience):
                    show(job)
                return job
        except UnreachableError as error:
            revivals += 1
            if is_local and not control.was_left_running(Home.from_environment()):
                cause = "The local services were stopped."
            elif is_local and revivals <= _MOST_REVIVALS:
                continue
            elif job is None:
                raise
            else:
                cause = str(error)
            raise FailureError(
                f"{cause}\nJob {job_id} is not lost.\n{_ways_on(job_id, server)}"
            ) from error


def _print_outcome(job: Job, server: str | None, as_json: bool) -> None:
    if job.state != JobState.SUCCEEDED:
        if as_json:
            print_json(job_json(job))
        if job.state == JobState.CANCELLED:
            raise InterruptError(f"Job {job.id} was cancelled.")
        raise FailureError(f"Job {job.id} failed: {job.error}")
    with connect(server) as optimiser:
        outcome = optimiser.outcome(job.id)
        case, summary = outcome.case, outcome.summary
        advice = outcome.advise(AdviceRequest()) if summary.design_count else None
        if as_json:
            print_json(result_json(outcome.job, case, outcome.designs(), advice))
    if not as_json:
        print_summary(output(), job, summary)
        if advice:
            print_standings(output(), case, advice.chosen.design, summary)
            print_rates(output(), case, advice.chosen.design.device_rates)
            print_review(output(), case, advice)
            print_shortlist(output(), case, advice)
        print_infeasibility(output(), summary, case)
        print_notes(output(), summary)
        if advice:
            _print_next_steps(job.id, advice.chosen.design.name, server)
    if not advice:
        shortfalls = summary.infeasibility.shortfalls if summary.infeasibility else ()
        reasons = [each.description for each in shortfalls if as_json]
        raise InfeasibleError("\n".join([f"Job {job.id} found no feasible design.", *reasons]))


def _print_next_steps(job_id: str, design: str, server: str | None) -> None:
    commands = {
        "Advice, the front": command_line(server, "show", job_id),
        "One design in full": command_line(server, "show", job_id, "--design", design),
        "Report, requirements": command_line(server, "report", job_id, "-o", "report.html"),
    }
    print_commands(output(), commands)
