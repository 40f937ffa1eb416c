"""`submit` and `watch`."""

import contextlib
import enum
from collections.abc import Iterator
from typing import Annotated

import typer

from sisctl.errors import BadInputError, InterruptError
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
_FLAGS = {
    "options.search": "--search",
    "options.population": "--population",
    "options.time_limit_seconds": "--time-limit",
    "request_id": "--request-id",
}


class SearchName(enum.StrEnum):
    auto = "auto"
    exact = "exact"
    nsga2 = "nsga2"


def submit(
    case: CaseArgument,
    search: Annotated[
        SearchName, typer.Option(help="auto: exact where it fits the work limit, else NSGA-II.")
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
    """Find the designs that best trade PFDavg, downtime and cost."""
    from sisctl.following import command_line, follow
    from sisctl.reading import Purpose, read_case
    from sisctl.session import connect
    from sisopt.jobs import state_name
    from sisopt.v1 import results_pb2

    loaded = read_case(case, Purpose.SEARCH, method.number)
    loaded.print_warnings()
    options = results_pb2.SearchOptions(
        search=results_pb2.SearchKind.Value(f"SEARCH_KIND_{search.upper()}"),
        method=method.number,
        seed=seed,
        population=population,
        time_limit_seconds=time_limit,
    )
    outcome = "No job was submitted."
    try:
        with connect(server) as client, loaded.locating_errors(), _naming_flags():
            outcome = f"The job may have been accepted; see {command_line(server, 'jobs')}"
            job = client.submit(loaded.case, options, request_id=request_id)
    except KeyboardInterrupt:
        raise InterruptError(f"\nInterrupted. {outcome}") from None
    if not detach:
        follow(job.id, server, as_json)
    elif as_json:
        print_json({"job": job.id, "state": state_name(job)})
    else:
        print(job.id, flush=True)
        tell(f"The job's state is {state_name(job)}. See {command_line(server, 'watch', job.id)}")


@contextlib.contextmanager
def _naming_flags() -> Iterator[None]:
    from sisopt.violations import InvalidInputError

    try:
        yield
    except InvalidInputError as error:
        lines = [
            f"{_FLAGS[v.field]}: {v.description}" for v in error.violations if v.field in _FLAGS
        ]
        if lines:
            raise BadInputError("\n".join(lines)) from None
        raise


def watch(job: JobArgument, server: ServerOption = None, as_json: JsonOption = False) -> None:
    """Follow a job to its end."""
    from sisctl.following import follow

    follow(job, server, as_json)
