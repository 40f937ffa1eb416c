"""What one subsystem at another interval does to a function, with the rest of a design kept."""

from collections.abc import Sequence

from sisopt.model.case import Case
from sisopt.model.design import Choice, Design
from sisopt.model.plant import SafetyFunction
from sisopt.model.results import DesignResult
from sisopt_optimiser.backends import Backends
from sisopt_optimiser.evaluation.uncertainty.blocks import block_figures, built_blocks
from sisopt_optimiser.evaluation.uncertainty.confidence import Blocks
from sisopt_optimiser.search.confidence.judge import Judge

Trial = tuple[str, float, str]
"""A subsystem, its interval in hours, and one of its functions."""


def shares_at_confidence(
    case: Case, design: Design, trials: Sequence[Choice], backends: Backends
) -> dict[Trial, float]:
    """The share of its limit that each function with a `min_confidence` uses at that quantile."""
    pairs = [(c, f) for c in trials for f in case.functions_of[c.name] if f.min_confidence]
    if not (pairs and case.has_uncertain_rates):
        return {}
    questions = [(function, _blocks_with(design, trial, function)) for trial, function in pairs]
    return {
        (trial.name, trial.test_interval_hours, function.name): figure / function.limit
        for (trial, function), figure in zip(
            pairs, Judge(case, backends).quantiles(questions), strict=True
        )
    }


def must_be_shortened(
    case: Case, chosen: DesignResult, today: DesignResult, backends: Backends
) -> set[str]:
    """The subsystems whose shorter interval mends a function that misses its target today.

    Those are the ones that it cannot do without; or, if any one could be spared, the most useful.
    """
    design, before = chosen.design, today.design.by_subsystem
    results = zip(case.functions, today.functions, chosen.functions, strict=True)
    pairs = [
        (design.by_subsystem[name].every(before[name].test_interval_hours), function)
        for function, old, new in results
        if old.misses_target and new.meets_target
        for name in function.subsystems
        if design.by_subsystem[name].test_interval_hours < before[name].test_interval_hours
    ]
    reverted = [_blocks_with(design, trial, function) for trial, function in pairs]
    figures = iter(block_figures(case, [(b, {}) for each in reverted for b in each], backends))
    sure = shares_at_confidence(case, design, [trial for trial, _ in pairs], backends)
    shares: dict[str, dict[str, float]] = {}
    for (trial, function), blocks in zip(pairs, reverted, strict=True):
        at_rates_used = sum(next(figures) for _ in blocks) / function.limit
        at_confidence = sure.get((trial.name, trial.test_interval_hours, function.name), 0.0)
        shares.setdefault(function.name, {})[trial.name] = max(at_rates_used, at_confidence)
    return {
        name
        for by_subsystem in shares.values()
        for name, share in by_subsystem.items()
        if share >= min(1, max(by_subsystem.values()))
    }


def _blocks_with(design: Design, trial: Choice, function: SafetyFunction) -> Blocks:
    kept = (design.by_subsystem[name] for name in function.subsystems if name != trial.name)
    return built_blocks(function, Design("", (trial, *kept), design.overhaul_interval_hours))
