"""A voting group with its test regime: the input of every reliability formula."""

import math
from typing import NamedTuple

from sisopt.model.equipment import Role
from sisopt.model.schedule import Policy, intervals_in


class VotingGroup(NamedTuple):
    """M of N identical channels must work. Rates are per channel and hour; times are hours."""

    required: int
    channels: int
    du_rate: float
    dd_rate: float
    test_interval: float
    policy: Policy = Policy.PARALLEL
    beta: float = 0.0
    beta_d: float = 0.0
    repair_time: float = 0.0
    test_time: float = 0.0
    proof_test_coverage: float = 1.0
    mission_time: float = 0.0
    partial_coverage: float = 0.0
    partial_interval: float = math.inf
    cross_check: bool = False
    spurious_rate: float | None = None
    role: Role | None = None
    production_loss: float = 1.0
    first_test: float | None = None
    """Moves PFD(t) so that the first proof test falls here. No mean depends on it."""

    @property
    def fault_tolerance(self) -> int:
        return self.channels - self.required

    @property
    def safe_failure_fraction(self) -> float:
        """(λS + λDD) / (λS + λD). An unknown λS counts as 0, which can only lower it."""
        harmless = (self.spurious_rate or 0.0) + self.dd_rate
        return harmless / (harmless + self.du_rate) if harmless else 0.0

    @property
    def tests_per_interval(self) -> int:
        """One channel's proof test and the partial tests that follow it."""
        if self.partial_coverage == 0:
            return 1
        return intervals_in(self.test_interval, self.partial_interval)

    @property
    def intervals_per_mission(self) -> int:
        """Test intervals after which PFD(t) repeats."""
        if self.proof_test_coverage == 1:
            return 1
        return intervals_in(self.mission_time, self.test_interval)
