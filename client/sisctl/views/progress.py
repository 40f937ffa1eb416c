"""A running job: a live panel on a terminal, plain lines anywhere else."""

import contextlib
import time
from collections.abc import Callable, Iterator

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.spinner import Spinner
from rich.table import Table
from rich.text import Text

from sisctl.views.layout import QUIET
from sisopt.model.search import Job, JobState, Phase, Progress, SearchKind
from sisopt.wording import amount_text, number_text, pfd_text

_PHASES: dict[Phase | None, str] = {
    Phase.OPTIONS: "Evaluating options",
    Phase.SEARCH: "Searching",
    Phase.ROSTERS: "Solving rosters",
    Phase.RESULTS: "Evaluating the front",
}
_SEARCHES = {
    SearchKind.EXACT: "exact",
    SearchKind.NSGA2: "NSGA-II",
    SearchKind.PROGRAMME: "integer programme",
}
_LINE_SECONDS = 2

Show = Callable[[Job], None]


@contextlib.contextmanager
def progress_display(console: Console) -> Iterator[Show]:
    if not console.is_terminal or console.is_dumb_terminal:
        lines = _PlainLines(console)
        yield lambda job: lines.show(_activity(job), job.progress)
        return
    spinner = Spinner("dots")
    with Live(console=console, refresh_per_second=8, transient=True) as live:
        yield lambda job: live.update(_panel(_activity(job), job.progress, spinner))


class _PlainLines:
    def __init__(self, console: Console) -> None:
        self._console = console
        self._activities: set[str] = set()
        self._printed_at = 0.0

    def show(self, activity: str, progress: Progress) -> None:
        is_due = time.monotonic() - self._printed_at >= _LINE_SECONDS
        if activity not in self._activities or is_due:
            self._activities.add(activity)
            self._printed_at = time.monotonic()
            figures = ", ".join(f"{label} {value}" for label, value in _figures(progress))
            line = f"[{progress.elapsed_seconds:5.1f} s] {activity}"
            self._console.print(f"{line}: {figures}" if figures else line, soft_wrap=True)


def _panel(activity: str, progress: Progress, spinner: Spinner) -> RenderableType:
    elapsed = f"  {progress.elapsed_seconds:.0f} s"
    spinner.update(text=Text.assemble((activity, "bold"), (elapsed, QUIET)))
    table = Table.grid(padding=(0, 2))
    table.add_column(style=QUIET)
    table.add_column(justify="right")
    for label, value in _figures(progress):
        table.add_row(f"  {label[0].upper()}{label[1:]}", value)
    return Group(spinner, table)


def _activity(job: Job) -> str:
    if job.state.is_final:
        return "Ended"
    if job.state == JobState.QUEUED:
        return "Waiting in the queue"
    details = [_SEARCHES[job.progress.search]] if job.progress.search in _SEARCHES else []
    if job.attempts > 1:
        details.append(f"attempt {job.attempts}")
    phase = _PHASES.get(job.progress.phase, "Starting")
    return f"{phase} ({', '.join(details)})" if details else phase


def _figures(progress: Progress) -> list[tuple[str, str]]:
    if not progress.designs_evaluated:
        return []
    figures = [
        ("designs evaluated", f"{progress.designs_evaluated:,}"),
        ("on the front", f"{progress.front_size:,}"),
    ]
    if progress.search is not SearchKind.PROGRAMME:
        figures.append(("rosters solved", f"{progress.rosters_solved:,}"))
    bests: list[tuple[str, str, Callable[[float], str]]] = [
        ("best_pfd_avg", "best PFDavg", pfd_text),
        ("best_accident_probability", "best indicator", pfd_text),
        ("best_downtime_hours", "best downtime", lambda hours: f"{number_text(hours)} h"),
        ("best_lifecycle_cost", "best cost", amount_text),
        ("cost_lower_bound", "none costs less than", amount_text),
    ]
    known = {name: value for name, value in progress._asdict().items() if value is not None}
    return figures + [(label, text(known[name])) for name, label, text in bests if name in known]
