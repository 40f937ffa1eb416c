"""A function's block diagram, as a tree of series and votes whose leaves name subsystems."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from sisopt.model.equipment import Architecture, Separation


@dataclass(frozen=True)
class Series:
    """Works while all of its members do."""

    members: tuple[Block, ...]


@dataclass(frozen=True)
class Vote:
    """Works while `required` of its members do."""

    members: tuple[Block, ...]
    required: int
    separation: Separation | None = None

    @property
    def architecture(self) -> Architecture:
        return Architecture(self.required, len(self.members))

    @property
    def common_cause_shares(self) -> tuple[float, float]:
        return self.separation.common_cause_shares(self.architecture) if self.separation else (0, 0)


Block = str | Series | Vote


def leaves(block: Block) -> Iterator[str]:
    if isinstance(block, str):
        yield block
    else:
        for member in block.members:
            yield from leaves(member)


def votes(block: Block) -> Iterator[Vote]:
    """All of them, each before those inside it."""
    if isinstance(block, Vote):
        yield block
    for member in () if isinstance(block, str) else block.members:
        yield from votes(member)


def in_series(block: Block) -> Iterator[str | Vote]:
    """The leaves and votes of which each must work."""
    if isinstance(block, Series):
        for member in block.members:
            yield from in_series(member)
    else:
        yield block


def single_points(block: Block) -> Iterator[str]:
    """The leaves whose failure alone fails the block."""
    if isinstance(block, str):
        yield block
    elif isinstance(block, Series) or not block.architecture.fault_tolerance:
        for member in block.members:
            yield from single_points(member)


def block_text(block: Block) -> str:
    """As in "1oo2(inlet-valve, relay + breaker)"."""
    if isinstance(block, str):
        return block
    if isinstance(block, Series):
        return " + ".join(map(block_text, block.members))
    return f"{block.architecture}({', '.join(map(block_text, block.members))})"


def expanded(block: Block, expand_leaf: Callable[[str], Block]) -> Block:
    """The same tree with a block in place of each leaf."""
    if isinstance(block, str):
        return expand_leaf(block)
    return replace(block, members=tuple(expanded(each, expand_leaf) for each in block.members))
