"""The figures of subsystems, functions and whole designs."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from sisopt.model.calendar import Calendar
from sisopt.model.design import Choice, Design
from sisopt.model.equipment import plain_devices
from sisopt.model.experience import DeviceRate
from sisopt.model.findings import Code, Finding, notes_of
from sisopt.model.plant import SafetyFunction
from sisopt.model.sil import Constraint, DemandMode
from sisopt.model.totals import total_if_known
from sisopt.model.units import HOURS_PER_YEAR
from sisopt.model.workforce import CrewDemand, Roster


class SubsystemReliability(NamedTuple):
    pfd_avg: float
    common_cause_pfd_avg: float
    max_sil: int
    detected_stops_per_year: float
    spurious_trips_per_year: float | None = None
    downtime_hours: float | None = None
    safe_failure_fraction: float | None = None
    capability_sil: int | None = None
    pfh: float | None = None
    pfh_iec: float | None = None
    bypassed_share: float | None = None
    high_demand_max_sil: int | None = None

    def measure(self, mode: DemandMode) -> float:
        """What it adds to the PFDavg or PFH of a function that it is in series with."""
        return _measure(self.pfd_avg, self.pfh, mode)

    def tolerated_sil(self, mode: DemandMode) -> int:
        sil = self.high_demand_max_sil if mode.uses_pfh else self.max_sil
        assert sil is not None
        return sil


class VoteReliability(NamedTuple):
    name: str
    subsystems: tuple[str, ...]
    pfd_avg: float
    common_cause_pfd_avg: float
    fault_tolerance: int
    max_sil: int
    detected_stops_per_year: float
    spurious_trips_per_year: float | None = None
    pfh: float | None = None
    pfh_iec: float | None = None

    def measure(self, mode: DemandMode) -> float:
        return _measure(self.pfd_avg, self.pfh, mode)


class PfdCurve(NamedTuple):
    time_hours: tuple[float, ...]
    pfd: tuple[float, ...]
    peak_pfd: float
    share_of_time_outside_band: float | None = None


class UncertainDevice(NamedTuple):
    name: str
    share: float


class FunctionReliability(NamedTuple):
    name: str
    pfd_avg: float
    sil: int
    band_sil: int
    fault_tolerance_sil: int
    limiting_subsystems: tuple[str, ...] = ()
    risk_reduction_factor: float | None = None
    common_cause_share: float = 0.0
    spurious_trips_per_year: float | None = None
    meets_target: bool | None = None
    curve: PfdCurve | None = None
    confidence: float | None = None
    pfd_avg_90: float | None = None
    pfh_90: float | None = None
    uncertain_devices: tuple[UncertainDevice, ...] = ()
    mode: DemandMode = DemandMode.LOW_DEMAND
    pfh: float | None = None
    pfh_iec: float | None = None
    accidents_per_year: float | None = None
    capability_sil: int | None = None
    detected_stops_per_year: float | None = None
    votes: tuple[VoteReliability, ...] = ()

    @property
    def measure(self) -> float:
        """What its SIL rests on: PFDavg in low demand, else PFH."""
        return _measure(self.pfd_avg, self.pfh, self.mode)

    @property
    def measure_name(self) -> str:
        return self.mode.measure_name

    @property
    def risk(self) -> float:
        """What its hazard cost applies to: PFDavg in low demand, else accidents per hour."""
        yearly = self.accidents_per_year
        return self.pfd_avg if yearly is None else min(1.0, yearly / HOURS_PER_YEAR)

    @property
    def hardware_sil(self) -> int:
        """The highest SIL that its architecture and capability allow, however it is tested."""
        return min(self.fault_tolerance_sil, self.capability_sil or self.fault_tolerance_sil)

    @property
    def limited_by(self) -> tuple[Constraint, ...]:
        allowed = self.band_sil, self.fault_tolerance_sil, self.capability_sil
        return tuple(each for each, sil in zip(Constraint, allowed, strict=True) if sil == self.sil)

    @property
    def misses_target(self) -> bool:
        return self.meets_target is False


class SystemReliability(NamedTuple):
    functions: tuple[FunctionReliability, ...]
    pfd_avg: float
    downtime_hours: float | None = None
    spurious_trips_per_year: float | None = None
    accident_probability: float | None = None
    detected_stops_per_year: float = 0.0
    failure_downtime_hours: float | None = None


class EquipmentCosts(NamedTuple):
    procurement: float
    operations: float
    labour: float = 0.0


class PartPrices(NamedTuple):
    """What a design's cost is a sum of; `PricePartsResponse` says how."""

    equipment: tuple[EquipmentCosts, ...]
    overhaul_costs: tuple[float, ...]
    startup_cost: float
    cost_per_downtime_hour: float
    cost_per_pfd: tuple[float, ...]
    employer_procurement: float
    procurement_per_employee: float


class DesignQuantities(NamedTuple):
    equipment_indices: tuple[int, ...]
    overhaul_interval_hours: float
    downtime_hours: float
    function_pfds: tuple[float, ...]
    staff: int = 0
    yearly_trip_cost: float = 0.0
    contract_crew_weeks_per_year: float = 0.0


class Costs(NamedTuple):
    procurement: float
    operations: float
    workforce: float
    risk: float
    upkeep: float
    overhauls: float
    downtime: float

    @property
    def total(self) -> float:
        return self.procurement + self.operations + self.risk


class SubsystemResult(NamedTuple):
    choice: Choice
    reliability: SubsystemReliability

    @property
    def test_interval_hours(self) -> float:
        return self.choice.test_interval_hours

    @property
    def work_hours_per_year(self) -> float | None:
        return self.choice.work_hours_per_year


@dataclass(frozen=True)
class DesignResult:
    """The one description of a design that advice, pages, exports and requirements all read."""

    name: str
    overhaul_interval_hours: float
    subsystems: tuple[SubsystemResult, ...]
    functions: tuple[FunctionReliability, ...]
    pfd_avg: float
    downtime_hours: float | None = None
    spurious_trips_per_year: float | None = None
    accident_probability: float | None = None
    detected_stops_per_year: float | None = None
    costs: Costs | None = None
    staff: int | None = None
    crew_demand: CrewDemand = ()
    roster: Roster | None = None
    calendar: Calendar | None = None
    findings: tuple[Finding, ...] = ()
    minimises_expected_loss: bool = False
    """As its case does."""

    @cached_property
    def design(self) -> Design:
        choices = tuple(each.choice for each in self.subsystems)
        return Design(self.name, choices, self.overhaul_interval_hours)

    @property
    def test_interval_hours(self) -> float:
        """The shortest, where they differ."""
        return self.design.test_intervals_hours[0]

    @property
    def planned_stops_per_year(self) -> float:
        return self.design.planned_stops_per_year

    @property
    def work_hours_per_year(self) -> float | None:
        return total_if_known([each.work_hours_per_year for each in self.subsystems])

    @property
    def device_rates(self) -> list[DeviceRate]:
        """Of its devices whose λDU is uncertain."""
        return [rate for each in plain_devices(self.design.devices) if (rate := each.rate_summary)]

    @property
    def lifecycle_cost(self) -> float | None:
        return self.costs.total if self.costs else None

    @property
    def notes(self) -> list[str]:
        return notes_of(self.findings)

    @property
    def meets_targets(self) -> bool:
        """True unless a function misses its target, or its `min_confidence` in it."""
        return not any(function.misses_target for function in self.functions)

    @property
    def is_sure_enough(self) -> bool:
        """True unless a function misses its `min_confidence`."""
        return not any(each.code == Code.CONFIDENCE_TOO_LOW for each in self.findings)

    @property
    def hazard(self) -> float:
        """What a search minimises for safety, as `hazard_name` calls it. NaN if not known."""
        if self.accident_probability is not None:
            return self.accident_probability
        if self.minimises_expected_loss:
            return self.costs.risk if self.costs else math.nan
        return self.pfd_avg

    @cached_property
    def objectives(self) -> tuple[float, float, float]:
        """Cost, hazard and downtime; infinite where not known. It sorts the cheapest first."""
        hazard = None if math.isnan(self.hazard) else self.hazard
        figures = self.lifecycle_cost, hazard, self.downtime_hours
        cost, safety, downtime = (math.inf if each is None else each for each in figures)
        return cost, safety, downtime

    @property
    def hazard_name(self) -> str:
        if self.accident_probability is not None:
            return "indicator"
        if self.minimises_expected_loss:
            return "expected loss"
        return "mean PFDavg" if len(self.functions) > 1 else "PFDavg"

    def messages(self, *codes: Code) -> list[str]:
        return [each.message for each in self.findings if each.code in codes]

    def subsystem_shares(self, function: SafetyFunction) -> dict[str, float]:
        """Each subsystem's share of the function's measure, in the function's order.

        A vote's share is divided among its members as their own measures stand to one another.
        """
        own = {
            name: self.by_subsystem[name].reliability.measure(function.mode)
            for name in function.subsystems
        }
        for vote in self._functions[function.name].votes:
            together, joint = (
                sum(own[name] for name in vote.subsystems),
                vote.measure(function.mode),
            )
            own |= {name: joint * own[name] / together for name in vote.subsystems if together}
        total = sum(own.values())
        return {name: each / total if total else 0.0 for name, each in own.items()}

    def tolerated_sils(self, function: SafetyFunction) -> dict[str, int]:
        """What fault tolerance allows each of its subsystems in series, and each vote by name."""
        alone = (name for name in function.blocks if isinstance(name, str))
        sils = {n: self.by_subsystem[n].reliability.tolerated_sil(function.mode) for n in alone}
        return sils | {vote.name: vote.max_sil for vote in self._functions[function.name].votes}

    def capable_sils(self, function: SafetyFunction) -> dict[str, int]:
        """What systematic capability or a certificate allows those of its subsystems with one."""
        sils = ((n, self.by_subsystem[n].reliability.capability_sil) for n in function.subsystems)
        return {name: sil for name, sil in sils if sil}

    @cached_property
    def by_subsystem(self) -> dict[str, SubsystemResult]:
        return {each.choice.name: each for each in self.subsystems}

    @cached_property
    def _functions(self) -> dict[str, FunctionReliability]:
        return {each.name: each for each in self.functions}


def _measure(pfd_avg: float, pfh: float | None, mode: DemandMode) -> float:
    measure = pfh if mode.uses_pfh else pfd_avg
    assert measure is not None
    return measure
