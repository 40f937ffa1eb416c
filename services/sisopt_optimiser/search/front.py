"""The last step of every search: its designs, as the services judge them, become the front."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sisopt.model.programme import COST, DOWNTIME, RISK, Floats
from sisopt.model.results import DesignResult
from sisopt_optimiser.search import pareto
from sisopt_optimiser.search.figures import Goal, figures_of

_AGREEMENT = 1e-8


def checked_front(
    designs: Sequence[DesignResult], sums: Floats, goal: Goal
) -> tuple[DesignResult, ...]:
    """Those that keep to the goal and are not beaten, named from the cheapest up.

    `sums` holds the search's own figures for them, which must agree with the services'.
    """
    if not designs:
        return ()
    figures = figures_of(designs)
    if not np.allclose(figures, sums, rtol=_AGREEMENT, atol=0):
        raise RuntimeError("the search's sums disagree with the services' figures for a design")
    kept = np.flatnonzero(goal.allows(figures, slack=0) & [each.is_sure_enough for each in designs])
    # The services add in another order, which can make one of two near twins beat the other.
    kept = kept[pareto.nondominated(figures[[RISK, DOWNTIME, COST]][:, kept])]
    ordered = kept[np.lexsort(figures[[DOWNTIME, RISK, COST]][:, kept])]
    return tuple(replace(designs[i], name=f"D{number}") for number, i in enumerate(ordered, 1))
