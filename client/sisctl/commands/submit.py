"""`submit` and `watch`."""

import enum
from typing import Annotated

import typer

from sisctl.errors import InterruptError
from sisctl.options import (
    CaseArgument,
    JobArgument,
    JsonOption,
    MethodName,
    MethodOption,
    ServerOption,
)
from sisctl.terminal import print_json, tell

_MAX_UINT32 = 2**32 - 1


class SearchName(enum.StrEnum):
    auto = "auto"
    exact = "exact"
    nsga2 = "nsga2"
    programme = "programme"


def submit(
    case: CaseArgument,
    search: Annotated[
        SearchName,
        typer.Option(
            help="auto: for rostered crews, exact where it fits the work limit, else NSGA-II; "
            "otherwise the integer programme."
        ),
    ] = SearchName.auto,
    method: MethodOption = MethodName.standard,
    seed: Annotated[
        int, typer.Option(min=0, max=_MAX_UINT32, metavar="N", help="Seeds NSGA-II.")
    ] = 0,
    population: Annotated[
        int | None,
        typer.Option(min=0, max=_MAX_UINT32, metavar="N", help="Of NSGA-II. Default: 300."),
    ] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Then stop, and give the best front so far."),
    ] = None,
    request_id: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Repeating it gives the same job.")
    ] = None,
    detach: Annotated[
        bool, typer.Option("--detach", help="Print the job's id and leave it running.")
    ] = False,
    server: ServerOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find the designs that best trade safety, downtime and cost."""
    from sisctl.job_watch import command_line, follow
    from sisctl.reading import Purpose, read_case
    from sisctl.session import connect
    from sisopt.model.search import SearchKind, SearchOptions

    loaded = read_case(case, Purpose.SEARCH, method.method)
    loaded.print_warnings()
    options = SearchOptions(SearchKind(search), method.method, seed, population, time_limit)
    outcome = "No job was submitted."
    try:
        with connect(server) as optimiser, loaded.locating_errors():
            outcome = f"The job may have been accepted; see {command_line(server, 'jobs')}"
            job = optimiser.submit(loaded.message, options, request_id)
    except KeyboardInterrupt:
        raise InterruptError(f"\nInterrupted. {outcome}") from None
    if not detach:
        follow(job.id, server, as_json)
    elif as_json:
        print_json({"job": job.id, "state": job.state})
    else:
        print(job.id, flush=True)
        tell(f"The job's state is {job.state}. See {command_line(server, 'watch', job.id)}")


def watch(job: JobArgument, server: ServerOption = None, as_json: JsonOption = False) -> None:
    """Follow a job to its end."""
    from sisctl.job_watch import follow

    follow(job, server, as_json)
