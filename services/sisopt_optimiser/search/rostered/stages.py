"""A design as a choice at each of several stages: its timing, then each subsystem's option."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sisopt.model.programme import COST, FIRST_FUNCTION, RISK, ROUNDING, Floats, Integers, Mask
from sisopt_optimiser.search import pareto
from sisopt_optimiser.search.figures import Designs, Goal
from sisopt_optimiser.search.rostered import crew_loads
from sisopt_optimiser.search.rostered.space import Space


@dataclass(frozen=True)
class Stage:
    column: int
    """The column of a design that it decides."""
    values: Integers
    """What it may put there."""
    figures: Floats
    loads: Integers

    def only(self, kept: Integers) -> "Stage":
        return Stage(self.column, self.values[kept], self.figures[:, kept], self.loads[kept])


class Branch:
    """The designs of one regime that have a parallel test, or that have none.

    Within a branch, a design's figures are the sum of its stages', the workforce apart.
    """

    def __init__(self, test_hours: float, stages: Sequence[Stage], goal: Goal) -> None:
        self.test_hours = test_hours
        self.stages = stages
        self._goal = goal
        self.least_to_come = _sums_after([stage.figures.min(axis=1) for stage in stages])
        """By stage: the least that the later stages add to each figure."""
        self._most_to_come = _sums_after([stage.figures.max(axis=1) for stage in stages])

    def criteria(self, level: int, figures: Floats) -> Floats:
        """What decides if one sum of the stages up to `level` dominates another; cost is last.

        A limited figure counts only as far as the later stages could take it past its limit.
        """
        goal = self._goal
        compared = sorted({*goal.objectives} - {COST})
        rows = [figures[figure] for figure in compared]
        for figure in goal.limited:
            if figure in (*compared, COST) or (_is_risk(goal, figure) and RISK in compared):
                continue
            if figure >= FIRST_FUNCTION:
                safe = goal.limits[figure] * (1 - ROUNDING) - self._most_to_come[level, figure]
                row = np.maximum(figures[figure], safe)
                if row.min() == row.max():
                    continue
            else:
                row = figures[figure]
            rows.append(row)
        return np.array([*rows, figures[COST]])

    def designs(self, steps: Sequence[tuple[Integers, Integers]]) -> Designs:
        """Trace sums back. A step holds each sum's parent and its choice at that stage."""
        count = len(steps[-1][0])
        designs = np.empty((count, len(self.stages)), dtype=np.int32)
        at = np.arange(count)
        for stage, (parents, choices) in zip(self.stages[::-1], steps[::-1], strict=True):
            designs[:, stage.column] = stage.values[choices[at]]
            at = parents[at]
        return designs


def branches(
    space: Space, regime: int, goal: Goal, allowed: Mask | bool = True
) -> Iterator[Branch]:
    """The branches of a regime in which the limits could be met, the workforce apart.

    The one with parallel tests also holds the designs without, at figures that are no better.
    """
    hours, _, timing_range = space.regimes[regime]
    timings = np.array(timing_range)
    everything = space.option_figures(regime, np.arange(len(space.choices)))
    fits = allowed & ~np.isnan(everything[RISK])
    stops = [space.timing_figures(timings, any_parallel) for any_parallel in (False, True)]
    kinds = [True] if np.array_equal(stops[0], stops[1]) else [False, True]
    for any_parallel in kinds if space.is_parallel[fits].any() else [False]:
        usable = fits & (any_parallel | ~space.is_parallel)
        no_loads = np.zeros((len(timings), crew_loads.WIDTH), dtype=np.int64)
        stages = [Stage(0, timings, stops[any_parallel], no_loads)]
        for column, options in enumerate(space.options, start=1):
            options = options[usable[options]]
            stages.append(Stage(column, options, everything[:, options], space.loads[options]))
        if all(len(stage.values) for stage in stages):
            least = sum(stage.figures.min(axis=1) for stage in stages)
            if goal.allows(np.reshape(least, (-1, 1)))[0]:
                stages = [_contenders(stage, np.asarray(least), goal) for stage in stages]
                if all(len(stage.values) for stage in stages):
                    yield Branch(hours, [stages[0], *_in_order(space, stages[1:])], goal)


def _contenders(stage: Stage, least: Floats, goal: Goal) -> Stage:
    """Leave out choices that break a limit, and those beaten by one of the same load."""
    others = least - stage.figures.min(axis=1)
    stage = stage.only(np.flatnonzero(goal.allows(stage.figures + others[:, None], 2 * ROUNDING)))
    if len(stage.values) < 2:
        return stage
    groups = crew_loads.distinct(stage.loads)[1]
    return stage.only(pareto.nondominated(stage.figures[goal.option_criteria], groups))


def _in_order(space: Space, stages: list[Stage]) -> list[Stage]:
    """Function by function, so that few are unfinished at once; in each, the weightiest first."""
    members = space.members[np.argsort(space.members.sum(axis=1), kind="stable")]
    first_function = members.argmax(axis=0)
    return sorted(
        stages, key=lambda stage: (first_function[stage.column - 1], -np.ptp(stage.figures[COST]))
    )


def _is_risk(goal: Goal, figure: int) -> bool:
    return goal.is_proportional and figure == FIRST_FUNCTION == len(goal.limits) - 1


def _sums_after(rows: Sequence[Floats]) -> Floats:
    return np.cumsum([np.zeros_like(rows[0]), *rows[:0:-1]], axis=0)[::-1]
