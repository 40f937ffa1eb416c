"""What the scheduling service and its workers refuse, each fault by its field."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sisopt.case import limits, parts
from sisopt.case.fields import check_enum, require_fields
from sisopt.case.names import POLICY_NAMES
from sisopt.stored.v1 import rosters_pb2
from sisopt.units import WEEKS_PER_PLANNING_YEAR
from sisopt.v1 import case_pb2, scheduling_pb2
from sisopt.violations import Checks
from sisopt_scheduling.records import FORMAT
from sisopt_scheduling.terms import min_crews_of


def check_demands_request(request: scheduling_pb2.ComputeDemandsRequest) -> None:
    checks = Checks()
    parts.check_crew_sizing(checks.at("workforce"), request.workforce)
    if checks.count("plans", request.plans):
        # A search sends each upkeep thousands of times.
        sound: set[bytes] = set()
        for index, plan in enumerate(request.plans):
            _check_plan(checks.at("plans", index), plan, sound)
    checks.raise_if_any()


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
    return np.maximum(demands, min_crews_of(request.workforce))


def check_task(task: rosters_pb2.RosterTask) -> None:
    checks = Checks()
    if checks.require(task.format == FORMAT, "format", f"is {task.format}, not {FORMAT}"):
        _check_terms(checks, task.workforce, task.lifecycle)
        _check_crews(checks, task.crews, limits.MAX_CREWS)
    checks.raise_if_any()


def _check_plan(checks: Checks, plan: scheduling_pb2.MaintenancePlan, sound: set[bytes]) -> None:
    parts.check_test_interval(checks, "test_interval_hours", plan.test_interval_hours)
    if checks.count("subsystems", plan.subsystems, limits.MAX_SUBSYSTEMS):
        for index, upkeep in enumerate(plan.subsystems):
            encoded = upkeep.SerializeToString()
            if encoded not in sound and _check_upkeep(checks.at("subsystems", index), upkeep):
                sound.add(encoded)


def _check_upkeep(checks: Checks, upkeep: scheduling_pb2.SubsystemUpkeep) -> bool:
    return (
        parts.check_architecture(checks.at("architecture"), upkeep.architecture)
        & check_enum(checks, "policy", upkeep.policy, POLICY_NAMES)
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
