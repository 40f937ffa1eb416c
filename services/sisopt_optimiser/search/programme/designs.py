"""Turns a programme's solutions into evaluated designs, and tells those who watch of them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sisopt.model.programme import (
    COST,
    DOWNTIME,
    RISK,
    WORKFORCE,
    Floats,
)
from sisopt.model.results import DesignResult
from sisopt.model.search import Candidate
from sisopt_optimiser.evaluation.designs import evaluate_designs
from sisopt_optimiser.search import pareto
from sisopt_optimiser.search.figures import Goal, figures_of
from sisopt_optimiser.search.front import checked_front
from sisopt_optimiser.search.programme.optima import Solution
from sisopt_optimiser.search.task import SearchTask


def evaluated(task: SearchTask, solutions: Sequence[Solution]) -> list[DesignResult]:
    designs = [each.programme.design(task.case, each.columns) for each in solutions]
    return evaluate_designs(task.case, designs, task.backends, searched=True, include_rosters=True)


class Designs:
    """The solutions of one search that have been evaluated in full."""

    def __init__(self, task: SearchTask, goal: Goal) -> None:
        self._task, self._goal = task, goal
        self._known: dict[tuple[int, bytes], tuple[Solution, DesignResult]] = {}
        self._shown: list[tuple[float, float, float, float]] = []

    def met(self, solution: Solution) -> None:
        """With crews, a solution's cost is only a bound, so it waits for its calendar."""
        self._task.reporter.tick(1)
        if not self._task.case.workforce:
            risk, downtime, cost = solution.figures[[RISK, DOWNTIME, COST]].tolist()
            pfd = min(1.0, float(solution.programme.mean_pfds[solution.columns].sum()))
            design = solution.programme.design(self._task.case, solution.columns)
            self._show([Candidate(design, pfd, downtime, cost, expected_loss=risk)])

    def add(self, solutions: Sequence[Solution]) -> None:
        new = {(id(s.programme), s.columns.tobytes()): s for s in solutions}
        new = {key: each for key, each in new.items() if key not in self._known}
        results = evaluated(self._task, list(new.values())) if new else []
        self._known.update(zip(new, zip(new.values(), results, strict=True), strict=True))
        if self._task.case.workforce:
            rosters = self._task.reporter.progress.rosters_solved + len(results)
            self._task.reporter.update(rosters_solved=rosters)
            self._show([candidate(each) for each in results if self._is_feasible(each)])

    def least_cost(self) -> float:
        feasible = (result for _, result in self._known.values() if self._is_feasible(result))
        return min((each.lifecycle_cost or 0.0 for each in feasible), default=np.inf)

    def front(self) -> tuple[DesignResult, ...]:
        staffed = [(solution, result) for solution, result in self._known.values() if result.costs]
        sums = np.array([self._sums(*each) for each in staffed]).T
        return checked_front([result for _, result in staffed], sums, self._goal)

    def _sums(self, solution: Solution, result: DesignResult) -> Floats:
        """The search's own figures, with the real crews in place of its bound on them."""
        sums, workforce = solution.programme.sums(solution.columns), self._task.case.workforce
        if workforce and result.costs and result.roster:
            hiring = (
                workforce.subsidiary_startup_cost + workforce.training_cost * result.roster.staff
            )
            sums[WORKFORCE] += hiring + result.costs.workforce, hiring, result.roster.staff
        return sums

    def _is_feasible(self, result: DesignResult) -> bool:
        return bool(self._goal.allows(figures_of([result]), slack=0)[0])

    def _show(self, candidates: Sequence[Candidate]) -> None:
        if not candidates:
            return
        reporter = self._task.reporter
        self._shown += [
            (each.expected_loss or 0.0, each.downtime_hours, each.lifecycle_cost, each.pfd_avg)
            for each in candidates
        ]
        points = np.array(self._shown).T
        reporter.publish(candidates)
        reporter.show_front(
            len(pareto.nondominated(points[:3])),
            best_downtime_hours=points[1].tolist(),
            best_lifecycle_cost=points[2].tolist(),
            best_pfd_avg=points[3].tolist(),
        )
        reporter.tick()


def candidate(result: DesignResult) -> Candidate:
    assert result.costs and result.downtime_hours is not None
    figures = result.pfd_avg, result.downtime_hours, result.costs.total
    return Candidate(replace(result.design, name=""), *figures, expected_loss=result.costs.risk)
