"""The keys in which two cases differ, whatever files and spellings they came from."""

from collections.abc import Iterator
from typing import NamedTuple

from sisctl.reading.document import Mapping, Node, Scalar, Sequence


class InputChange(NamedTuple):
    path: tuple[str, ...]
    before: str | None
    """None if it was added."""
    after: str | None
    """None if it was removed."""

    @property
    def key(self) -> str:
        return ".".join(self.path)


def input_changes(
    old: Node | None, new: Node | None, path: tuple[str, ...] = ()
) -> Iterator[InputChange]:
    """A whole function, subsystem or device that comes or goes is one change."""
    sections = [each for each in (old, new) if isinstance(each, Mapping)]
    if len(sections) == 2 or (sections and len(path) == 1 and None in (old, new)):
        for key in dict.fromkeys(key for each in reversed(sections) for key in each.entries):
            yield from input_changes(_child(old, key), _child(new, key), (*path, key))
    elif old != new:
        yield InputChange(path, _written(old) if old else None, _written(new) if new else None)


def _child(node: Node | None, key: str) -> Node | None:
    return node.entries[key][1] if isinstance(node, Mapping) and key in node.entries else None


def _written(node: Node) -> str:
    if isinstance(node, Scalar):
        return node.text
    if isinstance(node, Sequence):
        return f"[{', '.join(map(_written, node.items))}]"
    return "{" + ", ".join(f"{k}: {_written(each)}" for k, (_, each) in node.entries.items()) + "}"
