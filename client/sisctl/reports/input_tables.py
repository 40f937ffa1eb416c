"""Every input of a case, as tables."""

import itertools
import math
from collections.abc import Iterator, Sequence

from sisctl.reports.tables import Cell, Kind, Number, Table, facts_table, known, table_of
from sisopt.model.case import Case
from sisopt.model.design import Design
from sisopt.model.equipment import DetectedFaultAction, Device, Separation
from sisopt.model.plant import SafetyFunction, Subsystem
from sisopt.model.structure import block_text
from sisopt.model.units import HOURS_PER_MONTH, HOURS_PER_WEEK, HOURS_PER_YEAR
from sisopt.model.voting_group import SWITCHOVER_COVERAGE
from sisopt.model.workforce import (
    DailySchedule,
    TripLength,
    Workforce,
)
from sisopt.wording import duration_text, input_text

Record = dict[str, Cell]
_LONGER_UNITS = {"years": HOURS_PER_YEAR, "months": HOURS_PER_MONTH, "weeks": HOURS_PER_WEEK}


def input_tables(case: Case) -> list[Table]:
    """Defaults are filled in, so an empty cell is an input that has none."""
    tables = [
        facts_table("Plant", _plant(case)),
        table_of("Functions", map(_function, case.functions)),
        table_of("Subsystems", map(_subsystem, case.subsystems)),
        table_of("Choices open to the search", filter(None, map(_choices, case.subsystems))),
        table_of("Separations", map(_separation, case.separations)),
        table_of("Devices", map(_device, case.devices)),
    ]
    if workforce := case.workforce:
        tables += [
            facts_table("Workforce", _workforce(workforce)),
            table_of("Daily schedules", map(_schedule, workforce.schedules)),
            table_of("Trips", map(_trip, workforce.trips)),
        ]
    tables.append(
        table_of("The case's designs", (row for each in case.designs for row in _design(each)))
    )
    return [_in_plain_units(table) for table in tables if table.rows]


def _in_plain_units(table: Table) -> Table:
    """Nobody knows 175,200 h for 20 years. Only a whole number of a longer unit replaces hours."""
    if not table.headings:
        facts = (_converted(str(name), [cell]) for name, cell in table.rows)
        return Table(table.title, [], [[name, *cells] for name, cells in facts])
    columns = [
        _converted(name, cells) for name, *cells in zip(table.headings, *table.rows, strict=True)
    ]
    rows = zip(*(cells for _, cells in columns), strict=True)
    return Table(table.title, [name for name, _ in columns], list(rows))


def _converted(heading: str, cells: list[Cell]) -> tuple[str, list[Cell]]:
    hours = [cell.value for cell in cells if isinstance(cell, Number)]
    if heading.endswith(", h") and any(hours):
        for unit, length in _LONGER_UNITS.items():
            if all((each / length).is_integer() for each in hours):
                scaled = [Number(c.value / length) if isinstance(c, Number) else c for c in cells]
                return heading.removesuffix("h") + unit, scaled
    return heading, cells


def _plant(case: Case) -> Record:
    plant, limits, maintenance = case.plant, case.limits, case.maintenance
    return {
        "Currency": case.currency,
        "Lifecycle, years": Number(case.lifecycle.duration_hours / HOURS_PER_YEAR),
        "Discount rate": known(case.lifecycle.discount_rate, Kind.SHARE),
        "Fault tolerance rule": case.fault_tolerance.value,
        "Quantile of λDU used with a history": Number(case.confidence, Kind.SHARE)
        if any(device.history for device in case.devices)
        else None,
        "Restoration after a demand, h": known(plant.restoration_time_hours),
        "Restart after a trip, h": known(plant.trip_restart_time_hours),
        "Stop for a parallel test, h": known(plant.test_stop_hours),
        "Stop for an overhaul, h": known(plant.overhaul_stop_hours),
        "Start-up cost": known(plant.startup_cost),
        "Cost of an hour's downtime": known(plant.downtime_cost_per_hour),
        "Cost of an overhaul": Number(plant.overhaul_cost) if plant.overhaul_cost else None,
        "Proof-test intervals": _intervals(maintenance.test_intervals_hours),
        "Longest overhaul interval, h": known(maintenance.max_overhaul_interval_hours),
        "An interval for each subsystem": "yes" if maintenance.per_subsystem else None,
        "Fixed overhaul interval, h": known(maintenance.overhaul_interval_hours),
        "Most stretch of an interval": known(maintenance.max_stretch),
        "Cost of a crew hour": known(case.hourly_cost),
        "Disproportion factor": Number(limits.disproportion) if case.revision > 1 else None,
        "Limit on lifecycle cost": known(limits.max_lifecycle_cost),
        "Limit on procurement cost": known(limits.max_procurement_cost),
        "Limit on downtime, h": known(limits.max_downtime_hours),
        "Limit on spurious trips a year": known(limits.max_spurious_trips_per_year),
    }


def _intervals(hours: Sequence[float]) -> str:
    steps = [later - earlier for earlier, later in itertools.pairwise(hours)]
    if len(steps) > 2 and all(step > 0 and math.isclose(step, steps[0]) for step in steps):
        first, last, step = map(duration_text, (hours[0], hours[-1], steps[0]))
        return f"{first} to {last} in steps of {step}"
    return ", ".join(map(duration_text, hours))


def _function(function: SafetyFunction) -> Record:
    return {
        "Function": function.name,
        "Subsystems": ", ".join(map(block_text, function.blocks)),
        "Mode": function.mode.value if function.mode.uses_pfh else None,
        "Demands a year": Number(function.demand_rate_per_hour * HOURS_PER_YEAR),
        "Hazard cost": known(function.hazard_cost),
        "Target SIL": known(function.target_sil),
        "Highest PFDavg": known(function.max_pfd),
        "Highest PFH, /h": known(function.max_pfh),
        "Least confidence": known(function.min_confidence, Kind.SHARE),
        "Production lost": _partial_loss(function.production_loss),
    }


def _subsystem(subsystem: Subsystem) -> Record:
    partial, certified, switchover = (
        subsystem.partial_test,
        subsystem.certified,
        subsystem.switchover_coverage,
    )
    mission = "overhaul" if subsystem.renewed_at_overhaul else None
    return {
        "Subsystem": subsystem.name,
        "Role": subsystem.role.value,
        "Repair time, h": known(subsystem.repair_time_hours),
        "Repair effort, h": known(subsystem.repair_effort_hours),
        "Test time, h": known(subsystem.test_time_hours),
        "Test effort, h": known(subsystem.test_effort_hours),
        "Production lost": _partial_loss(subsystem.production_loss),
        "Mission time, h": mission or known(subsystem.mission_time_hours),
        "Cross-check": "yes" if subsystem.cross_check else None,
        "On a detected fault": "trip"
        if subsystem.on_detected_fault is DetectedFaultAction.TRIP
        else None,
        "Switch-over coverage": Number(switchover, Kind.SHARE)
        if switchover != SWITCHOVER_COVERAGE
        else None,
        "Fault tolerance rule": subsystem.fault_tolerance and subsystem.fault_tolerance.value,
        "Certified SIL": known(certified and certified.sil),
        "Certified PFDavg": known(certified and certified.pfd_avg),
        "Certified PFH, /h": known(certified and certified.pfh),
        "Certified trips, /h": known(certified and certified.spurious_rate_per_hour),
        "Certified for tests every, h": known(certified and certified.test_interval_hours),
        "Partial test every, h": Number(partial.interval_hours) if partial else None,
        "Partial coverage": Number(partial.coverage, Kind.SHARE) if partial else None,
        "Partial test cost": Number(partial.cost) if partial else None,
        "Partial test effort, h": known((partial and partial.effort_hours) or None),
    }


def _partial_loss(share: float) -> Cell:
    return Number(share, Kind.SHARE) if share < 1 else None


def _choices(subsystem: Subsystem) -> Record:
    if not subsystem.devices or subsystem.certified:
        return {}
    today = subsystem.installed_interval_hours
    return {
        "Subsystem": subsystem.name,
        "Installed": "yes" if subsystem.installed else None,
        "Tested today every, h": known(today),
        "Devices": ", ".join(each.name for each in subsystem.devices),
        "Architectures": ", ".join(map(str, subsystem.architectures)),
        "Separations": ", ".join(each.name for each in subsystem.separations),
        "Policies": ", ".join(subsystem.policies),
        "Own intervals": _intervals(subsystem.test_intervals_hours),
    }


def _separation(separation: Separation) -> Record:
    factors = (
        f"{each.architecture}: {input_text(each.factor)}" for each in separation.beta_factors
    )
    return {
        "Separation": separation.name,
        "β": Number(separation.beta, Kind.SHARE),
        "β_D": known(separation.beta_d, Kind.SHARE),
        "Cost factor": known(separation.cost_factor),
        "Factors on β": ", ".join(factors),
    }


def _device(device: Device) -> Record:
    return {
        "Device": device.name,
        "Vendor": device.vendor,
        "Parts": " + ".join(part.name for part in device.parts),
        "Type": device.type and device.type.value,
        "Systematic capability": device.systematic_capability
        and device.systematic_capability.value,
        "λDU, /h": known(device.stated_du_rate_per_hour),
        "Prior strength": known(device.prior_strength) if device.history else None,
        "Error factor": known(device.error_factor),
        "λDD, /h": known(device.dd_rate_per_hour),
        "λS, /h": known(device.spurious_rate_per_hour),
        "λSD, /h": known(device.sd_rate_per_hour),
        "Test coverage": None
        if device.coverage_is_assumed
        else Number(device.proof_test_coverage, Kind.SHARE),
        "Partial coverage": known(device.partial_test_coverage, Kind.SHARE),
        **{
            f"{item.capitalize()} cost": known(getattr(device, f"{item}_cost"))
            for item in ("purchase", "design", "yearly", "repair", "test", "renewal")
        },
    }


def _design(design: Design) -> Iterator[Record]:
    """A row for each subsystem. The first also holds what belongs to the whole design."""
    whole: Record = {
        "Design": design.name,
        "Overhaul every, h": known(design.overhaul_interval_hours),
    }
    for position, choice in enumerate(design.choices):
        yield {
            **(dict.fromkeys(whole) if position else whole),
            "Subsystem": choice.name,
            "Voting": None if choice.subsystem.certified else str(choice.architecture),
            "Device": "certified" if choice.subsystem.certified else choice.device.name,
            "Separation": choice.separation and choice.separation.name,
            "Policy": choice.policy.value,
            "Proof test every, h": Number(choice.test_interval_hours),
            "Start week": known(choice.start_week),
        }


def _workforce(workforce: Workforce) -> Record:
    rules = workforce.rules
    rest = Number(rules.rest_after_trip, Kind.SHARE) if rules.rest_after_trip else None
    record: Record = {
        "Hours that a crew works in a week": known(workforce.crew_hours),
        "Cost of a hired crew for a week": known(workforce.contract_crew_cost),
        "Longest repair time, h": None
        if workforce.crew_hours
        else Number(workforce.max_repair_time_hours),
        "Fewest crews": known(workforce.min_crews),
        "Subsidiary start-up cost": known(workforce.subsidiary_startup_cost),
        "Subsidiary yearly cost": known(workforce.subsidiary_yearly_cost),
        "Training cost": known(workforce.training_cost),
        "Monthly wage": known(workforce.monthly_wage),
        "Travel cost": known(workforce.travel_cost),
        "Beds": known(workforce.max_on_site),
    }
    if rotation := workforce.rotation:
        return record | {
            "Rotation, days on site": Number(rotation.on_site_days),
            "Rotation, days at home": Number(rotation.at_home_days),
        }
    return record | {
        "Most time away, weeks": Number(rules.max_time_away_weeks),
        "Vacation, weeks": Number(rules.vacation_weeks),
        "Least rest after a trip, weeks": known(rules.min_rest_weeks),
        "Least rest, of the trip's length": rest,
        "Most hours in an average week": known(rules.max_average_weekly_hours),
        "Most staff": known(rules.max_staff),
    }


def _schedule(schedule: DailySchedule) -> Record:
    return {
        "Schedule": schedule.name,
        "Hours a day": Number(schedule.hours_per_day),
        "Crew size": Number(schedule.crew_size),
        "Daily pay": Number(schedule.daily_pay),
    }


def _trip(trip: TripLength) -> Record:
    return {"Length, weeks": Number(trip.weeks), "Cost factor": known(trip.cost_factor)}
