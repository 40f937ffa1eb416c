"""The exact search: every design is either put in the archive or shown to be no better.

Subsystems are merged one at a time. A partial design is dropped when another with the same crew
footprint beats it, or when each way to finish it, at a lower bound on the workforce, breaks a
limit or is beaten by a design that has a roster.
"""

import numpy as np

from sisopt.v1 import results_pb2
from sisopt_optimiser.search import footprints, pareto
from sisopt_optimiser.search.archive import Archive
from sisopt_optimiser.search.figures import COST, WORKFORCE, Floats, Integers
from sisopt_optimiser.search.stages import Branch, branches

MAX_HELD = 30_000_000
"""Figures of partial designs that one stage may hold, which bounds memory."""
_WORK_PER_FOOTPRINT = 300
_FIGURES_AT_ONCE = 1_000_000
_OUTLOOK_POINTS = 12
_TIME_SHARE = 0.75


class UnfinishedError(Exception):
    """The merge reached its limit of work, memory or time."""

    def __init__(self, *, is_out_of_time: bool = False) -> None:
        super().__init__()
        self.is_out_of_time = is_out_of_time


class Merge:
    def __init__(self, archive: Archive, work_limit: int) -> None:
        self._archive = archive
        self._context = archive.context
        self._work_left = work_limit

    def run(self) -> None:
        """Add to the archive every design that may improve on its front."""
        context, archive = self._context, self._archive
        context.reporter.enter(results_pb2.PHASE_SEARCH)
        for regime in range(context.space.loaded):
            for branch in branches(context.space, regime, archive.goal):
                self._merge(branch)

    def _merge(self, branch: Branch) -> None:
        outlooks = self._outlooks(branch)
        least_efforts = [int(s.footprints[:, footprints.EFFORT].min()) for s in branch.stages]
        # Footprints count the least effort of the stages to come, which sharpens their bounds.
        marks = np.zeros((1, footprints.WIDTH), dtype=np.int64)
        marks[0, footprints.EFFORT] = sum(least_efforts)
        sums, groups = np.zeros((len(outlooks[0]), 1)), np.zeros(1, dtype=np.int64)
        plans = self._plans(branch, marks)
        steps = []
        for level, stage in enumerate(branch.stages):
            workforce = self._context.crews.least(plans)[:, groups]
            parents, choices = self._extensions(branch, level, sums, workforce)
            sums = sums[:, parents] + stage.figures[:, choices]
            kept = self._promising(sums, workforce[:, parents], outlooks[level])
            parents, choices, sums = parents[kept], choices[kept], sums[:, kept]
            if not len(kept):
                return

            added, added_group = footprints.distinct(stage.footprints)
            added[:, footprints.EFFORT] -= least_efforts[level]
            pairs = groups[parents] * len(added) + added_group[choices]
            pairs, pair_of = np.unique(pairs, return_inverse=True)
            marks, mark_of = footprints.distinct(
                marks[pairs // len(added)] + added[pairs % len(added)]
            )
            groups, plans = mark_of[pair_of], self._plans(branch, marks)

            workforce = self._context.crews.least(plans)[:, groups]
            kept = self._promising(sums, workforce, outlooks[level])
            if not len(kept):
                return
            is_last = level == len(branch.stages) - 1
            rivals = plans[groups[kept]] if is_last else groups[kept]
            kept = kept[pareto.nondominated(branch.rivalry(level, sums[:, kept]), rivals)]
            sums, groups = sums[:, kept], groups[kept]
            steps.append((parents[kept], choices[kept]))
        designs = branch.designs(steps)
        self._archive.add(designs, self._context.space.figures(designs), plans[groups])
        self._archive.tidy()

    def _extensions(
        self, branch: Branch, level: int, sums: Floats, workforce: Floats
    ) -> tuple[Integers, Integers]:
        """The pairs of a partial design and a choice that pass the quickest test."""
        offered = branch.stages[level].figures
        least = sums + branch.least_to_come[level][:, None]
        least[WORKFORCE] += workforce
        step = max(1, _FIGURES_AT_ONCE // offered.size)
        pairs, held = [], 0
        for start in range(0, least.shape[1], step):
            extended = least[:, start : start + step, None] + offered[:, None, :]
            promising = self._archive.is_promising(extended.reshape(len(least), -1))
            pairs.append(start * offered.shape[1] + np.flatnonzero(promising))
            held += len(pairs[-1]) * len(least)
            self._spend(len(promising))
            self._context.reporter.tick(len(promising))
            if held > MAX_HELD:
                raise UnfinishedError
        return np.divmod(np.concatenate(pairs), offered.shape[1])

    def _promising(self, sums: Floats, workforce: Floats, outlook: Floats) -> Integers:
        """The partial designs that some point of the outlook would make promising."""
        least = sums.copy()
        least[WORKFORCE] += workforce
        is_promising = np.zeros(least.shape[1], dtype=bool)
        for rest in outlook.T:
            doubtful = np.flatnonzero(~is_promising)
            is_promising[doubtful] = self._archive.is_promising(least[:, doubtful] + rest[:, None])
            self._spend(len(doubtful))
        return np.flatnonzero(is_promising)

    def _outlooks(self, branch: Branch) -> list[Floats]:
        """By stage: a few points, one of which is no worse than any sum of the later stages."""
        goal = self._archive.goal
        compared = sorted({*goal.objectives, *goal.limited, COST})
        rest = np.zeros((len(goal.limits), 1))
        outlooks = [rest]
        for stage in branch.stages[:0:-1]:
            rest = (rest[:, :, None] + stage.figures[:, None, :]).reshape(len(rest), -1)
            rest = pareto.corners(rest[:, pareto.nondominated(rest[compared])], 8 * _OUTLOOK_POINTS)
            outlooks.append(pareto.corners(rest, _OUTLOOK_POINTS))
        return outlooks[::-1]

    def _plans(self, branch: Branch, marks: Integers) -> Integers:
        crews, plans = self._context.crews, []
        for start in range(0, len(marks), 5000):
            asked = crews.asked
            plans.append(crews.plans(branch.test_hours, marks[start : start + 5000]))
            self._spend(_WORK_PER_FOOTPRINT * (crews.asked - asked))
        return np.concatenate(plans)

    def _spend(self, work: int) -> None:
        self._work_left -= work
        if self._work_left < 0:
            raise UnfinishedError
        if self._context.clock.must_stop(_TIME_SHARE):
            raise UnfinishedError(is_out_of_time=True)
