"""What the costing service refuses, each fault by its field."""

from collections.abc import Sequence

from sisopt.v1 import costing_pb2
from sisopt.validation import limits, parts
from sisopt.validation.fields import check_money, require_fields
from sisopt.validation.violations import Checks

_FOR_COST = "for a cost"
_EMPLOYER_COSTS = (
    "subsidiary_startup_cost",
    "subsidiary_yearly_cost",
    "training_cost",
    "monthly_wage",
)


def check_designs_request(request: costing_pb2.PriceDesignsRequest) -> None:
    checks = Checks()
    _check_basis(checks.at("basis"), request.basis)
    workforce = request.basis.workforce
    has_staff = any(each.staff or each.yearly_trip_cost for each in request.designs)
    at_workforce = checks.at("basis").at("workforce")
    if workforce.HasField("hourly_cost"):
        at_workforce.require(not has_staff, "hourly_cost", "is for designs without staff or trips")
    elif has_staff or request.basis.HasField("workforce"):
        require_fields(at_workforce, workforce, *_EMPLOYER_COSTS, reason=_FOR_COST)
    if any(each.contract_crew_weeks_per_year for each in request.designs):
        require_fields(at_workforce, workforce, "contract_crew_cost", reason="for hired crews")
        at_workforce.require(
            not workforce.HasField("hourly_cost"), "hourly_cost", "is for designs without crews"
        )
    _check_equipment_list(checks, request.equipment, request.basis)
    if checks.count("designs", request.designs):
        sizes = len(request.equipment), len(request.basis.functions)
        for index, design in enumerate(request.designs):
            _check_design(checks.at("designs", index), design, *sizes)
    checks.raise_if_any()


def check_parts_request(request: costing_pb2.PricePartsRequest) -> None:
    checks = Checks()
    _check_basis(checks.at("basis"), request.basis)
    _check_equipment_list(checks, request.equipment, request.basis)
    if checks.count("overhaul_intervals_hours", request.overhaul_intervals_hours):
        for index, hours in enumerate(request.overhaul_intervals_hours):
            parts.check_long_duration(checks, f"overhaul_intervals_hours[{index}]", hours)
    checks.raise_if_any()


def _check_basis(checks: Checks, basis: costing_pb2.CostBasis) -> None:
    parts.check_lifecycle(checks.at("lifecycle"), basis.lifecycle)
    require_fields(checks.at("lifecycle"), basis.lifecycle, "discount_rate", reason=_FOR_COST)
    require_fields(checks.at("plant"), basis.plant, *parts.PLANT_COSTS, reason=_FOR_COST)
    check_money(checks.at("plant"), basis.plant, *parts.PLANT_COSTS, "overhaul_cost")
    labour = (*_EMPLOYER_COSTS, "hourly_cost", "contract_crew_cost")
    check_money(checks.at("workforce"), basis.workforce, *labour)
    if checks.count("functions", basis.functions, limits.MAX_FUNCTIONS):
        for index, function in enumerate(basis.functions):
            at_function = checks.at("functions", index)
            parts.check_function(at_function, function)
            require_fields(at_function, function, "hazard_cost", reason=_FOR_COST)


def _check_equipment_list(
    checks: Checks, listed: Sequence[costing_pb2.Equipment], basis: costing_pb2.CostBasis
) -> None:
    if not checks.count("equipment", listed):
        return
    # A search sends each device thousands of times.
    sound_devices: set[bytes] = set()
    is_hourly = basis.workforce.HasField("hourly_cost")
    for index, equipment in enumerate(listed):
        at_equipment = checks.at("equipment", index)
        device = equipment.device.SerializeToString()
        if device not in sound_devices and _check_device(at_equipment.at("device"), equipment):
            sound_devices.add(device)
        _check_upkeep(at_equipment, equipment)
        if is_hourly:
            require_fields(
                at_equipment, equipment, "work_hours_per_year", reason="with hourly_cost"
            )


def _check_device(checks: Checks, equipment: costing_pb2.Equipment) -> bool:
    needed = ("spurious_rate_per_hour", *parts.DEVICE_COSTS)
    complete = require_fields(checks, equipment.device, *needed, reason=_FOR_COST)
    return parts.check_device(checks, equipment.device) and complete


def _check_upkeep(checks: Checks, equipment: costing_pb2.Equipment) -> None:
    checks.number("channels", equipment.channels, 1, limits.MAX_CHANNELS)
    parts.check_test_interval(checks, "test_interval_hours", equipment.test_interval_hours)
    checks.number("work_hours_per_year", equipment.work_hours_per_year, high=limits.MAX_MONEY)
    if equipment.HasField("cost_factor"):
        checks.positive("cost_factor", equipment.cost_factor, high=limits.MAX_FACTOR)
    if equipment.HasField("mission_time_hours"):
        parts.check_long_duration(checks, "mission_time_hours", equipment.mission_time_hours)
    if equipment.HasField("partial_test"):
        parts.check_partial_test(checks.at("partial_test"), equipment.partial_test)


def _check_design(
    checks: Checks, design: costing_pb2.DesignQuantities, equipment_count: int, function_count: int
) -> None:
    if not checks.count("equipment_indices", design.equipment_indices, limits.MAX_SUBSYSTEMS):
        return
    for position, index in enumerate(design.equipment_indices):
        if index >= equipment_count:
            checks.fail(
                f"equipment_indices[{position}]",
                f"is {index}, but equipment has {equipment_count} entries, counted from 0",
            )
    if len(design.function_pfds) != function_count:
        checks.fail(
            "function_pfds",
            f"has {len(design.function_pfds)} entries for {function_count} functions",
        )
    for position, pfd in enumerate(design.function_pfds[: limits.MAX_FUNCTIONS]):
        checks.number(f"function_pfds[{position}]", pfd, high=1)
    parts.check_long_duration(checks, "overhaul_interval_hours", design.overhaul_interval_hours)
    checks.number("downtime_hours", design.downtime_hours, high=limits.MAX_MONEY)
    check_money(checks, design, "yearly_trip_cost")
    hired = design.contract_crew_weeks_per_year
    checks.number("contract_crew_weeks_per_year", hired, high=limits.MAX_MONEY)
