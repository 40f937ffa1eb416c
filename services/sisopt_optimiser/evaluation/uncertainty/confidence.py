"""The spread of a function's figure over draws of its devices' λDU."""

import functools
import itertools
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sisopt.model.case import Case
from sisopt.model.design import Design
from sisopt.model.plant import SafetyFunction
from sisopt.model.results import FunctionReliability, SystemReliability, UncertainDevice
from sisopt.model.sil import DemandMode
from sisopt_optimiser.backends import Backends
from sisopt_optimiser.batches import batches
from sisopt_optimiser.evaluation.uncertainty.blocks import BuiltBlock, block_figures, built_blocks
from sisopt_optimiser.evaluation.uncertainty.draws import BANDS, DRAWS, draws_of, rates_at
from sisopt_optimiser.evaluation.uncertainty.responses import Response, fitted, trial_levels

Sample = NDArray[np.float32]
"""A figure for each draw."""
Blocks = tuple[BuiltBlock, ...]
_SAMPLES_KEPT = 512
_LOTS = 10
_FEWEST_FUNCTIONS_A_LOT = 5


class Spread(NamedTuple):
    share_below_limit: float
    percentile_90: float
    devices: tuple[UncertainDevice, ...]


class Sampler:
    """Gives blocks a figure for each draw. The same block always gets the same sample."""

    def __init__(self, case: Case, backends: Backends) -> None:
        self._case, self._backends = case, backends
        self._exact: dict[BuiltBlock, float] = {}
        self._responses: dict[BuiltBlock, Response] = {}
        self.sample = functools.lru_cache(_SAMPLES_KEPT)(self._sample)

    def prepare(self, blocks: Iterable[BuiltBlock]) -> None:
        """Ask for the trials of many blocks at once. A block must be prepared to be sampled."""
        new = [
            b for b in dict.fromkeys(blocks) if b not in self._responses and b not in self._exact
        ]
        rates = [_trial_rates(block) for block in new]
        trials = [
            (block, dict(zip((each.name for each in block.uncertain), column, strict=True)))
            for block, its_rates in zip(new, rates, strict=True)
            for column in its_rates.T.tolist()
        ]
        figures, end = block_figures(self._case, trials, self._backends), 0
        for block, its_rates in zip(new, rates, strict=True):
            start, end = end, end + its_rates.shape[1]
            if block.uncertain:
                self._responses[block] = fitted(np.log(its_rates), figures[start:end], block.paths)
            else:
                self._exact[block] = float(figures[start])

    def total(self, blocks: Blocks) -> Sample:
        total = np.zeros(DRAWS, dtype=np.float32)
        for block in blocks:
            total += self.sample(block) if block.uncertain else self._exact[block]
        return total

    def spread(self, function: SafetyFunction, blocks: Blocks) -> Spread:
        total = self.total(blocks)
        below, high = share_below(total, function.limit), min(1.0, quantile(total, 0.9))
        return Spread(below, high, _by_importance(total, blocks))

    def _sample(self, block: BuiltBlock) -> Sample:
        log_rates = np.array([draws_of(each).log_rates for each in block.uncertain], dtype=float)
        return self._responses[block](log_rates).astype(np.float32)


def share_below(sample: Sample, limit: float) -> float:
    """Never 100%, which no number of draws can show."""
    return min(int(np.count_nonzero(sample < limit)), DRAWS - 1) / DRAWS


def quantile(sample: Sample, level: float) -> float:
    """It is below a limit exactly when `share_below` reaches `level`."""
    place = max(0, int(np.ceil(level * DRAWS)) - 1)
    return float(np.partition(sample, place)[place])


def with_confidence(
    case: Case, designs: Sequence[Design], systems: Sequence[SystemReliability], backends: Backends
) -> Sequence[SystemReliability]:
    """Each design's figures, with the spread of each function that has an uncertain rate."""
    if not case.has_uncertain_rates:
        return systems
    sampler = Sampler(case, backends)
    spreads = _spreads(sampler, case.functions, designs)
    pfh_functions = [each for each in case.functions if each.mode.uses_pfh]
    pfd_spreads = spreads | _spreads(sampler, pfh_functions, designs, DemandMode.LOW_DEMAND)
    judged = [
        map(
            functools.partial(_judged, function),
            [system.functions[place] for system in systems],
            spreads[function.name],
            pfd_spreads[function.name],
        )
        for place, function in enumerate(case.functions)
    ]
    return [
        system._replace(functions=functions)
        for system, functions in zip(systems, zip(*judged, strict=True), strict=True)
    ]


def _spreads(
    sampler: Sampler,
    functions: Sequence[SafetyFunction],
    designs: Sequence[Design],
    mode: DemandMode | None = None,
) -> dict[str, list[Spread | None]]:
    """By the name of a function, one for each design."""
    built = [[built_blocks(function, each, mode) for each in designs] for function in functions]
    wanted = [[b for b in dict.fromkeys(row) if any(each.uncertain for each in b)] for row in built]
    size = max(_FEWEST_FUNCTIONS_A_LOT, -(-len(functions) // _LOTS))
    lots = list(batches(range(len(functions)), size))

    def prepare(lot: Sequence[int]) -> Sequence[int]:
        sampler.prepare(block for place in lot for blocks in wanted[place] for block in blocks)
        return lot

    spreads = {}
    # The reliability service solves the next lot's trials while this one's are sampled.
    with ThreadPoolExecutor(1) as ahead:
        # Function by function, since a function's designs share most of their samples.
        for place in itertools.chain.from_iterable(ahead.map(prepare, lots)):
            function = functions[place]
            found = {blocks: sampler.spread(function, blocks) for blocks in wanted[place]}
            spreads[function.name] = [found.get(blocks) for blocks in built[place]]
    return spreads


def _judged(
    function: SafetyFunction, result: FunctionReliability, spread: Spread | None, pfd: Spread | None
) -> FunctionReliability:
    if not (spread and pfd):
        return result
    result = result._replace(
        pfd_avg_90=pfd.percentile_90,
        pfh_90=spread.percentile_90 if function.mode.uses_pfh else None,
        uncertain_devices=spread.devices,
    )
    if not function.has_target:
        return result
    # No rate can make up for hardware that does not allow the SIL.
    is_allowed = result.hardware_sil >= (function.target_sil or 0)
    confidence = spread.share_below_limit if is_allowed else 0.0
    is_sure = confidence >= (function.min_confidence or 0)
    return result._replace(confidence=confidence, meets_target=result.meets_target and is_sure)


def _trial_rates(block: BuiltBlock) -> NDArray[np.float64]:
    levels = trial_levels(len(block.uncertain))
    rows = [rates_at(device, row) for device, row in zip(block.uncertain, levels, strict=True)]
    return np.reshape(rows, levels.shape)


def _by_importance(total: Sample, blocks: Blocks) -> tuple[UncertainDevice, ...]:
    """First-order Sobol' indices of the figure's logarithm, scaled to add up to 1."""
    logs = np.log(np.maximum(total, np.finfo(np.float32).tiny), dtype=float)
    logs -= logs.mean()
    variances = {}
    for device in dict.fromkeys(each for block in blocks for each in block.uncertain):
        means = np.bincount(draws_of(device).bands, logs) * BANDS / DRAWS
        variances[device.name] = float(np.square(means).mean())
    whole = sum(variances.values()) or 1.0
    ordered = sorted(variances.items(), key=lambda item: -item[1])
    return tuple(UncertainDevice(name, variance / whole) for name, variance in ordered)
