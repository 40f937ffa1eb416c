"""A design as the JSON that users script against. docs/results.md lists the keys."""

from typing import Any

from google.protobuf.message import Message

from sisctl.decision.shares import subsystem_shares
from sisopt.case.names import POLICY_NAMES, architecture_name
from sisopt.v1 import case_pb2, reliability_pb2, results_pb2

Json = dict[str, Any]

_COSTS = ("procurement", "operations", "workforce", "risk", "upkeep", "overhauls", "downtime")


def design_json(design: results_pb2.DesignResult, case: case_pb2.Case | None = None) -> Json:
    """Leave out what was not computed. With the case, functions list their subsystems' shares."""
    functions = [_function_json(function) for function in design.functions]
    if case is not None:
        for entry, function in zip(functions, case.functions, strict=True):
            entry["subsystem_shares"] = subsystem_shares(design, function)
    document = {
        "name": design.name,
        "test_interval_hours": _whole_if_it_is(design.test_interval_hours),
        "overhaul_interval_hours": _whole_if_it_is(design.overhaul_interval_hours),
        "subsystems": [_subsystem_json(subsystem) for subsystem in design.subsystems],
        "functions": functions,
        "pfd_avg": design.pfd_avg,
        **_present(design, "accident_probability", "downtime_hours", "spurious_trips_per_year"),
        **_present(design, "lifecycle_cost"),
    }
    if design.HasField("costs"):
        costs = design.costs
        document["costs"] = {name: getattr(costs, name) for name in _COSTS}
    document.update(_present(design, "staff"))
    if design.crew_demand:
        document["crew_demand"] = list(design.crew_demand)
    document["notes"] = list(design.notes)
    return document


def _subsystem_json(subsystem: results_pb2.SubsystemResult) -> Json:
    choice, figures = subsystem.choice, subsystem.reliability
    return {
        "name": choice.name,
        "device": choice.device,
        "architecture": architecture_name(choice.architecture),
        **({"separation": choice.separation} if choice.separation else {}),
        "policy": POLICY_NAMES[choice.policy],
        "pfd_avg": figures.pfd_avg,
        "common_cause_pfd_avg": figures.common_cause_pfd_avg,
        "fault_tolerance_sil": figures.max_sil,
        **_present(figures, "spurious_trips_per_year"),
    }


def _function_json(function: reliability_pb2.FunctionReliability) -> Json:
    entry = {
        "name": function.name,
        "pfd_avg": function.pfd_avg,
        "sil": function.sil,
        "band_sil": function.band_sil,
        "fault_tolerance_sil": function.fault_tolerance_sil,
        "limiting_subsystems": list(function.limiting_subsystems),
        "common_cause_share": function.common_cause_share,
        **_present(function, "risk_reduction_factor", "meets_target", "spurious_trips_per_year"),
    }
    if function.spurious_trips_per_year > 0:
        entry["years_between_trips"] = 1 / function.spurious_trips_per_year
    if function.HasField("curve"):
        curve = function.curve
        entry["curve"] = {
            "peak_pfd": curve.peak_pfd,
            **_present(curve, "share_of_time_outside_band"),
            "time_hours": list(curve.time_hours),
            "pfd": list(curve.pfd),
        }
    return entry


def _present(message: Message, *names: str) -> Json:
    return {name: getattr(message, name) for name in names if message.HasField(name)}


def _whole_if_it_is(hours: float) -> float:
    return int(hours) if hours.is_integer() else hours
