"""A search as a multiple-choice programme: pick one column of each group, and add up.

The optimiser writes programmes and the scheduling workers solve them.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from sisopt.model.calendar import SubsystemWork
from sisopt.model.plant import Lifecycle
from sisopt.model.workforce import CrewLoad, Workforce

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]

RISK, DOWNTIME, COST, PROCUREMENT, TRIPS, STAFF, FIRST_FUNCTION = range(7)
"""The figures of a design. RISK is `DesignResult.hazard`, and each function's measure comes last.

In a programme, STAFF is the crews of the busiest week.
"""
WORKFORCE = [COST, PROCUREMENT, STAFF]
"""The figures that crews add to."""
ROUNDING = 1e-11
"""More than the share by which a search's sum can differ from the same sum made by a service."""


class CrewNeeds(NamedTuple):
    """What the columns ask of rostered crews: work in hours, or loads by the paper's model."""

    workforce: Workforce
    lifecycle: Lifecycle
    works: tuple[SubsystemWork, ...]
    loads: tuple[CrewLoad, ...]
    counts: csr_array
    """How many of each work or load a column has."""
    overhaul_intervals_hours: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Programme:
    """Each array has an entry for each column. Columns are in the order of their groups."""

    groups: Integers
    figures: csr_array
    """What a column adds to each figure, without the crews. RISK is the expected loss, in money."""
    sets_stops: Mask
    """Parallel at the programme's stop interval. A design needs one, if there are any."""
    crews: CrewNeeds | None

    @property
    def group_starts(self) -> Integers:
        return np.flatnonzero(np.diff(self.groups, prepend=-1))

    def sums(self, columns: Integers) -> Floats:
        chosen = np.zeros(len(self.groups))
        chosen[columns] = 1
        return np.asarray(self.figures @ chosen)

    def least_figures(self) -> Floats:
        """What each figure is at the least, each by itself."""
        return np.asarray(self.group_minima().sum(axis=1))

    def group_minima(self) -> csr_array:
        """A row for each figure and a column for each group."""
        entries, sizes = self.figures.tocoo(), np.bincount(self.groups)
        cells, places, counts = np.unique(
            entries.row.astype(np.int64) * len(sizes) + self.groups[entries.col],
            return_inverse=True,
            return_counts=True,
        )
        rows, groups = np.divmod(cells, len(sizes))
        # A column with no entry adds nothing.
        least = np.where(counts < sizes[groups], 0, np.inf)
        np.minimum.at(least, places, entries.data)
        return csr_array((least, (rows, groups)), shape=(self.figures.shape[0], len(sizes)))


class Effort(NamedTuple):
    gap: float
    """The solver may stop within this share of the part of the objective that choices change."""
    nodes: int
    """Of branch and bound. Unlike a limit on time, it gives the same result on every run.
    With 0, only the bound of the linear relaxation is found."""
    whole_crews: bool = True
    """Fractions of crews are quicker to solve for, and give a weaker bound."""
    core_width: int = 0
    """Unless 0, a group keeps only this many columns beside those of the linear relaxation, and
    the bound is the relaxation's."""


class Query(NamedTuple):
    """Minimise the weighted sum of the figures, with each at or below its limit."""

    weights: tuple[float, ...]
    """For the figures before the functions'."""
    limits: tuple[float, ...]
    effort: Effort
    spare_hours: float = 0.0
    """The share of crews' hours that is left free. With any, the answer's bound is no bound."""
    seconds: float | None = None


class Answer(NamedTuple):
    bound: float
    """No design within the limits has a lower objective. Infinite if there is none."""
    columns: tuple[int, ...] = ()
    """The best design found, as one column of each group."""
    crew_figures: tuple[float, ...] = ()
    """What the programme counts for that design's crews, in the order of WORKFORCE."""
