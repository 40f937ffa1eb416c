"""The plant's stops for demands, proof tests and overhauls."""

from collections.abc import Sequence
from dataclasses import dataclass

from sisopt.model.plant import Plant, SafetyFunction
from sisopt.model.schedule import extra_stops_per_hour


@dataclass(frozen=True)
class PlantStops:
    """The downtime that no subsystem's failure causes. All times are hours."""

    lifecycle: float
    demand_downtime: float
    test_stop: float
    overhaul_stop: float

    @classmethod
    def of(
        cls, plant: Plant, lifecycle_hours: float, functions: Sequence[SafetyFunction]
    ) -> "PlantStops | None":
        """None unless the plant gives all its times."""
        restoration = plant.restoration_time_hours
        if (
            restoration is None
            or plant.test_stop_hours is None
            or plant.overhaul_stop_hours is None
        ):
            return None
        stopping_rate = sum(each.demand_rate_per_hour * each.production_loss for each in functions)
        demands = lifecycle_hours * stopping_rate * restoration
        return cls(lifecycle_hours, demands, plant.test_stop_hours, plant.overhaul_stop_hours)

    def downtime(self, parallel_intervals: frozenset[float], overhaul_interval: float) -> float:
        return self.demand_downtime + self.planned_downtime(parallel_intervals, overhaul_interval)

    def planned_downtime(
        self, parallel_intervals: frozenset[float], overhaul_interval: float
    ) -> float:
        """Overhauls, and the stops for parallel tests that do not fall in one."""
        tests = self.test_downtime(parallel_intervals, overhaul_interval)
        return self.overhaul_downtime(overhaul_interval) + tests

    def overhaul_downtime(self, overhaul_interval: float) -> float:
        return self.lifecycle * self.overhaul_stop / overhaul_interval

    def test_downtime(
        self, parallel_intervals: frozenset[float], overhaul_interval: float
    ) -> float:
        stops_per_hour = extra_stops_per_hour(parallel_intervals, overhaul_interval)
        return self.lifecycle * self.test_stop * stops_per_hour
