"""Ways to re-plan one crew's trip so that it is easier to find people for."""

import functools
from typing import NamedTuple

from sisopt_scheduling.solver.problem import Terms, Trip, TripKind
from sisopt_scheduling.solver.yearly_limits import usable_kinds

_KEPT = 3


class TripSubstitute(NamedTuple):
    extra_cost: float
    pieces: tuple[TripKind, ...]
    """One after the other, they cover the trip's weeks."""

    def trips(self, terms: Terms, start: int) -> list[Trip]:
        trips = []
        for kind in self.pieces:
            trips.append(Trip(start % terms.year_weeks, kind))
            start += kind.weeks
        return trips


@functools.lru_cache(maxsize=1024)
def trip_substitutes(terms: Terms, kind: TripKind) -> list[TripSubstitute]:
    """The cheapest ways to send a smaller crew, to work fewer hours, or to split the trip."""

    def substitute(*pieces: TripKind) -> TripSubstitute:
        cost = sum(terms.trip_cost(piece) * piece.crew_size for piece in pieces)
        return TripSubstitute(cost - terms.trip_cost(kind) * kind.crew_size, pieces)

    kinds = usable_kinds(terms)
    hours_count = terms.max_work_ticks is not None
    lighter = [
        substitute(other)
        for other in kinds
        if other.weeks == kind.weeks
        and (
            other.crew_size < kind.crew_size or (hours_count and other.work_ticks < kind.work_ticks)
        )
    ]
    splits = [substitute(a, b) for a in kinds for b in kinds if a.weeks + b.weeks == kind.weeks]
    if terms.max_on_site is not None:
        # A larger crew might find no beds.
        lighter, splits = (
            [each for each in group if all(p.crew_size <= kind.crew_size for p in each.pieces)]
            for group in (lighter, splits)
        )
    return sorted(lighter)[:_KEPT] + sorted(splits)[:_KEPT]
