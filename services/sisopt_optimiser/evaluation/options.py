"""The ways to build and test one subsystem, with the figures that the services give them."""

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from sisopt.model.case import Case
from sisopt.model.design import Choice, Equipment
from sisopt.model.voting_group import VotingGroup
from sisopt_optimiser.backends import Backends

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


class OptionFigures(NamedTuple):
    """An entry for each option. A figure that the case's inputs cannot give is NaN."""

    pfd_avg: NDArray[np.float64]
    downtime_hours: NDArray[np.float64]
    trips_per_year: NDArray[np.float64]
    procurement: NDArray[np.float64]
    spending: NDArray[np.float64]
    """Procurement, upkeep and labour by the hour, as a present value."""


def option_figures(
    case: Case, options: Sequence[Option], backends: Backends, *, priced: bool = True
) -> OptionFigures:
    """Options that a service cannot tell apart are sent to it once."""
    groups, places = distinct(option.voting_group for option in options)
    rows = [
        (each.pfd_avg, each.downtime_hours, each.spurious_trips_per_year)
        for each in backends.evaluate_subsystems(case, groups)
    ]
    reliability = np.array(rows, dtype=float).reshape(-1, 3)[places]
    money = np.full((len(options), 2), np.nan)
    if priced:
        equipment, places = distinct(option.equipment for option in options)
        prices = backends.price_parts(case, equipment).equipment
        money = np.array([(each.procurement, sum(each)) for each in prices]).reshape(-1, 2)[places]
    return OptionFigures(*reliability.T, *money.T)


def distinct(items: Iterable[T]) -> tuple[list[T], NDArray[np.int64]]:
    """The distinct items in their order, and where each item is among them."""
    first: dict[T, int] = {}
    places = np.array([first.setdefault(item, len(first)) for item in items], dtype=np.int64)
    return list(first), places
