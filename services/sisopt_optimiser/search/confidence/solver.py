"""Solves programmes so that each answer meets every `min_confidence`.

Each answer is judged. If a function fails, its screen joins the programme as further rows, and the
question is asked again. Callers never see those rows.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from sisopt.model.case import Case
from sisopt.model.plant import SafetyFunction
from sisopt.model.programme import Answer, Floats, Integers, Programme, Query
from sisopt.model.structure import leaves
from sisopt_optimiser.backends import Backends
from sisopt_optimiser.evaluation.options import distinct
from sisopt_optimiser.evaluation.uncertainty.blocks import BuiltBlock, built_blocks
from sisopt_optimiser.evaluation.uncertainty.confidence import Blocks
from sisopt_optimiser.search.confidence.judge import Alternatives, is_sure_enough
from sisopt_optimiser.search.confidence.screens import Screen, Screens
from sisopt_optimiser.search.programme.model import DesignProgramme

_EXACT_ROUNDS = 12
_ROUNDS = 24
_HASTE = 1.01
"""Each round aims this much lower than the one before, so that few are needed."""


class _Decisions(NamedTuple):
    """The groups of a programme that bear on one function."""

    groups: list[int]
    columns: list[Integers]
    ways: list[Integers]
    """Each of those columns' place among the alternatives."""
    alternatives: Alternatives

    def ways_taken(self, chosen: Sequence[int]) -> list[int]:
        parts = zip(self.groups, self.columns, self.ways, strict=True)
        return [int(ways[chosen[group] - columns[0]]) for group, columns, ways in parts]


class _Row(NamedTuple):
    columns: Integers
    values: Floats
    limit: float


class ConfidentSolver:
    def __init__(self, case: Case, backends: Backends) -> None:
        self.is_exact = True
        """False once an estimate may have shut out a design, so that bounds are no longer true."""
        self.only_bounds = False
        """True leaves the estimates out. Bounds are then true, but an answer may fail."""
        self._case, self._backends = case, backends
        self._functions = [each for each in case.functions if each.min_confidence]
        self._screens = Screens(case, backends)
        self._hurried: set[str] = set()
        self._places = {s.name: n for n, members in enumerate(case.voting_sets) for s in members}
        self._screened: dict[DesignProgramme, dict[str, tuple[_Decisions, Screen]]] = {}
        self._extended: dict[DesignProgramme, tuple[int, Programme]] = {}

    def solve_programmes(
        self, questions: Sequence[tuple[DesignProgramme, Query]], deadline: float | None
    ) -> Iterator[tuple[int, Answer]]:
        """As `Backends.solve_programmes`. A later answer to a question replaces an earlier."""
        waiting = dict(enumerate(questions))
        for number in range(_ROUNDS):
            indices = list(waiting)
            asked = [self._with_screens(*waiting[index]) for index in indices]
            answers = {}
            for place, answer in self._backends.solve_programmes(asked, deadline):
                answers[indices[place]] = answer
                yield indices[place], Answer(answer.bound)
            # In the questions' order, so that the order of the workers' answers changes nothing.
            for index, answer in sorted(answers.items()):
                if not (answer.columns and self._refuses(waiting[index][0], answer, number)):
                    del waiting[index]
                    yield index, answer
            if not waiting:
                return
        self.is_exact = False

    def _refuses(self, programme: DesignProgramme, answer: Answer, round_number: int) -> bool:
        """Whether the answer fails, in a way that the screens have now learnt from."""
        design = programme.design(self._case, np.array(answer.columns))
        questions = [(each, built_blocks(each, design)) for each in self._functions]
        quantiles = self._screens.judge.quantiles(questions)
        is_refused = False
        for (function, blocks), quantile in zip(questions, quantiles, strict=True):
            if is_sure_enough(function, quantile):
                continue
            decisions, screen = self._screened[programme].get(function.name, (None, None))
            if decisions and screen and screen.passing is not None and round_number < _EXACT_ROUNDS:
                screen.exclude(decisions.ways_taken(answer.columns))
            elif screen and self.only_bounds:
                continue
            else:
                self._screens.learn(function, blocks, quantile * _HASTE ** (round_number // 2))
                self._hurried |= {function.name} if round_number >= _EXACT_ROUNDS else set()
            is_refused = True
        return is_refused

    def _with_screens(self, programme: DesignProgramme, query: Query) -> tuple[Programme, Query]:
        screened, estimates = self._screened.setdefault(programme, {}), self._screens.estimates
        new = [f for f in self._functions if f.name in estimates and f.name not in screened]
        decisions = [self._decisions(programme, function) for function in new]
        wanted = [(function, d.alternatives) for function, d in zip(new, decisions, strict=True)]
        pairs = zip(decisions, self._screens.screens(wanted), strict=True)
        screened.update(zip((function.name for function in new), pairs, strict=True))
        rows = [row for name, pair in screened.items() for row in self._rows(name, *pair)]
        if not rows:
            return programme, query
        # Rows are only ever added, so an equal count means the same rows, which are stored once.
        if self._extended.get(programme, (0, None))[0] != len(rows):
            self._extended[programme] = len(rows), _extended(programme, rows)
        limits = *query.limits, *(row.limit for row in rows)
        return self._extended[programme][1], query._replace(limits=limits)

    def _rows(self, function: str, decisions: _Decisions, screen: Screen) -> Iterator[_Row]:
        def by_column(by_way: Sequence[Floats]) -> Floats:
            pairs = zip(by_way, decisions.ways, strict=True)
            return np.concatenate([values[ways] for values, ways in pairs])

        columns, ceiling = np.concatenate(decisions.columns), screen.ceiling
        if (screen.passing is None or function in self._hurried) and not self.only_bounds:
            self.is_exact = False
            # The lightest combination gets its chance, however far the estimate has dropped.
            least = sum(weights.min() for weights in screen.weights)
            estimate = self._screens.estimates[function]
            is_refuted = estimate.lightest_failure <= least * (1 + 1e-9)
            ceiling = min(ceiling, estimate.ceiling if is_refuted else max(estimate.ceiling, least))
        yield _Row(columns, by_column(screen.weights), ceiling)
        for box in screen.boxes:
            yield _Row(columns, by_column([each.astype(float) for each in box]), len(box) - 1)

    def _decisions(self, programme: DesignProgramme, function: SafetyFunction) -> _Decisions:
        groups = list(dict.fromkeys(self._places[name] for name in function.subsystems))
        columns = [np.flatnonzero(programme.groups == group) for group in groups]
        found = [
            distinct(self._built(programme, c, function) for c in each.tolist()) for each in columns
        ]
        alternatives = tuple(tuple(blocks) for blocks, _ in found)
        return _Decisions(groups, columns, [ways for _, ways in found], alternatives)

    def _built(self, programme: DesignProgramme, column: int, function: SafetyFunction) -> Blocks:
        """Those of the function's blocks that the column's voting set holds."""
        joint, members = programme.choices[column], self._case.voting_sets[programme.groups[column]]
        assert isinstance(joint, tuple)
        chosen = {each.name: option for each, option in zip(members, joint, strict=True)}
        own = (block for block in function.blocks if next(leaves(block)) in chosen)
        return tuple(BuiltBlock.of(block, function.mode, chosen) for block in own)


def _extended(programme: Programme, rows: Sequence[_Row]) -> Programme:
    starts = np.cumsum([0, *(len(row.columns) for row in rows)])
    values = np.concatenate([row.values for row in rows])
    columns = np.concatenate([row.columns for row in rows])
    added = csr_array((values, columns, starts), shape=(len(rows), len(programme.groups)))
    figures = csr_array(vstack([programme.figures, added]))
    figures.eliminate_zeros()
    figures.sort_indices()
    return Programme(programme.groups, figures, programme.sets_stops, programme.crews)
