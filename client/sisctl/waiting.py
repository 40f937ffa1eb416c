"""Tells the user what a command is waiting for, once it has waited a few seconds."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator

from sisctl.terminal import tell

_QUIET_SECONDS = 5
_ASK_SECONDS = 1


class Notice:
    """Of one wait, which begins when it is made."""

    def __init__(self) -> None:
        self._quiet_until = time.monotonic() + _QUIET_SECONDS
        self._told = ""

    def waiting_for(self, what: str) -> None:
        if what != self._told and time.monotonic() >= self._quiet_until:
            self._told, self._quiet_until = what, time.monotonic() + _QUIET_SECONDS
            tell(f"Waiting for {what}.")


@contextlib.contextmanager
def explaining(awaited: Callable[[], str | None]) -> Iterator[None]:
    """While the work inside blocks, keep asking `awaited` in a thread, and pass on what it says."""
    ended, notice = threading.Event(), Notice()

    def ask() -> None:
        pause = _QUIET_SECONDS
        while not ended.wait(pause):
            pause = _ASK_SECONDS
            if (what := awaited()) and not ended.is_set():
                notice.waiting_for(what)

    threading.Thread(target=ask, daemon=True).start()
    try:
        yield
    finally:
        ended.set()


def awaiting(what: str) -> "contextlib._GeneratorContextManager[None]":
    """Decorates a call that may take long although all is well."""
    return explaining(lambda: what)
