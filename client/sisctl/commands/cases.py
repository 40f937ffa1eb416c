"""`init`, `validate` and `schema`: the commands that need no service."""

import json
import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from sisctl.errors import BadInputError
from sisctl.examples import shipped_examples
from sisctl.options import CaseArgument, JsonOption, MethodName, MethodOption
from sisctl.terminal import output, print_json, tell


def _example_names(incomplete: str) -> list[str]:
    return [name for name in shipped_examples() if name.startswith(incomplete)]


def init(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="Where to write it; - for standard output.")
    ] = Path("case.yaml"),
    example: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help=f"One of {', '.join(shipped_examples())}.",
            autocompletion=_example_names,
        ),
    ] = "starter",
    force: Annotated[bool, typer.Option("--force", help="Replace FILE if it exists.")] = False,
) -> None:
    """Write a commented case that runs as it stands."""
    examples = shipped_examples()
    if example not in examples:
        raise BadInputError(f"There is no example {example!r}; choose from {', '.join(examples)}.")
    content = examples[example].read_bytes()
    if str(file) == "-":
        sys.stdout.buffer.write(content)
        return
    if file.is_dir():
        file /= "case.yaml"
    try:
        with file.open("wb" if force else "xb") as target:
            target.write(content)
    except FileExistsError as error:
        raise BadInputError(f"{file} exists; name another file, or use --force.") from error
    except OSError as error:
        raise BadInputError(f"{file} cannot be written: {error.strerror}.") from error
    tell(f"Wrote {file}. Try: sisctl evaluate {shlex.quote(str(file))}")


def validate(
    case: CaseArgument, method: MethodOption = MethodName.standard, as_json: JsonOption = False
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

        print_summary(output(), loaded, method.method)


def schema(
    _as_json: Annotated[bool, typer.Option("--json", hidden=True)] = False,
) -> None:
    """Print the case file's JSON Schema, for completion in editors."""
    from sisctl.reading.keys import case_schema

    print(json.dumps(case_schema(), indent=2))
