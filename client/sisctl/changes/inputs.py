"""The keys in which two cases differ, whatever files and spellings they came from."""

from collections.abc import Iterator
from typing import NamedTuple

from sisctl.reading.document import Mapping, Node, Scalar, Sequence
from sisctl.reading.numbers import Notation
from sisctl.reading.quantities import duration
from sisopt.model.units import HOURS_PER_YEAR
from sisopt.wording import number_text

_SERVICE_TIME = ("history", "service_time")


class InputChange(NamedTuple):
    path: tuple[str, ...]
    old: Node | None
    """None if it was added."""
    new: Node | None
    """None if it was removed."""

    @property
    def key(self) -> str:
        return ".".join(self.path)

    def exact(self) -> list[str | None]:
        """Before and after, as a case file has them."""
        return self._texts(None)

    def readable(self) -> list[str | None]:
        """The same with service times in years, to as many digits as show the change."""
        candidates = (self._texts(digits) for digits in range(3, 10))
        return next((texts for texts in candidates if texts[0] != texts[1]), self.exact())

    def _texts(self, digits: int | None) -> list[str | None]:
        return [
            _written(each, self.path, digits) if each else None for each in (self.old, self.new)
        ]


def input_changes(
    old: Node | None, new: Node | None, path: tuple[str, ...] = ()
) -> Iterator[InputChange]:
    """A whole function, subsystem or device that comes or goes is one change."""
    sections = [each for each in (old, new) if isinstance(each, Mapping)]
    if len(sections) == 2 or (sections and len(path) == 1 and None in (old, new)):
        for key in dict.fromkeys(key for each in reversed(sections) for key in each.entries):
            yield from input_changes(_child(old, key), _child(new, key), (*path, key))
    elif old != new:
        yield InputChange(path, old, new)


def _child(node: Node | None, key: str) -> Node | None:
    return node.entries[key][1] if isinstance(node, Mapping) and key in node.entries else None


def _written(node: Node, path: tuple[str, ...], digits: int | None) -> str:
    if isinstance(node, Scalar):
        if digits and path[0] == "devices" and path[2:] == _SERVICE_TIME:
            years = float(duration(node.text, Notation())) / HOURS_PER_YEAR
            return "1 year" if years == 1 else f"{number_text(years, digits)} years"
        return node.text
    if isinstance(node, Sequence):
        return f"[{', '.join(_written(each, path, digits) for each in node.items)}]"
    entries = (
        f"{k}: {_written(each, (*path, k), digits)}" for k, (_, each) in node.entries.items()
    )
    return "{" + ", ".join(entries) + "}"
