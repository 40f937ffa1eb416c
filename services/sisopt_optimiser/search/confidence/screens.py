"""Linear limits that stand in for a function's `min_confidence`.

Let μ be a block's figure at mean rates, and d what one device adds at the wanted quantile. A
function's quantile is then near Σμ + √(Σd²), and near any √(Σd²) = t that is
Σ(μ + d²/2t) + t/2: a sum over blocks, whose terms are called weights here.
"""

import functools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from sisopt.model.case import Case
from sisopt.model.plant import SafetyFunction
from sisopt.model.programme import Floats, Mask
from sisopt.validation.limits import MAX_RATE_PER_HOUR
from sisopt_optimiser.backends import Backends
from sisopt_optimiser.evaluation.uncertainty.blocks import BuiltBlock, Rates, block_figures
from sisopt_optimiser.evaluation.uncertainty.confidence import Blocks
from sisopt_optimiser.evaluation.uncertainty.draws import rates_at
from sisopt_optimiser.search.confidence.judge import Alternatives, Judge

MOST_COMBINATIONS = 50_000
"""Of one function, for an exact screen. The next two hold for a whole search."""
ALL_COMBINATIONS = 2_000_000
ALL_BLOCKS = 5000
_MOST_WAYS = 500
_MOST_DECISIONS = 32
_BOXES_AT_FIRST = 12
_STEP = 1e-6

Box = tuple[Mask, ...]
"""Some ways of each decision, of which every combination fails."""


@dataclass
class Estimate:
    """What the failures so far say of one function."""

    spread: float
    """The t of the formula above."""
    ceiling: float = math.inf
    """On the sum of weights. It may shut out what passes, or let in what fails."""
    lightest_failure: float = math.inf


@dataclass
class Screen:
    """One function among the alternatives of one programme."""

    weights: list[Floats]
    passing: Mask | None = None
    """Where every combination was judged. The two fields below then shut out no passing one."""
    ceiling: float = math.inf
    boxes: list[Box] = field(default_factory=list)

    def exclude(self, failing: Sequence[int]) -> None:
        """Add the largest box around a combination that can be grown one decision at a time."""
        assert self.passing is not None
        box = [np.arange(len(ways)) == way for ways, way in zip(self.weights, failing, strict=True)]
        axes = range(len(box))
        for axis in axes:
            kept = box[axis]
            box[axis] = np.ones_like(kept)
            others = tuple(each for each in axes if each != axis)
            box[axis] = kept | ~self.passing[np.ix_(*box)].any(axis=others)
        self.boxes.append(tuple(box))


class Screens:
    """A function gets screens only once a design has failed it."""

    def __init__(self, case: Case, backends: Backends) -> None:
        self.judge = Judge(case, backends)
        self.estimates: dict[str, Estimate] = {}
        self._case, self._backends = case, backends
        self._moments: dict[tuple[float, BuiltBlock], tuple[float, float]] = {}
        self._screens: dict[tuple[str, Alternatives], Screen] = {}
        self._sampled: set[BuiltBlock] = set()
        self._combinations = 0

    def learn(self, function: SafetyFunction, failing: Blocks, quantile: float) -> None:
        """Lower the estimated ceiling to where blocks like these would just pass."""
        self._fetch([(function, failing)])
        mean, variance = self._sums(function, failing)
        scale, deviation = function.limit / quantile, math.sqrt(variance)
        spread = max(scale * deviation, function.limit / 100)
        estimate = self.estimates.setdefault(function.name, Estimate(spread))
        weight = mean + variance / (2 * estimate.spread)
        passing = scale * mean + scale**2 * variance / (2 * estimate.spread)
        estimate.lightest_failure = min(estimate.lightest_failure, weight)
        estimate.ceiling = min(estimate.ceiling, passing, weight * (1 - _STEP))

    def screens(self, wanted: Sequence[tuple[SafetyFunction, Alternatives]]) -> list[Screen]:
        new = [(f, each) for f, each in wanted if (f.name, each) not in self._screens]
        self._fetch((f, blocks) for f, each in new for ways in each for blocks in ways)
        affordable = [self._can_enumerate(each) for _, each in new]
        enumerated = (each for (_, each), can in zip(new, affordable, strict=True) if can)
        self.judge.prepare(blocks for each in enumerated for ways in each for blocks in ways)
        for (function, alternatives), can in zip(new, affordable, strict=True):
            spread = self.estimates[function.name].spread
            sums = ([self._sums(function, blocks) for blocks in ways] for ways in alternatives)
            screen = Screen([np.array(each) @ [1, 0.5 / spread] for each in sums])
            if can:
                _make_exact(screen, self.judge.passing(function, alternatives))
            self._screens[function.name, alternatives] = screen
        return [self._screens[function.name, each] for function, each in wanted]

    def _can_enumerate(self, alternatives: Alternatives) -> bool:
        count = math.prod(map(len, alternatives))
        new = {b for ways in alternatives for blocks in ways for b in blocks} - self._sampled
        can = (
            count <= min(MOST_COMBINATIONS, ALL_COMBINATIONS - self._combinations)
            and sum(map(len, alternatives)) <= _MOST_WAYS
            and len(self._sampled) + len(new) <= ALL_BLOCKS
            and len(alternatives) < _MOST_DECISIONS
        )
        if can:
            self._combinations += count
            self._sampled |= new
        return can

    def _sums(self, function: SafetyFunction, blocks: Blocks) -> tuple[float, float]:
        """Σμ and Σd²."""
        moments = [self._moments[function.min_confidence or 0.0, block] for block in blocks]
        return sum(mean for mean, _ in moments), sum(variance for _, variance in moments)

    def _fetch(self, wanted: Iterable[tuple[SafetyFunction, Blocks]]) -> None:
        keys = dict.fromkeys((f.min_confidence or 0.0, b) for f, blocks in wanted for b in blocks)
        new = [key for key in keys if key not in self._moments]
        trials = [(block, rates) for level, block in new for rates in _probes(block, level)]
        figures = iter(block_figures(self._case, trials, self._backends).tolist())
        for level, block in new:
            mean = next(figures)
            rises = [max(0.0, next(figures) - mean) for _ in block.uncertain]
            self._moments[level, block] = mean, sum(rise**2 for rise in rises)


def _probes(block: BuiltBlock, level: float) -> list[Rates]:
    """All rates at their means, and then each in turn at the level."""
    means = {
        device.name: min(distribution.mean, MAX_RATE_PER_HOUR)
        for device in block.uncertain
        if (distribution := device.du_distribution)
    }
    raised = ({d.name: float(rates_at(d, np.array([level]))[0])} for d in block.uncertain)
    return [means, *(means | each for each in raised)]


def _make_exact(screen: Screen, passing: Mask) -> None:
    sums = functools.reduce(np.add.outer, screen.weights)
    screen.passing, screen.ceiling = passing, float(sums[passing].max(initial=-1)) * (1 + _STEP)
    slipping = ~passing & (sums <= screen.ceiling)
    while slipping.any() and len(screen.boxes) < _BOXES_AT_FIRST:
        lightest = np.where(slipping, sums, np.inf).argmin()
        screen.exclude([int(way) for way in np.unravel_index(lightest, sums.shape)])
        slipping[np.ix_(*screen.boxes[-1])] = False
