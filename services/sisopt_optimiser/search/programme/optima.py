"""The best design over all of a case's programmes, for several questions at a time.

The workers get questions in rounds. What a round holds depends only on the answers before it, so
more workers finish it sooner and change nothing.
"""

import math
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from sisopt.model.programme import (
    COST,
    FIRST_FUNCTION,
    ROUNDING,
    WORKFORCE,
    Answer,
    Effort,
    Floats,
    Integers,
    Query,
)
from sisopt_optimiser.search.confidence.solver import ConfidentSolver
from sisopt_optimiser.search.programme.model import DesignProgramme
from sisopt_optimiser.search.task import SearchTask

TIME_SHARE = 0.85
TIME_SHARE_WITH_CREWS = 0.6
"""The designs still need their calendars and rosters."""
CLOSED_GAP = 1e-9
"""A bound this near an objective, as a share of it, proves it."""
_RELAXATION = Effort(gap=0, nodes=0)


class Solution(NamedTuple):
    programme: DesignProgramme
    columns: Integers
    figures: Floats
    """With the least that its crews can cost."""


class Optimum(NamedTuple):
    solution: Solution | None
    bound: float
    is_proven: bool
    bounds: tuple[tuple[DesignProgramme, float], ...]
    """Each programme's own, the lowest first."""


def weighted(weights: dict[int, float], limits: Sequence[float], effort: Effort) -> Query:
    return Query(tuple(weights.get(f, 0.0) for f in range(FIRST_FUNCTION)), tuple(limits), effort)


class _Solved(NamedTuple):
    """One programme's answer to a query."""

    query: Query
    limits: Floats
    bound: float
    solution: Solution | None


class _Hunt:
    """One query on its way through the programmes."""

    def __init__(self, query: Query, bounds: dict[DesignProgramme, float]) -> None:
        self.query, self.bounds, self.value = query, bounds, math.inf
        self.limits = np.array(query.limits)
        self.solved: set[DesignProgramme] = set()
        self.best: Solution | None = None

    def promising(self) -> list[DesignProgramme]:
        ordered = sorted(self.bounds, key=self.bounds.__getitem__)
        return [p for p in ordered if p not in self.solved and self.bounds[p] < self.value]

    def learn(self, programme: DesignProgramme, solved: _Solved) -> None:
        self.bounds[programme] = max(self.bounds[programme], solved.bound)
        self.solved.add(programme)
        solution = solved.solution
        if solution and (value := _objective(self.query, solution.figures)) < self.value:
            self.best, self.value = solution, value

    def optimum(self) -> Optimum:
        bound = min([self.value, *self.bounds.values()])
        bounds = tuple(sorted(self.bounds.items(), key=lambda each: each[1]))
        return Optimum(self.best, bound, bound >= self.value * (1 - CLOSED_GAP), bounds)


class Optima:
    def __init__(
        self,
        programmes: Sequence[DesignProgramme],
        task: SearchTask,
        on_solution: Callable[[Solution], None],
    ) -> None:
        self._least = {each: each.least_figures() for each in programmes}
        self._solved: dict[DesignProgramme, list[_Solved]] = {each: [] for each in programmes}
        self._task = task
        self._on_solution = on_solution
        self._has_design = False
        is_asked = task.case.asks_for_confidence
        self._confident = ConfidentSolver(task.case, task.backends) if is_asked else None
        self._time_share = TIME_SHARE_WITH_CREWS if task.case.workforce else TIME_SHARE

    @property
    def is_exact(self) -> bool:
        """False if `min_confidence` was met by an estimate. Bounds and proofs then do not hold."""
        return not self._confident or self._confident.is_exact

    def true_bound(self, query: Query, optimum: Optimum) -> float:
        """The bound of a query's optimum, solved for again if an estimate had a part in it."""
        if not self._confident or self.is_exact:
            return optimum.bound
        relaxed = Optima(list(self._least), self._task, lambda _: None)
        relaxed._confident, relaxed._has_design = self._confident, self._has_design
        self._confident.only_bounds = True
        try:
            relaxed.relax(query)
            return relaxed.minimise([query])[0].bound
        finally:
            self._confident.only_bounds = False

    def must_stop(self) -> bool:
        """A search that is out of time must still return a design."""
        return self._has_design and self._task.clock.must_stop(self._time_share)

    def relax(self, query: Query) -> None:
        """Bound every programme at once, so that few need solving."""
        relaxed = query._replace(effort=_RELAXATION)
        self._ask([(p, relaxed) for p in self._solved if self._bound(p, query) < math.inf])

    def minimise(self, queries: Sequence[Query]) -> list[Optimum]:
        """The most promising programme is solved first."""
        hunts = [_Hunt(q, {p: self._bound(p, q) for p in self._solved}) for q in queries]
        while True:
            asked = [(hunt, p) for hunt in hunts for p in self._next(hunt)]
            if not asked or self.must_stop():
                return [hunt.optimum() for hunt in hunts]
            answers = self._ask([(programme, hunt.query) for hunt, programme in asked])
            for (hunt, programme), solved in zip(asked, answers, strict=True):
                hunt.learn(programme, solved)

    def within(self, questions: Sequence[tuple[DesignProgramme, Query]]) -> list[Solution]:
        """Each query's best in that programme alone, where it has one."""
        answers = [] if self.must_stop() else self._ask(questions)
        return [each.solution for each in answers if each.solution]

    def _next(self, hunt: _Hunt) -> list[DesignProgramme]:
        """Each round takes as many programmes as all before it, which keeps the rounds few."""
        while some := hunt.promising():
            if (known := self._reused(some[0], hunt)) is None:
                return some[: max(1, len(hunt.solved))]
            hunt.learn(some[0], known)
        return []

    def _ask(self, questions: Sequence[tuple[DesignProgramme, Query]]) -> list[_Solved]:
        clock, answers = self._task.clock, [Answer(0.0)] * len(questions)
        deadline = clock.deadline(self._time_share) if self._has_design else None
        # The solver stops a little early, so that its best so far still arrives.
        seconds = deadline and 0.9 * max(0.0, deadline - time.monotonic())
        timed = [(programme, query._replace(seconds=seconds)) for programme, query in questions]
        started = time.monotonic()
        try:
            solver = self._confident or self._task.backends
            for index, answer in solver.solve_programmes(timed, deadline):
                answers[index] = answer
                self._task.reporter.tick()
        except TimeoutError:
            clock.cut_short = True
        clock.cut_short |= seconds is not None and time.monotonic() - started >= seconds
        return [self._kept(*each, answer) for each, answer in zip(questions, answers, strict=True)]

    def _kept(self, programme: DesignProgramme, query: Query, answer: Answer) -> _Solved:
        solution = None
        if answer.columns:
            columns = np.array(answer.columns)
            solution = Solution(programme, columns, programme.sums(columns))
            solution.figures[WORKFORCE] += answer.crew_figures
            self._has_design = True
            self._on_solution(solution)
        solved = _Solved(query, np.array(query.limits), answer.bound, solution)
        self._solved[programme] += [] if query.spare_hours else [solved]
        return solved

    def _bound(self, programme: DesignProgramme, query: Query) -> float:
        """From the programme's least figures, and from its answers within wider limits."""
        least, limits = self._least[programme], np.array(query.limits)
        if (least > limits * (1 + ROUNDING)).any():
            return math.inf
        weights, bounds = np.array(query.weights), [_objective(query, least)]
        for each in self._solved[programme]:
            # Whatever this query weighs more than that one adds its least at the least.
            more = weights - each.query.weights
            if (each.bound == math.inf or (more >= 0).all()) and (each.limits >= limits).all():
                bounds.append(each.bound + float(more.clip(0) @ least[:FIRST_FUNCTION]))
        return max(bounds)

    def _reused(self, programme: DesignProgramme, hunt: _Hunt) -> _Solved | None:
        """The best design within wider limits is also the best within these, if it keeps them."""
        query = hunt.query
        for each in self._solved[programme]:
            is_wider = each.query.weights == query.weights and (each.limits >= hunt.limits).all()
            if each.solution and is_wider:
                figures, effort = each.solution.figures, each.query.effort
                is_closed = each.bound >= _objective(query, figures) * (1 - CLOSED_GAP)
                is_as_good = effort.nodes >= query.effort.nodes and effort.gap <= query.effort.gap
                if (is_closed or is_as_good) and (figures <= hunt.limits * (1 + ROUNDING)).all():
                    return each
        return None


def least_cost(limits: Sequence[float], effort: Effort) -> Query:
    return weighted({COST: 1}, limits, effort)


def gap_above(bound: float, cost: float) -> float:
    """As a share of the cost."""
    return 1 - bound / cost if bound < cost * (1 - CLOSED_GAP) else 0.0


def _objective(query: Query, figures: Floats) -> float:
    return float(np.array(query.weights) @ figures[:FIRST_FUNCTION])
