"""Splits long lists into requests that stay within the services' limits."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from sisopt.validation.violations import MAX_BATCH

T = TypeVar("T")


def batches(items: Sequence[T], size: int = MAX_BATCH) -> Iterator[Sequence[T]]:
    return (items[start : start + size] for start in range(0, len(items), size))


def pooled_batches(
    references: Sequence[Sequence[int]], size: int = MAX_BATCH
) -> Iterator[tuple[range, dict[int, int]]]:
    """Split items that refer to a shared pool, so that no batch needs too much of the pool.

    Gives each batch's range of items, and its own index for each pool index that it uses.
    """
    start = 0
    used: dict[int, int] = {}
    for position, indices in enumerate(references):
        if position > start and (position - start == size or len(used) + len(indices) > MAX_BATCH):
            yield range(start, position), used
            start, used = position, {}
        for index in indices:
            used.setdefault(index, len(used))
    if references:
        yield range(start, len(references)), used
