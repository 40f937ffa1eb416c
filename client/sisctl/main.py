"""The `sisctl` command. Commands import what they need when they run, so that help is quick."""

import io
import os
import sys
from typing import Any

import typer
from typer.core import TyperGroup

from sisctl.commands import cases, diff, evaluate, jobs, plan, report, roster, show, stack, submit
from sisctl.errors import BadInputError, CommandError, FailureError
from sisctl.options import ServerOption
from sisctl.terminal import json_was_printed, print_json, tell

# What a shell reports for a program whose output was closed, as by `head`.
_READER_LEFT = 141


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except typer.BadParameter as error:
            # Typer passes on the name of its validator's exception, which tells a user nothing.
            error.message = error.message.removeprefix("Value error, ")
            raise


app = typer.Typer(
    name="sisctl",
    cls=_Commands,
    help="Choose a safety instrumented system's design, proof tests and crews together.",
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

# In the order of use, which is the order in the help.
app.command()(cases.init)
app.command()(cases.validate)
app.command()(evaluate.evaluate)
app.command()(roster.roster)
app.command()(submit.submit)
app.command()(jobs.jobs)
app.command()(submit.watch)
app.command()(show.show)
app.command()(report.report)
app.command()(plan.plan)
app.command()(diff.diff)
app.command()(jobs.cancel)
app.command()(jobs.delete)
app.command()(cases.convert)
app.command()(cases.schema)
app.command()(stack.up)
app.command()(stack.status)
app.command()(stack.down)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"sisopt {version('sisopt')}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    server: ServerOption = None,
    _version: bool = typer.Option(
        False, "--version", callback=_print_version, is_eager=True, help="Print the version."
    ),
) -> None:
    if server is not None:
        os.environ["SISCTL_SERVER"] = server


def run() -> None:
    # gRPC's own log lines would only repeat, less clearly, what sisctl reports.
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="sisctl")
    except SystemExit as leaving:
        if isinstance(leaving.__context__, BrokenPipeError):
            sys.exit(_READER_LEFT)
        if leaving.code == BadInputError.exit_status:
            _end_json("the command line is not valid; standard error says why")
        raise
    except Exception as error:
        if os.environ.get("SISCTL_DEBUG"):
            raise
        failure = _explained(error)
        if str(failure):
            tell(str(failure))
        _end_json(str(failure))
        sys.exit(failure.exit_status)


def _end_json(error: str) -> None:
    if "--json" in sys.argv and not json_was_printed():
        print_json({"error": error})


def _explained(error: Exception) -> CommandError:
    from sisopt.runtime.credentials import SettingError
    from sisopt.validation.violations import InvalidInputError

    if isinstance(error, CommandError):
        return error
    if isinstance(error, InvalidInputError):
        return BadInputError("\n".join(f"{v.field}: {v.description}" for v in error.violations))
    if isinstance(error, SettingError):
        return BadInputError(str(error))
    if isinstance(error, OSError):
        return FailureError(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    return FailureError(f"sisctl failed: {error!r}. SISCTL_DEBUG=1 shows where.")
