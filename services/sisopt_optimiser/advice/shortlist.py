"""The design to recommend, and the few others of a front that are worth reading first."""

import math
from collections.abc import Sequence

from sisopt.model.advice import Pick, Place
from sisopt.model.case import Case
from sisopt.model.findings import Code
from sisopt.model.results import DesignResult

# Keeps the logarithm finite for devices that are said never to fail.
_LOWEST_HAZARD = 1e-15
# Of an objective's best value. Without it, a spread of minutes would weigh as much as millions.
_LEAST_RANGE = 0.1


def places(case: Case, front: Sequence[DesignResult]) -> dict[Place, DesignResult]:
    """The winner of each place, in the order in which they are shown."""
    compromise = _best_compromise(front)
    return {
        Place.RECOMMENDED: recommended(case, front) if case.revision > 1 else compromise,
        Place.CHEAPEST: min(front, key=lambda each: each.objectives),
        Place.BEST_COMPROMISE: compromise,
        Place.LEAST_DOWNTIME: min(front, key=lambda each: (each.objectives[2], each.objectives)),
        Place.SAFEST: min(front, key=lambda each: (each.hazard, each.objectives)),
    }


def shortlist(case: Case, winners: dict[Place, DesignResult]) -> tuple[Pick, ...]:
    """Each winner once. In a case of revision 1, "recommended" is no place of its own."""
    shown = {p: d for p, d in winners.items() if case.revision > 1 or p is not Place.RECOMMENDED}
    distinct = {design.name: design for design in shown.values()}
    return tuple(
        Pick(design, tuple(place.value for place, winner in shown.items() if winner.name == name))
        for name, design in distinct.items()
    )


def recommended(case: Case, designs: Sequence[DesignResult]) -> DesignResult:
    """Of those that do what the case asks, the least spending + disproportion × expected loss.

    A case of revision 1 keeps the best compromise, since scripts rely on that. Where no design
    passes or has a cost, it is the safest.
    """
    passing = within_limits([design for design in designs if design.meets_targets])
    priced = [(design, design.costs) for design in passing if design.costs]
    if not priced:
        return min(passing or designs, key=lambda design: (design.pfd_avg, design.objectives))
    if case.revision == 1:
        return _best_compromise([design for design, _ in priced])
    extra = case.limits.disproportion - 1
    return min(priced, key=lambda each: (each[1].total + extra * each[1].risk, each[0].objectives))[
        0
    ]


def within_limits(designs: list[DesignResult]) -> list[DesignResult]:
    """Those that keep every limit that any of them keeps, or all of them if none does."""
    above = [{f.subject for f in d.findings if f.code == Code.LIMIT_EXCEEDED} for d in designs]
    unavoidable = set.intersection(*above) if above else set()
    return [d for d, own in zip(designs, above, strict=True) if own == unavoidable] or designs


def _best_compromise(designs: Sequence[DesignResult]) -> DesignResult:
    """The design nearest to the best of each objective, each scaled to its range on the front.

    Safety counts by its logarithm, as SIL bands do. A tie goes to the cheaper design. One that
    misses a target, as the published method allows, is chosen only if all do.
    """
    designs = [design for design in designs if design.meets_targets] or designs
    costs, hazards, downtimes = zip(*(design.objectives for design in designs), strict=True)
    scaled = zip(
        _scaled(costs, _LEAST_RANGE * min(costs)),
        _scaled(
            [math.log(max(each, _LOWEST_HAZARD)) for each in hazards], math.log1p(_LEAST_RANGE)
        ),
        _scaled(downtimes, _LEAST_RANGE * min(downtimes)),
        strict=True,
    )
    distances = [math.hypot(*point) for point in scaled]
    nearest = min(range(len(designs)), key=lambda i: (distances[i], designs[i].objectives))
    return designs[nearest]


def _scaled(values: Sequence[float], least_range: float) -> list[float]:
    best = min(values)
    span = max(max(values) - best, least_range)
    return [(value - best) / span if span else 0.0 for value in values]
