"""A reliability block diagram, as a tree of series and votes whose leaves are names.

In a function's tree the leaves are subsystems. In a design's, each subsystem has become the vote
of its channels, and the leaves are devices.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Series:
    """Works while all of its members do."""

    members: tuple[Block, ...]


@dataclass(frozen=True)
class Vote:
    """Works while `required` of its members do."""

    members: tuple[Block, ...]
    required: int
    name: str


Block = str | Series | Vote


def leaves(block: Block) -> Iterator[str]:
    if isinstance(block, str):
        yield block
    else:
        for member in block.members:
            yield from leaves(member)


def expanded(block: Block, expand_leaf: Callable[[str], Block]) -> Block:
    """The same tree with a block in place of each leaf."""
    if isinstance(block, str):
        return expand_leaf(block)
    return replace(block, members=tuple(expanded(each, expand_leaf) for each in block.members))
