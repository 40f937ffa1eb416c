"""Sums of figures that may not be known."""

from collections.abc import Sequence


def total_if_known(figures: Sequence[float | None]) -> float | None:
    """The sum, or None if any figure is: a part that is not known never counts as 0."""
    known = [each for each in figures if each is not None]
    return sum(known) if len(known) == len(figures) else None
