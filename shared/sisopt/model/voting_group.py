"""A voting group with its test regime: the input of every reliability formula."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from sisopt.model.equipment import Certificate, Element, Role
from sisopt.model.schedule import Policy, intervals_in
from sisopt.model.sil import FaultToleranceRule

SWITCHOVER_COVERAGE = 0.98


class Round(NamedTuple):
    """The bypasses of a vote's members, which follow one another."""

    hours: float
    shortest_interval: float

    @classmethod
    def of(cls, members: Iterable[tuple[float, float]]) -> "Round":
        """Each member is the hours of its channels' bypasses together, and its test interval."""
        bypassed = [(hours, interval) for hours, interval in members if hours]
        shortest = min((interval for _, interval in bypassed), default=math.inf)
        return cls(sum(hours for hours, _ in bypassed), shortest)

    @property
    def fits(self) -> bool:
        return self.hours <= self.shortest_interval


class Switchover(NamedTuple):
    """What makes a 1oo2 a 1oo2D."""

    sd_rate: float
    coverage: float = SWITCHOVER_COVERAGE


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
    high_demand: bool = False
    """Whether its PFH is wanted too."""
    trips_on_detected: bool = False
    switchover: Switchover | None = None
    rule: FaultToleranceRule | None = None
    """Its own, in place of the case's."""
    elements: tuple[Element, ...] = ()
    """Empty where a channel is one part, of which nothing is known but these rates."""
    certified: Certificate | None = None
    """Figures that replace those of the rates, which are then 0."""

    @property
    def fault_tolerance(self) -> int:
        return self.channels - self.required

    @property
    def channel_element(self) -> Element:
        """The whole channel as one part."""
        return Element.of_rates(self.du_rate, self.dd_rate, self.spurious_rate)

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
