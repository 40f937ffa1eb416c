"""Arguments that several commands share."""

import enum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from sisopt.model.case import Method


class MethodName(enum.StrEnum):
    """Apart from the model's, so that the help need not load that."""

    standard = "standard"
    published = "published"

    @property
    def method(self) -> "Method":
        from sisopt.model.case import Method

        return Method(self)


CaseArgument = Annotated[Path, typer.Argument(metavar="CASE", help="A case: xlsx, YAML or JSON.")]
JobArgument = Annotated[str, typer.Argument(metavar="JOB", help="A job's id; see `sisctl jobs`.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
MethodOption = Annotated[
    MethodName,
    typer.Option("--method", help="IEC 61508's PFDavg, or the paper's own equations beside it."),
]
ServerOption = Annotated[
    str | None,
    typer.Option(
        "--server",
        metavar="HOST:PORT",
        help="A remote optimiser. Default: SISCTL_SERVER, or else the local stack.",
    ),
]
DetailOption = Annotated[bool, typer.Option("--detail", help="Set out every function in full.")]
FunctionsOption = Annotated[
    list[str] | None,
    typer.Option("--function", metavar="NAME", help="Set out this one in full. May be repeated."),
]
