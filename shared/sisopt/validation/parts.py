"""Checks of the parts of a case, each by itself. Every service reuses them.

A check takes the `Checks` at the message's own path and returns whether it found no fault.
It asks only for what every use needs; a caller adds its own needs with `require_fields`.
"""

import functools
import math
from collections.abc import Callable
from typing import TypeVar

from sisopt.model.equipment import PDS_BETA_FACTORS
from sisopt.model.schedule import is_multiple, planned_weeks
from sisopt.model.sil import HIGHEST_SIL, DemandMode
from sisopt.model.units import (
    HOURS_PER_DAY,
    HOURS_PER_WEEK,
    HOURS_PER_YEAR,
    ROUNDING,
    WEEKS_PER_PLANNING_YEAR,
)
from sisopt.v1 import case_pb2
from sisopt.validation import limits
from sisopt.validation.experience import check_experience, check_min_confidence
from sisopt.validation.fields import (
    architecture_name,
    check_enum,
    check_money,
    check_name,
    check_optional,
    check_text,
    check_unique,
    quoted,
    require_fields,
)
from sisopt.validation.violations import Checks
from sisopt.wire.cases import given
from sisopt.wire.enums import CAPABILITIES, DEVICE_TYPES, MODES
from sisopt.wire.functions import is_high_rate, mode_of
from sisopt.wording import duration_text

PLANT_TIMES = ("restoration_time_hours", "test_stop_hours", "overhaul_stop_hours")
PLANT_COSTS = ("startup_cost", "downtime_cost_per_hour")
DEVICE_RATES = (
    "du_rate_per_hour",
    "dd_rate_per_hour",
    "spurious_rate_per_hour",
    "sd_rate_per_hour",
)
DEVICE_COSTS = ("purchase_cost", "design_cost", "yearly_cost", "repair_cost", "test_cost")
WORKFORCE_COSTS = (
    "subsidiary_startup_cost",
    "subsidiary_yearly_cost",
    "training_cost",
    "monthly_wage",
    "travel_cost",
)
Part = TypeVar("Part")


def _reports_success(check: Callable[[Checks, Part], None]) -> Callable[[Checks, Part], bool]:
    @functools.wraps(check)
    def run(checks: Checks, part: Part) -> bool:
        faults_before = len(checks.violations)
        check(checks, part)
        return len(checks.violations) == faults_before

    return run


@_reports_success
def check_architecture(checks: Checks, architecture: case_pb2.Architecture) -> None:
    name = architecture_name(architecture)
    if not architecture.channels and not architecture.required:
        checks.fail("", "is required, as M out of N channels")
    elif architecture.required > architecture.channels:
        checks.fail("", f"{name} needs more channels than it has; in MooN, M is at most N")
    elif architecture.required == 0:
        checks.fail("", f"{name} needs no channel to work; in MooN, M is at least 1")
    elif architecture.channels > limits.MAX_CHANNELS:
        checks.fail("", f"{name} has too many channels; at most {limits.MAX_CHANNELS}")
    elif architecture.diagnostic and name != "1oo2D":
        cause = "is not modelled, and plain voting is no stand-in for it; only 1oo2D may have a D"
        checks.fail("", f"{name} {cause}")


@_reports_success
def check_lifecycle(checks: Checks, lifecycle: case_pb2.Lifecycle) -> None:
    check_long_duration(checks, "duration_hours", lifecycle.duration_hours)
    check_optional(checks, lifecycle, "discount_rate", high=1)


@_reports_success
def check_plant(checks: Checks, plant: case_pb2.Plant) -> None:
    for name in (*PLANT_TIMES, "trip_restart_time_hours"):
        check_task_time(checks, name, getattr(plant, name))
    check_money(checks, plant, *PLANT_COSTS, "overhaul_cost")


@_reports_success
def check_function(checks: Checks, function: case_pb2.SafetyFunction) -> None:
    """Check its figures. Its name and its subsystems are for the caller, who knows the others."""
    check_enum(checks, "mode", function.mode, MODES, optional=True)
    mode, name, rate = mode_of(function), "demand_rate_per_hour", function.demand_rate_per_hour
    if mode is DemandMode.CONTINUOUS:
        checks.number(name, rate, high=limits.MAX_DEMANDS_PER_HOUR)
    elif not rate:
        checks.fail(name, "is required, above 0, unless the mode is continuous")
    elif checks.positive(name, rate, high=limits.MAX_DEMANDS_PER_HOUR):
        checks.require(
            mode.uses_pfh or not is_high_rate(function),
            "mode",
            f"{rate * HOURS_PER_YEAR:.4g} demands a year is high demand, where PFDavg understates "
            "the risk; remove the mode, or write high-demand",
        )
    check_money(checks, function, "hazard_cost")
    check_min_confidence(checks, function)
    check_optional(checks, function, "target_sil", low=1, high=4)
    check_optional(checks, function, "production_loss", high=1)
    for name in ("max_pfd", "max_pfh"):
        limit = given(function, name)
        if limit is not None and checks.positive(name, limit, high=1):
            cause = f"in {mode} mode the measure is {mode.measure_name}; give {mode.limit_key}"
            checks.require(name == mode.limit_key, name, cause)


@_reports_success
def check_device(checks: Checks, device: case_pb2.Device) -> None:
    """Check its figures. Its name is for the caller."""
    require_fields(checks, device, "du_rate_per_hour", "dd_rate_per_hour")
    for name in DEVICE_RATES:
        rate, most = getattr(device, name), limits.MAX_RATE_PER_HOUR
        if rate > most:
            checks.fail(
                name, f"is {rate:.4g} failures an hour; at most {most:g}, so check the unit"
            )
        else:
            checks.number(name, rate, high=most)
    check_enum(checks, "type", device.type, DEVICE_TYPES, optional=True)
    capability = device.systematic_capability
    check_enum(checks, "systematic_capability", capability, CAPABILITIES, optional=True)
    if check_optional(checks, device, "proof_test_coverage", "partial_test_coverage", high=1):
        checks.require(
            not device.HasField("proof_test_coverage")
            or device.partial_test_coverage <= device.proof_test_coverage,
            "partial_test_coverage",
            "is above proof_test_coverage, but a proof test reveals all that a partial test does",
        )
    check_money(checks, device, *DEVICE_COSTS, "renewal_cost")
    check_text(checks, "vendor", device.vendor)
    check_experience(checks, device)


@_reports_success
def check_certificate(checks: Checks, certificate: case_pb2.Certificate) -> None:
    if require_fields(checks, certificate, "pfd_avg"):
        checks.positive("pfd_avg", certificate.pfd_avg, high=1)
    check_test_interval(checks, "test_interval_hours", certificate.test_interval_hours)
    checks.number("sil", certificate.sil, 1, HIGHEST_SIL)
    if certificate.HasField("pfh"):
        checks.positive("pfh", certificate.pfh, high=limits.MAX_RATE_PER_HOUR)
    check_optional(checks, certificate, "spurious_rate_per_hour", high=limits.MAX_RATE_PER_HOUR)


def outlasts_certificate(certificate: case_pb2.Certificate, test_interval_hours: float) -> str:
    """Why the certificate does not hold at this interval, if it does not."""
    longest = certificate.test_interval_hours
    if not 0 < longest * (1 + ROUNDING) < test_interval_hours < math.inf:
        return ""
    return (
        f"its certificate holds for proof tests every {duration_text(longest)} or more often, not "
        f"every {duration_text(test_interval_hours)}; a certified figure is never scaled"
    )


@_reports_success
def check_partial_test(checks: Checks, partial_test: case_pb2.PartialTest) -> None:
    checks.number("coverage", partial_test.coverage, high=1)
    checks.number("interval_hours", partial_test.interval_hours, 1, limits.MAX_TEST_INTERVAL_HOURS)
    check_money(checks, partial_test, "cost")
    check_task_time(checks, "effort_hours", partial_test.effort_hours)


@_reports_success
def check_separation(checks: Checks, separation: case_pb2.Separation) -> None:
    shares_hold = checks.number("beta", separation.beta, high=1)
    shares_hold &= check_optional(checks, separation, "beta_d", high=1)
    if separation.HasField("cost_factor"):
        checks.positive("cost_factor", separation.cost_factor, high=limits.MAX_FACTOR)
    if separation.pds_beta_factors:
        cause = "gives both the PDS table and factors of its own; keep one"
        checks.require(not separation.beta_factors, "beta_factors", cause)
        scaled = max(each.factor for each in PDS_BETA_FACTORS) * max(
            separation.beta, separation.beta_d
        )
        cause = f"the PDS table takes β to {scaled:.0%} for 4oo5; at most 100%"
        checks.require(scaled <= 1 or not shares_hold, "beta_factors", cause)
    if not checks.count("beta_factors", separation.beta_factors, limits.MAX_CHANNELS**2):
        return
    for index, entry in enumerate(separation.beta_factors):
        at_entry = checks.at("beta_factors", index)
        check_architecture(at_entry.at("architecture"), entry.architecture)
        if at_entry.positive("factor", entry.factor, high=limits.MAX_FACTOR) and shares_hold:
            scaled = entry.factor * max(separation.beta, separation.beta_d)
            at_entry.require(scaled <= 1, "factor", f"takes β to {scaled:.0%}; at most 100%")
    voted = (architecture_name(entry.architecture) for entry in separation.beta_factors)
    check_unique(checks, "beta_factors", voted, "architecture")


def check_beta_factor(
    checks: Checks, name: str, separation: case_pb2.Separation, architecture: case_pb2.Architecture
) -> None:
    """A factor of 1 beyond the PDS table would flatter most of the larger votes."""
    is_beyond = architecture.channels > max(f.architecture.channels for f in PDS_BETA_FACTORS)
    if separation.pds_beta_factors and is_beyond and architecture.required < architecture.channels:
        checks.fail(
            name,
            f"the PDS table of {quoted(separation.name)} has no factor for "
            f"{architecture_name(architecture)}; give that separation beta_factors of its own",
        )


@_reports_success
def check_workforce(checks: Checks, workforce: case_pb2.Workforce) -> None:
    """Check all that a roster needs."""
    if workforce.HasField("hourly_cost"):
        checks.fail("hourly_cost", "is for staff who are there anyway, so there is no roster")
        return
    check_crew_sizing(checks, workforce)
    require_fields(checks, workforce, *WORKFORCE_COSTS)
    check_money(checks, workforce, *WORKFORCE_COSTS)
    checks.require(bool(workforce.schedules), "schedules", "needs at least one daily schedule")
    if checks.count("schedules", workforce.schedules, limits.MAX_SCHEDULES):
        check_unique(checks, "schedules", (each.name for each in workforce.schedules), "name")
        for index, schedule in enumerate(workforce.schedules):
            _check_schedule(checks.at("schedules", index), schedule)
    check_optional(checks, workforce, "max_on_site", low=1, high=math.inf)
    if workforce.HasField("contract_crew_cost"):
        check_money(checks, workforce, "contract_crew_cost")
        cause = "needs crew_hours, since hired crews cover the peaks of a calendar of work"
        checks.require(workforce.HasField("crew_hours"), "contract_crew_cost", cause)
    (_check_rotation if workforce.HasField("rotation") else _check_trips)(checks, workforce)


def _check_rotation(checks: Checks, workforce: case_pb2.Workforce) -> None:
    for name in ("on_site_days", "at_home_days"):
        checks.at("rotation").number(name, getattr(workforce.rotation, name), 1, 365)
    cause = "has no use beside a rotation; remove one of them"
    checks.require(not workforce.trips, "trips", cause)
    checks.require(not workforce.HasField("rules"), "rules", cause)


def _check_trips(checks: Checks, workforce: case_pb2.Workforce) -> None:
    checks.require(bool(workforce.trips), "trips", "needs at least one trip length, or a rotation")
    if checks.count("trips", workforce.trips, limits.MAX_TRIP_LENGTHS):
        check_unique(checks, "trips", (f"{t.weeks} weeks" for t in workforce.trips), "weeks")
        for index, trip in enumerate(workforce.trips):
            _check_trip(checks.at("trips", index), trip)
    if require_fields(checks, workforce, "rules"):
        _check_work_rules(checks.at("rules"), workforce.rules)


@_reports_success
def check_crew_sizing(checks: Checks, workforce: case_pb2.Workforce) -> None:
    """Check the fields that turn a design into crew demand."""
    if workforce.HasField("crew_hours"):
        checks.number("crew_hours", workforce.crew_hours, 1, limits.MAX_CREW_HOURS)
        check_task_time(checks, "max_repair_time_hours", workforce.max_repair_time_hours)
    elif not workforce.max_repair_time_hours:
        cause = "is required, above 0, unless there is crew_hours or an hourly_cost"
        checks.fail("max_repair_time_hours", cause)
    elif checks.positive("max_repair_time_hours", workforce.max_repair_time_hours):
        check_task_time(checks, "max_repair_time_hours", workforce.max_repair_time_hours)
    check_optional(checks, workforce, "min_crews", high=limits.MAX_CREWS)


def check_test_interval(checks: Checks, name: str, hours: float) -> bool:
    holds = limits.MIN_TEST_INTERVAL_HOURS <= hours <= limits.MAX_TEST_INTERVAL_HOURS
    return checks.require(holds, name, f"must be from 1 week to 25 years, not {hours:g} h")


def tests_do_not_fit(channels: int, test_time_hours: float, test_interval_hours: float) -> str:
    return (
        f"{channels} tests of {test_time_hours:g} h do not fit in the test interval of "
        f"{test_interval_hours:g} h; test in parallel, or less often"
    )


def check_start_week(checks: Checks, start_week: int, test_interval_hours: float) -> bool:
    weeks = planned_weeks(test_interval_hours)
    return checks.require(
        1 <= start_week <= weeks,
        "start_week",
        f"must be from 1 to {weeks}, the weeks in its test interval, not {start_week}",
    )


def check_long_duration(checks: Checks, name: str, hours: float) -> bool:
    """Check a lifecycle, a mission time or an overhaul interval."""
    holds = HOURS_PER_WEEK <= hours <= limits.MAX_LIFECYCLE_HOURS
    return checks.require(holds, name, f"must be from 1 week to 100 years, not {hours:g} h")


def check_task_time(checks: Checks, name: str, hours: float) -> bool:
    """Check the length of one repair, test or plant stop."""
    holds = 0 <= hours <= limits.MAX_TASK_HOURS
    return checks.require(holds, name, f"must be from 0 h to 1 year, not {hours:g} h")


def check_overhaul_interval(
    checks: Checks, name: str, overhaul_hours: float, test_interval_hours: float
) -> bool:
    """Require a whole multiple of a test interval that is known to be valid."""
    if not check_long_duration(checks, name, overhaul_hours):
        return False
    if is_multiple(overhaul_hours, test_interval_hours):
        return True
    ratio = overhaul_hours / test_interval_hours
    nearest = sorted({max(1, math.floor(ratio)), math.ceil(ratio)})
    options = " or ".join(f"{count * test_interval_hours:.10g} h" for count in nearest)
    checks.fail(
        name,
        f"is {ratio:.6g} test intervals, but an overhaul must fall on a proof test; "
        f"use a whole multiple, such as {options}",
    )
    return False


def _check_schedule(checks: Checks, schedule: case_pb2.DailySchedule) -> None:
    check_name(checks, schedule.name)
    checks.positive("hours_per_day", schedule.hours_per_day, high=HOURS_PER_DAY)
    checks.number("crew_size", schedule.crew_size, 1, limits.MAX_CREW_SIZE)
    check_money(checks, schedule, "daily_pay")


def _check_trip(checks: Checks, trip: case_pb2.TripLength) -> None:
    checks.number("weeks", trip.weeks, 1, WEEKS_PER_PLANNING_YEAR)
    if trip.HasField("cost_factor"):
        checks.positive("cost_factor", trip.cost_factor, high=limits.MAX_FACTOR)


def _check_work_rules(checks: Checks, rules: case_pb2.WorkRules) -> None:
    checks.number("max_time_away_weeks", rules.max_time_away_weeks, 1, WEEKS_PER_PLANNING_YEAR)
    checks.number("vacation_weeks", rules.vacation_weeks, high=WEEKS_PER_PLANNING_YEAR - 1)
    check_optional(checks, rules, "min_rest_weeks", high=WEEKS_PER_PLANNING_YEAR - 1)
    checks.number("rest_after_trip", rules.rest_after_trip, high=WEEKS_PER_PLANNING_YEAR - 1)
    if rules.HasField("max_average_weekly_hours"):
        checks.positive("max_average_weekly_hours", rules.max_average_weekly_hours, HOURS_PER_WEEK)
    check_optional(checks, rules, "max_staff", low=1, high=math.inf)
