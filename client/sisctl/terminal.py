"""Where output goes: results to standard output, everything else to standard error."""

import functools
import json
import re
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console

_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_json_printed = False


@functools.cache
def output() -> "Console":
    return _console(stderr=False)


@functools.cache
def messages() -> "Console":
    return _console(stderr=True)


def print_json(document: object) -> None:
    global _json_printed
    _json_printed = True
    sys.stdout.write(json.dumps(document, allow_nan=False) + "\n")
    sys.stdout.flush()


def json_was_printed() -> bool:
    return _json_printed


def tell(message: str) -> None:
    """Print a message on standard error, unwrapped so that paths and commands can be copied."""
    print(printable(message), file=sys.stderr, flush=True)


def printable(text: str) -> str:
    """Spell out the characters that would steer a terminal. Line breaks stay."""
    return _CONTROLS.sub(lambda match: ascii(match[0])[1:-1], text)


def _console(stderr: bool) -> "Console":
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)
