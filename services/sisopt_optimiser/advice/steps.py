"""What it costs, and what it gains, to move from one design to another on the front."""

import math
from collections.abc import Callable, Iterable, Sequence

from sisopt.model.advice import LEAST_STEP, Comparison, Step
from sisopt.model.results import DesignResult
from sisopt_optimiser.advice.decisions import changes

# Neighbours on a front of thousands differ by nothing that anyone would pay for, so a step
# must gain at least this share.
SAFETY_STEP = 0.25
UPTIME_STEP = 0.1
# Where no design gains that much, a step takes this share of the most that any gains, since the
# last of it can cost many times the rest.
_MOST_OF_THE_GAIN = 0.9
_ROUNDING = 1e-9


def step(start: DesignResult, end: DesignResult) -> Step:
    old, new = start.costs, end.costs
    hours = start.downtime_hours
    return Step(
        end,
        *_largest_rise(start, end),
        changes(start, end),
        extra_cost=new.total - old.total if old and new else None,
        extra_risk=new.risk - old.risk if old and new else None,
        extra_downtime_hours=None if hours is None else end.objectives[2] - hours,
        hazard_change=end.hazard / start.hazard - 1 if start.hazard > 0 else None,
    )


def safer_step(start: DesignResult, front: Sequence[DesignResult]) -> Step | None:
    return _step_down(start, front, lambda design: design.hazard, SAFETY_STEP)


def uptime_step(start: DesignResult, front: Sequence[DesignResult]) -> Step | None:
    return _step_down(start, front, lambda design: design.downtime_hours or 0.0, UPTIME_STEP)


def cheapest_step(start: DesignResult, front: Sequence[DesignResult]) -> Step | None:
    return _to_cheapest(start, (d for d in front if d.objectives[0] < start.objectives[0]))


def compare(own: DesignResult, front: Sequence[DesignResult]) -> Comparison:
    rivals = [design for design in front if design.meets_targets or not own.meets_targets]
    better = _to_cheapest(own, (design for design in rivals if _beats(design, own)))
    return Comparison(
        own, better, None if better or own.meets_targets else _to_cheapest(own, front)
    )


def _largest_rise(start: DesignResult, end: DesignResult) -> tuple[str, float]:
    """The function that fares worst, and the relative change of its PFDavg or PFH."""
    rises = (
        (old.name, new.measure / old.measure - 1 if old.measure else 0.0)
        for old, new in zip(start.functions, end.functions, strict=True)
    )
    return max(rises, key=lambda pair: pair[1])


def _step_down(
    start: DesignResult,
    front: Sequence[DesignResult],
    figure: Callable[[DesignResult], float],
    share: float,
) -> Step | None:
    """To the cheapest design whose figure is `share` lower, or else nearly the lowest."""
    now = figure(start)
    most = 1 - min(map(figure, front)) / now if now > 0 else 0.0
    if most < LEAST_STEP:
        return None
    gain = share if most >= share else _MOST_OF_THE_GAIN * most
    return _to_cheapest(start, (d for d in front if 1 - figure(d) / now >= gain))


def _beats(design: DesignResult, own: DesignResult) -> bool:
    """A figure that `own` lacks is no bar. Figures that differ by rounding alone are equal."""
    both = zip(design.objectives, own.objectives, strict=True)
    pairs = [(new, old) for new, old in both if math.isfinite(old)]
    return (
        all(new <= old * (1 + _ROUNDING) for new, old in pairs)
        and any(new < old * (1 - _ROUNDING) for new, old in pairs)
        and _largest_rise(own, design)[1] <= _ROUNDING
    )


def _to_cheapest(start: DesignResult, candidates: Iterable[DesignResult]) -> Step | None:
    cheapest = min(candidates, key=lambda design: design.objectives, default=None)
    return None if cheapest is None else step(start, cheapest)
