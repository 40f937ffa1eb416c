"""How often, and for how long, the safety system stops the plant."""

from dataclasses import dataclass
from functools import lru_cache

from sisopt_reliability.groups import VotingGroup


def spurious_trip_rate(group: VotingGroup) -> float | None:
    """Return trips per hour: the group trips once M channels have failed safe."""
    if group.spurious_rate is None:
        return None
    return _group_failure_rate(
        group.required, group.channels, group.spurious_rate, group.beta, group.repair_time
    )


def detected_stop_rate(group: VotingGroup) -> float:
    """Return stops per hour because diagnostics report N − M + 1 channels as failed."""
    return _group_failure_rate(
        group.fault_tolerance + 1, group.channels, group.dd_rate, group.beta_d, group.repair_time
    )


@lru_cache(maxsize=4096)
def _group_failure_rate(
    needed: int, channels: int, rate: float, beta: float, repair_time: float
) -> float:
    """Return 1 / mean time until `needed` channels are down at once, each under its own repair.

    The birth-death chain is folded from the top. On entering a state, `absorbed` is the chance
    of reaching the top before the state below, and `stay` the mean time until either happens.
    """
    absorbed, stay = 1.0, 0.0
    for down in range(needed - 1, 0, -1):
        next_failure = (channels - down) * (1 - beta) * rate
        ending = (beta * rate + next_failure * absorbed) * repair_time
        stay = (1 + next_failure * stay) * repair_time / (down + ending)
        absorbed = ending / (down + ending)
    first_failure = channels * (1 - beta) * rate
    return (beta * rate + first_failure * absorbed) / (1 + first_failure * stay)


@dataclass(frozen=True)
class PlantTimes:
    """The plant's life and the lengths of its stops, in hours."""

    lifecycle: float
    restoration: float
    trip_restart: float
    test_stop: float
    overhaul_stop: float

    def trip_downtime(self, stops_per_hour: float, repair_time: float) -> float:
        return self.lifecycle * stops_per_hour * (repair_time + self.trip_restart)

    def demand_downtime(self, demand_rate: float) -> float:
        return self.lifecycle * demand_rate * self.restoration

    def planned_downtime(
        self, test_interval: float, overhaul_interval: float, any_parallel_test: bool
    ) -> float:
        """Overhauls, and the parallel tests that do not fall in one."""
        test_stops = max(0.0, 1 / test_interval - 1 / overhaul_interval) * any_parallel_test
        return self.lifecycle * (
            self.overhaul_stop / overhaul_interval + self.test_stop * test_stops
        )
