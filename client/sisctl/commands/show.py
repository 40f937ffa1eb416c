"""`show`: from a job's front to a decision."""

from typing import Annotated, Any

import typer

from sisctl.errors import BadInputError
from sisctl.figure import Figure
from sisctl.options import DetailOption, FunctionsOption, JobArgument, JsonOption, ServerOption


def _ceiling(words: str) -> Any:
    return typer.Option(min=0, metavar="N", show_default=False, help=f"Only designs with {words}.")


def show(
    job_id: JobArgument,
    design: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Open one design: D12, one of the case's own, recommended, cheapest, safest, "
            "least-downtime or best-compromise.",
        ),
    ] = None,
    detail: DetailOption = False,
    functions: FunctionsOption = None,
    as_yaml: Annotated[
        bool, typer.Option("--yaml", help="Print that design as a case's `designs:` entry.")
    ] = False,
    as_list: Annotated[bool, typer.Option("--list", help="List the designs, one a line.")] = False,
    sort: Annotated[
        Figure | None, typer.Option(help="List them with the lowest of this first. Default: cost.")
    ] = None,
    limit: Annotated[
        int | None,
        typer.Option(
            min=0,
            metavar="N",
            help="List N of them; 0 is all. Default: 20, or all as JSON.",
        ),
    ] = None,
    max_cost: Annotated[float | None, _ceiling("at most this lifecycle cost")] = None,
    max_pfd: Annotated[float | None, _ceiling("at most this PFDavg")] = None,
    max_loss: Annotated[float | None, _ceiling("at most this expected loss")] = None,
    max_downtime: Annotated[float | None, _ceiling("at most these hours of downtime")] = None,
    max_trips: Annotated[float | None, _ceiling("at most these spurious trips a year")] = None,
    max_staff: Annotated[int | None, _ceiling("at most this staff")] = None,
    wishes: Annotated[
        list[str] | None,
        typer.Option(
            "--with",
            metavar="SUBSYSTEM=CHOICE",
            help="Only designs with this device, architecture, separation, policy or interval "
            "there. May be repeated.",
        ),
    ] = None,
    as_json: JsonOption = False,
    server: ServerOption = None,
) -> None:
    """Show a job's shortlist and advice, list its designs, or open one."""
    from sisctl.job_query import Query, show_job
    from sisctl.session import connect

    if detail or functions:
        design = design or "recommended"
    as_list = as_list or sort is not None or limit is not None
    if as_yaml and as_json:
        raise BadInputError("Give --yaml or --json, not both.")
    if as_list and (design or as_yaml):
        raise BadInputError("--list, --sort and --limit are for many designs, not for one.")
    ceilings = {
        Figure.COST: max_cost,
        Figure.PFD: max_pfd,
        Figure.LOSS: max_loss,
        Figure.DOWNTIME: max_downtime,
        Figure.TRIPS: max_trips,
        Figure.STAFF: max_staff,
    }
    query = Query(
        ceilings={figure: most for figure, most in ceilings.items() if most is not None},
        wishes=wishes or (),
        order=sort or Figure.COST,
        limit=limit,
        design=design,
        detail=detail,
        functions=functions or (),
        as_list=as_list,
        as_yaml=as_yaml,
        as_json=as_json,
        server=server,
    )
    with connect(server) as optimiser:
        show_job(optimiser, job_id, query)
