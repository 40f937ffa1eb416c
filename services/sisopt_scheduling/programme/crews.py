"""A programme's crews as the solver takes them. Without rostered crews, all of it is empty."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import LinearConstraint
from scipy.sparse import csr_array, hstack, vstack

from sisopt.model.programme import (
    COST,
    FIRST_FUNCTION,
    PROCUREMENT,
    STAFF,
    Floats,
    Integers,
    Programme,
)
from sisopt_scheduling.calendar.linear import LinearModel
from sisopt_scheduling.programme.cover import crew_cover
from sisopt_scheduling.terms import terms_of


class Crews(NamedTuple):
    model: LinearModel
    links: csr_array
    linked: Integers
    """As in `Cover`."""
    figures: csr_array
    """What each of the model's columns adds to each figure."""
    fixed: Floats
    """What an employer adds to each figure, with any crews."""

    def constraints(self) -> list[LinearConstraint]:
        """Over the programme's columns and then the model's."""
        model, (count, columns) = self.model, self.links.shape
        if not count:
            return []
        holders = csr_array(
            (np.ones(count), (np.arange(count), self.linked)), shape=(count, len(model.costs))
        )
        rows = hstack([csr_array((len(model.floors), columns)), model.matrix()])
        return [
            LinearConstraint(hstack([-self.links, holders]), lb=0),
            LinearConstraint(rows, lb=model.floors),
        ]


def crews_of(programme: Programme, spare_hours: float) -> Crews:
    count, columns = programme.figures.shape
    fixed = np.zeros(count)
    if not (needs := programme.crews):
        nothing = np.zeros(0, dtype=np.int64)
        return Crews(LinearModel(), csr_array((0, columns)), nothing, csr_array((count, 0)), fixed)
    cover = crew_cover(needs, programme.groups, spare_hours)
    figures = np.zeros((FIRST_FUNCTION, len(cover.model.costs)))
    figures[COST] = cover.model.costs
    figures[PROCUREMENT, cover.staff] = needs.workforce.training_cost
    figures[STAFF, cover.peak] = 1
    fixed[COST] = terms_of(needs.workforce, needs.lifecycle).subsidiary_cost
    fixed[PROCUREMENT] = needs.workforce.subsidiary_startup_cost
    rows = vstack([csr_array(figures), csr_array((count - FIRST_FUNCTION, figures.shape[1]))])
    return Crews(cover.model, cover.links, cover.linked, csr_array(rows), fixed)
