"""Which failures of a log are dangerous and undetected. A class is never guessed."""

import re
from collections.abc import Mapping

from sisctl.reading.problems import UnreadableError

_HIDDEN = "(?:undetected|unrevealed|hidden)"
_FOUND = "(?:detected|revealed)"
_COUNTED = re.compile(f"du|dangerous {_HIDDEN}|{_HIDDEN} dangerous")
_DETECTED = re.compile(f"dd|dangerous {_FOUND}|{_FOUND} dangerous")
_NOT_COUNTED = re.compile(
    f"{_DETECTED.pattern}|s[du]?|safe(?: {_HIDDEN}| {_FOUND})?"
    f"|(?:{_HIDDEN}|{_FOUND}) safe|spurious(?: trip| operation)?|no effect|nonc|non ?critical"
)


def is_counted(text: str, own_classes: Mapping[str, bool]) -> bool:
    """`own_classes` holds the user's words, as `class_words` gives them."""
    if (words := class_words(text)) in own_classes:
        return own_classes[words]
    # As in "DU - dangerous undetected", whose halves must agree.
    halves = [class_words(each) for each in re.split(r" [-–] |[(:]", text, maxsplit=1)]
    for parts in ([words], halves):
        if all(map(_COUNTED.fullmatch, parts)):
            return True
        if all(map(_NOT_COUNTED.fullmatch, parts)):
            return False
    raise UnreadableError(
        "is no known class of failure; write DU, DD, safe or no effect, or say which it is under "
        "history's classes, as in {FTC: DU}"
    )


def says_undetected(text: str) -> bool:
    return bool(_COUNTED.fullmatch(class_words(text)))


def says_detected(text: str) -> bool:
    return bool(_DETECTED.fullmatch(class_words(text)))


def class_words(text: str) -> str:
    words = " ".join(re.sub(r"[-–_,./():]", " ", text.casefold().removeprefix("λ")).split())
    return re.sub(r" (?:failure|fault)s?$", "", words)
