"""Every input of a case, as tables in the units that the calculation used."""

import itertools
import math
from collections.abc import Iterator, Sequence

from sisctl.reports.tables import Cell, Kind, Number, Table, facts_table, known, table_of
from sisctl.views.figures import duration_text, input_text
from sisopt.case.names import FAULT_TOLERANCE_NAMES, POLICY_NAMES, ROLE_NAMES, architecture_name
from sisopt.units import HOURS_PER_YEAR
from sisopt.v1 import case_pb2

Record = dict[str, Cell]


def input_tables(case: case_pb2.Case) -> list[Table]:
    """An empty cell is an input that the case leaves to its default."""
    tables = [
        facts_table("Plant", _plant(case)),
        table_of("Functions", map(_function, case.functions)),
        table_of("Subsystems", map(_subsystem, case.subsystems)),
        table_of("Choices open to the search", filter(None, map(_choices, case.subsystems))),
        table_of("Separations", map(_separation, case.separations)),
        table_of("Devices", map(_device, case.devices)),
    ]
    if case.HasField("workforce"):
        workforce = case.workforce
        tables += [
            facts_table("Workforce", _workforce(workforce)),
            table_of("Daily schedules", map(_schedule, workforce.schedules)),
            table_of("Trips", map(_trip, workforce.trips)),
        ]
    tables.append(
        table_of("The case's designs", (row for each in case.designs for row in _design(each)))
    )
    return [table for table in tables if table.rows]


def _plant(case: case_pb2.Case) -> Record:
    plant, limits, maintenance = case.plant, case.limits, case.maintenance
    rule = case.fault_tolerance or case_pb2.FAULT_TOLERANCE_RULE_IEC61511_2016
    return {
        "Currency": case.currency,
        "Lifecycle, years": Number(case.lifecycle.duration_hours / HOURS_PER_YEAR),
        "Discount rate": known(case.lifecycle, "discount_rate", Kind.SHARE),
        "Fault tolerance rule": FAULT_TOLERANCE_NAMES[rule],
        "Restoration after a demand, h": known(plant, "restoration_time_hours"),
        "Restart after a trip, h": known(plant, "trip_restart_time_hours"),
        "Stop for a parallel test, h": known(plant, "test_stop_hours"),
        "Stop for an overhaul, h": known(plant, "overhaul_stop_hours"),
        "Start-up cost": known(plant, "startup_cost"),
        "Cost of an hour's downtime": known(plant, "downtime_cost_per_hour"),
        "Cost of an overhaul": Number(plant.overhaul_cost) if plant.overhaul_cost else None,
        "Proof-test intervals": _intervals(maintenance.test_intervals_hours),
        "Longest overhaul interval, h": known(maintenance, "max_overhaul_interval_hours"),
        "Limit on lifecycle cost": known(limits, "max_lifecycle_cost"),
        "Limit on procurement cost": known(limits, "max_procurement_cost"),
        "Limit on downtime, h": known(limits, "max_downtime_hours"),
        "Limit on spurious trips a year": known(limits, "max_spurious_trips_per_year"),
    }


def _intervals(hours: Sequence[float]) -> str:
    steps = [later - earlier for earlier, later in itertools.pairwise(hours)]
    if len(steps) > 2 and all(step > 0 and math.isclose(step, steps[0]) for step in steps):
        first, last, step = map(duration_text, (hours[0], hours[-1], steps[0]))
        return f"{first} to {last} in steps of {step}"
    return ", ".join(map(duration_text, hours))


def _function(function: case_pb2.SafetyFunction) -> Record:
    return {
        "Function": function.name,
        "Subsystems": ", ".join(function.subsystems),
        "Demands a year": Number(function.demand_rate_per_hour * HOURS_PER_YEAR),
        "Hazard cost": known(function, "hazard_cost"),
        "Target SIL": known(function, "target_sil"),
        "Highest PFDavg": known(function, "max_pfd"),
    }


def _subsystem(subsystem: case_pb2.Subsystem) -> Record:
    partial = subsystem.partial_test if subsystem.HasField("partial_test") else None
    mission = "overhaul" if subsystem.renewed_at_overhaul else None
    return {
        "Subsystem": subsystem.name,
        "Role": ROLE_NAMES[subsystem.role],
        "Repair time, h": known(subsystem, "repair_time_hours"),
        "Repair effort, h": known(subsystem, "repair_effort_hours"),
        "Test time, h": known(subsystem, "test_time_hours"),
        "Mission time, h": mission or known(subsystem, "mission_time_hours"),
        "Cross-check": "yes" if subsystem.cross_check else None,
        "Partial test every, h": Number(partial.interval_hours) if partial else None,
        "Partial coverage": Number(partial.coverage, Kind.SHARE) if partial else None,
        "Partial test cost": Number(partial.cost) if partial else None,
    }


def _choices(subsystem: case_pb2.Subsystem) -> Record:
    kept = subsystem.installed
    equipment = f"{architecture_name(kept.architecture)} {kept.device} {kept.separation}".rstrip()
    if not subsystem.devices and not subsystem.HasField("installed"):
        return {}
    return {
        "Subsystem": subsystem.name,
        "Installed": equipment if subsystem.HasField("installed") else None,
        "Devices": ", ".join(subsystem.devices),
        "Architectures": ", ".join(map(architecture_name, subsystem.architectures)),
        "Separations": ", ".join(subsystem.separations) or "all",
        "Policies": ", ".join(POLICY_NAMES[policy] for policy in subsystem.policies) or "all",
    }


def _separation(separation: case_pb2.Separation) -> Record:
    factors = (
        f"{architecture_name(each.architecture)}: {input_text(each.factor)}"
        for each in separation.beta_factors
    )
    return {
        "Separation": separation.name,
        "β": Number(separation.beta, Kind.SHARE),
        "β_D": known(separation, "beta_d", Kind.SHARE),
        "Cost factor": known(separation, "cost_factor"),
        "Factors on β": ", ".join(factors),
    }


def _device(device: case_pb2.Device) -> Record:
    return {
        "Device": device.name,
        "Vendor": device.vendor,
        "λDU, /h": known(device, "du_rate_per_hour"),
        "λDD, /h": known(device, "dd_rate_per_hour"),
        "λS, /h": known(device, "spurious_rate_per_hour"),
        "Test coverage": known(device, "proof_test_coverage", Kind.SHARE),
        **{
            f"{item.capitalize()} cost": known(device, f"{item}_cost")
            for item in ("purchase", "design", "yearly", "repair", "test", "renewal")
        },
    }


def _design(design: case_pb2.Design) -> Iterator[Record]:
    """A row for each subsystem. The first also holds what belongs to the whole design."""
    whole: Record = {
        "Design": design.name,
        "Proof test every, h": Number(design.test_interval_hours),
        "Overhaul every, h": known(design, "overhaul_interval_hours"),
    }
    for position, choice in enumerate(design.subsystems):
        yield {
            **(dict.fromkeys(whole) if position else whole),
            "Subsystem": choice.name,
            "Voting": architecture_name(choice.architecture),
            "Device": choice.device,
            "Separation": choice.separation,
            "Policy": POLICY_NAMES[choice.policy],
        }


def _workforce(workforce: case_pb2.Workforce) -> Record:
    rules = workforce.rules
    rest = Number(rules.rest_after_trip, Kind.SHARE) if rules.rest_after_trip else None
    return {
        "Longest repair time, h": Number(workforce.max_repair_time_hours),
        "Fewest crews": known(workforce, "min_crews"),
        "Subsidiary start-up cost": known(workforce, "subsidiary_startup_cost"),
        "Subsidiary yearly cost": known(workforce, "subsidiary_yearly_cost"),
        "Training cost": known(workforce, "training_cost"),
        "Monthly wage": known(workforce, "monthly_wage"),
        "Travel cost": known(workforce, "travel_cost"),
        "Most time away, weeks": Number(rules.max_time_away_weeks),
        "Vacation, weeks": Number(rules.vacation_weeks),
        "Least rest after a trip, weeks": known(rules, "min_rest_weeks"),
        "Least rest, of the trip's length": rest,
        "Most hours in an average week": known(rules, "max_average_weekly_hours"),
        "Most staff": known(rules, "max_staff"),
    }


def _schedule(schedule: case_pb2.DailySchedule) -> Record:
    return {
        "Schedule": schedule.name,
        "Hours a day": Number(schedule.hours_per_day),
        "Crew size": Number(schedule.crew_size),
        "Daily pay": Number(schedule.daily_pay),
    }


def _trip(trip: case_pb2.TripLength) -> Record:
    return {"Length, weeks": Number(trip.weeks), "Cost factor": known(trip, "cost_factor")}
