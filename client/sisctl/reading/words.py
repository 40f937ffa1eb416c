"""Values that are words: names, architectures, SILs and choices from a list."""

import re
from collections.abc import Callable, Mapping
from typing import TypeVar

from sisctl.reading.numbers import Notation, plain
from sisctl.reading.problems import UnreadableError
from sisopt.validation.limits import MAX_NAME_LENGTH

_VOTE = re.compile(r"([0-9]{1,4})[ -]?(?:oo|out[ -]of|of)[ -]?([0-9]{1,4}) ?(d?)")
_SIL = re.compile(r"(?:sil[ -]?)?([1-4])(?:\.0+)?")
_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}

Meaning = TypeVar("Meaning")


def name(text: str, _: Notation) -> str:
    if len(text) > MAX_NAME_LENGTH:
        raise UnreadableError(f"has {len(text)} characters; at most {MAX_NAME_LENGTH}")
    return text


def path(text: str, _: Notation) -> str:
    return text.replace("\\", "/")


def architecture(text: str, _: Notation) -> dict[str, int]:
    vote = _VOTE.fullmatch(plain(text))
    if not vote:
        zeros = " (with the letter o, not zeros)" if re.fullmatch(r"\d+00\d+", text) else ""
        raise UnreadableError(f"is no architecture; write MooN{zeros}, such as 1oo2 or 2oo3")
    voting = {"required": int(vote[1]), "channels": int(vote[2])}
    return voting | {"diagnostic": True} if vote[3] else voting


def sil(text: str, _: Notation) -> int:
    if level := _SIL.fullmatch(plain(text)):
        return int(level[1])
    raise UnreadableError("is no SIL; write 1, 2, 3 or 4")


def truth(text: str, _: Notation) -> bool:
    if text.lower() not in _TRUTH:
        raise UnreadableError("must be true or false")
    return _TRUTH[text.lower()]


def one_of(
    names: Mapping[Meaning, str], optional_words: str = ""
) -> Callable[[str, Notation], Meaning]:
    """A parser of a `sisopt.wire.enums` table, blind to letter case and word separators.

    `optional_words` is a pattern of what may be written or left out, such as "type" in "type B".
    """

    def squeezed(text: str) -> str:
        return re.sub(optional_words, "", re.sub(r"[-_: ]", "", plain(text)))

    meanings = {squeezed(word): meaning for meaning, word in names.items()}

    def parse(text: str, _: Notation) -> Meaning:
        if squeezed(text) not in meanings:
            # The nearest spelling may be another standard's table, so all are offered.
            raise UnreadableError(f"is not known; choose from {', '.join(names.values())}")
        return meanings[squeezed(text)]

    return parse
