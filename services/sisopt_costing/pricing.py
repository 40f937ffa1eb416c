"""Lifecycle cost: equation 24 of Redutskiy, Balycheva and Dybdahl (2022), as present values."""

from collections.abc import Sequence

from sisopt.model.design import Equipment
from sisopt.model.plant import Lifecycle, Plant, SafetyFunction
from sisopt.model.results import Costs, DesignQuantities, EquipmentCosts, PartPrices
from sisopt.model.schedule import partial_test_count
from sisopt.model.units import HOURS_PER_YEAR, MONTHS_PER_YEAR, ROUNDING
from sisopt.model.workforce import Workforce


class PriceList:
    """What things cost over the life of one plant. Every price that is used must be known."""

    def __init__(
        self,
        lifecycle: Lifecycle,
        plant: Plant,
        functions: Sequence[SafetyFunction],
        employer: Workforce,
        hourly_cost: float,
    ) -> None:
        self._plant = plant
        self._employer = employer
        self._hourly_cost = hourly_cost
        self._life_hours = lifecycle.duration_hours
        self._annuity = annuity = lifecycle.annuity
        # Downtime is spread evenly over the life, so each year bears its share of every hour.
        self._cost_per_downtime_hour = (
            annuity * _known(plant.downtime_cost_per_hour) * HOURS_PER_YEAR / self._life_hours
        )
        self._cost_per_pfd = tuple(
            annuity * _known(function.hazard_cost) * function.exposure_per_hour * HOURS_PER_YEAR
            for function in functions
        )

    def parts(
        self, equipment: Sequence[Equipment], overhaul_intervals_hours: Sequence[float]
    ) -> PartPrices:
        return PartPrices(
            equipment=tuple(map(self.equipment, equipment)),
            overhaul_costs=tuple(map(self._overhauls, overhaul_intervals_hours)),
            startup_cost=_known(self._plant.startup_cost),
            cost_per_downtime_hour=self._cost_per_downtime_hour,
            cost_per_pfd=self._cost_per_pfd,
            employer_procurement=self._employer.subsidiary_startup_cost,
            procurement_per_employee=self._employer.training_cost,
        )

    def equipment(self, equipment: Equipment) -> EquipmentCosts:
        device = equipment.device
        price = (_known(device.purchase_cost) + _known(device.design_cost)) * equipment.cost_factor
        work_hours = _known(equipment.work_hours_per_year) if self._hourly_cost else 0.0
        return EquipmentCosts(
            procurement=0.0 if equipment.installed else equipment.channels * price,
            operations=equipment.channels * self._annuity * self._channel_yearly_cost(equipment),
            labour=self._annuity * self._hourly_cost * work_hours,
        )

    def design(self, design: DesignQuantities, equipment: Sequence[EquipmentCosts]) -> Costs:
        """Price a design whose indices point into `equipment`."""
        employer = self._employer
        parts = [equipment[index] for index in design.equipment_indices]
        procurement = (
            _known(self._plant.startup_cost)
            + sum(part.procurement for part in parts)
            + employer.subsidiary_startup_cost
            + employer.training_cost * design.staff
        )
        workforce = sum(part.labour for part in parts) + self._annuity * (
            employer.subsidiary_yearly_cost
            + MONTHS_PER_YEAR * employer.monthly_wage * design.staff
            + design.yearly_trip_cost
            + design.contract_crew_weeks_per_year * (employer.contract_crew_cost or 0.0)
        )
        upkeep = sum(part.operations for part in parts)
        overhauls = self._overhauls(design.overhaul_interval_hours)
        downtime = self._cost_per_downtime_hour * design.downtime_hours
        risks = zip(self._cost_per_pfd, design.function_pfds, strict=True)
        return Costs(
            procurement=procurement,
            operations=workforce + upkeep + overhauls + downtime,
            workforce=workforce,
            risk=sum(cost * pfd for cost, pfd in risks),
            upkeep=upkeep,
            overhauls=overhauls,
            downtime=downtime,
        )

    def _overhauls(self, overhaul_interval_hours: float) -> float:
        overhauls_per_year = HOURS_PER_YEAR / overhaul_interval_hours
        return self._annuity * overhauls_per_year * self._plant.overhaul_cost

    def _channel_yearly_cost(self, equipment: Equipment) -> float:
        """Running, repairing, testing and renewing one channel for a year."""
        device, interval = equipment.device, equipment.test_interval_hours
        per_interval = _known(device.test_cost)
        if partial := equipment.partial_test:
            per_interval += partial_test_count(partial.interval_hours, interval) * partial.cost
        repairs = _known(device.failures_per_hour) * _known(device.repair_cost)
        per_hour = repairs + per_interval / interval
        mission = equipment.mission_time_hours
        if mission and mission < self._life_hours * (1 - ROUNDING):
            per_hour += _known(device.renewal_cost) / mission
        return _known(device.yearly_cost) + HOURS_PER_YEAR * per_hour


def _known(figure: float | None) -> float:
    """A missing price is refused with the request, and never counts as 0."""
    assert figure is not None
    return figure
