"""A design's downtime by its cause."""

from typing import NamedTuple

from sisopt.model.case import Case
from sisopt.model.plant_stops import PlantStops
from sisopt.model.results import DesignResult


class LostProduction(NamedTuple):
    """Hours over the lifecycle, which add up to the design's downtime."""

    trips: float
    """Spurious trips, and stops because diagnostics report a failed subsystem."""
    test_stops: float
    """Stops for proof tests that fall in no overhaul."""
    demands: float
    overhauls: float

    @property
    def by_safety_system(self) -> float:
        return self.trips + self.test_stops


def lost_production(case: Case, result: DesignResult) -> LostProduction | None:
    """None without a downtime, and under the published method, which does not tell causes apart."""
    stops = PlantStops.of(case.plant, case.lifecycle.duration_hours, case.functions)
    if stops is None or result.downtime_hours is None or result.accident_probability is not None:
        return None
    overhaul = result.overhaul_interval_hours
    tests = stops.test_downtime(result.design.parallel_intervals_hours, overhaul)
    others = tests, stops.demand_downtime, stops.overhaul_downtime(overhaul)
    return LostProduction(max(0.0, round(result.downtime_hours - sum(others), 9)), *others)
