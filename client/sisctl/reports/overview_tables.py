"""The tables that a report opens with: functions, subsystems, and tests beside today's."""

from collections.abc import Callable, Iterable

from sisctl.reports.content import Report
from sisctl.reports.tables import Cell, Kind, Missed, Number, Table, known, table_of
from sisctl.views.design_words import equipment_text, policy_text, sil_standing
from sisctl.views.review import limit_text
from sisctl.views.standings import Standing, SubsystemRow, subsystem_rows
from sisopt.model.experience import DeviceRate
from sisopt.model.structure import block_text
from sisopt.model.units import HOURS_PER_MONTH, HOURS_PER_WEEK, HOURS_PER_YEAR
from sisopt.wording import factor_text, measures_heading, pfd_text, rounded_down

Record = dict[str, Cell]


def functions_table(report: Report, *, in_full: bool = False) -> Table:
    """Worst first. `in_full` adds the columns for which only a spreadsheet has room."""
    margins = {each.function.name: each for each in report.advice.margins}
    measure = measures_heading(report.case.functions)

    def record(row: Standing) -> Record:
        result, reached, chance = row.result, sil_standing(row.result), row.result.confidence
        cells: Record = {
            "Function": row.function.name,
            "Target": row.target_text,
            "Reaches": Missed(reached) if result.misses_target else reached,
            "Measure": result.measure_name if in_full and report.case.has_high_demand else None,
            measure: Number(row.achieved, Kind.PROBABILITY, row.achieved_text),
            "Margin": _factor(row.margin),
            "Confidence": None
            if chance is None
            else Number(float(row.confidence_text[:-1]) / 100, Kind.SHARE, row.confidence_text),
            "Limited by": row.limited_by,
            "False trips a year": known(result.spurious_trips_per_year, Kind.RESULT),
        }
        if not in_full:
            return cells
        margin, uses_pfh = margins[result.name], result.mode.uses_pfh

        def beside_limit(figure: float | None) -> Cell:
            if figure is None:
                return None
            return Number(figure, Kind.PROBABILITY, pfd_text(figure, row.limit))

        return cells | {
            "PFDavg, 90th percentile": beside_limit(result.pfd_avg_90),
            "PFH, 90th percentile": beside_limit(result.pfh_90),
            "Most uncertain device": next((name for name, _ in result.uncertain_devices), None),
            "Risk reduction": None if uses_pfh else _factor(result.risk_reduction_factor),
            "Common cause": None if uses_pfh else Number(result.common_cause_share, Kind.SHARE),
            f"{measure}, rates doubled": beside_limit(margin.doubled_rates.function.measure),
            f"{measure}, β doubled": beside_limit(margin.doubled_beta.function.measure),
            "Subsystems": ", ".join(map(block_text, row.function.blocks)),
        }

    return table_of("Functions", map(record, report.standings))


def _factor(factor: float | None) -> Cell:
    """Rounded down in the cell itself, since a spreadsheet would show 0.9996 as 1.000."""
    return Number(rounded_down(factor), Kind.RESULT, factor_text(factor)) if factor else None


def rates_table(report: Report) -> Table:
    """The chosen design's devices that have a history or an error factor."""

    def record(rate: DeviceRate) -> Record:
        hours = rate.service_time_hours
        return {
            "Device": rate.name,
            "Stated λDU, /h": Number(rate.stated_rate_per_hour, Kind.RESULT),
            "Service, years": known(hours and hours / HOURS_PER_YEAR, Kind.RESULT),
            "Failures expected": known(rate.expected_failures, Kind.RESULT),
            "Failures found": known(rate.du_failures),
            "λDU used, /h": Number(rate.used_rate_per_hour, Kind.RESULT),
            "Interval from, /h": Number(rate.lower_rate_per_hour, Kind.RESULT),
            "Interval to, /h": Number(rate.upper_rate_per_hour, Kind.RESULT),
        }

    return table_of("Failure rates and history", map(record, report.chosen.device_rates))


def subsystems_table(report: Report, *, in_full: bool = False) -> Table:
    design = report.chosen
    unit, interval = _in_one_unit(design.design.test_intervals_hours)

    def record(row: SubsystemRow) -> Record:
        choice, figures = row.result
        cells: Record = {
            "Subsystem": choice.name,
            "Equipment": equipment_text(choice),
            "Tested": policy_text(choice),
            f"Interval, {unit}": interval(choice.test_interval_hours),
            "Start week": known(choice.start_week),
            "Hours a year": _tenths(choice.work_hours_per_year),
            "Tightest function": row.tightest_function if len(design.functions) > 1 else None,
        }
        if not in_full:
            return cells
        return cells | {
            "Role": choice.subsystem.role.value,
            "Separation": choice.separation_name,
            "PFDavg": Number(figures.pfd_avg, Kind.PROBABILITY),
            "PFH, /h": known(figures.pfh, Kind.PROBABILITY),
            "False trips a year": known(figures.spurious_trips_per_year, Kind.RESULT),
        }

    return table_of("Subsystems", map(record, subsystem_rows(design, report.standings)))


def review_table(report: Report) -> Table:
    """Each subsystem's interval today and in the chosen design."""
    rows = report.advice.review.subsystems if report.advice.review else ()
    currency = f", {report.case.currency}" * bool(report.case.currency)
    unit, interval = _in_one_unit(
        hours
        for each in rows
        for hours in (each.today_hours, each.chosen_hours, each.longest_passing_hours)
        if hours
    )
    records: list[Record] = [
        {
            "Subsystem": each.subsystem,
            f"Today, {unit}": interval(each.today_hours),
            # A design may itself be called "Today".
            f"In {report.chosen.name}, {unit}": interval(each.chosen_hours),
            f"Targets allow, {unit}": interval(each.longest_passing_hours),
            "Must be shortened": Missed("yes") if each.must_be_shortened else None,
            "New policy": each.new_policy,
            "Limited by": limit_text(each),
            "Crew hours saved a year": _tenths(each.work_hours_saved_per_year),
            f"Money saved a year{currency}": known(each.money_saved_per_year, Kind.MONEY),
        }
        for each in rows
    ]
    return table_of("Intervals", records)


def _in_one_unit(hours: Iterable[float]) -> tuple[str, Callable[[float | None], Cell]]:
    """The unit in which all of a table's intervals are whole, and their cells in it."""
    distinct = set(hours)
    units = (("months", HOURS_PER_MONTH), ("weeks", HOURS_PER_WEEK))
    whole = (unit for unit in units if all((each / unit[1]).is_integer() for each in distinct))
    name, length = next(whole, ("h", 1))
    return name, lambda interval: known(interval and interval / length)


def _tenths(hours: float | None) -> Cell:
    return None if hours is None else Number(hours, Kind.RESULT, f"{round(hours, 1) + 0.0:,.1f}")
