"""A design as the JSON that users script against. docs/results.md lists the keys."""

from collections.abc import Iterable
from typing import Any

from sisopt.model.calendar import Calendar
from sisopt.model.case import Case
from sisopt.model.findings import Finding
from sisopt.model.lost_production import lost_production
from sisopt.model.results import DesignResult, FunctionReliability, SubsystemResult

Json = dict[str, Any]


def design_json(design: DesignResult, case: Case) -> Json:
    """What was not computed is left out."""
    functions = [
        _function_json(result) | {"subsystem_shares": design.subsystem_shares(function)}
        for function, result in zip(case.functions, design.functions, strict=True)
    ]
    lost = lost_production(case, design)
    return known(
        name=design.name,
        test_interval_hours=whole_if_it_is(design.test_interval_hours),
        overhaul_interval_hours=whole_if_it_is(design.overhaul_interval_hours),
        subsystems=[_subsystem_json(subsystem) for subsystem in design.subsystems],
        functions=functions,
        pfd_avg=design.pfd_avg,
        accident_probability=design.accident_probability,
        downtime_hours=design.downtime_hours,
        downtime_hours_by_cause=lost and lost._asdict(),
        spurious_trips_per_year=design.spurious_trips_per_year,
        detected_stops_per_year=design.detected_stops_per_year,
        planned_stops_per_year=design.planned_stops_per_year,
        work_hours_per_year=design.work_hours_per_year,
        lifecycle_cost=design.lifecycle_cost,
        costs=design.costs and design.costs._asdict(),
        staff=design.staff,
        crew_demand=list(design.crew_demand) or None,
        calendar=design.calendar and calendar_json(design.calendar),
        device_rates=[known(**each._asdict()) for each in design.device_rates] or None,
        notes=design.notes,
        findings=findings_json(design.findings),
    )


def calendar_json(calendar: Calendar) -> Json:
    return {"work_hours": calendar.work_hours, "contract_crews": calendar.contract_crews}


def findings_json(findings: Iterable[Finding]) -> list[Json]:
    return [finding._asdict() for finding in findings]


def known(**entries: object) -> Json:
    return {key: value for key, value in entries.items() if value is not None}


def whole_if_it_is(hours: float) -> float:
    return int(hours) if hours.is_integer() else hours


def _subsystem_json(subsystem: SubsystemResult) -> Json:
    choice, figures = subsystem
    certified = choice.subsystem.certified
    return known(
        name=choice.name,
        device=None if certified else choice.device.name,
        parts=[{"name": n, "du_share": share} for n, share in choice.device.part_shares] or None,
        architecture=None if certified else str(choice.architecture),
        certified=certified and known(**certified._asdict()),
        separation=choice.separation and choice.separation.name,
        policy=choice.policy,
        test_interval_hours=whole_if_it_is(choice.test_interval_hours),
        start_week=choice.start_week,
        pfd_avg=figures.pfd_avg,
        common_cause_pfd_avg=figures.common_cause_pfd_avg,
        pfh=figures.pfh,
        pfh_iec=figures.pfh_iec,
        fault_tolerance_sil=figures.max_sil,
        capability_sil=figures.capability_sil,
        spurious_trips_per_year=figures.spurious_trips_per_year,
        detected_stops_per_year=figures.detected_stops_per_year,
        work_hours_per_year=choice.work_hours_per_year,
    )


def _function_json(function: FunctionReliability) -> Json:
    trips, curve = function.spurious_trips_per_year, function.curve
    nested = {
        "limited_by": function.limited_by,
        "votes": [known(**each._asdict()) for each in function.votes] or None,
        "curve": curve and known(**curve._asdict()),
        "uncertain_devices": [each._asdict() for each in function.uncertain_devices] or None,
    }
    return known(
        **function._asdict() | nested,
        years_between_trips=1 / trips if trips else None,
    )
