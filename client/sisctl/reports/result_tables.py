"""A report's results as tables."""

from collections.abc import Sequence

from sisctl.reports.content import Report
from sisctl.reports.tables import Cell, Kind, Number, Table, known, table_of
from sisctl.reports.work_chart import own_crews
from sisctl.views.design_words import (
    cost_rows,
    equipment_text,
    interval_range_text,
    policy_text,
    targets_met_text,
)
from sisopt.model.results import DesignResult
from sisopt.model.units import WEEKS_PER_PLANNING_YEAR
from sisopt.wording import duration_text, every_text

_COST_KEYS = ("procurement", "operations", "workforce", "risk")
_SHEET_COLUMNS = 16_384


def front_table(designs: Sequence[DesignResult]) -> Table:
    """One row a design. Users script against these headings, which follow the JSON keys."""
    return table_of("Front", map(_design_record, designs))


def front_sheet(report: Report) -> Table:
    """A plant's has only totals, unless scripts for the first release may read the rest."""
    if not report.is_plant or report.case.revision == 1:
        whole = front_table(report.designs)
        if len(whole.headings) <= _SHEET_COLUMNS:
            return whole
    return table_of("Front", map(_totals_record, report.designs))


def shortlist_table(report: Report) -> Table:
    unit = f", {report.case.currency}" if report.case.currency else ""
    records: list[dict[str, Cell]] = [
        {
            "Design": design.name,
            "Listed as": ", ".join((*["chosen"] * (design is report.chosen), *labels)),
            "Targets met": targets_met_text(design),
            f"Lifecycle cost{unit}": known(design.lifecycle_cost, Kind.MONEY),
            f"Expected loss{unit}": known(design.costs and design.costs.risk, Kind.MONEY),
            "Mean PFDavg": Number(design.pfd_avg, Kind.PROBABILITY),
            "Published indicator": known(design.accident_probability, Kind.PROBABILITY),
            "Downtime, h": known(design.downtime_hours, Kind.RESULT),
            "False trips a year": known(design.spurious_trips_per_year, Kind.RESULT),
            "Work a year, h": known(design.work_hours_per_year, Kind.RESULT),
            "Staff": known(design.staff),
            "Hired crew-weeks a year": known(
                design.calendar and design.calendar.contract_crew_weeks_per_year, Kind.RESULT
            ),
            "Proof test": interval_range_text(design),
            "Overhaul": duration_text(design.overhaul_interval_hours),
        }
        for design, labels in report.detailed
    ]
    return table_of("Shortlist", records)


def costs_table(report: Report) -> Table:
    """The parts of each shortlisted design's cost, which add up to its total."""
    unit = f", {report.case.currency}" if report.case.currency else ""
    records: list[dict[str, Cell]] = [
        {
            "Design": design.name,
            **{
                part.capitalize() + unit: Number(amount, Kind.MONEY)
                for part, _, amount in cost_rows(report.case, design)
            },
            f"Lifecycle cost{unit}": Number(design.costs.total, Kind.MONEY),
        }
        for design, _ in report.detailed
        if design.costs
    ]
    return table_of("Costs", records)


def alternatives_table(report: Report) -> Table:
    """The subsystems in which the shortlist's designs differ, with a column for each design."""
    designs = [pick.design for pick in report.detailed]
    rows = []
    for choices in zip(*(each.design.choices for each in designs), strict=True):
        if not all(choices[0].is_like(each) for each in choices):
            texts = [
                [
                    equipment_text(c),
                    c.separation_name,
                    policy_text(c),
                    every_text(c.test_interval_hours),
                ]
                for c in choices
            ]
            shared = set(texts[0]).intersection(*texts)
            cells = (
                ", ".join(word for word in each if word and word not in shared) for each in texts
            )
            rows.append([choices[0].name, *cells])
    return Table("Alternatives", ["Subsystem", *(each.name for each in designs)], rows)


def calendar_table(report: Report) -> Table:
    """Each week of the chosen design's cycle."""
    calendar, records = report.chosen.calendar, list[dict[str, Cell]]()
    if calendar and report.case.workforce and (crew_hours := report.case.workforce.crew_hours):
        own = own_crews(report.chosen, calendar)
        for week, hours in enumerate(calendar.work_hours):
            hired = calendar.contract_crews[week]
            records.append(
                {
                    "Week": Number(week + 1),
                    "Work, h": Number(hours, Kind.RESULT),
                    "Own crews": Number(own[week]),
                    "Hired crews": Number(hired),
                    "The crews can do, h": Number((own[week] + hired) * crew_hours),
                }
            )
    return table_of("Calendar", records)


def roster_table(report: Report) -> Table:
    """One row for each trip and vacation of each shortlisted design."""
    if report.case.workforce and report.case.workforce.rotation:
        return _rotation_table(report)
    vacation = report.case.workforce.rules.vacation_weeks if report.case.workforce else 0
    records: list[dict[str, Cell]] = []
    for pick in report.detailed:
        for employee in pick.design.roster.employees if pick.design.roster else ():
            spells = [(t.start_week, t.weeks, "trip", t.schedule) for t in employee.trips]
            if vacation:
                spells.append((employee.vacation_start_week, vacation, "vacation", ""))
            records += (
                {
                    "Design": pick.design.name,
                    "Employee": employee.name,
                    "Activity": activity,
                    "First week": Number(start),
                    "Last week": Number((start + weeks - 2) % WEEKS_PER_PLANNING_YEAR + 1),
                    "Weeks": Number(weeks),
                    "Schedule": schedule,
                }
                for start, weeks, activity, schedule in sorted(spells)
            )
    return table_of("Roster", records)


def _rotation_table(report: Report) -> Table:
    """One row for each person, whose stays all follow from the first."""
    records: list[dict[str, Cell]] = [
        {
            "Design": design.name,
            "Employee": employee.name,
            "Crew": Number(employee.crew),
            "Arrives on day": Number(employee.first_day),
            "Days on site": Number(plan.on_site_days),
            "Days at home": Number(plan.at_home_days),
            "Schedule": plan.schedule,
            "Days away a year": Number(plan.days_away_per_year, Kind.RESULT),
            "Hours in an average week": Number(plan.average_weekly_hours, Kind.RESULT),
        }
        for design, _ in report.detailed
        if design.roster and (plan := design.roster.rotation)
        for employee in design.roster.employees
    ]
    return table_of("Roster", records)


def _totals_record(design: DesignResult) -> dict[str, Cell]:
    record: dict[str, Cell] = {
        "name": design.name,
        "lifecycle_cost": known(design.lifecycle_cost, Kind.MONEY),
        "pfd_avg": Number(design.pfd_avg, Kind.PROBABILITY),
        "accident_probability": known(design.accident_probability, Kind.PROBABILITY),
        "downtime_hours": known(design.downtime_hours, Kind.RESULT),
        "spurious_trips_per_year": known(design.spurious_trips_per_year, Kind.RESULT),
        "staff": known(design.staff),
        "test_interval_hours": Number(design.test_interval_hours),
        "overhaul_interval_hours": Number(design.overhaul_interval_hours),
    }
    for key in _COST_KEYS:
        record[f"costs.{key}"] = known(design.costs and getattr(design.costs, key), Kind.MONEY)
    return record


def _design_record(design: DesignResult) -> dict[str, Cell]:
    record = _totals_record(design)
    for function in design.functions:
        at = f"functions.{function.name}"
        record[f"{at}.pfd_avg"] = Number(function.pfd_avg, Kind.PROBABILITY)
        record[f"{at}.pfh"] = known(function.pfh, Kind.PROBABILITY)
        record[f"{at}.pfh_iec"] = known(function.pfh_iec, Kind.PROBABILITY)
        record[f"{at}.sil"] = Number(function.sil)
        met = "yes" if function.meets_target else "no"
        record[f"{at}.meets_target"] = met if function.meets_target is not None else None
    for subsystem in design.subsystems:
        choice = subsystem.choice
        at = f"subsystems.{choice.name}"
        certified = choice.subsystem.certified
        record[f"{at}.device"] = None if certified else choice.device.name
        record[f"{at}.architecture"] = None if certified else str(choice.architecture)
        record[f"{at}.separation"] = choice.separation and choice.separation.name
        record[f"{at}.policy"] = choice.policy.value
        # Only designs of later cases have a start week, so earlier cases keep their columns.
        record[f"{at}.test_interval_hours"] = known(
            choice.start_week and choice.test_interval_hours
        )
        record[f"{at}.start_week"] = known(choice.start_week)
        record[f"{at}.pfd_avg"] = Number(subsystem.reliability.pfd_avg, Kind.PROBABILITY)
    return record
