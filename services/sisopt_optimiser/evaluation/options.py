"""The ways to build and test one subsystem."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from sisopt.model.design import Choice, Equipment
from sisopt.model.voting_group import VotingGroup

T = TypeVar("T", bound=Hashable)


class Option(NamedTuple):
    """A choice with all else that its figures depend on. Make one with `of`."""

    choice: Choice
    overhaul_interval_hours: float
    """0 unless overhauls renew the subsystem, so that designs can share the option."""

    @classmethod
    def of(cls, choice: Choice, overhaul_interval_hours: float) -> "Option":
        return cls(choice, overhaul_interval_hours if choice.subsystem.renewed_at_overhaul else 0)

    @property
    def voting_group(self) -> VotingGroup:
        return self.choice.voting_group(self.overhaul_interval_hours)

    @property
    def equipment(self) -> Equipment:
        return self.choice.equipment(self.overhaul_interval_hours)


def distinct(items: Iterable[T]) -> tuple[list[T], NDArray[np.int64]]:
    """The distinct items in their order, and where each item is among them."""
    first: dict[T, int] = {}
    places = np.array([first.setdefault(item, len(first)) for item in items], dtype=np.int64)
    return list(first), places
