"""The few designs of a front that are worth reading first."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from sisctl.decision.targets import meets_targets
from sisopt.v1.results_pb2 import DesignResult

CHEAPEST = "cheapest"
SAFEST = "safest"
LEAST_DOWNTIME = "least downtime"
BEST_COMPROMISE = "best compromise"

# Keeps the logarithm finite for devices that are said never to fail.
_LOWEST_HAZARD = 1e-15
# Of an objective's best value. Without it, a spread of minutes would weigh as much as millions.
_LEAST_RANGE = 0.1


@dataclass(frozen=True)
class Pick:
    design: DesignResult
    labels: tuple[str, ...]
    """Why it is listed. One design may be, say, both the cheapest and the safest."""


def hazard(design: DesignResult) -> float:
    """What a search minimises for safety: PFDavg, or the published method's indicator."""
    if design.HasField("accident_probability"):
        return design.accident_probability
    return design.pfd_avg


def objectives(design: DesignResult) -> tuple[float, float, float]:
    """Cost, hazard and downtime. As a sort key, it puts the cheapest first."""
    return design.lifecycle_cost, hazard(design), design.downtime_hours


def shortlist(designs: Sequence[DesignResult]) -> list[Pick]:
    """The cheapest, the best compromise, the least downtime and the safest, each design once."""
    if not designs:
        return []
    winners = {
        CHEAPEST: min(designs, key=objectives),
        BEST_COMPROMISE: best_compromise(designs),
        LEAST_DOWNTIME: min(designs, key=lambda each: (each.downtime_hours, objectives(each))),
        SAFEST: min(designs, key=lambda each: (hazard(each), objectives(each))),
    }
    distinct = {design.name: design for design in winners.values()}
    return [
        Pick(design, tuple(label for label, winner in winners.items() if winner.name == name))
        for name, design in distinct.items()
    ]


def best_compromise(designs: Sequence[DesignResult]) -> DesignResult:
    """The design nearest to the best of each objective, each scaled to its range on the front.

    PFDavg counts by its logarithm, as SIL bands do. A tie goes to the cheaper design. One that
    misses a target, as the published method allows, is chosen only if all do.
    """
    designs = list(filter(meets_targets, designs)) or designs
    costs, hazards, downtimes = zip(*map(objectives, designs), strict=True)
    scaled = zip(
        _scaled(costs, _LEAST_RANGE * min(costs)),
        _scaled(
            [math.log(max(each, _LOWEST_HAZARD)) for each in hazards], math.log1p(_LEAST_RANGE)
        ),
        _scaled(downtimes, _LEAST_RANGE * min(downtimes)),
        strict=True,
    )
    distances = [math.hypot(*point) for point in scaled]
    nearest = min(range(len(designs)), key=lambda i: (distances[i], objectives(designs[i])))
    return designs[nearest]


def _scaled(values: Sequence[float], least_range: float) -> list[float]:
    best = min(values)
    span = max(max(values) - best, least_range)
    return [(value - best) / span if span else 0.0 for value in values]
