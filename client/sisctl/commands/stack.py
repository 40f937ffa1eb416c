"""`up`, `status` and `down`: the local stack."""

import os
from typing import TYPE_CHECKING, Annotated

import typer

from sisctl.options import JsonOption
from sisctl.terminal import print_json, printable, tell

if TYPE_CHECKING:
    from sisctl.local.home import Home, StackState


def up(
    workers: Annotated[
        int | None,
        typer.Option(min=1, max=64, help="Roster workers to run. Default: one a core, up to 8."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Start the local services, or resize them; return once ready."""
    from sisctl.local import control
    from sisctl.local.home import Home

    home = Home.from_environment()
    _print_status(home, control.ensure_running(home, workers, whole=True), as_json)


def status(as_json: JsonOption = False) -> None:
    """List the local services, and bring them back if they died."""
    from sisctl.local import control
    from sisctl.local.home import Home

    home = Home.from_environment()
    state = None
    if control.was_left_running(home):
        state = home.read_state()
        if state is None or not state.members or not state.supervisor.process():
            state = control.ensure_running(home, whole=True)
    _print_status(home, state, as_json)


def down(as_json: JsonOption = False) -> None:
    """Stop the local services. Jobs and results are kept."""
    from sisctl.local import control
    from sisctl.local.home import Home

    home = Home.from_environment()
    was_running = control.stop(home)
    if as_json:
        _print_status(home, None, as_json)
    elif was_running:
        print("Stopped the local services. Unfinished jobs go on when they next start.")
    else:
        print("The local services are not running.")


def _print_status(home: "Home", state: "StackState | None", as_json: bool) -> None:
    from sisctl.local.control import why_not_ready

    if os.environ.get("SISCTL_SERVER"):
        tell("This is the local stack. With a server named, other commands do not use it.")
    members = [*state.members, state.supervisor] if state else []
    causes = {each: why_not_ready(home, each) for each in members if each.process()}
    processes = [
        {"name": each.name, "pid": each.pid, "address": each.address, "ready": not cause}
        | ({"cause": cause} if cause else {})
        for each, cause in causes.items()
    ]
    if as_json:
        print_json({"processes": processes, "token_file": str(home.token_file)})
    elif state is None:
        print("The local services are not running. They start by themselves when needed.")
    else:
        row = "{:<13}{:>8}  {:<17}{}".format
        print(row("Process", "PID", "Address", "State"))
        for each, cause in causes.items():
            readiness = f"not ready: {cause}" if cause else "ready"
            print(printable(row(each.name, each.pid, each.address or "", readiness)))
        print(printable(f"\n{state.failure or f'Data, logs and the token are in {home.root}'}"))
