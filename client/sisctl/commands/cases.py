"""`init`, `validate`, `convert` and `schema`: the commands that write or check a case."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from sisctl.errors import BadInputError
from sisctl.examples import shipped_examples
from sisctl.options import CaseArgument, JsonOption, MethodName, MethodOption, ServerOption
from sisctl.sources import names_a_job
from sisctl.terminal import output, print_json, tell


def _example_names(incomplete: str) -> list[str]:
    return [name for name in shipped_examples() if name.startswith(incomplete)]


_ForceOption = Annotated[bool, typer.Option("--force", help="Replace FILE if it exists.")]


def init(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="Where to write it: .xlsx for a workbook, - for standard output."
        ),
    ] = Path("case.yaml"),
    example: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help=f"One of {', '.join(shipped_examples())}. Default: starter; as a workbook, plant.",
            autocompletion=_example_names,
        ),
    ] = None,
    force: _ForceOption = False,
) -> None:
    """Write a commented case, or a workbook, that runs as it stands."""
    examples, is_workbook = shipped_examples(), file.suffix.lower() == ".xlsx"
    if example is None:
        example = "plant" if is_workbook else "starter"
    if example not in examples:
        raise BadInputError(f"There is no example {example!r}; choose from {', '.join(examples)}.")
    if file.suffix.lower() in (".xls", ".xlsm", ".ods", ".csv"):
        raise BadInputError(f"{file}: a workbook's name must end in .xlsx.")
    content = examples[example].read_bytes()
    if str(file) == "-":
        sys.stdout.buffer.write(content)
        return
    if file.is_dir():
        file /= "case.yaml"
    elif is_workbook:
        from sisctl.reading import read_case
        from sisctl.writing.files import case_content

        content = case_content(read_case(examples[example]), file)
    _write(file, content, force)
    from sisopt.runtime import platforms

    tell(f"Wrote {file}. Try: sisctl evaluate {platforms.command_text([str(file)])}")


def convert(
    source: Annotated[str, typer.Argument(metavar="CASE|JOB", help="A case file, or a job's id.")],
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="Where to write it: .xlsx, .yaml or .json.")
    ],
    design: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="For a job: put this design in place of the case's own."),
    ] = None,
    force: _ForceOption = False,
    server: ServerOption = None,
) -> None:
    """Write a case in another form, with the tables that it names; or write out a job's case."""
    from sisctl.reading import read_case
    from sisctl.writing.files import case_content, left_behind

    if names_a_job(source):
        from sisctl.job_case import case_of_job
        from sisctl.session import connect

        with connect(server) as optimiser:
            loaded = case_of_job(optimiser, source, design)
    elif design is not None:
        raise BadInputError("--design is for a job; a case file keeps its own designs.")
    else:
        loaded = read_case(source)
    if loaded.is_read_from(file):
        raise BadInputError(f"{file} is part of the case itself; name another file.")
    loaded.print_warnings()
    _write(file, case_content(loaded, file), force)
    tell(f"Wrote {file}, which reads as the same case{', with that design' * bool(design)}.")
    for loss in left_behind(loaded):
        tell(loss)


def _write(file: Path, content: bytes, force: bool) -> None:
    try:
        with file.open("wb" if force else "xb") as target:
            target.write(content)
    except FileExistsError as error:
        raise BadInputError(f"{file} exists; name another file, or use --force.") from error
    except OSError as error:
        raise BadInputError(f"{file} cannot be written: {error.strerror}.") from error


def validate(
    case: CaseArgument,
    method: MethodOption = MethodName.standard,
    as_json: JsonOption = False,
    full: Annotated[bool, typer.Option("--full", help="List every row of a large plant.")] = False,
) -> None:
    """Check a case and show how it was understood."""
    from sisctl.reading import CaseError, Purpose, read_case
    from sisctl.reading.summary_json import refusal_json, summary_json

    try:
        loaded = read_case(case, Purpose.VALIDATE, method.method)
    except CaseError as error:
        if as_json:
            print_json(refusal_json(error))
        raise
    loaded.print_warnings()
    if as_json:
        print_json(summary_json(loaded, method.method))
    else:
        from sisctl.reading.summary import print_summary

        print_summary(output(), loaded, method.method, full=full)


def schema(
    _as_json: Annotated[bool, typer.Option("--json", hidden=True)] = False,
) -> None:
    """Print the case file's JSON Schema, for completion in editors."""
    from sisctl.reading.keys import case_schema

    print(json.dumps(case_schema(), indent=2))
