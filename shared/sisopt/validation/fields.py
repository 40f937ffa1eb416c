"""Checks of single fields, whichever message holds them."""

import difflib
import functools
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from typing import TypeVar

from google.protobuf.message import Message

from sisopt.model.equipment import Architecture
from sisopt.v1 import case_pb2
from sisopt.validation.limits import MAX_MONEY, MAX_NAME_LENGTH
from sisopt.validation.violations import Checks
from sisopt.wire.revisions import unknown_fields

_NAMES_TO_LIST = 12
# A hint compares with every known name, in time that grows with the square of their length.
_COMPARISONS_FOR_HINTS = 5000
_LONGEST_NAME_TO_COMPARE = 40
_TAG_SEPARATORS = re.compile(r"[-\s_‐-―−“”„‘’]")
_BETWEEN_DIGITS = re.compile(r"(?<=[0-9])[-\s_‐-―−]+(?=[0-9])")

Member = TypeVar("Member", bound=int)


def require_fields(checks: Checks, message: Message, *names: str, reason: str = "") -> bool:
    """Require optional or message fields to be set; `reason` reads like "for a search"."""
    missing = [name for name in names if not message.HasField(name)]
    for name in missing:
        checks.fail(name, f"is required {reason}".rstrip())
    return not missing


def check_optional(
    checks: Checks, message: Message, *names: str, low: float = 0, high: float
) -> bool:
    """Require those of the optional numbers that are set to lie from `low` to `high`."""
    given = [name for name in names if message.HasField(name)]
    return all([checks.number(name, getattr(message, name), low, high) for name in given])  # noqa: C419 - report every fault


def check_money(checks: Checks, message: Message, *names: str) -> None:
    for name in names:
        checks.number(name, getattr(message, name), high=MAX_MONEY)


def check_enum(
    checks: Checks, name: str, value: Member, known: Mapping[Member, str], *, optional: bool = False
) -> bool:
    """Require a key of `known`, a table of `sisopt.wire.enums`; or 0 where it is `optional`."""
    holds = value in known or (optional and value == 0)
    return checks.require(holds, name, f"must be one of {', '.join(known.values())}")


def check_text(checks: Checks, name: str, text: str) -> bool:
    if len(text) > MAX_NAME_LENGTH:
        checks.fail(name, f"has {len(text)} characters; at most {MAX_NAME_LENGTH}")
        return False
    printable = not any(unicodedata.category(character) == "Cc" for character in text)
    return checks.require(printable, name, "must be one line, without control characters")


def check_name(checks: Checks, text: str) -> bool:
    return checks.require(bool(text.strip()), "name", "must not be empty") and check_text(
        checks, "name", text
    )


def check_unique(checks: Checks, name: str, values: Iterable[str], field: str = "") -> None:
    """Refuse repeats in the list `name`, reporting each at its entry's `field`."""
    seen: set[str] = set()
    for index, value in enumerate(values):
        if value in seen:
            checks.at(name, index).fail(field, f"repeats {quoted(value)}; remove or change one")
        seen.add(value)


def check_known(checks: Checks, name: str, value: str, known: Collection[str], kind: str) -> bool:
    """Require `value` to name one of the case's things of that `kind`."""
    if value in known:
        return True
    if not value:
        checks.fail(name, "is required")
    elif not known:
        checks.fail(name, f"unknown {kind} {quoted(value)}; the case defines no {kind}s")
    else:
        affordable = len(checks.violations) * len(known) < _COMPARISONS_FOR_HINTS
        hint = suggestion(value, known) if affordable else _lookalike(value, known)
        checks.fail(name, f"unknown {kind} {quoted(value)}; {hint or f'add it to {kind}s'}")
    return False


def suggestion(word: str, known: Collection[str]) -> str:
    """Return "did you mean ...?", or the choices if they are few, or nothing."""
    if hint := _lookalike(word, known):
        return hint
    by_folded = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word[:_LONGEST_NAME_TO_COMPARE].casefold(), by_folded, n=1)
    if close:
        return f"did you mean {quoted(by_folded[close[0]])}?"
    return f"choose from {', '.join(known)}" if len(known) <= _NAMES_TO_LIST else ""


def _lookalike(word: str, known: Collection[str]) -> str:
    wanted = bare_tag(word)
    same = next((name for name in known if bare_tag(name) == wanted), None)
    if same is not None:
        return f"did you mean {quoted(same)}?"
    # The nearest spelling would pick one, perhaps the most optimistic.
    variants = [quoted(name) for name in known if name.startswith(f"{word} (")]
    return f"choose a variant: {', '.join(variants[:_NAMES_TO_LIST])}" if variants else ""


@functools.lru_cache(maxsize=2**14)
def bare_tag(name: str) -> str:
    """The same for PT-101, pt 101 and “PT101”, but not for PT-1-01."""
    return _TAG_SEPARATORS.sub("", _BETWEEN_DIGITS.sub(".", name.casefold()))


def quoted(text: str, width: int = 60) -> str:
    """Quote users' text for a message: short, and with control characters escaped."""
    return repr(text if len(text) <= width else text[: width - 1] + "…")


def architecture_name(architecture: case_pb2.Architecture) -> str:
    return str(Architecture(architecture.required, architecture.channels, architecture.diagnostic))


def check_no_unknown_fields(checks: Checks, message: Message) -> None:
    """A field from a later version could matter to safety, so it is never passed over."""
    for path, number in unknown_fields(message)[:_NAMES_TO_LIST]:
        checks.fail(
            path or "request",
            f"has a field that this server does not know (number {number}); upgrade the server",
        )
