"""What it costs, and what it gains, to move from one design to another on the front."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from sisctl.decision.decisions import Change, changes
from sisctl.decision.shortlist import hazard, objectives
from sisctl.decision.targets import meets_targets
from sisopt.v1.results_pb2 import DesignResult

# Neighbours on a front of thousands differ by nothing that anyone would pay for, so a step
# must gain at least this share.
SAFETY_STEP = 0.25
UPTIME_STEP = 0.1
# Where no design gains that much, a step takes this share of the most that any gains, since the
# last of it can cost many times the rest.
_MOST_OF_THE_GAIN = 0.9
LEAST_STEP = 0.01
"""A smaller gain is not offered at all."""
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Step:
    """A move to `design`. A negative extra is a saving."""

    design: DesignResult
    extra_cost: float | None
    """None if the starting design has no cost."""
    extra_downtime_hours: float | None
    hazard_change: float | None
    """Relative change of PFDavg, or of the published indicator: -0.5 halves it. None from 0."""
    worst_function: tuple[str, float] | None
    """The function whose PFDavg rises most, with its relative change, where `hazard_change` is
    less: a mean over functions, or the indicator, can fall while a function gets worse."""
    changes: list[Change]


@dataclass(frozen=True)
class Comparison:
    """One of the case's own designs beside the front."""

    own: DesignResult
    meets_targets: bool
    better: Step | None
    """To the cheapest design that is no worse in cost, downtime and any function's safety, and
    better in one."""
    remedy: Step | None
    """To the cheapest design of all, if none beats `own` but `own` misses a target."""


def step(start: DesignResult, end: DesignResult) -> Step:
    priced, timed = start.HasField("lifecycle_cost"), start.HasField("downtime_hours")
    hazard_change = hazard(end) / hazard(start) - 1 if hazard(start) else None
    name, rise = largest_rise(start, end)
    is_hidden = rise > max(hazard_change or 0, 0) + _ROUNDING
    return Step(
        design=end,
        extra_cost=end.lifecycle_cost - start.lifecycle_cost if priced else None,
        extra_downtime_hours=end.downtime_hours - start.downtime_hours if timed else None,
        hazard_change=hazard_change,
        worst_function=(name, rise) if is_hidden else None,
        changes=changes(start, end),
    )


def largest_rise(start: DesignResult, end: DesignResult) -> tuple[str, float]:
    """The function that fares worst, and the relative change of its PFDavg."""
    rises = (
        (old.name, new.pfd_avg / old.pfd_avg - 1 if old.pfd_avg else 0.0)
        for old, new in zip(start.functions, end.functions, strict=True)
    )
    return max(rises, key=lambda pair: pair[1])


def safer_step(start: DesignResult, front: Sequence[DesignResult]) -> Step | None:
    return _step_down(start, front, hazard, SAFETY_STEP)


def uptime_step(start: DesignResult, front: Sequence[DesignResult]) -> Step | None:
    return _step_down(start, front, lambda design: design.downtime_hours, UPTIME_STEP)


def compare(own: DesignResult, front: Sequence[DesignResult]) -> Comparison:
    meets = meets_targets(own)
    rivals = filter(meets_targets, front) if meets else front
    better = _to_cheapest(own, (design for design in rivals if _beats(design, own)))
    return Comparison(own, meets, better, None if better or meets else _to_cheapest(own, front))


def _step_down(
    start: DesignResult,
    front: Sequence[DesignResult],
    figure: Callable[[DesignResult], float],
    share: float,
) -> Step | None:
    """To the cheapest design whose figure is `share` lower, or else nearly the lowest."""
    now = figure(start)
    most = 1 - min(map(figure, front)) / now if now else 0.0
    if most < LEAST_STEP:
        return None
    gain = share if most >= share else _MOST_OF_THE_GAIN * most
    return _to_cheapest(start, (d for d in front if 1 - figure(d) / now >= gain))


def _beats(design: DesignResult, own: DesignResult) -> bool:
    """A figure that `own` lacks is no bar. Figures that differ by rounding alone are equal."""
    known = (own.HasField("lifecycle_cost"), True, own.HasField("downtime_hours"))
    pairs = [
        (new, old)
        for new, old, is_known in zip(objectives(design), objectives(own), known, strict=True)
        if is_known
    ]
    return (
        all(new <= old * (1 + _ROUNDING) for new, old in pairs)
        and any(new < old * (1 - _ROUNDING) for new, old in pairs)
        and largest_rise(own, design)[1] <= _ROUNDING
    )


def _to_cheapest(start: DesignResult, candidates: Iterable[DesignResult]) -> Step | None:
    cheapest = min(candidates, key=objectives, default=None)
    return None if cheapest is None else step(start, cheapest)
