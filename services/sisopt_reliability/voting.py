"""The probability that enough independent channels are down to fail a vote."""

from collections.abc import Iterator, Sequence

import numpy as np

from sisopt_reliability.arrays import Floats


def either(first: Floats, second: Floats) -> Floats:
    return first + (1 - first) * second


def at_least_down(channels: Sequence[Floats] | Floats, most: int) -> list[Floats]:
    """Return P(at least k are down) for k = 0 … `most`."""
    at_least = [np.ones(()), *[np.zeros(())] * most]
    for seen, down in enumerate(channels, start=1):
        for k in range(min(seen, most), 0, -1):
            at_least[k] = _with_one_more(at_least, k, down, seen)
    return at_least


def critical_chances(members: Sequence[Floats], needed: int) -> Iterator[Floats]:
    """Yield for each member the probability that exactly `needed` − 1 of the others are down."""
    for index in range(len(members)):
        at_least = at_least_down([*members[:index], *members[index + 1 :]], needed)
        yield at_least[-2] - at_least[-1]


def too_few_among_first(channels: Floats, required: int) -> Iterator[Floats]:
    """Yield P(fewer than `required` of the first k channels work) for k = `required` … N."""
    most = len(channels) - required + 1
    at_least = [np.ones(()), *[np.zeros(())] * most]
    for seen, down in enumerate(channels, start=1):
        fewest = seen - required + 1
        for k in range(min(seen, most), max(1, fewest) - 1, -1):
            at_least[k] = _with_one_more(at_least, k, down, seen)
        if fewest >= 1:
            yield at_least[fewest]


def _with_one_more(at_least: list[Floats], k: int, down: Floats, seen: int) -> Floats:
    """P(at least k of `seen` are down). Before the last of them, all `seen` could not be."""
    if k == seen:
        return down * at_least[k - 1]
    return at_least[k] + down * (at_least[k - 1] - at_least[k])
