"""What it costs, and what it gains, to move from one design to another on the front."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from sisctl.decision.decisions import Change, changes
from sisctl.decision.shortlist import hazard, objectives
from sisctl.decision.targets import meets_targets
from sisopt.v1.results_pb2 import DesignResult

# Neighbours on a front of thousands differ by nothing that anyone would pay for, so a step
# must gain at least this share.
SAFETY_STEP = 0.25
UPTIME_STEP = 0.1


@dataclass(frozen=True)
class Step:
    """A move to `design`. A negative extra is a saving."""

    design: DesignResult
    extra_cost: float | None
    """None if the starting design has no cost."""
    extra_downtime_hours: float | None
    hazard_change: float | None
    """Relative change of PFDavg, or of the published indicator: -0.5 halves it. None from 0."""
    changes: list[Change]


@dataclass(frozen=True)
class Comparison:
    """One of the case's own designs beside the front."""

    own: DesignResult
    meets_targets: bool
    better: Step | None
    """To the cheapest design that is no worse in cost, safety and downtime, and better in one."""
    remedy: Step | None
    """To the cheapest design of all, if none beats `own` but `own` misses a target."""


def step(start: DesignResult, end: DesignResult) -> Step:
    priced, timed = start.HasField("lifecycle_cost"), start.HasField("downtime_hours")
    return Step(
        design=end,
        extra_cost=end.lifecycle_cost - start.lifecycle_cost if priced else None,
        extra_downtime_hours=end.downtime_hours - start.downtime_hours if timed else None,
        hazard_change=hazard(end) / hazard(start) - 1 if hazard(start) else None,
        changes=changes(start, end),
    )


def safer_step(start: DesignResult, front: Sequence[DesignResult]) -> Step | None:
    """To the cheapest design that is SAFETY_STEP safer, or else to the safest if that gains."""
    wanted = max(hazard(start) * (1 - SAFETY_STEP), min(map(hazard, front)))
    return _to_cheapest(start, (d for d in front if hazard(d) <= wanted < hazard(start)))


def uptime_step(start: DesignResult, front: Sequence[DesignResult]) -> Step | None:
    """To the cheapest design with UPTIME_STEP less downtime, or else to the one with least."""
    hours = start.downtime_hours
    wanted = max(hours * (1 - UPTIME_STEP), min(design.downtime_hours for design in front))
    return _to_cheapest(start, (d for d in front if d.downtime_hours <= wanted < hours))


def compare(own: DesignResult, front: Sequence[DesignResult]) -> Comparison:
    meets = meets_targets(own)
    rivals = filter(meets_targets, front) if meets else front
    better = _to_cheapest(own, (design for design in rivals if _beats(design, own)))
    return Comparison(own, meets, better, None if better or meets else _to_cheapest(own, front))


def _beats(design: DesignResult, own: DesignResult) -> bool:
    """A figure that `own` lacks is no bar. Figures that differ by rounding alone are equal."""
    known = (own.HasField("lifecycle_cost"), True, own.HasField("downtime_hours"))
    pairs = [
        (new, old)
        for new, old, is_known in zip(objectives(design), objectives(own), known, strict=True)
        if is_known
    ]
    no_worse = all(new <= old * (1 + 1e-9) for new, old in pairs)
    return no_worse and any(new < old * (1 - 1e-9) for new, old in pairs)


def _to_cheapest(start: DesignResult, candidates: Iterable[DesignResult]) -> Step | None:
    cheapest = min(candidates, key=objectives, default=None)
    return None if cheapest is None else step(start, cheapest)
