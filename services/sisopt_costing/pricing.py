"""Lifecycle cost: equation 24 of Redutskiy, Balycheva and Dybdahl (2022), as present values."""

from collections.abc import Sequence

from sisopt.case.choices import partial_test_count
from sisopt.case.parts import ROUNDING
from sisopt.discounting import annuity_factor
from sisopt.units import HOURS_PER_YEAR
from sisopt.v1 import costing_pb2

MONTHS_PER_YEAR = 12


class PriceList:
    """What things cost over the life of one plant. The basis must be valid and complete."""

    def __init__(self, basis: costing_pb2.CostBasis) -> None:
        self._basis = basis
        self._life_hours = basis.lifecycle.duration_hours
        self._annuity = annuity_factor(self._life_hours, basis.lifecycle.discount_rate)
        self.startup_cost = basis.plant.startup_cost
        # Downtime is spread evenly over the life, so each year bears its share of every hour.
        self.cost_per_downtime_hour = (
            self._annuity * basis.plant.downtime_cost_per_hour * HOURS_PER_YEAR / self._life_hours
        )
        self.cost_per_pfd = [
            self._annuity * function.hazard_cost * function.demand_rate_per_hour * HOURS_PER_YEAR
            for function in basis.functions
        ]

    def equipment(self, equipment: costing_pb2.Equipment) -> costing_pb2.EquipmentCosts:
        return costing_pb2.EquipmentCosts(
            procurement=equipment.channels * _channel_procurement(equipment),
            operations=equipment.channels * self._annuity * self._channel_yearly_cost(equipment),
        )

    def overhauls(self, overhaul_interval_hours: float) -> float:
        overhauls_per_year = HOURS_PER_YEAR / overhaul_interval_hours
        return self._annuity * overhauls_per_year * self._basis.plant.overhaul_cost

    def design(
        self,
        design: costing_pb2.DesignQuantities,
        equipment: Sequence[costing_pb2.EquipmentCosts],
    ) -> costing_pb2.DesignPrice:
        """Price a design whose indices point into `equipment`."""
        people = self._basis.workforce
        parts = [equipment[index] for index in design.equipment_indices]
        procurement = (
            self.startup_cost
            + sum(part.procurement for part in parts)
            + people.subsidiary_startup_cost
            + people.training_cost * design.staff
        )
        workforce = self._annuity * (
            people.subsidiary_yearly_cost
            + MONTHS_PER_YEAR * people.monthly_wage * design.staff
            + design.yearly_trip_cost
        )
        upkeep = sum(part.operations for part in parts)
        overhauls = self.overhauls(design.overhaul_interval_hours)
        downtime = self.cost_per_downtime_hour * design.downtime_hours
        operations = workforce + upkeep + overhauls + downtime
        risk = sum(
            cost * pfd for cost, pfd in zip(self.cost_per_pfd, design.function_pfds, strict=True)
        )
        return costing_pb2.DesignPrice(
            lifecycle_cost=procurement + operations + risk,
            costs=costing_pb2.Costs(
                procurement=procurement,
                operations=operations,
                workforce=workforce,
                risk=risk,
                upkeep=upkeep,
                overhauls=overhauls,
                downtime=downtime,
            ),
        )

    def _channel_yearly_cost(self, equipment: costing_pb2.Equipment) -> float:
        """Running, repairing, testing and renewing one channel for a year."""
        device = equipment.device
        failures_per_hour = (
            device.du_rate_per_hour + device.dd_rate_per_hour + device.spurious_rate_per_hour
        )
        partial_tests = partial_test_count(equipment.partial_test, equipment.test_interval_hours)
        test_cycle_cost = device.test_cost + partial_tests * equipment.partial_test.cost
        per_hour = (
            failures_per_hour * device.repair_cost + test_cycle_cost / equipment.test_interval_hours
        )
        if self._is_renewed(equipment):
            renewal = (
                device.renewal_cost if device.HasField("renewal_cost") else device.purchase_cost
            )
            per_hour += renewal / equipment.mission_time_hours
        return device.yearly_cost + HOURS_PER_YEAR * per_hour

    def _is_renewed(self, equipment: costing_pb2.Equipment) -> bool:
        return equipment.HasField("mission_time_hours") and (
            equipment.mission_time_hours < self._life_hours * (1 - ROUNDING)
        )


def _channel_procurement(equipment: costing_pb2.Equipment) -> float:
    if equipment.installed:
        return 0.0
    factor = equipment.cost_factor if equipment.HasField("cost_factor") else 1.0
    return (equipment.device.purchase_cost + equipment.device.design_cost) * factor
