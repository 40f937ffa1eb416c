"""`diff`: what has changed between two jobs, cases or designs."""

from typing import Annotated

import typer

from sisctl.errors import BadInputError
from sisctl.options import JsonOption, ServerOption
from sisctl.sources import read_source
from sisctl.terminal import output, print_json


def diff(
    old: Annotated[str, typer.Argument(metavar="OLD", help="A job's id, or a case file.")],
    new: Annotated[
        str | None,
        typer.Argument(
            metavar="[NEW]", help="The same. Default: OLD, to compare two of its designs."
        ),
    ] = None,
    old_design: Annotated[
        str | None,
        typer.Option("--from", metavar="NAME", help="OLD's design. Default: recommended."),
    ] = None,
    new_design: Annotated[
        str | None,
        typer.Option(
            "--to",
            metavar="NAME",
            help="NEW's design. Default: in another case, that of the same name; else recommended.",
        ),
    ] = None,
    design: Annotated[
        str | None, typer.Option(metavar="NAME", help="The design of both, such as installed.")
    ] = None,
    full: Annotated[bool, typer.Option("--full", help="List every row of a large change.")] = False,
    as_json: JsonOption = False,
    server: ServerOption = None,
) -> None:
    """Show what changed between two jobs, cases or designs, and what that did to each function."""
    if design is not None and (old_design or new_design):
        raise BadInputError("give either --design, or --from and --to")
    if new is None and not (old_design or new_design):
        raise BadInputError("give a second job or case, or two designs with --from and --to")

    from sisctl.changes.sides import Wanted, compare
    from sisctl.reading import Purpose
    from sisctl.session import connect
    from sisctl.views.changes import print_changes
    from sisctl.views.changes_json import changes_json

    first = read_source(old, Purpose.VALIDATE)
    second = first if new is None else read_source(new, Purpose.VALIDATE)
    with connect(server) as optimiser:
        comparison = compare(
            optimiser,
            Wanted(old, first, design or old_design, "--design" if design else "--from"),
            Wanted(new or old, second, design or new_design, "--design" if design else "--to"),
        )
    if as_json:
        print_json(changes_json(comparison))
    else:
        print_changes(output(), comparison, full=full)
