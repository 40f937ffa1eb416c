"""Where output goes: results to standard output, everything else to standard error."""

import functools
import json
import re
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.console import Console
    from rich.segment import Segment

_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_REVERSERS = dict.fromkeys([*range(0x202A, 0x202F), *range(0x2066, 0x206A)])
"""A name may hold these. They would turn round the figures that follow it on its line."""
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

    class InOrder(Console):
        def render(self, *arguments: Any, **options: Any) -> "Iterable[Segment]":
            # They take no width, so leaving them out keeps the columns in line.
            for segment in super().render(*arguments, **options):
                text = segment.text
                yield (
                    segment if text.isascii() else segment._replace(text=text.translate(_REVERSERS))
                )

    return InOrder(stderr=stderr, markup=False, emoji=False, highlight=False)
