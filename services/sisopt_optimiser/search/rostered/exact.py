"""The exact search: every design is either put in the archive or shown to be no better.

Subsystems are merged one at a time. A partial design is dropped when another with the same crew
load beats it, or when each way to finish it, at a lower bound on the workforce, breaks a
limit or is beaten by a design that has a roster.
"""

import numpy as np

from sisopt.model.programme import COST, WORKFORCE, Floats, Integers, Mask
from sisopt.model.search import Phase
from sisopt.validation.violations import MAX_BATCH
from sisopt_optimiser.search import pareto
from sisopt_optimiser.search.rostered import crew_loads
from sisopt_optimiser.search.rostered.archive import Archive
from sisopt_optimiser.search.rostered.stages import Branch, branches

MAX_HELD = 30_000_000
"""Figures that one stage, or the archive, may hold. With MAX_LOADS it bounds memory."""
MAX_LOADS = 500_000
_WORK_PER_LOAD = 500
_FIGURES_AT_ONCE = 1_000_000
_RIVALS_AT_ONCE = 30_000
_WORTH_A_CALL = 200
"""Fewer partial designs than this are quicker to carry along than to bound afresh."""
_CANDIDATES_PER_BRANCH = 200
_BOUND_POINTS = 12
_TIME_SHARE = 0.75


class UnfinishedError(Exception):
    """The merge reached its limit of work, memory or time."""

    def __init__(self, *, is_out_of_time: bool = False) -> None:
        super().__init__()
        self.is_out_of_time = is_out_of_time


class Merge:
    """A step of work is one test of one partial design against the limits and the front."""

    def __init__(self, archive: Archive, steps: int) -> None:
        self._archive = archive
        self._context = archive.context
        self._steps_left = steps
        # With no subsystems there are no tests, so any test interval gives the same demand.
        nothing = np.zeros((1, crew_loads.WIDTH), dtype=np.int64)
        crews, hours = self._context.crews, self._context.space.test_hours[0]
        self._least_workforce = crews.floor(crews.demand_ids(hours, nothing))

    def run(self) -> None:
        """Add to the archive every design that may improve on its front."""
        context, archive = self._context, self._archive
        context.reporter.enter(Phase.SEARCH)
        for regime in context.space.regimes_in_time():
            for branch in branches(context.space, regime, archive.goal):
                self._merge(branch)

    def _merge(self, branch: Branch) -> None:
        crews, archive = self._context.crews, self._archive
        least_efforts = [int(s.loads[:, crew_loads.EFFORT].min()) for s in branch.stages]
        # Loads count the least effort of the stages to come, which sharpens their bounds.
        loads = np.zeros((1, crew_loads.WIDTH), dtype=np.int64)
        loads[0, crew_loads.EFFORT] = sum(least_efforts)
        sums, load_of = np.zeros((len(archive.goal.limits), 1)), np.zeros(1, dtype=np.int64)
        workforce = self._least_workforce
        trail = []
        for level, (stage, completion) in enumerate(
            zip(branch.stages, self._completion_bounds(branch), strict=True)
        ):
            parents, choices = self._extensions(branch, level, sums, workforce)
            sums, workforce = sums[:, parents] + stage.figures[:, choices], workforce[:, parents]
            # A parent's bound holds for its children, so most go before their own is asked for.
            kept = self._promising(sums, workforce, completion)
            if not len(kept):
                return
            parents, choices = parents[kept], choices[kept]
            sums, workforce = sums[:, kept], workforce[:, kept]
            added = stage.loads.copy()
            added[:, crew_loads.EFFORT] -= least_efforts[level]
            loads, load_of = crew_loads.sums(loads, load_of[parents], added, choices)

            groups, kept = load_of, np.arange(len(kept))
            is_last = stage is branch.stages[-1]
            if is_last or len(kept) >= _WORTH_A_CALL:
                demand_ids = self._demand_ids(branch, loads)[load_of]
                workforce = crews.floor(demand_ids)
                groups, kept = (
                    demand_ids if is_last else load_of,
                    self._promising(sums, workforce, completion),
                )
                if not len(kept):
                    return
            kept = kept[self._unbeaten(branch.criteria(level, sums[:, kept]), groups[kept])]
            sums, workforce, load_of = sums[:, kept], workforce[:, kept], load_of[kept]
            trail.append((parents[kept], choices[kept]))
        designs = branch.designs(trail)
        known = len(archive.designs)
        archive.add(designs, self._context.space.figures(designs), groups[kept])
        new = np.arange(known, len(archive.designs))
        archive.publish(new[:: 1 + len(new) // _CANDIDATES_PER_BRANCH])
        archive.tidy()
        self._hold(len(archive.designs) * len(sums) + archive.designs.size)

    def _extensions(
        self, branch: Branch, level: int, sums: Floats, workforce: Floats
    ) -> tuple[Integers, Integers]:
        """The pairs of a partial design and a choice that pass the quickest test."""
        offered = branch.stages[level].figures + branch.least_to_come[level][:, None]
        step = max(1, _FIGURES_AT_ONCE // offered.size)
        pairs, held = [], 0
        for start in range(0, sums.shape[1], step):
            some = slice(start, start + step)
            promising = self._test(sums[:, some], workforce[:, some], offered)
            self._context.reporter.tick(promising.size)
            pairs.append(start * offered.shape[1] + np.flatnonzero(promising))
            held += len(pairs[-1]) * len(sums)
            self._hold(held)
        return np.divmod(np.concatenate(pairs), offered.shape[1])

    def _promising(self, sums: Floats, workforce: Floats, completion: Floats) -> Integers:
        """The partial designs that could still reach the front.

        `completion` holds lower bounds on what the remaining subsystems add. A partial design is
        kept if, with at least one of them, it keeps to the limits and is not beaten.
        """
        kept = [np.empty(0, dtype=np.int64)]
        step = max(1, _FIGURES_AT_ONCE // completion.size)
        for start in range(0, sums.shape[1], step):
            some = slice(start, start + step)
            kept.append(
                start
                + np.flatnonzero(
                    self._test(sums[:, some], workforce[:, some], completion).any(axis=1)
                )
            )
        return np.concatenate(kept)

    def _test(self, sums: Floats, workforce: Floats, additions: Floats) -> Mask:
        """By partial design and addition: whether their sum is promising."""
        least = sums.copy()
        least[WORKFORCE] += workforce
        totals = least[:, :, None] + additions[:, None, :]
        self._spend(totals[0].size)
        return self._archive.is_promising(totals.reshape(len(sums), -1)).reshape(totals[0].shape)

    def _unbeaten(self, rows: Floats, groups: Integers) -> Integers:
        """Filter each group, in pieces so as to mind the limits. A few beaten ones may remain."""
        kept = np.argsort(groups, kind="stable")
        while True:
            pieces = np.array_split(kept, -(-len(kept) // _RIVALS_AT_ONCE))
            for index, piece in enumerate(pieces):
                self._spend(len(piece) * len(rows) ** 2 // 2)
                pieces[index] = piece[pareto.nondominated(rows[:, piece], groups[piece])]
            before, kept = len(kept), np.concatenate(pieces)
            has_huge_group = np.bincount(groups[kept]).max() > _RIVALS_AT_ONCE // 100
            if len(pieces) == 1 or not has_huge_group or 2 * len(kept) > before:
                return kept

    def _completion_bounds(self, branch: Branch) -> list[Floats]:
        """For each stage, a few lower bounds on what the later stages add.

        Whatever is chosen at those stages, one of the bounds is no worse in every figure.
        """
        goal = self._archive.goal
        compared = sorted({*goal.objectives, *goal.limited, COST})
        rest = np.zeros((len(goal.limits), 1))
        bounds = [rest]
        for stage in branch.stages[:0:-1]:
            offered = stage.figures[:, pareto.nondominated(stage.figures[goal.option_criteria])]
            offered = pareto.corners(offered, 8 * _BOUND_POINTS)
            rest = (rest[:, :, None] + offered[:, None, :]).reshape(len(rest), -1)
            self._spend(rest.size)
            rest = pareto.corners(rest[:, pareto.nondominated(rest[compared])], 8 * _BOUND_POINTS)
            bounds.append(pareto.corners(rest, _BOUND_POINTS))
        return bounds[::-1]

    def _demand_ids(self, branch: Branch, loads: Integers) -> Integers:
        crews, demand_ids = self._context.crews, []
        for start in range(0, len(loads), MAX_BATCH):
            known = crews.load_count
            demand_ids.append(crews.demand_ids(branch.test_hours, loads[start : start + MAX_BATCH]))
            self._spend(_WORK_PER_LOAD * (crews.load_count - known))
            if crews.load_count > MAX_LOADS:
                raise UnfinishedError
        return np.concatenate(demand_ids)

    def _hold(self, figures: int) -> None:
        if figures > MAX_HELD:
            raise UnfinishedError

    def _spend(self, steps: int) -> None:
        self._context.reporter.tick()
        self._steps_left -= steps
        if self._steps_left < 0:
            raise UnfinishedError
        if self._context.clock.must_stop(_TIME_SHARE):
            raise UnfinishedError(is_out_of_time=True)
