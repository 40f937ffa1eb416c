"""Narrows a large programme to its core: the columns that its linear relaxation favours.

The relaxation settles all but a few groups, and is solved a hundred times as fast as the whole.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog
from scipy.sparse import csr_array, vstack

from sisopt.model.programme import Floats, Integers, Mask

_ZERO = 1e-7


class Relaxation(NamedTuple):
    objective: float
    values: Floats
    reduced_costs: Floats


def relaxation(
    costs: Floats, bounds: Bounds, constraints: Sequence[LinearConstraint]
) -> Relaxation | None:
    """None if there is no solution, or the solver fails to find one."""
    # The stubs of vstack refuse what those of LinearConstraint give.
    blocks: list[Any] = [each.A for each in constraints]
    rows = csr_array(vstack(blocks))
    lower = np.concatenate([each.lb for each in constraints])
    upper = np.concatenate([each.ub for each in constraints])
    equal = lower == upper
    above, below = ~equal & np.isfinite(lower), ~equal & np.isfinite(upper)
    # Its stubs do not know that it takes sparse rows.
    result = linprog(  # type: ignore[call-overload]
        costs,
        A_ub=vstack([rows[below], -rows[above]]),
        b_ub=np.concatenate([upper[below], -lower[above]]),
        A_eq=rows[equal],
        b_eq=upper[equal],
        bounds=np.column_stack([bounds.lb, bounds.ub]),
    )
    if result.x is None or result.fun is None or not result.success:
        return None
    return Relaxation(result.fun, result.x, result.lower.marginals + result.upper.marginals)


def core(relaxed: Relaxation, groups: Integers, functions: csr_array, width: int) -> Mask:
    """The columns in use, and the `width` next best of each group that rounding may have to move.

    Those are the groups that share a row of `functions` with a group split between columns.
    """
    values, count = relaxed.values[: len(groups)], groups[-1] + 1
    is_used = values > _ZERO
    is_split = (np.bincount(groups, is_used, count) > 1)[groups]
    touched = abs(functions).T @ (abs(functions) @ is_split > 0) > 0
    is_open = np.bincount(groups, touched | is_split, count) > 0
    order = np.lexsort((relaxed.reduced_costs[: len(groups)], is_used, groups))
    ranks = np.empty(len(groups), dtype=np.int64)
    ranks[order] = np.arange(len(groups)) - np.searchsorted(groups, groups)
    kept: Mask = is_used | (is_open[groups] & (ranks < width))
    return kept
