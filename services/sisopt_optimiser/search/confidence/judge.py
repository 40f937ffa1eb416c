"""Judges a function's blocks by the same draws as the evaluation of a design does."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from sisopt.model.case import Case
from sisopt.model.plant import SafetyFunction
from sisopt.model.programme import Mask
from sisopt_optimiser.backends import Backends
from sisopt_optimiser.evaluation.uncertainty.confidence import Blocks, Sample, Sampler, quantile
from sisopt_optimiser.evaluation.uncertainty.draws import DRAWS

Question = tuple[SafetyFunction, Blocks]
Alternatives = tuple[tuple[Blocks, ...], ...]
"""For each decision that bears on a function, the blocks that each way to take it gives."""


class Judge:
    def __init__(self, case: Case, backends: Backends) -> None:
        self._sampler = Sampler(case, backends)
        self._quantiles: dict[tuple[float, Blocks], float] = {}

    def quantiles(self, questions: Sequence[Question]) -> list[float]:
        """Each function's figure at its `min_confidence`, which must stay below its limit."""
        keys = [(function.min_confidence or 0.0, blocks) for function, blocks in questions]
        new = [key for key in dict.fromkeys(keys) if key not in self._quantiles]
        self.prepare(blocks for _, blocks in new)
        for level, blocks in new:
            # Where no rate is uncertain, the ordinary limit is all that applies.
            is_uncertain = any(block.uncertain for block in blocks)
            figure = quantile(self._sampler.total(blocks), level) if is_uncertain else 0.0
            self._quantiles[level, blocks] = figure
        return [self._quantiles[key] for key in keys]

    def prepare(self, some: Iterable[Blocks]) -> None:
        self._sampler.prepare(block for blocks in some for block in blocks)

    def passing(self, function: SafetyFunction, alternatives: Alternatives) -> Mask:
        """For every combination, with an axis for each decision, whether it is sure enough."""
        self.prepare(blocks for ways in alternatives for blocks in ways)
        samples = [np.array([self._sampler.total(each) for each in ways]) for ways in alternatives]
        least = _sums_from([each.min(axis=0) for each in samples])
        most = _sums_from([each.max(axis=0) for each in samples])
        needed = math.ceil((function.min_confidence or 0.0) * DRAWS)
        passing = np.zeros([len(ways) for ways in alternatives], dtype=bool)

        def is_sure(sample: Sample) -> bool:
            return bool(np.count_nonzero(sample < function.limit) >= needed)

        def visit(taken: tuple[int, ...], total: Sample) -> None:
            depth = len(taken)
            if depth == len(samples):
                passing[taken] = is_sure(total)
            elif is_sure(total + most[depth]):
                passing[taken] = True
            elif is_sure(total + least[depth]):
                for way, sample in enumerate(samples[depth]):
                    visit((*taken, way), total + sample)

        visit((), np.zeros(DRAWS, dtype=np.float32))
        return passing


def is_sure_enough(function: SafetyFunction, figure_at_confidence: float) -> bool:
    return bool(np.float32(figure_at_confidence) < np.float32(function.limit))


def _sums_from(samples: list[Sample]) -> Sample:
    return np.cumsum(samples[::-1], axis=0, dtype=np.float32)[::-1]
