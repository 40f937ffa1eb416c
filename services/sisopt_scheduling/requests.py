"""What the scheduling service and its workers refuse, each fault by its field."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sisopt.model.equipment import Architecture
from sisopt.model.plant import Lifecycle
from sisopt.model.units import WEEKS_PER_PLANNING_YEAR
from sisopt.model.workforce import CrewLoad, Workforce, crew_load
from sisopt.stored.v1 import rosters_pb2, tasks_pb2
from sisopt.v1 import calendar_pb2, case_pb2, scheduling_pb2
from sisopt.validation import limits, parts
from sisopt.validation.fields import check_enum, check_no_unknown_fields, require_fields
from sisopt.validation.violations import Checks
from sisopt.wire.codec import read
from sisopt.wire.enums import POLICIES
from sisopt_scheduling.records import FORMAT
from sisopt_scheduling.solver.problem import Terms
from sisopt_scheduling.terms import terms_of

_MOST_STEADY_HOURS = limits.MAX_CHANNELS * limits.MAX_TESTS_PER_CYCLE * limits.MAX_TASK_HOURS


def checked_plans(request: scheduling_pb2.ComputeDemandsRequest) -> list[list[CrewLoad]]:
    """Check the whole request, and give each plan as its loads."""
    checks = Checks()
    parts.check_crew_sizing(checks.at("workforce"), request.workforce)
    plans = []
    if checks.count("plans", request.plans):
        plans = [_loads(checks.at("plans", i), plan) for i, plan in enumerate(request.plans)]
    checks.raise_if_any()
    return plans


def read_terms(
    message: scheduling_pb2.BoundRostersRequest
    | scheduling_pb2.SolveRostersRequest
    | rosters_pb2.RosterTask,
) -> Terms:
    return terms_of(read(Workforce, message.workforce), read(Lifecycle, message.lifecycle))


def checked_demands(
    request: scheduling_pb2.BoundRostersRequest | scheduling_pb2.SolveRostersRequest,
    most_crews: int,
) -> NDArray[np.int64]:
    """Check the whole request, and give its demands as rows with min_crews applied."""
    checks = Checks()
    _check_terms(checks, request.workforce, request.lifecycle)
    rows = []
    if checks.count("demands", request.demands):
        rows = [demand.crews[:] for demand in request.demands]
        for index, crews in enumerate(rows):
            if len(crews) != WEEKS_PER_PLANNING_YEAR or max(crews) > most_crews:
                _check_crews(checks.at("demands", index), crews, most_crews)
    checks.raise_if_any()
    demands = np.array(rows, dtype=np.int64).reshape(-1, WEEKS_PER_PLANNING_YEAR)
    return np.maximum(demands, read(Workforce, request.workforce).min_crews)


def check_task(task: rosters_pb2.RosterTask) -> None:
    checks = Checks()
    if checks.require(task.format == FORMAT, "format", f"is {task.format}, not {FORMAT}"):
        check_no_unknown_fields(checks, task)
        _check_terms(checks, task.workforce, task.lifecycle)
        _check_crews(checks, task.crews, limits.MAX_CREWS)
    checks.raise_if_any()


def check_calendars(request: scheduling_pb2.PlanCalendarsRequest) -> None:
    checks = Checks()
    _check_hours_terms(checks, request.workforce, request.lifecycle)
    if checks.count("plans", request.plans):
        for index, plan in enumerate(request.plans):
            _check_work_plan(checks.at("plans", index), plan)
    checks.raise_if_any()


def check_calendar_task(task: tasks_pb2.CalendarTask) -> None:
    checks = Checks()
    if checks.require(task.format == FORMAT, "format", f"is {task.format}, not {FORMAT}"):
        check_no_unknown_fields(checks, task)
        _check_hours_terms(checks, task.workforce, task.lifecycle)
        _check_work_plan(checks.at("plan"), task.plan)
    checks.raise_if_any()


def _check_hours_terms(
    checks: Checks, workforce: case_pb2.Workforce, lifecycle: case_pb2.Lifecycle
) -> None:
    _check_terms(checks, workforce, lifecycle)
    require_fields(checks.at("workforce"), workforce, "crew_hours", reason="for a calendar")


def _check_work_plan(checks: Checks, plan: calendar_pb2.WorkPlan) -> None:
    parts.check_long_duration(checks, "overhaul_interval_hours", plan.overhaul_interval_hours)
    if checks.count("subsystems", plan.subsystems, limits.MAX_SUBSYSTEMS):
        sound: set[bytes] = set()
        for index, work in enumerate(plan.subsystems):
            if (content := work.SerializeToString()) not in sound:
                known = len(checks.violations)
                _check_work(checks.at("subsystems", index), work)
                sound.update([content] if len(checks.violations) == known else [])


def _check_work(checks: Checks, work: calendar_pb2.SubsystemWork) -> None:
    checks.number("channels", work.channels, 1, limits.MAX_CHANNELS)
    parts.check_task_time(checks, "test_effort_hours", work.test_effort_hours)
    for name in ("partial_test_hours", "repair_hours_per_week"):
        checks.number(name, getattr(work, name), high=_MOST_STEADY_HOURS)
    if work.HasField(name := "partial_test_interval_hours"):
        checks.number(name, work.partial_test_interval_hours, 1, limits.MAX_TEST_INTERVAL_HOURS)
    is_known = check_enum(checks, "policy", work.policy, POLICIES)
    hours = work.test_interval_hours
    has_interval = parts.check_test_interval(checks, "test_interval_hours", hours)
    if has_interval and work.HasField("start_week"):
        parts.check_start_week(checks, work.start_week, hours)
        if is_known and POLICIES[work.policy].stops_plant:
            cause = "must be 1, since parallel tests fall in the plant's stops"
            checks.require(work.start_week == 1, "start_week", cause)


def _loads(checks: Checks, plan: scheduling_pb2.MaintenancePlan) -> list[CrewLoad]:
    hours = plan.test_interval_hours
    if hours or plan.subsystems or not plan.loads:
        parts.check_test_interval(checks, "test_interval_hours", hours)
    if not all(
        checks.count(n, getattr(plan, n), limits.MAX_SUBSYSTEMS) for n in ("subsystems", "loads")
    ):
        return []
    loads = [read(CrewLoad, load) for load in plan.loads]
    for index, load in enumerate(loads):
        _check_load(checks.at("loads", index), load)
    for index, upkeep in enumerate(plan.subsystems):
        if _check_upkeep(checks.at("subsystems", index), upkeep):
            architecture, policy = read(Architecture, upkeep.architecture), POLICIES[upkeep.policy]
            loads.append(crew_load(architecture, policy, upkeep.repair_effort_hours, hours))
    return loads


def _check_load(checks: Checks, load: CrewLoad) -> None:
    hours, most_channels = load.test_interval_hours, limits.MAX_SUBSYSTEMS * limits.MAX_CHANNELS
    if (
        parts.check_test_interval(checks, "test_interval_hours", hours)
        and load.start_week is not None
    ):
        parts.check_start_week(checks, load.start_week, hours)
    checks.number(
        "repair_effort_hours", load.repair_effort_hours, high=most_channels * limits.MAX_TASK_HOURS
    )
    checks.number("test_crews", load.test_crews, high=2 * most_channels)
    if checks.count("staggered_channels", load.staggered_channels, 2 * limits.MAX_SUBSYSTEMS):
        for channels in set(load.staggered_channels):
            checks.number("staggered_channels", channels, 1, limits.MAX_CHANNELS)


def _check_upkeep(checks: Checks, upkeep: scheduling_pb2.SubsystemUpkeep) -> bool:
    return (
        parts.check_architecture(checks.at("architecture"), upkeep.architecture)
        & check_enum(checks, "policy", upkeep.policy, POLICIES)
        & parts.check_task_time(checks, "repair_effort_hours", upkeep.repair_effort_hours)
    )


def _check_terms(
    checks: Checks, workforce: case_pb2.Workforce, lifecycle: case_pb2.Lifecycle
) -> None:
    parts.check_workforce(checks.at("workforce"), workforce)
    parts.check_lifecycle(checks.at("lifecycle"), lifecycle)
    require_fields(checks.at("lifecycle"), lifecycle, "discount_rate", reason="for a roster")


def _check_crews(checks: Checks, crews: Sequence[int], most: int) -> None:
    if checks.require(
        len(crews) == WEEKS_PER_PLANNING_YEAR,
        "crews",
        f"has {len(crews)} numbers; give one for each of the {WEEKS_PER_PLANNING_YEAR} weeks",
    ):
        peak = max(crews)
        checks.number(f"crews[{list(crews).index(peak)}]", peak, high=most)
